"""Finished decision diagrams, evaluated for many sets of probabilities at once.

A node's chance is (1 − p) × its low edge's + p × its high edge's, so one pass up the levels gives
every gate's, and one pass down the slope in every event. Edges are as in `diagram`. A case is one
set of probabilities, such as one feature's, and is the last axis of every array of floats.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, sum_by
from .diagram import FALSE, TRUE, Diagram


@dataclass(frozen=True)
class Circuit:
    """Nodes are numbered from the bottom level up, so each comes after its children."""

    events: Sequence[str]  # by level
    level: Ints  # (nodes,), as are low and high
    low: Ints
    high: Ints
    edges: Mapping[str, int]  # of each gate and event

    @classmethod
    def of(
        cls, diagram: Diagram | Circuit, events: Sequence[str], edges: Mapping[str, int]
    ) -> Circuit:
        """Only the nodes that those edges lead to."""
        count = diagram.count
        used = np.zeros(count, dtype=bool)
        used[[0, *(edge >> 1 for edge in edges.values())]] = True
        order = np.argsort(-diagram.level[:count], kind="stable")
        for nodes in np.split(order, np.flatnonzero(np.diff(diagram.level[order])) + 1)[::-1]:
            nodes = nodes[used[nodes]]
            used[diagram.low[nodes] >> 1] = used[diagram.high[nodes] >> 1] = True
        order, number = order[used[order]], np.zeros(count, dtype=np.int32)
        number[order] = np.arange(len(order))

        def renumbered(edge: Ints) -> Ints:
            return 2 * number[edge >> 1] | (edge & 1)

        low, high = renumbered(diagram.low[order]), renumbered(diagram.high[order])
        roots = dict(zip(edges, renumbered(np.array(list(edges.values()))).tolist()))
        return cls(events=events, level=diagram.level[order], low=low, high=high, edges=roots)

    @property
    def count(self) -> int:
        return len(self.level)

    def only(self, name: str) -> Circuit:
        return Circuit.of(self, self.events, {name: self.edges[name]})

    def _levels(self) -> list[tuple[int, slice]]:
        """Each level and its nodes, bottom up."""
        starts = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), self.count]
        return [(int(self.level[a]), slice(a, b)) for a, b in zip(starts, starts[1:])]

    def upward(self) -> Iterator[tuple[int, slice, Ints, Ints]]:
        """Each level with its plain edges, then its negated ones, and their low and high edges."""
        for level, nodes in self._levels():
            for negated in (0, 1):
                edges = slice(2 * nodes.start + negated, 2 * nodes.stop, 2)
                yield level, edges, self.low[nodes] ^ negated, self.high[nodes] ^ negated

    def chances(
        self, probability: Floats, other: Floats | None = None, choose: np.ufunc = np.minimum
    ) -> Floats:
        """(edges, cases) from (events, cases). With `other`, a bound for probabilities between the two.

        A negated edge has its own sum, so that tiny chances are not lost against 1.
        """
        chance = np.empty((2 * self.count, probability.shape[1]))
        chance[TRUE], chance[FALSE] = 1, 0
        for level, edges, low, high in self.upward():
            if_not, if_so = chance[low], chance[high]
            found = (1 - probability[level]) * if_not + probability[level] * if_so
            if other is not None:
                found = choose(found, (1 - other[level]) * if_not + other[level] * if_so)
            chance[edges] = found
        return chance

    def birnbaum(self, name: str, probability: Floats, chance: Floats) -> Floats:
        """(events, cases): the slope of the gate's probability in each event's."""
        cases = probability.shape[1]
        by_event = np.zeros(probability.shape)
        by_node = np.zeros((self.count, cases))  # the slope in each node's chance
        by_node[self.edges[name] >> 1] = 1 - 2 * (self.edges[name] & 1)
        for level, nodes in reversed(self._levels()):
            low, high, slope = self.low[nodes], self.high[nodes], by_node[nodes]
            # Near 1, the opposites give the same difference with more digits.
            rise = np.where(
                chance[high] < 0.5, chance[high] - chance[low], chance[low ^ 1] - chance[high ^ 1]
            )
            by_event[level] = (slope * rise).sum(axis=0)
            to_low = slope * (1 - probability[level]) * (1 - 2 * (low & 1))[:, None]
            passed = np.vstack([to_low, slope * probability[level]])
            children, place = np.unique(np.append(low, high) >> 1, return_inverse=True)
            cells = (place[:, None] * cases + np.arange(cases)).ravel()
            by_node[children] += sum_by(cells, passed.ravel(), 0).reshape(-1, cases)
        return by_event


def importance(top: Floats, probability: Floats, birnbaum: Floats) -> dict[str, Floats]:
    """The usual measures; NaN where they divide by zero."""
    top = np.where(top > 0, top, np.nan)
    if_certain, if_never = top + (1 - probability) * birnbaum, top - probability * birnbaum
    return {
        "birnbaum": birnbaum,
        "critical": birnbaum * probability / top,
        "diagnosis": probability * if_certain / top,
        "raw": if_certain / top,
        "rrw": top / np.where(if_never > 1e-12 * top, if_never, np.nan),
    }
