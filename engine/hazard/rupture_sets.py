"""Many ruptures of one magnitude, and their distances from many sites at once."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..shaking.model import Context
from ..shaking.rupture import strike_weights


@dataclass(frozen=True)
class Patches:
    """One parallelogram for each of some ruptures, all with the same two directions."""

    ruptures: slice
    corner_km: Floats  # (ruptures, 3): the top start
    length_km: Floats
    along: Floats  # unit vectors
    down: Floats


@dataclass(frozen=True)
class RuptureSet:
    """On the plane of their source. A rupture on a bent fault has a patch on each straight part."""

    magnitude: float
    rake_deg: float
    dip_deg: float
    width_km: float
    rate: Floats  # a year; (ruptures, sites) where the ruptures are placed around a site at the origin
    hypocenter_km: Floats  # (ruptures, 3)
    ztor_km: Floats
    patches: tuple[Patches, ...]

    def __len__(self) -> int:
        return len(self.rate)

    def context(self, xy_km: Floats, vs30_ms: Floats, distances: Collection[str]) -> Context:
        """With arrays that broadcast to (ruptures, sites)."""
        xy_km = xy_km if self.rate.ndim == 1 else np.zeros((1, 2))
        measured: dict[str, Any] = {name: self.distance(name, xy_km) for name in distances}
        return Context(
            magnitude=self.magnitude,
            rake_deg=self.rake_deg,
            vs30_ms=vs30_ms,
            dip_deg=self.dip_deg,
            ztor_km=self.ztor_km[:, None],
            width_km=self.width_km,
            hypo_depth_km=self.hypocenter_km[:, 2:],
            **measured,
        )

    def distance(self, name: str, xy_km: Floats) -> Floats:
        if name == "rhypo_km":
            return np.sqrt(
                sum(_offsets(xy_km, self.hypocenter_km, axis) ** 2 for axis in np.eye(3))
            )
        if name == "rx_km":
            return self._rx_km(xy_km)
        if name == "ry0_km":
            raise NotImplementedError("Ry0 of a set of ruptures")
        squared = np.full((len(self), len(xy_km)), np.inf, dtype=np.float32)
        for patches in self.patches:
            own = squared[patches.ruptures]
            np.minimum(own, _squared(patches, self.width_km, xy_km, name == "rjb_km"), out=own)
        return np.sqrt(squared, out=squared)

    def _rx_km(self, xy_km: Floats) -> Floats:
        if not self.width_km:
            return np.full((len(self), len(xy_km)), -1.0)  # a point has no hanging wall
        weighted, total = np.zeros((2, len(self), len(xy_km)))
        for patches in self.patches:
            axes = patches.along, np.array([patches.along[1], -patches.along[0], 0])
            along, right = (_offsets(xy_km, patches.corner_km, axis).astype(float) for axis in axes)
            angle, weight = strike_weights(
                along, right, np.maximum(patches.length_km, 1e-6)[:, None]
            )
            weighted[patches.ruptures] += angle
            total[patches.ruptures] += weight
        return weighted / total

    def panels_km(self, rupture: int) -> Floats:
        """One rupture's corners, as a `Rupture` has them."""
        panels = [np.empty((0, 4, 3))]
        for patches in self.patches:
            own = rupture - patches.ruptures.start
            if 0 <= own < len(patches.length_km) and patches.length_km[own] > 1e-6:
                size_km = patches.length_km[own], self.width_km
                steps = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size_km
                corners = patches.corner_km[own] + steps @ np.array([patches.along, patches.down])
                panels.append(corners[None])
        return np.concatenate(panels)


def _offsets(xy_km: Floats, origins_km: Floats, axis: Floats) -> Floats:
    """(origins, sites): how far along the axis each site on the ground is from each origin."""
    sites = xy_km[:, 0] * axis[0] + xy_km[:, 1] * axis[1]
    origins = origins_km[:, 0] * axis[0] + origins_km[:, 1] * axis[1] + origins_km[:, 2] * axis[2]
    return sites.astype(np.float32) - origins.astype(np.float32)[:, None]


def _squared(patches: Patches, width_km: float, xy_km: Floats, from_above: bool) -> Floats:
    """To each parallelogram. Clamping one coordinate, the other, then the first again is exact."""
    along, side = patches.along, patches.down * width_km * (1, 1, not from_above)
    skew = float(side @ along)
    height = float(np.linalg.norm(side - skew * along))
    across = (side - skew * along) / height if height > 1e-6 else np.array([along[1], -along[0], 0])
    x, y = (_offsets(xy_km, patches.corner_km, axis) for axis in (along, across))
    length = patches.length_km.astype(np.float32)[:, None]
    if abs(skew) > 1e-6 and height > 1e-6:
        share = x - _clamp(x - y * (skew / height), length)
        share *= skew / (skew**2 + height**2)
        share += y * (height / (skew**2 + height**2))
        _clamp(share, 1)
        x -= share * skew
        y -= share * height
    else:
        y -= _clamp(y.copy(), height)
    x -= _clamp(x.copy(), length)
    x *= x
    y *= y
    x += y
    return x if from_above else x + _offsets(xy_km, patches.corner_km, np.cross(along, across)) ** 2


def _clamp(values: Floats, high: Floats | float) -> Floats:
    """In place, from zero; faster than `np.clip`."""
    return np.minimum(np.maximum(values, 0, out=values), high, out=values)
