"""Random epicenters in an area source, between the points that stand for it."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints
from ..geo.spatial import points_in_polygons
from .area_source import AreaSource

TRIES = (2, 16, 128, 1024, 8192)  # in each round; a sliver fills little of its cell
MAX_CANDIDATES = 1_000_000


def epicenters_km(source: AreaSource, point: Ints, rng: np.random.Generator) -> Floats:
    """Each is uniform in the polygon's part of its point's cell. Point sources stay in place."""
    xy_km, polygon = source.points_km[point], source.polygon_km
    if polygon is None:
        return xy_km
    corner_km = np.floor(xy_km / source.cell_km) * source.cell_km
    reach_km = np.inf if len(source.points_km) == 1 else 0.0  # one point stands for all of it
    low = np.maximum(corner_km - reach_km, polygon.xy.min(axis=0))
    high = np.minimum(corner_km + source.cell_km + reach_km, polygon.xy.max(axis=0))
    waiting = np.arange(len(point))
    for tries in TRIES:
        if not len(waiting):
            break
        owner = np.repeat(waiting, min(tries, 1 + MAX_CANDIDATES // len(waiting)))
        tried_km = low[owner] + (high - low)[owner] * rng.random((len(owner), 2))
        inside = points_in_polygons(tried_km, polygon)[0]
        found, first = np.unique(owner[inside], return_index=True)
        xy_km[found] = tried_km[inside[first]]
        waiting = np.setdiff1d(waiting, found)
    return xy_km
