"""Gutenberg-Richter parameters and the largest magnitude, from a declustered catalog.

Magnitudes are rounded to bins, so a threshold of 4.5 stands for 4.45 and up.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import digamma, ndtr

from ..base.arrays import Bools, Floats
from .completeness import Completeness

METHODS = ("weichert", "aki_utsu", "kijko_sellevoll")
LN_10 = float(np.log(10))
B_RANGE = (0.1, 4.0)
LEAST_EVENTS = 5  # for a b-value or an Mmax
LARGEST_MMAX = 10.0  # an estimate beyond any earthquake is none


@dataclass(frozen=True)
class Fit:
    b: float
    sigma_b: float
    rate: float  # a year, at `magnitude` and above
    sigma_rate: float
    magnitude: float
    count: int

    @property
    def a(self) -> float:
        """log10 of the annual rate at M and above is a − b M."""
        return float(np.log10(self.rate) + self.b * self.magnitude)


@dataclass(frozen=True)
class Sample:
    year: Floats
    magnitude: Floats  # rounded to `width`
    completeness: Completeness
    width: float

    @property
    def complete(self) -> Floats:
        return self.magnitude[self.year >= self.completeness.start_for(self.magnitude)]

    @property
    def lower_edge(self) -> float:
        return float(self.completeness.magnitudes[0] - self.width / 2)

    def bins(self) -> tuple[Floats, Floats, Floats]:
        """Centers, counts and years of observation, up to the largest event."""
        lowest = self.completeness.magnitudes[0]
        counts = np.bincount(np.round((self.complete - lowest) / self.width).astype(int))
        centers = lowest + self.width * np.arange(len(counts))
        return centers, counts, self.completeness.end - self.completeness.start_for(centers)


def aki_utsu(sample: Sample, fixed_b: float | None = None) -> Fit:
    """On the period of the lowest threshold, with Shi and Bolt's (1982) error."""
    start = sample.completeness.years[0]
    magnitudes = sample.magnitude[(sample.year >= start) & (sample.magnitude > sample.lower_edge)]
    count, years = len(magnitudes), sample.completeness.end - start
    if count < 2:
        return Fit(np.nan, np.nan, np.nan, np.nan, sample.lower_edge, count)
    b = fixed_b or 1 / LN_10 / (magnitudes.mean() - sample.lower_edge)
    sigma_b = np.nan if fixed_b else LN_10 * b**2 * magnitudes.std(ddof=1) / np.sqrt(count)
    return Fit(b, sigma_b, count / years, np.sqrt(count) / years, sample.lower_edge, count)


def weichert(sample: Sample, fixed_b: float | None = None) -> Fit:
    centers, counts, years = sample.bins()
    above, count = centers - centers[0], int(counts.sum())

    def mean(beta: float, values: Floats) -> float:
        return float(np.average(values, weights=years * np.exp(-beta * above)))

    def mismatch(b: float) -> float:
        return mean(b * LN_10, above) - float(counts @ above) / count

    b, sigma_b = fixed_b or np.nan, np.nan
    if not fixed_b and mismatch(B_RANGE[0]) > 0 > mismatch(B_RANGE[1]):
        b = brentq(mismatch, *B_RANGE)
        variance = mean(b * LN_10, above**2) - mean(b * LN_10, above) ** 2
        sigma_b = (count * variance) ** -0.5 / LN_10
    shares = np.exp(-b * LN_10 * above)
    rate = count * shares.sum() / (years @ shares)
    return Fit(b, sigma_b, rate, rate / np.sqrt(count), sample.lower_edge, count)


def largest_magnitude(observed: float, threshold: float, count: float, b: float) -> float:
    """Kijko and Sellevoll: Mmax = observed + ∫ F(m)ⁿ dm. NaN where there is no finite solution."""
    beta = b * LN_10
    if not 0 < observed - threshold < (digamma(count + 1) + np.euler_gamma) / beta:
        return np.nan

    def mismatch(m_max: float) -> float:
        above = (np.arange(4000) + 0.5) / 4000 * (m_max - threshold)
        below = np.expm1(-beta * above) / np.expm1(-beta * (m_max - threshold))
        return float(observed + np.mean(below**count) * (m_max - threshold) - m_max)

    return brentq(mismatch, observed, LARGEST_MMAX) if mismatch(LARGEST_MMAX) < 0 else np.nan


def largest_from_longest_record(sample: Sample, b: float) -> float:
    """From the longest complete period that has enough events."""
    observed, table = sample.magnitude.max(), sample.completeness
    for start, threshold in zip(table.years[::-1], table.magnitudes[::-1]):
        count = np.sum((sample.year >= start) & (sample.magnitude > threshold - 1e-9))
        if count >= LEAST_EVENTS:
            return largest_magnitude(observed, threshold, count, b)
    return np.nan


@dataclass(frozen=True)
class History:
    """The years before the complete periods, of which all events from `threshold` up are known.

    Taking each event as the largest since the one before would double the rate: such intervals
    are chosen by the events themselves.
    """

    start: float
    end: float
    threshold: float
    error: float

    @classmethod
    def before(cls, sample: Sample, start: float | None, threshold: float, error: float) -> History:
        """Without a start, the record begins one mean interval before its first event."""
        end = float(sample.completeness.years[-1])
        threshold = float(np.ceil(threshold / sample.width - 1e-6) * sample.width)
        if start is None:
            years = sample.year[cls(-np.inf, end, threshold, error).holds(sample)]
            start = end - (end - years.min(initial=end)) * (1 + 1 / max(len(years), 1))
        return cls(min(start, end), end, threshold, error)

    @property
    def years(self) -> float:
        return self.end - self.start

    def holds(self, sample: Sample) -> Bools:
        is_during = (sample.year >= self.start) & (sample.year < self.end)
        return is_during & (sample.magnitude > self.threshold - 1e-6)

    def missing_events(self, sample: Sample, fit: Fit, m_max: float) -> float:
        """How many it lacks by a fit to the complete periods; 0 if chance can explain that."""
        edge, top = self.threshold - sample.width / 2, np.nan_to_num(m_max, nan=LARGEST_MMAX)
        expected = self.years * (10 ** (fit.a - fit.b * edge) - 10 ** (fit.a - fit.b * top))
        count = self.holds(sample).sum()
        if not expected > count:
            return 0.0
        by_b = LN_10 * np.nan_to_num(fit.sigma_b) * (edge - fit.magnitude)
        sigma = np.sqrt(1 / fit.count + by_b**2 + 1 / expected)
        return float(expected - count) if np.log(expected / (count + 1)) > 2 * sigma else 0.0


NO_HISTORY = History(0.0, 0.0, LARGEST_MMAX, 0.0)


def kijko_sellevoll(
    sample: Sample, errors: Floats, history: History, fixed_b: float | None = None
) -> tuple[Fit, float]:
    """Maximum likelihood on all parts at once, with Gaussian magnitude errors: the fit and Mmax.

    `errors` has one entry per completeness period.
    """
    table, edge = sample.completeness, sample.lower_edge
    period = np.searchsorted(-table.years, -sample.year)
    used = sample.year >= table.start_for(sample.magnitude)
    early = sample.magnitude[history.holds(sample)]
    magnitudes = np.append(sample.magnitude[used], early)
    own_errors = np.append(errors[period[used]], np.full(len(early), history.error))
    limits = np.append(table.magnitudes, history.threshold) - sample.width / 2
    limit_errors = np.append(errors, history.error)
    years = np.append(-np.diff(np.append(table.end, table.years)), history.years)
    count = len(magnitudes)

    def exposure(b: float, m_max: float) -> float:
        return float(years @ _apparent(limits, limit_errors, b * LN_10, edge, m_max)[1])

    def misfit(b: float, m_max: float) -> float:
        """Minus the log-likelihood, with the rate at its best for each b."""
        density = _apparent(magnitudes, own_errors, b * LN_10, edge, m_max)[0]
        return count * np.log(exposure(b, m_max)) - np.log(density + 1e-300).sum()

    m_max = np.nan
    for _ in range(30):
        bound = LARGEST_MMAX if np.isnan(m_max) else m_max
        b = fixed_b or minimize_scalar(misfit, args=(bound,), bounds=B_RANGE, method="bounded").x
        rate = count / exposure(b, bound)
        in_all = rate * (1 - 10 ** (-b * (bound - edge))) * years.sum()
        previous, m_max = m_max, largest_magnitude(sample.magnitude.max(), edge, in_all, b)
        if np.isnan(m_max) or abs(m_max - previous) < 1e-4:
            break
    step = 0.01
    curvature = misfit(b - step, bound) - 2 * misfit(b, bound) + misfit(b + step, bound)
    sigma_b = np.nan if fixed_b else step / np.sqrt(max(curvature, 1e-12))
    per_b = np.log(exposure(b - step, bound) / exposure(b + step, bound)) / (2 * step)
    sigma_rate = rate * np.sqrt(1 / count + np.nan_to_num(per_b * sigma_b) ** 2)
    return Fit(b, sigma_b, rate, sigma_rate, edge, count), m_max


def _apparent(
    m: Floats, error: Floats, beta: float, edge: float, m_max: float
) -> tuple[Floats, Floats]:
    """Density and exceedance of measured magnitudes, for true ones with density β exp(−β (m − edge))."""
    error = np.maximum(error, 1e-6)
    room = (m_max - m) / error
    spread = np.exp(-beta * (m - edge) + (beta * error) ** 2 / 2) * ndtr(room + beta * error)
    return beta * spread, spread - np.exp(-beta * (m_max - edge)) * ndtr(room)


def fit_by(
    method: str, sample: Sample, errors: Floats, history: History, fixed_b: float | None
) -> tuple[Fit, float]:
    """The fit and Mmax; NaN where the events are too few."""
    count = len(sample.complete)
    if count < (1 if fixed_b else LEAST_EVENTS):
        return Fit(np.nan, np.nan, np.nan, np.nan, sample.lower_edge, count), np.nan
    if method == "kijko_sellevoll":
        return kijko_sellevoll(sample, errors, history, fixed_b)
    fit = (weichert if method == "weichert" else aki_utsu)(sample, fixed_b)
    return fit, largest_from_longest_record(sample, fit.b)
