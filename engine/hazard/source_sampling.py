"""Sorting a source's earthquakes into rings of distance from a network, and drawing from a ring."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints
from ..base.errors import present
from .area_sampling import epicenters_km
from .area_source import AreaSource
from .fault_source import FaultSource
from .listed_source import ListedSource
from .mesh_source import MeshSource
from .meshes import Least
from .rupture_extents import Measured
from .rupture_sets import RuptureSet
from .sources import Single

RING_EDGES_KM = (5, 10, 20, 40, 80, 160)
PLACES_PER_RING = 8


class InRing(NamedTuple):
    members: Ints  # points, places on a mesh or listed ruptures; a simple fault is one ring
    magnitudes: Floats
    rates: Floats
    distances_km: Floats  # (typical places, sites); rough


def seen_from(source: Single, xy_km: Floats) -> Single:
    """Ready to be sampled for these sites."""
    if not isinstance(source, MeshSource):
        return source
    return replace(source, from_network_km=cKDTree(xy_km).query(source.mesh.nodes[..., :2])[0])


def rings_of(source: Single, xy_km: Floats, max_km: float) -> Iterator[InRing]:
    """Those in range."""
    if isinstance(source, AreaSource):
        yield from _of_points(source, xy_km, max_km)
        return
    distance_km = cKDTree(source.outline_km).query(xy_km)[0][None]
    farther_km = distance_km - distance_km.min()
    if isinstance(source, FaultSource):
        if distance_km.min() <= max_km + 2:
            yield InRing(np.empty(0, dtype=int), source.magnitudes, source.rates, distance_km)
    elif isinstance(source, MeshSource):
        by_node, reach_km = (
            Least(present(source.from_network_km)),
            max_km + source.mesh.lengths_km.max(),
        )
        for magnitude, rate in zip(source.magnitudes[:, None], source.rates[:, None]):
            places = source.places(source.mesh, magnitude[0]).astype(np.int32)
            nearest_km = by_node.within(places + np.array([0, 0, 1, 1]))
            for own in _rings(nearest_km, reach_km):
                rates = rate * len(own) / len(places)
                yield InRing(places[own], magnitude, rates, farther_km + nearest_km[own].mean())
    else:
        _, some = np.unique(np.floor(xy_km) @ (1, 1j), return_index=True)  # one in each km²
        nearest_km = source.distances_km(xy_km[some], Measured())
        for alike in source.alike:
            for own in (alike[ring] for ring in _rings(nearest_km[alike], max_km + 2)):
                magnitude, rates = source.magnitudes[own[:1]], source.rates[own].sum(keepdims=True)
                yield InRing(own, magnitude, rates, farther_km + nearest_km[own].mean())


def _rings(distance_km: Floats, reach_km: float) -> Iterator[Ints]:
    ring = np.searchsorted(RING_EDGES_KM, distance_km)
    for number in np.unique(ring[distance_km <= reach_km]):
        yield np.flatnonzero((ring == number) & (distance_km <= reach_km))


def _of_points(source: AreaSource, xy_km: Floats, max_km: float) -> Iterator[InRing]:
    distance_km = cKDTree(xy_km).query(source.points_km)[0]
    shares = source.shares if source.shares_by_magnitude is None else source.shares_by_magnitude
    for points in _rings(distance_km, max_km + source.longest_rupture_km):
        typical = source.points_km[points[:: -(-len(points) // PLACES_PER_RING)]]
        rates = source.rates * shares[..., points].sum(axis=-1)
        distances_km = np.linalg.norm(xy_km - typical[:, None], axis=2)
        yield InRing(points, source.magnitudes[rates > 0], rates[rates > 0], distances_km)


def drawn(
    source: Single, members: Ints, magnitude: float, rows: Ints, rng: np.random.Generator
) -> Iterator[tuple[Ints, RuptureSet]]:
    """A rupture for each of the rows, in one set or a few."""
    count = len(rows)
    if isinstance(source, FaultSource):
        along, down = rng.random((2, count))
        start = []
        if source.hypocenters:
            weights, *shares = source.starts(magnitude, down)
            chosen = (weights.cumsum(axis=0)[:-1] <= rng.random(count)).sum(axis=0)
            start = [own[chosen, np.arange(count)] for own in shares]
        yield rows, source.placed(magnitude, np.ones(count), np.sort(along), down, *start)
    elif isinstance(source, MeshSource):
        yield rows, source.placed(magnitude, members[rng.integers(len(members), size=count)])
    elif isinstance(source, ListedSource):
        yield rows, source.placed(members[_choose(rng, source.rates[members], count)])
    else:
        by_point = source.shares
        if source.shares_by_magnitude is not None:
            by_point = source.shares_by_magnitude[np.abs(source.magnitudes - magnitude).argmin()]
        point = members[_choose(rng, by_point[members], count)]
        mechanism = _choose(rng, np.array([one.weight for one in source.mechanisms]), count)
        places_km = epicenters_km(source, point, rng)
        for number in np.unique(mechanism):
            own, kind = mechanism == number, source.mechanisms[number]
            yield rows[own], source.placed(magnitude, np.ones(own.sum()), places_km[own], kind)


def _choose(rng: np.random.Generator, weights: Floats, count: int) -> Ints:
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative, rng.random(count) * cumulative[-1])
