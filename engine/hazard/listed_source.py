"""A source that lists its ruptures: a characteristic fault, or a non-parametric or multi-fault source."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints, expand, group_rows, mean_by, ranges
from ..geo.earth import LocalPlane
from ..shaking.regions import ACTIVE
from .rupture_extents import Measured, OnSurfaces
from .rupture_layout import Spacing
from .rupture_sets import Counts, RuptureSet, in_sets
from .surfaces import Surface

# Beyond this many sets, ruptures share one if they are alike within these steps. Every model
# changes its style of faulting at a multiple of 15°.
MOST_EXACT_SETS, MAGNITUDE_STEP, RAKE_STEP_DEG = 500, 0.01, 15


@dataclass(frozen=True)
class ListedSource:
    name: str
    plane: LocalPlane
    magnitudes: Floats  # this and the next four are per rupture
    rates: Floats
    rakes_deg: Floats
    given_hypocenters_km: Floats  # NaN for the middle
    sizes: Ints  # how many surfaces it has
    members: Ints  # those of each rupture in turn
    surfaces: Sequence[Surface]
    counts: Counts | None = None
    region: str | None = ACTIVE
    region_name: str = ""

    @cached_property
    def outline_km(self) -> Floats:
        return np.vstack([surface.corners_km[:, :2] for surface in self.surfaces])

    @property
    def upper_km(self) -> float:
        return min(surface.ztor_km for surface in self.surfaces)

    @property
    def deepest_km(self) -> float:
        return float(self._hypocenters_km[:, 2].max())

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def _means(self) -> Floats:
        """Dip, width and the depth of the top, over each rupture's surfaces by their area."""
        rows = [(one.area_km2, one.dip_deg, one.width_km, one.ztor_km) for one in self.surfaces]
        (area_km2, *columns), (owner, _) = np.array(rows)[self.members].T, expand(self.sizes)
        return np.array([mean_by(owner, own, area_km2, len(self.sizes)) for own in columns])

    @cached_property
    def _hypocenters_km(self) -> Floats:
        """Unless given: the middle of the surface nearest to the center of them all."""
        corners = (one.corners_km[:, :2] for one in self.surfaces)
        boxes = np.array([(own.min(axis=0), -own.max(axis=0)) for own in corners])
        low, less_high = np.minimum.reduceat(boxes[self.members], self._starts).swapaxes(0, 1)
        middles = np.array([one.middle_km for one in self.surfaces])[self.members]
        owner, _ = expand(self.sizes)
        off_km = np.hypot(*(middles[:, :2] - (low - less_high)[owner] / 2).T)
        nearest = middles[np.lexsort((off_km, owner))[self._starts]]
        return np.where(np.isnan(self.given_hypocenters_km), nearest, self.given_hypocenters_km)

    @cached_property
    def alike(self) -> list[Ints]:
        """The ruptures that can be in one set."""
        first, kind = group_rows(self.magnitudes, self.rakes_deg)
        if len(first) > MOST_EXACT_SETS:
            band = self.rakes_deg / RAKE_STEP_DEG
            steps = np.round(self.magnitudes / MAGNITUDE_STEP), np.floor(band) + np.ceil(band)
            first, kind = group_rows(*steps)
        return np.split(np.argsort(kind, kind="stable"), np.cumsum(np.bincount(kind))[:-1])

    def distances_km(self, xy_km: Floats, measured: Measured) -> Floats:
        """From each rupture to the nearest site, seen from above."""
        count = len(self.surfaces)
        each = OnSurfaces(self.surfaces, np.arange(count), np.ones(count, dtype=int), measured)
        nearest_km = np.sqrt(each.squared(xy_km, True).min(axis=1))
        return np.minimum.reduceat(nearest_km[self.members], self._starts)

    def rupture_sets(self, sites: cKDTree, spacing: Spacing, max_km: float) -> Iterator[RuptureSet]:
        measured = Measured()
        is_near = self.distances_km(sites.data, measured) <= max_km
        for alike in self.alike:
            near = alike[is_near[alike]]
            for some in in_sets(len(near), sites.n):
                yield self.placed(near[some], measured)

    def placed(self, ruptures: Ints, measured: Measured | None = None) -> RuptureSet:
        """Some that are alike. Without `measured`, they share no work with other sets."""
        starts, sizes, rates = self._starts[ruptures], self.sizes[ruptures], self.rates[ruptures]
        members, surfaces = self.members[ranges(starts, starts + sizes)[1]], self.surfaces
        if measured is None:
            used, members = np.unique(members, return_inverse=True)
            surfaces, measured = [surfaces[number] for number in used], Measured()
        dip_deg, width_km, ztor_km = self._means[:, ruptures]
        counts = self.counts
        return RuptureSet(
            magnitude=round(float(self.magnitudes[ruptures] @ rates / rates.sum()), 6),
            rake_deg=self.rakes_deg[ruptures[rates.argmax()]],
            dip_deg=dip_deg,
            width_km=width_km,
            rate=rates,
            hypocenter_km=self._hypocenters_km[ruptures],
            ztor_km=ztor_km,
            extents=OnSurfaces(surfaces, members, sizes, measured),
            counts=counts._replace(chances=counts.chances[ruptures]) if counts else None,
        )
