"""How often a source makes earthquakes of each magnitude."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..base.arrays import Floats

SHAPES = ("exponential", "characteristic", "single", "normal")
# Youngs and Coppersmith (1985): a flat top of this width, as high as the exponential part one
# magnitude below its start.
CHARACTERISTIC_WIDTH = 0.5
RIGIDITY_PA = 3e10


def moment_nm(magnitude: Floats) -> Floats:
    return 10 ** (1.5 * magnitude + 9.05)


@dataclass(frozen=True)
class Distribution:
    shape: str
    m_min: float
    m_max: float  # the magnitude itself, if `single`
    b: float = 1.0
    m_mean: float = np.nan  # these two only if `normal`
    m_sigma: float = np.nan

    def from_rate(self, rate: float, step: float) -> tuple[Floats, Floats]:
        """Magnitudes and their annual rates, given the rate from `m_min` up."""
        magnitudes, weights = self._bins(self.m_min, step)
        return magnitudes, rate * weights / weights.sum()

    def from_a_value(self, a: float, step: float) -> tuple[Floats, Floats]:
        """The exponential part follows log10 N = a − b M. Other shapes get its rate at `m_min`."""
        if self.shape in ("single", "normal"):
            return self.from_rate(10 ** (a - self.b * self.m_min), step)
        magnitudes, weights = self._bins(self.m_min, step)
        return magnitudes, 10**a * weights

    def from_slip(self, slip_mm: float, area_km2: float, step: float) -> tuple[Floats, Floats]:
        """Balances the moment over all magnitudes from zero, as the PEER tests do."""
        every, shares = self._bins(0.0, 0.005)
        magnitudes, weights = self._bins(self.m_min, step)
        moment_rate_nm = RIGIDITY_PA * area_km2 * 1e3 * slip_mm
        return magnitudes, moment_rate_nm * weights / (shares @ moment_nm(every))

    def _bins(self, lowest: float, step: float) -> tuple[Floats, Floats]:
        """The first bin starts at `lowest`; the last may be narrower."""
        if self.shape == "single":
            return np.array([self.m_max]), np.ones(1)
        edges = np.append(np.arange(lowest, self.m_max - 1e-6, step), self.m_max)
        return np.round((edges[1:] + edges[:-1]) / 2, 6), np.diff(self._cumulative(edges))

    def _cumulative(self, m: Floats) -> Floats:
        if self.shape == "normal":
            return ndtr((m - self.m_mean) / self.m_sigma)
        flat_from = self.m_max - CHARACTERISTIC_WIDTH * (self.shape == "characteristic")
        height = self.b * np.log(10) * 10 ** (-self.b * (flat_from - 1))
        return height * np.maximum(m - flat_from, 0) - 10 ** (-self.b * np.minimum(m, flat_from))
