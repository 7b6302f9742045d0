"""Pipes, and the stretches in which their results are summed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, sum_by
from ..geo.segments import Segments
from ..geo.shapes import Shapes
from ..geo.wkb import LINE


@dataclass(frozen=True)
class Pipes:
    """The arrays are per pipe."""

    segments: Segments
    diameter_mm: Floats
    pressure_pa: Floats  # gauge
    material: Ints


@dataclass(frozen=True)
class Stretches:
    """Runs of segments: each line of each pipe, cut into about equal lengths."""

    segments: Segments
    of_segment: Ints

    @classmethod
    def along(cls, segments: Segments, max_length_km: float) -> Stretches:
        line_km = sum_by(segments.line, segments.length_km, 0)
        middle_km = np.cumsum(segments.length_km) - segments.length_km / 2
        within_km = middle_km - (np.cumsum(line_km) - line_km)[segments.line]
        pieces = np.ceil(line_km / max_length_km - 1e-6)
        piece = np.floor(within_km * pieces[segments.line] / line_km[segments.line])
        is_new = (np.diff(piece) != 0) | (np.diff(segments.line) != 0)
        return cls(segments, np.concatenate([[0], np.cumsum(is_new)]))

    @cached_property
    def first_segment(self) -> Ints:
        return np.flatnonzero(np.diff(self.of_segment, prepend=-1))

    @property
    def pipe(self) -> Ints:
        return self.segments.pipe[self.first_segment]

    def sum(self, of_segments: Floats) -> Floats:
        return sum_by(self.of_segment, of_segments, 0)

    def shapes(self) -> Shapes:
        first, count = self.first_segment, len(self.first_segment)
        xy = np.insert(self.segments.end, first, self.segments.start[first], axis=0)
        starts = np.append(first + np.arange(count), len(xy))
        return Shapes(xy, starts, np.arange(count), np.full(count, LINE), count)
