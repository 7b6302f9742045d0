"""Heights along pipes, from their Z or from fields for their ends."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.ops import linemerge

from ....base.arrays import Bools, Floats, Ints, sum_by
from ....base.feedback import Weight
from ....geo import earth
from ....geo.layer import Layer
from ....geo.shapes import Shapes

HEIGHT_RANGE_M = (-500, 6000)
# A height of exactly 0 was never filled in if the next known one is a cliff away, or if all others
# lie on a high plain.
CLIFF_M, CLIFF_SLOPE = 10.0, 0.25
HIGH_PLAIN_M = 200.0
DOUBTFUL_M = 50.0
PARTS_TOUCH_M = 1.0


def from_z(layer: Layer, drawn: Shapes, part: Ints, share: Floats) -> Floats:
    """At that share of the length of each of those parts."""
    along_m = _along_m(drawn)
    z, own = drawn.xy[:, 2].copy(), drawn.vertex_parts()
    owner = drawn.owner[own]
    is_blank = ~((z >= HEIGHT_RANGE_M[0]) & (z <= HEIGHT_RANGE_M[1]))
    if is_blank.all():
        return np.full(len(part), np.nan)
    z[is_blank] = np.nan
    layer.warn(
        sum_by(owner[is_blank], None, len(layer)) > 0,
        "a vertex has no usable Z, and took its elevation from its neighbors.",
        Weight.MINOR,
    )
    is_blank |= _false_zeros(layer, drawn.xy[:, :2], z, owner)
    if is_blank.any():
        known, blank = np.flatnonzero(~is_blank), np.flatnonzero(is_blank)
        after = np.searchsorted(known, blank)
        sides = known[np.clip([after - 1, after], 0, len(known) - 1)]
        is_between = (own[sides] == own[blank]).all(axis=0) & (sides[0] != sides[1])
        between = np.interp(along_m[blank], along_m[known], z[known])
        nearest, _ = _nearest(drawn.xy[:, :2], z, ~is_blank, is_blank)
        z[blank] = np.where(is_between, between, nearest)
    first, last = along_m[drawn.starts[part]], along_m[drawn.starts[part + 1] - 1]
    return np.interp(first + np.clip(share, 0, 1) * (last - first), along_m, z)


def from_ends(layer: Layer, drawn: Shapes, ends_m: Floats, part: Ints, share: Floats) -> Floats:
    """The same from (2, pipes) heights, between which each pipe climbs evenly over all its parts."""
    spans = _spans(layer, drawn)
    pipes = np.flatnonzero(drawn.present)
    tips = np.column_stack([drawn.starts[:-1], drawn.starts[1:] - 1]).ravel()
    in_order = tips[np.lexsort((spans.ravel(), np.repeat(drawn.owner, 2)))]
    ends = in_order[np.append(2 * drawn.first_part[pipes], 2 * drawn.first_part[pipes + 1] - 1)]
    lonlat, z = drawn.xy[ends, :2], ends_m[:, pipes].ravel()
    is_false = _false_zeros(layer, lonlat, z, np.tile(pipes, 2))
    if is_false.any():
        z[is_false], _ = _nearest(lonlat, z, np.isfinite(z) & ~is_false, is_false)
    start, end = z.reshape(2, -1)[:, np.searchsorted(pipes, drawn.owner[part])]
    return start + (spans[part, 0] + share * (spans[part, 1] - spans[part, 0])) * (end - start)


def _along_m(drawn: Shapes) -> Floats:
    return np.append(0, np.cumsum(earth.distance_m(drawn.xy[:-1], drawn.xy[1:]) + 1e-6))


def _spans(layer: Layer, drawn: Shapes) -> Floats:
    """Where each part starts and ends, as shares of the way along its pipe."""
    first, last, owner = drawn.starts[:-1], drawn.starts[1:] - 1, drawn.owner
    along_m = _along_m(drawn)
    length_m = along_m[last] - along_m[first]
    start_m = np.cumsum(length_m) - length_m
    start_m -= start_m[drawn.first_part[owner]]
    spans = np.c_[start_m, start_m + length_m] / sum_by(owner, length_m, drawn.count)[owner, None]
    gap_m = earth.distance_m(drawn.xy[last[:-1]], drawn.xy[first[1:]])
    is_broken = np.zeros(len(layer), dtype=bool)
    for pipe in np.unique(owner[1:][(np.diff(owner) == 0) & (gap_m > PARTS_TOUCH_M)]):
        own = slice(*drawn.first_part[pipe : pipe + 2])
        plane = earth.Mercator.around(drawn.xy[first[own], :2])
        parts = [plane.points_to_map(xyz[:, :2]).round(2) for xyz in drawn.parts_of(pipe)]
        whole = linemerge([xy.tolist() for xy in parts])
        if whole.geom_type != "LineString" or whole.is_closed:
            is_broken[pipe] = True
            continue
        at = np.array([[whole.project(Point(xy[i])) for i in (0, -1)] for xy in parts])
        at /= whole.length
        # The pipe runs the way that most of it is drawn; in a tie, the way of its first part.
        rise = at[:, 1] - at[:, 0]
        spans[own] = at if rise.sum() + 1e-3 * rise[0] > 0 else 1 - at
    layer.warn(
        is_broken,
        "its parts do not make one line, so its elevation runs over them in their stored order. "
        "If that is wrong, split it and give each part its own elevations.",
    )
    return spans


def _false_zeros(layer: Layer, lonlat: Floats, z: Floats, owner: Ints) -> Bools:
    is_zero, is_known = z == 0, np.isfinite(z) & (z != 0)
    if not is_zero.any() or not is_known.any():
        return np.zeros(len(z), dtype=bool)
    near_m, away_m = _nearest(lonlat, z, is_known, is_zero)
    known = z[is_known]
    is_plain = len(known) > 1 and known.min() > max(HIGH_PLAIN_M, np.ptp(known))
    is_cliff = np.abs(near_m) > CLIFF_M + CLIFF_SLOPE * away_m
    is_false, is_doubtful = (
        sum_by(owner[is_zero][chosen], None, len(layer)) > 0
        for chosen in (is_cliff | is_plain, np.abs(near_m) > DOUBTFUL_M)
    )
    layer.warn(
        is_false,
        "an elevation of 0 lies far from those around it. It was taken as not filled in, and "
        "replaced from its neighbors.",
    )
    layer.warn(
        is_doubtful & ~is_false,
        f"an elevation of 0 is over {DOUBTFUL_M:g} m from the next, and was taken as sea level. "
        "If it stands for unknown, fill it in or give ELEVATION_RASTER.",
    )
    return is_zero & is_false[owner]


def _nearest(lonlat: Floats, z: Floats, known: Bools, asked: Bools) -> tuple[Floats, Floats]:
    """The nearest known height to each of those asked for, and how far away it is."""
    xyz = earth.cartesian_m(lonlat)
    away_m, nearest = cKDTree(xyz[known], balanced_tree=False).query(xyz[asked])
    return z[known][nearest], away_m
