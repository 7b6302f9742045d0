"""Packing boxes into the nodes of SQLite's R-tree, which is many times faster than adding each.

A node is its depth (in the root) and its number of cells, then the cells: an id, and the limits in x
and in y. A leaf's ids are rows, and those of the other nodes are nodes. The root is node 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints

ROOT = 1
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])


class Level(NamedTuple):
    nodes: range
    data: list[bytearray]  # of each node
    members: Ints  # the ids in their cells
    member_of: Ints
    is_leaf: bool


class Packer:
    """Boxes are rows of west, east, south and north. Only those of the leaves are kept."""

    def __init__(self, node_bytes: int) -> None:
        self._bytes, self._room = node_bytes, (node_bytes - 4) // _CELL.itemsize
        self._next = ROOT + 1
        self._boxes: list[Floats] = []
        self._waiting = np.empty(0, dtype=np.int64), np.empty((0, 4), dtype=np.float32)

    def add(self, ids: Ints, boxes: Floats) -> Iterator[Level]:
        """For some of the rows, whose ids ascend."""
        with np.errstate(over="ignore"):
            outward = np.array([-np.inf, np.inf] * 2, dtype=np.float32)
            boxes = np.nextafter(boxes.astype(np.float32), outward)
        ids, boxes = np.append(self._waiting[0], ids), np.vstack([self._waiting[1], boxes])
        self._waiting = ids, boxes
        # A single leaf must be the root, or SQLite cannot delete from it.
        if self._boxes or len(ids) > self._room:
            self._waiting = ids[:0], boxes[:0]
            yield self._level(ids, boxes, 0)

    def finish(self) -> Iterator[Level]:
        """The remaining levels. The last is the root."""
        (ids, boxes), first, depth = self._waiting, ROOT + 1, 0
        while self._boxes:
            ids, boxes, first = np.arange(first, self._next), np.vstack(self._boxes), self._next
            self._boxes, depth = [], depth + 1
            if len(ids) > self._room:
                yield self._level(ids, boxes, depth)
        if len(ids):
            self._next = ROOT
            yield self._level(ids, boxes, depth)

    def _level(self, ids: Ints, boxes: Floats, depth: int) -> Level:
        """Sort-tile-recursive: strips from west to east, each cut into nodes from south to north."""
        count = -(-len(ids) // self._room)
        per_strip = self._room * int(np.ceil(np.sqrt(count)))
        order = np.argsort(boxes[:, 0], kind="stable")
        order = order[np.lexsort((boxes[order, 2], np.arange(len(ids)) // per_strip))]
        cells = np.zeros(count * self._room, _CELL)
        cells["id"][: len(ids)], cells["box"][: len(ids)] = ids[order], boxes[order]
        starts = np.arange(count) * self._room
        low, high = (f.reduceat(boxes[order], starts) for f in (np.minimum, np.maximum))
        self._boxes.append(np.where([True, False] * 2, low, high))

        heads = np.column_stack(
            [np.full(count, depth * (self._next == ROOT)), np.diff(starts, append=len(ids))]
        )
        data = np.zeros((count, self._bytes), dtype=np.uint8)
        data[:, :4] = heads.astype(">u2").view(np.uint8)
        data[:, 4 : 4 + self._room * _CELL.itemsize] = cells.view(np.uint8).reshape(count, -1)
        nodes, member_of = range(self._next, self._next + count), np.empty(len(ids), dtype=np.int64)
        member_of[order] = self._next + np.arange(len(ids)) // self._room
        self._next += count
        return Level(nodes, list(map(bytearray, data)), ids, member_of, depth == 0)
