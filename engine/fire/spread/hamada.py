"""Hamada's speeds of fire through a wooden town, as Hazus blends them in weak wind."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats

# c1 to c5, for wind in m/s, lengths in m and times in minutes.
DOWNWIND = 1.6, 0.1, 0.007, 25.0, 2.5
SIDEWAYS = 1.0, 0.0, 0.005, 5.0, 0.25
UPWIND = 1.0, 0.0, 0.002, 5.0, 0.2
BLENDED_BELOW_MS = 10.0  # the formulas are lopsided even in calm air


def speeds_m_min(side_m: Floats, gap_m: Floats, wind_ms: Floats) -> list[Floats]:
    """Downwind, sideways and upwind, among square buildings of that side."""
    step_m, within_min = side_m + gap_m, 3 + 0.375 * side_m
    down, side, up = (
        step_m
        * (c1 * (1 + wind_ms * (c2 + c3 * wind_ms)))
        / (within_min + 8 * gap_m / (c4 + c5 * wind_ms))
        for c1, c2, c3, c4, c5 in (DOWNWIND, SIDEWAYS, UPWIND)
    )
    share = np.minimum(wind_ms / BLENDED_BELOW_MS, 1)
    even = (1 - share) * np.sqrt(side * (down + up) / 2)
    return [share * speed + even for speed in (down, side, up)]
