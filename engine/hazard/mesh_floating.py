"""The places that a rupture can take on a mesh, which share its rate equally."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints, group_rows, sum_by
from .meshes import Mesh, Windows

NEARLY_FULL = 0.95


def by_area(mesh: Mesh, area_km2: float, length_km: float) -> Windows:
    """On a complex fault, where cells differ in size. The rules are OpenQuake's."""
    rows, columns = mesh.is_cell.shape
    if area_km2 >= mesh.area_km2(mesh.whole)[0]:
        return mesh.whole
    top, first = np.indices((rows, columns))
    stations = np.pad(mesh.lengths_km.cumsum(axis=1), [(0, 0), (1, 0)])
    last = np.array([_ends(row, length_km) for row in stations])
    fits = (stations[:, -1:] - stations[:, :-1] >= length_km) | (first == 0)
    windows = np.stack([top, first, np.full_like(top, rows), last], axis=2)
    is_short = mesh.area_km2(windows.reshape(-1, 4)).reshape(rows, columns) < area_km2
    # Of the places that the bottom cuts short, each column keeps one below its top row.
    ends = (is_short & fits)[1:]
    fits[1:] &= np.cumsum(ends, axis=0) == ends
    # In the top row they grow longer instead. If the fault ends first, no other place is tried.
    to_column = mesh.area_km2(np.array([(0, 0, rows, column) for column in range(columns + 1)]))
    windows[0, is_short[0], 3] = _ends(to_column, area_km2)[is_short[0]]
    runs_out = fits[0] & is_short[0] & (to_column[-1] - to_column[:-1] < area_km2)
    if runs_out.any():
        fits[1:] = fits[0, runs_out.argmax() :] = False
    windows, is_short = windows[fits], is_short[fits]
    windows[~is_short, 2] = _bottoms(mesh, windows[~is_short], area_km2)
    return windows


def _ends(cumulative: Floats, amount: float) -> Ints:
    """From each start, the later node that comes nearest to this amount."""
    nodes = np.arange(len(cumulative))
    nearest = np.round(np.interp(cumulative[:-1] + amount, cumulative, nodes))
    return np.maximum(nearest.astype(int), nodes[1:])


def _bottoms(mesh: Mesh, windows: Windows, area_km2: float) -> Ints:
    """The row that gives each the nearest area, by bisection."""

    def excess(bottom: Ints) -> Floats:
        tried[:, 2] = bottom
        return mesh.area_km2(tried) - area_km2

    tried, low, high = windows.copy(), windows[:, 0], windows[:, 2]
    while (high - low > 1).any():
        middle = (low + high + 1) // 2
        is_enough = (excess(middle) >= 0) | (middle == high)
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return np.where((low > windows[:, 0]) & (-excess(low) <= excess(high)), low, high)


def size_km(mesh: Mesh) -> tuple[float, float]:
    """Its mean length and greatest width."""
    rows, columns = mesh.is_cell.shape
    cells = mesh.cell_count(mesh.whole)[0]
    length_km = (mesh.lengths_km * mesh.is_cell).sum() / cells * columns
    return float(length_km), float(mesh.width_km(mesh.whole)[0] * columns / cells * rows)


def by_cells(mesh: Mesh, length_km: float, width_km: float) -> Windows:
    """On a kite fault: wherever it covers no hole or, failing that, the fewest."""
    shape = np.array(mesh.is_cell.shape)
    size = np.round(shape * (width_km, length_km) / size_km(mesh)[::-1]).astype(int)
    size = np.clip(size, 1, shape)
    starts = np.indices(tuple(shape - size + 1)).reshape(2, -1).T
    windows = np.hstack([starts, starts + size])
    cells = mesh.cell_count(windows)
    return windows[cells >= cells.max() * (1 if cells.max() == size.prod() else NEARLY_FULL)]


def thinned(windows: Windows, cells_apart: Floats) -> tuple[Windows, Floats]:
    """Blocks of places as their middle ones, and how many each stands for."""
    stride = 3 ** np.floor(np.log(np.maximum(cells_apart, 1)) / np.log(3)).astype(int)
    if stride.max() == 1:
        return windows, np.ones(len(windows))
    starts = windows[:, :2].T
    first, block = group_rows(stride, *(starts // stride))
    counts = sum_by(block, None, len(first))
    off = sum((own - (sum_by(block, own, len(first)) / counts)[block]) ** 2 for own in starts)
    # Of two middles, blocks take the first and the last in turn, so that none is favored.
    turn = np.where((starts // stride).sum(axis=0) % 2, -1, 1) * np.arange(len(windows))
    order = np.lexsort((turn, off, block))
    return windows[order[(np.cumsum(counts) - counts).astype(int)]], counts
