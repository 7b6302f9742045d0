"""What follows when every damaged section is shut. It draws no random numbers."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Floats, Ints, group_rows, of_period, sum_by
from ..failures import Damage
from ..release import Mains
from ..supply import FED, Outage
from .blowdown import LOWEST_BLOWDOWN_PA, blowdown_s, long_line_kg
from .regions import Regions
from .system import ValveSystem


class Closure:
    """A shutdown is one damaged section in one iteration, and a failure is a damage that occurs."""

    def __init__(
        self,
        system: ValveSystem,
        damage: Damage,
        damaged: Bools,
        *,
        outage: Outage | None,
        period: int,
        hole_mm: Floats,
        flow_kgs: Floats,
    ) -> None:
        """The arrays are per damage."""
        self._system, self._period, self._damaged = system, period, damaged
        self._place = segment, fraction = damage.segment[damaged], damage.fraction[damaged]
        section = system.sections.at(segment, fraction)
        first, self._shutdown = group_rows(damage.iteration[damaged], section)
        self.iteration, self.section = damage.iteration[damaged][first], section[first]
        self._is_break, self._hole_m = damage.is_break[damaged], hole_mm[damaged] / 1000
        self._diameter_m = system.diameter_m[segment]
        self._pressure_pa = of_period(system.pressure_pa, period)[segment]
        self._leak_kgs = flow_kgs[damaged]
        outage = outage or system.supply.after(damage, damaged)
        spot = outage.spot[damaged]
        self._is_fed = outage.sides[:, spot] == FED  # (2, failures)
        self._share = 1 / np.maximum(sum_by(spot, self._is_break, 0)[spot], 1)
        self._gas_kg = of_period(system.contents.gas_kg, period)
        self._consumers = of_period(system.contents.consumers, period)

    @cached_property
    def lost_kg(self) -> Floats:
        """Per shutdown."""
        return self._lost_kg(self._system.closing_min)

    @cached_property
    def cut_off(self) -> Floats:
        """Per shutdown: its own consumers, and an even share of each dry region beside it."""
        everyone = np.ones(len(self.section), dtype=bool)
        return self._consumers[self.section] + self._once_shut.shared(
            self._once_shut.consumers, everyone
        )

    @cached_property
    def burn_min(self) -> Floats:
        """Per damage, if it burns. A section empties as fast as its largest opening lets it."""
        system, diameter_m, section = self._system, self._diameter_m, self.section[self._shutdown]
        length_m = system.volume_m3[section] / (np.pi / 4 * diameter_m**2)
        own_s = blowdown_s(
            diameter_m,
            np.maximum(length_m, 0.01) / (1 + self._is_break),
            np.where(self._is_break, diameter_m, self._hole_m),
            system.temperature_k,
        )
        empty_s = np.full(len(self.section), np.inf)
        np.minimum.at(empty_s, self._shutdown, own_s * (self._pressure_pa >= LOWEST_BLOWDOWN_PA))
        minutes = np.zeros(len(self._damaged))
        minutes[self._damaged] = system.closing_min[section] + empty_s[self._shutdown] / 60
        return minutes

    def series(self, burning: Ints, iterations: int) -> dict[str, Floats]:
        """Per iteration. `burning` are the damages on fire."""
        minutes = self.burn_min[burning]
        found = {
            "gas_lost_kg": sum_by(self.iteration, self.lost_kg, iterations),
            "fire_minutes": sum_by(self.iteration[self._of(burning)], minutes, iterations),
        }
        if self._system.has_consumers:
            found["consumers_shut_off"] = sum_by(self.iteration, self.cut_off, iterations)
        return found

    def of_sections(self, burning: Ints, deaths: Floats, weights: Floats) -> dict[str, Floats]:
        """`deaths` is per fire, and `weights` per iteration."""
        amounts = {
            "shut": 1.0,
            "gas_kg": self.lost_kg,
            "shut_off": self.cut_off,
            "fires": sum_by(self._of(burning), None, len(self.section)),
            "deaths": sum_by(self._of(burning), deaths, len(self.section)),
        }
        sums = {
            name: sum_by(
                self.section, weights[self.iteration] * amount, self._system.sections.count
            )
            for name, amount in amounts.items()
        }
        return {**sums, **self._savings(weights)} if self._system.weighs_changes else sums

    def _of(self, damage: Ints) -> Ints:
        """The shutdown of each."""
        return self._shutdown[np.cumsum(self._damaged)[damage] - 1]

    def _savings(self, weights: Floats) -> dict[str, Floats]:
        """Per section, weighted: of powering its valves, and of one more valve in it."""
        powering, count = self._system.powering, self._system.sections.count
        weight = weights[self.iteration]
        by_trial = [
            sum_by(self.section, weight * (self.lost_kg - self._lost_kg(minutes)), count)
            for minutes in powering.trials_min
        ]
        gas_kg, consumers = self._saved_by_halving()
        return {
            "power_kg": powering.saved(np.reshape(by_trial, (-1, count))),
            "halve_kg": sum_by(self.section, weight * gas_kg, count),
            "halve_consumers": sum_by(self.section, weight * consumers, count),
        }

    @cached_property
    def _draws(self) -> tuple[Floats, Floats]:
        """Per failure, as a break: one end's first second as a long line, and each end's steady flow."""
        system, pressure_pa = self._system, self._pressure_pa
        is_main = pressure_pa <= system.mains.highest_pa
        feed_m = np.where(is_main, system.mains.feed_m, system.to_source_m(*self._place))
        both_kgs = Mains(np.inf, feed_m).delivery_kgs(
            1000 * self._diameter_m, pressure_pa, system.temperature_k
        )
        first_kg = long_line_kg(self._diameter_m, pressure_pa, system.temperature_k, 1.0)
        return np.where(is_main, 0, first_kg), both_kgs / 2

    def _flows_kg(self, closing_min: Floats) -> tuple[Floats, Floats]:
        """Per shutdown, until closure: what is fed to it, and the most that can flow back into it."""
        seconds = 60 * closing_min[self.section][self._shutdown]
        first_kg, steady_kgs = self._draws
        long_kg = first_kg * seconds ** (2 / 3)
        ends_kg = (np.maximum(long_kg, steady_kgs * seconds) * self._is_fed).sum(axis=0)
        fed_kg = np.where(
            self._is_break, ends_kg * self._share, np.minimum(self._leak_kgs * seconds, ends_kg)
        )
        back_kg = np.zeros(len(self.section))
        one_end_kg = np.where(first_kg > 0, long_kg, steady_kgs[0] * seconds)
        np.maximum.at(back_kg, self._shutdown[self._drains], one_end_kg[self._drains])
        return sum_by(self._shutdown, fed_kg, len(self.section)), back_kg

    def _lost_kg(self, closing_min: Floats) -> Floats:
        fed_kg, back_kg = self._flows_kg(closing_min)
        return self._gas_kg[self.section] + fed_kg + np.minimum(back_kg, self._behind_kg)

    @cached_property
    def _drains(self) -> Bools:
        """Per failure: whether it is a break with an end that no source feeds."""
        return self._is_break & ~self._is_fed.all(axis=0)

    @cached_property
    def _behind_kg(self) -> Floats:
        """Per shutdown: the gas of undamaged sections behind its breaks."""
        drains = sum_by(self._shutdown, self._drains, len(self.section)) > 0
        return self._while_open.shared(self._while_open.gas_kg, drains)

    @cached_property
    def _once_shut(self) -> Regions:
        return self._regions(np.ones(len(self.section), dtype=bool))

    @cached_property
    def _while_open(self) -> Regions:
        """Until the valves close, gas passes through sections that only leak."""
        return self._regions(sum_by(self._shutdown, self._is_break, len(self.section)) > 0)

    def _regions(self, blocks: Bools) -> Regions:
        return Regions(self._system, self._period, self.iteration, self.section, blocks)

    def _saved_by_halving(self) -> tuple[Floats, Floats]:
        """Per shutdown. A half without failures keeps its gas, and its supply if gas still reaches it."""
        halving, count = self._system.halving, len(self.section)
        half, hit = halving.halves.at(*self._place), np.zeros(count, dtype=np.int64)
        hit[self._shutdown] = half
        is_alone = sum_by(self._shutdown, half != hit[self._shutdown], count) == 0
        spared = np.where(is_alone, halving.other[hit], -1)

        shutdown, region, is_fed = self._once_shut.beside_halves(spared)
        supplied = of_period(halving.contents.consumers, self._period)[spared]
        supplied = supplied + sum_by(shutdown, self._once_shut.consumers[region], count)

        # A spared half that no source feeds still drains into the breaks around it.
        regions = self._while_open
        shutdown, region, stays_full = regions.beside_halves(spared)
        own_kg = np.maximum(self._flows_kg(self._system.closing_min)[1] - self._behind_kg, 0)
        others_kg = sum_by(shutdown, regions.around(own_kg)[region] - own_kg[shutdown], count)
        room_kg = np.where(
            regions.blocks,
            ~stays_full * (own_kg + others_kg),
            (regions.own > 0) * regions.around(own_kg)[regions.own],
        )
        kept_kg = np.maximum(of_period(halving.contents.gas_kg, self._period)[spared] - room_kg, 0)
        return (spared >= 0) * kept_kg, (spared >= 0) * is_fed * supplied
