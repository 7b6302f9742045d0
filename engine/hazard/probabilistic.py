"""Classical probabilistic hazard: annual rates of exceeding levels of shaking, block by block of sites."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.special import logsumexp, ndtr

from ..base.arrays import Floats, Ints
from ..geo import earth
from ..shaking.model import Context, Model, Motion, WeightedModels
from .rupture_layout import Spacing
from .rupture_sets import RuptureSet
from .sources import Source

SITES_PER_BLOCK = 100
# Close sites need the same ruptures, so more share a block.
DENSE_SITES, DENSE_WITHIN_M = 400, 60_000
PAIRS_AT_ONCE = 100_000
# Where a model takes one distance, it is worked out at these only, and rates are spread to them.
NODE_STEP, NODE_SCALE_KM, NODE_COUNT = 0.02, 5.0, 275
NODES_KM = NODE_SCALE_KM * np.expm1(NODE_STEP * np.arange(NODE_COUNT))


class Truncation(NamedTuple):
    sigmas: float  # 0: the median alone
    both_tails: bool = True

    def beyond(self, epsilon: Floats) -> Floats:
        """The chance that a residual exceeds `epsilon`."""
        if not self.sigmas:
            return (epsilon < 0).astype(float)
        tail = ndtr(-self.sigmas)
        return np.clip((ndtr(-epsilon) - tail) / (1 - tail * (1 + self.both_tails)), 0, 1)

    def moment_beyond(self, epsilon: Floats) -> Floats:
        """That chance times the mean of the residuals that exceed `epsilon`."""
        if not self.sigmas:
            return np.zeros_like(epsilon)
        start = np.clip(epsilon, -self.sigmas if self.both_tails else -np.inf, self.sigmas)
        densities = (np.exp(-(start**2) / 2) - np.exp(-(self.sigmas**2) / 2)) / np.sqrt(2 * np.pi)
        return densities / (1 - ndtr(-self.sigmas) * (1 + self.both_tails))

    def exceedance(self, motion: Motion, levels: Floats) -> Floats:
        """With the levels as a new last axis."""
        return self.beyond((np.log(levels) - motion.ln_median[..., None]) / motion.sigma[..., None])


class Sites(NamedTuple):
    lonlat: Floats
    vs30_ms: Floats


def blocks(lonlat: Floats) -> list[Ints]:
    """Compact groups of the sites that have a position."""
    xyz = earth.cartesian_m(lonlat)
    pending, done = [np.flatnonzero(np.isfinite(lonlat[:, 0]))], []
    while pending:
        sites = pending.pop()
        span_m = np.ptp(xyz[sites], axis=0) if len(sites) else np.zeros(3)
        if len(sites) <= (DENSE_SITES if span_m.max() < DENSE_WITHIN_M else SITES_PER_BLOCK):
            done.append(sites)
        else:
            widest = span_m.argmax()
            pending += np.array_split(sites[np.argsort(xyz[sites, widest], kind="stable")], 2)
    return done


@dataclass(frozen=True)
class Hazard:
    sources: Sequence[Source]
    models: WeightedModels
    levels: dict[str, Floats]  # by intensity measure; all of one length
    truncation: Truncation
    max_distance_km: float
    spacing: Spacing
    by_source: bool = False

    @property
    def source_names(self) -> list[str]:
        return list(dict.fromkeys(source.name for source in self.sources))

    def near(
        self, sites: Sites, distances: Collection[str]
    ) -> Iterator[tuple[Source, RuptureSet, Floats]]:
        """The ruptures in range, each with the sites on its source's plane."""
        xyz_m = earth.cartesian_m(sites.lonlat)
        spacing = self.spacing._replace(from_above=set(distances) == {"rjb_km"})
        for source in self.sources:
            xy_km = source.plane.cartesian_to_km(xyz_m)
            for ruptures in source.rupture_sets(cKDTree(xy_km), spacing, self.max_distance_km):
                yield source, ruptures, xy_km

    def rates(self, sites: Sites) -> Floats:
        """(sources, models, sites, measures, levels). Unless `by_source`, all sources are one."""
        row_of = {name: row * self.by_source for row, name in enumerate(self.source_names)}
        levels = np.array(list(self.levels.values()))
        rates = np.zeros(
            (max(row_of.values()) + 1, len(self.models.models), len(sites.vs30_ms), *levels.shape)
        )
        for source, ruptures, xy_km in self.near(sites, self.models.distances):
            count = len(xy_km) if ruptures.rate.ndim > 1 else max(PAIRS_AT_ONCE // len(ruptures), 1)
            for part in (slice(start, start + count) for start in range(0, len(xy_km), count)):
                soils, soil = np.unique(sites.vs30_ms[part], return_inverse=True)
                vs30_ms = soils if len(soils) == 1 else soils[soil]
                context = ruptures.context(xy_km[part], vs30_ms, self.models.distances)
                for total, model in zip(rates[row_of[source.name]], self.models.models):
                    rate = self.rate_in_range(model, ruptures, context)
                    is_smooth = self.truncation.sigmas > 0.5
                    at_nodes = is_smooth and len(model.distances) == 1 and len(ruptures) > 1
                    summed = self._by_distance if at_nodes else self._by_rupture
                    total[part] += summed(model, rate, context)
        return rates

    def rate_in_range(self, model: Model, ruptures: RuptureSet, context: Context) -> Floats:
        """Broadcasts to (ruptures, sites)."""
        rate = ruptures.rate.reshape(len(ruptures), -1)
        in_range = getattr(context, model.distances[0]) <= self.max_distance_km
        return rate if in_range.all() else rate * in_range

    def _by_rupture(self, model: Model, rate: Floats, context: Context) -> Floats:
        found = []
        for imt, levels in self.levels.items():
            motion = model.motion(imt, context)
            count = min(1 + motion.ln_median.size * len(levels) // PAIRS_AT_ONCE, len(levels))
            parts = np.array_split(levels, count)
            sums = [_summed(rate, self.truncation.exceedance(motion, part)) for part in parts]
            found.append(np.hstack(sums))
        return np.stack(found, axis=1)

    def _by_distance(self, model: Model, rate: Floats, context: Context) -> Floats:
        used, at_node = _spread_to_nodes(getattr(context, model.distances[0]), rate)
        soils, soil = np.unique(context.vs30_ms, return_inverse=True)
        source, found = (float(context.magnitude), float(context.rake_deg)), []
        for imt, levels in self.levels.items():
            if len(soils) == 1:
                table = _table(model, imt, *source, soils[0], tuple(levels), self.truncation)
                chances = table[used, None]
            else:
                motion = _at_nodes(model, imt, *source, soils, NODES_KM[used, None])
                chances = self.truncation.exceedance(motion, levels)[:, soil]
            found.append(_summed(at_node, chances))
        return np.stack(found, axis=1)


def _summed(rate: Floats, chances: Floats) -> Floats:
    """(sites, levels) from (items, sites) and (items, sites, levels), either of which may lack sites."""
    if chances.shape[1] == 1:
        return np.einsum("is,il->sl", rate.astype(float, copy=False), chances[:, 0])
    return np.einsum("is,isl->sl", np.broadcast_to(rate, chances.shape[:2]), chances)


def _spread_to_nodes(distance_km: Floats, rate: Floats) -> tuple[slice, Floats]:
    """Shares each rate between the two nodes around its distance: the nodes used, and (nodes, sites)."""
    place = np.minimum(np.log(1 + distance_km / NODE_SCALE_KM) / NODE_STEP, NODE_COUNT - 1.001)
    used = slice(int(place.min()), int(place.max()) + 2)
    place -= used.start
    node = place.astype(np.intp)
    place -= node
    count, (ruptures, sites) = used.stop - used.start, distance_km.shape
    if sites == 1:
        shares, rows = np.hstack([1 - place, place]).ravel(), np.hstack([node, node + 1]).ravel()
        spread = sparse.csc_matrix((shares, rows, 2 * np.arange(ruptures + 1)), (count, ruptures))
        return used, spread @ rate
    cell = (node * sites + np.arange(sites)).ravel()
    at_node, moved = (
        np.bincount(cell, part.ravel(), count * sites).reshape(count, sites)
        for part in (np.broadcast_to(rate, place.shape), rate * place)
    )
    at_node -= moved
    at_node[1:] += moved[:-1]
    return used, at_node


def _at_nodes(
    model: Model, imt: str, magnitude: float, rake_deg: float, vs30_ms: Floats, nodes_km: Floats
) -> Motion:
    distance = {model.distances[0]: nodes_km + 0 * vs30_ms}
    return model.motion(imt, Context(magnitude, rake_deg, vs30_ms, **distance))


@lru_cache(maxsize=1000)
def _table(
    model: Model,
    imt: str,
    magnitude: float,
    rake_deg: float,
    vs30_ms: Floats,
    levels: tuple[float, ...],
    truncation: Truncation,
) -> Floats:
    motion = _at_nodes(model, imt, magnitude, rake_deg, vs30_ms, NODES_KM)
    return truncation.exceedance(motion, np.array(levels))


def probability(rate: Floats, years: float) -> Floats:
    return -np.expm1(-rate * years)


def mean_rate(by_model: Floats, weights: Sequence[float], years: float) -> Floats:
    """The rate of the weighted mean of the models' probabilities in `years`. Models come first."""
    shares = np.reshape(weights, (-1, *[1] * (by_model.ndim - 1)))
    mean = (shares * probability(by_model, years)).sum(axis=0)
    near_certain = -logsumexp(-by_model * years, axis=0, b=shares)
    return np.where(mean < 0.5, -np.log1p(-np.minimum(mean, 0.5)), near_certain) / years
