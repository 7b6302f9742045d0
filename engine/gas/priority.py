"""Choosing the pipes to replace for a budget."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats, Ints

CORE = 60  # items on each side of the budget's edge among which the best set is searched
MAX_STATES = 100_000


def ranking(benefit: Floats, cost: Floats) -> Ints:
    """From the most benefit per cost down."""
    return np.argsort(-benefit / cost, kind="stable")


def benefit_bound(benefit: Floats, cost: Floats, budget: float) -> float:
    """What the budget would buy if items could be split. No set does better."""
    benefit = np.maximum(benefit, 0)
    order = ranking(benefit, cost)
    spent, gained = (np.append(0, np.cumsum(values[order])) for values in (cost, benefit))
    return float(np.interp(budget, spent, gained))


def best_set(benefit: Floats, cost: Floats, budget: float) -> Bools:
    """A 0/1 knapsack: exact among the items around the point where the ranking runs out of money."""
    budget *= 1 + 1e-9
    order = ranking(benefit, cost)
    order = order[(benefit[order] > 0) & (cost[order] <= budget)]
    edge = int(np.searchsorted(np.cumsum(cost[order]), budget, "right"))
    first = max(edge - CORE, 0)
    sure, core, rest = np.split(order, [first, first + 2 * CORE])
    chosen = np.zeros(len(cost), dtype=bool)
    chosen[sure] = True
    chosen[core] = _exact(benefit[core], cost[core], budget - cost[sure].sum())
    left = budget - cost[chosen].sum()
    for item in rest:
        if cost[item] <= left:
            chosen[item], left = True, left - cost[item]
    return chosen


def _exact(benefit: Floats, cost: Floats, budget: float) -> Bools:
    """Keeps, item by item, only the sets that no cheaper set beats (Nemhauser and Ullmann)."""
    spent, gained = np.zeros((2, 1))
    steps = []
    for item_benefit, item_cost in zip(benefit, cost):
        before = len(spent)
        spent, gained = (
            np.append(spent, spent + item_cost),
            np.append(gained, gained + item_benefit),
        )
        order = np.lexsort((-gained, spent))
        order = order[spent[order] <= budget]
        order = order[gained[order] > np.maximum.accumulate(np.append(-1, gained[order]))[:-1]]
        order = order[
            :: -(1 + len(order) // MAX_STATES)
        ]  # best first; thinned if there are too many
        spent, gained = spent[order], gained[order]
        steps.append(np.divmod(order.astype(np.int32), before))
    chosen, state = np.zeros(len(cost), dtype=bool), 0
    for item, (taken, previous) in reversed(list(enumerate(steps))):
        chosen[item], state = taken[state], previous[state]
    return chosen
