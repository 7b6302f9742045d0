"""Quantiles of the curves of a logic tree's paths, which are listed if few and else sampled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base.arrays import Floats, Ints
from .logic_tree import LogicTree, list_paths, of_measure, sample_paths
from .tree_mean import ByPart, mean_rate

VALUES_AT_ONCE = 1_000_000


class _Paths(NamedTuple):
    """By rising weight, which is the order that equal curves then keep."""

    includes: sparse.csr_matrix  # (paths, the models of each part in turn)
    weights: Floats


class TreeQuantiles:
    def __init__(
        self, tree: LogicTree, quantiles: Sequence[float], most_paths: int, seed: int
    ) -> None:
        forks = tree.forks
        listed = list_paths(forks, range(len(forks)), most_paths)
        self.quantiles, self.are_sampled = list(quantiles), listed is None
        self.path_count = len(listed) if listed else most_paths
        self._by_measure = []
        for measure in range(max(fork.weights.shape[1] for fork in forks)):
            if listed:
                taken = np.array([[path.get(n, -1) for path in listed] for n in range(len(forks))])
                shares = [np.append(of_measure(fork.weights, measure), 1) for fork in forks]
                weights = np.prod([own[branch] for own, branch in zip(shares, taken)], axis=0)
            else:
                taken, weights = sample_paths(forks, most_paths, measure, seed), np.ones(most_paths)
            order = np.argsort(weights, kind="stable")[(weights == 0).sum() :]
            paths = _Paths(_includes(tree, taken[:, order]), weights[order] / weights.sum())
            self._by_measure.append(paths)

    def of(self, rates: ByPart, years: float) -> Floats:
        """Rates as (quantiles, sites, measures, levels)."""
        sites, measures, levels = rates[0].shape[1:]
        found = np.empty((len(self.quantiles), measures, sites * levels))
        for measure in range(measures):
            includes, weights = self._by_measure[measure % len(self._by_measure)]
            own = np.vstack([rates[part][:, :, measure] for part in range(len(rates))])
            own, step = own.reshape(len(own), -1), max(VALUES_AT_ONCE // len(weights), 1)
            for some in (slice(start, start + step) for start in range(0, sites * levels, step)):
                by_path = np.ascontiguousarray((includes @ own[:, some]).T)
                found[:, measure, some] = _quantiles(by_path, weights, self.quantiles, years)
        return found.reshape(-1, measures, sites, levels).swapaxes(1, 2)


def _includes(tree: LogicTree, taken: Ints) -> sparse.csr_matrix:
    starts = np.cumsum([0, *(len(part.models.models) for part in tree.parts)])
    rows, columns = [], []
    for steps, part, model in tree.terms():
        rows.append(np.flatnonzero(np.all([taken[fork] == at for fork, at in steps.items()], 0)))
        columns.append(np.full(len(rows[-1]), starts[part] + model))
    cells = np.concatenate(rows), np.concatenate(columns)
    return sparse.csr_matrix((np.ones(len(cells[0])), cells), (taken.shape[1], starts[-1]))


def _quantiles(rates: Floats, weights: Floats, quantiles: Sequence[float], years: float) -> Floats:
    """Of each row of (rows, paths): linear in probability between the sums of the weights."""
    if weights[0] == weights[-1]:
        ranked, ends = np.sort(rates), np.broadcast_to(np.cumsum(weights), rates.shape)
    else:
        order = np.argsort(rates, kind="stable")
        ranked, ends = np.take_along_axis(rates, order, 1), np.cumsum(weights[order], axis=1)
    rows, found = np.arange(len(rates)), []
    for quantile in quantiles:
        above = np.minimum((ends < quantile).sum(axis=1), len(weights) - 1)
        around = np.array([np.maximum(above - 1, 0), above])
        low, high = ends[rows, around]
        share = np.clip((quantile - low) / np.where(high > low, high - low, 1), 0, 1)
        found.append(mean_rate(ranked[rows, around], np.array([1 - share, share]), years))
    return np.array(found)
