"""Classical probabilistic hazard: annual rates of exceeding levels of shaking, block by block of sites."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints
from ..geo import earth
from ..shaking.model import Model
from .exceedance import Exceedance, Sites
from .logic_tree import LogicTree
from .sources import Source

SITES_PER_BLOCK = 100
# Close sites need the same ruptures, so more share a block.
DENSE_SITES, DENSE_WITHIN_M = 400, 60_000
RATES_PER_BLOCK = 20_000_000  # fewer sites share a block where a tree has many parts


def blocks(lonlat: Floats, most: int = DENSE_SITES) -> list[Ints]:
    """Compact groups of the sites that have a position."""
    xyz = earth.cartesian_m(lonlat)
    pending, done = [np.flatnonzero(np.isfinite(lonlat[:, 0]))], []
    while pending:
        sites = pending.pop()
        span_m = np.ptp(xyz[sites], axis=0) if len(sites) else np.zeros(3)
        if len(sites) <= min(
            most, DENSE_SITES if span_m.max() < DENSE_WITHIN_M else SITES_PER_BLOCK
        ):
            done.append(sites)
        else:
            widest = span_m.argmax()
            pending += np.array_split(sites[np.argsort(xyz[sites, widest], kind="stable")], 2)
    return done


class Rates(NamedTuple):
    """Each array is (models, sites, measures, levels)."""

    by_part: dict[int, Floats]
    by_source: dict[str, dict[int, Floats]]  # by name, then by part; at the chosen sites only


@dataclass(frozen=True)
class Hazard:
    tree: LogicTree
    exceedance: Exceedance

    @property
    def levels(self) -> dict[str, Floats]:
        return self.exceedance.levels

    @property
    def rates_per_site(self) -> int:
        curves = sum(len(part.models.models) for part in self.tree.parts)
        return curves * sum(map(len, self.levels.values()))

    @property
    def most_sites(self) -> int:
        """In one block."""
        is_plain = len(self.tree.parts) == 1
        return DENSE_SITES if is_plain else max(RATES_PER_BLOCK // self.rates_per_site, 1)

    def at_levels(self, levels: Floats) -> Hazard:
        """With a row of levels for each measure."""
        exceedance = replace(self.exceedance, levels=dict(zip(self.levels, levels)))
        return replace(self, exceedance=exceedance)

    def rates(self, sites: Sites, chosen: Sequence[int] = ()) -> Rates:
        found, xyz_m = Rates({}, {}), earth.cartesian_m(sites.lonlat)
        for number, part in enumerate(self.tree.parts):
            for source in part.sources:
                rates = self._of_source(source, part.models.models, xyz_m, sites.vs30_ms)
                found.by_part[number] = found.by_part.get(number, 0) + rates
                if len(chosen):
                    named = found.by_source.setdefault(source.name, {})
                    named[number] = named.get(number, 0) + rates[:, chosen]
        return found

    def expected_rates(self, sites: Sites) -> Floats:
        """The weighted mean of the paths' rates, not of their probabilities."""
        tree, by_part = self.tree, self.rates(sites).by_part
        means = (
            tree.weight_of(part) * (tree.forks[part.models.fork].weights[:, None, :, None] * rates)
            for part, rates in zip(tree.parts, by_part.values())
        )
        return np.sum([mean.sum(axis=0) for mean in means], axis=0)

    def _of_source(
        self, source: Source, models: Sequence[Model], xyz_m: Floats, vs30_ms: Floats
    ) -> Floats:
        """Zero where a model lacks a measure, as it may where it has no weight."""
        if all(model.has(imt) for model in models for imt in self.levels):
            return self.exceedance.of_source(source, models, xyz_m, vs30_ms)
        rates = np.zeros((len(models), len(vs30_ms), *np.shape(list(self.levels.values()))))
        for column, (imt, levels) in enumerate(self.levels.items()):
            able = [row for row, model in enumerate(models) if model.has(imt)]
            own = replace(self.exceedance, levels={imt: levels})
            found = own.of_source(source, [models[row] for row in able], xyz_m, vs30_ms)
            rates[able, :, column] = found[:, :, 0]
        return rates
