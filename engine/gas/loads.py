"""What one earthquake does to each segment of pipe, as expected repairs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, sum_by
from ..ground.failure import Ground
from ..ground.offset import Crossings
from ..shaking.model import Motion
from .crossing import break_chance
from .damage import RepairModel


@dataclass(frozen=True)
class Vulnerability:
    """Per segment: all that decides its damage, apart from the earthquake."""

    model: RepairModel
    length_km: Floats
    shaking_factor: Floats  # of its material
    ground_factor: Floats
    ground: Ground | None
    has_offset: bool  # whether a fault's offset does damage
    offset_km: float | None  # the length of pipe that it acts on; None: one draw per crossing
    is_continuous: Bools
    unknown_welds: Bools  # where the weld type is sampled

    @property
    def breaks_at_crossings(self) -> bool:
        """Whether a crossing has one break or none, and not a Poisson number of repairs."""
        return self.offset_km is None

    def crossing_repairs(self, crossings: Crossings) -> Floats:
        """At each, given that the rupture reaches the surface."""
        if not self.has_offset:
            return np.zeros(len(crossings.segment))
        if self.offset_km is None:
            return break_chance(crossings.offset_m, self.is_continuous[crossings.segment])
        per_km = self.model.ground_per_km(np.ones(1), np.array(crossings.offset_m))
        return per_km * self.offset_km * self.ground_factor[crossings.segment]


@dataclass(frozen=True)
class Loads:
    pipes: Vulnerability
    pga: Motion
    pgv: Motion
    covered: Bools  # where the shaking is known; the rest takes no damage
    magnitude: float
    crossings: Crossings
    is_recorded: bool = False  # the shaking, as on the maps that repair rates are fitted to

    def from_shaking(self) -> Floats:
        pipes = self.pipes
        repairs = (
            pipes.length_km * pipes.shaking_factor * pipes.model.shaking_per_km(self.pgv.median)
        )
        return np.where(self.covered, repairs, 0.0)

    def failing_segments(self) -> Ints:
        ground = self.pipes.ground
        return np.flatnonzero(self.covered & ground.can_fail if ground else [])

    def from_ground(self) -> Floats:
        pipes, own = self.pipes, self.failing_segments()
        repairs = np.zeros(len(self.covered))
        if pipes.ground:
            per_km = pipes.model.on_ground_per_km(
                pipes.ground[own], np.exp(self.pga.ln_median[own]), self.magnitude
            )
            repairs[own] = per_km * pipes.length_km[own] * pipes.ground_factor[own]
        return repairs

    def at_crossings(self) -> Floats:
        return self.pipes.crossing_repairs(self.crossings) * self.covered[self.crossings.segment]

    def from_offset(self) -> Floats:
        repairs = self.at_crossings() * self.crossings.probability
        return sum_by(self.crossings.segment, repairs, len(self.covered))
