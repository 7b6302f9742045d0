"""What scales all damage of one earthquake at once: how hard it shakes, and the unknown rates.

These draws decide most of the variance of a mean. So their sum, each weighted by the slope of ln
damage in it, is stratified. That sum is the severity. Each draw keeps its own distribution.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ..base.arrays import Floats, Ints
from ..shaking.residuals import with_projection

# Steel of unknown welds has shielded arc, unshielded arc or gas welds: k = 0.05, 0.2 or 1. Of all
# chances that keep the mean at 0.2, these assume the least (they have the greatest entropy).
WELD_FACTORS = np.array([0.25, 1.0, 5.0])
WELD_CHANCES = np.array([0.512, 0.392, 0.096])
# Of ln rate. ALA (2001), for water pipes; unconfirmed.
SHAKING_SIGMA = 1.15
GROUND_SIGMA = 0.74
_SIGMAS = SHAKING_SIGMA, GROUND_SIGMA
STRATA_PER_GROUP = 4  # neighbors, whose spread gives the standard error


@dataclass(frozen=True)
class SharedDraws:
    """One of each per earthquake, for the whole network. The factors have a mean of one."""

    motion: Floats  # a unit normal: the residuals of PGV, along their direction of most damage
    weld: Floats  # this and the rest are factors on the rates; it is on unknown welds only
    shaking: Floats
    ground: Floats

    def __len__(self) -> int:
        return len(self.weld)

    def __getitem__(self, rows: slice | np.ndarray) -> SharedDraws:
        return SharedDraws(*(values[rows] for values in vars(self).values()))

    @classmethod
    def at(
        cls, rng: np.random.Generator, severity: Floats, weld_marks: Floats | None, slopes: Floats
    ) -> SharedDraws:
        """`slopes` are in the motion and in ln of the two scatters. Without marks, which are
        uniform numbers, the rates are certain.
        """
        motion, *normals = _normals(rng, severity, slopes, weld_marks is not None)
        if weld_marks is None:
            return cls(motion, *np.ones((3, len(motion)), dtype=np.float32))
        scatter = (np.exp(sigma * z - sigma**2 / 2) for z, sigma in zip(normals, _SIGMAS))
        factors = WELD_FACTORS[_weld_kind(weld_marks)], *scatter
        return cls(motion, *(own.astype(np.float32) for own in factors))


def whole_run(
    rng: np.random.Generator, count: int, slopes: Floats, is_uncertain: bool
) -> tuple[SharedDraws, Ints]:
    """In a random order, with each draw's group of neighboring strata.

    Each weld gets its share of the draws, and each share the whole range of the severity.
    """
    kind = _weld_kind((rng.permutation(count) + rng.random()) / count) * is_uncertain
    motion, group = np.empty(count), np.empty(count, dtype=np.int64)
    scatter, groups = np.ones((2, count), dtype=np.float32), 0
    for own in (np.flatnonzero(kind == one) for one in np.unique(kind)):
        stratum, more = rng.permutation(len(own)), max(len(own) // STRATA_PER_GROUP, 1)
        group[own], groups = groups + stratum * more // len(own), groups + more
        severity = ndtri(np.clip((stratum + rng.random(len(own))) / len(own), 1e-15, 1 - 1e-15))
        motion[own], *normals = _normals(rng, severity, slopes, is_uncertain)
        edges = ndtri(np.linspace(0, 1, len(own) + 1))
        for row, z, sigma in zip(scatter, normals, _SIGMAS * is_uncertain):
            # The mean of each quantile in turn, so that the scatter averages exactly one.
            row[own[np.argsort(z)]] = len(own) * np.diff(ndtr(edges - sigma))
    weld = WELD_FACTORS[kind] if is_uncertain else np.ones(count)
    return SharedDraws(motion, weld.astype(np.float32), *scatter), group


def _weld_kind(marks: Floats) -> Ints:
    return np.searchsorted(np.cumsum(WELD_CHANCES)[:-1], marks)


def _normals(
    rng: np.random.Generator, severity: Floats, slopes: Floats, is_uncertain: bool
) -> Floats:
    """Three rows of independent unit normals, whose weighted sum is the severity."""
    direction = slopes * (1, *np.multiply(_SIGMAS, is_uncertain)) + (1e-9, 0, 0)
    return with_projection(rng.standard_normal((3, len(severity))), direction, severity)
