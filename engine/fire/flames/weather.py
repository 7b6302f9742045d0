"""The air around a fire."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.units import AIR_KG_MOL, ATMOSPHERE_PA, GAS_CONSTANT_J_MOL_K

LOG10_E = float(np.log10(np.e))


@dataclass(frozen=True)
class Weather:
    """By default that of Sadeghian and Omidvar. The gas is at the air's temperature."""

    wind_ms: float = 4.0
    temperature_k: float = 285.15
    humidity: float = 0.6  # 0 to 1

    @property
    def air_density_kgm3(self) -> float:
        return ATMOSPHERE_PA * AIR_KG_MOL / (GAS_CONSTANT_J_MOL_K * self.temperature_k)

    def transmissivity(self, path_m: Floats) -> Floats:
        """Wayne (1991), from the water vapor and carbon dioxide along the path."""
        t = self.temperature_k
        water_per_m = self.humidity * np.exp(20.386 - 5132 / t) * 288.651 / t
        log_path = np.log(path_m) * LOG10_E  # several times faster than log10
        # Below its peak the fit would absorb more in less vapor.
        water = np.maximum(log_path + float(np.log10(max(water_per_m, 1e-9))), -0.247)
        carbon = log_path + float(np.log10(273 / t))
        absorbed = water * (0.01171 + 0.02368 * water) + carbon * (0.03188 - 0.001164 * carbon)
        return np.minimum(np.maximum(1.006 - absorbed, 0), 1)
