"""How far each unknown, taken alone, spreads the number of repairs."""

from __future__ import annotations

import numpy as np
from scipy.special import pdtrik

from .damage_process import DamageProcess
from .uncertainty import whole_run

SHAKING, WELDS, SCATTER, SURFACE, CHANCE = "shaking", "welds", "scatter", "surface", "chance"
FIELDS = 400  # of sampled shaking
FACTORS = 2000
SHARES = (0.05, 0.95)


def ranges(
    process: DamageProcess, rng: np.random.Generator, at_once: int
) -> dict[str, tuple[float, float]]:
    """From 5 to 95 %, with all else at its mean. Unknowns that play no part are left out."""
    sizes = np.diff([*range(0, FIELDS, at_once), FIELDS])
    fields = np.concatenate([process.expected(rng, size) for size in sizes], axis=2)
    means, factors = fields.mean(axis=2), whole_run(rng, FACTORS, process.slopes, True)[0]
    at_faults, surfaces = process.at_crossings.sum(), process.surface_probability
    along, offset = means.sum(), at_faults * surfaces
    samples = {
        SHAKING: fields.sum(axis=(0, 1)) + offset,
        WELDS: means[:, 0].sum() + means[:, 1].sum() * factors.weld + offset,
        SCATTER: means[0].sum() * factors.shaking + means[1].sum() * factors.ground + offset,
        SURFACE: along + at_faults * (np.linspace(0, 1, FACTORS) < surfaces),
    }
    found = {name: np.quantile(values, SHARES) for name, values in samples.items()}
    if along + offset > 0:
        found[CHANCE] = np.ceil(pdtrik(SHARES, along + offset))
    return {
        name: (float(low), float(high)) for name, (low, high) in found.items() if high > 1.001 * low
    }
