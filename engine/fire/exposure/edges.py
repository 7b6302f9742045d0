"""The edges of polygons, cut short and indexed, to find those that pass through ellipses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints
from ...geo.shapes import Shapes
from ...geo.spatial import PointGrid
from .chords import Ellipses

EDGE_M = 30.0
MAX_ADDED_EDGES = 3_000_000


class Hits(NamedTuple):
    ellipse: Ints
    edge: Ints
    back: Floats  # the edge's point nearest to the center is this many `half`s before its middle
    reach: Floats  # how far out that point is, from 0 at the center to 1 at the rim


class EdgeIndex:
    def __init__(self, polygons: Shapes) -> None:
        _, first = polygons.edges()
        lengths = np.hypot(*(polygons.xy[first + 1] - polygons.xy[first]).T)
        self._longest = max(EDGE_M, lengths.sum() / MAX_ADDED_EDGES)
        polygons = polygons.divided(self._longest, lengths)
        part, first = polygons.edges()
        half = (polygons.xy[first + 1] - polygons.xy[first]) / 2
        middle = polygons.xy[first] + half
        self._grid = PointGrid(middle[:, 0], middle[:, 1], self._longest / 2)
        order = self._grid.order
        self.owner = polygons.owner[part[order]]
        self.mid_x, self.mid_y = np.ascontiguousarray(middle[order].T)
        self.half_x, self.half_y = np.ascontiguousarray(half[order].T, dtype=np.float32)
        self._pad_x, self._pad_y = np.abs(half).max(axis=0, initial=0)

    def hits(self, ellipses: Ellipses) -> Iterator[Hits]:
        """In batches. No ellipse may be absent."""
        x, y, along, across, shear, reach = ellipses
        wide, high = reach + self._pad_x, across + self._pad_y
        per_along, per_across, shear = (
            v.astype(np.float32) for v in (1 / along, 1 / across, shear)
        )
        for ellipse, edge in self._grid.candidates(x - wide, x + wide, y - high, y + high):
            # Scaled so that the ellipse is the unit circle, the edge is (u, v) ± (du, dv).
            u = (self.mid_x.take(edge) - x.take(ellipse)).astype(np.float32)
            v = (self.mid_y.take(edge) - y.take(ellipse)).astype(np.float32)
            du, dv = self.half_x.take(edge), self.half_y.take(edge)
            if shear.any():
                slope = shear.take(ellipse)
                u -= slope * v
                du -= slope * dv
            for scale, at, step in ((per_along, u, du), (per_across, v, dv)):
                factor = scale.take(ellipse)
                at *= factor
                step *= factor
            back = (u * du + v * dv) / (du * du + dv * dv + np.float32(1e-18))
            np.minimum(np.maximum(back, -1, out=back), 1, out=back)
            squared = (u - back * du) ** 2 + (v - back * dv) ** 2
            hit = np.flatnonzero(squared < 1)
            yield Hits(
                ellipse.take(hit), edge.take(hit), back.take(hit), np.sqrt(squared.take(hit))
            )
