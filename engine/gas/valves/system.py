"""A network with its valves: all that does not depend on the damage."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import Floats, Ints, group_rows, matches, sum_by
from ..flow import supplied_nodes
from ..network import Network
from ..release import Mains, darcy_factor
from ..supply import Supply
from .blowdown import held_kg_m
from .sections import Sections, along_edges, degrees, split

MANUAL_MIN, POWERED_MIN = 75.0, 30.0  # geometric means of US transmission ruptures (PHMSA)
FAR_M = 1e9


def fed_at_open_ends(network: Network) -> Supply:
    """For pipes without sources. A network that has no open end is fed at its first node."""
    ends, islands = np.flatnonzero(degrees(network) == 1), network.islands
    first = group_rows(islands)[0]
    nothing = np.zeros((1, network.node_count))
    return Supply(
        network, np.append(ends, first[~np.isin(islands[first], islands[ends])]), nothing, nothing
    )


@dataclass(frozen=True)
class Contents:
    """Of each vertex of the graph of sections."""

    gas_kg: Floats  # (periods, vertices)
    consumers: Floats  # the same
    sources: Ints  # the vertices that hold one


@dataclass(frozen=True)
class ValveSystem:
    sections: Sections
    valve_min: Floats  # per valve
    unvalved_min: float  # for a section without any
    supply: Supply
    has_sources: bool  # else the supply is that of the open ends
    diameter_m: Floats  # per segment
    pressure_pa: Floats  # (periods, segments)
    temperature_k: float
    mains: Mains
    weighs_changes: bool

    @property
    def has_consumers(self) -> bool:
        return bool(self.supply.consumers.any())

    @cached_property
    def rim(self) -> tuple[Ints, Ints]:
        """Pairs of a section and a valve that must close to shut it."""
        section, valve = self.sections.links
        counts = ~self.sections.is_bypassed[valve]
        return section[counts], valve[counts]

    @cached_property
    def closing_min(self) -> Floats:
        (section, valve), slowest = self.rim, np.full(self.sections.count, -1.0)
        np.maximum.at(slowest, section, self.valve_min[valve])
        return np.where(slowest < 0, self.unvalved_min, slowest)

    @cached_property
    def volume_m3(self) -> Floats:
        return self.sections.total(np.pi / 4 * self.diameter_m**2)

    @cached_property
    def contents(self) -> Contents:
        return self._contents(self.sections)

    def _contents(self, sections: Sections) -> Contents:
        supply = self.supply
        vertex = sections.of_node[: supply.network.node_count]
        served = supply.consumers * supplied_nodes(supply.network, supply.source_nodes)
        gas_kg = [
            sections.total(held_kg_m(self.diameter_m, row, self.temperature_k))
            for row in self.pressure_pa
        ]
        return Contents(
            np.pad(gas_kg, ((0, 0), (0, len(sections.valve_nodes)))),
            np.array([sum_by(vertex, row, sections.vertices) for row in served]),
            vertex[supply.source_nodes],
        )

    @cached_property
    def _resistances(self) -> tuple[Floats, Floats]:
        """f L / D⁵ of each edge, and from each node to the nearest source."""
        network = self.supply.network
        own = along_edges(network, darcy_factor(self.diameter_m) / self.diameter_m**5) + 1e-9
        order = np.argsort(own)
        least = order[group_rows(network.from_node[order], network.to_node[order])[0]]
        pairs = network.from_node[least], network.to_node[least]
        graph = sparse.csr_matrix((own[least], pairs), (network.node_count,) * 2)
        return own, dijkstra(graph, False, np.unique(self.supply.source_nodes), min_only=True)

    def to_source_m(self, segment: Ints, fraction: Floats) -> Floats:
        """(2, places): the length of such pipe that resists like the way to a source, on each side."""
        if not self.has_sources:
            return np.full((2, len(segment)), FAR_M)
        network, (own, of_node) = self.supply.network, self._resistances
        edge, share = network.locate(segment, fraction)
        ends = of_node[np.array([network.from_node[edge], network.to_node[edge]])]
        is_own_way = ends < ends[::-1] + own[edge] * (1 - 1e-6)  # not through the place itself
        way = np.where(is_own_way, ends + np.array([share, 1 - share]) * own[edge], np.inf)
        diameter_m = self.diameter_m[segment]
        return np.clip(way * diameter_m**5 / darcy_factor(diameter_m), self.mains.feed_m, FAR_M)

    @cached_property
    def powering(self) -> Powering:
        return Powering(self)

    @cached_property
    def halving(self) -> Halving:
        whole, station_m = self.sections, self.sections.middles_m()
        network, nodes = split(whole.network, station_m)
        halves = Sections(network, np.append(whole.valve_nodes, nodes))
        half, valve = halves.links
        is_new = valve >= len(whole.valve_nodes)
        pair = half[is_new][np.argsort(valve[is_new], kind="stable")].reshape(-1, 2)
        other = np.full(halves.count, -1)
        other[pair] = pair[:, ::-1]
        section = whole.of_edge[np.searchsorted(whole.network.start_m, station_m) - 1]
        links = half[~is_new], valve[~is_new]
        return Halving(halves, self._contents(halves), other, links, section, station_m)


@dataclass(frozen=True)
class Halving:
    """One more valve in each section that it can part."""

    halves: Sections
    contents: Contents
    other: Ints  # per half; -1 for a section left whole
    links: tuple[Ints, Ints]  # pairs of a half and a valve that exists
    section: Ints  # these two are per new valve
    station_m: Floats


class Powering:
    """Powering all the slow valves of one section, which can also speed up its neighbors."""

    def __init__(self, system: ValveSystem) -> None:
        (section, valve), count = system.rim, system.sections.count
        is_slow = system.valve_min[valve] > POWERED_MIN
        self.section, self.valve = section[is_slow], valve[is_slow]
        own, shared = matches(self.valve, self.valve)
        first, _ = group_rows(self.section[own], self.section[shared])
        plan, helped = self.section[own][first], self.section[shared][first]
        pair, link = matches(helped, self.section)
        valves = len(system.valve_min)
        stays = ~np.isin(plan[pair] * valves + self.valve[link], self.section * valves + self.valve)
        after_min = np.full(len(plan), POWERED_MIN)
        np.maximum.at(after_min, pair[stays], system.valve_min[self.valve[link[stays]]])
        gains = after_min < system.closing_min[helped]
        self._plan, self._helped, after_min = plan[gains], helped[gains], after_min[gains]
        # Each distinct time of a section is tried in one row of `trials_min`.
        first, trial = group_rows(self._helped, after_min)
        self._row = trial - np.searchsorted(self._helped[first], self._helped)
        self.trials_min = np.tile(system.closing_min, (self._row.max(initial=-1) + 1, 1))
        self.trials_min[self._row, self._helped] = after_min
        self._count = count

    def saved(self, by_trial: Floats) -> Floats:
        """Per section whose valves are powered, from the savings as (trials, sections)."""
        return sum_by(self._plan, by_trial[self._row, self._helped], self._count)
