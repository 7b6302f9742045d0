"""Reading building footprints, and how fire spreads between them."""

from __future__ import annotations

import re

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats, group_rows
from ....base.errors import InputError
from ....base.feedback import Weight
from ....base.unit_text import METERS
from ....fire.spread.buildings import Buildings
from ....fire.spread.graph import GAP_GROWS_FROM_MS, SpreadModel
from ....geo import earth
from ....geo.layer import POLYGONS, Layer
from ....geo.shapes import Shapes
from ...spec.inputs import Inputs
from ...spec.parameters import Field, Group, Number, Source

ASSUMED_FLOORS, FLOOR_HEIGHT_M = 2.0, 3.0
FLOORS_RANGE, HEIGHT_RANGE_M = (0.5, 170), (1, 900)
MAX_BUILDINGS = 2_000_000
LARGEST_USUAL_M2 = 5000.0  # of the median footprint
TRUE_TO_SCALE = 0.001

WHAT_IT_IS = (
    "The spread of fire is fitted to wooden towns, and is high for masonry and concrete unless such "
    "buildings are marked as non-combustible. It has no flying brands, slope or vegetation."
)
NOTE = f"""
Spread. Fire crosses a gap between footprints of up to GAP, and downwind in strong wind up to
GALE_GAP, which is unconfirmed. It moves at Hamada's speeds times SPEED_FACTOR; 0.25 is assumed, from
recent Japanese fires. {WHAT_IT_IS}
"""
_BURNS = re.compile(r"^(1|y|yes|t|true|بله)$|^(combustible|flammable)|wood|timber|\bframe$|چوب")
_RESISTS = re.compile(
    r"^(0|n|no|f|false|خیر)$|^(non ?|not |in)combustible|fire ?(proof|resist)|concrete|^rc$|masonry"
    r"|brick|stone|steel|adobe|بتن|آجر|فولاد|فلز"
)


class BuildingKeys(Group):
    BUILDINGS = Source("Building footprints", kind=POLYGONS, note=NOTE)
    FLOORS_FIELD = Field("Floors field", parent="BUILDINGS")
    BUILDING_HEIGHT_FIELD = Field("Or height field (m)", parent="BUILDINGS", advanced=True)
    FLOORS = Number(
        "Floors where neither gives any", low=FLOORS_RANGE[0], high=FLOORS_RANGE[1], advanced=True
    )
    COMBUSTIBLE_FIELD = Field(
        "Combustible field (yes or no, or a material; blank: all are)", parent="BUILDINGS"
    )
    GAP = Number("Widest gap that fire crosses (m)", SpreadModel.gap_m, low=0, high=60)
    GALE_GAP = Number(
        "The same downwind at 15 m/s (m; blank: twice GAP)", low=0, high=120, advanced=True
    )
    SPEED_FACTOR = Number(
        "Factor on Hamada's speeds", SpreadModel.speed_factor, low=0.01, high=10, advanced=True
    )
    HOURS = Number("Hours that fire spreads", SpreadModel.hours, low=0, high=240)


def read_buildings(inputs: Inputs) -> Buildings:
    layer = inputs.need(BuildingKeys.BUILDINGS)
    if len(layer) > MAX_BUILDINGS:
        raise InputError(
            f"Layer '{layer.name}' has {len(layer):,} buildings; the limit is {MAX_BUILDINGS:,}. "
            "Clip it to the study area."
        )
    buildings = Buildings(
        layer.shapes, _floors(inputs, layer), _combustible(inputs, layer), _drawn_m(layer)
    )
    layer.feedback.info(
        f"'{layer.name}': {len(layer):,} buildings, of which {buildings.combustible.sum():,} can burn, "
        f"with {buildings.floor_m2.sum():,.0f} m² of floors."
    )
    if (median_m2 := np.median(buildings.area_m2)) > LARGEST_USUAL_M2:
        layer.feedback.warn(
            f"The polygons of '{layer.name}' are about {median_m2:,.0f} m² each, like blocks or "
            "parcels. Spread needs the footprints of buildings.",
            Weight.GRAVE,
        )
    _, same = group_rows(*buildings.center_m.round(1).T, buildings.area_m2.round())
    layer.warn(
        (np.bincount(same)[same] > 1) & layer.shapes.present,
        "the same footprint is there more than once, and each counts as a building. If the layer is a "
        "result, with a row per scenario, choose the original. Otherwise delete the duplicates.",
        Weight.GRAVE,
    )
    return buildings


def read_spread_model(inputs: Inputs, strongest_ms: float) -> SpreadModel:
    gap_m, gale_gap_m = inputs[BuildingKeys.GAP], inputs[BuildingKeys.GALE_GAP]
    if gale_gap_m is not None and gale_gap_m < gap_m:
        raise BuildingKeys.GALE_GAP.error(f"it cannot be less than GAP, which is {gap_m:g} m.")
    model = SpreadModel(
        gap_m=gap_m,
        gale_gap_m=2 * gap_m if gale_gap_m is None else gale_gap_m,
        speed_factor=inputs[BuildingKeys.SPEED_FACTOR],
        hours=inputs[BuildingKeys.HOURS],
    )
    inputs.feedback.info(WHAT_IT_IS)
    if strongest_ms > GAP_GROWS_FROM_MS and model.gale_gap_m > gap_m:
        inputs.feedback.info(
            f"Above {GAP_GROWS_FROM_MS:g} m/s fire crosses wider gaps downwind, up to "
            f"{model.gale_gap_m:g} m. That is unconfirmed, and it decides the largest fires."
        )
    return model


def _floors(inputs: Inputs, layer: Layer) -> Floats:
    field, height_field = (
        inputs[BuildingKeys.FLOORS_FIELD],
        inputs[BuildingKeys.BUILDING_HEIGHT_FIELD],
    )
    given = inputs[BuildingKeys.FLOORS]
    fallback = given or ASSUMED_FLOORS
    if not (field or height_field or given):
        layer.feedback.warn(
            f"No floors were given; assumed {fallback:g}. Floor area, and the fires that shaking starts "
            "in it, depend on that: set FLOORS_FIELD, BUILDING_HEIGHT_FIELD or FLOORS."
        )
    instead = f"used {fallback:g} floors"
    floors = layer.numbers(
        field, None, FLOORS_RANGE, instead="used the height" if height_field else instead
    )
    height_m = layer.numbers(
        height_field,
        None,
        HEIGHT_RANGE_M,
        units=METERS,
        instead=instead,
        blank_is_usual=bool(field),
    )
    floors = np.where(np.isnan(floors), np.maximum(np.round(height_m / FLOOR_HEIGHT_M), 1), floors)
    return np.where(np.isnan(floors), fallback, floors)


def _combustible(inputs: Inputs, layer: Layer) -> Bools:
    def recognize(label: str) -> bool | None:
        words = text.key(label)
        if re.search("wood|timber|چوب", words):
            return True
        return False if _RESISTS.search(words) else True if _BURNS.search(words) else None

    field = inputs[BuildingKeys.COMBUSTIBLE_FIELD]
    return np.array(layer.choices(field, recognize, True, "taken as combustible"), dtype=bool)


def _drawn_m(layer: Layer) -> Shapes | None:
    crs = layer.crs
    if crs is None or crs.is_geographic or not layer.wkb:
        return None
    drawn = Shapes.from_wkb(layer.wkb)
    drawn = drawn.keep_parts(drawn.dimension == POLYGONS)
    corners = np.array([drawn.xy.min(axis=0), drawn.xy.max(axis=0)])
    starts, steps = np.repeat(corners, 2, axis=0), np.tile(np.eye(2), (2, 1))
    unit_m = earth.distance_m(crs.to_lonlat(starts), crs.to_lonlat(starts + 100 * steps)) / 100
    if np.abs(unit_m / crs.meters_per_unit - 1).max() > TRUE_TO_SCALE:
        return None
    return drawn.transformed(lambda xy: xy * crs.meters_per_unit)
