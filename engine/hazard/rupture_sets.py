"""Many ruptures of one magnitude, and their distances from many sites at once."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..shaking.model import Context
from .rupture_extents import Extents, OnMesh, OnPlanes, offsets_km

ALMOST_CERTAIN = 1 - 1e-15  # a certainty has no finite rate
SHARED_PAIRS_AT_ONCE = 200_000


def equivalent_rate(probability: Floats, years: float) -> Floats:
    """Of the Poisson process that has this probability in those years."""
    return -np.log1p(-np.minimum(probability, ALMOST_CERTAIN)) / years


class Counts(NamedTuple):
    """How often ruptures occur that are no Poisson process."""

    chances: Floats  # (ruptures, counts): of 1, 2, … events
    years: float
    are_exclusive: bool = False  # then the chances include that of being the one

    @property
    def mean_rates(self) -> Floats:
        return self.chances @ np.arange(1, self.chances.shape[1] + 1) / self.years

    def summed(self, exceeds: Floats) -> Floats:
        """From one event's chances as (ruptures, sites, levels). Sums add up to what `rates` takes."""
        total, in_several = np.zeros(exceeds.shape), np.zeros(exceeds.shape)
        for chance in self.chances.T:
            in_several += (1 - in_several) * exceeds
            total += chance[:, None, None] * in_several
        return (total if self.are_exclusive else equivalent_rate(total, self.years)).sum(axis=0)

    def rates(self, summed: Floats) -> Floats:
        return equivalent_rate(summed, self.years) if self.are_exclusive else summed


@dataclass(frozen=True)
class RuptureSet:
    """On the plane of their source."""

    magnitude: float
    rake_deg: float
    dip_deg: Any  # these two are one number, or one for each rupture
    width_km: Any
    rate: Floats  # a year
    hypocenter_km: Floats  # (ruptures, 3)
    ztor_km: Floats
    extents: Extents
    counts: Counts | None = None  # with these, `rate` is the mean
    # (ruptures, sites), of the rate, where the ruptures are placed around a site at the origin.
    shares: Floats | None = None

    def __len__(self) -> int:
        return len(self.rate)

    @property
    def takes_all_sites(self) -> bool:
        """Whether its work is shared among the sites, or with other sets at the same sites."""
        return self.shares is not None or not isinstance(self.extents, OnPlanes)

    def context(self, xy_km: Floats, vs30_ms: Floats, distances: Collection[str]) -> Context:
        """With arrays that broadcast to (ruptures, sites)."""
        xy_km = xy_km if self.shares is None else np.zeros((1, 2))
        measured: dict[str, Any] = {name: self.distance(name, xy_km) for name in distances}
        dip_deg, width_km = (x[:, None] if np.ndim(x) else x for x in (self.dip_deg, self.width_km))
        return Context(
            magnitude=self.magnitude,
            rake_deg=self.rake_deg,
            vs30_ms=vs30_ms,
            dip_deg=dip_deg,
            ztor_km=self.ztor_km[:, None],
            width_km=width_km,
            hypo_depth_km=self.hypocenter_km[:, 2:],
            **measured,
        )

    def distance(self, name: str, xy_km: Floats) -> Floats:
        if name == "rhypo_km":
            return np.sqrt(
                sum(offsets_km(xy_km, self.hypocenter_km, axis) ** 2 for axis in np.eye(3))
            )
        if name == "rx_km":
            return self.extents.rx_km(xy_km)
        if name == "ry0_km":
            return self.extents.ry0_km(xy_km)
        squared = self.extents.squared(xy_km, name == "rjb_km")
        return np.sqrt(squared, out=squared)

    @property
    def reach_km(self) -> float:
        """How far sampled ruptures reach from their epicenters, if those are not at one end."""
        extents = self.extents
        if isinstance(extents, OnPlanes):
            return sum(own.length_km.max() for own in extents.patches) / 2 + extents.width_km
        if isinstance(extents, OnMesh):
            raise TypeError(f"{type(extents).__name__} is not handled here.")
        return max(
            np.hypot(*(surface.corners_km - middle_km)[:, :2].T).max()
            for rupture, middle_km in enumerate(self.hypocenter_km)
            for surface in extents.surfaces_of(rupture)
        )

    def panels_km(self, rupture: int) -> Floats:
        """Below a sampled rupture's top edge, as a `Rupture` has them."""
        if isinstance(self.extents, OnMesh):
            raise TypeError(f"{type(self.extents).__name__} is not handled here.")
        return self.extents.panels_km(rupture)


def in_sets(ruptures: int, sites: int) -> Iterator[slice]:
    """For ruptures that take all sites at once."""
    count = max(SHARED_PAIRS_AT_ONCE // sites, 1)
    return (slice(start, start + count) for start in range(0, ruptures, count))
