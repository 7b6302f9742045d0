"""Minimal cut sets, from the most probable down."""

from __future__ import annotations

import heapq
from itertools import combinations

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.feedback import Progress
from .circuit import Circuit
from .diagram import TRUE

# Its least total cost, minus its cost so far (so that ties go to the longest), its edge, its
# events, and the edges that it would be at without each of them.
_Path = tuple[float, float, int, tuple[int, ...], tuple[int, ...]]
STEPS_PER_SET = 100
LEAST_STEPS = 150_000
LARGEST_TO_LOOK_UP = 9  # a larger set is compared with each one found instead


def most_probable(
    circuit: Circuit, name: str, probability: Floats, limit: int, progress: Progress
) -> tuple[list[tuple[int, ...]], bool]:
    """Sets of event levels, and whether they are all. Negated events are left out of the sets.

    Paths to "true" are taken cheapest first, where an event costs −ln p. So a set comes before
    every set that contains it.
    """
    cost = -np.log(np.maximum(probability, 1e-300)) + 1e-6
    to_go = np.empty(2 * circuit.count)  # the least cost from each edge to "true"
    to_go[:2] = 0, np.inf
    for level, edges, low, high in circuit.upward():
        to_go[edges] = np.minimum(to_go[low], to_go[high] + cost[level])

    def child(edge: int, level: int, side: Ints) -> int:
        """Where an edge leads when that level's event is as `side` says, and those above it are off."""
        while circuit.level.item(edge >> 1) < level:
            edge = circuit.low.item(edge >> 1) ^ (edge & 1)
        return side.item(edge >> 1) ^ (edge & 1) if circuit.level.item(edge >> 1) == level else edge

    root = circuit.edges[name]
    queue: list[_Path] = [(to_go[root], 0.0, root, (), ())] if to_go[root] < np.inf else []
    found: dict[tuple[int, ...], None] = {}
    for step in range(max(STEPS_PER_SET * limit, LEAST_STEPS)):
        if not queue:
            return list(found), True
        if step % 5000 == 0:
            progress(len(found) / limit)
        _, gain, edge, events, without = heapq.heappop(queue)
        if edge == TRUE:
            if not _holds_one_of(events, found):
                if len(found) == limit:
                    break
                found[events] = None
            continue
        level = circuit.level.item(edge >> 1)
        for side, more, price in (
            (circuit.low, (), 0.0),
            (circuit.high, (level,), cost.item(level)),
        ):
            onward = child(edge, level, side)
            others = (
                *(child(other, level, side) for other in without),
                *(child(edge, level, circuit.low) for _ in more),
            )
            # If leaving an event out leads to the same place, the set cannot be minimal.
            if to_go.item(onward) < np.inf and onward not in others and TRUE not in others:
                total = round(price - gain + to_go.item(onward), 9)
                heapq.heappush(queue, (total, gain - price, onward, events + more, others))
    return list(found), False


def _holds_one_of(events: tuple[int, ...], found: dict[tuple[int, ...], None]) -> bool:
    if len(events) > LARGEST_TO_LOOK_UP:
        return any(map(frozenset(events).issuperset, found))
    return any(part in found for size in range(len(events)) for part in combinations(events, size))
