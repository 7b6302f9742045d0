"""The rates of a source model's earthquakes, before they are cut into bins of magnitude."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Union

import numpy as np

from ..base.arrays import Floats, Ints, expand, ranges
from .magnitudes import Distribution, moment_nm

TAPER_FROM, UNTAPERED_CORNER = 4.0, 9.05  # magnitudes, as OpenQuake has them
MAX_MAGNITUDE = 11.0


class Bins(NamedTuple):
    point: Ints  # which of those asked for
    magnitudes: Floats
    rates: Floats  # a year


ONE_POINT = np.zeros(1, dtype=int)


@dataclass(frozen=True)
class GutenbergRichter:
    """log10 N = a − b M. In a multi-point source, any number may be an array by point."""

    a: Any
    b: Any
    min_magnitude: Any
    max_magnitude: Any
    corner_magnitude: float | None = None  # if tapered
    bin_width: Any = None  # if the file has its own

    @property
    def is_possible(self) -> bool:
        low, high = self.min_magnitude, self.max_magnitude
        in_order = (low >= 0) & (low < high) & (high <= MAX_MAGNITUDE)
        holds = in_order & (self.b > 0) & (self.b < 10) & (self.a - self.b * low < 10)
        return holds if isinstance(holds, bool) else bool(holds.all())

    def bins(self, step: float, points: Ints = ONE_POINT) -> Bins:
        """Both limits are first rounded to whole bins."""
        width: Any = step if self.bin_width is None else self.bin_width
        a, b, low, high, width = (
            values[points] if np.ndim(values) else np.full(len(points), values)
            for values in (self.a, self.b, self.min_magnitude, self.max_magnitude, width)
        )
        first, stop = np.round(low / width), np.round(high / width)
        point, rank = expand(np.maximum(stop - first, 1).astype(int))
        first -= (first == stop) / 2
        a, b, width = a[point], b[point], width[point]
        lower = (first[point] + rank) * width
        rates = 10 ** (a - b * lower) * (1 - 10 ** (-b * width))
        if (corner := self.corner_magnitude) is not None:
            own, plain = (
                _tapered(lower, b, at) - _tapered(lower + width, b, at)
                for at in (corner, UNTAPERED_CORNER)
            )
            rates *= own / np.maximum(plain, 1e-300)
        return Bins(point, np.round(lower + width / 2, 6), rates)


def _tapered(magnitude: Floats, b: Floats, corner: Any) -> Floats:
    """In proportion to the rate above that magnitude."""
    moment, least = moment_nm(magnitude), moment_nm(np.array(TAPER_FROM))
    return (moment / least) ** (-2 * b / 3) * np.exp((least - moment) / moment_nm(corner))


def a_value_from_slip(moment_rate_nm: float, b: float, max_magnitude: float) -> float:
    """OpenQuake's balance, whose moment has the constant 9.1."""
    rate = moment_rate_nm * (1.5 - b) * (10 ** (b * max_magnitude) - 1)
    return float(np.log10(rate / b) - 1.5 * max_magnitude - 9.1)


@dataclass(frozen=True)
class ListedRates:
    magnitudes: Floats
    rates: Floats
    lengths: Ints | None = None  # in a multi-point source, how many belong to each point

    def bins(self, step: float, points: Ints = ONE_POINT) -> Bins:
        if self.lengths is None:
            return Bins(np.zeros(len(self.rates), dtype=int), self.magnitudes, self.rates)
        stop = np.cumsum(self.lengths)[points]
        point, item = ranges(stop - self.lengths[points], stop)
        return Bins(point, self.magnitudes[item], self.rates[item])


@dataclass(frozen=True)
class YoungsCoppersmith:
    distribution: Distribution
    rate: float  # from its least magnitude up

    def bins(self, step: float, points: Ints = ONE_POINT) -> Bins:
        magnitudes, rates = self.distribution.from_rate(self.rate, step)
        return Bins(np.zeros(len(rates), dtype=int), magnitudes, rates)


Rates = Union[GutenbergRichter, ListedRates, YoungsCoppersmith]


def largest_magnitude(rates: Rates) -> float:
    if isinstance(rates, GutenbergRichter):
        largest = rates.max_magnitude
        return largest if isinstance(largest, float) else float(np.max(largest))
    return rates.magnitudes.max() if isinstance(rates, ListedRates) else rates.distribution.m_max
