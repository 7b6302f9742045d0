"""Reading an inventory of bridges, with the items of the US National Bridge Inventory."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats, Ints
from ....base.errors import InputError
from ....base.feedback import first_few
from ....base.unit_text import METERS
from ....geo.layer import Layer
from ....shaking import measures
from ....structures import bridges
from ....structures.fragility import STATES, Curve
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field, Flag, Group, Numbers, Source
from ...spec.quantity import in_picked_unit
from . import eras
from .dams import M_PER

SYSTEM = "system"
VARIABLE_SKEW, VARIABLE_SKEW_DEG = 99, 45.0
CALIFORNIA_CODES = (6, 69)  # the state alone, and with its region
YEAR_RANGE = (1000, 2200)


class BridgeKeys(Group):
    FRAGILITY = Source("Fitted fragility curves (blank: Hazus)", located=False)
    CLASS_FIELD = Field("Class field (a group of the curves, or HWB1 to HWB28)", parent="INPUT")
    ERAS = Numbers(
        "First years of the later groups, such as 1971, 1996", low=1000, high=2200, advanced=True
    )
    YEAR_FIELD = Field("Year built field", parent="INPUT", advanced=True)
    MATERIAL_FIELD = Field("Material code (item 43A) field", parent="INPUT", advanced=True)
    DESIGN_FIELD = Field("Design code (item 43B) field", parent="INPUT", advanced=True)
    SPANS_FIELD = Field("Number of spans field", parent="INPUT", advanced=True)
    SPAN_LENGTH_FIELD = Field("Longest span field", parent="INPUT", advanced=True)
    SKEW_FIELD = Field("Skew (degrees) field", parent="INPUT", advanced=True)
    SPAN_UNIT = Choice("Span unit", "m", options=tuple(M_PER), advanced=True)
    CALIFORNIA = Flag("Bridges without a state code are in California", advanced=True)


USUAL_NAMES = {
    BridgeKeys.YEAR_FIELD: ("year_built_027", "year_built", "yearbuilt"),
    BridgeKeys.MATERIAL_FIELD: ("structure_kind_043a", "structure_kind"),
    BridgeKeys.DESIGN_FIELD: ("structure_type_043b", "structure_type"),
    BridgeKeys.SPANS_FIELD: ("main_unit_spans_045", "main_unit_spans", "numofspans", "spans"),
    BridgeKeys.SPAN_LENGTH_FIELD: ("max_span_len_mt_048", "max_span_len_mt", "maxspanlength"),
    BridgeKeys.SKEW_FIELD: ("degrees_skew_034", "degrees_skew", "skew"),
}


def unrated_rows(layer: Layer) -> dict[str, Bools]:
    """Rows that are no bridge or cannot be trusted, by reason."""
    kinds = layer.labels(layer.find("record_type_005a", "record_type"))
    found = {
        "a route under a bridge": np.array([kind not in ("", "1") for kind in kinds]),
        "a damaged row": np.isin(layer.ids, layer.suspect_ids)
        & bool(layer.find("record_type_005a")),
    }
    for reason, rows in found.items():
        layer.warn(rows, f"{reason}, so not rated.")
    return found


@dataclass(frozen=True)
class HazusBridges:
    number: Floats
    spans: Floats
    skew_deg: Floats

    @property
    def names(self) -> list[str | None]:
        return [None if np.isnan(number) else f"HWB{number:.0f}" for number in self.number]


def read_hazus(inputs: Inputs, layer: Layer) -> HazusBridges:
    fields = {key: inputs[key] or layer.find(*usual) for key, usual in USUAL_NAMES.items()}
    class_field = inputs[BridgeKeys.CLASS_FIELD]
    given = layer.choices(class_field, _hazus_number, np.nan, "assigned from the other fields")
    number = np.array(given)
    spans = layer.numbers(fields[BridgeKeys.SPANS_FIELD], None, (1, 999))
    skew_deg = layer.numbers(fields[BridgeKeys.SKEW_FIELD], 0.0, (0, VARIABLE_SKEW))
    skew_deg = np.where(skew_deg == VARIABLE_SKEW, VARIABLE_SKEW_DEG, np.minimum(skew_deg, 89))
    if np.isnan(number).any():
        missing = [key.name for key in fields if not fields[key] and key != BridgeKeys.SKEW_FIELD]
        if missing and not class_field:
            raise InputError(
                f"The bridges in '{layer.name}' need CLASS_FIELD, or else {', '.join(missing)}."
            )
        state = layer.raw_numbers(layer.find("state_code_001", "state_code", "statecode"))
        in_california = np.isin(state, CALIFORNIA_CODES)
        in_california[np.isnan(state)] = inputs[BridgeKeys.CALIFORNIA]
        material = layer.numbers(fields[BridgeKeys.MATERIAL_FIELD], None, (0, 9))
        design = layer.numbers(fields[BridgeKeys.DESIGN_FIELD], None, (0, 22))
        span_field = fields[BridgeKeys.SPAN_LENGTH_FIELD]
        longest = in_picked_unit(inputs, layer, span_field, BridgeKeys.SPAN_UNIT, METERS)
        longest = layer.usable(span_field, longest, None, (0.1, 7000))
        longest_m = longest * M_PER[inputs[BridgeKeys.SPAN_UNIT]]
        instead = "taken as not designed for earthquakes"
        year = layer.years(fields[BridgeKeys.YEAR_FIELD], None, YEAR_RANGE, instead=instead)
        assigned = bridges.hazus_class(
            100 * material + design, spans, longest_m, year, in_california
        )
        number = np.where(np.isnan(number), assigned, number)
        inputs.feedback.info(
            "Unconfirmed in the Hazus classes: whether 8, 9, 20 and 21 apply outside California, and "
            "whether the 20 m limit is on the longest span."
        )
    layer.warn(np.isnan(number), "no Hazus class can be assigned, so NULL.")
    return HazusBridges(number, spans, skew_deg)


def _hazus_number(label: str) -> float | None:
    match = re.fullmatch(r"(?:hwb ?)?(\d{1,2})", text.key(label))
    return float(match[1]) if match and 1 <= int(match[1]) <= bridges.CLASS_COUNT else None


def read_fitted(inputs: Inputs, layer: Layer, table: Layer) -> tuple[str, list[str | None], Curve]:
    """The curves' intensity measure, each bridge's group, and its curves."""
    components = table.labels(table.find("component"))
    rows = np.array([text.key(name) in ("", SYSTEM) for name in components])
    spellings, member = table.classes(table.find("group"), "")
    groups = np.array(spellings)[member]
    states = np.array([text.key(state) for state in table.labels("state")])
    values = np.array([table.raw_numbers(name) for name in ("median", "beta")])
    names = list(dict.fromkeys(groups[rows].tolist()))
    curves = np.full((2, len(names) + 1, len(STATES)), np.nan)
    for number, name in enumerate(names):
        for column, state in enumerate(STATES):
            own = np.flatnonzero(rows & (groups == name) & (states == state))
            if len(own) != 1 or not (values[:, own] > 0).all():
                raise InputError(
                    f"'{table.name}' needs one system median and beta above 0 for '{state}' in "
                    f"group '{name}'."
                )
            curves[:, number, column] = values[:, own[0]]
    imts = {measures.parse(label or "SA(1.0)") for label in table.labels(table.find("imt"))}
    if not names or len(imts) != 1 or not imts <= {measures.PGA, "SA(0.3)", "SA(1.0)"}:
        raise InputError(
            f"'{table.name}' needs system curves that are all of PGA, of SA(0.3) or of SA(1.0)."
        )
    group = _match_groups(inputs, layer, names)
    layer.warn(group < 0, f"fits none of the groups {first_few(names)}, so NULL.")
    classes = [names[number] if number >= 0 else None for number in group]
    return imts.pop(), classes, Curve(*curves[:, group])


def _match_groups(inputs: Inputs, layer: Layer, names: list[str]) -> Ints:
    if class_field := inputs[BridgeKeys.CLASS_FIELD]:
        labels = layer.labels(class_field)
        by_key = {eras.group_key(name): number for number, name in enumerate(names)}
        found = {label: by_key.get(eras.group_key(label), -1) for label in set(labels)}
        found.update({name: number for number, name in enumerate(names)})
        return np.array([found[label] for label in labels])
    field = inputs[BridgeKeys.YEAR_FIELD] or layer.find(*USUAL_NAMES[BridgeKeys.YEAR_FIELD])
    first_years = inputs[BridgeKeys.ERAS]
    named = {name: era for name in names if (era := eras.era_of(name))}
    if len(names) == 1:
        for name, era in named.items():
            year = layer.raw_years(field)
            layer.warn(
                (year < era.first) | (year > era.last),
                f"not built in the years of '{name}', whose curves were used all the same.",
            )
        return np.zeros(len(layer), dtype=int)
    undated = [f"'{name}'" for name in names if name not in named]
    if not field or (len(set(first_years)) != len(names) - 1 if first_years else undated):
        why = f" No span of years can be read from {first_few(undated)}." if undated else ""
        raise InputError(
            f"To match the groups {first_few(names)}, give CLASS_FIELD; or YEAR_FIELD with the "
            f"{len(names) - 1} year(s) in ERAS at which the later groups begin.{why}"
        )
    year = np.floor(layer.years(field, None, YEAR_RANGE))
    if first_years:
        return eras.by_first_years(layer, year, names, list(set(first_years)))
    return eras.by_names(layer, year, names, list(named.values()))
