"""Chamberlain's (1987) jet flame: a radiating frustum, bent by the wind.

x points downwind from the hole, y across, z up from the ground.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.units import AIR_KG_MOL, ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K, GRAVITY_MS2
from ...gas.release import HEAT_CAPACITY_RATIO, HEAT_OF_COMBUSTION_J_KG, METHANE_KG_MOL
from .weather import Weather

MAX_EMISSIVE_KWM2 = 350.0  # the cap that DNV's jet fire theory manual puts on this model


@dataclass(frozen=True)
class Flames:
    """One entry per flame."""

    length_m: Floats  # from the hole to the tip
    base_x_m: Floats
    base_z_m: Floats
    axis_rad: Floats  # above the downwind horizontal
    frustum_m: Floats
    base_width_m: Floats
    tip_width_m: Floats
    emissive_kwm2: Floats

    def __getitem__(self, index: object) -> Flames:
        return Flames(**{name: values[index] for name, values in vars(self).items()})


def jet_flames(
    flow_kgs: Floats,
    pressure_pa: Floats,
    weather: Weather,
    angle_deg: float,
    height_m: float,
    lifts_off: bool = True,
) -> Flames:
    """`angle_deg` is the hole's axis above the downwind horizontal. Flows must be positive.

    A jet that has lost its momentum in a crater does not lift off: its flame stands on the ground,
    with the same length and power.
    """
    k = HEAT_CAPACITY_RATIO
    jet_k = weather.temperature_k * (1 + pressure_pa / ATMOSPHERE_PA) ** ((1 - k) / k)
    cooling_k = weather.temperature_k - jet_k
    jet_ms = np.sqrt(2 * k / (k - 1) * GAS_CONSTANT_J_MOL_K * cooling_k / METHANE_KG_MOL)
    source_m = np.sqrt(4 * flow_kgs / (np.pi * weather.air_density_kgm3 * jet_ms))
    richardson_per_m = np.cbrt(GRAVITY_MS2 / (source_m * jet_ms) ** 2)
    still_air_m = source_m * _still_air_length(richardson_per_m * source_m)
    wind_factor = 0.51 * np.exp(-0.4 * weather.wind_ms) + 0.49
    length_m = still_air_m * wind_factor * (1 - 0.00607 * (angle_deg - 90))

    wind_ratio = weather.wind_ms / jet_ms
    tilt = np.radians(_tilt_deg(wind_ratio, richardson_per_m * still_air_m, angle_deg))
    lift_share = (0.185 * np.exp(-20 * wind_ratio) + 0.015) * lifts_off
    # sin(K a) / sin(a), in a form that holds at a = 0
    lift_m = length_m * lift_share * np.sinc(lift_share * tilt / np.pi) / np.sinc(tilt / np.pi)
    frustum_m = np.sqrt(length_m**2 - (lift_m * np.sin(tilt)) ** 2) - lift_m * np.cos(tilt)

    density_ratio = jet_k * AIR_KG_MOL / (weather.temperature_k * METHANE_KG_MOL)
    # Sources differ on the form of this exponent; this one is unconfirmed.
    mixing = (
        70 * richardson_per_m * source_m * (1000 * np.exp(-100 * wind_ratio) + 0.8) * wind_ratio
    )
    base_m = source_m * (13.5 * np.exp(-6 * wind_ratio) + 1.5)
    base_m *= 1 - (1 - np.sqrt(density_ratio) / 15) * np.exp(-mixing)
    tip_m = length_m * (0.18 * np.exp(-1.5 * wind_ratio) + 0.31)
    tip_m *= 1 - 0.47 * np.exp(-25 * wind_ratio)

    side_m2 = np.pi / 2 * (base_m + tip_m) * np.hypot(frustum_m, (tip_m - base_m) / 2)
    surface_m2 = side_m2 + np.pi / 4 * (base_m**2 + tip_m**2)
    radiant_share = 0.21 * np.exp(-0.00323 * jet_ms) + 0.11
    emissive_kwm2 = radiant_share * flow_kgs * HEAT_OF_COMBUSTION_J_KG / surface_m2 / 1000
    angle = np.radians(angle_deg)
    return Flames(
        length_m=length_m,
        base_x_m=lift_m * np.cos(angle),
        base_z_m=height_m + lift_m * np.sin(angle),
        axis_rad=angle - tilt,
        frustum_m=frustum_m,
        base_width_m=base_m,
        tip_width_m=tip_m,
        emissive_kwm2=np.minimum(emissive_kwm2, MAX_EMISSIVE_KWM2),
    )


def _still_air_length(richardson: Floats) -> Floats:
    """In source diameters: Kalghatgi's equation, by Newton's method on its 2/3 power."""
    stoichiometric = METHANE_KG_MOL / (15.816 * METHANE_KG_MOL + 0.0395)
    target = (2.85 / stoichiometric) ** (2 / 3)
    root = np.full_like(richardson, target / 0.2)
    for _ in range(20):
        excess = 0.024 * richardson * root**2.5 + 0.2 * root - target
        root -= excess / (0.06 * richardson * root**1.5 + 0.2)
    return root**1.5


def _tilt_deg(wind_ratio: Floats, richardson: Floats, angle_deg: float) -> Floats:
    strong = 134 + 1726 * np.sqrt(np.maximum(wind_ratio - 0.026, 0))
    bending = np.where(wind_ratio <= 0.05, 8000 * wind_ratio, strong) / richardson
    tilt = (angle_deg - 90) * (1 - np.exp(-25.6 * wind_ratio)) + bending
    return np.minimum(tilt, angle_deg)  # wind lays a flame flat, but not into the ground
