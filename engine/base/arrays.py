"""Array types and the few index tricks that the vectorized code shares."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

# Not numpy.typing.NDArray, which numpy 1.20 lacks.
Floats = np.ndarray
Ints = np.ndarray
Bools = np.ndarray


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For counts [2, 0, 3]: the owner of each item [0, 0, 2, 2, 2] and its rank [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts).take(owner)


def ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """All the ranges `first[i]:stop[i]` end to end: each item's `i`, and the item."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def sum_by(group: Ints, values: Floats | None, count: int) -> Floats:
    """Sums (or, without values, counts) per group, as floats even when there is nothing to sum."""
    return np.bincount(group, values, count).astype(float, copy=False)


def mean_by(group: Ints, values: Floats, weights: Floats, count: int) -> Floats:
    """Weighted mean per group; 0 for a group without weight."""
    total = sum_by(group, weights, count)
    return sum_by(group, weights * values, count) / np.where(total > 0, total, 1.0)


def group_rows(*columns: np.ndarray) -> tuple[Ints, Ints]:
    """Numbers the distinct rows: the first row of each group, and each row's group."""
    order = np.lexsort(columns[::-1])
    is_new = np.zeros(len(order), dtype=bool)
    is_new[:1] = True
    for column in columns:
        is_new[1:] |= column[order[1:]] != column[order[:-1]]
    group = np.empty(len(order), dtype=np.int64)
    group[order] = np.cumsum(is_new) - 1
    return order[is_new], group


def matches(wanted: Ints, values: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with `wanted[i] == values[j]`, by i. Neither is negative."""
    counts = np.bincount(values, minlength=wanted.max(initial=0) + 1)
    stop = np.cumsum(counts)[wanted]
    owner, position = ranges(stop - counts[wanted], stop)
    return owner, np.argsort(values, kind="stable")[position]


def ranks_within(group: Ints, values: Floats) -> Ints:
    """From 0 for the smallest value of each group."""
    order, ranks = np.lexsort((values, group)), np.empty(len(group), dtype=np.int64)
    ranks[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return ranks


def batches(costs: Ints, budget: int) -> list[slice]:
    """Consecutive slices that each cost about `budget`, to bound the size of work arrays."""
    if costs.sum(dtype=np.float64) < budget:
        return [slice(0, len(costs))] * bool(len(costs))
    cuts = np.flatnonzero(np.diff(np.floor(np.cumsum(costs, dtype=np.float64) / budget))) + 1
    edges = [0, *cuts.tolist(), len(costs)]
    return [slice(start, stop) for start, stop in zip(edges, edges[1:])]


def positive(values: Any) -> Floats:
    return np.maximum(values, 0.0)


def ramp(values: Any) -> Floats:
    return np.clip(values, 0.0, 1.0)


def fraction(values: Any) -> Floats:
    """As `values % 1`, of which numpy 1.20 complains where they are NaN."""
    return values - np.floor(values)


def of_period(values: Any, period: int) -> Any:
    """From one entry per period, or from a single entry that holds for all."""
    return values[period if len(values) > 1 else 0]


def ranks(values: Floats) -> Floats:
    """1 for the largest; equal values share a rank, and NaN has none."""
    return np.where(np.isnan(values), np.nan, 1 + np.searchsorted(np.sort(-values), -values))


def components(count: int, a: Ints, b: Ints) -> Ints:
    """A label per node, equal where the links `a`–`b` connect them."""
    graph = sparse.csr_matrix((np.ones(len(a), dtype=bool), (a, b)), (count, count))
    return connected_components(graph, directed=False)[1]
