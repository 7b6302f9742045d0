"""Reading an inventory of dams, with the names and units of the US National Inventory of Dams."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats
from ....base.errors import InputError
from ....base.unit_text import CUBIC_METERS, METERS
from ....base.units import M_PER_FOOT
from ....geo.layer import Layer
from ....structures.dams import DAMAGE_CLASSES, HAZARD_FACTOR, M3_PER_ACRE_FOOT
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field, Group, Number
from ...spec.quantity import Quantity
from . import dam_types

M_PER = {"m": 1.0, "ft": M_PER_FOOT}
M3_PER = {"million_m3": 1e6, "m3": 1.0, "acre_ft": M3_PER_ACRE_FOOT}
_DAMAGE_WORDS = ("none|n|no|ندارد", "low|l|کم", "moderate|m|medium|متوسط", "high|h|زیاد")
_DAMAGE_RANK = {word: rank for rank, words in enumerate(_DAMAGE_WORDS) for word in words.split("|")}
_RATING = {word: factor for name, factor in HAZARD_FACTOR.items() for word in (name, name[0])}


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


HEIGHT_M = Quantity(
    DamKeys.HEIGHT_FIELD, DamKeys.HEIGHT, DamKeys.HEIGHT_UNIT, M_PER, (0.1, 340), METERS
)
CAPACITY_M3 = Quantity(
    DamKeys.CAPACITY_FIELD,
    DamKeys.CAPACITY,
    DamKeys.CAPACITY_UNIT,
    M3_PER,
    (1.0, 3e11),
    CUBIC_METERS,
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


def read_dams(inputs: Inputs, layer: Layer) -> Dams:
    inputs = _with_nid(inputs, layer, HEIGHT_M, "ft", "nid_height", "nid height ft")
    inputs = _with_nid(inputs, layer, CAPACITY_M3, "acre_ft", "nid_storage", "nid storage acre ft")
    year_field = inputs[DamKeys.YEAR_FIELD] or layer.find("year_completed")
    type_field = inputs[DamKeys.TYPE_FIELD] or layer.find("dam_type", "primary dam type")
    rating_field = inputs[DamKeys.HAZARD_FIELD] or layer.find(
        "hazard", "hazard potential classification"
    )
    damage, m_per_unit = inputs[DamKeys.DAMAGE], M_PER[inputs[DamKeys.HEIGHT_UNIT]]
    return Dams(
        height_m=HEIGHT_M.read(inputs, layer, blank_is_usual=False),
        capacity_m3=CAPACITY_M3.read(inputs, layer, blank_is_usual=False),
        year=layer.years(year_field, inputs[DamKeys.YEAR], (1, 2200)),
        evacuees=layer.numbers(inputs[DamKeys.EVACUEES_FIELD], inputs[DamKeys.EVACUEES], (0, 1e8)),
        damage_class=_by_word(layer, inputs[DamKeys.DAMAGE_FIELD], _DAMAGE_RANK, damage),
        hazard_factor=_by_word(layer, rating_field, _RATING),
        types=layer.labels(type_field),
        is_embankment=_embankments(layer, type_field),
        alluvium_m=layer.numbers(
            inputs[DamKeys.ALLUVIUM_FIELD],
            0.0,
            (0, 1500),
            units=METERS.to(inputs[DamKeys.HEIGHT_UNIT]),
        )
        * m_per_unit,
    )


def _with_nid(inputs: Inputs, layer: Layer, size: Quantity, unit: str, *usual: str) -> Inputs:
    """The national inventory's field, in its own unit, if it is picked or nothing else is given."""
    field, picked = layer.find(*usual), inputs[size.field]
    has_constant = inputs[size.constant] is not None
    if field and (layer.find(picked) == field if picked else not has_constant):
        inputs.feedback.info(
            f"'{field}' was read in {unit}, as the National Inventory of Dams gives it."
        )
        if has_constant and inputs[size.unit] != unit:
            raise InputError(
                f"'{field}' is in {unit}. Set {size.unit} to {unit}, and give {size.constant} in it."
            )
        return inputs.changed(size.field, field).changed(size.unit, unit)
    if not picked and not has_constant:
        raise InputError(f"The dams in '{layer.name}' need {size.field}.")
    return inputs


def _by_word(layer: Layer, field: str | None, of: Mapping[str, float], default: str = "") -> Floats:
    instead = f"taken as {default}" if default else "left unknown"
    found = layer.choices(
        field, lambda word: of.get(text.key(word)), of.get(default, np.nan), instead
    )
    return np.array(found, dtype=float)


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
