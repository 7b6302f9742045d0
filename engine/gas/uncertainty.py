"""What is not known about the repair rates, as factors with a mean of one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ..base.arrays import Floats

# Steel of unknown welds has shielded arc, unshielded arc or gas welds: k = 0.05, 0.2 or 1. Of all
# chances that keep the mean at 0.2, these assume the least (they have the greatest entropy).
WELD_FACTORS = np.array([0.25, 1.0, 5.0])
WELD_CHANCES = np.array([0.512, 0.392, 0.096])
# Of ln rate. ALA (2001), for water pipes; unconfirmed.
SHAKING_SIGMA = 1.15
GROUND_SIGMA = 0.74


@dataclass(frozen=True)
class RateFactors:
    """One of each per earthquake, shared by the whole network."""

    weld: Floats  # on steel of unknown welds only
    shaking: Floats
    ground: Floats

    def __len__(self) -> int:
        return len(self.weld)

    def __getitem__(self, rows: slice | np.ndarray) -> RateFactors:
        return RateFactors(self.weld[rows], self.shaking[rows], self.ground[rows])

    @classmethod
    def certain(cls, count: int) -> RateFactors:
        return cls(*np.ones((3, count), dtype=np.float32))

    @classmethod
    def draw(cls, rng: np.random.Generator, count: int, is_whole_run: bool) -> RateFactors:
        """Stratified: each weld gets its share of the draws, and each share the whole scatter.

        A whole run takes each stratum's mean, so that the scatter averages exactly one. A small
        part of a run takes a point in each stratum, since means would cut off the tail.
        """
        marks = (rng.permutation(count) + rng.random()) / count
        kind = np.searchsorted(np.cumsum(WELD_CHANCES)[:-1], marks)
        scatter = np.ones((2, count), dtype=np.float32)
        for own in (np.flatnonzero(kind == one) for one in np.unique(kind)):
            edges = np.linspace(0, 1, len(own) + 1)
            for row, sigma in zip(scatter, (SHAKING_SIGMA, GROUND_SIGMA)):
                if is_whole_run:
                    values = len(own) * np.diff(ndtr(ndtri(edges) - sigma))
                else:
                    values = np.exp(
                        sigma * ndtri(rng.uniform(edges[:-1], edges[1:])) - sigma**2 / 2
                    )
                row[own] = rng.permutation(values)
        return cls(WELD_FACTORS[kind].astype(np.float32), *scatter)
