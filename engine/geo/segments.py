"""Lines as the short segments along which everything is integrated."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base import memory
from ..base.arrays import Floats, Ints, sum_by
from . import earth
from .shapes import Shapes

SEGMENT_M = 50.0
BYTES_PER_SEGMENT = 250  # while the lines are divided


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
        total_m = float(np.nansum(lines.lengths_m()))
        memory.require(
            total_m / max_length_m * BYTES_PER_SEGMENT,
            f"{total_m / 1000:,.0f} km of lines",
            "Check their CRS and look for stray vertices, or run them in parts.",
        )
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
        return earth.between(self.start.take(segment, 0), self.end.take(segment, 0), fraction)

    def per_pipe(self, values: Floats) -> Floats:
        """Sums over the segments where the value is known; NaN for a pipe with none."""
        known = np.isfinite(values)
        total = sum_by(self.pipe[known], values[known], self.pipe_count)
        return np.where(sum_by(self.pipe[known], None, self.pipe_count) > 0, total, np.nan)
