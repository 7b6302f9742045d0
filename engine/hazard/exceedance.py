"""The annual rates at which one source's earthquakes exceed levels of shaking at some sites."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.special import ndtr

from ..base.arrays import Floats, Ints
from ..shaking.model import Context, Model, Motion
from .rupture_layout import Spacing
from .rupture_sets import Counts, RuptureSet
from .sources import Source, SourceGroup

PAIRS_AT_ONCE = 100_000
# Where a model takes one distance, it is worked out at these only, and rates are spread to them.
NODE_STEP, NODE_SCALE_KM, NODE_COUNT = 0.02, 5.0, 275
NODES_KM = NODE_SCALE_KM * np.expm1(NODE_STEP * np.arange(NODE_COUNT))
# A model that reads a depth is worked out at these steps of it, where ruptures have many depths.
DEPTH_STEP, DEPTH_SCALE_KM = 0.04, 30.0
RUPTURES_PER_DEPTH = 30  # with fewer, working out each is faster
Depths = tuple[tuple[str, float], ...]  # fields of a Context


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


@dataclass(frozen=True)
class Exceedance:
    levels: dict[str, Floats]  # by intensity measure; all of one length
    truncation: Truncation
    max_distance_km: float
    spacing: Spacing

    def near(
        self, source: Source, xyz_m: Floats, distances: Collection[str]
    ) -> Iterator[tuple[RuptureSet, Floats]]:
        """Its ruptures in range of these earth-centered sites, each with the sites on its plane."""
        spacing = self.spacing._replace(from_above=set(distances) == {"rjb_km"})
        xy_km = source.plane.cartesian_to_km(xyz_m)
        for ruptures in source.rupture_sets(cKDTree(xy_km), spacing, self.max_distance_km):
            yield ruptures, xy_km

    def of_source(
        self, source: Source, models: Sequence[Model], xyz_m: Floats, vs30_ms: Floats
    ) -> Floats:
        """(models, sites, measures, levels). Those of independent sources add up.

        A source that is no Poisson process gets the rate that gives its probability in its years.
        """
        if isinstance(source, SourceGroup):
            own = (self.of_source(member, models, xyz_m, vs30_ms) for member in source.members)
            return source.combined(own)
        distances, counts = {name for model in models for name in model.distances}, None
        rates = np.zeros((len(models), len(vs30_ms), *np.shape(list(self.levels.values()))))
        # On one soil, sets that share their places are added up before they are spread to the sites.
        at_places: dict[int, tuple[Floats, Floats]] = {}
        is_one_soil = len(np.unique(vs30_ms)) == 1
        for ruptures, xy_km in self.near(source, xyz_m, distances):
            if (shares := ruptures.shares) is not None and is_one_soil:
                context = ruptures.context(xy_km, vs30_ms[:1], distances)
                each = np.array([self._of_each(model, ruptures, context) for model in models])
                at_places[id(shares)] = shares, each + at_places.get(id(shares), (None, 0))[1]
                continue
            count = len(xy_km) if ruptures.takes_all_sites else PAIRS_AT_ONCE // len(ruptures) or 1
            counts = ruptures.counts
            for part in (slice(start, start + count) for start in range(0, len(xy_km), count)):
                soils, soil = np.unique(vs30_ms[part], return_inverse=True)
                context = ruptures.context(
                    xy_km[part], soils if len(soils) == 1 else soils[soil], distances
                )
                for total, model in zip(rates, models):
                    rate = self.rate_in_range(model, ruptures, context)
                    total[part] += self._of_set(model, rate, context, counts)
        for shares, each in at_places.values():
            for total, found in zip(rates, each):
                total += _summed(shares, found.reshape(len(shares), 1, -1)).reshape(total.shape)
        return counts.rates(rates) if counts else rates

    def _of_each(self, model: Model, ruptures: RuptureSet, context: Context) -> Floats:
        """(ruptures, measures, levels), at the one site of the context."""
        distance_km, found = getattr(context, model.distances[0])[:, 0], []
        rate = ruptures.rate * (distance_km <= self.max_distance_km)
        for imt, levels in self.levels.items():
            if self._is_smooth and len(model.distances) == 1 and not model.depths:
                source = float(context.magnitude), float(context.rake_deg), (), context.vs30_ms[0]
                table = _table(model, imt, *source, tuple(levels), self.truncation)
                node, share = _between_nodes(distance_km)
                chances = table[node] + share[:, None] * np.diff(table, axis=0)[node]
            else:
                chances = self.truncation.exceedance(model.motion(imt, context), levels)[:, 0]
            found.append(rate[:, None] * chances)
        return np.stack(found, axis=1)

    @property
    def _is_smooth(self) -> bool:
        return self.truncation.sigmas > 0.5

    def _of_set(
        self, model: Model, rate: Floats, context: Context, counts: Counts | None
    ) -> Floats:
        """(sites, measures, levels), in the fastest way that fits."""
        if counts or not self._is_smooth or len(model.distances) > 1 or len(rate) == 1:
            return self._by_rupture(model, rate, context, counts)
        distance_km = getattr(context, model.distances[0])
        if not model.depths:
            return self._by_distance(model, rate, distance_km, context, ())
        layers = _by_depth(model, context)
        if not layers or (len(layers) > 1 and len(rate) < RUPTURES_PER_DEPTH * len(layers)):
            return self._by_rupture(model, rate, context, None)
        found = [
            self._by_distance(model, rate[own] * shares, distance_km[own], context, depths)
            for depths, own, shares in layers
        ]
        return np.sum(found, axis=0)

    def rate_in_range(self, model: Model, ruptures: RuptureSet, context: Context) -> Floats:
        """Broadcasts to (ruptures, sites)."""
        rate = ruptures.rate[:, None] * (1 if ruptures.shares is None else ruptures.shares)
        in_range = getattr(context, model.distances[0]) <= self.max_distance_km
        return rate if in_range.all() else rate * in_range

    def _by_rupture(
        self, model: Model, rate: Floats, context: Context, counts: Counts | None
    ) -> Floats:
        def summed(chances: Floats) -> Floats:
            return (
                counts.summed(chances * (rate > 0)[..., None]) if counts else _summed(rate, chances)
            )

        found = []
        for imt, levels in self.levels.items():
            motion = model.motion(imt, context)
            count = min(1 + motion.ln_median.size * len(levels) // PAIRS_AT_ONCE, len(levels))
            parts = np.array_split(levels, count)
            sums = [summed(self.truncation.exceedance(motion, part)) for part in parts]
            found.append(np.hstack(sums))
        return np.stack(found, axis=1)

    def _by_distance(
        self, model: Model, rate: Floats, distance_km: Floats, context: Context, depths: Depths
    ) -> Floats:
        used, at_node = _spread_to_nodes(distance_km, rate)
        soils, soil = np.unique(context.vs30_ms, return_inverse=True)
        source, found = (float(context.magnitude), float(context.rake_deg), depths), []
        for imt, levels in self.levels.items():
            if len(soils) == 1:
                table = _table(model, imt, *source, soils[0], tuple(levels), self.truncation)
                chances = table[used, None]
            else:
                motion = _at_nodes(model, imt, *source, soils, NODES_KM[used, None])
                chances = self.truncation.exceedance(motion, levels)[:, soil]
            found.append(_summed(at_node, chances))
        return np.stack(found, axis=1)


def _by_depth(model: Model, context: Context) -> list[tuple[Depths, Ints | slice, Floats]]:
    """Depths to work the model out at, each with its ruptures and their shares. Empty if none serve."""
    depths = {name: getattr(context, name)[:, 0] for name in model.depths}
    if all(np.ptp(values) < 1e-6 for values in depths.values()):
        alike = tuple((name, round(float(values[0]), 6)) for name, values in depths.items())
        return [(alike, slice(None), np.ones(1))]
    (name, depth_km), *others = depths.items()
    if others or depth_km.min() < 0:
        return []
    place, layers = np.log1p(depth_km / DEPTH_SCALE_KM) / DEPTH_STEP, []
    for node in range(int(place.min()), int(place.max()) + 2):
        if len(own := np.flatnonzero(np.abs(place - node) < 1)):
            node_km = float(DEPTH_SCALE_KM * np.expm1(DEPTH_STEP * node))
            layers.append((((name, node_km),), own, 1 - np.abs(place[own, None] - node)))
    return list(layers)


def _summed(rate: Floats, chances: Floats) -> Floats:
    """(sites, levels) from (items, sites) and (items, sites, levels), either of which may lack sites."""
    if chances.shape[1] == 1:
        # Sums along rows are the fastest without BLAS, whose rounding varies with its threads.
        by_site, by_level = (np.ascontiguousarray(own.T, float) for own in (rate, chances[:, 0]))
        return np.einsum("si,li->sl", by_site, by_level)
    return np.einsum("is,isl->sl", np.broadcast_to(rate, chances.shape[:2]), chances)


def _between_nodes(distance_km: Floats) -> tuple[Ints, Floats]:
    """The node before each distance, and the share of the way to the next."""
    place = np.minimum(np.log(1 + distance_km / NODE_SCALE_KM) / NODE_STEP, NODE_COUNT - 1.001)
    node = np.floor(place)
    return node.astype(np.intp), place - node


def _spread_to_nodes(distance_km: Floats, rate: Floats) -> tuple[slice, Floats]:
    """Shares each rate between the two nodes around its distance: the nodes used, and (nodes, sites)."""
    node, place = _between_nodes(distance_km)
    used = slice(int(node.min()), int(node.max()) + 2)
    node -= used.start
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
    model: Model,
    imt: str,
    magnitude: float,
    rake_deg: float,
    depths: Depths,
    vs30_ms: Floats,
    nodes_km: Floats,
) -> Motion:
    distance = {model.distances[0]: nodes_km + 0 * vs30_ms}
    return model.motion(imt, Context(magnitude, rake_deg, vs30_ms, **distance, **dict(depths)))


@lru_cache(maxsize=1000)
def _table(
    model: Model,
    imt: str,
    magnitude: float,
    rake_deg: float,
    depths: Depths,
    vs30_ms: Floats,
    levels: tuple[float, ...],
    truncation: Truncation,
) -> Floats:
    motion = _at_nodes(model, imt, magnitude, rake_deg, depths, vs30_ms, NODES_KM)
    return truncation.exceedance(motion, np.array(levels))
