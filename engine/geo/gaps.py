"""The pairs of polygons that lie near each other, on shapely 1.8 and 2."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import shapely
import shapely.wkb
from shapely.strtree import STRtree

from ..base.arrays import Floats, Ints
from ..base.feedback import Progress
from .shapes import Shapes
from .wkb import LINE

FEATURES_PER_BATCH = 5000
ROUNDING = 1e-6  # drawn gaps are often whole numbers, and so is the limit


def gaps_within(polygons: Shapes, limit: float, progress: Progress) -> tuple[Ints, Ints, Floats]:
    """Each pair once, and the shortest distance between its outlines; 0 where they overlap."""
    present = np.flatnonzero(polygons.present)
    low, high = (corner[present] for corner in polygons.bounds())
    parts = []
    for some in np.array_split(present, len(present) // FEATURES_PER_BATCH + 1):
        progress(0)
        parts.append(_geometries([polygons.wkb(feature) for feature in some]))
    geometries = np.concatenate(parts)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # 1.8 announces the changes of 2
        tree = STRtree(geometries)
    limit += ROUNDING
    found = [(present[:0], present[:0], np.empty(0))]
    for start in range(0, len(present), FEATURES_PER_BATCH):
        progress(start / len(present))
        own = slice(start, start + FEATURES_PER_BATCH)
        a, b = _in_boxes(tree, low[own] - limit, high[own] + limit)
        a, b = (a + start)[a + start < b], b[a + start < b]
        between_boxes = np.maximum(np.maximum(low[a] - high[b], low[b] - high[a]), 0)
        a, b = (side[np.hypot(*between_boxes.T) <= limit] for side in (a, b))
        gap = _distances(geometries[a], geometries[b])
        found.append((present[a[gap <= limit]], present[b[gap <= limit]], gap[gap <= limit]))
    first, second, gap = map(np.concatenate, zip(*found))
    return first, second, gap


def _geometries(blobs: list[Any]) -> Any:
    if hasattr(shapely, "from_wkb"):
        return shapely.from_wkb(blobs)
    geometries = np.empty(len(blobs), dtype=object)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # numpy looks into multipart geometries
        for index, blob in enumerate(blobs):
            geometries[index] = shapely.wkb.loads(blob)
    return geometries


def _in_boxes(tree: Any, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    diagonals = Shapes.uniform(np.stack([low, high], axis=1), LINE)
    probes = _geometries([diagonals.wkb(box) for box in range(len(low))])
    if not hasattr(tree, "query_items"):
        return tuple(tree.query(probes))
    hits = [tree.query_items(probe) for probe in probes]
    box = np.repeat(np.arange(len(hits)), [len(own) for own in hits])
    return box, np.array([item for own in hits for item in own], dtype=np.int64)


def _distances(a: Any, b: Any) -> Floats:
    if hasattr(shapely, "distance"):
        return shapely.distance(a, b)
    return np.array([one.distance(other) for one, other in zip(a, b)], dtype=float)
