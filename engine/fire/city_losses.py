"""What burns in a city in one state of the network, by cause, and what new pipe would save."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, group_rows, matches, of_period, sum_by
from .flames.zones import Footprints
from .outcome import Outcome
from .spread.city import CAUSES, HOUSE_GAS, OTHER, City, HouseFires

Series = dict[tuple[str, str], Floats]


class CityLosses:
    """The arrays are per burned building and iteration."""

    def __init__(
        self, city: City, outcome: Outcome, houses: HouseFires, footprints: Footprints
    ) -> None:
        self._city, self._outcome, self._houses = city, outcome, houses
        igniting = np.flatnonzero(outcome.ignites)
        fires, burns = outcome.fires_at(igniting), outcome.releasing[igniting]
        reached = city.reached(fires, burns, footprints, outcome.wind, houses)
        self._damage, self._cell = igniting[reached.fire], reached.cell
        self._burning = np.flatnonzero(burns[reached.fire])
        self._starts = np.flatnonzero(np.diff(reached.cell[self._burning], prepend=-1))
        first = self._burning[self._starts]
        self._first_damage = self._damage[first]
        cell = np.append(reached.cell[first], houses.cell)
        self.iteration, self.building = np.divmod(cell, len(city.buildings))
        self.minutes = np.append(reached.minutes[first], houses.minutes)
        self.cause = np.append(0 * first, np.where(houses.is_gas[houses.origin], 1, 2))  # of CAUSES

    def series(self, iterations: int) -> Series:
        """By metric and cause; a blank cause is the total."""
        houses, city = self._houses, self._city
        started = {
            cause: sum_by(houses.iteration, houses.is_gas == (cause == HOUSE_GAS), iterations)
            for cause in (HOUSE_GAS, OTHER)
        }
        found = {"building_ignitions": started}
        residents = of_period(city.residents, self._outcome.period) if len(city.residents) else None
        for metric, values in (
            ("buildings_burned", None),
            ("floor_burned_m2", city.buildings.floor_m2[self.building]),
            (
                "residents_burned",
                0.0 * self.building if residents is None else residents[self.building],
            ),
        ):
            sums = sum_by(
                self.cause * iterations + self.iteration, values, len(CAUSES) * iterations
            )
            found[metric] = dict(zip(CAUSES, sums.reshape(len(CAUSES), -1)))
        return {
            (metric, cause): values
            for metric, by_cause in found.items()
            for cause, values in {"": np.sum(list(by_cause.values()), axis=0), **by_cause}.items()
        }

    def of_buildings(self, weights: Floats) -> dict[str, Floats]:
        weight, count = weights[self.iteration], len(self._city.buildings)
        return {
            "p_burn": sum_by(self.building, weight, count),
            "p_by_pipe": sum_by(self.building, weight * (self.cause == 0), count),
        }

    @cached_property
    def of_damage(self) -> Floats:
        """The buildings that each damage's fire reaches first."""
        return sum_by(self._first_damage, None, len(self._outcome.damage))

    def saved(self, part: Ints, coming: tuple[Ints, Ints], weights: Floats, count: int) -> Floats:
        """Per part, weighted. `part` is per damage, and `coming` pairs parts with fires they would feed."""
        outcome, size = self._outcome, len(self._city.buildings)
        damage, cell, starts = self._damage[self._burning], self._cell[self._burning], self._starts
        saved, owner, all_go = np.zeros(count), starts, np.zeros(0, dtype=bool)
        if len(starts):
            # A building is saved if all the fires that reach it are of one part, and all go.
            owner = np.maximum.reduceat(part[damage], starts)
            is_own = owner == np.minimum.reduceat(part[damage], starts)
            chance = is_own * np.multiply.reduceat(outcome.avoidable[damage], starts)
            saved += sum_by(owner, chance * weights[cell[starts] // size], count)
            all_go = is_own & np.logical_and.reduceat(outcome.is_avoided[damage], starts)
        pair, entry = matches(coming[1], self._damage)
        mended, added = coming[0][pair], self._cell[entry]
        first, _ = group_rows(mended, added)
        mended, added = mended[first], added[first]
        at = np.searchsorted(cell[starts], added)
        burns, goes_with = (
            np.append(cell[starts], -1)[at] == added,
            np.append(np.where(all_go, owner, -1), -1)[at],
        )
        return saved - sum_by(
            mended, (~burns | (goes_with == mended)) * weights[added // size], count
        )
