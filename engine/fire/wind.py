"""The winds that an earthquake may meet."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, mean_by, sum_by

# Flames are worked out for the mean speed in each of these classes.
SPEED_LIMITS_MS = (2.0, 4.0, 6.5, 10.0)


class Wind(NamedTuple):
    """One entry per iteration."""

    speed_ms: Floats
    speed_class: Ints
    to_deg: Floats  # from true north


@dataclass(frozen=True)
class Winds:
    """Rows of a rose or of a record."""

    speed_ms: Floats
    from_deg: Floats  # NaN: any direction, as for a calm
    probability: Floats  # adds up to 1
    sector_deg: float = 0.0  # the width over which each direction is spread evenly

    @classmethod
    def steady(cls, speed_ms: float, from_deg: float | None) -> Winds:
        return cls(np.array([speed_ms]), np.array([from_deg], dtype=float), np.ones(1))

    @property
    def fixed_to_deg(self) -> float | None:
        """The direction, if there is only one."""
        is_fixed = not self.sector_deg and (self.from_deg == self.from_deg[0]).all()
        return float(self.from_deg[0] + 180) % 360 if is_fixed else None

    @cached_property
    def speed_class(self) -> Ints:
        """Of each row, counting only the classes that occur."""
        classes = np.searchsorted(SPEED_LIMITS_MS, self.speed_ms, "right")
        return np.unique(classes, return_inverse=True)[1]

    @property
    def class_speeds_ms(self) -> Floats:
        return mean_by(self.speed_class, self.speed_ms, self.probability, 0)

    def draw(self, rng: np.random.Generator, count: int) -> Wind:
        row, within = np.zeros(count, dtype=int), np.full(count, 0.5)
        if len(self.speed_ms) > 1 or self.fixed_to_deg is None:
            which, within = rng.random((2, count))
            row = np.searchsorted(np.cumsum(self.probability)[:-1], which, "right")
        to_deg = self.from_deg[row] + 180 + self.sector_deg * (within - 0.5)
        to_deg = np.where(np.isnan(to_deg), 360 * within, to_deg) % 360
        return Wind(self.speed_ms[row], self.speed_class[row], to_deg)

    def rose(self, sectors: int) -> Floats:
        """The chance of each speed class and direction blown to, as (classes, sectors from north)."""
        classes, is_any = self.speed_class.max() + 1, np.isnan(self.from_deg)
        steps = (np.arange(sectors) + 0.5) / sectors - 0.5
        to_deg = self.from_deg[~is_any, None] + 180 + self.sector_deg * steps
        sector = np.round(to_deg * sectors / 360).astype(int) % sectors
        cell = (self.speed_class[~is_any, None] * sectors + sector).ravel()
        rose = sum_by(cell, np.repeat(self.probability[~is_any], sectors), classes * sectors)
        anywhere = sum_by(self.speed_class, self.probability * is_any, classes)
        return (rose.reshape(classes, sectors) + anywhere[:, None]) / sectors

    def prevailing(self) -> tuple[float, float | None]:
        """The mean speed, and the direction blown to most often; None if all are alike."""
        speed_ms = float(self.speed_ms @ self.probability)
        if self.fixed_to_deg is not None or np.isnan(self.from_deg).all():
            return speed_ms, self.fixed_to_deg
        sectors = round(360 / max(self.sector_deg, 30))
        return speed_ms, 360 / sectors * int(self.rose(sectors).sum(axis=0).argmax())
