"""Every release that a set of pipes can have, with its footprint worked out once."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Ints, group_rows, of_period
from ...base.feedback import Progress, step
from ...gas import release
from ...parallel.chunks import Runner
from .zones import FireModel, Footprints, footprints

BREAK = len(release.LEAK_HOLES_MM)  # the kinds of opening are the leak holes, then a break
MAX_EXACT_PIPE_TYPES = 500
ROUNDING = 0.01  # beyond that, diameters and pressures are taken in steps of this share


@dataclass(frozen=True)
class Releases:
    """`footprints` has all releases in the first class of wind speed, then in the second, and so on."""

    footprints: Footprints
    pipe_type: Ints  # (periods, segments): a diameter at a pressure
    column: Ints  # (pipe types, openings): the release
    hole_mm: Floats  # these are per release; NaN for a break
    diameter_mm: Floats
    pressure_pa: Floats

    def __len__(self) -> int:
        return len(self.hole_mm)

    @property
    def flow_kgs(self) -> Floats:
        return self.footprints.flow_kgs[: len(self)]

    def of(self, period: int, segment: Ints, opening: Ints) -> Ints:
        pipe_type = of_period(self.pipe_type, period).take(segment)
        return self.column.take(pipe_type * self.column.shape[1] + opening)

    def in_wind(self, release: Ints, speed_class: Ints) -> Ints:
        """Their columns of `footprints`."""
        return release + len(self) * speed_class


def tabulate(
    model: FireModel,
    diameter_mm: Floats,
    pressure_pa: Floats,
    wind_speeds_ms: Floats,
    runner: Runner,
    progress: Progress,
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
    hole_mm = np.append(release.LEAK_HOLES_MM, np.nan)[opening]
    flow_kgs = model.flow_kgs(hole_mm, diameters, pressures)
    # Leaks in pipes of different sizes mostly have the same flow.
    distinct, column = group_rows(
        opening, np.where(opening == BREAK, diameters, 0), pressures, flow_kgs
    )
    by_speed = [
        footprints(
            replace(model, weather=replace(model.weather, wind_ms=float(speed_ms))),
            flow_kgs[distinct],
            pressures[distinct],
            runner,
            step(progress, number, len(wind_speeds_ms)),
        )
        for number, speed_ms in enumerate(wind_speeds_ms)
    ]
    return Releases(
        footprints=Footprints.concatenate(by_speed),
        pipe_type=pipe_type.reshape(pressure_pa.shape),
        column=column.reshape(-1, BREAK + 1),
        hole_mm=hole_mm[distinct],
        diameter_mm=diameters[distinct],
        pressure_pa=pressures[distinct],
    )


def _rounded(values: Floats) -> Floats:
    steps = np.round(np.log(np.maximum(values, 1e-9)) / ROUNDING)
    return np.where(values > 0, np.exp(steps * ROUNDING), 0.0)
