"""A reduced ordered binary decision diagram, built level by level in numpy.

A node asks whether one basic event occurs, and leads on by its `low` edge if not and its `high`
edge if so. Events are asked in a fixed order, their levels, and equal nodes are stored once. No way
down asks an event twice, so a gate's probability is an exact sum even where events repeat.

`level`, `low` and `high` are (nodes,), with room to grow past `count`. Node 0 is "true", below all
levels. An edge is twice a node's number, plus one if it is negated: `edge >> 1` is its node,
`edge & 1` its negation and `edge ^ 1` its opposite. A pair of edges is packed as `a << 32 | b`.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Ints
from ..base.feedback import Progress

TRUE, FALSE = 0, 1
ROOM_DURING_STEP = 2  # times the limit, for a step's inputs beside its result
_LAST_PAIR = np.iinfo(np.int64).max
WORK_PER_NODE = 5  # a limit on nodes also limits the pairs visited, and so the time


class TooLarge(Exception):
    pass


class Diagram:
    def __init__(self, variables: int, node_limit: int, progress: Progress) -> None:
        self.count, self.level = 1, np.full(1024, variables, dtype=np.int16)
        self.low, self.high = np.zeros((2, 1024), dtype=np.int32)
        self._node_limit, self._work, self._progress = node_limit, 0, progress
        # Per level: the sorted pairs of children, ending in one that no pair passes, and their nodes.
        empty = np.array([_LAST_PAIR]), np.zeros(1, dtype=np.int32)
        self._known = [empty] * variables

    def replace_nodes(self, level: Ints, low: Ints, high: Ints) -> None:
        """With fewer, numbered from the bottom level up."""
        self._spend(self.count // 4)
        self.count, self.level, self.low, self.high = len(level), level.copy(), low, high
        starts = np.searchsorted(-level, -np.arange(-1, len(self._known)))
        for own, (stop, start) in enumerate(zip(starts, starts[1:])):
            pairs = low[start:stop].astype(np.int64) << 32 | high[start:stop]
            order = np.argsort(pairs)
            nodes = np.append(start + order, 0).astype(np.int32)
            self._known[own] = np.append(pairs[order], _LAST_PAIR), nodes

    def variable(self, level: int) -> int:
        return int(self._nodes(level, *np.array([[FALSE], [TRUE]], dtype=np.int64))[0])

    def conjoin(self, a: Ints, b: Ints) -> Ints:
        """The edges of `a[i]` AND `b[i]`, for many pairs at once.

        Going down, each pair gets a slot for its answer. It is either obvious, or waits for its
        top level and splits there into two new pairs. Going up, their two answers make its node.
        """
        a, b = a.astype(np.int64), b.astype(np.int64)
        waiting, slot_count = np.empty((4, 0), dtype=np.int64), 0  # rows: a, b, slot, level
        obvious, splits, asked = [], [], len(a)
        while True:
            a, b, slot = np.minimum(a, b), np.maximum(a, b), slot_count + np.arange(len(a))
            slot_count += len(a)
            is_false = (a == FALSE) | (a ^ b == 1)
            is_obvious = is_false | (a == TRUE) | (a == b)
            obvious.append((slot[is_obvious], np.where(is_false, FALSE, b)[is_obvious]))
            a, b, slot = a[~is_obvious], b[~is_obvious], slot[~is_obvious]
            top_level = np.minimum(self.level[a >> 1], self.level[b >> 1])
            waiting = np.hstack([waiting, [a, b, slot, top_level]])
            if not waiting.size:
                break
            a, b, slot, top_level = waiting
            level = int(top_level.min())
            here = top_level == level
            pairs, pair_of_slot = np.unique(a[here] << 32 | b[here], return_inverse=True)
            splits.append((level, slot[here], pair_of_slot, slot_count, len(pairs)))
            waiting = waiting.take(np.flatnonzero(~here), axis=1)
            a, b = self._children(pairs >> 32, level), self._children(pairs & 0xFFFFFFFF, level)
            self._spend(len(pairs))
        answers = np.empty(slot_count, dtype=np.int64)
        for slot, edges in obvious:
            answers[slot] = edges
        for level, slot, pair_of_slot, first_child, count in reversed(splits):
            low, high = answers[first_child : first_child + 2 * count].reshape(2, count)
            answers[slot] = self._nodes(level, low, high)[pair_of_slot]
            self._spend(0)
        return answers[:asked]

    def _children(self, edges: Ints, level: int) -> Ints:
        """Where each edge leads if that level's variable is false, then if it is true."""
        node, negated = edges >> 1, edges & 1
        asks, sides = self.level[node] == level, (self.low, self.high)
        return np.concatenate([np.where(asks, side[node] ^ negated, edges) for side in sides])

    def _nodes(self, level: int, low: Ints, high: Ints) -> Ints:
        """The edges to the nodes with those children, which are made if they are new."""
        edges, differ = low.copy(), np.flatnonzero(low != high)
        negated = high[differ] & 1  # a node's high edge is never negated, which keeps it unique
        packed = (low[differ] ^ negated) << 32 | (high[differ] ^ negated)
        pairs, inverse = np.unique(packed, return_inverse=True)
        known_pairs, known_nodes = self._known[level]
        place = np.asarray(np.searchsorted(known_pairs, pairs))
        nodes, new = (
            known_nodes[place].astype(np.int64),
            np.flatnonzero(known_pairs[place] != pairs),
        )
        if len(new):
            fresh = slice(self.count, self.count + len(new))
            if fresh.stop > len(self.level):
                self.level, self.low, self.high = (
                    np.resize(v, 2 * fresh.stop) for v in (self.level, self.low, self.high)
                )
            self.level[fresh] = level
            self.low[fresh], self.high[fresh] = pairs[new] >> 32, pairs[new] & 0xFFFFFFFF
            nodes[new], self.count = np.arange(fresh.start, fresh.stop), fresh.stop
            self._known[level] = (
                np.insert(known_pairs, place[new], pairs[new]),
                np.insert(known_nodes, place[new], nodes[new]),
            )
        edges[differ] = 2 * nodes[inverse] | negated
        return edges

    def _spend(self, pairs: int) -> None:
        self._work += pairs
        used = self._work / WORK_PER_NODE / self._node_limit
        if used > 1 or self.count > ROOM_DURING_STEP * self._node_limit:
            raise TooLarge
        self._progress(used)
