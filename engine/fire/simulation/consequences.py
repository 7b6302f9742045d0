"""From pipe damage to fires, and from fires to the sums of one chunk of iterations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints, of_period, sum_by
from ...gas import release
from ...gas.crossing import break_chance
from ...gas.failures import Damage
from ...gas.pipes import Pipes
from ...gas.supply import Supply
from ...gas.valves.closure import Closure
from ...gas.valves.system import ValveSystem
from ..city_losses import CityLosses
from ..credit import credits
from ..exposure.model import ExposureModel, Fires
from ..flames.releases import BREAK, Releases
from ..ignition import IgnitionModel
from ..outcome import Outcome
from ..spread.city import City
from ..wind import Winds

AS_BUILT, RETROFIT = "as_built", "retrofit"
PEOPLE_SHARE = 0.35  # of what steers a sample; the rest is for damage as such


class Variant(NamedTuple):
    """The state of the network in which the earthquake strikes."""

    case: str
    period: str

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.case.replace("_", " "), self.period)))


@dataclass(frozen=True)
class Replacement:
    """Per pipe: the rate of new pipe over its own, by cause."""

    from_shaking: Floats
    from_ground: Floats
    becomes_continuous: Bools  # which helps where it crosses a fault
    chosen: Bools | None  # the pipes that the retrofit case replaces; None: there is no such case

    def remaining(self, pipe: Ints, damage: Damage) -> Floats:
        """The chance that new pipe would still take each damage. A better pipe is left in place."""
        ratio = np.where(damage.is_ground, self.from_ground[pipe], self.from_shaking[pipe])
        ratio /= damage.weld_factor
        torn = np.flatnonzero(~np.isnan(damage.offset_m))
        offset_m, gains = damage.offset_m[torn], self.becomes_continuous[pipe[torn]]
        ratio[torn] = break_chance(offset_m, gains) / break_chance(offset_m, np.zeros_like(gains))
        return np.minimum(ratio, 1)


@dataclass(frozen=True)
class Tally:
    counts: dict[
        tuple[str, str], Floats
    ]  # per iteration, by metric and cause; blank for all causes
    area_m2: Floats  # (zones, iterations, classes)
    people: Floats
    stretch_sums: dict[str, Floats]  # weighted over the iterations
    pipe_credits: dict[str, Floats]  # not the sums of their stretches
    parcel_sums: dict[str, Floats]
    building_sums: dict[str, Floats]
    section_sums: dict[str, Floats]
    unpeopled_m2: float


@dataclass(frozen=True)
class Consequences:
    """All that follows damage. It does not depend on the earthquake."""

    pipes: Pipes
    stretch: Ints  # each segment's stretch of pipe, the unit in which results are summed
    releases: Releases
    winds: Winds
    ignition: IgnitionModel
    exposure: ExposureModel
    periods: tuple[str, ...]
    replacement: Replacement
    supply: Supply | None
    city: City | None = None
    valves: ValveSystem | None = None
    credits_stretches: bool = True  # these take time, so they are found only where wanted
    credits_pipes: bool = True

    @property
    def variants(self) -> list[Variant]:
        cases = (AS_BUILT,) if self.replacement.chosen is None else (AS_BUILT, RETROFIT)
        return [Variant(case, period) for case in cases for period in self.periods]

    @cached_property
    def harm(self) -> Floats:
        """Of a break in each segment, roughly: to steer a sample of earthquakes, and for no result."""
        segments = self.pipes.segments
        column = self.releases.of(0, np.arange(len(segments)), np.full(len(segments), BREAK))
        middle_class = np.array(len(self.winds.class_speeds_ms) // 2)
        people = self.exposure.rough_people(
            segments.middle, self.releases.in_wind(column, middle_class)
        )
        return 1 - PEOPLE_SHARE + PEOPLE_SHARE * people / (people.mean() or 1)

    @cached_property
    def _hole_choices(self) -> Ints:
        return release.hole_choices(self.pipes.diameter_mm)

    def outcomes(
        self, damage: Damage, city_pga_g: Floats, rng: np.random.Generator
    ) -> dict[Variant, Outcome]:
        """All variants share their random numbers, so that their differences are precise.

        `city_pga_g` is (sites of the city, iterations).
        """
        segments = self.pipes.segments
        pipe = segments.pipe[damage.segment]
        size, spark, offset, luck = rng.random((4, len(damage)))
        wind = self.winds.draw(rng, city_pga_g.shape[1])
        houses = self.city.shaken(rng, city_pga_g, wind) if self.city else None
        holes = self._hole_choices[pipe]
        opening = np.where(damage.is_break, BREAK, (size * holes).astype(int))
        is_wired: Bools | bool = True
        if self.ignition.power_lines:
            is_wired = self.ignition.power_lines.near(
                segments.position(damage.segment, damage.fraction)
            )
        from_power_lines = self.ignition.from_power_lines(damage.pga_g) * is_wired
        remaining = self.replacement.remaining(pipe, damage)
        cases = {AS_BUILT: np.zeros(len(damage), dtype=bool)}
        if self.replacement.chosen is not None:
            cases[RETROFIT] = self.replacement.chosen[pipe]
        outcomes = {}
        for case, is_replaced in cases.items():
            damaged = ~is_replaced | (luck < remaining)
            outage = self.supply.after(damage, damaged) if self.supply else None
            releasing = damaged & outage.is_fed if outage else damaged
            for period, name in enumerate(self.periods):
                column = self.releases.of(period, damage.segment, opening)
                chance = self.ignition.probability(from_power_lines, self.releases, column)
                outcomes[Variant(case, name)] = Outcome(
                    damage,
                    segments,
                    period,
                    damaged=damaged,
                    releasing=releasing,
                    opening=opening,
                    release=column,
                    footprint=self.releases.in_wind(column, wind.speed_class[damage.iteration]),
                    wind=wind,
                    fire_chance=releasing * chance,
                    ignites=damaged & (spark < chance),
                    offset=offset,
                    avoidable=np.where(is_replaced, 0, 1 - remaining),
                    is_avoided=~is_replaced & (luck >= remaining),
                    outage=outage,
                    houses=houses,
                )
        return outcomes

    def city_losses(self, outcome: Outcome) -> CityLosses | None:
        if self.city is None or outcome.houses is None:
            return None
        return CityLosses(self.city, outcome, outcome.houses, self.releases.footprints)

    def closure(self, outcome: Outcome) -> Closure | None:
        if self.valves is None:
            return None
        return Closure(
            self.valves,
            outcome.damage,
            outcome.damaged,
            outage=outcome.outage,
            period=outcome.period,
            hole_mm=self.releases.hole_mm[outcome.release],
            flow_kgs=self.releases.flow_kgs[outcome.release],
        )

    def tally(self, outcome: Outcome, weights: Floats) -> Tally:
        """`weights` has one entry per iteration."""
        damage, fires, outage = outcome.damage, outcome.fires, outcome.outage
        exposure = self.exposure.expose(fires, weights, outcome.period)
        amounts: dict[str, tuple[Damage | Fires, Floats]] = {
            "leaks": (damage, outcome.damaged & ~damage.is_break),
            "breaks": (damage, outcome.damaged & damage.is_break),
            "ignitions": (fires, np.ones(len(fires))),
            "deaths": (fires, exposure.fire_deaths),
            "people": (fires, exposure.fire_people),
        }
        counts = {
            name: sum_by(events.iteration, amount, len(weights))
            for name, (events, amount) in amounts.items()
            if name != "people"  # these are counted by zone
        }
        counts["repairs"] = counts["leaks"] + counts["breaks"]
        if outage:
            for name, values in outage.losses(len(weights)).items():
                counts[name] = of_period(values, outcome.period)
            consumers = of_period(outage.lost["consumers"], outcome.period)
            amounts["cut_off"] = damage, outage.blame(consumers)
        section_sums = {}
        if closure := self.closure(outcome):
            counts.update(closure.series(outcome.burning, len(weights)))
            section_sums = closure.of_sections(outcome.burning, exposure.fire_deaths, weights)
        series, city = (
            {(name, ""): values for name, values in counts.items()},
            self.city_losses(outcome),
        )
        if city:
            series.update(city.series(len(weights)))
            amounts["bld_burned"] = damage, city.of_damage
        stretch_sums = {}
        for events in (damage, fires):
            stretch, weight = self.stretch.take(events.segment), weights.take(events.iteration)
            for name, (own, amount) in amounts.items():
                if own is events:
                    stretch_sums[name] = sum_by(stretch, amount * weight, self.stretch[-1] + 1)
        of_stretches, of_pipes = (
            credits(self.exposure, outcome, exposure, city, part, weights) if is_wanted else {}
            for part, is_wanted in (
                (self.stretch, self.credits_stretches),
                (self.pipes.segments.pipe, self.credits_pipes),
            )
        )
        return Tally(
            counts=series,
            area_m2=exposure.area_m2,
            people=exposure.people,
            stretch_sums={**{name: stretch_sums[name] for name in amounts}, **of_stretches},
            pipe_credits=of_pipes,
            parcel_sums=exposure.parcel_sums,
            building_sums=city.of_buildings(weights) if city else {},
            section_sums=section_sums,
            unpeopled_m2=exposure.unpeopled_m2,
        )
