"""Finished decision diagrams, evaluated for many sets of probabilities at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, sum_by
from .diagram import Diagram


@dataclass(frozen=True)
class Circuit:
    """Nodes are numbered from the bottom level up, so each comes after its children."""

    events: Sequence[str]  # by level
    level: Ints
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
        order = np.argsort(-diagram.level[:count].astype(np.int16), kind="stable")
        for nodes in np.split(order, np.flatnonzero(np.diff(diagram.level[order])) + 1)[::-1]:
            nodes = nodes[used[nodes]]
            used[diagram.low[nodes] >> 1] = used[diagram.high[nodes] >> 1] = True
        order, number = order[used[order]], np.zeros(count, dtype=np.int64)
        number[order] = np.arange(len(order))

        def renumbered(edge: Any) -> Any:
            return 2 * number[edge >> 1] | (edge & 1)

        roots = {name: int(renumbered(edge)) for name, edge in edges.items()}
        return cls(
            events,
            diagram.level[order],
            renumbered(diagram.low[order]),
            renumbered(diagram.high[order]),
            roots,
        )

    @property
    def count(self) -> int:
        return len(self.level)

    def only(self, name: str) -> Circuit:
        return Circuit.of(self, self.events, {name: self.edges[name]})

    def layers(self) -> Iterator[tuple[int, slice]]:
        """Each level and its nodes, bottom up."""
        starts = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), self.count]
        return (
            (int(self.level[start]), slice(start, stop)) for start, stop in zip(starts, starts[1:])
        )

    def chances(
        self, probability: Floats, other: Floats | None = None, choose: Any = np.minimum
    ) -> Floats:
        """(edges, cases) from (events, cases). With `other`, a bound for probabilities between the two.

        A negated edge has its own sum, so that tiny chances are not lost against 1.
        """
        chance = np.empty((2 * self.count, probability.shape[1]))
        chance[0], chance[1] = 1, 0
        for level, nodes in self.layers():
            for negated in (0, 1):
                low, high = chance[self.low[nodes] ^ negated], chance[self.high[nodes] ^ negated]
                found = (1 - probability[level]) * low + probability[level] * high
                if other is not None:
                    found = choose(found, (1 - other[level]) * low + other[level] * high)
                chance[2 * nodes.start + negated : 2 * nodes.stop : 2] = found
        return chance

    def birnbaum(self, name: str, probability: Floats, chance: Floats) -> Floats:
        """(events, cases): the slope of the gate's probability in each event's."""
        cases = probability.shape[1]
        slope, found = np.zeros((self.count, cases)), np.zeros(probability.shape)
        slope[self.edges[name] >> 1] = 1 - 2 * (self.edges[name] & 1)
        for level, nodes in reversed(list(self.layers())):
            low, high, own = self.low[nodes], self.high[nodes], slope[nodes]
            step = np.where(
                chance[high] < 0.5, chance[high] - chance[low], chance[low ^ 1] - chance[high ^ 1]
            )
            found[level] = (own * step).sum(axis=0)
            children, place = np.unique(np.append(low, high) >> 1, return_inverse=True)
            passed = np.vstack(
                [
                    own * (1 - probability[level]) * (1 - 2 * (low & 1))[:, None],
                    own * probability[level],
                ]
            )
            cells = (place[:, None] * cases + np.arange(cases)).ravel()
            slope[children] += sum_by(cells, passed.ravel(), 0).reshape(-1, cases)
        return found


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
