"""Cutting a polygon into square cells, each with its exact area and center of weight.

The work follows the outline, so a sliver, a hole or parts far apart cost no accuracy.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, group_rows, ranges, sum_by
from ..geo.shapes import Shapes
from ..geo.wkb import HOLE

MAX_CELLS = 250_000
LEAST_SHARE = 1e-9  # less of a polygon than this is rounding


def fill(polygon_km: Shapes, cell_km: float) -> tuple[Floats, Floats, float]:
    """Points and shares that cover one polygon evenly, and the size of their cells."""
    cell_km = max(cell_km, (polygon_km.areas()[0] / MAX_CELLS) ** 0.5)
    start, end = _pieces(*_edges(polygon_km.transformed(lambda xy: xy / cell_km)))
    xy, weight = _cells(start, end)
    if weight.sum() < 1e-9:  # no width at all: the outline stands for the area
        xy, weight = (start + end) / 2, np.hypot(*(end - start).T) + 1e-12
    keep = weight > LEAST_SHARE * weight.sum()
    xy_km, share = xy[keep] * cell_km, weight[keep] / weight[keep].sum()
    if np.ptp(polygon_km.xy, axis=0).max() < cell_km / 2:
        return (share @ xy_km)[None], np.ones(1), cell_km
    return xy_km, share, cell_km


def _edges(polygon: Shapes) -> tuple[Floats, Floats]:
    """Starts and ends, with the inside on the left."""
    ring, first = polygon.edges()
    a, b = polygon.xy[first], polygon.xy[first + 1]
    clockwise = sum_by(ring, (b[:, 0] - a[:, 0]) * (a[:, 1] + b[:, 1]), len(polygon.role)) > 0
    flip = (clockwise != (polygon.role == HOLE))[ring, None]
    return np.where(flip, b, a), np.where(flip, a, b)


def _pieces(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The edges, cut wherever a coordinate is a whole number."""
    edges, shares = [np.arange(len(a))] * 2, [np.zeros(len(a)), np.ones(len(a))]
    for start, end in zip(a.T, b.T):
        low, high = np.floor(np.minimum(start, end)) + 1, np.ceil(np.maximum(start, end))
        edge, line = ranges(low.astype(np.int64), high.astype(np.int64))
        edges.append(edge)
        shares.append((line - start[edge]) / (end - start)[edge])
    edge, share = np.concatenate(edges), np.concatenate(shares)
    order = np.lexsort((share, edge))
    edge, share = edge[order], share[order]
    cuts, same_edge = a[edge] + share[:, None] * (b - a)[edge], edge[:-1] == edge[1:]
    return cuts[:-1][same_edge], cuts[1:][same_edge]


def _cells(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Centers of weight and areas in the unit squares, by Green's theorem.

    A piece of the top of the polygon adds all that lies below it, and one of the bottom takes it away.
    """
    corner = np.floor((start + end) / 2)
    first, cell = group_rows(corner[:, 0], -corner[:, 1])  # down each column in turn
    (x0, y0), (x1, y1) = (start - corner).T, (end - corner).T

    def by_cell(*means: Floats) -> Floats:
        return np.array([sum_by(cell, (x0 - x1) * mean, len(first)) for mean in means])

    # The area and its two first moments, in a piece's own cell and in each cell below that.
    own = by_cell(
        (y0 + y1) / 2,
        (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) / 6,
        (y0 * y0 + y0 * y1 + y1 * y1) / 6,
    )
    below = by_cell(np.ones(len(cell)), (x0 + x1) / 2, np.full(len(cell), 0.5))
    cover = np.cumsum(below, axis=1)
    area, *moments = own + cover - below
    corner = corner[first]
    centers = corner + np.clip(np.transpose(moments) / np.maximum(area, 1e-300)[:, None], 0, 1)

    above = np.flatnonzero(cover[0, :-1] > 0.5)  # whole cells follow, down to the next cut one
    top = corner[:, 1].astype(np.int64)
    run, row = ranges(top[above + 1] + 1, top[above])
    whole = np.column_stack([corner[above[run], 0], row]) + 0.5
    return np.vstack([centers, whole]), np.append(area, np.ones(len(whole)))
