"""The Monte Carlo simulation of one earthquake, in independent seeded chunks."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.feedback import Progress
from ...gas import spread
from ...gas.damage_process import DamageProcess
from ...gas.uncertainty import SharedDraws, whole_run
from ...parallel.chunks import Runner, chunk_random
from ..exposure.model import Fires
from ..outcome import Outcome
from .consequences import Consequences, Tally, Variant
from .totals import Totals

# A chunk's size follows from the problem alone, so that results do not depend on the machine.
DAMAGE_PER_CHUNK = 250_000
RESIDUALS_PER_CHUNK = 2_000_000
MAX_ITERATIONS_PER_CHUNK = 1000


@dataclass(frozen=True)
class Simulation:
    consequences: Consequences
    process: DamageProcess
    iterations: int
    seed: int
    is_uncertain: bool = False  # the repair rates

    @cached_property
    def _shared(self) -> tuple[SharedDraws, Ints]:
        slopes = self.process.slopes
        draws, group = whole_run(
            chunk_random(self.seed), self.iterations, slopes, self.is_uncertain
        )
        return draws, group * (self.is_uncertain or slopes[0] > 0)

    @property
    def chunk_size(self) -> int:
        by_damage = DAMAGE_PER_CHUNK / max(self.process.expected_count, 1)
        by_residuals = RESIDUALS_PER_CHUNK / self.process.values_per_iteration
        chunks = self.iterations / max(min(by_damage, by_residuals, MAX_ITERATIONS_PER_CHUNK), 1)
        # An even number of equal chunks keeps two threads busy to the end.
        return math.ceil(self.iterations / (2 * math.ceil(chunks / 2) if chunks > 1 else 1))

    def run(self, runner: Runner, progress: Progress) -> dict[Variant, Totals]:
        totals = {
            own: Totals(self.iterations, self._shared[1]) for own in self.consequences.variants
        }
        chunks = range(-(-self.iterations // self.chunk_size))
        for chunk, tallies in zip(chunks, runner.map(Simulation.tally, self, chunks, progress)):
            for variant, tally in tallies.items():
                totals[variant].add(tally, self._weights(chunk))
        return totals

    def tally(self, chunk: int) -> dict[Variant, Tally]:
        return {
            variant: self.consequences.tally(outcome, self._weights(chunk))
            for variant, outcome in self.draw(chunk).items()
        }

    def draw(self, chunk: int) -> dict[Variant, Outcome]:
        rng = chunk_random(self.seed, chunk)
        factors = self._shared[0][chunk * self.chunk_size : (chunk + 1) * self.chunk_size]
        return self.consequences.outcomes(*self.process.draw(rng, factors), rng)

    def spread(self) -> dict[str, tuple[float, float]]:
        """The range of repairs from each unknown alone; empty if the rates are taken as certain."""
        if not self.is_uncertain:
            return {}
        return spread.ranges(self.process, chunk_random(self.seed), self.chunk_size)

    def outcome_of(self, iteration: int, variant: Variant) -> tuple[Outcome, int]:
        """Of its whole chunk, and its place in that."""
        chunk, place = divmod(iteration, self.chunk_size)
        return self.draw(chunk)[variant], place

    def fires_of(self, iterations: range, variant: Variant) -> Fires:
        """Drawn again from the seed, so that a run need not keep its fires."""
        size, parts = self.chunk_size, []
        for chunk in range(iterations[0] // size, iterations[-1] // size + 1):
            fires = self.draw(chunk)[variant].fires
            fires = replace(fires, iteration=fires.iteration + chunk * size)
            parts.append(vars(fires[np.isin(fires.iteration, iterations)]))
        return Fires(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})

    def _weights(self, chunk: int) -> Floats:
        count = min(self.chunk_size, self.iterations - chunk * self.chunk_size)
        return np.full(count, 1 / self.iterations)
