"""The areas between the contours of a grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt
from shapely.geometry import MultiPolygon, Polygon, box

from ..base.arrays import Floats
from .isolines import isolines

NUDGE = 1e-7  # a contour right through a node would not close


def bands(values: Floats, levels: Sequence[float]) -> list[Any]:
    """Multipolygons of (column, row), where the first node is (0, 0). They leave out NaN.

    The first is below the first level, and each of the others starts at its level.
    """
    unknown = np.isnan(values)
    if unknown.all():
        return [MultiPolygon() for _ in range(len(levels) + 1)]
    known = box(0, 0, values.shape[1] - 1, values.shape[0] - 1)
    if unknown.any():
        known = known.intersection(_above(1.0 - unknown, 0.5))
        # Filled from nearby, since any constant would line the gaps with false bands.
        nearest = distance_transform_edt(unknown, return_distances=False, return_indices=True)
        values = values[tuple(nearest)]
    found, rest = [], _areas(known)
    for level in levels:
        above = _above(values, level - NUDGE)
        found.append(_areas(rest.difference(above)))
        rest = _areas(rest.intersection(above))
    return [*found, rest]


def _above(values: Floats, level: float) -> Any:
    rings = isolines(np.pad(values, 1, constant_values=level - 1), level)
    areas = [Polygon(ring - 1.5) for ring in rings] or [Polygon()]
    while len(areas) > 1:  # a ring within a ring is a hole; pairing keeps many rings quick
        paired = [one.symmetric_difference(other) for one, other in zip(areas[::2], areas[1::2])]
        areas = paired + areas[2 * len(paired) :]
    return areas[0]


def _areas(shape: Any) -> Any:
    return MultiPolygon([part for part in getattr(shape, "geoms", [shape]) if part.area > 0])
