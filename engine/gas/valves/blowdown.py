"""Methane leaving a long line over minutes and hours. Pressures are gauge."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.units import ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K
from ..release import HEAT_CAPACITY_RATIO, METHANE_KG_MOL, darcy_factor

SPECIFIC_J_KG_K = GAS_CONSTANT_J_MOL_K / METHANE_KG_MOL
LONG_LINE_FACTOR = 1.05  # fitted to isothermal flow with friction: 1.02 to 1.06 from 5 to 90 min
LOWEST_BLOWDOWN_PA = 4e5  # Bell's formula assumes choked flow


def held_kg_m(diameter_m: Floats, pressure_pa: Floats, temperature_k: float) -> Floats:
    """What a meter of pipe loses in falling to the air's pressure."""
    return np.pi / 4 * diameter_m**2 * pressure_pa / (SPECIFIC_J_KG_K * temperature_k)


def long_line_kg(
    diameter_m: Floats, pressure_pa: Floats, temperature_k: float, seconds: Floats | float
) -> Floats:
    """Released by one end of a break. It grows as the time to the power of 2/3."""
    spread = SPECIFIC_J_KG_K * temperature_k * diameter_m / darcy_factor(diameter_m)
    per_m = held_kg_m(diameter_m, pressure_pa + ATMOSPHERE_PA, temperature_k)
    return LONG_LINE_FACTOR * per_m * np.cbrt(spread * np.square(seconds))


def blowdown_s(
    diameter_m: Floats, length_m: Floats, hole_m: Floats, temperature_k: float, share: float = 0.9
) -> Floats:
    """The time in which a closed length loses that share through one end (Bell 1978, Wilson 1979)."""
    k = HEAT_CAPACITY_RATIO
    choking = ((k + 1) / 2) ** ((k + 1) / (k - 1))
    opening = np.minimum(hole_m / diameter_m, 1) ** 2
    friction = opening**2 * k * darcy_factor(diameter_m) * length_m / (diameter_m * choking)
    at_first_flow_s = length_m * np.sqrt(choking / (k * SPECIFIC_J_KG_K * temperature_k)) / opening
    alpha = 1.5 * friction / np.expm1(1.5 * np.log1p(friction))
    scaled = np.zeros(np.shape(alpha))
    for _ in range(7):  # Newton's method on the logarithm of what is left, which is convex
        fast, slow = alpha * np.exp(-scaled / alpha**2), np.exp(-scaled)
        excess = np.log((fast + slow) / ((1 + alpha) * (1 - share)))
        scaled = scaled + excess * (fast + slow) / (fast / alpha**2 + slow)
    return scaled * at_first_flow_s / alpha
