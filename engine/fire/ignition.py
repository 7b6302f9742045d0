"""The chance that escaping gas ignites, given that it escapes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtr

from ..base.arrays import Bools, Floats, Ints
from ..base.units import PA_PER_BAR
from ..geo import earth
from ..geo.shapes import Shapes
from .flames.releases import Releases

SOURCES = ("both", "power_lines", "release_rate", "incident_record")

# Hazus electric distribution circuits: median PGA (g) and beta of the four damage states.
CIRCUIT_FRAGILITY = {
    "standard": ((0.24, 0.25), (0.33, 0.20), (0.58, 0.15), (0.89, 0.15)),
    "anchored": ((0.28, 0.30), (0.40, 0.20), (0.72, 0.15), (1.10, 0.15)),
}
CIRCUITS_FAILED = (0.04, 0.12, 0.50, 0.80)
TABLE_STEP_G, TABLE_END_G = 0.0002, 3.0

# HyRAM's methane defaults, immediate plus delayed: below 1, from 1 to 50, and above 50 kg/s.
HYRAM_PROBABILITIES = (0.01, 0.07, 0.30)
# UKOOA gas pipeline curves as (kg/s, probability), log-log. Unconfirmed: from a transcription.
UKOOA_CURVES = {
    "ukooa_urban": ((0.08791, 0.001), (0.1, 0.0011), (1000, 1)),
    "ukooa_rural": ((0.04799, 0.001), (0.1, 0.0011), (10, 0.002), (1000, 0.08), (23408.5, 1)),
}
RELEASE_CURVES = ("hyram", *UKOOA_CURVES)

# Acton and Baldwin, for transmission breaks: a + b p d², in bar and m, up to a limit. Unconfirmed in
# the original, but it gives 67.5 fires for the 298 ruptures reported to PHMSA from 2002 to 2022,
# of which 71 burned.
BREAK_BASE, BREAK_PER_BAR_M2, BREAK_LIMIT = 0.0555, 0.0137, 0.81
LEAK_PROBABILITY = 12 / 328  # of the transmission leaks in those reports
MAIN_PROBABILITY = 0.01  # Northridge 1994: at most 3 street fires from 271 repairs


def failed_circuit_share(pga_g: Floats, components: str = "standard") -> Floats:
    ln_pga = np.log(np.maximum(pga_g, 1e-9))
    share, worse = np.zeros((2, *np.shape(ln_pga)))
    for (median_g, beta), failed in zip(CIRCUIT_FRAGILITY[components][::-1], CIRCUITS_FAILED[::-1]):
        # The curves cross at high PGA, where a state cannot be rarer than a worse one.
        at_least = np.maximum(ndtr((ln_pga - np.log(median_g)) / beta), worse)
        share, worse = share + (at_least - worse) * failed, at_least
    return share


@cache
def _circuit_table(components: str) -> tuple[Floats, Floats]:
    """The share at each step of PGA, and its rise to the next. Between them it is off by 1e-6."""
    shares = failed_circuit_share(np.arange(0, TABLE_END_G, TABLE_STEP_G), components)
    return shares, np.diff(shares)


def release_probability(flow_kgs: Floats, curve: str = "hyram") -> Floats:
    if curve == "hyram":
        return np.select(
            [flow_kgs < 1, flow_kgs <= 50], HYRAM_PROBABILITIES[:2], HYRAM_PROBABILITIES[2]
        )
    ln_flow, ln_probability = np.log(UKOOA_CURVES[curve]).T
    return np.exp(np.interp(np.log(np.maximum(flow_kgs, 1e-9)), ln_flow, ln_probability))


def recorded_probability(
    is_break: Bools, diameter_mm: Floats, pressure_pa: Floats, is_main: Bools
) -> Floats:
    """From all causes, power lines included."""
    size = pressure_pa / PA_PER_BAR * (diameter_mm / 1000) ** 2
    of_break = np.minimum(BREAK_BASE + BREAK_PER_BAR_M2 * size, BREAK_LIMIT)
    return np.select([is_main, is_break], [MAIN_PROBABILITY, of_break], LEAK_PROBABILITY)


class PowerLines:
    """Tells which positions are within reach of a fallen line."""

    def __init__(self, lines: Shapes, reach_m: float) -> None:
        self.reach_m = reach_m
        # Vertices this close misjudge the reach by 0.8 % at most.
        vertices = lines.divided_m(max(reach_m / 4, lines.lengths_m().sum() / 5e6)).xy
        self._tree = cKDTree(earth.cartesian_m(vertices), balanced_tree=False)

    def near(self, lonlat: Floats, margin_m: float = 0.0) -> Bools:
        distance_m, _ = self._tree.query(
            earth.cartesian_m(lonlat), distance_upper_bound=self.reach_m + margin_m
        )
        return np.isfinite(distance_m)


@dataclass(frozen=True)
class IgnitionModel:
    source: str = "both"
    spark_probability: float = 0.6  # Sadeghian and Omidvar's assumption
    components: str = "standard"
    release_curve: str = "hyram"
    power_lines: PowerLines | None = None  # None: everywhere
    highest_main_pa: float = 0.0

    @property
    def needs_pga(self) -> bool:
        return self.source in ("both", "power_lines")

    def from_power_lines(self, pga_g: Floats) -> Floats:
        """Within their reach."""
        if not self.needs_pga:
            return np.zeros(len(pga_g))
        shares, rises = _circuit_table(self.components)
        place = np.fmin(pga_g / TABLE_STEP_G, len(rises) - 1)
        step = place.astype(np.intp)
        return self.spark_probability * (shares.take(step) + rises.take(step) * (place - step))

    def probability(self, from_power_lines: Floats, releases: Releases, release: Ints) -> Floats:
        """The two causes are independent."""
        flow_kgs, own = releases.flow_kgs, np.zeros(len(releases))
        if self.source == "incident_record":
            is_break, is_main = (
                np.isnan(releases.hole_mm),
                releases.pressure_pa <= self.highest_main_pa,
            )
            own = recorded_probability(
                is_break, releases.diameter_mm, releases.pressure_pa, is_main
            )
        elif self.source != "power_lines":
            own = release_probability(flow_kgs, self.release_curve)
        return (flow_kgs > 0).take(release) * (1 - (1 - from_power_lines) * (1 - own).take(release))
