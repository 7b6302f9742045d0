"""A curved fault as rows and columns of small flat cells, in km east, north and down."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints

# A window is a block of cells: its first row, first column, and the row and column that end it.
Windows = Ints


@dataclass(frozen=True, eq=False)
class Mesh:
    """Rows run along strike, with the dip to their right."""

    nodes: Floats  # (rows + 1, columns + 1, 3)
    is_cell: Bools  # not a hole

    @classmethod
    def dipping_right(cls, nodes: Floats, is_cell: Bools) -> Mesh:
        along, down = (nodes[:, -1] - nodes[:, 0]).sum(axis=0), (nodes[-1] - nodes[0]).sum(axis=0)
        leftward = (along[0] * down[1] - along[1] * down[0]) / max(np.hypot(*along[:2]), 1e-9)
        if leftward > 0.005 * abs(down[2]):  # a vertical fault keeps its direction
            return cls(nodes[:, ::-1], is_cell[:, ::-1])
        return cls(nodes, is_cell)

    @cached_property
    def tiles(self) -> Floats:
        """(rows, columns, 3, 3)"""
        nodes = self.nodes
        return tiles_of(nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1])

    @cached_property
    def lengths_km(self) -> Floats:
        """Of each cell's top."""
        return np.linalg.norm(np.diff(self.nodes[:-1], axis=1), axis=2)

    @cached_property
    def _sums(self) -> Floats:
        """Area, area times dip, width, and the cells, each summed from the first corner."""
        along, down = self.tiles[..., 1, :], self.tiles[..., 2, :]
        normal = np.cross(along, down)
        area = np.linalg.norm(normal, axis=2)
        dip = np.degrees(np.arctan2(np.hypot(normal[..., 0], normal[..., 1]), abs(normal[..., 2])))
        values = np.array([area, area * dip, np.linalg.norm(down, axis=2), np.ones_like(area)])
        return np.pad((values * self.is_cell).cumsum(1).cumsum(2), [(0, 0), (1, 0), (1, 0)])

    @property
    def whole(self) -> Windows:
        return np.array([[0, 0, *self.is_cell.shape]])

    def _summed(self, which: int, windows: Windows) -> Floats:
        (top, first, bottom, last), sums = windows.T, self._sums[which]
        return sums[bottom, last] - sums[top, last] - sums[bottom, first] + sums[top, first]

    def area_km2(self, windows: Windows) -> Floats:
        return self._summed(0, windows)

    def dip_deg(self, windows: Windows) -> Floats:
        return np.clip(self._summed(1, windows) / np.maximum(self.area_km2(windows), 1e-9), 0, 90)

    def width_km(self, windows: Windows) -> Floats:
        return self._summed(2, windows) / (windows[:, 3] - windows[:, 1])

    def cell_count(self, windows: Windows) -> Floats:
        return self._summed(3, windows)

    def ztor_km(self, windows: Windows) -> Floats:
        top, first, _, last = windows.T
        return self._top_depths.within(np.column_stack([top, first, top + 1, last + 1]))

    @cached_property
    def _top_depths(self) -> Least:
        return Least(self.nodes[..., 2])

    def middle_km(self, windows: Windows) -> Floats:
        rows, columns = (windows[:, :2] + windows[:, 2:]).T
        corners = [self.nodes[(rows + i) // 2, (columns + j) // 2] for i in (0, 1) for j in (0, 1)]
        return np.mean(corners, axis=0)

    def part(self, window: Windows) -> Mesh:
        top, first, bottom, last = window
        nodes = self.nodes[top : bottom + 1, first : last + 1]
        return Mesh(nodes, self.is_cell[top:bottom, first:last])


class Least:
    """The least of a grid's values within windows. Four blocks of 2ⁱ by 2ʲ cover any window."""

    KEPT = 5

    def __init__(self, values: Floats) -> None:
        self._values = values  # (rows, columns, …)
        self._blocks: dict[tuple[int, int], Floats] = {}

    def within(self, windows: Windows) -> Floats:
        found = np.empty((len(windows), *self._values.shape[2:]), dtype=self._values.dtype)
        powers = np.log2(windows[:, 2:] - windows[:, :2]).astype(int)
        kinds = powers[:, 0] * 64 + powers[:, 1]
        for kind in np.unique(kinds):
            own, (i, j) = kinds == kind, divmod(int(kind), 64)
            blocks, (top, first, bottom, last) = self._of(i, j), windows[own].T
            least = blocks[top, first]
            for at in (top, last - 2**j), (bottom - 2**i, first), (bottom - 2**i, last - 2**j):
                np.minimum(least, blocks[at], out=least)
            found[own] = least
        return found

    def _of(self, rows: int, columns: int) -> Floats:
        known = {**self._blocks, (0, 0): self._values}
        i, j = max((key for key in known if key[0] <= rows and key[1] <= columns), key=sum)
        blocks = known[i, j]
        for power in range(i, rows):
            blocks = np.minimum(blocks[: -(2**power)], blocks[2**power :])
        for power in range(j, columns):
            blocks = np.minimum(blocks[:, : -(2**power)], blocks[:, 2**power :])
        self._blocks = dict([*self._blocks.items(), ((rows, columns), blocks)][-self.KEPT :])
        return blocks


def tiles_of(
    top_start: Floats, top_end: Floats, bottom_end: Floats, bottom_start: Floats
) -> Floats:
    """The parallelograms nearest to these corners: a corner, and the sides along and down."""
    along = (top_end - top_start + bottom_end - bottom_start) / 2
    down = (bottom_start - top_start + bottom_end - top_end) / 2
    middle = (top_start + top_end + bottom_end + bottom_start) / 4
    return np.stack([middle - (along + down) / 2, along, down], axis=-2)


def _stations_km(line: Floats) -> Floats:
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def length_km(line: Floats) -> float:
    return float(_stations_km(line)[-1])


def _cut(line: Floats, count: int) -> Floats:
    """Into equal lengths."""
    stations = _stations_km(line)
    at = np.arange(count + 1) * (stations[-1] / count)
    return np.column_stack([np.interp(at, stations, axis) for axis in line.T])


def _count(length: float, step_km: float) -> int:
    return max(round(length / step_km), 1)


def between_edges(edges: Sequence[Floats], step_km: float) -> Mesh:
    columns = _count(sum(map(length_km, edges)) / len(edges), step_km)
    down_dip = np.stack([_cut(edge, columns) for edge in edges], axis=1)
    rows = _count(np.linalg.norm(np.diff(down_dip, axis=1), axis=2).sum(axis=1).mean(), step_km)
    nodes = np.stack([_cut(line, rows) for line in down_dip], axis=1)
    return Mesh.dipping_right(nodes, np.ones((rows, columns), dtype=bool))


def between_profiles(profiles: Sequence[Floats], step_km: float) -> Mesh:
    """Points equally far down the profiles are joined, so a short one leaves a hole."""
    lengths = list(map(length_km, profiles))
    rows = _count(max(lengths), step_km)
    counts = [_count(length, max(lengths) / rows) for length in lengths]
    cut = [_cut(line, n)[np.minimum(np.arange(rows + 1), n)] for line, n in zip(profiles, counts)]
    nodes, depth = [cut[0][:, None]], []
    for start, end, shared in zip(cut, cut[1:], map(min, counts, counts[1:])):
        count = _count(np.linalg.norm((end - start)[: shared + 1], axis=1).mean(), step_km)
        shares = np.arange(1, count + 1)[:, None] / count
        nodes.append(start[:, None] + shares * (end - start)[:, None])
        depth += [shared] * count
    return Mesh.dipping_right(np.hstack(nodes), np.arange(rows)[:, None] < np.array(depth))
