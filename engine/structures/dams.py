"""Rating dams: ICOLD Bulletin 72, Bureau's (2003) Total Risk Factor and Swaisgood's settlement.

The tables are as Komak Panah and Rahmani give them. They do not say who owns a limit that two
ranges share, so it takes the higher score. NaN stays NaN.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats
from ..base.units import M_PER_FOOT

M3_PER_ACRE_FOOT = 1233.48
DAMAGE_CLASSES = ("none", "low", "moderate", "high")
HAZARD_FACTOR = {"low": 2.0, "significant": 12.0, "high": 24.0}
HIGHEST = {"crf": 6.0, "hrf": 6.0, "arf": 6.0, "dhf": 24.0}
NEAR_FAULT_KM = 10.0
# The built-in damage index is unconfirmed: a recalled slope, through the one checked point.
CHECKED_ESI, CHECKED_PDI, RECALLED_SLOPE = 2.971, 2.13, 0.185
LEAST_ESI = 0.01


def _score(values: Floats, limits: Sequence[float], scores: Sequence[float]) -> Floats:
    """The last range starts above its limit, and the others at theirs."""
    values = values.round(9)
    rank = np.searchsorted(limits[:-1], values, "right") + (values > limits[-1])
    score = np.array(scores, dtype=float)[np.minimum(rank, len(limits))]
    return np.where(np.isnan(values), np.nan, score)


def capacity_factor(capacity_m3: Floats) -> Floats:
    return _score(capacity_m3 / M3_PER_ACRE_FOOT, (100, 1000, 50_000), (0, 2, 4, 6))


def height_factor(height_m: Floats) -> Floats:
    return _score(height_m / M_PER_FOOT, (20, 40, 80), (0, 2, 4, 6))


def age_factor(year: Floats) -> Floats:
    return _score(-year, (-2000, -1975, -1950, -1925, -1900), (1, 2, 3, 4, 5, 6))


def downstream_scores(
    evacuees: Floats, damage_class: Floats, least: float
) -> tuple[Floats, Floats]:
    """For people and for damage. "None" scores 1 with Bureau and 0 with ICOLD."""
    people = _score(evacuees, (1e-6, 100, 1000), (least, 4, 8, 12))
    return people, np.maximum(4 * damage_class, least)


def severity_index(pga_g: Floats, magnitude: Floats) -> Floats:
    return pga_g * np.maximum(magnitude - 4.5, 0) ** 3


def approximate_damage_index(esi: Floats) -> Floats:
    return CHECKED_PDI * np.exp(RECALLED_SLOPE * np.log10(np.maximum(esi, LEAST_ESI) / CHECKED_ESI))


def damage_index_from_curve(esi: Floats, curve_esi: Floats, curve_pdi: Floats) -> Floats:
    order = np.argsort(curve_esi)
    return np.interp(np.log(np.maximum(esi, 1e-9)), np.log(curve_esi[order]), curve_pdi[order])


def total_risk_class(trf: Floats) -> Floats:
    return _score(trf, (25, 125, 250), (1, 2, 3, 4))


def icold_site_class(pga_g: Floats, fault_km: Floats) -> Floats:
    by_shaking = _score(pga_g, (0.10, 0.25), (1, 2, 3))
    return by_shaking + ((by_shaking == 3) & (fault_km <= NEAR_FAULT_KM))


def icold_sum(
    capacity_m3: Floats, height_m: Floats, evacuees: Floats, damage_class: Floats
) -> Floats:
    capacity = _score(capacity_m3 / 1e6, (0.1, 1, 120), (0, 2, 4, 6))
    height = _score(height_m, (15, 30, 45), (0, 2, 4, 6))
    return capacity + height + sum(downstream_scores(evacuees, damage_class, 0))


def icold_risk_class(total: Floats) -> Floats:
    return _score(total, (7, 19, 30), (1, 2, 3, 4))


def crest_settlement_percent(pga_g: Floats, magnitude: Floats) -> Floats:
    """Swaisgood (2003), of the height of an embankment plus its alluvium. The signs are unconfirmed."""
    return np.exp(6.07 * pga_g + 0.57 * magnitude - 8.0)
