"""One earthquake's shaking at any sites, from a rupture and models or from rasters."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Union

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.feedback import Progress, no_progress
from ..geo.raster import Raster
from .measures import PGA, PGV, unit_of
from .model import Motion, WeightedModels
from .rupture import Rupture

SITES_PER_BLOCK = 20_000
# Well above any record (4 g, 3 m/s), and below what percent of g or mm/s usually give.
IMPLAUSIBLE = {PGA: 5.0, PGV: 600.0}
IMPLAUSIBLE_SA_G = 10.0


@dataclass(frozen=True)
class Shaking:
    """At each site; NaN where it is unknown."""

    motions: dict[str, Motion]
    distances: dict[str, Floats] = field(default_factory=dict)

    def median(self, imt: str) -> Floats:
        return self.motions[imt].median


@dataclass(frozen=True)
class ModeledScenario:
    name: str
    rupture: Rupture
    models: WeightedModels

    @property
    def magnitude(self) -> float:
        return self.rupture.magnitude

    @property
    def region(self) -> str:
        return self.rupture.region

    def has(self, imt: str) -> bool:
        return self.models.has(imt)

    def shaking(
        self,
        lonlat: Floats,
        vs30_ms: Floats,
        imts: Collection[str],
        distances: Collection[str] = (),
        progress: Progress = no_progress,
    ) -> Shaking:
        motions = {imt: np.full((3, len(lonlat)), np.nan) for imt in imts}
        measured = {
            name: np.full(len(lonlat), np.nan) for name in {*distances, *self.models.distances}
        }
        known = np.flatnonzero(np.isfinite(lonlat[:, 0]))
        for start in range(0, len(known), SITES_PER_BLOCK):
            progress(start / len(known))
            sites = known[start : start + SITES_PER_BLOCK]
            xy_km = self.rupture.plane.to_km(lonlat[sites])
            context = self.rupture.context(xy_km, vs30_ms[sites], measured)
            for imt, values in motions.items():
                values[:, sites] = self.models.motion(imt, context)
            for name, values in measured.items():
                values[sites] = getattr(context, name)
        return Shaking({imt: Motion(*values) for imt, values in motions.items()}, measured)


@dataclass(frozen=True)
class MappedScenario:
    name: str
    rasters: dict[str, Raster]
    band: int
    magnitude: float  # NaN if unknown
    tau: float
    phi: float
    rupture: Rupture | None = None
    divisors: dict[str, float] = field(default_factory=dict)  # to the geometric mean, by measure
    is_recorded: bool = False
    region: str | None = None

    def has(self, imt: str) -> bool:
        return imt in self.rasters

    def shaking(
        self,
        lonlat: Floats,
        vs30_ms: Floats,
        imts: Collection[str],
        distances: Collection[str] = (),
        progress: Progress = no_progress,
    ) -> Shaking:
        """The rasters already hold the effect of the soil, so Vs30 plays no part."""
        motions = {}
        for index, imt in enumerate(imts):
            progress(index / len(imts))
            with np.errstate(divide="ignore"):
                ln_median = np.log(self._sample(imt, lonlat))
            motions[imt] = Motion(*np.broadcast_arrays(ln_median, self.tau, self.phi))
        if self.rupture is None:
            return Shaking(motions, {name: np.full(len(lonlat), np.nan) for name in distances})
        context = self.rupture.context(self.rupture.plane.to_km(lonlat), vs30_ms, distances)
        return Shaking(motions, {name: getattr(context, name) for name in distances})

    def _sample(self, imt: str, lonlat: Floats) -> Floats:
        if imt not in self.rasters:
            raise InputError(f"This needs {imt}, and no raster of it was given.")
        raster = self.rasters[imt]
        values = raster.sample(lonlat, self.band)
        if (values > IMPLAUSIBLE.get(imt, IMPLAUSIBLE_SA_G)).any():
            raise InputError(
                f"Raster '{raster.name}' holds {imt} up to {np.nanmax(values):.4g}, too much for "
                f"{unit_of(imt)}. Convert it to {unit_of(imt)}: percent of g, cm/s² and mm/s are "
                "the usual causes, or PGA and PGV swapped."
            )
        return np.where(values >= 0, values, np.nan) / self.divisors.get(imt, 1)


Scenario = Union[ModeledScenario, MappedScenario]
