"""Single leaks and breaks, and drawing them from expected counts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, sum_by
from ..base.errors import InputError
from ..geo.spatial import RowFinder
from .damage import GROUND_BREAK_SHARE, SHAKING_BREAK_SHARE
from .loads import Vulnerability
from .uncertainty import SharedDraws

MAX_DAMAGE_AT_ONCE = 5_000_000


@dataclass(frozen=True)
class Damage:
    """Leaks and breaks of several iterations."""

    iteration: Ints
    segment: Ints
    fraction: Floats  # along the segment
    is_break: Bools
    is_ground: Bools  # from ground failure or fault offset, not from shaking
    is_offset: Bools
    pga_g: Floats
    offset_m: Floats  # of the fault, where a crossing's one draw broke the pipe; else NaN
    weld_factor: Floats  # what its sampled weld type did to its rate

    def __len__(self) -> int:
        return len(self.iteration)

    @classmethod
    def of(
        cls,
        rng: np.random.Generator,
        iteration: Ints,
        segment: Ints,
        is_ground: Bools,
        pga_g: Floats,
        crossing: Floats,
        offset_m: Floats | float,
        pipes: Vulnerability,
        factors: SharedDraws,
    ) -> Damage:
        """Draws which are breaks, and their places, unless `crossing` has that of a fault."""
        fraction, severity = rng.random((2, len(segment)))
        is_offset = ~np.isnan(crossing)
        is_torn = is_offset & pipes.breaks_at_crossings
        break_share = np.where(is_ground, GROUND_BREAK_SHARE, SHAKING_BREAK_SHARE)
        is_sampled = pipes.unknown_welds[segment] & ~is_offset
        return cls(
            iteration=iteration,
            segment=segment,
            fraction=np.where(is_offset, crossing, fraction),
            is_break=is_torn | (severity < break_share),
            is_ground=is_ground,
            is_offset=is_offset,
            pga_g=pga_g,
            offset_m=np.where(is_torn, offset_m, np.nan),
            weld_factor=np.where(is_sampled, factors.weld[iteration], 1),
        )


class SegmentGroups:
    """Draws events per group of segments, then places each by the segments' weights."""

    def __init__(self, group: Ints, weights: Floats, count: int) -> None:
        order = np.argsort(group, kind="stable")
        self._segments = order[weights[order] > 0]
        self.totals = sum_by(group, weights, count)
        # Marks are scaled to about one for each segment.
        scale = len(self._segments) / (self.totals.sum() or 1)
        self._spans = self.totals * scale
        self._before = np.cumsum(self._spans) - self._spans
        ends = np.concatenate([[-np.inf], np.cumsum(weights[self._segments]) * scale, [np.inf]])
        self._finder = RowFinder(ends, len(self._segments) + 1, 1)

    def draw(self, rng: np.random.Generator, expected: Floats) -> tuple[Ints, Ints]:
        """The iteration and segment of each event, for expected counts (groups, iterations)."""
        group, iteration = poisson_events(rng, expected)
        return iteration, self.place(rng, group)

    def place(self, rng: np.random.Generator, group: Ints) -> Ints:
        marks = self._before[group] + rng.random(len(group)) * self._spans[group]
        position = self._finder.last_before(np.zeros_like(group), marks)
        return self._segments[np.minimum(position, len(self._segments) - 1)]


class GroupsByWeld:
    """The same groups, once for pipe of known and once for pipe of unknown welds."""

    def __init__(self, group: Ints, weights: Floats, count: int, unknown_welds: Bools) -> None:
        self.totals = sum_by(group, weights, count)
        self.parts = {
            is_unknown: SegmentGroups(group, weights * (unknown_welds == is_unknown), count)
            for is_unknown in np.unique(unknown_welds).tolist()
        }

    def scaled(self, scatter: Floats, weld: Floats) -> Iterator[tuple[SegmentGroups, Floats]]:
        """Each part, with its factor per earthquake."""
        for is_unknown, groups in self.parts.items():
            yield groups, scatter * weld if is_unknown else scatter


def poisson_events(rng: np.random.Generator, expected: Floats) -> tuple[Ints, Ints]:
    """The row and column of each event, for a table of expected counts."""
    cumulative = np.cumsum(expected, dtype=float)
    total = cumulative[-1] if len(cumulative) else 0.0
    if not total <= MAX_DAMAGE_AT_ONCE:
        raise InputError(
            "The shaking gives millions of pipe failures in one earthquake. Check the units "
            "of the shaking, and the CRS of the pipes."
        )
    # Exponential gaps give uniform numbers that are already sorted.
    marks = np.cumsum(rng.standard_exponential(rng.poisson(total) + 1))
    marks = marks[:-1] * (total / marks[-1])
    return np.divmod(np.searchsorted(cumulative, marks), max(expected.shape[1], 1))
