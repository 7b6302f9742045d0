"""Methane leaving a pipe, as an ideal gas. Pressures are gauge unless named absolute."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.units import ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K, M_PER_FOOT, M_PER_INCH, PA_PER_PSI

METHANE_KG_MOL = 0.016043
HEAT_CAPACITY_RATIO = 1.31
HEAT_OF_COMBUSTION_J_KG = 50e6

# C-FER (Stephens 2000): a break has two open ends, whose flow soon decays.
BREAK_DISCHARGE_COEFFICIENT = 0.62
BREAK_DECAY = 0.33
STEEL_ROUGHNESS_M = 45e-6  # commercial steel (Moody 1944)

# Sadeghian and Omidvar: equally likely holes; a larger pipe can have one size more.
LEAK_HOLES_MM = np.array([5.0, 25.0, 100.0])
LARGER_HOLE_FROM_MM = np.array([50.0, 200.0])  # 2 and 8 inch pipe is also called DN50 and DN200


def hole_flow_kgs(
    hole_mm: Floats, pressure_pa: Floats, temperature_k: float, discharge_coefficient: float
) -> Floats:
    """Isentropic flow. Below the critical pressure ratio it is choked and grows no further."""
    k = HEAT_CAPACITY_RATIO
    absolute_pa = pressure_pa + ATMOSPHERE_PA
    ratio = np.maximum(ATMOSPHERE_PA / absolute_pa, (2 / (k + 1)) ** (k / (k - 1)))
    expansion = 2 * k / (k - 1) * (ratio ** (2 / k) - ratio ** ((k + 1) / k))
    flux = absolute_pa * np.sqrt(
        expansion * METHANE_KG_MOL / (GAS_CONSTANT_J_MOL_K * temperature_k)
    )
    return discharge_coefficient * np.pi / 4 * (hole_mm / 1000) ** 2 * flux


def break_flow_kgs(diameter_mm: Floats, pressure_pa: Floats, temperature_k: float) -> Floats:
    one_end = hole_flow_kgs(diameter_mm, pressure_pa, temperature_k, BREAK_DISCHARGE_COEFFICIENT)
    return 2 * BREAK_DECAY * one_end


def darcy_factor(diameter_m: Floats) -> Floats:
    """Of fully rough flow in steel pipe."""
    return 0.25 / np.log10(3.7 * diameter_m / STEEL_ROUGHNESS_M) ** 2


@dataclass(frozen=True)
class Mains:
    """Distribution mains hold little gas, so they release only what friction lets through."""

    highest_pa: float  # pipes above this are transmission lines
    feed_m: Floats | float  # how far away, on each side, the network holds its pressure

    def delivery_kgs(
        self, diameter_mm: Floats, pressure_pa: Floats, temperature_k: float
    ) -> Floats:
        """Steady isothermal flow from both sides to the open air; infinite for a transmission line."""
        diameter_m, absolute_pa = diameter_mm / 1000, pressure_pa + ATMOSPHERE_PA
        resistance = darcy_factor(diameter_m) * self.feed_m / diameter_m
        # The outlet is at the air's pressure, unless the flow chokes there at a higher one.
        ratio = np.ones(np.shape(resistance))
        for _ in range(12):
            ratio = np.sqrt(1 + resistance + 2 * np.log(ratio))
        outlet_pa = np.maximum(absolute_pa / ratio, ATMOSPHERE_PA)
        loss = resistance + 2 * np.log(absolute_pa / outlet_pa)
        specific = GAS_CONSTANT_J_MOL_K * temperature_k / METHANE_KG_MOL
        flux = np.sqrt((absolute_pa**2 - outlet_pa**2) / (specific * loss))
        return np.where(
            pressure_pa <= self.highest_pa, 2 * np.pi / 4 * diameter_m**2 * flux, np.inf
        )


def hole_choices(diameter_mm: Floats) -> Ints:
    """How many of `LEAK_HOLES_MM` a pipe can have."""
    return 1 + np.searchsorted(LARGER_HOLE_FROM_MM, np.round(diameter_mm), "right")


def impact_radius_m(diameter_mm: Floats, pressure_pa: Floats) -> Floats:
    """The potential impact radius of 49 CFR 192.903: 0.69 d √p in feet, inches and psig."""
    return 0.69 * diameter_mm / 1000 / M_PER_INCH * np.sqrt(pressure_pa / PA_PER_PSI) * M_PER_FOOT
