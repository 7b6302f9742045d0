"""Damage from a batch of different earthquakes, each with its own correlated shaking."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Ints, group_rows, mean_by, ranges
from ..geo import earth
from ..geo.segments import SEGMENT_M, Segments
from ..ground.offset import Crossings, surface_rupture_probability, trace_crossings
from ..hazard.event_set import Earthquakes
from ..shaking import residuals
from ..shaking.measures import PGA, PGV
from ..shaking.residuals import Residual
from ..shaking.rupture import Rupture, squared_to_segment
from .damage_process import Damage, GroupsByWeld, poisson_events
from .loads import Vulnerability
from .uncertainty import RateFactors

LN_VS30_STEP = 0.02
PAIRS_AT_ONCE = 200_000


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
        self._radius_km = (
            np.linalg.norm(xyz_m - self.xyz_m[self.site], axis=1).max() + SEGMENT_M
        ) / 1000
        self._by_site = np.argsort(self.site, kind="stable")
        self._site_starts = np.searchsorted(
            self.site[self._by_site], np.arange(len(self._cell) + 1)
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
    def station_count(self) -> int:
        return len(self._stations)

    @property
    def values_per_earthquake(self) -> int:
        return int(self._cell.max()) + 1

    @property
    def earthquakes_at_once(self) -> int:
        return max(PAIRS_AT_ONCE // len(self._cell), 1)

    def draw(
        self, batches: Iterator[Earthquakes], count: int, rng: np.random.Generator
    ) -> tuple[Damage, Floats]:
        """Also the stations' shaking, as (PGA and PGV, earthquakes, stations)."""
        drawn = dict(zip((PGA, PGV), self._sampler.draw(rng, count))) if self._sampler else {}
        drawn = {
            imt: Residual(r.between, np.ascontiguousarray(r.within.T)) for imt, r in drawn.items()
        }
        factors = (
            RateFactors.draw(rng, count, is_whole_run=False)
            if self._is_uncertain
            else RateFactors.certain(count)
        )
        at_stations, parts, source = np.zeros((2, count, len(self._stations))), [], None
        for batch in batches:
            if batch.source is not source:
                source, xy_km = batch.source, batch.source.plane.cartesian_to_km(self.xyz_m)
            field = _Field(
                batch, xy_km, self._vs30_ms, self._cell, drawn, self._max_km, self._max_pgv_cms
            )
            parts.append(self._damage(field, factors[batch.rows], rng))
            if len(self._stations):
                at_stations[:, batch.rows] = [field.at(imt, self._stations) for imt in (PGA, PGV)]
        quake, segment, is_ground, pga_g, fraction, offset_m = map(np.concatenate, zip(*parts))
        where = quake, segment, is_ground, pga_g, fraction, offset_m
        return Damage.of(rng, *where, self._pipes, factors), at_stations

    def _damage(
        self, field: _Field, factors: RateFactors, rng: np.random.Generator
    ) -> tuple[Floats, ...]:
        """Each damage's earthquake, segment, cause and PGA, and at a fault its place and offset."""
        model, near, found = self._pipes.model, field.sites_in_range(), []

        def scatter(split: GroupsByWeld, sites: Ints, per_km: Floats, of_cause: Floats) -> None:
            for groups, factor in split.scaled(of_cause, factors.weld):
                expected = per_km * groups.totals[sites].astype(np.float32) * factor[:, None]
                quake, site = poisson_events(rng, expected)
                no_fault = np.full(len(quake), np.nan)
                found.append((quake, groups.place(rng, sites[site]), no_fault, no_fault))

        scatter(self._shaken, near, model.shaking_per_km(field.at(PGV, near)), factors.shaking)
        shaken_count = sum(len(part[0]) for part in found)
        weak = near[self._failing.totals[near] > 0]
        if self._ground and len(weak):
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
        ruptures, plane = field.batch.ruptures, field.batch.source.plane
        surfaces = rng.random(len(ruptures)) < surface_rupture_probability(ruptures.magnitude)
        xy_km, last_km, crossed = field.xy_km[near], np.empty(0), None
        for quake in np.flatnonzero(surfaces & field.batch.can_surface):
            rupture = Rupture(
                ruptures.magnitude, ruptures.rake_deg, plane, 0, ruptures.panels_km(quake)
            )
            # Ruptures that fill their fault's length all have one trace.
            traces_km = np.round(rupture.surface_traces_km(), 9)
            if not np.array_equal(traces_km, last_km):
                last_km, crossed = traces_km, self._crossings(rupture, traces_km, near, xy_km)
            if crossed:
                expected = self._pipes.crossing_repairs(crossed)
                if self._pipes.breaks_at_crossings:
                    hit = np.flatnonzero(rng.random(len(expected)) < expected)
                else:
                    _, hit = poisson_events(rng, expected[None])
                offset_m = np.full(len(hit), crossed.offset_m)
                yield (
                    np.full(len(hit), quake),
                    crossed.segment[hit],
                    crossed.fraction[hit],
                    offset_m,
                )

    def _crossings(
        self, rupture: Rupture, traces_km: Floats, sites: Ints, xy_km: Floats
    ) -> Crossings | None:
        """None if the trace passes near none of the sites."""
        is_close = np.zeros(len(sites), dtype=bool)
        for start, end in traces_km:
            is_close |= (
                squared_to_segment(xy_km[:, 0], xy_km[:, 1], start, end) < self._radius_km**2
            )
        if not is_close.any():
            return None
        _, at = ranges(self._site_starts[sites[is_close]], self._site_starts[sites[is_close] + 1])
        weakness = self._pipes.ground_factor
        return trace_crossings(rupture, traces_km, self._segments, self._by_site[at], weakness)


class _Field:
    """The sampled shaking of one batch of earthquakes."""

    def __init__(
        self,
        batch: Earthquakes,
        xy_km: Floats,
        vs30_ms: Floats,
        cell: Ints,
        drawn: dict[str, Residual],
        max_km: float,
        max_pgv_cms: float | None,
    ) -> None:
        self.batch, self.xy_km, self._max_pgv_cms = batch, xy_km, max_pgv_cms
        self._vs30_ms, self._cell, self._drawn, self._max_km = vs30_ms, cell, drawn, max_km

    def sites_in_range(self) -> Ints:
        """With a margin."""
        ruptures = self.batch.ruptures
        middles_km = ruptures.hypocenter_km[:, :2]
        center_km = middles_km.mean(axis=0)
        reach_km = self._max_km + ruptures.reach_km + np.hypot(*(middles_km - center_km).T).max()
        x, y = (self.xy_km - center_km).T
        return np.flatnonzero(x * x + y * y <= reach_km**2)

    def at(self, imt: str, sites: Ints) -> Floats:
        """(earthquakes, sites); zero beyond the greatest distance."""
        rows, _, ruptures, model = self.batch
        context = ruptures.context(self.xy_km[sites], self._vs30_ms[sites], model.distances)
        ln_value, tau, phi = model.motion(imt, context)
        if self._drawn:
            between, within = self._drawn[imt]
            median = ln_value
            ln_value = (
                median + tau * between[rows, None] + phi * within[rows].take(self._cell[sites], 1)
            )
            if imt == PGV and self._max_pgv_cms:
                room = np.float32(np.log(self._max_pgv_cms)) - median
                ln_value = median + residuals.truncated(ln_value - median, np.hypot(tau, phi), room)
        return np.exp(ln_value, dtype=np.float32) * (
            getattr(context, model.distances[0]) <= self._max_km
        )
