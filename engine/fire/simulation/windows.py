"""The deaths from the fires on each length of route alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints, batches, group_rows, ranges, sum_by
from ...geo.segments import Segments
from ..exposure.model import ExposureModel
from ..outcome import Outcome
from .routes import chainage_km

STEPS = 5  # by which a window slides over its own length
FIRES_PER_BATCH = 2000


class Windows:
    """Window w covers the steps from w to w + STEPS of the routes' axis."""

    def __init__(self, segments: Segments, length_km: float) -> None:
        self._segments = segments
        self._start, self._end = (
            km * STEPS / length_km for km in chainage_km(segments, 2 * length_km)
        )

    def deaths(self, model: ExposureModel, outcome: Outcome) -> tuple[Ints, Ints, Floats]:
        """An entry per earthquake and window with a fire: those two, and the deaths.

        The fires are measured anew: the simulation gives ground that several reach to the largest,
        which may burn outside the window.
        """
        fires, fraction = outcome.fires, outcome.damage.fraction[outcome.burning]
        start, end = self._start[fires.segment], self._end[fires.segment]
        step = np.floor(start + fraction * (end - start)).astype(np.int64)
        span = step.max(initial=0) + STEPS + 1
        keys = fires.iteration.astype(np.int64) * span + step
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        windows = np.unique(keys[:, None] - np.arange(STEPS))
        first, stop = np.searchsorted(keys, windows), np.searchsorted(keys, windows + STEPS)
        distinct, same = group_rows(first, stop)  # neighbors often hold the same fires
        first, stop, deaths = first[distinct], stop[distinct], np.zeros(len(distinct))
        for own in batches(stop - first, FIRES_PER_BATCH):
            group, fire = ranges(first[own], stop[own])
            apart, count = replace(fires[order[fire]], iteration=group), own.stop - own.start
            exposure = model.expose(apart, np.ones(count), outcome.period)
            deaths[own] = sum_by(group, exposure.fire_deaths, count)
        return windows // span, windows % span, deaths[same]

    def middle(self, window: int) -> Floats:
        """Longitude and latitude of the pipe nearest to it."""
        away = np.abs((self._start + self._end) / 2 - window - STEPS / 2)
        return self._segments.middle[away.argmin()]
