"""Building footprints, measured on a map, and which of them a point or a fire touches."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Floats, Ints, group_rows
from ...base.feedback import Progress
from ...geo.earth import Mercator
from ...geo.gaps import gaps_within
from ...geo.shapes import Shapes
from ...geo.spatial import PointIndex, points_in_polygons
from ..exposure.chords import Ellipses
from ..exposure.edges import EdgeIndex
from .graph import SpreadGraph, SpreadModel

BAND_M = 100.0


@dataclass(frozen=True)
class Buildings:
    footprints: Shapes  # longitude and latitude
    floors: Floats
    combustible: Bools
    drawn_m: Shapes | None = None  # as drawn, if that is true to scale: whole gaps then stay whole

    def __len__(self) -> int:
        return self.footprints.count

    @cached_property
    def plane(self) -> Mercator:
        return Mercator.around(self.footprints.xy)

    @cached_property
    def on_map(self) -> Shapes:
        return self.footprints.on_map(self.plane)

    @cached_property
    def center_m(self) -> Floats:
        """On the map; its origin for a feature without a footprint."""
        return np.nan_to_num(self.on_map.centroids())

    @cached_property
    def lonlat(self) -> Floats:
        return self.plane.to_lonlat(self.center_m)

    @cached_property
    def area_m2(self) -> Floats:
        return self.on_map.areas() * self._to_ground**2

    @cached_property
    def floor_m2(self) -> Floats:
        return self.area_m2 * self.floors

    @cached_property
    def _to_ground(self) -> Floats:
        return 1 / self.plane.scale(self.lonlat[:, 1])

    def graph(self, model: SpreadModel, strongest_ms: float, progress: Progress) -> SpreadGraph:
        """With the links that winds up to that speed can cross."""
        limit_m = float(model.widest_gap_m(np.array(strongest_ms)))
        scale = np.ones(len(self)) if self.drawn_m else self._to_ground
        a, b, gap = gaps_within(self.drawn_m or self.on_map, limit_m / scale.min(), progress)
        burns = self.combustible & self.footprints.present
        gaps = a, b, gap * scale[a]
        return SpreadGraph(model, self.center_m, self.area_m2, burns, gaps, self._to_ground)

    def nearest(self, lonlat: Floats, within_m: float) -> Ints:
        """The building at each position, else the nearest within reach, else -1."""
        xy, reach = self.plane.points_to_map(lonlat), within_m * self.plane.scale(lonlat[:, 1])
        one, none = np.ones(len(xy)), np.zeros(len(xy))
        circles = Ellipses.turned(xy[:, 0], xy[:, 1], reach, reach, one, none)
        point, building, distance = self._near(circles)
        best = np.lexsort((self.area_m2[building], distance))[::-1]
        found = np.full(len(xy), -1)
        found[point[best]] = building[best]
        return found

    def touched(self, ellipses: Ellipses) -> tuple[Ints, Ints]:
        """Each (ellipse, building) pair that shares any ground, once."""
        ellipse, building, _ = self._near(ellipses)
        first, _ = group_rows(ellipse, building)
        return ellipse[first], building[first]

    def _near(self, ellipses: Ellipses) -> tuple[Ints, Ints, Floats]:
        """Also how far out the building begins, from 0 at the center to 1 at the rim."""
        edges = self._edges
        inside = self._under(ellipses.x, ellipses.y)
        parts = [(*inside, np.zeros(len(inside[0])))]
        parts += [(hit.ellipse, edges.owner[hit.edge], hit.reach) for hit in edges.hits(ellipses)]
        ellipse, building, reach = map(np.concatenate, zip(*parts))
        return ellipse, building, reach

    def _under(self, x: Floats, y: Floats) -> tuple[Ints, Ints]:
        """Few buildings can hold the points, and only those are tested."""
        index, (low, high), pad = self._boxes
        is_candidate = np.zeros(len(self), dtype=bool)
        for point, building in index.candidates(x - pad, x + pad, y - pad, y + pad):
            xy = np.column_stack([x[point], y[point]])
            is_candidate[building[((xy >= low[building]) & (xy <= high[building])).all(axis=1)]] = (
                True
            )
        if not is_candidate.any():
            return np.empty(0, dtype=int), np.empty(0, dtype=int)
        candidates = np.flatnonzero(is_candidate)
        point, which = points_in_polygons(np.column_stack([x, y]), self.on_map.take(candidates))
        return point, candidates[which]

    @cached_property
    def _boxes(self) -> tuple[PointIndex, tuple[Floats, Floats], float]:
        low, high = self.on_map.bounds()
        x, y = np.nan_to_num((low + high) / 2).T
        return PointIndex(x, y, BAND_M), (low, high), float(np.nanmax(high - low)) / 2

    @cached_property
    def _edges(self) -> EdgeIndex:
        return EdgeIndex(self.on_map)
