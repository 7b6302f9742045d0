"""Reading the ground: susceptibility to liquefaction and landslide, and given displacements."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....base import text
from ....base.arrays import Floats, Ints
from ....base.errors import InputError
from ....base.feedback import share
from ....base.unit_text import METERS
from ....geo import earth
from ....geo.layer import POLYGONS
from ....geo.spatial import points_in_polygons
from ....ground import landslide, liquefaction
from ....ground.failure import UNKNOWN, Ground
from ....shaking.regions import INTERFACE, SLAB
from ....shaking.rupture import BLIND_BELOW_KM, BURIED_BELOW_KM
from ....shaking.scenarios import Scenario
from ...spec import raster_values
from ...spec.inputs import Inputs
from ...spec.parameters import BY_SET, Choice, Field, Flag, Group, Number, RasterSource, Source

GROUNDWATER_RANGE_M = (0, 500)
LARGEST_PGD_M = 20.0
WHAT_IS_BLIND = f"blind (mapped as such or as a fold, or with a top below {BLIND_BELOW_KM:g} km)"
_LIQUEFACTION_NAMES = (
    "0|n|no|none|nil|w|water|not susceptible|non liquefiable|ندارد",
    "1|vl|very low|verylow|خیلی کم|بسیار کم",
    "2|l|low|کم",
    "3|m|mod|moderate|medium|متوسط",
    "4|h|high|زیاد",
    "5|vh|very high|veryhigh|خیلی زیاد|بسیار زیاد",
)


NOTE = """
Ground failure. Hazus liquefaction (classes none, VL, L, M, H, VH) and landslide (I to X) need PGA
and the magnitude. Ground outside the polygons is unknown unless you give it a class. Taking the
larger of spread and settlement is unconfirmed. Your own displacement raster replaces both where it
has values. A fault's offset is the average displacement of Wells and Coppersmith (1994). It is
assumed that there is none from folds, from faults whose top is below 1 km, or from a scenario's
rupture whose top is below 10 km or that is on an interface or in a slab.
Four in five repairs from ground failure are breaks.
"""


def _class_choice(label: str, classes: tuple[str, ...]) -> Choice[str]:
    return Choice(label, "unknown", options=("unknown", *classes), advanced=True)


class GroundKeys(Group):
    LIQUEFACTION = Source("Liquefaction susceptibility", kind=POLYGONS, note=NOTE)
    LIQUEFACTION_FIELD = Field(
        "Its class field (none, very low … very high)", parent="LIQUEFACTION"
    )
    LIQUEFACTION_CLASS = _class_choice("Class where the field gives none", liquefaction.CLASSES)
    LIQUEFACTION_OUTSIDE = _class_choice("Class outside the polygons", liquefaction.CLASSES)
    GROUNDWATER_DEPTH = Number(
        "Depth to groundwater (m)", 1.524, low=0, high=GROUNDWATER_RANGE_M[1], advanced=True
    )
    GROUNDWATER_DEPTH_FIELD = Field(
        "Depth to groundwater field (m)", parent="LIQUEFACTION", advanced=True
    )
    GROUNDWATER_RASTER = RasterSource("Depth to groundwater raster (m)", advanced=True)
    LANDSLIDE = Source("Landslide susceptibility", kind=POLYGONS, advanced=True)
    LANDSLIDE_FIELD = Field("Its Hazus class field (I to X)", parent="LANDSLIDE", advanced=True)
    LANDSLIDE_CLASS = _class_choice("Landslide class where the field gives none", landslide.CLASSES)
    LANDSLIDE_OUTSIDE = _class_choice("Landslide class outside the polygons", landslide.CLASSES)
    PGD_RASTER = RasterSource("Your own ground displacement raster (m)", advanced=True)
    FAULT_OFFSET = Flag("Include the offset where pipes cross the rupture", BY_SET)


class PipeGroundKeys(Group):
    ground = GroundKeys
    OFFSET_LENGTH = Number(
        "Length of pipe that a fault's offset acts on (m; best_estimate: one draw per crossing)",
        BY_SET,
        low=1,
        high=5000,
        advanced=True,
        note="""
        Fault crossings. Under best_estimate each breaks or holds, with the chance of ALA (2001), whose
        formula for welded pipe is unconfirmed. OFFSET_LENGTH gives a rate per km instead.
        """,
    )


class _Hazard(NamedTuple):
    """The parameters of liquefaction or of landslide."""

    layer: Source
    field: Field
    fallback: Choice[str]
    outside: Choice[str]


def depends_on_shaking(inputs: Inputs) -> bool:
    return bool(inputs[GroundKeys.LIQUEFACTION] or inputs[GroundKeys.LANDSLIDE])


def require_magnitude(inputs: Inputs, magnitude: float) -> None:
    if depends_on_shaking(inputs) and np.isnan(magnitude):
        raise InputError(
            "Ground failure depends on the magnitude, which the rasters do not give. Set MAGNITUDE."
        )


def warn_if_buried(inputs: Inputs, scenario: Scenario) -> None:
    rupture = scenario.rupture
    if (
        inputs[GroundKeys.FAULT_OFFSET]
        and rupture
        and not rupture.is_point
        and not rupture.can_surface.any()
    ):
        if rupture.region == INTERFACE:
            why = (
                "an interface is taken to come up under the sea. Splay faults, and a thrust front on "
                "land, are not covered: give their displacement as PGD_RASTER"
            )
        elif rupture.region == SLAB:
            why = "it lies in a slab"
        elif np.all(rupture.is_blind):
            why = f"its fault is {WHAT_IS_BLIND}"
        else:
            why = f"the top of its rupture is below {BURIED_BELOW_KM:g} km"
        inputs.feedback.warn(f"Scenario {scenario.name} has no fault offset, since {why}.")


def read_ground(inputs: Inputs, lonlat: Floats) -> Ground | None:
    if not depends_on_shaking(inputs) and not inputs.get(GroundKeys.PGD_RASTER):
        return None
    g = GroundKeys
    keys = _Hazard(
        g.LIQUEFACTION, g.LIQUEFACTION_FIELD, g.LIQUEFACTION_CLASS, g.LIQUEFACTION_OUTSIDE
    )
    wet, polygon = _susceptibility(inputs, keys, _liquefaction_class, lonlat)
    keys = _Hazard(g.LANDSLIDE, g.LANDSLIDE_FIELD, g.LANDSLIDE_CLASS, g.LANDSLIDE_OUTSIDE)
    steep, _ = _susceptibility(inputs, keys, _landslide_class, lonlat)
    if inputs[GroundKeys.LIQUEFACTION]:
        inputs.feedback.info(
            "Liquefaction moves a pipe by the larger of spread and settlement. How Hazus combines "
            "them is unconfirmed."
        )
    return Ground(wet, _groundwater_m(inputs, lonlat, polygon), steep, _given_pgd_m(inputs, lonlat))


def _liquefaction_class(label: str) -> int | None:
    words = text.key(label).removesuffix(" susceptibility")
    matches = (rank for rank, names in enumerate(_LIQUEFACTION_NAMES) if words in names.split("|"))
    return None if label.startswith("-") else next(matches, None)


def _landslide_class(label: str) -> int | None:
    word = text.key(label).removeprefix("class ")
    matches = (
        rank for rank, name in enumerate(landslide.CLASSES) if word in (name.lower(), str(rank))
    )
    return None if label.startswith("-") else next(matches, None)


def _susceptibility(
    inputs: Inputs,
    keys: _Hazard,
    recognize: Callable[[str], int | None],
    lonlat: Floats,
) -> tuple[Ints, Ints]:
    """At each position, the highest class and its polygon (-1 outside)."""
    layer, name, classes = inputs[keys.layer], keys.layer.name, keys.fallback.options[1:]
    polygon = np.full(len(lonlat), -1)
    if not layer:
        return np.full(len(lonlat), UNKNOWN), polygon
    fallback, outside = (
        classes.index(choice) if choice in classes else UNKNOWN
        for choice in (inputs[keys.fallback], inputs[keys.outside])
    )
    instead = f"taken as {inputs[keys.fallback]}"
    ranks = np.array(layer.choices(inputs[keys.field], recognize, fallback, instead))
    layer.refuse(
        np.full(len(layer), (ranks == UNKNOWN).all()),
        f"no class is known. Set {name}_FIELD to a field of {', '.join(classes)}, or set {name}_CLASS.",
    )
    plane = earth.Mercator.around(lonlat)
    point, inside = points_in_polygons(plane.points_to_map(lonlat), layer.shapes.on_map(plane))
    highest_last = np.argsort(ranks[inside], kind="stable")
    polygon[point[highest_last]] = inside[highest_last]
    if outside == UNKNOWN and (polygon < 0).any():
        apart = "" if len(point) else " The layers do not overlap."
        inputs.feedback.warn(
            f"{share(polygon < 0)} of the positions are outside '{layer.name}'. Their {name.lower()} "
            f"is unknown and adds no damage; {name}_OUTSIDE can give them a class.{apart}"
        )
    return np.append(ranks, outside)[polygon], polygon


def _groundwater_m(inputs: Inputs, lonlat: Floats, polygon: Ints) -> Floats:
    """The field, else the raster, else the constant."""
    depth_m = np.full(len(lonlat), np.nan)
    layer, field, raster = (
        inputs[GroundKeys.LIQUEFACTION],
        inputs[GroundKeys.GROUNDWATER_DEPTH_FIELD],
        inputs[GroundKeys.GROUNDWATER_RASTER],
    )
    if layer and field:
        instead = f"used {'GROUNDWATER_RASTER' if raster else 'GROUNDWATER_DEPTH'}"
        depth_m = np.append(
            layer.numbers(field, None, GROUNDWATER_RANGE_M, instead=instead, units=METERS), np.nan
        )[polygon]
    if raster:
        sampled = raster_values.sample(raster, raster_values.GROUNDWATER, lonlat, inputs.feedback)
        if (sampled == 0).any() and raster.survey(0).any():
            raster_values.warn_of_zeros(raster, sampled, inputs.feedback)
        depth_m = np.where(np.isnan(depth_m) & (sampled >= 0), sampled, depth_m)
        if np.isnan(depth_m).any():
            inputs.feedback.warn(
                f"Raster '{raster.name}' has no depth at {share(np.isnan(depth_m))} of the "
                "positions; used GROUNDWATER_DEPTH there."
            )
    return np.where(np.isnan(depth_m), inputs[GroundKeys.GROUNDWATER_DEPTH], depth_m)


def _given_pgd_m(inputs: Inputs, lonlat: Floats) -> Floats:
    raster = inputs.get(GroundKeys.PGD_RASTER)
    if not raster:
        return np.full(len(lonlat), np.nan)
    pgd_m = raster_values.sample(raster, raster_values.DISPLACEMENT, lonlat, inputs.feedback)
    if (pgd_m > LARGEST_PGD_M).any():
        raise InputError(
            f"Raster '{raster.name}' holds displacements up to {np.nanmax(pgd_m):.4g}, too much for "
            "meters. Convert it from centimeters or inches."
        )
    unusable = ~(pgd_m >= 0)
    if unusable.any():
        inputs.feedback.warn(
            f"Raster '{raster.name}' is blank or negative at {share(unusable)} of the positions, "
            "and was not used there."
        )
    return np.where(unusable, np.nan, pgd_m)
