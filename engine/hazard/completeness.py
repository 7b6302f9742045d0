"""From which year a catalog holds every earthquake of each size."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from ..base.arrays import Floats

CLASS_WIDTH = 0.5
CURVATURE_MARGIN = 0.2  # maximum curvature reads too low by about this (Woessner and Wiemer 2005)
SIGNIFICANT_GAIN = 4.0  # in log-likelihood, for a rise in the rate to count
LEAST_YEARS = 5


@dataclass(frozen=True)
class Completeness:
    """From `years[i]` on, the catalog is complete at `magnitudes[i]` and above. Latest first."""

    years: Floats
    magnitudes: Floats
    end: float

    def start_for(self, magnitude: Floats) -> Floats:
        """Infinite below the lowest threshold."""
        period = np.searchsorted(self.magnitudes, magnitude + 1e-9, "right")
        return np.append(np.inf, self.years)[period]

    def __str__(self) -> str:
        return ",".join(
            f"{year:g}:{magnitude:.4g}" for year, magnitude in zip(self.years, self.magnitudes)
        )


def binned(magnitude: Floats, width: float) -> Floats:
    """Rounded half up."""
    return np.round(np.floor(magnitude / width + 0.5 + 1e-9) * width, 6)


def estimate(year: Floats, magnitude: Floats, end: float, width: float) -> Completeness:
    """The lowest threshold by maximum curvature; each class's start from the last rise in its rate."""
    values, counts = np.unique(magnitude[year >= np.median(year)], return_counts=True)
    lowest = float(binned(values[counts.argmax()] + CURVATURE_MARGIN, width))
    years = [np.inf]
    thresholds: list[float] = []
    for low in np.arange(lowest, max(magnitude.max(), lowest) + 1e-6, CLASS_WIDTH):
        own = (magnitude >= low - 1e-9) & (magnitude < low + CLASS_WIDTH - 1e-9)
        if thresholds and own.sum() < 2 * SIGNIFICANT_GAIN:
            break  # too few to show a gap
        start = _steady_from(np.sort(year[own]), np.floor(year.min()), end)
        if start < years[-1]:
            years.append(start)
            thresholds.append(round(low, 6))
    return Completeness(np.array(years[1:]), np.array(thresholds), end)


def _steady_from(years: Floats, start: float, end: float) -> float:
    """Moves the start to the likeliest rise of a Poisson rate, for as long as one is significant."""
    while True:
        years = years[years >= start]
        splits = np.arange(start + 1, end - LEAST_YEARS + 1)
        before = np.searchsorted(years, splits)
        early, late = before / (splits - start), (len(years) - before) / (end - splits)
        steady = xlogy(len(years), len(years) / (end - start))
        split = xlogy(before, early) + xlogy(len(years) - before, late)
        gain = np.where(late > early, split - steady, 0)
        if not len(gain) or gain.max() < SIGNIFICANT_GAIN:
            return start
        start = float(splits[gain.argmax()])
