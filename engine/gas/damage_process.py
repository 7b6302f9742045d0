"""One scenario's damage, as a Poisson process along the pipes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, group_rows, mean_by, sum_by
from ..base.errors import present
from ..shaking.model import Motion
from ..shaking.residuals import Residual, ResidualSampler, mean_gain, truncated
from .failures import Damage, GroupsByWeld, SegmentGroups
from .loads import Loads
from .uncertainty import SharedDraws

PATCH_LN_PGA_STEP = 0.02
SIGMA_STEP, LN_PGV_STEP = 0.02, 0.2
FAR_BELOW_LIMIT = 3.5  # in ln PGV, where the truncation no longer matters


@dataclass(frozen=True)
class Variability:
    cell: Ints  # of each segment
    sampler: ResidualSampler
    max_pgv_cms: float | None = None
    station_cell: Ints | None = None  # of further places, whose PGA is wanted


class DamageProcess:
    """From shaking, ground failure and fault offset."""

    def __init__(
        self, loads: Loads, variability: Variability | None, stations: Motion | None = None
    ) -> None:
        """`stations` is the PGA at further places, which is sampled in the same field."""
        self._loads, self._variability, self._stations = loads, variability, stations
        self._cell = variability.cell if variability else np.zeros(len(loads.covered), dtype=int)
        from_shaking, from_ground = loads.from_shaking(), loads.from_ground()
        self.at_crossings = loads.at_crossings()
        self.surface_probability = loads.crossings.probability
        unknown = loads.pipes.unknown_welds
        self._gain = _ShakingGain(loads, from_shaking, variability) if variability else None
        group = self._gain.group if self._gain else self._cell
        self._shaken = GroupsByWeld(group, from_shaking, group.max() + 1, unknown)
        self._patches = _Patches(loads, self._cell) if variability and loads.pipes.ground else None
        self._failing = (
            self._patches.groups
            if self._patches
            else GroupsByWeld(0 * self._cell, from_ground, 1, unknown)
        )
        self._crossed = SegmentGroups(0 * loads.crossings.segment, self.at_crossings, 1)
        gain = self._gain.mean if self._gain else np.ones(1)
        self.expected_count = float(
            (self._shaken.totals * gain).sum() + from_ground.sum() + self.at_crossings.sum()
        )
        by_cause = from_shaking * gain[group], from_ground
        total = sum(own.sum() for own in by_cause) or 1
        self._direction = self._gain.direction(by_cause[0] / total) if self._gain else np.zeros(1)
        # Of ln damage, as `SharedDraws` takes them.
        self.slopes = np.array(
            [np.sqrt((self._direction**2).sum()), *(own.sum() / total for own in by_cause)]
        )
        self.values_per_iteration = (
            len(self._shaken.totals)
            + (4 * len(self._patches.groups.totals) if self._patches else 0)
            + (len(stations.ln_median) if stations else 0)
        )

    def draw(self, rng: np.random.Generator, factors: SharedDraws) -> tuple[Damage, Floats]:
        """An iteration for each of the factors. Also the PGA as (stations, iterations)."""
        pga, crossings = self._loads.pga, self._loads.crossings
        of_pga, by_shaking, by_ground = self._rates(rng, len(factors), factors.motion)
        found = [
            groups.draw(rng, groups.totals.astype(np.float32)[:, None] * by_shaking * factor)
            for groups, factor in self._shaken.scaled(factors.shaking, factors.weld)
        ]
        shaken_count = sum(len(iteration) for iteration, _ in found)
        found += [
            groups.draw(rng, groups.totals[: len(by_ground), None] * by_ground * factor)
            for groups, factor in self._failing.scaled(factors.ground, factors.weld)
        ]
        offset_in, crossing = self._draw_crossings(rng, len(factors))
        found.append((offset_in, crossings.segment[crossing]))

        iteration, segment = map(np.concatenate, zip(*found))
        ln_pga = pga.ln_median[segment]
        if of_pga:
            within = of_pga.within[self._cell[segment], iteration]
            ln_pga += pga.tau[segment] * of_pga.between[iteration] + pga.phi[segment] * within
        is_ground = np.arange(len(segment)) >= shaken_count
        fixed = np.append(
            np.full(len(segment) - len(crossing), np.nan), crossings.fraction[crossing]
        )
        where = iteration, segment, is_ground, np.exp(ln_pga), fixed, crossings.offset_m
        damage = Damage.of(rng, *where, self._loads.pipes, factors)
        return damage, self._at_stations(of_pga, len(factors))

    def _at_stations(self, residual: Residual | None, iterations: int) -> Floats:
        if self._stations is None:
            return np.empty((0, iterations))
        ln_pga, tau, phi = (np.asarray(v, dtype=np.float32)[:, None] for v in self._stations)
        if residual and self._variability:
            # Ignitions were fitted to recorded maps, and go with PGA squared: its mean must stay.
            ln_pga = ln_pga - phi**2 * self._loads.is_recorded + tau * residual.between
            ln_pga += phi * residual.within[self._variability.station_cell]
        return np.broadcast_to(np.exp(ln_pga), (len(ln_pga), iterations))

    def expected(self, rng: np.random.Generator, iterations: int) -> Floats:
        """Repairs in sampled shaking, as (shaking and ground, known and unknown welds, iterations)."""
        repairs = np.zeros((2, 2, iterations))
        _, *rates = self._rates(rng, iterations)
        for of_cause, split, rate in zip(repairs, (self._shaken, self._failing), rates):
            for is_unknown, groups in split.parts.items():
                of_cause[int(is_unknown)] = (groups.totals[: len(rate), None] * rate).sum(axis=0)
        return repairs

    def _rates(
        self, rng: np.random.Generator, iterations: int, motion: Floats | None = None
    ) -> tuple[Residual | None, Floats, Floats]:
        """PGA's residuals, and (groups, iterations) of factors on the totals of each cause."""
        same = np.ones((1, iterations), dtype=np.float32)
        if not self._variability or not self._gain:
            return None, same, same
        steer = None if motion is None or not self.slopes[0] > 0 else (self._direction, motion)
        of_pga, of_pgv = self._variability.sampler.draw(rng, iterations, steer)
        return (
            of_pga,
            self._gain.of(of_pgv),
            self._patches.per_km(of_pga) if self._patches and of_pga else same,
        )

    def _draw_crossings(self, rng: np.random.Generator, iterations: int) -> tuple[Ints, Ints]:
        """The iteration and crossing of each damage."""
        surfaces = rng.random(iterations) < self.surface_probability
        if not self._loads.pipes.breaks_at_crossings:
            return self._crossed.draw(rng, self._crossed.totals[:, None] * surfaces)
        luck = rng.random((iterations, len(self.at_crossings)))
        iteration, crossing = np.nonzero(surfaces[:, None] & (luck < self.at_crossings))
        return iteration, crossing


class _ShakingGain:
    """The rate is a power of PGV, so a residual scales alike all pipe of one cell and one scatter."""

    def __init__(self, loads: Loads, weights: Floats, variability: Variability) -> None:
        power, limit = loads.pipes.model.shaking_power, variability.max_pgv_cms
        pgv = [np.nan_to_num(values, neginf=0) for values in loads.pgv]
        likeness = [np.round(np.hypot(pgv[1], pgv[2]) / SIGMA_STEP)]
        if limit:
            likeness.append(
                np.round(np.maximum(pgv[0], np.log(limit) - FAR_BELOW_LIMIT) / LN_PGV_STEP)
            )
        first, self.group = group_rows(variability.cell, *likeness)
        self._cell, self._sampler = variability.cell[first], variability.sampler
        ln_median, self._tau, self._phi = (
            (power * mean_by(self.group, values, weights, len(first))).astype(np.float32)[:, None]
            for values in pgv
        )
        self._sigma = np.hypot(self._tau, self._phi)
        self._room = np.float32(power * np.log(limit)) - ln_median if limit else None
        gain = np.exp((self._tau**2 + self._phi**2) / 2)
        gain = gain if self._room is None else mean_gain(self._sigma, self._room)
        # Rates fitted to recorded maps already hold the scatter that such maps smooth away.
        self._divisor = gain if loads.is_recorded else np.ones_like(gain)
        self.mean = (gain / self._divisor)[:, 0]

    def direction(self, shares: Floats) -> Floats:
        """From each segment's share of the damage."""
        shares = sum_by(self.group, shares, len(self._cell))
        within = sum_by(self._cell, shares * self._phi[:, 0], self._sampler.cell_count)
        return self._sampler.direction((shares * self._tau[:, 0]).sum(), within)

    def of(self, residual: Residual) -> Floats:
        ln_gain = self._tau * residual.between + self._phi * residual.within[self._cell]
        if self._room is not None:
            ln_gain = truncated(ln_gain, self._sigma, self._room)
        return np.exp(ln_gain) / self._divisor


class _Patches:
    """Segments of one cell on like ground, whose failure is worked out anew for each residual."""

    def __init__(self, loads: Loads, cell: Ints) -> None:
        pipes, own = loads.pipes, loads.failing_segments()
        self._loads, ground = loads, present(pipes.ground)[own]
        pga = [np.nan_to_num(values[own], neginf=-99) for values in loads.pga]
        likeness = [np.nan_to_num(values, nan=-1) for values in vars(ground).values()]
        first, patch = group_rows(cell[own], np.round(pga[0] / PATCH_LN_PGA_STEP), *likeness)
        weights, of_segment = np.zeros(len(cell)), np.zeros(len(cell), dtype=int)
        weights[own], of_segment[own] = pipes.length_km[own] * pipes.ground_factor[own], patch
        self.groups = GroupsByWeld(of_segment, weights, max(len(first), 1), pipes.unknown_welds)
        self._cell, self._ground = cell[own][first], ground[first, None]
        self._pga = [mean_by(patch, values, weights[own], len(first))[:, None] for values in pga]

    def per_km(self, residual: Residual) -> Floats:
        ln_median, tau, phi = self._pga
        pga_g = np.exp(ln_median + tau * residual.between + phi * residual.within[self._cell])
        return self._loads.pipes.model.on_ground_per_km(self._ground, pga_g, self._loads.magnitude)
