"""From a tree's gates to their decision diagrams."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Progress
from .circuit import Circuit
from .diagram import FALSE, TRUE, Diagram, TooLarge
from .model import Gate, Tree

FIRST_TRY_NODES = 300_000
MAX_ROUNDS = 2000


class _Conjunctions:
    """Gates rewritten as two-input ANDs with negations. A literal is twice its index, plus one if negated."""

    def __init__(self, variables: int) -> None:
        self.inputs: list[tuple[int, int]] = [(TRUE, TRUE)] * (1 + variables)
        self.round = [0] * (1 + variables)
        self._known: dict[tuple[int, int], int] = {}

    def both(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a in (TRUE, b):
            return b
        if a in (FALSE, b ^ 1):
            return FALSE
        if (a, b) not in self._known:
            self._known[a, b] = 2 * len(self.inputs)
            self.inputs.append((a, b))
            self.round.append(1 + max(self.round[a >> 1], self.round[b >> 1]))
        return self._known[a, b]

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def differ(self, a: int, b: int) -> int:
        return self.either(self.both(a, b ^ 1), self.both(a ^ 1, b))

    def gate(self, gate: Gate, literals: list[int]) -> int:
        literals = sorted(literals)
        if gate.operator == "not":
            return literals[0] ^ 1
        if gate.operator == "atleast":
            at_least = [TRUE] + [FALSE] * gate.least
            for literal in reversed(literals):
                at_least[1:] = [
                    self.either(have, self.both(literal, less))
                    for less, have in zip(at_least, at_least[1:])
                ]
            return at_least[-1]
        combine = {"and": self.both, "or": self.either, "xor": self.differ}[gate.operator]
        while len(literals) > 1:
            literals = [
                *map(combine, literals[::2], literals[1::2]),
                *literals[len(literals) // 2 * 2 :],
            ]
        return literals[0]


def compile_tree(tree: Tree, roots: Sequence[str], node_limit: int, progress: Progress) -> Circuit:
    """Every gate under the roots. The order of events decides the size, so a few are tried."""
    size: dict[str, float] = {}
    for name in tree.bottom_up(roots):
        size[name] = (
            min(sum(size[used] for used in tree.gates[name].inputs), 1e300)
            if name in tree.gates
            else 1
        )
    orders: list[Any] = [lambda name: -size[name], None, size.get]
    first_try = min(FIRST_TRY_NODES, node_limit)
    reached = []
    for key in orders:
        found = _compile(tree, roots, key, first_try, lambda _: progress(0))
        if isinstance(found, Circuit):
            return found
        reached.append(found)
    found = _compile(tree, roots, orders[int(np.argmax(reached))], node_limit, progress)
    if isinstance(found, Circuit):
        return found
    raise InputError(
        f"'{tree.name}' needs more than {node_limit:,} nodes to be solved exactly. Raise NODE_LIMIT "
        "(a million nodes take about 100 MB), or solve its branches one by one with TOP."
    )


def _compile(
    tree: Tree, roots: Sequence[str], key: Any, node_limit: int, progress: Progress
) -> Circuit | float:
    """The circuit, or if it grows too large, the share of the rounds that were done."""
    names = list(tree.bottom_up(roots, key))
    events = [name for name in names if name in tree.events and not tree.events[name].is_house]
    logic, literal = (
        _Conjunctions(len(events)),
        {name: 2 + 2 * level for level, name in enumerate(events)},
    )
    for name in names:
        if name in tree.gates:
            literal[name] = logic.gate(
                tree.gates[name], [literal[used] for used in tree.gates[name].inputs]
            )
        elif name not in literal:
            literal[name] = TRUE if tree.events[name].probability else FALSE
    inputs, rounds = np.array(logic.inputs), np.array(logic.round)
    if rounds.max() > MAX_ROUNDS:
        raise InputError(
            f"'{tree.name}' is more than {MAX_ROUNDS:,} steps deep. Merge gates of one kind."
        )
    diagram, edges = (
        Diagram(len(events), node_limit, progress),
        np.zeros(len(inputs), dtype=np.int64),
    )
    edges[1 : 1 + len(events)] = [diagram.variable(level) for level in range(len(events))]
    for number in range(1, rounds.max() + 1):
        own = np.flatnonzero(rounds == number)
        try:
            edges[own] = diagram.conjoin(*(edges[side >> 1] ^ (side & 1) for side in inputs[own].T))
        except TooLarge:
            return float(number / rounds.max())
    return Circuit.of(
        diagram, events, {name: int(edges[own >> 1]) ^ (own & 1) for name, own in literal.items()}
    )
