"""From a tree's gates to their decision diagrams.

Every gate is first rewritten as two-input ANDs with negations. An AND's round is one more than its
inputs', so all those of one round are independent, and go to `Diagram.conjoin` in a single call.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..base import memory
from ..base.errors import InputError
from ..base.feedback import Progress
from .circuit import Circuit
from .diagram import FALSE, TRUE, Diagram, TooLarge
from .model import Gate, Order, Tree

FIRST_TRY_NODES = 300_000
BYTES_PER_NODE = 150
MAX_ROUNDS = 2000


class _Conjunctions:
    """Item 0 is "true", then come the events, then the ANDs. A literal names one as an edge does."""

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
            odd_one = literals[len(literals) // 2 * 2 :]
            literals = [*map(combine, literals[::2], literals[1::2]), *odd_one]
        return literals[0]


def compile_tree(
    tree: Tree,
    roots: Sequence[str],
    node_limit: int,
    progress: Progress,
    on_leave: Callable[[Circuit], None] = lambda _: None,
) -> Circuit:
    """The order of events decides the size, so a few are tried.

    The result has the roots, and the gates under them that fit. The others go to `on_leave`.
    """
    size: dict[str, float] = {}
    for name in tree.bottom_up(roots):
        gate = tree.gates.get(name)
        size[name] = min(sum(size[used] for used in gate.inputs), 1e300) if gate else 1
    # The largest input of each gate first, as written, and the smallest first.
    orders: list[Order | None] = [lambda name: -size[name], None, lambda name: size[name]]
    first_try = min(FIRST_TRY_NODES, node_limit)
    reached = []
    for order in orders:
        found = _compile(tree, roots, order, first_try, lambda _: progress(0))
        if isinstance(found, Circuit):
            return found
        reached.append(found)
    limit = min(node_limit, max(int(memory.available_bytes() / BYTES_PER_NODE), first_try))
    found = _compile(tree, roots, orders[int(np.argmax(reached))], limit, progress, on_leave)
    if isinstance(found, Circuit):
        return found
    remedy = "Raise NODE_LIMIT" if limit == node_limit else "No more fit: free some memory"
    raise InputError(
        f"'{tree.name}' needs more than {limit:,} nodes to be solved exactly. {remedy} (a million "
        f"nodes take about {BYTES_PER_NODE} MB), or solve its branches one by one with TOP."
    )


def _compile(
    tree: Tree,
    roots: Sequence[str],
    order: Order | None,
    node_limit: int,
    progress: Progress,
    on_leave: Callable[[Circuit], None] | None = None,
) -> Circuit | float:
    """The circuit, or if it grows too large, the share of the rounds that were done."""
    names = list(tree.bottom_up(roots, order))
    events = [name for name in names if name in tree.events and not tree.events[name].is_house]
    logic = _Conjunctions(len(events))
    literal = {name: 2 + 2 * level for level, name in enumerate(events)}
    for name in names:
        if gate := tree.gates.get(name):
            literal[name] = logic.gate(gate, [literal[used] for used in gate.inputs])
        elif name not in literal:
            literal[name] = TRUE if tree.events[name].probability else FALSE
    inputs, rounds = np.array(logic.inputs), np.array(logic.round)  # (items, 2) and (items,)
    if rounds.max() > MAX_ROUNDS:
        raise InputError(
            f"'{tree.name}' is more than {MAX_ROUNDS:,} steps deep. Merge gates of one kind."
        )
    diagram = Diagram(len(events), node_limit, progress)
    edges = np.zeros(len(inputs), dtype=np.int64)  # of each item, in the diagram
    edges[1 : 1 + len(events)] = [diagram.variable(level) for level in range(len(events))]
    last_use = np.zeros(len(inputs), dtype=np.int64)  # the last round that needs each item
    np.maximum.at(last_use, inputs >> 1, rounds[:, None])
    last_use[[*range(1 + len(events)), *(literal[root] >> 1 for root in roots)]] = MAX_ROUNDS + 1

    def circuit(names: Iterable[str]) -> Circuit:
        named = {name: int(edges[literal[name] >> 1]) ^ (literal[name] & 1) for name in names}
        return Circuit.of(diagram, events, named)

    def drop_what_is_done(number: int) -> None:
        """All that this round and the later ones do not need."""
        done = [
            name for name, own in literal.items() if rounds[own >> 1] < number > last_use[own >> 1]
        ]
        if done and on_leave:
            on_leave(circuit(done))
        for name in done:
            del literal[name]
        items = np.flatnonzero((rounds < number) & (last_use >= number))
        kept = Circuit.of(diagram, events, dict(zip(map(str, items), edges[items].tolist())))
        edges[items] = list(kept.edges.values())
        diagram.replace_nodes(kept.level, kept.low, kept.high)

    for number in range(1, rounds.max() + 1):
        own = np.flatnonzero(rounds == number)
        try:
            edges[own] = diagram.conjoin(*(edges[side >> 1] ^ (side & 1) for side in inputs[own].T))
            if diagram.count > node_limit and on_leave:
                drop_what_is_done(number + 1)
            if diagram.count > node_limit:
                raise TooLarge
        except TooLarge:
            return float(number / rounds.max())
    return circuit(literal)
