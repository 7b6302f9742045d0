"""How much the square of the pressure falls along a pipe for a given flow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.units import AIR_KG_MOL, ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K, PA_PER_BAR

STANDARD_K = 288.15
SECONDS_PER_DAY = 86_400
Z_LOSS_PER_BAR = 0.0022  # methane near 12 °C, as in pandapipes 0.16
# Colebrook's factor meets the laminar 64 / Re near here, so the two join without a step.
LEAST_TURBULENT_REYNOLDS = 1000.0


@dataclass(frozen=True)
class PowerLaw:
    """Menon (2005): Q = c E (Tb/Pb)^base (ΔP² / (G^gravity T L Z))^drop D^diameter.

    Q in standard m³/day, P in kPa absolute, L in km, D in mm.
    """

    c: float
    base: float
    gravity: float
    drop: float
    diameter: float


POWER_LAWS = {
    "panhandle_b": PowerLaw(1.002e-2, 1.02, 0.961, 0.51, 2.53),
    "panhandle_a": PowerLaw(4.5965e-3, 1.0788, 0.8539, 0.5394, 2.6182),
    "weymouth": PowerLaw(3.7435e-3, 1.0, 1.0, 0.5, 2.667),
}
EQUATIONS = (*POWER_LAWS, "colebrook")
# Weymouth's limit is that of turbulence.
REYNOLDS_RANGE = {"panhandle_b": (4e6, 40e6), "panhandle_a": (5e6, 11e6), "weymouth": (4e3, np.inf)}


@dataclass(frozen=True)
class Gas:
    gravity: float = 0.5539  # air is 1
    temperature_k: float = 285.15
    viscosity_pas: float = 1.1e-5
    fixed_z: float | None = None

    @property
    def specific_constant(self) -> float:
        return GAS_CONSTANT_J_MOL_K / (self.gravity * AIR_KG_MOL)

    @property
    def standard_density_kgm3(self) -> float:
        """At 15 °C and one atmosphere."""
        return ATMOSPHERE_PA / (self.specific_constant * STANDARD_K)

    def z(self, absolute_pa: Floats) -> Floats:
        falling = np.maximum(1 - Z_LOSS_PER_BAR * absolute_pa / PA_PER_BAR, 0.7)
        return falling if self.fixed_z is None else np.full_like(falling, self.fixed_z)


@dataclass(frozen=True)
class Friction:
    """The arrays are per edge."""

    equation: str
    gas: Gas
    efficiency: float
    length_m: Floats
    diameter_m: Floats
    roughness_m: Floats

    def reynolds(self, flow_kgs: Floats) -> Floats:
        return 4 * np.abs(flow_kgs) / (np.pi * self.diameter_m * self.gas.viscosity_pas)

    def resistance(self, flow_kgs: Floats) -> tuple[Floats, Floats]:
        """R in ΔP² = Z R m, and the power of m with which ΔP² grows. Never less than laminar."""
        gas, size_kgs = self.gas, np.abs(flow_kgs)
        per_darcy = (
            16
            * self.length_m
            * gas.specific_constant
            * gas.temperature_k
            / (np.pi**2 * self.diameter_m**5)
        )
        laminar = per_darcy * 16 * np.pi * self.diameter_m * gas.viscosity_pas
        if self.equation in POWER_LAWS:
            turbulent, power = self._power_law(POWER_LAWS[self.equation], size_kgs)
        else:
            darcy, power = self._colebrook(
                np.maximum(self.reynolds(size_kgs), LEAST_TURBULENT_REYNOLDS)
            )
            turbulent = per_darcy * darcy * size_kgs
        return np.maximum(turbulent, laminar), np.where(turbulent > laminar, power, 1.0)

    def _power_law(self, law: PowerLaw, size_kgs: Floats) -> tuple[Floats, Floats]:
        gas, power = self.gas, 1 / law.drop
        base = (STANDARD_K / (ATMOSPHERE_PA / 1000)) ** law.base
        capacity = law.c * self.efficiency * base * (1000 * self.diameter_m) ** law.diameter
        capacity_kgs = capacity * gas.standard_density_kgm3 / SECONDS_PER_DAY
        pa2 = 1e6 * gas.gravity**law.gravity * gas.temperature_k * self.length_m / 1000
        return pa2 * (size_kgs / capacity_kgs) ** (power - 1) / capacity_kgs, np.full(
            len(pa2), power
        )

    def _colebrook(self, reynolds: Floats) -> tuple[Floats, Floats]:
        rough, smooth = self.roughness_m / self.diameter_m / 3.7, 2.51 / reynolds
        root = -2 * np.log10(rough + 5.74 / reynolds**0.9)  # 1/√f by Swamee and Jain, then Newton
        for _ in range(3):
            inner = rough + smooth * root
            slope = 1 + 2 / np.log(10) * smooth / inner
            root -= (root + 2 * np.log10(inner)) / slope
        return root**-2, 2 / slope
