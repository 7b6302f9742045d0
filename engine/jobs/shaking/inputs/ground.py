"""Reading the ground: susceptibility to liquefaction and landslide, and given displacements."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....base import text
from ....base.arrays import Floats, Ints
from ....base.errors import InputError
from ....base.feedback import share
from ....geo import earth
from ....geo.layer import POLYGONS, Layer
from ....geo.spatial import points_in_polygons
from ....ground import landslide, liquefaction
from ....ground.failure import UNKNOWN, Ground
from ....shaking.rupture import BLIND_BELOW_KM, BURIED_BELOW_KM
from ....shaking.scenarios import Scenario
from ...spec.parameters import Choice, Field, Flag, Inputs, Number, Parameter, RasterSource, Source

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


def ground_parameters(offset_by_default: bool) -> tuple[Parameter, ...]:
    return (
        Source("LIQUEFACTION", "Liquefaction susceptibility", kind=POLYGONS),
        Field(
            "LIQUEFACTION_FIELD",
            "Its class field (none, very low … very high)",
            parent="LIQUEFACTION",
        ),
        Choice(
            "LIQUEFACTION_CLASS",
            "Class where the field gives none",
            "unknown",
            options=("unknown", *liquefaction.CLASSES),
            advanced=True,
        ),
        Choice(
            "LIQUEFACTION_OUTSIDE",
            "Class outside the polygons",
            "unknown",
            options=("unknown", *liquefaction.CLASSES),
            advanced=True,
        ),
        Number(
            "GROUNDWATER_DEPTH",
            "Depth to groundwater (m)",
            1.524,
            low=0,
            high=GROUNDWATER_RANGE_M[1],
            advanced=True,
        ),
        Field(
            "GROUNDWATER_DEPTH_FIELD",
            "Depth to groundwater field (m)",
            parent="LIQUEFACTION",
            advanced=True,
        ),
        RasterSource("GROUNDWATER_RASTER", "Depth to groundwater raster (m)", advanced=True),
        Source("LANDSLIDE", "Landslide susceptibility", kind=POLYGONS, advanced=True),
        Field(
            "LANDSLIDE_FIELD", "Its Hazus class field (I to X)", parent="LANDSLIDE", advanced=True
        ),
        Choice(
            "LANDSLIDE_CLASS",
            "Landslide class where the field gives none",
            "unknown",
            options=("unknown", *landslide.CLASSES),
            advanced=True,
        ),
        Choice(
            "LANDSLIDE_OUTSIDE",
            "Landslide class outside the polygons",
            "unknown",
            options=("unknown", *landslide.CLASSES),
            advanced=True,
        ),
        RasterSource("PGD_RASTER", "Your own ground displacement raster (m)", advanced=True),
        Flag("FAULT_OFFSET", "Include the offset where pipes cross the rupture", offset_by_default),
    )


OFFSET_LENGTH = Number(
    "OFFSET_LENGTH",
    "Length of pipe that a fault's offset acts on (m)",
    100.0,
    low=1,
    high=5000,
    advanced=True,
)
PIPE_GROUND_PARAMETERS = (*ground_parameters(offset_by_default=False), OFFSET_LENGTH)


def depends_on_shaking(inputs: Inputs) -> bool:
    return bool(inputs["LIQUEFACTION"] or inputs["LANDSLIDE"])


def require_magnitude(inputs: Inputs, magnitude: float) -> None:
    if depends_on_shaking(inputs) and np.isnan(magnitude):
        raise InputError(
            "Ground failure depends on the magnitude, which the rasters do not give. Set MAGNITUDE."
        )


def warn_if_buried(inputs: Inputs, scenario: Scenario) -> None:
    rupture = scenario.rupture
    if (
        inputs["FAULT_OFFSET"]
        and rupture
        and not rupture.is_point
        and not rupture.can_surface.any()
    ):
        why = (
            f"its fault is {WHAT_IS_BLIND}"
            if np.all(rupture.is_blind)
            else f"the top of its rupture is below {BURIED_BELOW_KM:g} km"
        )
        inputs.feedback.warn(f"Scenario {scenario.name} has no fault offset, since {why}.")


def read_ground(inputs: Inputs, lonlat: Floats) -> Ground | None:
    if not depends_on_shaking(inputs) and not inputs.get("PGD_RASTER"):
        return None
    wet, polygon = _susceptibility(
        inputs, "LIQUEFACTION", liquefaction.CLASSES, _liquefaction_class, lonlat
    )
    steep, _ = _susceptibility(inputs, "LANDSLIDE", landslide.CLASSES, _landslide_class, lonlat)
    if inputs["LIQUEFACTION"]:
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
    name: str,
    classes: tuple[str, ...],
    recognize: Callable[[str], int | None],
    lonlat: Floats,
) -> tuple[Ints, Ints]:
    """At each position, the highest class and its polygon (-1 outside)."""
    layer: Layer | None = inputs[name]
    polygon = np.full(len(lonlat), -1)
    if not layer:
        return np.full(len(lonlat), UNKNOWN), polygon
    fallback, outside = (
        classes.index(choice) if choice in classes else UNKNOWN
        for choice in (inputs[f"{name}_CLASS"], inputs[f"{name}_OUTSIDE"])
    )
    instead = f"taken as {inputs[f'{name}_CLASS']}"
    ranks = np.array(layer.choices(inputs[f"{name}_FIELD"], recognize, fallback, instead))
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
        inputs["LIQUEFACTION"],
        inputs["GROUNDWATER_DEPTH_FIELD"],
        inputs["GROUNDWATER_RASTER"],
    )
    if layer and field:
        instead = f"used {'GROUNDWATER_RASTER' if raster else 'GROUNDWATER_DEPTH'}"
        depth_m = np.append(
            layer.numbers(field, None, GROUNDWATER_RANGE_M, instead=instead), np.nan
        )[polygon]
    if raster:
        sampled = raster.sample(lonlat)
        depth_m = np.where(np.isnan(depth_m) & (sampled >= 0), sampled, depth_m)
        if np.isnan(depth_m).any():
            inputs.feedback.warn(
                f"Raster '{raster.name}' has no depth at {share(np.isnan(depth_m))} of the "
                "positions; used GROUNDWATER_DEPTH there."
            )
    return np.where(np.isnan(depth_m), inputs["GROUNDWATER_DEPTH"], depth_m)


def _given_pgd_m(inputs: Inputs, lonlat: Floats) -> Floats:
    raster = inputs.get("PGD_RASTER")
    if not raster:
        return np.full(len(lonlat), np.nan)
    pgd_m = raster.sample(lonlat)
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
