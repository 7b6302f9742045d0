"""Every release that a set of pipes can have, with its footprint worked out once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints, group_rows, of_period
from ...base.feedback import Progress
from ...gas import release
from ...parallel.chunks import Runner
from .zones import FireModel, Footprints, footprints

BREAK = len(release.LEAK_HOLES_MM)  # the kinds of opening are the leak holes, then a break
MAX_EXACT_PIPE_TYPES = 500
ROUNDING = 0.01  # beyond that, diameters and pressures are taken in steps of this share


@dataclass(frozen=True)
class Releases:
    footprints: Footprints
    pipe_type: Ints  # (periods, segments): a diameter at a pressure
    column: Ints  # (pipe types, openings): where the release is in `footprints`
    hole_mm: Floats  # per release; NaN for a break

    def of(self, period: int, segment: Ints, opening: Ints) -> Ints:
        return self.column[of_period(self.pipe_type, period)[segment], opening]


def tabulate(
    model: FireModel, diameter_mm: Floats, pressure_pa: Floats, runner: Runner, progress: Progress
) -> Releases:
    """`diameter_mm` is per segment, and `pressure_pa` is (periods, segments)."""
    diameters, pressures = (v.ravel() for v in np.broadcast_arrays(diameter_mm, pressure_pa))
    first, pipe_type = group_rows(diameters, pressures)
    if len(first) > MAX_EXACT_PIPE_TYPES:
        pressures = _rounded(pressures)
        if len(np.unique(diameters)) > MAX_EXACT_PIPE_TYPES:
            diameters = _rounded(diameters)
        first, pipe_type = group_rows(diameters, pressures)
    opening, diameters, pressures = (
        values.ravel()
        for values in np.broadcast_arrays(
            np.arange(BREAK + 1), diameters[first, None], pressures[first, None]
        )
    )
    # A leak's flow does not depend on the pipe's size.
    distinct, column = group_rows(opening, np.where(opening == BREAK, diameters, 0), pressures)
    hole_mm = np.append(release.LEAK_HOLES_MM, np.nan)[opening[distinct]]
    flow_kgs = model.flow_kgs(hole_mm, diameters[distinct], pressures[distinct])
    return Releases(
        footprints(model, flow_kgs, pressures[distinct], runner, progress),
        pipe_type.reshape(pressure_pa.shape),
        column.reshape(-1, BREAK + 1),
        hole_mm,
    )


def _rounded(values: Floats) -> Floats:
    steps = np.round(np.log(np.maximum(values, 1e-9)) / ROUNDING)
    return np.where(values > 0, np.exp(steps * ROUNDING), 0.0)
