"""A reduced ordered binary decision diagram, built level by level in numpy.

An edge is twice a node's number, plus one if it is negated. Node 0 is "true".
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Ints
from ..base.feedback import Progress

TRUE, FALSE = 0, 1
WORK_PER_NODE = 5  # a limit on nodes also limits the pairs visited, and so the time


class TooLarge(Exception):
    pass


class Diagram:
    def __init__(self, variables: int, node_limit: int, progress: Progress) -> None:
        self.variables, self.count = variables, 1
        self.level, self.low, self.high = (
            np.full(1024, variables),
            *np.zeros((2, 1024), dtype=np.int64),
        )
        self._node_limit, self._work, self._progress = node_limit, 0, progress
        # Per level: the sorted pairs of children, and their nodes.
        self._known = [
            (np.array([np.iinfo(np.int64).max]), np.zeros(1, dtype=np.int64))
        ] * variables

    def variable(self, level: int) -> int:
        return int(self._nodes(level, *np.array([[FALSE], [TRUE]], dtype=np.int64))[0])

    def conjoin(self, f: Ints, g: Ints) -> Ints:
        """`f[i]` and `g[i]`, for many pairs at once: down the levels to split, then up to build."""
        f, g = f.astype(np.int64), g.astype(np.int64)  # a pair of edges is packed into one key
        waiting, slots = np.empty((4, 0), dtype=np.int64), 0  # rows: f, g, slot, level
        settled, splits, asked = [], [], len(f)
        while True:
            f, g, slot = np.minimum(f, g), np.maximum(f, g), slots + np.arange(len(f))
            slots += len(f)
            is_false = (f == FALSE) | (f ^ g == 1)
            is_settled = is_false | (f == TRUE) | (f == g)
            settled.append((slot[is_settled], np.where(is_false, FALSE, g)[is_settled]))
            f, g, slot = f[~is_settled], g[~is_settled], slot[~is_settled]
            waiting = np.hstack(
                [waiting, [f, g, slot, np.minimum(self.level[f >> 1], self.level[g >> 1])]]
            )
            if not waiting.size:
                break
            level = int(waiting[3].min())
            here = waiting[3] == level
            pairs, inverse = np.unique(
                waiting[0][here] << 32 | waiting[1][here], return_inverse=True
            )
            splits.append((level, waiting[2][here], inverse, slots, len(pairs)))
            waiting = waiting.take(np.flatnonzero(~here), axis=1)
            f, g = self._children(pairs >> 32, level), self._children(pairs & 0xFFFFFFFF, level)
            self._spend(len(pairs))
        answers = np.empty(slots, dtype=np.int64)
        for slot, edges in settled:
            answers[slot] = edges
        for level, slot, inverse, first, count in reversed(splits):
            low, high = answers[first : first + 2 * count].reshape(2, count)
            answers[slot] = self._nodes(level, low, high)[inverse]
            self._spend(0)
        return answers[:asked]

    def _children(self, edges: Ints, level: int) -> Ints:
        """Where each edge leads if that level's variable is false, then if it is true."""
        node, negated = edges >> 1, edges & 1
        splits = self.level[node] == level
        return np.concatenate(
            [np.where(splits, side[node] ^ negated, edges) for side in (self.low, self.high)]
        )

    def _nodes(self, level: int, low: Ints, high: Ints) -> Ints:
        edges, differ = low.copy(), np.flatnonzero(low != high)
        negated = high[differ] & 1  # a node's high edge is never negated, which keeps it unique
        pairs, inverse = np.unique(
            (low[differ] ^ negated) << 32 | (high[differ] ^ negated), return_inverse=True
        )
        known_pairs, known_nodes = self._known[level]
        place: Any = np.searchsorted(known_pairs, pairs)
        nodes, new = known_nodes[place], np.flatnonzero(known_pairs[place] != pairs)
        if len(new):
            fresh = slice(self.count, self.count + len(new))
            if fresh.stop > len(self.level):
                self.level, self.low, self.high = (
                    np.resize(v, 2 * fresh.stop) for v in (self.level, self.low, self.high)
                )
            self.level[fresh], self.low[fresh], self.high[fresh] = (
                level,
                pairs[new] >> 32,
                pairs[new] & 0xFFFFFFFF,
            )
            nodes[new], self.count = np.arange(fresh.start, fresh.stop), fresh.stop
            self._known[level] = (
                np.insert(known_pairs, place[new], pairs[new]),
                np.insert(known_nodes, place[new], nodes[new]),
            )
        edges[differ] = 2 * nodes[inverse] | negated
        return edges

    def _spend(self, pairs: int) -> None:
        self._work += pairs
        used = max(self.count, self._work / WORK_PER_NODE) / self._node_limit
        if used > 1:
            raise TooLarge
        self._progress(used)
