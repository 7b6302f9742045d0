"""Reading a fault layer, with GEM's field names and spellings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....base.feedback import Feedback
from ....base.unit_text import KM
from ....geo.earth import wrap_degrees
from ....geo.layer import LINES, Layer
from ....shaking import traces
from ....shaking.faults import Fault
from ....shaking.regions import ACTIVE, USUAL
from ....shaking.scaling import RAKE_RANGE_DEG, signed_rake_deg
from ...spec.inputs import Inputs
from ...spec.parameters import Field, Group, Number, Source, with_default
from .regions import REGION_FIELD, read_regions

FAULTS = Source("Fault traces", kind=LINES, name="FAULTS")
RAKE = Number(
    "Rake (degrees; 0 strike-slip, 90 reverse, -90 normal)",
    low=-180,
    high=360,
    advanced=True,
    name="RAKE",
)


class FaultKeys(Group):
    FAULT_NAME_FIELD = Field("Fault name field", parent="FAULTS", advanced=True)
    FAULT_RAKE_FIELD = Field("Fault rake or slip type field", parent="FAULTS", advanced=True)
    DIP_FIELD = Field("Dip field (degrees)", parent="FAULTS", advanced=True)
    DIP = Number(
        "Dip (degrees; blank: usual for the rake or region)", low=5, high=90, advanced=True
    )
    DIP_DIRECTION_FIELD = Field(
        "Dip direction field (degrees or NE…)", parent="FAULTS", advanced=True
    )
    DIP_DIRECTION = Number("Dip direction (degrees from north)", low=0, high=360, advanced=True)
    UPPER_DEPTH_FIELD = Field("Top of faulting field (km)", parent="FAULTS", advanced=True)
    UPPER_DEPTH = Number("Top of faulting (km)", 0.0, low=0, high=700, advanced=True)
    LOWER_DEPTH_FIELD = Field("Bottom of faulting field (km)", parent="FAULTS", advanced=True)
    LOWER_DEPTH = Number("Bottom of faulting (km)", 20.0, low=0.5, high=700, advanced=True)


class FaultKeysByRegion(Group):
    fault = FaultKeys
    depths = tuple(
        replace(with_default(key, None), label=key.label.replace("(km)", "(km; blank: by region)"))
        for key in (FaultKeys.UPPER_DEPTH, FaultKeys.LOWER_DEPTH)
    )


USUAL_FIELDS = {
    FaultKeys.FAULT_NAME_FIELD: ("name", "fault_name", "fz_name", "catalog_id"),
    FaultKeys.FAULT_RAKE_FIELD: ("rake", "rake_deg", "average_rake", "average_ra"),
    FaultKeys.DIP_FIELD: ("dip", "dip_deg", "average_dip", "average_di"),
    FaultKeys.DIP_DIRECTION_FIELD: ("dip_dir", "dip_direction", "dipdir"),
    FaultKeys.UPPER_DEPTH_FIELD: ("upper_km", "upper_seis_depth", "upper_seis"),
    FaultKeys.LOWER_DEPTH_FIELD: ("lower_km", "lower_seis_depth", "lower_seis"),
}
SLIP_TYPE_FIELDS = ("slip_type", "slip_sense", "mechanism")
COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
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
OBLIQUE_SHARE = 1 / 3  # how far a second sense turns the rake


def read_faults(inputs: Inputs, regions: Sequence[str] = ()) -> dict[int, Fault]:
    """By position in the layer; features without a line are absent. `regions` replaces their own."""
    layer = inputs.need(FAULTS)
    regions = regions or read_regions(inputs, layer, inputs.get(REGION_FIELD))
    fields = {key: inputs[key] or layer.find(*usual) for key, usual in USUAL_FIELDS.items()}
    slip_field = layer.find(*SLIP_TYPE_FIELDS)
    used = [name for name in (*fields.values(), slip_field) if name]
    if used:
        layer.feedback.info(f"Fault fields in use: {', '.join(used)}.")

    rakes = read_rakes(layer, fields[FaultKeys.FAULT_RAKE_FIELD])
    rakes = np.where(np.isnan(rakes), read_rakes(layer, slip_field), rakes)
    if (rake_deg := inputs[RAKE]) is not None:
        rakes[np.isnan(rakes)] = wrap_degrees(rake_deg)
    rakes = np.where(np.isnan(rakes), [USUAL[region].rake_deg for region in regions], rakes)
    valid = FaultKeys.DIP.low, FaultKeys.DIP.high
    dips = layer.numbers(
        fields[FaultKeys.DIP_FIELD], inputs[FaultKeys.DIP], valid, blank_is_usual=True
    )
    directions = read_dip_directions(inputs, layer, fields[FaultKeys.DIP_DIRECTION_FIELD])
    upper, lower = _depths_km(inputs, layer, fields, regions)
    layer.refuse(upper >= lower, "the top of faulting is not above its bottom. Check the depths.")
    names = layer.labels(fields[FaultKeys.FAULT_NAME_FIELD])
    kinds = zip(layer.labels(fields[FaultKeys.FAULT_RAKE_FIELD]), layer.labels(slip_field))
    blind = [not BLIND_WORDS.isdisjoint(text.key(" ".join(kind)).split()) for kind in kinds]
    faults = {}
    for i in range(len(layer)):
        lines = [line for line in layer.shapes.parts_of(i) if np.ptp(line, axis=0).max() > 1e-7]
        if lines:
            name = names[i] or f"fault {layer.ids[i]}"
            plane = dips[i], directions[i], upper[i], lower[i]
            faults[i] = Fault(
                name, tuple(traces.joined(lines)), rakes[i], *plane, blind[i], regions[i]
            )
    layer.refuse(np.full(len(layer), not faults), "the lines have no length.")
    return faults


def _depths_km(
    inputs: Inputs, layer: Layer, fields: dict[Field, str | None], regions: Sequence[str]
) -> tuple[Floats, Floats]:
    """The top and bottom of faulting: from the fields, else the constants, else the regions."""
    keys = FaultKeys.UPPER_DEPTH, FaultKeys.LOWER_DEPTH
    constants: list[float | None] = [inputs[key] for key in keys]
    # Where a job's defaults are those of active crust, other regions have their own instead.
    defaults = {key.name: key.default for key in inputs.parameters}
    if constants == [defaults[key.name] for key in keys]:
        constants = [None, None]
    upper, lower = (
        layer.numbers(
            fields[field],
            constant,
            (key.low, key.high),
            blank_is_usual=True,
            units=KM,
            instead="used the region's usual depth" * (constant is None),
        )
        for field, key, constant in zip(
            (FaultKeys.UPPER_DEPTH_FIELD, FaultKeys.LOWER_DEPTH_FIELD), keys, constants
        )
    )
    for region in sorted(set(np.array(regions)[np.isnan(upper + lower)].tolist()) - {ACTIVE}):
        inputs.feedback.info(
            f"Where no depths are given, {region} faulting is assumed to run from "
            f"{USUAL[region].upper_km:g} to {USUAL[region].lower_km:g} km."
        )
    usual_upper, usual_lower = np.array([(USUAL[r].upper_km, USUAL[r].lower_km) for r in regions]).T
    lower = np.where(np.isnan(lower), usual_lower, lower)
    return np.where(np.isnan(upper), usual_upper * (usual_upper < lower), upper), lower


def read_dip_directions(inputs: Inputs, layer: Layer, field: str | None) -> Floats:
    constant = inputs[FaultKeys.DIP_DIRECTION]
    fallback = np.nan if constant is None else constant
    return np.array(
        layer.choices(field, _bearing, fallback, "used DIP_DIRECTION", blank_is_usual=True)
    )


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
