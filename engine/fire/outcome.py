"""What becomes of the drawn damage in one state of the network."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..gas.failures import Damage
from ..gas.supply import Outage
from ..geo.segments import Segments
from .exposure.model import Fires
from .spread.city import HouseFires
from .wind import Wind


@dataclass(frozen=True)
class Outcome:
    """The arrays are per damage."""

    damage: Damage
    segments: Segments
    period: int
    damaged: Bools  # which of the drawn damage this variant has
    releasing: Bools  # damaged, and reached by gas
    opening: Ints
    release: Ints
    footprint: Ints  # its column in this iteration's wind
    wind: Wind  # per iteration
    fire_chance: Floats
    ignites: Bools  # if gas reaches it
    offset: Floats
    avoidable: Floats  # the chance that new pipe would not have it
    is_avoided: Bools  # one draw of that chance
    outage: Outage | None
    houses: HouseFires | None  # in the city, if there is one

    @cached_property
    def burning(self) -> Ints:
        return np.flatnonzero(self.ignites & self.releasing)

    @cached_property
    def fires(self) -> Fires:
        return self.fires_at(self.burning)

    def fires_at(self, chosen: Ints) -> Fires:
        damage, segment = self.damage, self.damage.segment[chosen]
        lonlat = self.segments.position(segment, damage.fraction[chosen])
        iteration = damage.iteration[chosen]
        return Fires(
            iteration=iteration,
            segment=segment,
            lonlat=lonlat,
            footprint=self.footprint[chosen],
            wind_to_deg=self.wind.to_deg[iteration],
            offset=self.offset[chosen],
        )
