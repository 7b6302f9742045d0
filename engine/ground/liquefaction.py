"""Liquefaction by Hazus. Susceptibility runs from 0 (none) to 5 (very high)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, positive, ramp
from ..base.units import M_PER_FOOT, M_PER_INCH

CLASSES = ("none", "very_low", "low", "moderate", "high", "very_high")
_PER_G = np.array([0, 4.16, 5.57, 6.67, 7.67, 9.09])
_OFFSET = np.array([0, 1.08, 1.18, 1.00, 0.92, 0.82])
_SHARE_OF_MAP_UNIT = np.array([0, 0.02, 0.05, 0.10, 0.20, 0.25])
_THRESHOLD_G = np.array([np.inf, 0.26, 0.21, 0.15, 0.12, 0.09])
_SETTLEMENT_INCHES = np.array([0, 0, 1, 2, 6, 12])


def probability(
    susceptibility: Ints, pga_g: Floats, magnitude: Any, groundwater_m: Floats
) -> Floats:
    for_duration = np.polyval([0.0027, -0.0267, -0.2055, 2.9188], magnitude)
    for_water = 0.022 * groundwater_m / M_PER_FOOT + 0.93
    conditional = ramp(_PER_G[susceptibility] * pga_g - _OFFSET[susceptibility])
    return conditional * _SHARE_OF_MAP_UNIT[susceptibility] / (for_duration * for_water)


def spread_m(susceptibility: Ints, pga_g: Floats, magnitude: Any) -> Floats:
    """Given liquefaction. Beyond four times the threshold, Hazus's last line is extended."""
    ratio = pga_g / _THRESHOLD_G[susceptibility]
    inches = np.maximum(positive(12 * ratio - 12), np.maximum(18 * ratio - 24, 70 * ratio - 180))
    return inches * M_PER_INCH * spread_factor(magnitude)


def spread_factor(magnitude: Any) -> Floats:
    return positive(np.polyval([0.0086, -0.0914, 0.4698, -0.9835], magnitude))


def settlement_m(susceptibility: Ints) -> Floats:
    """Given liquefaction."""
    return _SETTLEMENT_INCHES[susceptibility] * M_PER_INCH
