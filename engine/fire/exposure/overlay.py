"""The land and people inside polygons of any shape, by exact overlay.

The simulation's `exposure` estimates the same for ellipses, hundreds of times faster.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from shapely.ops import unary_union

from ...base.arrays import Floats, Ints
from ...base.feedback import Progress, no_progress
from ...geo import earth
from ...geo.shapes import Shapes
from ...geo.spatial import points_in_polygons
from .land import Land


class _Polygons:
    """On an equal-area map, made into shapely geometries as they are needed."""

    def __init__(self, shapes: Shapes, lon: float) -> None:
        self._shapes = shapes.near_longitude(lon).transformed(earth.equal_area_m)
        low, high = self._shapes.bounds()
        self._order = np.argsort(low[:, 1])[: self._shapes.present.sum()]  # from the south
        self._low, self._high = (np.ascontiguousarray(own[self._order].T) for own in (low, high))
        self._northmost = np.maximum.accumulate(self._high[1])
        self._made: dict[int, Any] = {}

    def __getitem__(self, index: int) -> Any:
        if index not in self._made:
            polygon = self._shapes.geometry(index)
            # Projecting can pinch a valid polygon by a rounding error.
            self._made[index] = polygon if polygon.is_valid else polygon.buffer(1e-6)
        return self._made[index]

    def near(self, geometry: Any) -> Ints:
        if geometry.is_empty:
            return np.empty(0, dtype=int)
        west, south, east, north = geometry.bounds
        own = slice(np.searchsorted(self._northmost, south), np.searchsorted(self._low[1], north))
        low_x, (high_x, high_y) = self._low[0, own], self._high[:, own]
        return np.sort(self._order[own][(low_x < east) & (high_x > west) & (high_y > south)])


class Overlay:
    def __init__(self, land: Land, zones: Shapes) -> None:
        self._land = land
        lon = earth.center(zones.xy)[0]
        self._zones, self._parcels, self._homes = (
            _Polygons(shapes, lon) for shapes in (zones, land.parcels, land.home_polygons)
        )
        points = Shapes.points(land.points[0]).near_longitude(lon).transformed(earth.equal_area_m)
        order = np.argsort(points.xy[:, 0])
        self._point_xy, self._point_people = points.xy[order], land.points[1][:, order]
        self._point_x = np.ascontiguousarray(self._point_xy[:, 0])
        self._visible: dict[int, Any] = {}

    def expose(
        self, zones: Sequence[int], progress: Progress = no_progress
    ) -> tuple[Floats, Floats, float]:
        """In the union of those zones: m² and people per class, and the m² in no home polygon."""
        area_m2, people = np.zeros((2, len(self._land.classes)))
        unpeopled_m2 = 0.0
        union = unary_union([self._zones[index] for index in zones])
        parts = list(getattr(union, "geoms", [union]))
        for done, part in enumerate(parts):
            for parcel in self._parcels.near(part):
                progress(done / len(parts))
                piece = part.intersection(self._visible_part(parcel))
                area_m2[self._land.class_of[parcel]] += piece.area
                people[self._land.class_of[parcel]] += self._people_in(piece)[0]
            progress(done / len(parts))
            people_in_part, peopled_m2 = self._people_in(part)
            area_m2[-1] += part.area
            people[-1] += people_in_part
            unpeopled_m2 += max(part.area - peopled_m2, 0)
        for sums in (area_m2, people):
            rest = sums[-1] - sums[:-1].sum()
            sums[-1] = rest if rest > 1e-7 * sums[-1] else 0
        return area_m2, people, unpeopled_m2

    def _visible_part(self, parcel: int) -> Any:
        if parcel not in self._visible:
            polygon, rank = self._parcels[parcel], self._land.parcel_rank
            above = [
                self._parcels[i] for i in self._parcels.near(polygon) if rank[i] < rank[parcel]
            ]
            self._visible[parcel] = polygon.difference(unary_union(above)) if above else polygon
        return self._visible[parcel]

    def _people_in(self, piece: Any) -> tuple[float, float]:
        if not self._land.has_people or not piece.area:
            return 0.0, 0.0
        if piece.geom_type == "GeometryCollection":
            piece = unary_union([member for member in piece.geoms if member.area])
        homes = self._homes.near(piece)
        areas_m2 = np.array([piece.intersection(self._homes[home]).area for home in homes])
        people = areas_m2 @ self._land.people_per_m2[0, homes] + self._people_at_points(piece)
        return float(people), float(areas_m2.sum())

    def _people_at_points(self, piece: Any) -> float:
        if not len(self._point_x):
            return 0.0
        west, south, east, north = piece.bounds
        near = np.arange(*np.searchsorted(self._point_x, (west, east)))
        near = near[(self._point_xy[near, 1] >= south) & (self._point_xy[near, 1] <= north)]
        inside, _ = points_in_polygons(self._point_xy[near], Shapes.from_wkb([piece.wkb]))
        return float(self._point_people[0, near[inside]].sum())
