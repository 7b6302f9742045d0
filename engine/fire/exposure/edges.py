"""The edges of polygons, cut short and indexed, to find those that pass through ellipses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints
from ...geo.shapes import Shapes
from ...geo.spatial import PointIndex
from .chords import Ellipses

EDGE_M = 25.0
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
        self.owner = polygons.owner[part]
        self.mid_x, self.mid_y = np.ascontiguousarray((polygons.xy[first] + half).T)
        self.half_x, self.half_y = np.ascontiguousarray(half.T)
        self._index = PointIndex(self.mid_x, self.mid_y, self._longest)

    def hits(self, ellipses: Ellipses) -> Iterator[Hits]:
        """In batches. No ellipse may be absent."""
        (x, y, along, across, shear, reach), pad = ellipses, self._longest / 2
        boxes = x - reach - pad, x + reach + pad, y - across - pad, y + across + pad
        for ellipse, edge in self._index.candidates(*boxes):
            # Scaled so that the ellipse is the unit circle, the edge is (u, v) ± (du, dv).
            a, b, slope = along[ellipse], across[ellipse], shear[ellipse]
            rise, half_rise = self.mid_y[edge] - y[ellipse], self.half_y[edge]
            u, v = (self.mid_x[edge] - x[ellipse] - slope * rise) / a, rise / b
            du, dv = (self.half_x[edge] - slope * half_rise) / a, half_rise / b
            back = np.clip((u * du + v * dv) / (du * du + dv * dv + 1e-18), -1, 1)
            squared = (u - back * du) ** 2 + (v - back * dv) ** 2
            hit = np.flatnonzero(squared < 1)
            yield Hits(ellipse[hit], edge[hit], back[hit], np.sqrt(squared[hit]))
