"""What is wanted of a hazard at a block of sites: its curves, and their levels at return periods."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from .exceedance import Sites
from .probabilistic import Hazard
from .return_periods import levels_at
from .tree_mean import ByPart, TreeMean
from .tree_quantiles import TreeQuantiles


class Block(NamedTuple):
    sites: Sites
    chosen: list[int]  # those whose curves are wanted by source


class Curves(NamedTuple):
    """Annual rates, whose last axes are sites, measures and levels."""

    mean: Floats
    by_model: Floats  # of the paths that take each model of each set in turn
    by_source: Floats  # at the chosen sites
    quantiles: Floats
    values: Floats  # levels as (return periods, sites, measures)
    quantile_values: Floats  # the same for each quantile


@dataclass(frozen=True)
class DesignHazard:
    hazard: Hazard
    mean: TreeMean
    years: float  # in which the paths' probabilities are averaged
    return_periods: Sequence[float]
    by_model: bool = False
    quantiles: TreeQuantiles | None = None
    quantile_periods: Sequence[float] = ()
    all_quantiles: bool = True  # else only in the blocks that have a chosen site

    def solve(self, block: Block) -> Curves:
        hazard, sites = self.hazard, block.sites
        levels, rates = np.array(list(hazard.levels.values())), hazard.rates(*block)
        sets = hazard.tree.model_sets if self.by_model else []
        mean, given = self.mean.given(rates.by_part, self.years, [own.fork for own in sets])
        by_model = np.concatenate([np.empty((0, *mean.shape)), *given.values()])
        for row, model in enumerate(model for own in sets for model in own.models):
            by_model[row][:, [not model.has(imt) for imt in hazard.levels]] = np.nan
        by_source = np.array([self.mean.of(own, self.years) for own in rates.by_source.values()])

        def mean_at(levels: Floats) -> Floats:
            return self.mean.of(hazard.at_levels(levels).rates(sites).by_part, self.years)

        quantiles, spread = self._quantiles(block, rates.by_part, levels)
        return Curves(
            mean=mean,
            by_model=by_model,
            by_source=by_source,
            quantiles=quantiles,
            values=levels_at(self.return_periods, levels, mean, mean_at),
            quantile_values=spread,
        )

    def _quantiles(self, block: Block, rates: ByPart, levels: Floats) -> tuple[Floats, Floats]:
        """They refine levels of their own, so that the mean's values do not depend on them."""
        paths, periods = self.quantiles, self.quantile_periods
        count, sites = len(paths.quantiles) if paths else 0, len(block.sites.vs30_ms)
        shapes = (count, sites, *levels.shape), (count, len(periods), sites, len(levels))
        if not paths or not (self.all_quantiles or block.chosen):
            return np.full(shapes[0], np.nan), np.full(shapes[1], np.nan)

        def curves_at(more: Floats) -> Floats:
            by_part = self.hazard.at_levels(more).rates(block.sites).by_part
            return paths.of(by_part, self.years).reshape(-1, *more.shape)

        curves = paths.of(rates, self.years)
        values = levels_at(periods, levels, curves.reshape(-1, *levels.shape), curves_at)
        return curves, values.reshape(len(periods), count, sites, len(levels)).swapaxes(0, 1)
