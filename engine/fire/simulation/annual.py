"""The Monte Carlo simulation of a region's earthquakes, as rates a year.

The sample is made of independent replicates, each a systematic sample of all strata. Their
spread gives the standard error of any result.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ...base.arrays import Floats, Ints, batches, sum_by
from ...base.feedback import Progress
from ...gas.regional_damage import RegionalDamage
from ...hazard.event_set import EventSet
from ...parallel.chunks import Runner, chunk_random
from ..outcome import Outcome
from .annual_totals import REPLICATES, AnnualTotals
from .burning import Burning, FirePlaces
from .consequences import Consequences, Tally, Variant
from .criteria import Criterion, Steps
from .scenario import DAMAGE_PER_CHUNK, MAX_ITERATIONS_PER_CHUNK, RESIDUALS_PER_CHUNK
from .windows import Windows

GAIN_FROM_VARIABILITY = 3  # rough; it only sizes the chunks
# Severe draws are taken more often and weigh less. No weight grows more than twofold.
SEVERITY_SHIFT, SEVERITY_WIDTH = 0.4, 1.15
EVEN_STEPS = (5**0.5 - 1) / 2, 2**0.5 - 1


class Chunk(NamedTuple):
    replicate: int
    number: int
    strata: Ints
    weights: Floats  # the rate a year that each earthquake stands for, within its replicate
    severity: Floats
    weld_marks: Floats


class Found(NamedTuple):
    tallies: dict[Variant, Tally]
    burning: dict[Variant, Burning]
    steps: dict[Variant, Steps]  # only with a criterion
    exceeded: Floats  # rates as (measures, stations, levels)


@dataclass(frozen=True)
class AnnualSimulation:
    consequences: Consequences
    events: EventSet
    damage: RegionalDamage
    levels: Floats  # (PGA and PGV, levels), for the stations
    earthquakes: int
    seed: int
    criterion: Criterion | None = None

    @property
    def stations(self) -> int:
        """Whose curves are reported. The sites of the city come after them."""
        city = self.consequences.city
        return self.damage.station_count - (len(city.sites) if city else 0)

    @cached_property
    def windows(self) -> Windows | None:
        length_km = self.criterion.length_km if self.criterion else None
        return Windows(self.consequences.pipes.segments, length_km) if length_km else None

    @cached_property
    def places(self) -> FirePlaces:
        return FirePlaces(self.consequences, self.damage.site)

    def run(self, runner: Runner, progress: Progress) -> AnnualRisk:
        chunks, slots = self._chunks(), self.places.slots
        totals = {variant: AnnualTotals(slots) for variant in self.consequences.variants}
        exceeded = np.zeros((REPLICATES, 2, self.stations, self.levels.shape[1]))
        results = zip(chunks, runner.map(AnnualSimulation.tally, self, chunks, progress))
        for replicate, own in groupby(results, lambda pair: pair[0].replicate):
            for variant_totals in totals.values():
                variant_totals.start(self._size(replicate))
            for chunk, found in own:
                exceeded[replicate] += found.exceeded
                for variant, tally in found.tallies.items():
                    totals[variant].add(tally, chunk.weights, found.burning[variant])
                for variant, steps in found.steps.items():
                    totals[variant].steps.add(steps)
            for variant_totals in totals.values():
                variant_totals.finish()
        return AnnualRisk(
            totals,
            np.concatenate([np.full(len(chunk.strata), chunk.replicate) for chunk in chunks]),
            np.concatenate([chunk.strata for chunk in chunks]),
            np.concatenate([chunk.weights for chunk in chunks]),
            exceeded,
        )

    def tally(self, chunk: Chunk) -> Found:
        rng = chunk_random(self.seed, chunk.replicate, chunk.number)
        placed = self.events.place(chunk.strata, rng, self.damage.earthquakes_at_once)
        damage, shaking = self.damage.draw(placed, chunk.severity, chunk.weld_marks, rng)
        shaking, city_pga_g = shaking[..., : self.stations], shaking[0, :, self.stations :].T
        tallies, burning, steps = {}, {}, {}
        for variant, outcome in self.consequences.outcomes(damage, city_pga_g, rng).items():
            tallies[variant] = self.consequences.tally(outcome, chunk.weights)
            burning[variant] = self.places.burning(outcome, chunk.weights)
            if self.criterion:
                steps[variant] = self._steps(outcome, tallies[variant], chunk.weights / REPLICATES)
        exceeded = np.einsum(
            "e,mesl->msl", chunk.weights, shaking[..., None] > self.levels[:, None, None]
        )
        return Found(tallies, burning, steps, exceeded)

    def _steps(self, outcome: Outcome, tally: Tally, rates: Floats) -> Steps:
        if self.windows is None:
            return Steps.of(np.zeros(len(rates), dtype=int), tally.counts["deaths", ""], rates)
        earthquake, window, deaths = self.windows.deaths(self.consequences.exposure, outcome)
        return Steps.of(window, deaths, rates[earthquake])

    def _size(self, replicate: int) -> int:
        return len(range(replicate, self.earthquakes, REPLICATES))

    def _chunks(self) -> list[Chunk]:
        events, chunks = self.events, []
        least = max(
            self.damage.values_per_earthquake / RESIDUALS_PER_CHUNK, 1 / MAX_ITERATIONS_PER_CHUNK
        )
        for replicate in range(REPLICATES):
            count, offsets = self._size(replicate), chunk_random(self.seed, replicate).random(3)
            strata = events.strata(count, offsets[0])
            # Steps of an irrational share spread evenly over any run of neighbors.
            marks, weld_marks = (offsets[1:, None] + np.outer(EVEN_STEPS, np.arange(count))) % 1
            severity, ratio = (
                _toward_severe(marks) if self.damage.slopes.any() else (0 * marks, 1.0)
            )
            weights = ratio * events.rate[strata] / (events.chance[strata] * count)
            cost = GAIN_FROM_VARIABILITY * events.effect[strata] / DAMAGE_PER_CHUNK
            for number, own in enumerate(batches(np.maximum(cost, least), 1)):
                drawn = (values[own] for values in (strata, weights, severity, weld_marks))
                chunks.append(Chunk(replicate, number, *drawn))
        return chunks


def _toward_severe(marks: Floats) -> tuple[Floats, Floats]:
    """Normal draws, wider and higher than unit ones, and the weights that undo that."""
    unit = ndtri(np.clip(marks, 1e-15, 1 - 1e-15))
    severity = SEVERITY_SHIFT + SEVERITY_WIDTH * unit
    return severity, SEVERITY_WIDTH * np.exp((unit**2 - severity**2) / 2)


@dataclass(frozen=True)
class AnnualRisk:
    totals: dict[Variant, AnnualTotals]
    replicate: Ints  # these three are per earthquake
    stratum: Ints
    weight: Floats
    exceeded: Floats  # (replicates, measures, stations, levels)

    def sums_by(self, group: Ints, values: Floats | float, count: int) -> Floats:
        """Each replicate's estimate a year, as (replicates, groups)."""
        sums = sum_by(self.replicate * count + group, self.weight * values, REPLICATES * count)
        return sums.reshape(REPLICATES, count)

    def rates_of_at_least(self, values: Floats, levels: Floats) -> Floats:
        """(replicates, levels)"""
        by_step = self.sums_by(np.searchsorted(levels, values, "right"), 1.0, len(levels) + 1)
        return np.cumsum(by_step[:, :0:-1], axis=1)[:, ::-1]

    def at_return_period(self, values: Floats, years: float) -> tuple[float, float]:
        """What one earthquake reaches once in that many years, and its standard error."""
        order = np.argsort(-values, kind="stable")
        rates, ranked = np.cumsum(self.weight[order]) / REPLICATES, np.append(values[order], 0)
        value = ranked[np.searchsorted(rates, 1 / years)]
        _, error = mean_and_error(
            self.rates_of_at_least(values, np.array([max(value, 1e-30)]))[:, 0]
        )
        high, low = ranked[np.searchsorted(rates, 1 / years + np.array([-error, error]))]
        return float(value), float(high - low) / 2


def mean_and_error(replicates: Floats) -> tuple[Floats, Floats]:
    return replicates.mean(axis=0), replicates.std(axis=0, ddof=1) / np.sqrt(len(replicates))
