"""The geometries of a layer as flat arrays.

Flat arrays make whole layers as fast with shapely 1.8 as with shapely 2. WKB is the way in and out.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely.wkb

from ..base.arrays import Bools, Floats, Ints, expand, ranges, sum_by
from . import earth
from .wkb import HOLE, LINE, POINT, SHELL, read_parts

_DIMENSION_OF_ROLE = np.array([0, 1, 2, 2])


@dataclass(frozen=True)
class Shapes:
    """Part `i` (a point, a line or a ring) has the vertices `xy[starts[i]:starts[i + 1]]`."""

    xy: Floats
    starts: Ints
    owner: Ints  # each part's feature, ascending
    role: Ints  # each part's POINT, LINE, SHELL or HOLE
    count: int  # features, those without geometry included

    @classmethod
    def from_parts(cls, parts: Sequence[Floats], owner: Any, role: Any, count: int) -> Shapes:
        xy = np.concatenate(parts).astype(float) if len(parts) else np.empty((0, 2))
        starts = np.cumsum([0, *(len(part) for part in parts)])
        roles = np.broadcast_to(np.asarray(role, dtype=int), (len(parts),))
        return cls(xy, starts, np.asarray(owner, dtype=int), roles, count)

    @classmethod
    def uniform(cls, xy: Floats, role: int) -> Shapes:
        """One part per feature from a (features, vertices, 2) array; none where it has a NaN."""
        known = np.flatnonzero(np.isfinite(xy).all(axis=(1, 2)))
        starts = np.arange(len(known) + 1) * xy.shape[1]
        return cls(xy[known].reshape(-1, 2), starts, known, np.full(len(known), role), len(xy))

    @classmethod
    def points(cls, xy: Floats) -> Shapes:
        return cls.uniform(np.reshape(xy, (-1, 1, 2)), POINT)

    @classmethod
    def from_wkb(cls, blobs: Iterable[bytes | None], with_z: bool = False) -> Shapes:
        """Reads linear geometries of any type. `with_z` adds a third column, NaN without Z."""
        roles, packed, heights, ends = read_parts(blobs)
        xy = np.frombuffer(b"".join(packed), "<f8").reshape(-1, 2)
        starts = np.cumsum([0, *map(len, packed)]) // 16
        xy = np.column_stack([xy, np.full(len(xy), np.nan)]) if with_z else xy.copy()
        for part, z in heights.items() if with_z else ():
            xy[starts[part] : starts[part + 1], 2] = z
        owner = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
        return cls(xy, starts, owner, np.array(roles, dtype=int), len(ends) - 1)

    @classmethod
    def concatenate(cls, many: Sequence[Shapes]) -> Shapes:
        first_features = np.cumsum([0, *(shapes.count for shapes in many)])
        return cls(
            np.concatenate([shapes.xy for shapes in many]),
            np.cumsum(np.concatenate([[0], *(np.diff(shapes.starts) for shapes in many)])),
            np.concatenate([shapes.owner + first for shapes, first in zip(many, first_features)]),
            np.concatenate([shapes.role for shapes in many]),
            int(first_features[-1]),
        )

    @cached_property
    def first_part(self) -> Ints:
        """Feature `f` has the parts `first_part[f]:first_part[f + 1]`."""
        return np.searchsorted(self.owner, np.arange(self.count + 1))

    @property
    def present(self) -> Bools:
        return np.diff(self.first_part) > 0

    @property
    def dimension(self) -> Ints:
        """Of each part."""
        return _DIMENSION_OF_ROLE[self.role]

    def part(self, index: int) -> Floats:
        return self.xy[self.starts[index] : self.starts[index + 1]]

    def parts_of(self, feature: int) -> Iterator[Floats]:
        return map(self.part, range(self.first_part[feature], self.first_part[feature + 1]))

    def feature(self, feature: int) -> Shapes:
        roles = self.role[self.first_part[feature] : self.first_part[feature + 1]]
        return Shapes.from_parts(list(self.parts_of(feature)), 0 * roles, roles, 1)

    def vertex_parts(self) -> Ints:
        return np.repeat(np.arange(len(self.owner)), np.diff(self.starts))

    def edges(self) -> tuple[Ints, Ints]:
        """Each edge's part, and its first vertex; the second vertex is the next."""
        return ranges(self.starts[:-1], self.starts[1:] - 1)

    def transformed(self, transform: Callable[[Floats], Floats]) -> Shapes:
        return replace(self, xy=transform(self.xy)) if len(self.xy) else self

    def keep_parts(self, keep: Bools) -> Shapes:
        sizes = np.diff(self.starts)
        starts = np.concatenate([[0], np.cumsum(sizes[keep])])
        xy = self.xy[np.repeat(keep, sizes)]
        return Shapes(xy, starts, self.owner[keep], self.role[keep], self.count)

    def take(self, features: Ints) -> Shapes:
        owner, part = ranges(self.first_part[features], self.first_part[features + 1])
        _, vertex = ranges(self.starts[part], self.starts[part + 1])
        starts = np.append(0, np.cumsum(self.starts[part + 1] - self.starts[part]))
        return Shapes(self.xy[vertex], starts, owner, self.role[part], len(features))

    def divided(self, max_length: float, lengths: Floats | None = None) -> Shapes:
        """Cuts edges evenly to at most `max_length`, by the map's or the given edge lengths."""
        _, first = self.edges()
        delta = np.zeros_like(self.xy)
        delta[first] = self.xy[first + 1] - self.xy[first]
        if lengths is None:
            lengths = np.hypot(*delta[first].T)
        pieces = np.ones(len(self.xy), dtype=int)
        pieces[first] = np.maximum(np.ceil(lengths / max_length), 1)
        vertex, rank = expand(pieces)
        xy = self.xy[vertex] + delta[vertex] * (rank / pieces[vertex])[:, None]
        return replace(self, xy=xy, starts=np.concatenate([[0], np.cumsum(pieces)])[self.starts])

    def bounds(self) -> tuple[Floats, Floats]:
        """The low and high corners of each feature; NaN without geometry."""
        low, high = np.full((2, self.count, 2), np.nan)
        present = self.present
        if present.any():
            first_vertex = self.starts[self.first_part[:-1][present]]
            low[present] = np.minimum.reduceat(self.xy, first_vertex)
            high[present] = np.maximum.reduceat(self.xy, first_vertex)
        return low, high

    def areas(self) -> Floats:
        """Of each feature, in the square of the coordinates' unit."""
        return sum_by(self.owner, self._rings()[0], self.count)

    def centroids(self) -> Floats:
        """Of polygons; NaN for a feature without area."""
        area, center = self._rings(with_centers=True)
        moments = [sum_by(self.owner, area * axis, self.count) for axis in center.T]
        total = sum_by(self.owner, area, self.count)
        return np.column_stack(moments) / np.where(total > 0, total, np.nan)[:, None]

    def _rings(self, with_centers: bool = False) -> tuple[Floats, Floats]:
        """Each part's area, negative for a hole, and its center or else its first vertex."""
        part, first = self.edges()
        count, origin = len(self.owner), self.xy[self.starts[:-1]]
        a, b = self.xy[first] - origin[part], self.xy[first + 1] - origin[part]
        cross = a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
        doubled = sum_by(part, cross, count)
        if with_centers:
            moments = np.column_stack([sum_by(part, cross * axis, count) for axis in (a + b).T])
            origin = origin + moments / np.where(doubled == 0, np.inf, 3 * doubled)[:, None]
        return np.array([0, 0, 1, -1])[self.role] * np.abs(doubled) / 2, origin

    def wkb(self, feature: int) -> bytes | None:
        """A point or a multipart geometry."""
        first_part, starts, all_roles, packed = self._as_lists
        parts = range(first_part[feature], first_part[feature + 1])
        roles = all_roles[parts.start : parts.stop]
        members: list[bytes] = []
        for position, (index, role) in enumerate(zip(parts, roles)):
            size = starts[index + 1] - starts[index]
            if role == POINT:
                members.append(struct.pack("<BI", 1, 1))
            elif role == LINE:
                members.append(struct.pack("<BII", 1, 2, size))
            elif role == SHELL:
                following = [*roles[position + 1 :], SHELL]
                rings = 1 + next(i for i, later in enumerate(following) if later != HOLE)
                members.append(struct.pack("<BIII", 1, 3, rings, size))
            else:
                members[-1] += struct.pack("<I", size)
            members[-1] += packed[16 * starts[index] : 16 * starts[index + 1]]
        if roles in ([], [POINT]):
            return members[0] if members else None
        return struct.pack("<BII", 1, 4 + min(roles[0], SHELL), len(members)) + b"".join(members)

    @cached_property
    def _as_lists(self) -> tuple[list[int], list[int], list[int], bytes]:
        """Plain Python values, which are much faster one at a time."""
        return (
            self.first_part.tolist(),
            self.starts.tolist(),
            self.role.tolist(),
            self.xy.astype("<f8").tobytes(),
        )

    def geometry(self, feature: int) -> Any:
        """As a shapely geometry, or None."""
        blob = self.wkb(feature)
        return shapely.wkb.loads(blob) if blob else None

    # The rest is for shapes in longitude and latitude.

    def near_longitude(self, lon: float) -> Shapes:
        """Shifts longitudes by whole turns so that parts are unbroken and nearest to `lon`."""
        if not len(self.xy):
            return self
        jump = np.diff(self.xy[:, 0], prepend=self.xy[0, 0])
        # An edge of exactly 360° is the side of a box around the world.
        turns = np.cumsum(np.where(np.abs(jump) == 360, 0, -np.round(jump / 360)))
        unbroken = self.xy[:, 0] + 360 * turns
        west, east = (f.reduceat(unbroken, self.starts[:-1]) for f in (np.minimum, np.maximum))
        turns -= np.round(((west + east) / 2 - lon) / 360)[self.vertex_parts()]
        return replace(self, xy=np.column_stack([self.xy[:, 0] + 360 * turns, self.xy[:, 1]]))

    def edge_lengths_m(self) -> Floats:
        _, first = self.edges()
        return earth.distance_m(self.xy[first], self.xy[first + 1])

    def lengths_m(self) -> Floats:
        return sum_by(self.owner[self.edges()[0]], self.edge_lengths_m(), self.count)

    def ground_areas_m2(self) -> Floats:
        return self.transformed(earth.equal_area_m).areas()

    def divided_m(self, max_length_m: float) -> Shapes:
        return self.divided(max_length_m, self.edge_lengths_m())

    def on_map(self, plane: earth.Mercator) -> Shapes:
        return self.near_longitude(plane.origin_lon).transformed(plane.to_map)

    def anchors(self) -> Floats:
        """A position per feature: its point, the middle of its line or a point in its polygon."""
        anchors = np.full((self.count, 2), np.nan)
        features = np.flatnonzero(self.present)
        first = self.first_part[features]
        anchors[features] = self.xy[self.starts[first]]
        is_alone = np.diff(self.first_part)[features] == 1
        lines, rings = (features[is_alone & (self.role[first] == own)] for own in (LINE, SHELL))
        anchors[lines] = self.take(lines)._middles()
        centers = self.take(rings).centroids()
        holds = self.take(rings)._hold(centers)
        anchors[rings[holds]] = centers[holds]
        done = np.append(lines, rings[holds])
        for feature in np.setdiff1d(features[self.role[first] != POINT], done):
            shape = self.geometry(feature)
            if shape.area > 0:
                inside = shape.centroid
                inside = inside if shape.contains(inside) else shape.representative_point()
                anchors[feature] = inside.coords[0]
            elif shape.length > 0 and shape.geom_type == "MultiLineString":
                anchors[feature] = shape.interpolate(0.5, normalized=True).coords[0]
        return anchors

    def _middles(self) -> Floats:
        """Of each part, halfway along it."""
        steps = np.hypot(*np.diff(self.xy, axis=0, prepend=self.xy[:1]).T)
        steps[self.starts[:-1]] = 0
        along, last = np.cumsum(steps), self.starts[1:] - 1
        middle = (along[self.starts[:-1]] + along[last]) / 2
        end = np.clip(np.searchsorted(along, middle), self.starts[:-1] + 1, last)
        back = (along[end] - middle) / np.where(steps[end] > 0, steps[end], 1)
        return self.xy[end] + back[:, None] * (self.xy[end - 1] - self.xy[end])

    def _hold(self, xy: Floats) -> Bools:
        """Whether each ring has its own one of these points inside."""
        part, first = self.edges()
        (x0, y0), (x1, y1) = ((self.xy[at] - xy[part]).T for at in (first, first + 1))
        is_to_the_right = ((y0 > 0) != (y1 > 0)) & ((x0 * y1 - x1 * y0 > 0) == (y1 > y0))
        return sum_by(part, is_to_the_right, len(xy)) % 2 == 1
