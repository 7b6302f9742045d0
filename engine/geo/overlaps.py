"""Finding lines, or polygons, that lie on top of each other. Shapes are in longitude and latitude."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Bools, Floats, Ints, group_rows, positive, ranges, sum_by
from . import earth
from .shapes import Shapes

SAME_LINE_M = 0.1  # above the rounding of coordinates, and below the spacing of pipes in a trench
LEAST_SHARED_M = 5.0  # lines that fork or cross at a small angle share less
NEARLY_ALL = 0.9
SLIVER_SHARE = 0.05  # of the smaller polygon
SMALLEST_CLASS_M = 4.0
EDGES_PER_BATCH = 20_000
CUTS_PER_POLYGON = 16
MANY_POLYGONS = 20_000  # so many are cut often enough by the lines of the others
LEAST_CROSSINGS = 400_000


@dataclass(frozen=True)
class Overlap:
    involved: Bools  # by feature
    surplus: float  # what is counted more than once, in m or m²
    total: float

    def amount(self, unit: float) -> str:
        """The surplus in that unit, to three digits."""
        return f"{float(f'{self.surplus / unit:.3g}'):,.10g}"

    @property
    def percent(self) -> str:
        return self.amount(self.total / 100) if self.surplus else "0"


def of_lines(lines: Shapes) -> Overlap:
    """Lines that run along each other, whatever their direction and wherever they are cut."""
    part, first = lines.edges()
    xyz = earth.cartesian_m(lines.xy)
    length_m = np.linalg.norm(xyz[first + 1] - xyz[first], axis=1)
    part, first, length_m = (values[length_m > 0] for values in (part, first, length_m))
    owner, start, end = lines.owner[part], xyz[first], xyz[first + 1]

    # Exact copies are set aside, since their pairs grow with the square of their number.
    distinct, group = group_rows(*start.T, *end.T)
    copy = np.flatnonzero(distinct[group] != np.arange(len(group)))
    found = [(distinct[group[copy]], copy, np.zeros(len(copy)), length_m[copy])]
    for one, other in _near_pairs((start + end)[distinct] / 2, length_m[distinct]):
        one, other = distinct[one], distinct[other]
        under, over = np.minimum(one, other), np.maximum(one, other)
        low, high = _shared_span(start[over], end[over], start[under], end[under])
        found.append((under[high > low], over[high > low], low[high > low], high[high > low]))
    under, over, low, high = map(np.concatenate, zip(*found))

    _, pair = group_rows(owner[under], owner[over])
    shared_m = np.bincount(pair, high - low)[pair]
    own_m = sum_by(owner, length_m, lines.count)
    shorter_m = np.minimum(own_m[owner[under]], own_m[owner[over]])
    counts = shared_m >= np.clip(NEARLY_ALL * shorter_m, 2 * SAME_LINE_M, LEAST_SHARED_M)
    under, over, low, high = (values[counts] for values in (under, over, low, high))
    surplus_m = (high - low).sum() - _covered(over, low, high)[0].sum()
    involved = np.isin(np.arange(lines.count), owner[np.append(under, over)])
    return Overlap(involved, float(surplus_m), float(length_m.sum()))


def _near_pairs(middle: Floats, length_m: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Pairs of edges that may meet, each once. Edges search as far as their own size class needs."""
    size = np.ceil(np.log2(np.maximum(length_m, SMALLEST_CLASS_M)))
    order = np.argsort(size, kind="stable")
    for level in np.unique(size):
        first, stop = np.searchsorted(size[order], [level, level + 1])
        own = _tree(middle[order[first:stop]])
        reach_m = length_m[order[first:stop]].max() + SAME_LINE_M
        for begin in range(0, stop, EDGES_PER_BATCH):
            others = _tree(middle[order[begin : min(begin + EDGES_PER_BATCH, stop)]])
            near = own.sparse_distance_matrix(others, reach_m, output_type="ndarray")
            one, other = order[near["i"] + first], order[near["j"] + begin]
            # The middles of edges that only meet end to end are farther apart than this.
            may_share = near["v"] < np.hypot((length_m[one] + length_m[other]) / 2, SAME_LINE_M)
            keep = may_share & (near["j"] + begin < near["i"] + first)
            yield one[keep], other[keep]


def _tree(points: Floats) -> cKDTree:
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def _shared_span(start: Floats, end: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """From where to where along each edge the edge from `a` to `b` lies on it; empty if not."""
    length_m = np.linalg.norm(end - start, axis=1)
    along = (end - start) / length_m[:, None]
    a, b = a - start, b - start
    at_a, at_b = (a * along).sum(axis=1), (b * along).sum(axis=1)
    low, high = np.clip(np.sort([at_a, at_b], axis=0), 0, length_m)
    run = np.where(high > low, at_b - at_a, 1.0)
    is_on = high > low
    for at in (low, high):
        aside = a + (b - a) * ((at - at_a) / run)[:, None] - along * at[:, None]
        is_on &= np.linalg.norm(aside, axis=1) <= SAME_LINE_M
    return low, np.where(is_on, high, low)


def _covered(row: Ints, low: Floats, high: Floats) -> tuple[Floats, Ints]:
    """For spans along rows: how much of each is in spans that start before it, and in which."""
    if not len(row):
        return np.empty(0), np.empty(0, dtype=np.int64)
    offset = row * (high.max() - low.min() + 1)
    order = np.argsort(low + offset, kind="stable")
    low, high = (low + offset)[order], (high + offset)[order]
    reach = np.append(-np.inf, np.maximum.accumulate(high)[:-1])
    farthest = np.maximum.accumulate(np.where(high > reach, np.arange(len(row)), 0))
    covered, cover = np.empty(len(row)), np.empty_like(order)
    covered[order] = positive(np.minimum(high, reach) - low)
    cover[order] = order[np.append(0, farthest[:-1])]
    return covered, cover


def of_polygons(polygons: Shapes) -> Overlap:
    """Polygons that share more than a sliver. Areas are estimated along scan lines, because an
    exact overlay of a city's parcels would take longer than the study.
    """
    flat = polygons.transformed(earth.equal_area_m)
    area_m2 = flat.areas()
    involved, surplus_m2 = np.zeros(polygons.count, dtype=bool), 0.0
    one, other, shared_m2 = _scan(flat, area_m2)
    pairs = _beyond_slivers(one, other, shared_m2, area_m2)
    if len(pairs):
        # A scan line that runs along a sliver takes it for a wide strip; one across it does not.
        across = _scan(replace(flat, xy=flat.xy[:, ::-1]), area_m2)
        pairs = np.intersect1d(pairs, _beyond_slivers(*across, area_m2))
        involved[np.concatenate(np.divmod(pairs, polygons.count))] = True
        surplus_m2 = shared_m2[involved[one] & involved[other]].sum()
    return Overlap(involved, float(surplus_m2), float(area_m2.sum()))


def _beyond_slivers(one: Ints, other: Ints, shared_m2: Floats, area_m2: Floats) -> Ints:
    """Those pairs of polygons, each as one number."""
    keys = np.minimum(one, other).astype(np.int64) * len(area_m2) + np.maximum(one, other)
    pairs, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    smaller_m2 = np.minimum(area_m2[one[first]], area_m2[other[first]])
    return pairs[sum_by(pair, shared_m2, len(pairs)) > SLIVER_SHARE * smaller_m2]


def _scan(flat: Shapes, area_m2: Floats) -> tuple[Ints, Ints, Floats]:
    """The strips that are in two polygons: both polygons, and the strip's area."""
    part, first = flat.edges()
    is_rising = flat.xy[first, 1] < flat.xy[first + 1, 1]
    bottom, top = flat.xy[first + ~is_rising], flat.xy[first + is_rising]
    y, height = _scan_lines(flat, bottom[:, 1], top[:, 1])
    edge, row = ranges(np.searchsorted(y, bottom[:, 1]), np.searchsorted(y, top[:, 1]))
    (x0, y0), (x1, y1), owner = bottom[edge].T, top[edge].T, flat.owner[part[edge]]
    x = x0 + (y[row] - y0) * (x1 - x0) / (y1 - y0)
    order = np.lexsort((x, owner.astype(np.int64) * len(y) + row))
    enters, leaves = order[::2], order[1::2]
    row, owner = row[enters], owner[enters]
    covered, cover = _covered(row, x[enters], x[leaves])
    scanned_m2 = sum_by(owner, (x[leaves] - x[enters]) * height[row], flat.count)
    at = np.flatnonzero(covered > 0)
    one, other = owner[at], owner[cover[at]]
    smaller = np.where(area_m2[one] < area_m2[other], one, other)
    return one, other, covered[at] * height[row[at]] * area_m2[smaller] / scanned_m2[smaller]


def _scan_lines(flat: Shapes, bottom: Floats, top: Floats) -> tuple[Floats, Floats]:
    """Their heights above the equator and their spacing: dense where polygons are small."""
    low, high = (corner[flat.present, 1] for corner in flat.bounds())
    each = CUTS_PER_POLYGON if len(low) < MANY_POLYGONS else 2
    cuts = np.linspace(low, high, each + 1).ravel()
    levels = np.unique(np.append(cuts, bottom))
    crossings = (np.searchsorted(levels, top) - np.searchsorted(levels, bottom)).sum()
    step = 1 + int(crossings // max(LEAST_CROSSINGS, CUTS_PER_POLYGON * flat.count))
    levels = np.append(levels[:-1:step], levels[-1:])
    return (levels[:-1] + levels[1:]) / 2, np.diff(levels)
