"""Which earthquakes make up the rate of exceeding one level at one site."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.feedback import Progress
from ..geo import earth
from ..shaking.model import WeightedModels
from .exceedance import Exceedance, Sites
from .probabilistic import Hazard
from .sources import Source

EPSILON_EDGES = np.array([-np.inf, -2, -1, 0, 1, 2, np.inf])
Bin = tuple[int, int]  # the numbers of its magnitude and distance steps


class Earthquake(NamedTuple):
    chance: float  # of exceeding the level
    source: str
    magnitude: float
    distance_km: float
    rake_deg: float
    depth_km: float
    region: str | None
    lonlat: Floats


@dataclass
class Contributions:
    """Annual rates."""

    steps: tuple[float, float]  # of magnitude, and of Rrup in km
    by_bin: dict[Bin, Floats] = field(default_factory=dict)  # per band of epsilon
    by_source: Counter[str] = field(default_factory=Counter)
    # Of magnitude, distance, the epsilon of the exceeding motion, and that of the level itself.
    moments: Floats = field(default_factory=lambda: np.zeros(4))
    _examples: dict[tuple[Bin, str], tuple[float, Earthquake]] = field(default_factory=dict)

    @property
    def total(self) -> float:
        return float(sum(self.by_source.values()))

    def add(self, cell: Bin, rates: Floats, example: Earthquake) -> None:
        self.by_bin[cell] = self.by_bin.get(cell, 0) + rates
        self.by_source[example.source] += rates.sum()
        rate, best = self._examples.get((cell, example.source), (0.0, example))
        best = max(best, example, key=lambda quake: quake.chance)
        self._examples[cell, example.source] = rate + rates.sum(), best

    def controlling(self) -> Earthquake:
        """The strongest rupture of the leading source in the bin that contributes most."""
        mode = max(self.by_bin, key=lambda cell: self.by_bin[cell].sum())
        in_mode = (found for (cell, _), found in self._examples.items() if cell == mode)
        return max(in_mode, key=lambda found: found[0])[1]


def disaggregate(
    hazard: Hazard,
    site: Sites,
    imt: str,
    level: float,
    steps: tuple[float, float],
    progress: Progress,
) -> Contributions:
    """By magnitude and Rrup in those steps, and by the epsilon of the exceeding motion.

    What is split is the weighted mean of the rates of the tree's paths.
    """
    found, tree = Contributions(steps), hazard.tree
    for part in tree.parts:
        models, share = tree.weighted(part.models), tree.weight_of(part)
        for source in part.sources if share else ():
            _add(found, hazard.exceedance, source, share, models, site, (imt, level), progress)
    return found


def _add(
    found: Contributions,
    exceedance: Exceedance,
    source: Source,
    share: float,
    models: WeightedModels,
    site: Sites,
    target: tuple[str, float],
    progress: Progress,
) -> None:
    """`share` is the weight of the paths that have the source."""
    (imt, level), steps, distances = target, found.steps, {*models.distances, "rrup_km"}
    for ruptures, xy_km in exceedance.near(source, earth.cartesian_m(site.lonlat), distances):
        progress(0)
        context = ruptures.context(xy_km, site.vs30_ms, distances)
        distance_km = context.rrup_km[:, 0]
        rates = np.zeros((len(ruptures), len(EPSILON_EDGES) - 1))
        for weight, model in zip(models.weights, models.models):
            motion = model.motion(imt, context)
            needed = (np.log(level) - motion.ln_median) / motion.sigma
            bands = -np.diff(
                exceedance.truncation.beyond(np.maximum(EPSILON_EDGES, needed)), axis=1
            )
            rate = share * weight * exceedance.rate_in_range(model, ruptures, context)
            own = rate * bands
            rates += own
            exceeding = own.sum(axis=1)
            found.moments += (
                exceeding.sum() * ruptures.magnitude,
                exceeding @ distance_km,
                (rate * exceedance.truncation.moment_beyond(needed)).sum(),
                exceeding @ needed[:, 0],
            )
        exceeding = rates.sum(axis=1)
        ring = (distance_km // steps[1]).astype(int)
        for number in np.unique(ring[exceeding > 0]):
            members = np.flatnonzero((ring == number) & (exceeding > 0))
            chances = exceeding[members] / (share * ruptures.rate[members])
            best = members[chances.argmax()]
            *epicenter_km, depth_km = ruptures.hypocenter_km[best]
            example = Earthquake(
                chance=chances.max(),
                source=source.name,
                magnitude=ruptures.magnitude,
                distance_km=float(distance_km[best]),
                rake_deg=ruptures.rake_deg,
                depth_km=depth_km,
                region=source.region,
                lonlat=source.plane.to_lonlat(np.array(epicenter_km)),
            )
            cell = int(ruptures.magnitude / steps[0] + 1e-9), int(number)
            found.add(cell, rates[members].sum(axis=0), example)
