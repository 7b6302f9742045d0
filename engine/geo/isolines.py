"""Contour lines of a raster, by marching squares."""

from __future__ import annotations

import numpy as np
from shapely.ops import linemerge

from ..base.arrays import Floats


def isolines(values: Floats, level: float) -> list[Floats]:
    """Lines of (column, row), where the first cell's center is (0.5, 0.5)."""
    above = values >= level
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    flags = [above[dy : len(above) - 1 + dy, dx : above.shape[1] - 1 + dx] for dx, dy in corners]
    row, column = np.nonzero(np.any(flags, axis=0) & ~np.all(flags, axis=0))
    if not len(row):
        return []
    # Each side is taken in rising order, so that two squares get the very same crossing.
    origin = np.column_stack([column, row])[:, None]
    first, last = origin + corners[[0, 1, 3, 0]], origin + corners[[1, 2, 2, 3]]
    a, b = (values[at[..., 1], at[..., 0]] for at in (first, last))
    crossed = (a >= level) != (b >= level)
    share = (level - a[crossed]) / (b[crossed] - a[crossed])
    points = first[crossed] + share[:, None] * (last - first)[crossed] + 0.5
    merged = linemerge(points.reshape(-1, 2, 2).tolist())
    return [np.array(line.coords) for line in getattr(merged, "geoms", [merged])]
