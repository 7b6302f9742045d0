"""The ways the ground can fail at a set of sites."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints
from . import landslide, liquefaction

UNKNOWN = -1


@dataclass(frozen=True)
class Ground:
    liquefaction: Ints  # susceptibility, or UNKNOWN
    groundwater_m: Floats
    landslide: Ints
    given_pgd_m: Floats  # the user's own displacement, which replaces both; NaN where there is none

    def __getitem__(self, index: Any) -> Ground:
        return Ground(**{name: values[index] for name, values in vars(self).items()})

    @property
    def can_fail(self) -> Floats:
        by_class = (self.liquefaction > 0) | (self.landslide > 0)
        return np.where(np.isnan(self.given_pgd_m), by_class, self.given_pgd_m > 0)

    def failure(self, pga_g: Floats, magnitude: Any) -> dict[str, Floats]:
        """Probabilities, and displacements given failure; NaN where the ground is unknown."""
        wet, steep = np.maximum(self.liquefaction, 0), np.maximum(self.landslide, 0)
        known_wet, known_steep = (
            np.where((susceptibility == UNKNOWN) | np.isnan(pga_g), np.nan, 1.0)
            for susceptibility in (self.liquefaction, self.landslide)
        )
        p_liq = liquefaction.probability(wet, pga_g, magnitude, self.groundwater_m)
        return {
            "p_liq": known_wet * p_liq,
            "spread_m": known_wet * (p_liq > 0) * liquefaction.spread_m(wet, pga_g, magnitude),
            "settle_m": known_wet * (p_liq > 0) * liquefaction.settlement_m(wet),
            "p_slide": known_steep * landslide.probability(steep, pga_g),
            "slide_m": known_steep * landslide.displacement_m(steep, pga_g, magnitude),
        }
