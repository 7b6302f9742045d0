"""Damage as a Poisson process along the pipes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, group_rows, mean_by, sum_by
from ..base.errors import InputError
from ..geo.spatial import RowFinder
from ..shaking.residuals import Residual, ResidualSampler
from .damage import GROUND_BREAK_SHARE, SHAKING_BREAK_SHARE
from .loads import Loads

PATCH_LN_PGA_STEP = 0.02
MAX_DAMAGE_AT_ONCE = 5_000_000


@dataclass(frozen=True)
class Damage:
    """Leaks and breaks of several iterations."""

    iteration: Ints
    segment: Ints
    fraction: Floats  # along the segment
    is_break: Bools
    is_ground: Bools  # from ground failure or fault offset, not from shaking
    is_offset: Bools
    pga_g: Floats

    def __len__(self) -> int:
        return len(self.iteration)

    @classmethod
    def of(
        cls,
        random: np.random.Generator,
        iteration: Ints,
        segment: Ints,
        is_ground: Bools,
        pga_g: Floats,
        crossing: Floats,
    ) -> Damage:
        """Draws which are breaks, and their places, unless `crossing` has that of a fault."""
        fraction, severity = random.random((2, len(segment)))
        is_break = severity < np.where(is_ground, GROUND_BREAK_SHARE, SHAKING_BREAK_SHARE)
        is_offset = ~np.isnan(crossing)
        fraction = np.where(is_offset, crossing, fraction)
        return cls(iteration, segment, fraction, is_break, is_ground, is_offset, pga_g)


class SegmentGroups:
    """Draws events per group of segments, then places each by the segments' weights."""

    def __init__(self, group: Ints, weights: Floats, count: int) -> None:
        order = np.argsort(group, kind="stable")
        self._segments = order[weights[order] > 0]
        self.totals = sum_by(group, weights, count)
        # Marks are scaled to about one for each segment.
        scale = len(self._segments) / (self.totals.sum() or 1)
        self._spans = self.totals * scale
        self._before = np.cumsum(self._spans) - self._spans
        ends = np.concatenate([[-np.inf], np.cumsum(weights[self._segments]) * scale, [np.inf]])
        self._finder = RowFinder(ends, len(self._segments) + 1, 1)

    def draw(self, random: np.random.Generator, expected: Floats) -> tuple[Ints, Ints]:
        """The iteration and segment of each event, for expected counts (groups, iterations)."""
        group, iteration = poisson_events(random, expected)
        return iteration, self.place(random, group)

    def place(self, random: np.random.Generator, group: Ints) -> Ints:
        marks = self._before[group] + random.random(len(group)) * self._spans[group]
        position = self._finder.last_before(np.zeros_like(group), marks)
        return self._segments[np.minimum(position, len(self._segments) - 1)]


def poisson_events(random: np.random.Generator, expected: Floats) -> tuple[Ints, Ints]:
    """The row and column of each event, for a table of expected counts."""
    cumulative = np.cumsum(expected, dtype=float)
    total = cumulative[-1] if len(cumulative) else 0.0
    if not total <= MAX_DAMAGE_AT_ONCE:
        raise InputError(
            "The shaking gives millions of pipe failures in one earthquake. Check the units "
            "of the shaking, and the CRS of the pipes."
        )
    # Exponential gaps give uniform numbers that are already sorted.
    marks = np.cumsum(random.standard_exponential(random.poisson(total) + 1))
    marks = marks[:-1] * (total / marks[-1])
    return np.divmod(np.searchsorted(cumulative, marks), max(expected.shape[1], 1))


@dataclass(frozen=True)
class Variability:
    cell: Ints  # of each segment
    sampler: ResidualSampler


class DamageProcess:
    """One scenario's damage, from shaking, ground failure and fault offset."""

    def __init__(self, loads: Loads, variability: Variability | None) -> None:
        self._loads, self._variability = loads, variability
        self._cell = variability.cell if variability else np.zeros(len(loads.covered), dtype=int)
        cells = variability.sampler.cell_count if variability else 1
        from_shaking, from_ground, at_crossings = (
            loads.from_shaking(),
            loads.from_ground(),
            loads.at_crossings(),
        )
        self._shaken = SegmentGroups(self._cell, from_shaking, cells)
        # The rate is a power of PGV, so a residual scales a whole cell's rate alike.
        power = loads.pipes.model.shaking_power
        self._tau, self._phi = (
            (power * mean_by(self._cell, np.nan_to_num(sd), from_shaking, cells)).astype(
                np.float32
            )[:, None]
            for sd in (loads.pgv.tau, loads.pgv.phi)
        )
        self._failing = SegmentGroups(0 * self._cell, from_ground, 1)
        self._patches = _Patches(loads, self._cell) if variability and loads.pipes.ground else None
        self._crossed = SegmentGroups(0 * loads.crossings.segment, at_crossings, 1)
        gain = np.exp((self._tau**2 + self._phi**2) / 2)[:, 0] if variability else 1.0
        self.expected_count = float(
            (self._shaken.totals * gain).sum() + from_ground.sum() + at_crossings.sum()
        )
        self.values_per_iteration = cells + (
            4 * len(self._patches.groups.totals) if self._patches else 0
        )

    def draw(self, random: np.random.Generator, iterations: int) -> Damage:
        pga, crossings, each = (
            self._loads.pga,
            self._loads.crossings,
            np.ones(iterations, dtype=np.float32),
        )
        expected = self._shaken.totals.astype(np.float32)[:, None]
        if self._variability:
            of_pga, of_pgv = self._variability.sampler.draw(random, iterations)
            shaken = self._shaken.draw(
                random, expected * np.exp(self._tau * of_pgv.between + self._phi * of_pgv.within)
            )
        else:
            shaken = self._shaken.draw(random, expected * each)
        if self._patches:
            failed = self._patches.groups.draw(random, self._patches.expected(of_pga))
        else:
            failed = self._failing.draw(random, self._failing.totals[:, None] * each)
        surfaces = random.random(iterations) < crossings.probability
        offset_in, crossing = self._crossed.draw(random, self._crossed.totals[:, None] * surfaces)

        iteration = np.concatenate([shaken[0], failed[0], offset_in])
        segment = np.concatenate([shaken[1], failed[1], crossings.segment[crossing]])
        ln_pga = pga.ln_median[segment]
        if self._variability:
            within = of_pga.within[self._cell[segment], iteration]
            ln_pga += pga.tau[segment] * of_pga.between[iteration] + pga.phi[segment] * within
        is_ground = np.arange(len(segment)) >= len(shaken[1])
        fixed = np.append(
            np.full(len(segment) - len(crossing), np.nan), crossings.fraction[crossing]
        )
        return Damage.of(random, iteration, segment, is_ground, np.exp(ln_pga), fixed)


class _Patches:
    """Segments of one cell on like ground, whose failure is worked out anew for each residual."""

    def __init__(self, loads: Loads, cell: Ints) -> None:
        pipes, own = loads.pipes, loads.failing_segments()
        assert pipes.ground is not None
        self._loads, ground = loads, pipes.ground[own]
        pga = [np.nan_to_num(values[own], neginf=-99) for values in loads.pga]
        likeness = [np.nan_to_num(values, nan=-1) for values in vars(ground).values()]
        first, patch = group_rows(cell[own], np.round(pga[0] / PATCH_LN_PGA_STEP), *likeness)
        weights, of_segment = np.zeros(len(cell)), np.zeros(len(cell), dtype=int)
        weights[own], of_segment[own] = pipes.length_km[own] * pipes.ground_factor[own], patch
        self.groups = SegmentGroups(of_segment, weights, max(len(first), 1))
        self._cell, self._ground = cell[own][first], ground[first, None]
        self._pga = [mean_by(patch, values, weights[own], len(first))[:, None] for values in pga]

    def expected(self, residual: Residual) -> Floats:
        ln_median, tau, phi = self._pga
        pga_g = np.exp(ln_median + tau * residual.between + phi * residual.within[self._cell])
        per_km = self._loads.pipes.model.on_ground_per_km(
            self._ground, pga_g, self._loads.magnitude
        )
        return self.groups.totals[: len(per_km), None] * per_km
