"""Sampling earthquakes from sources by their importance for a network.

A stratum is one magnitude of one source, in one ring of distance from the network. Strata are
drawn systematically, so each gets very nearly its share of the sample.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Bools, Floats, Ints, group_rows, sum_by
from ..base.errors import InputError
from ..base.feedback import Progress
from ..shaking.model import Context, Model, WeightedModels
from ..shaking.regions import ACTIVE
from ..shaking.rupture import BLIND_BELOW_KM, BURIED_BELOW_KM
from .fault_source import FaultSource
from .listed_source import ListedSource
from .mesh_source import MeshSource
from .rupture_sets import RuptureSet
from .source_sampling import drawn, rings_of, seen_from
from .sources import Single, Source, singles

NODES_KM = 3 * np.expm1(0.2 * np.arange(32))
TYPICAL_DEPTH_KM = 5.0


class Ring(NamedTuple):
    source: int
    members: Ints  # what its source draws from


class Earthquakes(NamedTuple):
    """Some of a sample that share a source, a magnitude, a mechanism and a model."""

    rows: Ints
    source: Single
    ruptures: RuptureSet
    model: Model

    @property
    def can_surface(self) -> Bools:
        """A fault's ruptures take all depths, which the chance of surface rupture allows for."""
        if isinstance(self.source, ListedSource):  # its ruptures are as large as their faults
            panels = map(self.ruptures.panels_km, range(len(self.ruptures)))
            return np.array([own[..., 2].min() <= BLIND_BELOW_KM for own in panels])
        is_shallow = self.ruptures.ztor_km <= BURIED_BELOW_KM
        if isinstance(self.source, MeshSource):  # a deep rupture's top edge tells no trace
            return is_shallow & (not is_blind(self.source))
        return (is_shallow | isinstance(self.source, FaultSource)) & (not is_blind(self.source))


def is_blind(source: Source) -> bool:
    is_mapped = isinstance(source, FaultSource) and source.mapped_as_blind
    return bool(is_mapped or source.upper_km > BLIND_BELOW_KM)


@dataclass(frozen=True)
class EventSet:
    sources: Sequence[Single]
    models: Sequence[WeightedModels]  # of each source
    rings: Sequence[Ring]
    ring: Ints  # this and the rest are per stratum
    magnitude: Floats
    rate: Floats
    effect: Floats  # rough
    chance: Floats  # of being drawn

    @cached_property
    def source(self) -> Ints:
        return np.array([ring.source for ring in self.rings])[self.ring]

    def strata(self, count: int, offset: float) -> Ints:
        """A sample in order, from one uniform number."""
        marks = (np.arange(count) + offset) / count
        return np.minimum(np.searchsorted(np.cumsum(self.chance), marks), len(self.rate) - 1)

    def place(self, strata: Ints, rng: np.random.Generator, most: int) -> Iterator[Earthquakes]:
        """Draws each earthquake's model and rupture, and yields at most `most` at a time."""
        model, of_source = np.zeros(len(strata), dtype=int), self.source[strata]
        marks = rng.random(len(strata))
        for number in np.unique(of_source):
            ends, own = np.cumsum(self.models[number].weights), of_source == number
            model[own] = np.searchsorted(ends / ends[-1], marks[own], "right")
        first, kind = group_rows(strata, model)
        for number, row in enumerate(first):
            ring, rows = self.rings[self.ring[strata[row]]], np.flatnonzero(kind == number)
            source, magnitude = self.sources[ring.source], self.magnitude[strata[row]]
            chosen = self.models[ring.source].models[model[row]]
            for some in np.array_split(rows, -(-len(rows) // most)):
                for own, ruptures in drawn(source, ring.members, magnitude, some, rng):
                    yield Earthquakes(own, source, ruptures, chosen)


def event_set(
    sources: Sequence[Source],
    models: Sequence[WeightedModels],
    sites: tuple[Floats, Floats],
    effect_of: Callable[[WeightedModels, Context], Floats],
    vs30_ms: float,
    max_distance_km: float,
    progress: Progress,
) -> EventSet:
    """`models` are each source's. `sites` are earth-centered positions (m) and their weights.

    `effect_of` is per unit weight, and only steers the sample: a poor one costs precision, and
    never causes a bias.
    """
    xyz_m, weights = sites
    rings: list[Ring] = []
    rows, effects = [], {}
    pairs = [(one, own) for source, own in zip(sources, models) for one in singles(source)]
    seen = []

    def by_node(own: WeightedModels, magnitude: float, depth_km: float) -> Floats:
        if (key := (id(own), magnitude, depth_km)) not in effects:
            km, slant_km = NODES_KM, np.hypot(NODES_KM, depth_km)
            quake = Context(magnitude, 0.0, vs30_ms, km, slant_km, -km, slant_km)
            if depth_km > TYPICAL_DEPTH_KM:
                quake = replace(quake, ztor_km=depth_km, hypo_depth_km=depth_km)
            effects[key] = effect_of(own, quake)
        return effects[key]

    for number, (source, own) in enumerate(pairs):
        progress(number / len(pairs))
        xy_km = source.plane.cartesian_to_km(xyz_m)
        seen.append(seen_from(source, xy_km))
        depth_km = TYPICAL_DEPTH_KM
        if source.region != ACTIVE:
            depth_km = max(round((source.upper_km + source.deepest_km) / 2), depth_km)
        for members, magnitudes, rates, distances_km in rings_of(seen[-1], xy_km, max_distance_km):
            node = np.searchsorted(NODES_KM, distances_km, "right") - 1
            at_node = sum_by(node.ravel(), np.tile(weights, len(node)), len(NODES_KM)) / len(node)
            effect = np.array([by_node(own, m, depth_km) for m in magnitudes]) @ at_node + 1e-12
            rows.append([np.full(len(rates), len(rings)), magnitudes, rates, effect])
            rings.append(Ring(number, members))
    if not rings:
        raise InputError(
            f"No source is within MAX_DISTANCE ({max_distance_km:g} km) of the pipes. Check the "
            "layers' positions and CRS."
        )
    ring, magnitude, rate, effect = np.hstack(rows)
    # The variance is least for the root of a rare effect, and for a large effect itself.
    chance = sum(part / part.sum() for part in (rate * np.sqrt(effect), rate * effect)) / 2
    return EventSet(
        sources=seen,
        models=[own for _, own in pairs],
        rings=rings,
        ring=ring.astype(int),
        magnitude=magnitude,
        rate=rate,
        effect=effect,
        chance=np.asarray(chance),
    )
