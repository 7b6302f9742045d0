"""What a fire report says of the assumptions of its run."""

from __future__ import annotations

from ..jobs.fire.inputs.buildings import BuildingKeys
from ..jobs.fire.inputs.fire import FireKeys
from ..jobs.fire.inputs.shelter import INDOOR_SHARE
from ..jobs.spec.assumptions import BEST_ESTIMATE, SCREENING
from ..jobs.spec.inputs import Inputs, shown
from .appendix import is_idle
from .page import Page

PURPOSES = {
    BEST_ESTIMATE: "This is a best estimate, which is meant to agree with real earthquakes and accidents.",
    SCREENING: "This is a screening run. Its cautious choices multiply, to many times the damage and "
    "deaths of real earthquakes.",
}
# Where a parameter's own label, or a value's name, would not do.
LABELS = {
    "main_flow": "Flow from a broken distribution main",
    "ellipse_fit": "A zone's ellipse matches its contour's",
    "RASTER_KIND": "Whether shaking rasters are recorded or modeled",
    "JET": "Flame",
    "MAX_PGV": "Highest sampled PGV (cm/s)",
    "OFFSET_LENGTH": "Length of pipe that a fault's offset acts on (m)",
    "WIND_FROM": "Wind from (degrees)",
    "INDOOR_SHARE": "Share of people indoors",
}
MEANINGS = {
    ("IGNITION", "both"): "power lines and everyday causes",
    ("IGNITION", "incident_record"): "as often as in the incident record",
    ("main_flow", "as_delivered"): "what the main can deliver",
    ("DAMAGE_MODEL", "orourke_2020"): "O'Rourke (2020), for gas pipe",
    ("JET", "crater"): "upright from a crater, leaning with the wind",
    ("JET", "horizontal"): "a horizontal jet",
    ("JET", "vertical"): "a vertical jet",
}


def purpose(page: Page, inputs: Inputs) -> None:
    own = [
        name
        for name, _, is_own in inputs.assumptions_in_use()
        if is_own and not is_idle(inputs, name)
    ]
    page.text(
        PURPOSES[inputs.assumptions] + f" You set {', '.join(own)} yourself." * bool(own), "note"
    )


def table(page: Page, inputs: Inputs) -> None:
    labels = {own.name: own.label.split(" (")[0] for own in inputs.parameters} | LABELS
    page.heading(f"Set of assumptions: {inputs.assumptions}")
    page.table(
        ("Assumption", "In this run", "Chosen by", "Name in scripts"),
        [
            (
                labels.get(name, name.replace("_", " ").capitalize()),
                _meaning(name, value),
                f"you (the set has: {_meaning(name, shown(name, inputs.assumed(name)))})"
                if is_own
                else "the set",
                name * name.isupper(),
            )
            for name, value, is_own in inputs.assumptions_in_use()
            if not is_idle(inputs, name)
        ],
    )


def _meaning(name: str, value: str) -> str:
    return MEANINGS.get((name, value), value.replace("_", " "))


def statements(inputs: Inputs) -> list[str]:
    jet, shares = inputs[FireKeys.JET], inputs.get(INDOOR_SHARE)
    flame = (
        "burns steadily from a crater, upright and leaning with the wind,"
        if jet == "crater"
        else f"is a steady {jet} jet"
    )
    victims = (
        "People outdoors are unshielded for the exposure time. People indoors are safe until their "
        "house ignites, and then flee through the heat."
        if shares is None or any(shares)
        else "Everyone is outdoors and unshielded, and does not escape within the exposure time."
    )
    return [
        "Damage from shaking falls at random along the pipes, at each pipe's repair rate. A leak's "
        "hole is 5, 25 or 100 mm with equal chances, as far as the pipe's size allows; a break is "
        "full bore.",
        f"Ignition is drawn for each release of methane. Each fire {flame} over flat ground, with no "
        "fireball or flash fire."
        + " Fires in buildings are left out."
        * (not inputs[BuildingKeys.BUILDINGS]),
        f"People are spread evenly over their polygons or cells. Deaths are from heat. {victims}",
        "Standard errors tell only how well the iterations fix the mean. The models themselves are "
        "uncertain by a factor of several.",
    ]
