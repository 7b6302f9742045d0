"""People at points, such as addresses. Each point is in a fire or it is not: nothing is sampled."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Bools, Ints, batches, ranges
from ...geo.earth import Mercator
from ...geo.spatial import PAIRS_PER_BATCH, PointIndex
from .chords import Ellipses
from .land import Land

BAND_M = 25.0


class PeopleAtPoints:
    def __init__(self, land: Land, plane: Mercator) -> None:
        lonlat, self.people = land.points
        self.x, self.y = np.ascontiguousarray(plane.points_to_map(lonlat).T)
        self._index = PointIndex(self.x, self.y, BAND_M)

    def inside(
        self, ellipses: Ellipses, pairs: tuple[Ints, Ints], count: int | None = None
    ) -> Iterator[tuple[Ints, Ints]]:
        """Batches of (ellipse, point), for the first `count` ellipses or for all.

        Of each pair, sorted by the first, the second covers the first and takes its points.
        """
        present = np.flatnonzero(ellipses.across[:count] > 0)
        if not len(present):
            return
        touch = ellipses.boxes_overlap(*pairs) & (ellipses.across[pairs[1]] > 0)
        first_cover = np.searchsorted(pairs[0][touch], np.arange(len(ellipses.x) + 1))
        covers = pairs[1][touch]
        x, y, _, across, _, reach = ellipses.take(present)
        for box, point in self._index.candidates(x - reach, x + reach, y - across, y + across):
            holds = self._holds(ellipses, present[box], point)
            ellipse, point = present[box[holds]], point[holds]
            first, stop = first_cover[ellipse], first_cover[ellipse + 1]
            is_own = np.ones(len(point), dtype=bool)
            for batch in batches(stop - first, PAIRS_PER_BATCH):
                hit, cover = ranges(first[batch], stop[batch])
                hit = hit + batch.start
                is_own[hit[self._holds(ellipses, covers[cover], point[hit])]] = False
            yield ellipse[is_own], point[is_own]

    def _holds(self, ellipses: Ellipses, ellipse: Ints, point: Ints) -> Bools:
        rise = self.y[point] - ellipses.y[ellipse]
        run = self.x[point] - ellipses.x[ellipse] - ellipses.shear[ellipse] * rise
        return (run / ellipses.along[ellipse]) ** 2 + (rise / ellipses.across[ellipse]) ** 2 < 1
