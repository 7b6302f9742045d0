"""Pipes, and the short segments along which everything is integrated."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, sum_by
from ..geo import earth
from ..geo.shapes import LINE, Shapes

SEGMENT_M = 50.0


@dataclass(frozen=True)
class Segments:
    """In order along each pipe."""

    start: Floats  # longitude and latitude
    end: Floats
    length_km: Floats
    pipe: Ints
    line: Ints  # the part of the pipe's geometry
    pipe_count: int

    @classmethod
    def along(cls, lines: Shapes, max_length_m: float = SEGMENT_M) -> Segments:
        fine = lines.divided_m(max_length_m)
        part, first = fine.edges()
        length_km = fine.edge_lengths_m() / 1000
        real = length_km > 0
        part, first = part[real], first[real]
        ends = fine.xy[first], fine.xy[first + 1]
        return cls(*ends, length_km[real], fine.owner[part], part, lines.count)

    def __len__(self) -> int:
        return len(self.pipe)

    @cached_property
    def middle(self) -> Floats:
        return earth.between(self.start, self.end, 0.5)

    def position(self, segment: Ints, fraction: Floats) -> Floats:
        return earth.between(self.start[segment], self.end[segment], fraction)

    def per_pipe(self, values: Floats) -> Floats:
        """Sums over the segments where the value is known; NaN for a pipe with none."""
        known = np.isfinite(values)
        total = sum_by(self.pipe[known], values[known], self.pipe_count)
        return np.where(sum_by(self.pipe[known], None, self.pipe_count) > 0, total, np.nan)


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
