"""Finding vertices that are far from their feature, as the 0, 0 of a position never filled in."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats, sum_by
from .crs import Crs
from .shapes import Shapes
from .wkb import POINT, SHELL

NEAR_M = 50_000.0  # a feature this near to the origin may really reach it
OPEN_SEA_M = 500_000.0  # there is no land this near to longitude 0, latitude 0
STRAY_STEPS, DOUBTFUL_STEPS = 5.0, 1.5  # the way to the origin, in the feature's longest edges
SPIKE_M = 100_000.0
SPIKE_RATIO = 20.0  # of the way to a vertex to the length of its line without it


def at_origin(shapes: Shapes, crs: Crs) -> tuple[Bools, Bools]:
    """The vertices at 0, 0 that cannot belong there, and the features where that is unsure."""
    is_zero = (np.abs(shapes.xy) < 1e-9).all(axis=1)
    if not is_zero.any():
        return is_zero, np.zeros(shapes.count, dtype=bool)
    xy_m, owner = shapes.xy * crs.meters_per_unit, shapes.owner[shapes.vertex_parts()]
    is_real = ~is_zero & np.isfinite(xy_m).all(axis=1)
    has_zero = sum_by(owner[is_zero], None, shapes.count) > 0
    if not is_real.any():
        return np.zeros_like(is_zero), has_zero
    real_m = xy_m[is_real]
    away_m, gap_m = np.hypot(*real_m.T), np.full(shapes.count, np.inf)
    np.minimum.at(gap_m, owner[is_real], away_m)
    gap_m[np.isinf(gap_m)] = away_m.min()

    _, first = shapes.edges()
    first = first[is_real[first] & is_real[first + 1]]
    step_m = np.zeros(shapes.count)
    np.maximum.at(step_m, owner[first], np.hypot(*(xy_m[first + 1] - xy_m[first]).T))
    has_edges = step_m > 0
    step_m[~has_edges] = (
        np.median(step_m[has_edges]) if has_edges.any() else _spacing_m(real_m, away_m.argmin())
    )
    far_m = OPEN_SEA_M if crs.is_geographic else NEAR_M
    is_stray = gap_m > np.maximum(far_m, STRAY_STEPS * step_m)
    is_doubtful = gap_m > np.maximum(NEAR_M, DOUBTFUL_STEPS * step_m * has_edges)
    return is_zero & is_stray[owner], has_zero & is_doubtful & ~is_stray


def _spacing_m(xy_m: Floats, index: int) -> float:
    apart_m = np.hypot(*(xy_m - xy_m[index]).T)
    return float(apart_m[apart_m > 0].min()) if apart_m.any() else 0.0


def spikes(shapes: Shapes, crs: Crs) -> Bools:
    """The features with one vertex far from all their others, as after a slip of a digit."""
    found = np.zeros(shapes.count, dtype=bool)
    if not len(shapes.xy) or max(map(np.ptp, shapes.xy.T)) * crs.meters_per_unit < SPIKE_M / 2:
        return found
    shapes = shapes.keep_parts(shapes.role != POINT)
    xy_m = (shapes.near_longitude(0) if crs.is_geographic else shapes).xy * crs.meters_per_unit
    first, last, is_ring = shapes.starts[:-1], shapes.starts[1:] - 1, shapes.role >= SHELL
    before, after = np.arange(len(xy_m)) - 1, np.arange(len(xy_m)) + 1
    before[first], after[last] = np.where(is_ring, last - 1, first), last
    back_m, on_m = (np.hypot(*(xy_m[other] - xy_m).T) for other in (before, after))
    part = shapes.vertex_parts()
    is_between = (back_m > 0) & (on_m > 0)
    rest_m = sum_by(part, on_m, len(first))[part] - back_m - on_m
    rest_m += is_between * np.hypot(*(xy_m[after] - xy_m[before]).T)
    way_m = np.maximum(back_m, on_m)
    found[shapes.owner[part[(way_m > SPIKE_M) & (rest_m > 1) & (way_m > SPIKE_RATIO * rest_m)]]] = 1
    return found
