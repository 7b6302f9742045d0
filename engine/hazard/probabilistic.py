"""Classical probabilistic hazard: annual rates of exceeding levels of shaking, block by block of sites."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from ..base.arrays import Floats, Ints
from ..geo import earth
from ..shaking.model import WeightedModels
from .exceedance import (
    Exceedance,
    Sites,
)
from .sources import Source

SITES_PER_BLOCK = 100
# Close sites need the same ruptures, so more share a block.
DENSE_SITES, DENSE_WITHIN_M = 400, 60_000


def blocks(lonlat: Floats) -> list[Ints]:
    """Compact groups of the sites that have a position."""
    xyz = earth.cartesian_m(lonlat)
    pending, done = [np.flatnonzero(np.isfinite(lonlat[:, 0]))], []
    while pending:
        sites = pending.pop()
        span_m = np.ptp(xyz[sites], axis=0) if len(sites) else np.zeros(3)
        if len(sites) <= (DENSE_SITES if span_m.max() < DENSE_WITHIN_M else SITES_PER_BLOCK):
            done.append(sites)
        else:
            widest = span_m.argmax()
            pending += np.array_split(sites[np.argsort(xyz[sites, widest], kind="stable")], 2)
    return done


@dataclass(frozen=True)
class Hazard:
    sources: Sequence[Source]
    models: WeightedModels
    exceedance: Exceedance
    by_source: bool = False

    @property
    def source_names(self) -> list[str]:
        return list(dict.fromkeys(source.name for source in self.sources))

    @property
    def levels(self) -> dict[str, Floats]:
        return self.exceedance.levels

    def rates(self, sites: Sites) -> Floats:
        """(sources, models, sites, measures, levels). Unless `by_source`, all sources are one."""
        row_of = {name: row * self.by_source for row, name in enumerate(self.source_names)}
        shape = len(self.models.models), len(sites.vs30_ms), *np.shape(list(self.levels.values()))
        rates, xyz_m = np.zeros((max(row_of.values()) + 1, *shape)), earth.cartesian_m(sites.lonlat)
        for source in self.sources:
            rates[row_of[source.name]] += self.exceedance.of_source(
                source, self.models.models, xyz_m, sites.vs30_ms
            )
        return rates


def probability(rate: Floats, years: float) -> Floats:
    return -np.expm1(-rate * years)


def mean_rate(by_model: Floats, weights: Sequence[float], years: float) -> Floats:
    """The rate of the weighted mean of the models' probabilities in `years`. Models come first."""
    shares = np.reshape(weights, (-1, *[1] * (by_model.ndim - 1)))
    mean = (shares * probability(by_model, years)).sum(axis=0)
    near_certain = -logsumexp(-by_model * years, axis=0, b=shares)
    return np.where(mean < 0.5, -np.log1p(-np.minimum(mean, 0.5)), near_certain) / years
