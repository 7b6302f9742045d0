"""Repair rates of buried pipe, and their split into leaks and breaks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.units import M_PER_FOOT, M_PER_INCH
from ..ground.failure import Ground

# Hazus. The other models give no split, so these serve them too.
SHAKING_BREAK_SHARE = 0.2
GROUND_BREAK_SHARE = 0.8
GAS_MODEL = "orourke_2020"  # the others are for water pipes


@dataclass(frozen=True)
class RepairModel:
    """Repairs per km of the reference material: power laws of PGV (cm/s) and of PGD (inches)."""

    name: str
    shaking_scale: float
    shaking_power: float
    ground_scale: float
    ground_power: float
    harmless_pgd_m: float = 0.0

    def shaking_per_km(self, pgv_cms: Floats) -> Floats:
        return self.shaking_scale * pgv_cms**self.shaking_power

    def ground_per_km(self, probability: Floats, pgd_m: Floats) -> Floats:
        """`pgd_m` is the displacement given that the ground fails."""
        inches = np.maximum(pgd_m - self.harmless_pgd_m, 0) / M_PER_INCH
        return self.ground_scale * probability * inches**self.ground_power

    def on_ground_per_km(self, ground: Ground, pga_g: Floats, magnitude: Any) -> Floats:
        """From all ways in which it can fail. Unknown ground adds none."""
        failure = ground.failure(pga_g, magnitude)
        # How Hazus combines spread and settlement for pipes is unconfirmed; we take the larger.
        wet = self.ground_per_km(
            failure["p_liq"], np.maximum(failure["spread_m"], failure["settle_m"])
        )
        steep = self.ground_per_km(failure["p_slide"], failure["slide_m"])
        given = self.ground_per_km(np.ones(1), ground.given_pgd_m)
        return np.where(np.isnan(given), np.nan_to_num(wet) + np.nan_to_num(steep), given)


# ALA (2001) counts repairs per 1000 ft, with PGV in inches per second.
REPAIR_MODELS = {
    model.name: model
    for model in (
        RepairModel("hazus", 0.0001, 2.25, 1.0, 0.56),
        RepairModel(
            "ala_2001", 0.00187 / (100 * M_PER_INCH) / M_PER_FOOT, 1.0, 1.06 / M_PER_FOOT, 0.319
        ),
        RepairModel(GAS_MODEL, math.exp(-11), 2.5, 1.06 / M_PER_FOOT, 0.319, 4 * M_PER_INCH),
    )
}


def leaks_and_breaks(from_shaking: Floats, from_ground: Floats | float) -> tuple[Floats, Floats]:
    breaks = SHAKING_BREAK_SHARE * from_shaking + GROUND_BREAK_SHARE * from_ground
    return from_shaking + from_ground - breaks, breaks


def failure_probability(expected_repairs: Floats) -> Floats:
    return -np.expm1(-expected_repairs)
