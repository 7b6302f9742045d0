"""Finding points in boxes, and points in polygons, for millions of queries at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Ints, batches, expand, ranges
from .shapes import Shapes

PAIRS_PER_BATCH = 200_000
BUCKETS_PER_KEY, STEPS_IN_BUCKET = 3, 4
GRID_CELLS_PER_POINT, LEAST_GRID_CELLS = 8, 1_000_000
ROUNDING_M = 0.01


class PointIndex:
    """Points sorted by horizontal band and x, so that a box is one slice per band."""

    def __init__(self, x: Floats, y: Floats, band_height: float) -> None:
        self._band_height = band_height
        self._west = float(x.min()) - 1 if len(x) else 0.0
        self._width = float(x.max()) - self._west + 2 if len(x) else 1.0
        keys = np.floor(y / band_height) * self._width + (x - self._west)
        self.order = np.argsort(keys, kind="stable")
        self._keys = keys[self.order]

    def candidates(
        self, west: Floats, east: Floats, south: Floats, north: Floats
    ) -> Iterator[tuple[Ints, Ints]]:
        """Batches of (box, point) pairs, by box: all points in the box, and some just outside."""
        first, last = (np.floor(y / self._band_height).astype(np.int64) for y in (south, north))
        box, band = ranges(first, last + 1)
        low, high = (
            np.searchsorted(
                self._keys, band * self._width + np.clip(x - self._west, 0, self._width)[box]
            )
            for x in (west, east)
        )
        for batch in batches(high - low, PAIRS_PER_BATCH):
            which, position = ranges(low[batch], high[batch])
            yield box[batch][which], self.order[position]


class PointGrid:
    """As `PointIndex`, for many more boxes than points: a table replaces its search.

    Points are numbered by their position in `order`.
    """

    def __init__(self, x: Floats, y: Floats, least_cell: float) -> None:
        self._corner = [float(own.min()) if len(own) else 0.0 for own in (x, y)]
        width, height = (float(np.ptp(own)) if len(own) else 0.0 for own in (x, y))
        most = max(GRID_CELLS_PER_POINT * len(x), LEAST_GRID_CELLS)
        self._cell = max(least_cell, (width * height / most) ** 0.5, (width + height) / most)
        self._counts = int(width / self._cell) + 1, int(height / self._cell) + 1
        cell = self._along(1, y) * self._counts[0] + self._along(0, x)
        self.order = np.argsort(cell, kind="stable")
        counts = np.bincount(cell, minlength=self._counts[0] * self._counts[1])
        self._before = np.append(0, np.cumsum(counts)).astype(np.int32)

    def candidates(
        self, west: Floats, east: Floats, south: Floats, north: Floats
    ) -> Iterator[tuple[Ints, Ints]]:
        box, row = ranges(self._along(1, south), self._along(1, north) + 1)
        row *= self._counts[0]
        low = self._before.take(row + self._along(0, west).take(box))
        high = self._before.take(row + (self._along(0, east) + 1).take(box))
        for batch in batches(high - low, PAIRS_PER_BATCH // 8):
            which, point = ranges(low[batch], high[batch])
            yield box[batch].take(which), point

    def _along(self, axis: int, at: Floats) -> Ints:
        cells = (at - self._corner[axis]) / self._cell
        return np.clip(cells, 0, self._counts[axis] - 1).astype(np.intp)


class RowFinder:
    """`searchsorted` for keys `row * width + x`, through a table of buckets along each row.

    A binary search over millions of keys would take half of a simulation's time.
    """

    def __init__(self, keys: Floats, width: float, rows: int) -> None:
        """`keys` are sorted, and start and end with infinities."""
        self._keys = keys
        origins = np.arange(rows + 1) * width
        starts = np.searchsorted(keys, origins)
        counts = np.diff(starts)
        low = np.where(counts > 0, keys[starts[:-1]], origins[:-1])
        high = np.where(counts > 0, keys[starts[1:] - 1], low)
        buckets = BUCKETS_PER_KEY * counts + 1
        size = np.maximum(high - low, 1.0) / np.maximum(buckets - 1.5, 1)
        # Bucket 0 of a row is all that lies before its first key.
        self._low, self._per_m, self._last = low - size, 1 / size, buckets.astype(float)
        self._first = np.cumsum(buckets + 1) - (buckets + 1)
        self._table = np.empty((buckets + 1).sum(), dtype=np.int32)
        for batch in batches(buckets, PAIRS_PER_BATCH):
            row, rank = expand(buckets[batch] + 1)
            row += batch.start
            edge = np.where(rank > 0, self._low[row] + rank * size[row], origins[row])
            edge = np.minimum(edge, origins[row + 1]) - ROUNDING_M
            self._table[self._first[row] + rank] = np.searchsorted(keys, edge) - 1

    def last_before(self, row: Ints, keys: Floats) -> Ints:
        """The position of the last key at or below each."""
        bucket = keys - self._low.take(row)
        bucket *= self._per_m.take(row)
        np.minimum(np.maximum(bucket, 0, out=bucket), self._last.take(row), out=bucket)
        found = self._table.take(self._first.take(row) + bucket.astype(np.intp)).astype(np.intp)
        following = self._keys[1:]
        found += following.take(found) <= keys
        behind = np.flatnonzero(following.take(found) <= keys)
        for _ in range(STEPS_IN_BUCKET):
            found[behind] += 1
            behind = behind[following.take(found.take(behind)) <= keys.take(behind)]
        found[behind] = np.searchsorted(self._keys, keys[behind], "right") - 1
        return found


def points_in_polygons(xy: Floats, polygons: Shapes) -> tuple[Ints, Ints]:
    """All (point, polygon) pairs with the point inside, by counting edges to its right."""
    part, first = polygons.edges()
    start, end, owner = polygons.xy[first], polygons.xy[first + 1], polygons.owner[part]
    low, high = polygons.bounds()
    order = np.argsort(xy[:, 1])
    below, above = (
        np.searchsorted(xy[order, 1], bound(start[:, 1], end[:, 1]))
        for bound in (np.minimum, np.maximum)
    )
    crossings = [np.empty(0, dtype=np.int64)]
    for batch in batches(above - below, PAIRS_PER_BATCH):
        edge, position = ranges(below[batch], above[batch])
        edge, point = edge + batch.start, order[position]
        x = xy[point, 0]
        near = (x >= low[owner[edge], 0]) & (x <= high[owner[edge], 0])
        edge, point = edge[near], point[near]
        a, b = start[edge], end[edge]
        edge_x = a[:, 0] + (xy[point, 1] - a[:, 1]) * (b[:, 0] - a[:, 0]) / (b[:, 1] - a[:, 1])
        packed = point.astype(np.int64) * polygons.count + owner[edge]
        crossings.append(packed[edge_x > xy[point, 0]])
    pairs, counts = np.unique(np.concatenate(crossings), return_counts=True)
    point, polygon = np.divmod(pairs[counts % 2 == 1], max(polygons.count, 1))
    return point, polygon
