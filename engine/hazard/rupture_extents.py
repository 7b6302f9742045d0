"""Where the ruptures of a set lie. Each is flat pieces, kept in the form that is fastest to measure.

Ruptures on a mesh or on listed surfaces share their pieces, which are measured once for all.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Union

import numpy as np

from ..base.arrays import Floats, Ints, expand
from ..shaking.rupture import strike_weights
from .meshes import Least, Mesh, Windows
from .surfaces import (
    Surface,
    beyond_ends_km,
    clamp,
    curved,
    squared_to_tiles,
    strike_terms,
    unit_strike,
)


@dataclass(frozen=True)
class Patches:
    """One parallelogram for each of some ruptures, all with the same two directions."""

    ruptures: slice
    corner_km: Floats  # (ruptures, 3): the top start
    length_km: Floats
    along: Floats  # unit vectors
    down: Floats


@dataclass(frozen=True)
class OnPlanes:
    """A rupture on a bent fault has a patch on each straight part."""

    count: int
    width_km: float
    patches: tuple[Patches, ...]

    def squared(self, xy_km: Floats, from_above: bool) -> Floats:
        squared = np.full((self.count, len(xy_km)), np.inf, dtype=np.float32)
        for patches in self.patches:
            own, found = squared[patches.ruptures], self._squared(patches, xy_km, from_above)
            np.minimum(
                own, found if from_above else curved(found, patches.corner_km[:, 2:]), out=own
            )
        return squared

    def _squared(self, patches: Patches, xy_km: Floats, from_above: bool) -> Floats:
        """As `squared_to_tiles`, which the shared directions make several times faster."""
        along, side = patches.along, patches.down * self.width_km * (1, 1, not from_above)
        skew = float(side @ along)
        height = float(np.linalg.norm(side - skew * along))
        level = np.array([along[1], -along[0], 0])
        across = (side - skew * along) / height if height > 1e-6 else level
        x, y = (offsets_km(xy_km, patches.corner_km, axis) for axis in (along, across))
        length = patches.length_km.astype(np.float32)[:, None]
        if abs(skew) > 1e-6 and height > 1e-6:
            share = x - clamp(x - y * (skew / height), length)
            share *= skew / (skew**2 + height**2)
            share += y * (height / (skew**2 + height**2))
            clamp(share, 1)
            x -= share * skew
            y -= share * height
        else:
            y -= clamp(y.copy(), height)
        x -= clamp(x.copy(), length)
        x *= x
        y *= y
        x += y
        if from_above:
            return x
        return x + offsets_km(xy_km, patches.corner_km, np.cross(along, across)) ** 2

    def rx_km(self, xy_km: Floats) -> Floats:
        if not self.width_km:
            return np.full((self.count, len(xy_km)), -1.0)  # a point has no hanging wall
        weighted, total = np.zeros((2, self.count, len(xy_km)))
        for patches in self.patches:
            axes = patches.along, np.array([patches.along[1], -patches.along[0], 0])
            along, right = (offsets_km(xy_km, patches.corner_km, x).astype(float) for x in axes)
            angle, weight = strike_weights(
                along, right, np.maximum(patches.length_km, 1e-6)[:, None]
            )
            weighted[patches.ruptures] += angle
            total[patches.ruptures] += weight
        return weighted / total

    def ry0_km(self, xy_km: Floats) -> Floats:
        start, end = np.zeros((2, self.count, 2))
        for first, last in zip(self.patches[::-1], self.patches):
            start[first.ruptures] = first.corner_km[:, :2]
            end[last.ruptures] = (last.corner_km + last.length_km[:, None] * last.along)[:, :2]
        return _ry0_km(start, end, xy_km)

    def panels_km(self, rupture: int) -> Floats:
        panels = [np.empty((0, 4, 3))]
        for patches in self.patches:
            own = rupture - patches.ruptures.start
            if 0 <= own < len(patches.length_km) and patches.length_km[own] > 1e-6:
                size_km = patches.length_km[own], self.width_km
                steps = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size_km
                corners = patches.corner_km[own] + steps @ np.array([patches.along, patches.down])
                panels.append(corners[None])
        return np.concatenate(panels)


def offsets_km(xy_km: Floats, origins_km: Floats, axis: Floats) -> Floats:
    """(origins, sites): how far along the axis each site on the ground is from each origin."""
    sites = xy_km[:, 0] * axis[0] + xy_km[:, 1] * axis[1]
    origins = origins_km[:, 0] * axis[0] + origins_km[:, 1] * axis[1] + origins_km[:, 2] * axis[2]
    return sites.astype(np.float32) - origins.astype(np.float32)[:, None]


def _ry0_km(start_km: Floats, end_km: Floats, xy_km: Floats) -> Floats:
    strike = unit_strike(end_km - start_km)
    return beyond_ends_km(strike, (start_km * strike).sum(1), (end_km * strike).sum(1), xy_km)


class Measured:
    """What was last measured of shared pieces, for as long as the sites stay the same."""

    def __init__(self) -> None:
        self._found: dict[Any, tuple[Floats, Any]] = {}

    def get(self, what: Any, xy_km: Floats, measure: Callable[[], Any]) -> Any:
        found = self._found.get(what)
        if found is None or not np.array_equal(found[0], xy_km):
            found = self._found[what] = xy_km, measure()
        return found[1]


@dataclass(frozen=True)
class OnMesh:
    mesh: Mesh
    windows: Windows
    measured: Measured

    def squared(self, xy_km: Floats, from_above: bool) -> Floats:
        def measure() -> Least:
            squared = squared_to_tiles(self.mesh.tiles.reshape(-1, 3, 3), xy_km, from_above)
            squared[~self.mesh.is_cell.ravel()] = np.inf
            return Least(squared.reshape(*self.mesh.is_cell.shape, -1))

        return self.measured.get(from_above, xy_km, measure).within(self.windows)

    def rx_km(self, xy_km: Floats) -> Floats:
        def measure() -> Floats:
            sums = np.zeros((2, *self.mesh.nodes[:-1].shape[:2], len(xy_km)))
            for row, line in enumerate(self.mesh.nodes[:-1]):
                sums[:, row, 1:] = np.cumsum(strike_terms(line[:-1], line[1:], xy_km), axis=1)
            return sums

        (top, first, _, last), sums = self.windows.T, self.measured.get("rx", xy_km, measure)
        weighted, total = sums[:, top, last] - sums[:, top, first]
        return weighted / np.maximum(total, 1e-30)

    def ry0_km(self, xy_km: Floats) -> Floats:
        top, first, _, last = self.windows.T
        return _ry0_km(self.mesh.nodes[top, first, :2], self.mesh.nodes[top, last, :2], xy_km)


@dataclass(frozen=True)
class OnSurfaces:
    """Each rupture is all of one or more surfaces."""

    surfaces: Sequence[Surface]
    members: Ints  # the surfaces of each rupture in turn
    counts: Ints
    measured: Measured

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    def squared(self, xy_km: Floats, from_above: bool) -> Floats:
        def measure() -> Floats:
            found = np.empty((len(self.surfaces), len(xy_km)), dtype=np.float32)
            for own, surface in zip(found, self.surfaces):
                own[:] = squared_to_tiles(surface.tiles, xy_km, from_above).min(axis=0)
                if from_above and surface.is_points:
                    own[surface.is_below(xy_km)] = 0
            return found

        by_surface = self.measured.get(from_above, xy_km, measure)
        return np.minimum.reduceat(by_surface[self.members], self._starts)

    def rx_km(self, xy_km: Floats) -> Floats:
        """As Spudich and Chiou (2015): surfaces that run against the others are turned round."""

        def measure() -> Floats:
            terms = (
                strike_terms(one.panels[:, 0], one.panels[:, 1], xy_km) for one in self.surfaces
            )
            return np.stack([np.sum(own, axis=1) for own in terms], axis=1)

        angle, weight = self.measured.get("rx", xy_km, measure)[:, self.members]
        weighted = np.add.reduceat(angle * self._strikes[1][:, None], self._starts)
        return weighted / np.maximum(np.add.reduceat(weight, self._starts), 1e-30)

    def ry0_km(self, xy_km: Floats) -> Floats:
        strike = self._strikes[0]
        along = (self._ends_km * np.repeat(strike, self.counts, axis=0)[:, None]).sum(axis=2)
        low = np.minimum.reduceat(along.min(axis=1), self._starts)
        return beyond_ends_km(strike, low, np.maximum.reduceat(along.max(1), self._starts), xy_km)

    @cached_property
    def _ends_km(self) -> Floats:
        """Of each member's top edge: (members, 2, 2)."""
        used, which = np.unique(self.members, return_inverse=True)
        return np.array([self.surfaces[i].panels[[0, -1], [0, 1], :2] for i in used])[which]

    @cached_property
    def _strikes(self) -> tuple[Floats, Floats]:
        """Each rupture's mean strike, and 1 for members that run with it, else -1."""
        chords, (owner, _) = self._ends_km[:, 1] - self._ends_km[:, 0], expand(self.counts)
        lengths = np.hypot(*chords.T)
        longest = np.lexsort((-lengths, owner))[self._starts]
        sign = np.where((chords * chords[longest][owner]).sum(axis=1) < 0, -1.0, 1.0)
        sign *= np.where(np.add.reduceat(sign * lengths, self._starts) < 0, -1, 1)[owner]
        return unit_strike(np.add.reduceat(sign[:, None] * chords, self._starts)), sign

    def surfaces_of(self, rupture: int) -> list[Surface]:
        start = self._starts[rupture]
        return [self.surfaces[i] for i in self.members[start : start + self.counts[rupture]]]

    def panels_km(self, rupture: int) -> Floats:
        return np.concatenate([surface.panels for surface in self.surfaces_of(rupture)])


Extents = Union[OnPlanes, OnMesh, OnSurfaces]
