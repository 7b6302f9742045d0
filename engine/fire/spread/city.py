"""The fires of a city after an earthquake: those that shaking starts, and those that pipes add.

A building burns once. It is put down to the pipes only if it would have stood without their fires,
so that the pipes' share is what better pipes can save. A cell is `iteration * buildings + building`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints, mean_by, ranks_within
from ...gas.failures import SegmentGroups
from ...shaking import residuals
from ..exposure.model import Fires, Places
from ..flames.zones import HOUSES_IGNITE, Footprints
from ..wind import Wind
from .buildings import Buildings
from .graph import SpreadGraph

M2_PER_MILLION_FT2 = 92_903.04
GAS_SHARE = 0.25  # of fires in buildings (California Seismic Safety Commission, at second hand)
ENGINES_PER_FIRE = 3  # Japanese departments (Fire Safety Journal 120: 103038)
SITE_M = 200.0  # buildings this near share their shaking
PIPES, HOUSE_GAS, OTHER = CAUSES = "pipes", "gas in buildings", "other"


def ignitions_per_m2(pga_g: Floats) -> Floats:
    """Fires of all causes that need a crew, per m² of floor (Scawthorn 2009, for Hazus)."""
    return np.maximum(pga_g * (0.581895 * pga_g - 0.029444), 0) / M2_PER_MILLION_FT2


class HouseFires(NamedTuple):
    """What shaking starts in buildings. It is the same whatever the pipes do."""

    iteration: Ints  # these two are per ignition
    is_gas: Bools
    cell: Ints  # these three are per burned building, ascending
    minutes: Floats
    origin: Ints
    spare_crews: Ints  # per iteration


class Reached(NamedTuple):
    """Each pipe fire on its own, with the buildings that it burns and that house fires do not."""

    fire: Ints
    cell: Ints  # ascending, and then by time
    minutes: Floats


@dataclass(frozen=True)
class City:
    buildings: Buildings
    graph: SpreadGraph
    residents: Floats  # (periods, buildings); no periods when people are unknown
    engines: int

    @cached_property
    def _site(self) -> Ints:
        present, site = self.buildings.footprints.present, np.zeros(len(self.buildings), dtype=int)
        site[present] = residuals.cells(self.buildings.lonlat[present], SITE_M)[0]
        return site

    @cached_property
    def sites(self) -> Floats:
        """Where the shaking is needed: the centers of floor area of small groups of buildings."""
        own = self.buildings
        weights = own.floor_m2 + 1e-9 * own.footprints.present
        xy = [mean_by(self._site, axis, weights, 0) for axis in own.center_m.T]
        return own.plane.to_lonlat(np.column_stack(xy))

    @cached_property
    def _floors(self) -> SegmentGroups:
        return SegmentGroups(self._site, self.buildings.floor_m2, len(self.sites))

    @property
    def floor_shares(self) -> Floats:
        """Of each site."""
        return self._floors.totals / self._floors.totals.sum()

    def is_in(self, sites: Bools) -> Bools:
        """Per building."""
        return sites[self._site]

    def shaken(self, rng: np.random.Generator, pga_g: Floats, wind: Wind) -> HouseFires:
        """`pga_g` is (sites, iterations), and NaN where unknown."""
        expected = self._floors.totals[:, None] * ignitions_per_m2(np.nan_to_num(pga_g))
        iteration, building = self._floors.draw(rng, expected)
        cause, turn = rng.random((2, len(building)))
        crews = self.engines // ENGINES_PER_FIRE
        is_held = ranks_within(iteration, turn) < crews
        burned = self.graph.spread((iteration, building), wind.speed_ms, wind.to_deg, is_held)
        return HouseFires(
            iteration=iteration,
            is_gas=cause < GAS_SHARE,
            cell=burned.row.astype(np.int64) * len(self.buildings) + burned.building,
            minutes=burned.minutes,
            origin=burned.origin,
            spare_crews=crews - np.bincount(iteration, minlength=pga_g.shape[1]),
        )

    def reached(
        self, fires: Fires, burns: Bools, footprints: Footprints, wind: Wind, houses: HouseFires
    ) -> Reached:
        """Crews that house fires leave over hold pipe fires to the buildings that they light.

        Fires that do not burn for lack of gas are followed too, to tell what a retrofit would bring.
        """
        ellipses = Places.of(fires, self.buildings.plane).ellipses(footprints, fires, HOUSES_IGNITE)
        present = np.flatnonzero(ellipses.across > 0)
        fire, building = self.buildings.touched(ellipses.take(present))
        fire = present[fire]
        lighting = np.unique(fire[self.buildings.combustible[building] & burns[fire]])
        iteration, is_held = fires.iteration[lighting], np.zeros(len(fires), dtype=bool)
        is_held[lighting] = (
            ranks_within(iteration, fires.offset[lighting]) < houses.spare_crews[iteration]
        )
        winds = wind.speed_ms[fires.iteration], wind.to_deg[fires.iteration]
        burned = self.graph.spread((fire, building), *winds, is_held[fire])
        cell = fires.iteration[burned.row].astype(np.int64) * len(self.buildings) + burned.building
        added = np.flatnonzero(
            np.append(houses.cell, -1)[np.searchsorted(houses.cell, cell)] != cell
        )
        added = added[np.lexsort((burned.minutes[added], cell[added]))]
        return Reached(burned.row[added], cell[added], burned.minutes[added])
