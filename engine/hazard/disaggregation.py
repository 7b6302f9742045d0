"""Which earthquakes make up the rate of exceeding one level at one site."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.feedback import Progress
from ..geo import earth
from .exceedance import Sites
from .probabilistic import Hazard

EPSILON_EDGES = np.array([-np.inf, -2, -1, 0, 1, 2, np.inf])
Bin = tuple[int, int]  # the numbers of its magnitude and distance steps


class Earthquake(NamedTuple):
    chance: float  # of exceeding the level
    source: str
    magnitude: float
    distance_km: float
    rake_deg: float
    depth_km: float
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
    """By magnitude and Rrup in those steps, and by the epsilon of the exceeding motion."""
    found, distances = Contributions(steps), {*hazard.models.distances, "rrup_km"}
    exceedance, xyz_m = hazard.exceedance, earth.cartesian_m(site.lonlat)
    near = ((one, *own) for one in hazard.sources for own in exceedance.near(one, xyz_m, distances))
    for source, ruptures, xy_km in near:
        progress(0)
        context = ruptures.context(xy_km, site.vs30_ms, distances)
        distance_km = context.rrup_km[:, 0]
        rates = np.zeros((len(ruptures), len(EPSILON_EDGES) - 1))
        for weight, model in zip(hazard.models.weights, hazard.models.models):
            motion = model.motion(imt, context)
            needed = (np.log(level) - motion.ln_median) / motion.sigma
            bands = -np.diff(
                exceedance.truncation.beyond(np.maximum(EPSILON_EDGES, needed)), axis=1
            )
            rate = weight * exceedance.rate_in_range(model, ruptures, context)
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
            chances = exceeding[members] / ruptures.rate[members]
            best = members[chances.argmax()]
            *epicenter_km, depth_km = ruptures.hypocenter_km[best]
            example = Earthquake(
                chance=chances.max(),
                source=source.name,
                magnitude=ruptures.magnitude,
                distance_km=float(distance_km[best]),
                rake_deg=ruptures.rake_deg,
                depth_km=depth_km,
                lonlat=source.plane.to_lonlat(np.array(epicenter_km)),
            )
            cell = int(ruptures.magnitude / steps[0] + 1e-9), int(number)
            found.add(cell, rates[members].sum(axis=0), example)
    return found
