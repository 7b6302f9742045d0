"""Damage from a batch of different earthquakes, each with its own correlated shaking."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Ints, group_rows, mean_by
from ..geo import earth
from ..geo.segments import SEGMENT_M, Segments
from ..ground.offset import surface_rupture_probability
from ..hazard.event_set import Earthquakes
from ..shaking import residuals
from ..shaking.measures import PGA, PGV
from ..shaking.residuals import Residual
from .failures import Damage, GroupsByWeld, poisson_events
from .loads import Vulnerability
from .sampled_crossings import SampledCrossings
from .site_blocks import SiteBlocks, SiteView
from .uncertainty import SharedDraws

LN_VS30_STEP = 0.02
TYPICAL_TAU = 0.35
PAIRS_AT_ONCE = 1_000_000


class RegionalDamage:
    """Shaking is worked out per site: the segments of one residual cell that lie on like ground.

    Stations are further sites, without pipe, whose shaking is reported.
    """

    def __init__(
        self,
        *,
        segments: Segments,
        pipes: Vulnerability,
        vs30_ms: Floats,
        stations: tuple[Floats, Floats],
        max_distance_km: float,
        vs30_clustered: bool | None,
        max_pgv_cms: float | None = None,
        is_uncertain: bool = False,
    ) -> None:
        """`stations` are positions and Vs30. With `vs30_clustered` None the shaking is the median."""
        self._segments, self._pipes, self._max_km = segments, pipes, max_distance_km
        self._max_pgv_cms, self._is_uncertain = max_pgv_cms, is_uncertain
        lonlat = np.vstack([segments.middle, stations[0]])
        cell, centers_km = residuals.cells(lonlat)
        self._sampler = (
            None
            if vs30_clustered is None
            else residuals.ResidualSampler(centers_km, vs30_clustered)
        )
        ground = (
            [np.nan_to_num(v, nan=-1) for v in vars(pipes.ground).values()] if pipes.ground else []
        )
        soil = np.round(np.log(vs30_ms) / LN_VS30_STEP)
        first, self.site = group_rows(cell[: len(segments)], soil, *ground)
        self._cell = np.append(cell[first], cell[len(segments) :])
        self._stations = np.arange(len(first), len(self._cell))

        xyz_m = earth.cartesian_m(segments.middle)
        *center_m, own_vs30_ms = (
            mean_by(self.site, values, pipes.length_km, len(first))
            for values in (*xyz_m.T, vs30_ms)
        )
        self.xyz_m = np.vstack([np.column_stack(center_m), earth.cartesian_m(stations[0])])
        self._vs30_ms = np.append(own_vs30_ms, stations[1]).astype(np.float32)
        self._blocks = SiteBlocks(self.xyz_m)
        radius_m = np.linalg.norm(xyz_m - self.xyz_m[self.site], axis=1).max() + SEGMENT_M
        self._crossings = SampledCrossings(
            segments, pipes.ground_factor, self.site, len(self._cell), radius_m / 1000
        )

        self._shaken = GroupsByWeld(
            self.site, pipes.length_km * pipes.shaking_factor, len(self._cell), pipes.unknown_welds
        )
        can_fail = pipes.ground.can_fail if pipes.ground else 0
        self._failing = GroupsByWeld(
            self.site,
            pipes.length_km * pipes.ground_factor * can_fail,
            len(self._cell),
            pipes.unknown_welds,
        )
        self._ground = pipes.ground and pipes.ground[first]

    @property
    def reference_km(self) -> Floats:
        """Per site, the length of the reference material that shaking damages as much."""
        return self._shaken.totals

    @property
    def slopes(self) -> Floats:
        """As `SharedDraws` takes them; rough."""
        motion = self._pipes.model.shaking_power * TYPICAL_TAU * bool(self._sampler)
        shares = (0.5, 0.5) if self._ground else (1, 0)
        return np.array([motion, *np.multiply(shares, self._is_uncertain)])

    @property
    def station_count(self) -> int:
        return len(self._stations)

    @property
    def values_per_earthquake(self) -> int:
        return int(self._cell.max()) + 1

    @property
    def earthquakes_at_once(self) -> int:
        return max(PAIRS_AT_ONCE // len(self._cell), 1)

    def draw(
        self,
        batches: Iterator[Earthquakes],
        severity: Floats,
        weld_marks: Floats,
        rng: np.random.Generator,
    ) -> tuple[Damage, Floats]:
        """Also the stations' shaking, as (PGA and PGV, earthquakes, stations)."""
        count, marks = len(severity), weld_marks if self._is_uncertain else None
        factors = SharedDraws.at(rng, severity, marks, self.slopes)
        drawn = (
            dict(zip((PGA, PGV), self._sampler.mirrored(rng, factors.motion)))
            if self._sampler
            else {}
        )
        at_stations, parts, source = np.zeros((2, count, len(self._stations))), [], None
        for batch in batches:
            if batch.source is not source:
                source, view = batch.source, self._blocks.on(batch.source.plane)
            field = _Field(
                batch, view, self._vs30_ms, self._cell, drawn, self._max_km, self._max_pgv_cms
            )
            parts.append(self._damage(field, factors[batch.rows], rng))
            if len(self._stations):
                at_stations[:, batch.rows] = [field.at(imt, self._stations) for imt in (PGA, PGV)]
        quake, segment, is_ground, pga_g, fraction, offset_m = map(np.concatenate, zip(*parts))
        where = quake, segment, is_ground, pga_g, fraction, offset_m
        return Damage.of(rng, *where, self._pipes, factors), at_stations

    def _damage(
        self, field: _Field, factors: SharedDraws, rng: np.random.Generator
    ) -> tuple[Floats, ...]:
        """Each damage's earthquake, segment, cause and PGA, and at a fault its place and offset."""
        model, found = self._pipes.model, []
        near, some, stands_for = field.view.in_range(field.batch.ruptures, self._max_km, rng)

        def scatter(split: GroupsByWeld, sites: Ints, per_km: Floats, of_cause: Floats) -> None:
            for groups, factor in split.scaled(of_cause, factors.weld):
                expected = per_km * groups.totals[sites].astype(np.float32) * factor[:, None]
                quake, site = poisson_events(rng, expected)
                no_fault = np.full(len(quake), np.nan)
                found.append((quake, groups.place(rng, sites[site]), no_fault, no_fault))

        per_km = model.shaking_per_km(field.at(PGV, some)) * stands_for
        scatter(self._shaken, some, per_km, factors.shaking)
        shaken_count = sum(len(part[0]) for part in found)
        if self._ground and len(weak := near[self._failing.totals[near] > 0]):
            pga_g, magnitude = np.maximum(field.at(PGA, weak), 1e-6), field.batch.ruptures.magnitude
            per_km = model.on_ground_per_km(self._ground[weak], pga_g, magnitude)
            scatter(self._failing, weak, per_km, factors.ground)
        if self._pipes.has_offset:
            found += self._offsets(field, near, rng)
        quake, segment, fraction, offset_m = map(np.concatenate, zip(*found))
        sites, which = np.unique(self.site[segment], return_inverse=True)
        pga_g = field.at(PGA, sites)[quake, which] if len(sites) else np.empty(0)
        is_ground = np.arange(len(quake)) >= shaken_count
        return field.batch.rows[quake], segment, is_ground, pga_g, fraction, offset_m

    def _offsets(
        self, field: _Field, near: Ints, rng: np.random.Generator
    ) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
        ruptures = field.batch.ruptures
        surfaces = rng.random(len(ruptures)) < surface_rupture_probability(ruptures.magnitude)
        quakes = np.flatnonzero(surfaces & field.batch.can_surface)
        for quake, crossed in self._crossings.of(field.batch, quakes, near, field.view.xy_km):
            expected = self._pipes.crossing_repairs(crossed)
            if self._pipes.breaks_at_crossings:
                hit = np.flatnonzero(rng.random(len(expected)) < expected)
            else:
                _, hit = poisson_events(rng, expected[None])
            offset_m = np.full(len(hit), crossed.offset_m)
            yield np.full(len(hit), quake), crossed.segment[hit], crossed.fraction[hit], offset_m


class _Field:
    """The sampled shaking of one batch of earthquakes."""

    def __init__(
        self,
        batch: Earthquakes,
        view: SiteView,
        vs30_ms: Floats,
        cell: Ints,
        drawn: dict[str, Residual],
        max_km: float,
        max_pgv_cms: float | None,
    ) -> None:
        self.batch, self.view, self._max_pgv_cms = batch, view, max_pgv_cms
        self._vs30_ms, self._cell, self._drawn, self._max_km = vs30_ms, cell, drawn, max_km

    def at(self, imt: str, sites: Ints) -> Floats:
        """(earthquakes, sites); zero beyond the greatest distance."""
        rows, _, ruptures, model = self.batch
        context = ruptures.context(
            self.view.xy_km.take(sites, 0), self._vs30_ms[sites], model.distances
        )
        ln_value, tau, phi = model.motion(imt, context)
        if self._drawn:
            between, within = self._drawn[imt]
            median = ln_value
            ln_value = (
                median + tau * between[rows, None] + phi * within[rows[:, None], self._cell[sites]]
            )
            if imt == PGV and self._max_pgv_cms:
                room = np.float32(np.log(self._max_pgv_cms)) - median
                ln_value = median + residuals.truncated(ln_value - median, np.hypot(tau, phi), room)
        return np.exp(ln_value, dtype=np.float32) * (
            getattr(context, model.distances[0]) <= self._max_km
        )
