"""Where along the pipes the fires of a year burn.

A sample has too few fires to map them one by one, so each is spread over the pipe where it was
just as likely. What a local cause sets alight stays with that cause.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, expand, group_rows, sum_by
from ...geo.segments import SEGMENT_M, Segments
from ..flames.releases import BREAK
from ..outcome import Outcome
from .consequences import Consequences

OPENINGS = BREAK + 1
POINTS_PER_SEGMENT = 50
BITS_PER_REACH = 20  # of a power line
MAX_BITS = 2_000_000
POINTS_BEFORE_MERGING = 1_000_000


class Burning(NamedTuple):
    """Rates of fires. Slots and points end in the opening, as their remainder by OPENINGS."""

    slots: Ints  # of places
    rates: Floats  # (without and with a power line at hand, slots)
    points: Ints  # along all segments
    point_rates: Floats


class BurningSums:
    def __init__(self, slots: int) -> None:
        self.rates = np.zeros((2, slots))
        self._points = [(np.empty(0, dtype=np.int64), np.empty(0))]
        self._unmerged = 0

    def add(self, burning: Burning, weight: float) -> None:
        self.rates[:, burning.slots] += weight * burning.rates
        self._points.append((burning.points, weight * burning.point_rates))
        self._unmerged += len(burning.points)
        if self._unmerged > POINTS_BEFORE_MERGING:
            self._points, self._unmerged = [self.at_points()], 0

    def at_points(self) -> tuple[Ints, Floats]:
        return _merged(*map(np.concatenate, zip(*self._points)))


class FirePlaces:
    """A place is like pipe on like ground at one site, and on one edge of a supplied network."""

    def __init__(self, consequences: Consequences, site: Ints) -> None:
        self._consequences, self._segments = consequences, consequences.pipes.segments
        pipe, chosen = self._segments.pipe, consequences.replacement.chosen
        likeness = [site, consequences.pipes.material[pipe], *consequences.releases.pipe_type]
        if chosen is not None:
            likeness.append(chosen[pipe])
        if consequences.supply:
            likeness.append(consequences.supply.network.locate(np.arange(len(pipe)), 0.5)[0])
        first, self._place = group_rows(*likeness)
        self.slots = len(first) * OPENINGS

    def burning(self, outcome: Outcome, weights: Floats) -> Burning:
        """`weights` has one entry per earthquake."""
        damage, ignition = outcome.damage, self._consequences.ignition
        weight = weights[damage.iteration]
        # Failed ground breaks a pipe so often that gas reaches only its first meters.
        is_local = damage.is_ground if outcome.outage else damage.is_offset
        local = np.flatnonzero(outcome.releasing & is_local)
        step = np.minimum(damage.fraction[local] * POINTS_PER_SEGMENT, POINTS_PER_SEGMENT - 1)
        point = damage.segment[local].astype(np.int64) * POINTS_PER_SEGMENT + step.astype(int)
        at_points = _merged(
            point * OPENINGS + outcome.opening[local], outcome.fire_chance[local] * weight[local]
        )

        spread = np.flatnonzero(outcome.releasing & ~is_local)
        chances = [outcome.fire_chance[spread]]
        if ignition.power_lines:
            releases = self._consequences.releases, outcome.release[spread]
            sparks = ignition.from_power_lines(damage.pga_g[spread])
            chances = [ignition.probability(chance, *releases) for chance in (0 * sparks, sparks)]
        slots, slot = np.unique(
            self._place[damage.segment[spread]] * OPENINGS + outcome.opening[spread],
            return_inverse=True,
        )
        rates = [sum_by(slot, chance * weight[spread], len(slots)) for chance in chances]
        return Burning(slots, np.array([rates[0], rates[-1]]), *at_points)

    def fire_rates(self, sums: BurningSums) -> tuple[Segments, Ints, Floats]:
        """Bits of pipe that burn evenly, their segments, and fires a year as (bits, openings)."""
        segments = self._segments
        segment, start, end, is_wired = self._bits()
        place = self._place[segment]
        length_km = segments.length_km[segment] * (end - start)
        share = length_km / sum_by(self._place, segments.length_km, 0)[place]
        rates = sums.rates.reshape(2, -1, OPENINGS)[is_wired, place] * share[:, None]

        points, point_rates = sums.at_points()
        point, opening = np.divmod(points, OPENINGS)
        own, step = np.divmod(point, POINTS_PER_SEGMENT)
        segment = np.append(segment, own)
        start, end = (np.append(at, (step + 0.5) / POINTS_PER_SEGMENT) for at in (start, end))
        bits = Segments(
            segments.position(segment, start),
            segments.position(segment, end),
            np.append(length_km, np.zeros(len(own))),
            segments.pipe[segment],
            segments.line[segment],
            segments.pipe_count,
        )
        return bits, segment, np.vstack([rates, np.eye(OPENINGS)[opening] * point_rates[:, None]])

    def _bits(self) -> tuple[Ints, Floats, Floats, Ints]:
        """Segments, cut finer near power lines: segment, both fractions, and 1 within their reach."""
        segments, lines = self._segments, self._consequences.ignition.power_lines
        counts = np.ones(len(segments), dtype=int)
        if lines:
            near = lines.near(segments.middle, SEGMENT_M / 2)
            length_m = 1000 * segments.length_km[near]
            bit_m = max(lines.reach_m / BITS_PER_REACH, length_m.sum() / MAX_BITS)
            counts[near] = np.ceil(length_m / bit_m)
        segment, rank = expand(counts)
        start, end = rank / counts[segment], (rank + 1) / counts[segment]
        is_wired = np.ones(len(segment), dtype=int)
        if lines:
            is_wired[:] = lines.near(segments.position(segment, (start + end) / 2))
        return segment, start, end, is_wired


def _merged(keys: Ints, rates: Floats) -> tuple[Ints, Floats]:
    keys, key = np.unique(keys, return_inverse=True)
    return keys, sum_by(key, rates, len(keys))
