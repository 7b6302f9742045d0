"""Choosing the sites at which an earthquake's shaking is worked out.

Far from a rupture, every n-th site stands for n, from a random start. That keeps each pipe's mean.
The step grows more slowly than the damage falls, so no site takes more than those near it do.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, expand, group_rows, mean_by, ranges
from ..geo.earth import LocalPlane
from ..hazard.rupture_sets import RuptureSet

BLOCK_M = 12_000.0
LEAST_SITES = 1000  # in range; fewer are all taken
MAX_STEP = 32
# All sites count within this distance, where the median PGV has fallen to some 15 cm/s.
WHOLE_KM_AT_7, WHOLE_LOG_PER_MAGNITUDE = 24.0, 0.4


class SiteBlocks:
    def __init__(self, xyz_m: Floats) -> None:
        first, block = group_rows(*np.floor(xyz_m / BLOCK_M).T)
        ones = np.ones(len(block))
        centers_m = np.column_stack([mean_by(block, axis, ones, len(first)) for axis in xyz_m.T])
        self._xyz_m, self._centers_m = xyz_m, centers_m
        self.order, self.count = np.argsort(block, kind="stable"), np.bincount(block)
        self.start = np.cumsum(self.count) - self.count
        from_center_m = np.linalg.norm(xyz_m - centers_m[block], axis=1)
        self.radius_km = np.maximum.reduceat(from_center_m[self.order], self.start) / 1000

    def on(self, plane: LocalPlane) -> SiteView:
        return SiteView(self, *map(plane.cartesian_to_km, (self._xyz_m, self._centers_m)))


class SiteView(NamedTuple):
    """On the plane of one source."""

    blocks: SiteBlocks
    xy_km: Floats
    centers_km: Floats

    def in_range(
        self, ruptures: RuptureSet, max_km: float, rng: np.random.Generator
    ) -> tuple[Ints, Ints, Floats]:
        """The sites in range and a few more, then a sample of them and what each stands for."""
        blocks = self.blocks
        distance_km = ruptures.distance("rjb_km", self.centers_km).min(axis=0)
        distance_km = np.maximum(distance_km - 1.1 * blocks.radius_km, 0)
        own = np.flatnonzero(distance_km <= max_km + ruptures.reach_km)
        start, count = blocks.start[own], blocks.count[own]
        near = blocks.order.take(ranges(start, start + count)[1])
        if len(near) < LEAST_SITES:
            return near, near, np.ones(1, dtype=np.float32)
        whole_km = WHOLE_KM_AT_7 * 10 ** (WHOLE_LOG_PER_MAGNITUDE * (ruptures.magnitude - 7))
        whole_km += ruptures.ztor_km.max()
        step = np.clip((distance_km[own] / whole_km) ** 2, 1, MAX_STEP).astype(np.intp)
        first = (rng.random(len(own)) * step).astype(np.intp)
        block, rank = expand((count - first + step - 1) // step)
        some = blocks.order.take((start + first)[block] + rank * step[block])
        return near, some, step[block].astype(np.float32)
