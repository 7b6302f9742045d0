"""Explosion of a jet's flammable cloud, by Baker, Strehlow and Tang."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.resources import read_column
from ...base.units import ATMOSPHERE_PA
from ...gas.release import HEAT_OF_COMBUSTION_J_KG

CURVES = "tables/blast_curves.csv"
CURVE_MACHS = (0.2, 0.35, 0.7)
CONGESTIONS = ("low", "medium", "high")
# Methane's flame Mach number at each congestion (Pierorazio et al. 2005, at second hand).
FLAME_MACH = {
    "open": (0.026, 0.23, 0.34),
    "partly_roofed": (0.053, 0.35, 0.50),
    "between_planes": (0.079, 0.47, 0.66),
}
GROUND_REFLECTION = 2.0


def flame_mach(congestion: str, confinement: str) -> float:
    return FLAME_MACH[confinement][CONGESTIONS.index(congestion)]


def flammable_mass_kg(flow_kgs: Floats) -> Floats:
    """A fit to free methane jets in HyRAM+ 6.1, good to 12 %."""
    return 0.12 * flow_kgs**1.5


def cloud_center_m(flow_kgs: Floats) -> Floats:
    """Along the jet; the same fit, good to 3 %."""
    return 3.76 * np.sqrt(flow_kgs)


def blast_radius_m(flow_kgs: Floats, mach: float, overpressure_pa: float) -> Floats:
    """From the cloud's center; 0 where the overpressure is never reached."""
    energy_j = GROUND_REFLECTION * flammable_mass_kg(flow_kgs) * HEAT_OF_COMBUSTION_J_KG
    return _scaled_distance(mach, overpressure_pa / ATMOSPHERE_PA) * np.cbrt(
        energy_j / ATMOSPHERE_PA
    )


def _scaled_distance(mach: float, overpressure: float) -> float:
    """Log-log between the curves. A slower flame than the first gets the first, which is weak."""
    curves = np.log([read_column(CURVES, f"mach_{value}") for value in CURVE_MACHS])
    curve = np.array([np.interp(np.log(mach), np.log(CURVE_MACHS), column) for column in curves.T])
    if curve.max() < np.log(overpressure):
        return 0.0
    inward = np.maximum.accumulate(curve[::-1])
    ln_distance = np.log(read_column(CURVES, "scaled_distance"))[::-1]
    return float(np.exp(np.interp(np.log(overpressure), inward, ln_distance)))
