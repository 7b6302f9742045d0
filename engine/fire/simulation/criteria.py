"""Criterion lines for societal risk, and the F-N curves that are set against them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints, sum_by

FEW_EVENTS = 10
# Events are pooled in classes of N, which bounds the memory. A class counts at its largest N,
# which is at most 2.3 % too high.
CLASSES_PER_DECADE = 100
CLASSES = 10 * CLASSES_PER_DECADE
STEPS_BEFORE_MERGING = 500_000


@dataclass(frozen=True)
class Criterion:
    """F = rate / N^slope, where F is the rate a year of N or more deaths."""

    title: str
    rate: float
    slope: float
    least_deaths: float
    length_km: float | None  # of route; None: all pipes together
    meaning: str = ""
    acceptable_rate: float | None = None  # of a second, lower line
    point: tuple[float, float] | None = None  # N and F

    def limit(self, deaths: Floats) -> Floats:
        """NaN where the line does not apply."""
        return np.where(deaths >= self.least_deaths, self.rate / deaths**self.slope, np.nan)


CRITERIA = {
    # Besluit externe veiligheid buisleidingen (2010), article 12: 1e-4 at 10 deaths, 1e-6 at 100.
    "dutch_pipeline_2010": Criterion(
        title="Dutch pipeline line (2010)",
        rate=1e-2,
        slope=2,
        least_deaths=10,
        length_km=1.0,
        meaning="The Dutch line is a value for comparison, not a limit, and goes with the Purple "
        "Book's deaths. That the Dutch test takes the worst kilometer is unconfirmed.",
    ),
    # HSE (2001), Reducing risks, protecting people, paragraph 136.
    "hse_r2p2": Criterion(
        title="HSE's point, extended",
        rate=1e-2,
        slope=1,
        least_deaths=1,
        length_km=None,
        meaning="HSE gives one point for one major installation: 50 or more deaths are intolerable "
        "above 2e-4 a year. The lines through it and 100 times lower are a convention. All pipes "
        "are taken as one installation here, so a longer network fares worse.",
        acceptable_rate=1e-4,
        point=(50, 2e-4),
    ),
}


class Steps(NamedTuple):
    """Earthquakes with a death or more, by window of route and class of N."""

    key: Ints
    deaths: Floats
    rate: Floats
    variance: Floats
    sampled: Floats

    @classmethod
    def of(cls, window: Ints, deaths: Floats, rate: Floats) -> Steps:
        window, deaths, rate = (values[deaths >= 1] for values in (window, deaths, rate))
        level = np.minimum(np.log10(deaths) * CLASSES_PER_DECADE, CLASSES - 1).astype(np.int64)
        key = window.astype(np.int64) * CLASSES + level
        return _merged([cls(key, deaths, rate, rate**2, np.ones(len(key)))])


def _merged(many: list[Steps]) -> Steps:
    key, deaths, *amounts = map(np.concatenate, zip(*many))
    keys, step = np.unique(key, return_inverse=True)
    largest = np.zeros(len(keys))
    np.maximum.at(largest, step, deaths)
    return Steps(keys, largest, *(sum_by(step, values, len(keys)) for values in amounts))


class Curves(NamedTuple):
    """The right-hand ends of the steps of F-N curves, by window and then by N."""

    window: Ints
    deaths: Floats
    rate: Floats
    error: Floats
    sampled: Floats

    @property
    def is_thin(self) -> Bools:
        """Where the rate rests on few events, or on a few that outweigh the rest."""
        return self.rate**2 < (FEW_EVENTS - 1e-6) * self.error**2

    def ratios(self, criterion: Criterion) -> Floats:
        return self.rate / criterion.limit(self.deaths)

    def worst(self, criterion: Criterion) -> Curves:
        """Of the window with the largest ratio or, if the line applies to none, the largest N."""
        if not len(self.window):
            return self
        ratios = self.ratios(criterion)
        top = self.deaths.argmax() if np.isnan(ratios).all() else np.nanargmax(ratios)
        return Curves(*(values[self.window == self.window[top]] for values in self))


class StepSums:
    def __init__(self) -> None:
        self._parts = [Steps.of(np.empty(0, dtype=int), np.empty(0), np.empty(0))]
        self._unmerged = 0

    def add(self, steps: Steps) -> None:
        self._parts.append(steps)
        self._unmerged += len(steps.key)
        if self._unmerged > STEPS_BEFORE_MERGING:
            self._parts, self._unmerged = [_merged(self._parts)], 0

    def curves(self) -> Curves:
        steps = _merged(self._parts)
        window = steps.key // CLASSES
        sums = np.array([steps.rate, steps.variance, steps.sampled])
        # Window by window: one running sum would lose the smallest rates.
        for own in np.split(sums, np.flatnonzero(np.diff(window)) + 1, axis=1):
            own[:] = np.cumsum(own[:, ::-1], axis=1)[:, ::-1]
        return Curves(window, steps.deaths, sums[0], np.sqrt(sums[1]), sums[2])
