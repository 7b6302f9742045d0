"""Reading land use and people."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....base.errors import InputError
from ....base.feedback import Weight
from ....fire.exposure.land import Land
from ....geo import overlaps
from ....geo.layer import LINES, POINTS, POLYGONS, Layer
from ....geo.shapes import Shapes
from ...spec.inputs import Inputs
from ...spec.parameters import Field, Fields, Group, Number, RasterSource, Source
from .population_raster import Reach, period_names, read_cells

MAX_CLASSES = 200
MOST_PEOPLE_PER_M2 = 1.0
NO_CLASS = "(unclassified)"
UNPEOPLED_SHARE_TO_WARN = 0.01
MOST_PEOPLE_PER_ADDRESS = 200  # as a median; more suggests the centers of districts


NOTE = """
Exposure. Ground in several zones counts once. People are spread evenly over their polygons, which
can be the land use or another layer, or over the cells of a raster, whose no-data and negative
cells hold nobody. POPULATION may also be points, whose people are at the point itself. Rows
with an empty class are totals, and include ground without land use.
"""


class LandKeys(Group):
    LANDUSE = Source("Land use", kind=POLYGONS, note=NOTE)
    LANDUSE_FIELD = Field("Land-use class field", parent="LANDUSE")
    POPULATION_FIELD = Fields("People per polygon field (one, or one per period)", parent="LANDUSE")
    POPULATION = Source("Population, where people are in another layer (polygons or points)")
    POPULATION_LAYER_FIELD = Fields("People per feature field of that layer", parent="POPULATION")
    POPULATION_RASTER = RasterSource("Or a raster of people per cell (a band per period)")
    PEOPLE = Number("People per polygon where the field gives none", low=0, high=1e8, advanced=True)


def people_fields(inputs: Inputs) -> list[str]:
    """The fields, or the bands of the raster, that hold the people of each period."""
    if raster := inputs[LandKeys.POPULATION_RASTER]:
        for name in ("POPULATION", "POPULATION_FIELD", "POPULATION_LAYER_FIELD", "PEOPLE"):
            if name in inputs.given:
                raise InputError(
                    f"POPULATION_RASTER and {name} both give the people. Leave one of them blank."
                )
        return period_names(raster)
    own = inputs[LandKeys.POPULATION_LAYER_FIELD] if inputs[LandKeys.POPULATION] else None
    return list(own or inputs[LandKeys.POPULATION_FIELD] or ())


def read_land(inputs: Inputs, fields: Sequence[str], reach: Reach) -> Land:
    """`fields` hold the people of each period. A raster is read only within `reach`."""
    landuse: Layer | None = inputs[LandKeys.LANDUSE]
    parcels = landuse.shapes if landuse else Shapes.from_wkb([])
    names, parcel_class = (
        landuse.classes(inputs[LandKeys.LANDUSE_FIELD], NO_CLASS)
        if landuse
        else ([], np.empty(0, int))
    )
    if landuse and len(names) > MAX_CLASSES:
        raise InputError(
            f"Layer '{landuse.name}', field '{inputs[LandKeys.LANDUSE_FIELD]}' has {len(names):,} classes; "
            f"the limit is {MAX_CLASSES}. Choose a field of classes, not of ids or names."
        )
    if raster := inputs[LandKeys.POPULATION_RASTER]:
        cells, people = read_cells(raster, fields, reach, inputs.feedback)
        return Land(parcels, parcel_class, tuple(names), cells, people)
    population = inputs[LandKeys.POPULATION]
    homes = _polygons_or_points(population) if population else landuse
    if not fields and inputs[LandKeys.PEOPLE] is None:
        if inputs[LandKeys.POPULATION]:
            raise InputError("POPULATION needs POPULATION_FIELD: its field of people per polygon.")
        inputs.feedback.warn("No POPULATION_FIELD was given, so people and deaths are unknown.")
        return Land(parcels, parcel_class, tuple(names), parcels, np.empty((0, parcels.count)))
    if homes is None:
        raise InputError("POPULATION_FIELD needs a layer: give LANDUSE or POPULATION.")
    people = np.array([_read_people(inputs, homes, field) for field in fields or [""]])
    land = Land(parcels, parcel_class, tuple(names), homes.shapes, people)
    homes.warn(
        (land.people_per_m2 > MOST_PEOPLE_PER_M2).any(axis=0),
        "more than one person per m². The field must hold people per polygon, not a density.",
        Weight.GRAVE,
    )
    _warn_of_stacked_people(replace(homes, shapes=land.home_polygons), people)
    if land.points[1].size and (usual := np.median(land.points[1])) > MOST_PEOPLE_PER_ADDRESS:
        inputs.feedback.warn(
            f"A point of '{homes.name}' usually holds {usual:,.0f} people, and a fire reaches all "
            "of them or none. If the points are the centers of districts, give their polygons.",
            Weight.GRAVE,
        )
    return land


def _polygons_or_points(layer: Layer) -> Layer:
    """A feature that has both counts as its polygons."""
    shapes = layer.shapes
    if (shapes.dimension == LINES).all():
        raise InputError(
            f"Layer '{layer.name}' has only lines. Choose a layer of polygons or points."
        )
    is_polygon = shapes.dimension == POLYGONS
    is_point = (shapes.dimension == POINTS) & ~np.isin(shapes.owner, shapes.owner[is_polygon])
    kept = shapes.keep_parts(is_polygon | is_point)
    layer.warn(shapes.present & ~kept.present, "no polygons or points, so nobody is counted.")
    return replace(layer, shapes=kept)


def _warn_of_stacked_people(homes: Layer, people: np.ndarray) -> None:
    is_peopled = (people > 0).any(axis=0)
    overlap = overlaps.of_polygons(homes.shapes.keep_parts(is_peopled[homes.shapes.owner]))
    homes.warn(
        overlap.involved,
        f"polygons with people lie on top of each other, so about {overlap.amount(1e6)} km² "
        f"({overlap.percent} % of their area) is a repeat, and its people are added up. If the "
        "layer is a result, with a row per scenario, choose the original polygons. Otherwise "
        "delete the duplicates, unless they hold different people.",
        Weight.GRAVE,
    )


def _read_people(inputs: Inputs, layer: Layer, field: str | None) -> np.ndarray:
    if field and inputs[LandKeys.PEOPLE] is None and np.isnan(layer.raw_numbers(field)).all():
        raise InputError(f"Layer '{layer.name}', field '{field}' holds no numbers of people.")
    instead = (
        "" if inputs[LandKeys.PEOPLE] is not None else "no people are counted there (set PEOPLE)"
    )
    people = layer.numbers(field, inputs[LandKeys.PEOPLE] or 0.0, (0, 1e8), instead=instead)
    layer.feedback.info(
        f"'{layer.name}' holds {people.sum():,.0f} people{f' in {field}' * bool(field)}."
    )
    return people


def warn_of_unpeopled(inputs: Inputs, unpeopled_m2: float, total_m2: float, where: str) -> None:
    population = inputs[LandKeys.POPULATION]
    if population and (population.shapes.dimension == POINTS).any():
        return  # points cover no ground, so they cannot tell where their data end
    if unpeopled_m2 > UNPEOPLED_SHARE_TO_WARN * total_m2:
        raster = inputs[LandKeys.POPULATION_RASTER]
        layer = raster or inputs[LandKeys.POPULATION] or inputs.need(LandKeys.LANDUSE)
        inputs.feedback.warn(
            f"{where}: {100 * unpeopled_m2 / total_m2:.0f} % of the area reached is outside the "
            f"{'cells' if raster else 'polygons'} of '{layer.name}'. Nobody is counted there."
        )
