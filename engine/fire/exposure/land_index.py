"""Land as runs along closely spaced rows, so that any chord of an ellipse is two look-ups.

The rows follow the map's x. A key is `row * width + x`, which puts all rows on one number line. Each
polygon edge that crosses a row adds a key, and a run is the stretch from one key to the next: the
land does not change along it. `parcel`, `has_home` and each period's `people_per_m2` have an entry
per run. A span is where one row is inside one polygon, and may cover several runs.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Bools, Floats, Ints, ranges, sum_by
from ...base.feedback import Progress, no_progress
from ...geo.earth import Mercator
from ...geo.shapes import Shapes
from ...geo.spatial import RowFinder
from .chords import Ellipses
from .edges import EdgeIndex
from .land import Land

FINEST_ROW_M = 0.5
MAX_CROSSINGS = 3_000_000  # rows are spaced to stay below this
SLIVER_SHARE = 1e-4  # of a parcel; less than this under others is a flaw of drawing


class LandIndex:
    def __init__(
        self,
        land: Land,
        plane: Mercator,
        sites_xy: Floats,
        reach_m: float,
        progress: Progress = no_progress,
    ) -> None:
        """Covers what lies within `reach_m` of the sites, both in map meters."""
        self.no_parcel = land.parcels.count
        sites = cKDTree(sites_xy, balanced_tree=False, compact_nodes=False)
        self._parcels = _near(land.parcels.on_map(plane), sites, reach_m)
        shared = land.homes is land.parcels
        homes = self._parcels if shared else _near(land.homes.on_map(plane), sites, reach_m)
        self.reaches_parcels, self.reaches_homes = len(self._parcels.xy) > 0, len(homes.xy) > 0
        self._west, self._south = sites_xy.min(axis=0) - reach_m - 1
        self._width, self._height = np.ptp(sites_xy, axis=0) + 2 * reach_m + 2
        rise_m = self._rise_m(self._parcels) + (0 if shared else self._rise_m(homes))
        self._row_m = max(FINEST_ROW_M, rise_m / MAX_CROSSINGS)

        progress(0.2)
        parcel, parcel_ends, parcel_keys = self._spans(self._parcels)
        progress(0.4)
        home, home_ends, home_keys = (parcel, parcel_ends, []) if shared else self._spans(homes)
        progress(0.6)
        self._keys, position = _merged(
            np.concatenate([[-np.inf], parcel_keys, home_keys, [np.inf]])
        )
        of_parcels = position[1:].take(parcel_ends)
        self._finder = RowFinder(self._keys, self._width, int(self._height / self._row_m) + 2)
        progress(0.8)
        span, run = ranges(of_parcels[::2], of_parcels[1::2])
        largest_first = np.argsort(-land.parcel_rank[parcel[span]], kind="stable")
        self.parcel = np.full(len(self._keys), self.no_parcel, dtype=np.int32)
        self.parcel[run[largest_first]] = parcel[span[largest_first]]
        run_m = np.diff(self._keys)
        claimed_m, covered_m = run_m[run].sum(), run_m[self.parcel[:-1] != self.no_parcel].sum()
        self.overlap_share = 1 - covered_m / claimed_m if claimed_m else 0.0
        self.is_covered, self._is_stacked = self._stacking(parcel[span], run, run_m[run])
        self._has_stacks = bool(self._is_stacked.any())
        progress(0.9)
        if not shared:
            of_homes = position[1 + len(parcel_keys) :].take(home_ends)
            span, run = ranges(of_homes[::2], of_homes[1::2])
        count = len(self._keys)
        self.people_per_m2 = [
            np.bincount(run, density[home[span]], count).astype(np.float32)
            for density in land.people_per_m2
        ]
        self.has_home = np.bincount(run, minlength=count) > 0

    def pieces(self, y: Floats, west: Floats, east: Floats) -> tuple[Ints, Ints, Floats]:
        """Cuts chords where the land changes: each piece's chord, run and length."""
        row = self._row(y)
        row_key = row * self._width - self._west
        start, end = row_key + west, row_key + east
        first = self._finder.last_before(row, start)
        first_end = self._keys[1:].take(first)
        # Most chords lie in one run.
        longer = np.flatnonzero(first_end < end)
        last = self._finder.last_before(row[longer], end[longer])
        chord, run = ranges(first[longer] + 1, last + 1)
        chord = longer[chord]
        length = np.minimum(end[chord], self._keys[run + 1]) - self._keys[run]
        return (
            np.concatenate([np.arange(len(y)), chord]),
            np.concatenate([first, run]),
            np.concatenate([np.minimum(end, first_end) - start, length]),
        )

    def may_reach_parcels(self, ellipses: Ellipses) -> Bools:
        (west, south), (east, north) = self._parcels_box
        x, y, reach, across = ellipses.x, ellipses.y, ellipses.reach, ellipses.across
        return (
            (across > 0)
            & (x + reach > west)
            & (x - reach < east)
            & (y + across > south)
            & (y - across < north)
        )

    def parcels_reached(self, shapes: Ellipses) -> tuple[Ints, Ints]:
        """(ellipse, parcel) pairs, with repeats. Edges are tested, since chords can miss a corner."""
        ellipses, parcels = [np.arange(len(shapes.x))], [self._parcel_at(shapes.x, shapes.y)]
        edges = self._edges
        for ellipse, edge, back, _ in edges.hits(shapes):
            owner = edges.owner.take(edge)
            if not self._has_stacks:
                ellipses.append(ellipse)
                parcels.append(owner)
                continue
            ellipses.append(ellipse[~self.is_covered[owner]])
            parcels.append(owner[~self.is_covered[owner]])
            # What shows of a covered parcel is bounded by its own edges and by those upon it.
            ellipse, edge, back = (v[self._is_stacked[owner]] for v in (ellipse, edge, back))
            dx, dy = edges.half_x[edge], edges.half_y[edge]
            x, y = edges.mid_x[edge] - back * dx, edges.mid_y[edge] - back * dy
            aside = self._row_m / (np.hypot(dx, dy) + 1e-9)
            for step in (aside, -aside):
                parcel = self._parcel_at(x - step * dy, y + step * dx)
                ellipses.append(ellipse[self.is_covered[parcel]])
                parcels.append(parcel[self.is_covered[parcel]])
        return np.concatenate(ellipses), np.concatenate(parcels)

    def _parcel_at(self, x: Floats, y: Floats) -> Ints:
        return self.parcel[self.run_at(x, y)]

    def run_at(self, x: Floats, y: Floats) -> Ints:
        row = self._row(np.clip(y, self._south, self._south + self._height))
        keys = row * self._width + np.clip(x - self._west, 0, self._width)
        return self._finder.last_before(row, keys)

    def _stacking(self, parcel: Ints, run: Ints, run_m: Floats) -> tuple[Bools, Bools]:
        """From all claims on runs: the parcels under others, and those with the ones upon them."""
        count, top = self.no_parcel + 1, self.parcel[run]
        is_under = top != parcel
        under_m = sum_by(parcel[is_under], run_m[is_under], count)
        is_covered = under_m > SLIVER_SHARE * sum_by(parcel, run_m, count)
        is_stacked = is_covered.copy()
        is_stacked[top[is_under & is_covered[parcel]]] = True
        return is_covered, is_stacked

    @cached_property
    def _parcels_box(self) -> tuple[Floats, Floats]:
        return self._parcels.xy.min(axis=0), self._parcels.xy.max(axis=0)

    @cached_property
    def _edges(self) -> EdgeIndex:
        return EdgeIndex(self._parcels)

    def _row(self, y: Floats) -> Ints:
        return ((y - self._south) / self._row_m).astype(np.intp)

    def _rise_m(self, polygons: Shapes) -> float:
        _, first = polygons.edges()
        y = np.clip(polygons.xy[:, 1] - self._south, 0, self._height)
        return float(np.abs(y[first + 1] - y[first]).sum())

    def _spans(self, polygons: Shapes) -> tuple[Ints, Ints, Floats]:
        """Where rows run inside polygons: each span's polygon, positions as start, end, start…,
        and the sorted keys at those positions.
        """
        part, first = polygons.edges()
        x, y = (polygons.xy - (self._west, self._south)).T
        # Edges are taken upward, so that neighbors get the very same crossing.
        rising = y[first] < y[first + 1]
        low, high = first + ~rising, first + rising
        rows = np.ceil(np.clip(y, 0, self._height) / self._row_m - 0.5).astype(np.int64)
        edge, row = ranges(rows[low], rows[high])
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (x[high] - x[low]) / (y[high] - y[low])
        crossing = x[low][edge] + ((row + 0.5) * self._row_m - y[low][edge]) * slope[edge]
        keys = row * self._width + np.clip(crossing, 0, self._width)
        order = np.argsort(keys, kind="stable")
        # numpy sorts small integers fastest.
        polygon = polygons.owner[part].astype(np.min_scalar_type(polygons.count))[edge[order]]
        ends = np.argsort(polygon, kind="stable")
        return polygon[ends[::2]].astype(np.int32), ends, keys[order]


def _merged(keys: Floats) -> tuple[Floats, Ints]:
    """As `np.unique` with its inverse, and faster where the keys are a few sorted runs."""
    order = np.argsort(keys, kind="stable")
    keys, position = keys[order], np.empty(len(keys), dtype=np.int64)
    is_new = np.append(True, keys[1:] != keys[:-1])
    position[order] = np.cumsum(is_new) - 1
    return keys[is_new], position


def _near(polygons: Shapes, sites: cKDTree, reach_m: float) -> Shapes:
    low, high = (corner[polygons.present] for corner in polygons.bounds())
    near = np.zeros(polygons.count, dtype=bool)
    if len(low):
        distance, _ = sites.query((low + high) / 2)
        near[polygons.present] = distance <= np.hypot(*(high - low).T) / 2 + reach_m
    return polygons.keep_parts(near[polygons.owner])
