"""Landslides by Hazus. Susceptibility runs from 0 (none) to 10 (class X)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, positive, ramp

CLASSES = ("none", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
_CRITICAL_G = np.array([np.inf, 0.60, 0.50, 0.40, 0.35, 0.30, 0.25, 0.20, 0.15, 0.10, 0.05])
_SHARE_OF_MAP_UNIT = np.array([0, 0.01, 0.02, 0.03, 0.05, 0.08, 0.10, 0.15, 0.20, 0.25, 0.30])
# Bounds in cm per cycle and per g, against critical acceleration / PGA (USGS digitization).
_RATIOS = np.arange(1, 10) / 10
_LOWER_CM = np.array([22, 11, 6.1, 3.2, 1.6, 0.78, 0.31, 0.1, 0.021])
_UPPER_CM = np.array([40, 19, 10, 5.1, 2.6, 1.3, 0.6, 0.22, 0.05])


def probability(susceptibility: Ints, pga_g: Floats) -> Floats:
    return _SHARE_OF_MAP_UNIT[susceptibility] * (pga_g > _CRITICAL_G[susceptibility])


def displacement_m(susceptibility: Ints, pga_g: Floats, magnitude: Any) -> Floats:
    """Given that the ground slides."""
    ratio = _CRITICAL_G[susceptibility] / np.maximum(pga_g, 1e-9)
    per_cycle_cm = np.exp(np.interp(ratio, _RATIOS, np.log((_LOWER_CM + _UPPER_CM) / 2)))
    fading = ramp((1 - ratio) / (1 - _RATIOS[-1]))
    return per_cycle_cm * fading * pga_g * cycles(magnitude) / 100


def cycles(magnitude: Any) -> Floats:
    return positive(np.polyval([0.3419, -5.5214, 33.6154, -70.7692], magnitude))
