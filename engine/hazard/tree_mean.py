"""The exact mean over a logic tree's paths, without listing them.

Sources that share no fork are independent, so their mean chances of no exceedance multiply: as
rates, they add up. Those that share one are averaged over its branches, within each of which they
may fall apart again.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..base.arrays import Floats
from ..base.errors import InputError
from .logic_tree import LogicTree, Steps

MAX_TERMS_VISITED, MAX_DEPTH = 2_000_000, 100
ByPart = Mapping[int, Floats]  # rates as (models, sites, measures, levels)


def probability(rate: Floats, years: float) -> Floats:
    return -np.expm1(-rate * years)


def mean_rate(rates: Floats, weights: Floats, years: float) -> Floats:
    """The rate of the weighted mean of the probabilities in `years`, over the first axis."""
    mean = (weights * probability(rates, years)).sum(axis=0)
    rate = -np.log1p(-np.minimum(mean, 0.5))
    if (is_high := mean >= 0.5).any():
        shares = np.broadcast_to(weights, rates.shape)[:, is_high]
        logs = np.where(shares > 0, -rates[:, is_high] * years, -np.inf)
        rate[is_high] = -logsumexp(logs, axis=0, b=shares)
    return rate / years


class _Term(NamedTuple):
    steps: Steps  # that are still open
    part: int
    model: int


class _Sum(NamedTuple):
    certain: list[tuple[int, int]]  # parts and their models
    splits: list[tuple[int, list[_Sum]]]  # independent forks, with a sum for each branch


class TreeMean:
    def __init__(self, tree: LogicTree, by_source: bool = False) -> None:
        self._weights = [fork.weights[:, None, :, None] for fork in tree.forks]
        self._model_forks = {models.fork for models in tree.model_sets}
        self._visited = 0
        terms: dict[int, list[_Term]] = {}
        for path, part, model in tree.terms():
            steps = {fork: at for fork, at in path.items() if len(self._weights[fork]) > 1}
            terms.setdefault(part, []).append(_Term(steps, part, model))
        parts_of: dict[str, set[int]] = {}
        for number, own in enumerate(tree.parts if by_source else ()):
            for source in own.sources:
                parts_of.setdefault(source.name, set()).add(number)
        self._plans = {
            parts: self._plan([term for part in sorted(parts) for term in terms[part]], 0)
            for parts in {frozenset(terms), *map(frozenset, parts_of.values())}
        }

    def of(self, rates: ByPart, years: float) -> Floats:
        """(sites, measures, levels), of all parts or of those of one source."""
        return self.given(rates, years, ())[0]

    def given(
        self, rates: ByPart, years: float, forks: Collection[int]
    ) -> tuple[Floats, dict[int, Floats]]:
        """The mean, and for these forks the mean of the paths through each branch."""
        shape = next(iter(rates.values())).shape[1:]

        def summed(plan: _Sum) -> tuple[Floats, dict[int, Floats]]:
            rest, watched = np.zeros(shape), []
            for part, model in plan.certain:
                rest += rates[part][model]
            for mean, given in (averaged(*split) for split in plan.splits):
                if given:
                    watched.append((mean, given))
                else:
                    rest += mean
            means = [mean for mean, _ in watched]
            return sum(means, rest), {
                fork: own + sum(means[:at] + means[at + 1 :], rest)
                for at, (_, given) in enumerate(watched)
                for fork, own in given.items()
            }

        def averaged(fork: int, branches: list[_Sum]) -> tuple[Floats, dict[int, Floats]]:
            found, weights = [summed(branch) for branch in branches], self._weights[fork]
            means = np.array([mean for mean, _ in found])
            given = {fork: means} if fork in forks else {}
            for other in {other for _, own in found for other in own}:
                stacked = np.array(np.broadcast_arrays(*(own.get(other, m) for m, own in found)))
                given[other] = mean_rate(stacked, weights[:, None], years)
            return mean_rate(means, weights, years), given

        mean, given = summed(self._plans[frozenset(rates)])
        return mean, {fork: given.get(fork, mean[None]) for fork in forks}

    def _plan(self, terms: list[_Term], depth: int) -> _Sum:
        self._visited += len(terms)
        if self._visited > MAX_TERMS_VISITED or depth > MAX_DEPTH:
            raise InputError(
                "The logic tree ties too many branch sets together through the sources that they "
                "share. Give a tree with fewer sets, or with sets that each keep to their own sources."
            )
        splits = []
        for linked in _linked([term for term in terms if term.steps]):
            fork = self._first_fork(linked)
            branches: list[list[_Term]] = [[] for _ in self._weights[fork]]
            for term in linked:
                steps = dict(term.steps)
                for branch in [branches[steps.pop(fork)]] if fork in steps else branches:
                    branch.append(term._replace(steps=steps))
            splits.append((fork, [self._plan(branch, depth + 1) for branch in branches]))
        return _Sum([(term.part, term.model) for term in terms if not term.steps], splits)

    def _first_fork(self, terms: Sequence[_Term]) -> int:
        """The most used. Forks that tie regions together go first, if they have fewer paths."""
        uses = Counter(fork for term in terms for fork in term.steps)
        regions: dict[int, set[int]] = {fork: set() for fork in uses}
        for term in terms:
            own = self._model_forks.intersection(term.steps)
            for fork in term.steps:
                regions[fork] |= own
        tying = [fork for fork in uses if len(regions[fork]) > 1]
        of_ties, of_models = (
            math.prod(len(self._weights[fork]) for fork in forks)
            for forks in (tying, self._model_forks.intersection(uses))
        )
        return max(sorted(tying if tying and of_ties <= of_models else uses), key=uses.__getitem__)


def _linked(terms: Sequence[_Term]) -> list[list[_Term]]:
    """In groups that share no fork."""
    group_of: dict[int, frozenset[int]] = {}
    for forks in {frozenset(term.steps) for term in terms}:
        if not forks <= group_of.get(min(forks), frozenset()):
            joined = forks.union(*(group_of.get(fork, ()) for fork in forks))
            group_of.update(dict.fromkeys(joined, joined))
    groups: dict[frozenset[int], list[_Term]] = {}
    for term in terms:
        groups.setdefault(group_of[min(term.steps)], []).append(term)
    return list(groups.values())
