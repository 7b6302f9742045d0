"""Sampling earthquakes from sources by their importance for a network.

A stratum is one magnitude of one source, in one ring of distance from the network. Strata are
drawn systematically, so each gets very nearly its share of the sample.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Bools, Floats, Ints, group_rows, sum_by
from ..base.errors import InputError
from ..base.feedback import Progress
from ..shaking.model import Context, Model, WeightedModels
from ..shaking.rupture import BLIND_BELOW_KM, BURIED_BELOW_KM
from .area_sampling import epicenters_km
from .fault_source import FaultSource
from .rupture_sets import RuptureSet
from .sources import Source

RING_EDGES_KM = (5, 10, 20, 40, 80, 160)
NODES_KM = 3 * np.expm1(0.2 * np.arange(32))
PLACES_PER_RING = 8
TYPICAL_DEPTH_KM = 5.0


class Ring(NamedTuple):
    source: int
    points: Ints  # of an area source; a fault is one ring


class Earthquakes(NamedTuple):
    """Some of a sample that share a source, a magnitude, a mechanism and a model."""

    rows: Ints
    source: Source
    ruptures: RuptureSet
    model: Model

    @property
    def can_surface(self) -> Bools:
        """A fault's ruptures take all depths, which the chance of surface rupture allows for."""
        is_shallow = self.ruptures.ztor_km <= BURIED_BELOW_KM
        return (is_shallow | isinstance(self.source, FaultSource)) & (not is_blind(self.source))


def is_blind(source: Source) -> bool:
    is_mapped = isinstance(source, FaultSource) and source.mapped_as_blind
    return bool(is_mapped or source.upper_km > BLIND_BELOW_KM)


@dataclass(frozen=True)
class EventSet:
    sources: Sequence[Source]
    models: WeightedModels
    rings: Sequence[Ring]
    ring: Ints  # this and the rest are per stratum
    magnitude: Floats
    rate: Floats
    effect: Floats  # rough
    chance: Floats  # of being drawn

    @property
    def source(self) -> Ints:
        return np.array([ring.source for ring in self.rings])[self.ring]

    def strata(self, count: int, offset: float) -> Ints:
        """A sample in order, from one uniform number."""
        marks = (np.arange(count) + offset) / count
        return np.minimum(np.searchsorted(np.cumsum(self.chance), marks), len(self.rate) - 1)

    def place(self, strata: Ints, random: np.random.Generator, most: int) -> Iterator[Earthquakes]:
        """Draws each earthquake's model and rupture, and yields at most `most` at a time."""
        model = random.choice(len(self.models.models), len(strata), p=self.models.weights)
        first, kind = group_rows(strata, model)
        for number, row in enumerate(first):
            ring, rows = self.rings[self.ring[strata[row]]], np.flatnonzero(kind == number)
            source, magnitude = self.sources[ring.source], self.magnitude[strata[row]]
            for some in np.array_split(rows, -(-len(rows) // most)):
                for own, ruptures in _ruptures(source, ring.points, magnitude, some, random):
                    yield Earthquakes(own, source, ruptures, self.models.models[model[row]])


def _ruptures(
    source: Source, points: Ints, magnitude: float, rows: Ints, random: np.random.Generator
) -> Iterator[tuple[Ints, RuptureSet]]:
    if isinstance(source, FaultSource):
        along, down = random.random((2, len(rows)))
        yield rows, source.placed(magnitude, np.ones(len(rows)), np.sort(along), down)
        return
    point = points[_choose(random, source.shares[points], len(rows))]
    mechanism = _choose(random, np.array([one.weight for one in source.mechanisms]), len(rows))
    places_km = epicenters_km(source, point, random)
    for number in np.unique(mechanism):
        own = mechanism == number
        rate = np.ones(own.sum())
        yield rows[own], source.placed(magnitude, rate, places_km[own], source.mechanisms[number])


def _choose(random: np.random.Generator, weights: Floats, count: int) -> Ints:
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative, random.random(count) * cumulative[-1])


def event_set(
    sources: Sequence[Source],
    models: WeightedModels,
    sites: tuple[Floats, Floats],
    effect_of: Callable[[Context], Floats],
    vs30_ms: float,
    max_distance_km: float,
    progress: Progress,
) -> EventSet:
    """`sites` are earth-centered positions (m) and their weights; `effect_of` is per unit weight.

    The effect only steers the sample. A poor one costs precision, and never causes a bias.
    """
    xyz_m, weights = sites
    rings: list[Ring] = []
    rows = []
    for number, source in enumerate(sources):
        progress(number / len(sources))
        xy_km, km = source.plane.cartesian_to_km(xyz_m), NODES_KM
        slant_km = np.hypot(km, TYPICAL_DEPTH_KM)
        quakes = (Context(m, 0.0, vs30_ms, km, slant_km, -km, slant_km) for m in source.magnitudes)
        by_node = np.array([effect_of(quake) for quake in quakes])
        for points, share, distances_km in _rings(source, xy_km, max_distance_km):
            node = np.searchsorted(NODES_KM, distances_km, "right") - 1
            at_node = sum_by(node.ravel(), np.tile(weights, len(node)), len(NODES_KM)) / len(node)
            ring = np.full(len(by_node), len(rings))
            rows.append([ring, source.magnitudes, source.rates * share, by_node @ at_node + 1e-12])
            rings.append(Ring(number, points))
    if not rings:
        raise InputError(
            f"No source is within MAX_DISTANCE ({max_distance_km:g} km) of the pipes. Check the "
            "layers' positions and CRS."
        )
    ring, magnitude, rate, effect = np.hstack(rows)
    # The variance is least for the root of a rare effect, and for a large effect itself.
    chance = sum(part / part.sum() for part in (rate * np.sqrt(effect), rate * effect)) / 2
    return EventSet(
        sources=sources,
        models=models,
        rings=rings,
        ring=ring.astype(int),
        magnitude=magnitude,
        rate=rate,
        effect=effect,
        chance=np.asarray(chance),
    )


def _rings(source: Source, xy_km: Floats, max_km: float) -> Iterator[tuple[Ints, float, Floats]]:
    """Those in range: points, share of the rate, and distances as (typical places, sites)."""
    if isinstance(source, FaultSource):
        distance_km = cKDTree(source.outline_km).query(xy_km)[0]
        if distance_km.min() <= max_km + 2:
            yield np.empty(0, dtype=int), 1.0, distance_km[None]
        return
    reach_km = max_km + source.longest_rupture_km
    distance_km = cKDTree(xy_km).query(source.points_km)[0]
    ring = np.searchsorted(RING_EDGES_KM, distance_km)
    for number in np.unique(ring[distance_km <= reach_km]):
        points = np.flatnonzero((ring == number) & (distance_km <= reach_km))
        typical = source.points_km[points[:: -(-len(points) // PLACES_PER_RING)]]
        yield points, source.shares[points].sum(), np.linalg.norm(xy_km - typical[:, None], axis=2)
