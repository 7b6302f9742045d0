"""The chance that a pipe breaks where a fault offsets it: ALA (2001), a judgment for water pipes."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.units import M_PER_INCH

HIGHEST_CHANCE = 0.95
CONTINUOUS_CHANCE_PER_INCH = 0.70 / 60  # unconfirmed
SEGMENTED_STEPS_IN = (1, 12, 24)  # the unit and the first step are unconfirmed
SEGMENTED_CHANCES = np.array([0, 0.5, 0.75, HIGHEST_CHANCE])


def break_chance(offset_m: Floats | float, is_continuous: Bools) -> Floats:
    inches = np.asarray(offset_m) / M_PER_INCH
    continuous = np.minimum(CONTINUOUS_CHANCE_PER_INCH * inches, HIGHEST_CHANCE)
    segmented = SEGMENTED_CHANCES[np.searchsorted(SEGMENTED_STEPS_IN, inches)]
    return np.where(is_continuous, continuous, np.maximum(segmented, continuous))
