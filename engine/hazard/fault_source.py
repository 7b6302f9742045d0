"""A fault, and the ruptures that stand for it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..geo.earth import LocalPlane
from ..shaking import traces
from ..shaking.regions import ACTIVE
from .rupture_extents import OnPlanes, Patches
from .rupture_layout import Sizing, Spacing, down_vector
from .rupture_sets import RuptureSet

FAULT_STEPS_PER_DISTANCE = 10
BENDS_PER_DISTANCE = 300  # bends smaller than this share of the distance are straightened
FEW_SITES, FEW_SITES_REFINEMENT = 20, 3  # a finer mesh costs little there


class Hypocenter(NamedTuple):
    """Where ruptures start, in shares of their length and width."""

    weight: float
    along: float
    down: float  # NaN: at its depth
    depth_km: float = np.nan  # if any, only ruptures that span it start there


def _floating(steps: float) -> tuple[Floats, Floats]:
    """Places from 0 to 1 and their shares by the trapezoid rule, so that ruptures reach the edges."""
    count = int(np.ceil(steps - 1e-6))
    if steps < 0.5:
        return np.full(1, 0.5), np.ones(1)
    shares = np.full(count + 1, 1 / count)
    shares[[0, -1]] /= 2
    return np.arange(count + 1) / count, shares


@dataclass(frozen=True)
class FaultSource:
    """Ruptures float evenly along and down a plane that dips to the right of its top edge."""

    name: str
    plane: LocalPlane
    magnitudes: Floats
    rates: Floats
    sizing: Sizing
    top_km: Floats  # the top edge, east and north
    upper_km: float
    lower_km: float
    dip_deg: float
    rake_deg: float
    mapped_as_blind: bool = False
    region: str | None = ACTIVE
    region_name: str = ""  # as its file has it, which a logic tree refers to
    hypocenters: tuple[Hypocenter, ...] = ()  # without any, the middle

    @cached_property
    def width_km(self) -> float:
        return (self.lower_km - self.upper_km) / float(np.sin(np.radians(self.dip_deg)))

    @cached_property
    def length_km(self) -> float:
        return float(traces.stations_km(self.top_km)[-1])

    @cached_property
    def outline_km(self) -> Floats:
        """Points all over the plane, seen from above."""
        stations_km = np.linspace(0, self.length_km, 2 + int(self.length_km / 2))
        top, across = traces.point_at(self.top_km, stations_km), self._down[:2] * self.width_km
        shares = np.linspace(0, 1, 2 + int(np.hypot(*across) / 2))
        return np.vstack([top + share * across for share in shares])

    @property
    def deepest_km(self) -> float:
        """Of its hypocenters: the middle of the smallest rupture at the bottom."""
        one = np.ones(1)
        return float(self.placed(self.magnitudes.min(), one, one, one).hypocenter_km[0, 2])

    @cached_property
    def surface_traces_km(self) -> Floats:
        """Where the plane, continued upward, meets the ground: (edges, 2 ends, 2)."""
        line_km = self.top_km - self._down[:2] * self.upper_km / self._down[2]
        return np.stack([line_km[:-1], line_km[1:]], axis=1)

    @cached_property
    def _down(self) -> Floats:
        return down_vector(traces.right_of(self.top_km), self.dip_deg)

    def rupture_sets(self, sites: cKDTree, spacing: Spacing, max_km: float) -> Iterator[RuptureSet]:
        distance_km = sites.query(self.outline_km)[0].min()
        if distance_km > max_km + 2:
            return
        step_km = max(spacing.finest_km, spacing.widens * distance_km / FAULT_STEPS_PER_DISTANCE)
        step_km /= FEW_SITES_REFINEMENT if spacing.widens and sites.n <= FEW_SITES else 1
        least_bend_km = spacing.widens * distance_km / BENDS_PER_DISTANCE
        fault = replace(self, top_km=traces.simplified(self.top_km, least_bend_km))
        whole_km = fault.length_km, fault.width_km
        seen = np.cos(np.radians(self.dip_deg)) if spacing.from_above else 1
        for magnitude, rate in zip(self.magnitudes, self.rates):
            size_km = self.sizing.size_km(magnitude, self.rake_deg, *whole_km)
            steps = np.subtract(whole_km, size_km) * (1, seen) / step_km
            (along, along_share), (down, down_share) = map(_floating, steps)
            rates = rate * np.outer(along_share, down_share).ravel()
            places = np.repeat(along, len(down)), np.tile(down, len(along))
            if not self.hypocenters:
                yield fault.placed(magnitude, rates, *places)
                continue
            for weights, *start in zip(*fault.starts(magnitude, places[1])):
                if (own := weights > 0).any():
                    some = (values[own] for values in (rates * weights, *places, *start))
                    yield fault.placed(magnitude, *some)

    def starts(self, magnitude: float, down: Floats) -> tuple[Floats, Floats, Floats]:
        """Weights, and shares along and down, as (hypocenters, ruptures placed at `down`)."""
        weight, along, share, depth_km = np.array(self.hypocenters).T[..., None]
        size_km = self.sizing.size_km(magnitude, self.rake_deg, self.length_km, self.width_km)
        height_km = max(size_km[1] * self._down[2], 1e-9)
        top_km = self.upper_km + down * (self.lower_km - self.upper_km - height_km)
        at_depth = np.nan_to_num((depth_km - top_km) / height_km, nan=0.5)
        outside = np.abs(at_depth - np.clip(at_depth, 0, 1))  # where all are, the nearest serves
        weight = weight * (outside <= outside.min(axis=0) + 1e-9)
        share = np.where(np.isnan(share), np.clip(at_depth, 0, 1), share)
        return weight / weight.sum(axis=0), along + 0 * down, share

    def placed(
        self,
        magnitude: float,
        rate: Floats,
        along: Floats,
        down: Floats,
        start_along: Floats | float = 0.5,
        start_down: Floats | float = 0.5,
    ) -> RuptureSet:
        """At shares of the room to float, with `along` ascending."""
        whole_km, vector = (self.length_km, self.width_km), self._down
        length_km, width_km = self.sizing.size_km(magnitude, self.rake_deg, *whole_km)
        start_km, dip_km = along * (self.length_km - length_km), down * (self.width_km - width_km)
        stations = traces.stations_km(self.top_km)
        shift_km = dip_km[:, None] * vector + (0, 0, self.upper_km)
        patches = []
        for corner, end, low, high in zip(self.top_km, self.top_km[1:], stations, stations[1:]):
            own = slice(
                np.searchsorted(start_km, low - length_km + 1e-9 * (1 if length_km else -1)),
                np.searchsorted(start_km, high + 1e-9 * (not length_km)),
            )
            if own.stop > own.start:
                direction = np.append(end - corner, 0) / (high - low)
                first = np.maximum(start_km[own], low)
                last = np.minimum(start_km[own] + length_km, high)
                corners = np.append(corner, 0) + (first - low)[:, None] * direction + shift_km[own]
                patches.append(Patches(own, corners, last - first, direction, vector))
        middle_km = shift_km + width_km * np.reshape(start_down, (-1, 1)) * vector
        middle_km[:, :2] += traces.point_at(self.top_km, start_km + length_km * start_along)
        return RuptureSet(
            magnitude=magnitude,
            rake_deg=self.rake_deg,
            dip_deg=self.dip_deg,
            width_km=width_km,
            rate=rate,
            hypocenter_km=middle_km,
            ztor_km=shift_km[:, 2],
            extents=OnPlanes(len(rate), width_km, tuple(patches)),
        )
