"""Reading a fault layer, with GEM's field names and spellings."""

from __future__ import annotations

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....base.feedback import Feedback
from ....geo.earth import wrap_degrees
from ....geo.layer import LINES, Layer
from ....shaking import traces
from ....shaking.faults import Fault
from ....shaking.scaling import signed_rake_deg
from ...spec.parameters import Field, Inputs, Number, Source

FAULTS = Source("FAULTS", "Fault traces", kind=LINES)
FAULT_PARAMETERS = (
    Field("FAULT_NAME_FIELD", "Fault name field", parent="FAULTS", advanced=True),
    Field("FAULT_RAKE_FIELD", "Fault rake or slip type field", parent="FAULTS", advanced=True),
    Field("DIP_FIELD", "Dip field (degrees)", parent="FAULTS", advanced=True),
    Number("DIP", "Dip (degrees; blank: usual for the rake)", low=5, high=90, advanced=True),
    Field(
        "DIP_DIRECTION_FIELD",
        "Dip direction field (degrees or NE…)",
        parent="FAULTS",
        advanced=True,
    ),
    Number("DIP_DIRECTION", "Dip direction (degrees from north)", low=0, high=360, advanced=True),
    Field("UPPER_DEPTH_FIELD", "Top of faulting field (km)", parent="FAULTS", advanced=True),
    Number("UPPER_DEPTH", "Top of faulting (km)", 0.0, low=0, high=100, advanced=True),
    Field("LOWER_DEPTH_FIELD", "Bottom of faulting field (km)", parent="FAULTS", advanced=True),
    Number("LOWER_DEPTH", "Bottom of faulting (km)", 20.0, low=0.5, high=200, advanced=True),
)
USUAL_FIELDS = {
    "FAULT_NAME_FIELD": ("name", "fault_name", "fz_name", "catalog_id"),
    "FAULT_RAKE_FIELD": ("rake", "rake_deg", "average_rake", "average_ra"),
    "DIP_FIELD": ("dip", "dip_deg", "average_dip", "average_di"),
    "DIP_DIRECTION_FIELD": ("dip_dir", "dip_direction", "dipdir"),
    "UPPER_DEPTH_FIELD": ("upper_km", "upper_seis_depth", "upper_seis"),
    "LOWER_DEPTH_FIELD": ("lower_km", "lower_seis_depth", "lower_seis"),
}
SLIP_TYPE_FIELDS = ("slip_type", "slip_sense", "mechanism")
COMPASS = [
    "n",
    "nne",
    "ne",
    "ene",
    "e",
    "ese",
    "se",
    "sse",
    "s",
    "ssw",
    "sw",
    "wsw",
    "w",
    "wnw",
    "nw",
    "nnw",
]
# GEM names the main sense first. Folds are taken as the surface sign of a blind thrust.
RAKE_OF_WORD = {
    "dextral": 180.0,
    "right": 180.0,
    "sinistral": 0.0,
    "left": 0.0,
    "strike": 0.0,
    "strikeslip": 0.0,
    "ss": 0.0,
    "reverse": 90.0,
    "thrust": 90.0,
    "anticline": 90.0,
    "syncline": 90.0,
    "normal": -90.0,
    "spreading": -90.0,
}
BLIND_WORDS = {"blind", "anticline", "syncline"}
RAKE_RANGE_DEG = (-180, 360)
OBLIQUE_SHARE = 1 / 3  # how far a second sense turns the rake


def read_faults(inputs: Inputs) -> dict[int, Fault]:
    """By position in the layer; features without a line are absent."""
    layer: Layer = inputs["FAULTS"]
    fields = {name: inputs[name] or layer.find(*usual) for name, usual in USUAL_FIELDS.items()}
    slip_field = layer.find(*SLIP_TYPE_FIELDS)
    used = [name for name in (*fields.values(), slip_field) if name]
    if used:
        layer.feedback.info(f"Fault fields in use: {', '.join(used)}.")

    def numbers(name: str, low: float, high: float) -> Floats:
        return layer.numbers(
            fields[f"{name}_FIELD"], inputs[name], (low, high), blank_is_usual=True
        )

    rakes = read_rakes(layer, fields["FAULT_RAKE_FIELD"])
    rakes = np.where(np.isnan(rakes), read_rakes(layer, slip_field), rakes)
    if inputs["RAKE"] is not None:
        rakes[np.isnan(rakes)] = wrap_degrees(inputs["RAKE"])
    dips = numbers("DIP", 5, 90)
    direction = np.nan if inputs["DIP_DIRECTION"] is None else inputs["DIP_DIRECTION"]
    directions = layer.choices(
        fields["DIP_DIRECTION_FIELD"],
        _bearing,
        direction,
        "used DIP_DIRECTION",
        blank_is_usual=True,
    )
    upper, lower = numbers("UPPER_DEPTH", 0, 100), numbers("LOWER_DEPTH", 0.5, 200)
    layer.refuse(upper >= lower, "the top of faulting is not above its bottom. Check the depths.")
    names = layer.labels(fields["FAULT_NAME_FIELD"])
    kinds = zip(layer.labels(fields["FAULT_RAKE_FIELD"]), layer.labels(slip_field))
    blind = [not BLIND_WORDS.isdisjoint(text.key(" ".join(kind)).split()) for kind in kinds]
    faults = {}
    for i in range(len(layer)):
        lines = [line for line in layer.shapes.parts_of(i) if np.ptp(line, axis=0).max() > 1e-7]
        if lines:
            name = names[i] or f"fault {layer.ids[i]}"
            plane = dips[i], directions[i], upper[i], lower[i]
            faults[i] = Fault(name, tuple(traces.joined(lines)), rakes[i], *plane, blind[i])
    layer.refuse(np.full(len(layer), not faults), "the lines have no length.")
    return faults


def rake_on(fault: Fault, feedback: Feedback) -> float:
    if np.isnan(fault.rake_deg):
        feedback.warn("Faults without a rake or slip type were taken as strike-slip. Set RAKE.")
        return 0.0
    return fault.rake_deg


def check_dip(fault: Fault, dip_deg: float, feedback: Feedback) -> None:
    if np.isnan(fault.dip_direction_deg) and dip_deg < 89.9:
        feedback.warn(
            "Faults without a dip direction were taken to dip toward an epicenter beside them, or "
            "else to the right of their line as drawn. Check that, or set DIP_DIRECTION_FIELD."
        )


def read_rakes(layer: Layer, field: str | None) -> Floats:
    """From degrees or from words such as Dextral-Reverse; NaN where unknown."""
    return np.array(layer.choices(field, _rake, np.nan, "left unknown", blank_is_usual=True))


def _rake(label: str) -> float | None:
    degrees = text.number(label)
    if RAKE_RANGE_DEG[0] <= degrees <= RAKE_RANGE_DEG[1]:
        return float(signed_rake_deg(degrees))
    senses = [RAKE_OF_WORD[word] for word in text.key(label).split() if word in RAKE_OF_WORD]
    if not senses:
        return None
    turns = [float(wrap_degrees(sense - senses[0])) for sense in senses]
    rake = senses[0] + OBLIQUE_SHARE * next((turn for turn in turns if abs(turn) == 90), 0)
    return float(signed_rake_deg(rake))


def _bearing(label: str) -> float | None:
    degrees = text.number(label)
    if 0 <= degrees <= 360:
        return degrees
    word = text.key(label).replace(" ", "")
    if word == "vertical":
        return np.nan
    for full in ("north", "south", "east", "west"):
        word = word.replace(full, full[0])
    return 22.5 * COMPASS.index(word) if word in COMPASS else None
