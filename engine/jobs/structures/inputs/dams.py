"""Reading an inventory of dams, with the names and units of the US National Inventory of Dams."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats
from ....base.errors import InputError
from ....base.units import M_PER_FOOT
from ....geo.layer import Layer
from ....structures.dams import DAMAGE_CLASSES, HAZARD_FACTOR, M3_PER_ACRE_FOOT
from ...gas.inputs.pipes import read_quantity
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field, Group, Number
from . import dam_types

M_PER = {"m": 1.0, "ft": M_PER_FOOT}
M3_PER = {"million_m3": 1e6, "m3": 1.0, "acre_ft": M3_PER_ACRE_FOOT}
HEIGHT_RANGE_M, CAPACITY_RANGE_M3 = (0.1, 340), (1.0, 3e11)
# The inventory's own fields, and the units that they are always in.
NID = {
    "HEIGHT": (("nid_height", "nid height ft"), "ft"),
    "CAPACITY": (("nid_storage", "nid storage acre ft"), "acre_ft"),
}
_DAMAGE_WORDS = {
    "medium": "moderate",
    "no": "none",
    "ندارد": "none",
    "کم": "low",
    "متوسط": "moderate",
    "زیاد": "high",
}


class DamKeys(Group):
    HEIGHT_FIELD = Field("Height field", parent="INPUT")
    HEIGHT = Number("Height where the field gives none", low=0.1, high=1200, advanced=True)
    HEIGHT_UNIT = Choice("Height unit", "m", options=tuple(M_PER))
    CAPACITY_FIELD = Field("Reservoir capacity field", parent="INPUT")
    CAPACITY = Number("Capacity where the field gives none", low=1e-6, high=3e11, advanced=True)
    CAPACITY_UNIT = Choice("Capacity unit", "million_m3", options=tuple(M3_PER))
    YEAR_FIELD = Field("Year built field", parent="INPUT")
    YEAR = Number("Year where the field gives none", low=1, high=2200, advanced=True)
    EVACUEES_FIELD = Field("People to evacuate field", parent="INPUT")
    EVACUEES = Number("People where the field gives none", low=0, high=1e8, advanced=True)
    DAMAGE_FIELD = Field("Downstream damage field (none, low, moderate, high)", parent="INPUT")
    DAMAGE = Choice(
        "Damage where the field gives none",
        "unknown",
        options=("unknown", *DAMAGE_CLASSES),
        advanced=True,
    )
    HAZARD_FIELD = Field("Or hazard rating field (low, significant, high)", parent="INPUT")
    TYPE_FIELD = Field("Dam type field", parent="INPUT", advanced=True)
    ALLUVIUM_FIELD = Field(
        "Alluvium thickness field (in the height's unit)", parent="INPUT", advanced=True
    )


@dataclass(frozen=True)
class Dams:
    """NaN where unknown."""

    height_m: Floats
    capacity_m3: Floats
    year: Floats
    evacuees: Floats
    damage_class: Floats  # 0 for none to 3 for high
    hazard_factor: Floats
    types: list[str]
    is_embankment: Bools  # or of unknown type
    alluvium_m: Floats


def read_dams(inputs: Inputs) -> Dams:
    layer = inputs["INPUT"]
    for name, (usual, unit) in NID.items():
        field, picked = layer.find(*usual), inputs[f"{name}_FIELD"]
        if (
            field
            and (not picked or layer.find(picked) == field)
            and (picked or inputs[name] is None)
        ):
            inputs.feedback.info(
                f"'{field}' was read in {unit}, as the National Inventory of Dams gives it."
            )
            if inputs[name] is not None and inputs[f"{name}_UNIT"] != unit:
                raise InputError(
                    f"'{field}' is in {unit}. Set {name}_UNIT to {unit}, and give {name} in it."
                )
            inputs = inputs.changed(**{f"{name}_FIELD": field, f"{name}_UNIT": unit})
        if not inputs[f"{name}_FIELD"] and inputs[name] is None:
            raise InputError(f"The dams in '{layer.name}' need {name}_FIELD.")
    damage = (
        DAMAGE_CLASSES.index(inputs[DamKeys.DAMAGE])
        if inputs[DamKeys.DAMAGE] in DAMAGE_CLASSES
        else np.nan
    )
    type_field = inputs["TYPE_FIELD"] or layer.find("dam_type", "primary dam type")
    rating_field = inputs["HAZARD_FIELD"] or layer.find("hazard", "hazard potential classification")
    return Dams(
        read_quantity(inputs, layer, "HEIGHT", M_PER, HEIGHT_RANGE_M, None, blank_is_usual=False),
        read_quantity(
            inputs, layer, "CAPACITY", M3_PER, CAPACITY_RANGE_M3, None, blank_is_usual=False
        ),
        layer.numbers(
            inputs[DamKeys.YEAR_FIELD] or layer.find("year_completed"),
            inputs[DamKeys.YEAR],
            (1, 2200),
        ),
        layer.numbers(inputs[DamKeys.EVACUEES_FIELD], inputs[DamKeys.EVACUEES], (0, 1e8)),
        np.array(
            layer.choices(
                inputs[DamKeys.DAMAGE_FIELD],
                _damage_class,
                damage,
                f"taken as {inputs[DamKeys.DAMAGE]}",
            ),
            dtype=float,
        ),
        np.array(layer.choices(rating_field, _hazard_factor, np.nan, "left unknown")),
        layer.labels(type_field),
        _embankments(layer, type_field),
        layer.numbers(inputs["ALLUVIUM_FIELD"], 0.0, (0, 1500)) * M_PER[inputs["HEIGHT_UNIT"]],
    )


def _embankments(layer: Layer, field: str | None) -> Bools:
    unknown = np.array([dam_types.is_unknown(label) for label in layer.labels(field)], dtype=bool)
    layer.warn(
        unknown,
        "the type of dam is unknown, so its crest settlement is that of an embankment."
        + ("" if field else " Set TYPE_FIELD."),
    )
    found = layer.choices(
        field,
        lambda label: dam_types.is_unknown(label) or dam_types.is_embankment(label),
        False,
        "no crest settlement. Write earth or rockfill for an embankment",
    )
    return np.array(found, dtype=bool)


def _damage_class(label: str) -> float | None:
    word = _DAMAGE_WORDS.get(text.key(label), text.key(label))
    return next(
        (float(rank) for rank, name in enumerate(DAMAGE_CLASSES) if word in (name, name[0])), None
    )


def _hazard_factor(label: str) -> float | None:
    return next(
        (factor for name, factor in HAZARD_FACTOR.items() if text.key(label) in (name, name[0])),
        None,
    )
