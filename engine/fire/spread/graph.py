"""Buildings as a graph, and the time at which fire reaches each.

A link's time depends on the wind, which differs in every iteration, and a fire meets only a few of
a city's buildings. So many fires advance together, round by round from the buildings that they have
just reached, and only the links that they meet are timed. A row is one such spread with its own wind,
and a cell is `row * buildings + building`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints, components, ranges
from ...base.feedback import Progress
from ...geo.gaps import ROUNDING
from . import hamada

GAP_GROWS_FROM_MS, GAP_FULL_AT_MS = 5.0, 15.0
CELLS_AT_ONCE = 16_000_000  # only those that fire reaches are ever touched
LEAST_ROWS_AT_ONCE = 24


@dataclass(frozen=True)
class SpreadModel:
    gap_m: float = 12.0  # Cousins and others (2002)
    gale_gap_m: float = 24.0  # straight downwind; unconfirmed
    speed_factor: float = (
        0.25  # on Hamada's speeds, which are 3 to 4 times those of Kobe and Wajima
    )
    hours: float = 12.0

    def widest_gap_m(self, wind_ms: Floats) -> Floats:
        share = (wind_ms - GAP_GROWS_FROM_MS) / (GAP_FULL_AT_MS - GAP_GROWS_FROM_MS)
        return self.gap_m + max(self.gale_gap_m - self.gap_m, 0) * np.clip(share, 0, 1)


class Burned(NamedTuple):
    """An entry per row and building, in that order."""

    row: Ints
    building: Ints
    minutes: Floats
    origin: Ints  # which of the ignitions got there first


class SpreadGraph:
    def __init__(
        self,
        model: SpreadModel,
        center_m: Floats,
        area_m2: Floats,
        combustible: Bools,
        gaps: tuple[Ints, Ints, Floats],
        to_ground: Floats | float = 1.0,
    ) -> None:
        """`center_m` is east and north on a map, and `to_ground` each building's scale on it."""
        self.model, self.combustible, self.count = model, combustible, len(area_m2)
        a, b, gap_m = (values[combustible[gaps[0]] & combustible[gaps[1]]] for values in gaps)
        source, target, gap_m = np.append(a, b), np.append(b, a), np.tile(gap_m, 2)
        # Each building's links are in one run, with those that any wind crosses first.
        is_wide = gap_m > model.gap_m + ROUNDING
        order = np.lexsort((target, is_wide, source))
        source, self._target, gap_m, is_wide = (v[order] for v in (source, target, gap_m, is_wide))
        self._first = np.searchsorted(source, np.arange(self.count + 1))
        self._first_wide = self._first[:-1] + np.bincount(source[~is_wide], minlength=self.count)
        self.cluster = components(self.count, source[~is_wide], self._target[~is_wide])

        step = center_m[self._target] - center_m[source]
        length = np.maximum(np.hypot(*step.T), 1e-6)
        side_m = (np.sqrt(area_m2[source]) + np.sqrt(area_m2[self._target])) / 2
        distance_m = length * np.broadcast_to(to_ground, self.count)[source]
        self._links = np.array(
            [*(step.T / length), np.maximum(gap_m - ROUNDING, 0), side_m, distance_m], np.float32
        ).T.copy()

    def spread(
        self,
        ignitions: tuple[Ints, Ints],
        wind_ms: Floats,
        wind_to_deg: Floats,
        is_held: Bools | bool = False,
        progress: Progress | None = None,
    ) -> Burned:
        """From (row, building) pairs, with a wind per row. A held fire stays in its building."""
        row, building = ignitions
        lit = np.flatnonzero(self.combustible[building])
        rows, position = np.unique(row[lit], return_inverse=True)
        is_free = ~np.broadcast_to(is_held, len(row))[lit]
        size = max(min(max(CELLS_AT_ONCE // self.count, LEAST_ROWS_AT_ONCE), len(rows)), 1)
        # Minutes left are kept in place of minutes passed, so that zero is what fire has not reached.
        left, origin = (np.zeros(size * self.count, kind) for kind in (np.float32, np.int32))
        bearing, whole = np.radians(wind_to_deg[rows]), np.float32(60 * self.model.hours + 1e-3)
        winds = np.array([np.sin(bearing), np.cos(bearing), wind_ms[rows]], np.float32).T
        found = [Burned(rows[:0], rows[:0], np.empty(0), rows[:0])]
        for start in range(0, len(rows), size):
            own = (position >= start) & (position < start + size)
            cell = (position[own] - start).astype(np.int64) * self.count + building[lit[own]]
            left[cell], origin[cell] = whole, lit[own]
            front, reached = np.unique(cell[is_free[own]]), [np.unique(cell)]
            # A held building does not stop another fire, which then passes through it.
            held = np.setdiff1d(reached[0], front)
            held_origin, left[held] = origin[held], 0
            while len(front):
                if progress:
                    progress(start / len(rows))
                front = self._advance(front, left, origin, winds[start : start + size])
                reached.append(front)
            left[held], origin[held] = whole, held_origin
            cell = np.unique(np.concatenate(reached))
            minutes = (whole - left[cell]).astype(float)
            found.append(
                Burned(rows[start + cell // self.count], cell % self.count, minutes, origin[cell])
            )
            left[cell] = 0
        return Burned(*map(np.concatenate, zip(*found)))

    def _advance(self, front: Ints, left: Floats, origin: Ints, winds: Floats) -> Ints:
        """Passes fire one link on from these cells, and returns the cells that it reaches sooner."""
        row, building = np.divmod(front, self.count)
        is_windy = winds[row, 2] > GAP_GROWS_FROM_MS
        stop = np.where(is_windy, self._first[building + 1], self._first_wide[building])
        owner, link = ranges(self._first[building], stop)
        target, had = (front - building)[owner] + self._target[link], left[front][owner]
        useful = np.flatnonzero(left[target] < had)
        owner, target = owner[useful], target[useful]
        has = had[useful] - self._minutes(self._links[link[useful]], winds[row[owner]])
        sooner = np.flatnonzero(has > left[target])
        sooner = sooner[np.lexsort((has[sooner], target[sooner]))]
        best = sooner[np.diff(target[sooner], append=-1) != 0]
        left[target[best]], origin[target[best]] = has[best], origin[front[owner[best]]]
        return target[best]

    def _minutes(self, links: Floats, winds: Floats) -> Floats:
        """Infinite where the gap is too wide."""
        (east, north, gap_m, side_m, distance_m), (wind_east, wind_north, wind_ms) = (
            links.T,
            winds.T,
        )
        cos, model = east * wind_east + north * wind_north, self.model
        down, side, up = hamada.speeds_m_min(side_m, gap_m, wind_ms)
        speed = model.speed_factor * (side + cos * cos * (np.where(cos > 0, down, up) - side))
        limit_m = model.gap_m + (model.widest_gap_m(wind_ms) - model.gap_m) * np.maximum(cos, 0)
        return np.where(gap_m <= limit_m, distance_m / np.maximum(speed, 1e-9), np.float32(np.inf))
