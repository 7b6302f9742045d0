"""An area or point source, and the ruptures that stand for it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints, group_rows, sum_by
from ..geo.earth import LocalPlane
from ..geo.shapes import Shapes
from ..shaking.regions import ACTIVE
from .rupture_extents import OnPlanes, Patches
from .rupture_layout import Sizing, Spacing, down_vector
from .rupture_sets import RuptureSet

CELLS_PER_DISTANCE = 8
CELL_PER_STEP = 1.25  # an area's finest cell, in steps of a fault
SHARED_FROM_SITES, SHARED_FROM_CELLS = 8, 100
SHARED_FROM_WIDTH_KM = 10.0  # rings and rays would blur a narrower area, which has few cells anyway
RING_STEP, RING_SCALE_KM, RAYS = 0.03, 5.0, 24
SITES_PER_PASS = 32  # keeps the work arrays in the processor's cache


class Mechanism(NamedTuple):
    weight: float
    strike_deg: float
    dip_deg: float
    rake_deg: float
    depth_km: float
    dip_share: float = 0.5  # how far down the rupture its hypocenter is, if the layer has room


class _Cells(NamedTuple):
    size_km: float
    xy_km: Floats  # their centers of weight
    share: Floats
    parent: Floats  # each cell's own in the next coarser level


@dataclass(frozen=True)
class AreaSource:
    """Earthquakes at weighted points: those that fill a polygon, or one alone."""

    name: str
    plane: LocalPlane
    magnitudes: Floats
    rates: Floats
    sizing: Sizing
    points_km: Floats
    shares: Floats  # of the rate; they add up to 1
    upper_km: float
    lower_km: float
    mechanisms: tuple[Mechanism, ...]
    cell_km: float
    polygon_km: Shapes | None = None  # what the points fill; each is its cell's center of weight
    region: str | None = ACTIVE
    region_name: str = ""  # as its file has it, which a logic tree refers to
    shares_by_magnitude: Floats | None = None  # (magnitudes, points), where they differ

    @property
    def outline_km(self) -> Floats:
        return self._levels[min(2, len(self._levels) - 1)].xy_km

    @property
    def deepest_km(self) -> float:
        """Of its hypocenters."""
        return max(mechanism.depth_km for mechanism in self.mechanisms)

    @property
    def longest_rupture_km(self) -> float:
        thickness_km = self.lower_km - self.upper_km
        return self.sizing.size_km(self.magnitudes.max(), 0, np.inf, thickness_km)[0]

    @cached_property
    def _is_narrow(self) -> bool:
        polygon = self.polygon_km
        if polygon is None:
            return False
        _, first = polygon.edges()
        outline_km = np.hypot(*(polygon.xy[first + 1] - polygon.xy[first]).T).sum()
        return bool(2 * polygon.areas()[0] < SHARED_FROM_WIDTH_KM * outline_km)

    @cached_property
    def _levels(self) -> list[_Cells]:
        """A quadtree, finest first."""
        levels, size_km, xy_km, share = [], self.cell_km, self.points_km, self.shares
        while True:
            first, parent = group_rows(*np.floor(xy_km / (2 * size_km)).T)
            levels.append(_Cells(size_km, xy_km, share, parent))
            if len(xy_km) <= 4:
                return levels
            size_km, (xy_km, share) = 2 * size_km, merged(xy_km, share, parent, len(first))

    def rupture_sets(self, sites: cKDTree, spacing: Spacing, max_km: float) -> Iterator[RuptureSet]:
        xy_km, share, cell = self._cells_for(sites, spacing, max_km + self.longest_rupture_km / 2)
        if not len(share):
            return

        def places(xy_km: Floats, share: Floats) -> tuple[Floats, Floats]:
            are_many = sites.n >= SHARED_FROM_SITES and len(share) >= SHARED_FROM_CELLS
            if spacing.widens and are_many and not self._is_narrow:
                return _around_sites(xy_km, share, sites.data)
            return xy_km, share

        if self.shares_by_magnitude is None:
            by_magnitude = [places(xy_km, share)] * len(self.magnitudes)
        else:
            by_magnitude = []
            for shares in self.shares_by_magnitude:
                own = np.flatnonzero((cell >= 0) & (shares > 0))
                used, group = np.unique(cell[own], return_inverse=True)
                by_magnitude.append(
                    places(*merged(self.points_km[own], shares[own], group, len(used)))
                )
        for mechanism in self.mechanisms:
            for magnitude, rate, (xy_km, share) in zip(self.magnitudes, self.rates, by_magnitude):
                own = rate * mechanism.weight * (share if share.ndim == 1 else np.ones(len(share)))
                if len(own):
                    placed = self.placed(magnitude, own, xy_km, mechanism)
                    yield placed if share.ndim == 1 else replace(placed, shares=share)

    def _cells_for(
        self, sites: cKDTree, spacing: Spacing, max_km: float
    ) -> tuple[Floats, Floats, Ints]:
        """Each cell is opened until it is small beside its distance from the sites.

        Their places and shares, and each point's cell, which is -1 out of range.
        """
        chosen: list[Floats] = []
        is_open, cell = np.ones(4, dtype=bool), np.full(4, -1)
        for level in self._levels[::-1]:
            own = np.flatnonzero(is_open[level.parent])
            distance_km = sites.query(level.xy_km[own])[0]
            in_range = distance_km < max_km + 1.5 * level.size_km
            is_far = spacing.widens & (distance_km > CELLS_PER_DISTANCE * level.size_km)
            is_final = is_far | (level is self._levels[0])
            final = own[in_range & is_final]
            if self.shares_by_magnitude is not None:
                cell = cell[level.parent]
                cell[final] = sum(len(some) for some in chosen) + np.arange(len(final))
            chosen.append(np.column_stack([level.xy_km[final], level.share[final]]))
            is_open = np.zeros(len(level.share), dtype=bool)
            is_open[own[in_range & ~is_final]] = True
        cells = np.vstack(chosen)
        return cells[:, :2], cells[:, 2], cell

    def placed(
        self, magnitude: float, rate: Floats, xy_km: Floats, mechanism: Mechanism
    ) -> RuptureSet:
        """Rectangles centered on their hypocenters, and slid along dip to stay in the layer."""
        _, strike_deg, dip_deg, rake_deg, depth_km, dip_share = mechanism
        along = np.array([np.sin(np.radians(strike_deg)), np.cos(np.radians(strike_deg)), 0])
        down = down_vector(np.array([along[1], -along[0]]), dip_deg)
        length_km, width_km = self.sizing.size_km(
            magnitude, rake_deg, np.inf, (self.lower_km - self.upper_km) / down[2]
        )
        height_km = width_km * down[2]
        ztor_km = max(
            min(depth_km - height_km * dip_share, self.lower_km - height_km), self.upper_km
        )
        hypocenter_km = np.column_stack([xy_km, np.full(len(rate), depth_km)])
        corner_km = hypocenter_km - length_km / 2 * along + (ztor_km - depth_km) / down[2] * down
        patches = Patches(
            slice(0, len(rate)), corner_km, np.full(len(rate), length_km), along, down
        )
        return RuptureSet(
            magnitude=magnitude,
            rake_deg=rake_deg,
            dip_deg=dip_deg,
            width_km=width_km,
            rate=rate,
            hypocenter_km=hypocenter_km,
            ztor_km=corner_km[:, 2],
            extents=OnPlanes(len(rate), width_km, (patches,)),
        )


def _around_sites(xy_km: Floats, share: Floats, sites_km: Floats) -> tuple[Floats, Floats]:
    """The cells, spread to rings and bearings around each site: those places, and (places, sites).

    An area's ruptures look the same from everywhere, so one set of distances then serves all sites.
    """
    farthest_km = np.hypot(*np.ptp(np.vstack([xy_km, sites_km]), axis=0))
    rings = int(np.log1p(farthest_km / RING_SCALE_KM) / RING_STEP) + 3
    xy_km, share, sites_km = (values.astype(np.float32) for values in (xy_km, share, sites_km))
    passes = np.array_split(sites_km, -(-len(sites_km) // SITES_PER_PASS))
    shares = np.vstack([_by_ring_and_ray(xy_km, share, some, rings) for some in passes])
    used = np.flatnonzero(shares.any(axis=0))
    ring, ray = np.divmod(used, RAYS)
    bearing, radius_km = (ray / RAYS - 0.5) * 2 * np.pi, RING_SCALE_KM * np.expm1(RING_STEP * ring)
    return radius_km[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)]), shares.T[used]


def _by_ring_and_ray(xy_km: Floats, share: Floats, sites_km: Floats, rings: int) -> Floats:
    """Each cell is shared among the four places around it, as (sites, places)."""
    east, north = (xy_km[:, axis] - sites_km[:, axis, None] for axis in (0, 1))
    ring = np.log(1 + np.sqrt(east * east + north * north) / RING_SCALE_KM) / RING_STEP
    ray = (np.arctan2(east, north) / (2 * np.pi) + 0.5) * RAYS
    inner, before = np.floor(ring), np.clip(np.floor(ray), 0, RAYS - 1)
    shares = np.zeros((len(sites_km), rings, RAYS), dtype=np.float32)
    place = (inner * RAYS + before).astype(np.intp) + rings * RAYS * np.arange(len(shares))[:, None]
    outer, after = share * (ring - inner), ray - before
    for outward, by_ring in enumerate((share - outer, outer)):
        for onward, by_ray in enumerate((1 - after, after)):
            part = sum_by(place.ravel(), (by_ring * by_ray).ravel(), shares.size)
            shares += np.roll(part.reshape(shares.shape), (outward, onward), (1, 2))
    return shares.reshape(len(shares), -1)


def merged(xy_km: Floats, share: Floats, group: Floats, count: int) -> tuple[Floats, Floats]:
    total = sum_by(group, share, count)
    return np.column_stack([sum_by(group, share * axis, count) / total for axis in xy_km.T]), total
