"""Sections: what stays connected when every valve is shut."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ...base.arrays import Bools, Floats, Ints, components, group_rows, ranges, sum_by
from ...geo.shapes import Shapes
from ...geo.wkb import LINE
from ..network import Network

AT_NODE_M = 0.1  # a valve this near a junction is on it


def split(network: Network, station_m: Floats) -> tuple[Network, Ints]:
    """With a node at each station, and those nodes. The other nodes keep their numbers."""
    edge = np.searchsorted(network.start_m, station_m + 1e-6, "right") - 1
    before_m, after_m = station_m - network.start_m[edge], network.end_m[edge] - station_m
    node = np.where(before_m <= after_m, network.from_node[edge], network.to_node[edge])
    is_inner = np.minimum(before_m, after_m) > AT_NODE_M
    cut_m, cut = np.unique(station_m[is_inner].round(3), return_inverse=True)
    new = network.node_count + np.arange(len(cut_m))
    node[is_inner] = new[cut]
    start_m, end_m = np.append(network.start_m, cut_m), np.append(network.end_m, cut_m)
    by_start, by_end = np.argsort(start_m), np.argsort(end_m)
    finer = replace(
        network,
        start_m=start_m[by_start],
        end_m=end_m[by_end],
        from_node=np.append(network.from_node, new)[by_start],
        to_node=np.append(network.to_node, new)[by_end],
        node_count=network.node_count + len(new),
    )
    return finer, node


@dataclass(frozen=True)
class Sections:
    """Also a graph, whose vertices are the sections and then the valves."""

    network: Network
    valve_nodes: Ints  # distinct

    @cached_property
    def _ends(self) -> Ints:
        """(2, edges): their nodes, but with a node of its own for each end at a valve."""
        ends = np.array([self.network.from_node, self.network.to_node], dtype=np.int64)
        at_valve = np.isin(ends, self.valve_nodes)
        ends[at_valve] = self.network.node_count + np.arange(at_valve.sum())
        return ends

    @cached_property
    def of_edge(self) -> Ints:
        label = components(self._ends.max() + 1, *self._ends)[self._ends[0]]
        first, section = group_rows(label)
        return np.argsort(np.argsort(first))[section]  # in the order of the pipes

    @cached_property
    def count(self) -> int:
        return int(self.of_edge.max()) + 1

    @property
    def vertices(self) -> int:
        return self.count + len(self.valve_nodes)

    @cached_property
    def of_node(self) -> Ints:
        """Its vertex."""
        vertex = np.zeros(self.network.node_count, dtype=np.int64)
        vertex[self.network.from_node] = vertex[self.network.to_node] = self.of_edge
        vertex[self.valve_nodes] = np.arange(self.count, self.vertices)
        return vertex

    @cached_property
    def links(self) -> tuple[Ints, Ints]:
        """Pairs of a section and a valve at its rim."""
        valve = self.of_node[np.append(self.network.from_node, self.network.to_node)] - self.count
        section, valve = np.tile(self.of_edge, 2)[valve >= 0], valve[valve >= 0]
        first, _ = group_rows(section, valve)
        return section[first], valve[first]

    @cached_property
    def is_bypassed(self) -> Bools:
        """Per valve: whether one section lies on all its sides, so that it shuts nothing off."""
        pipes = degrees(self.network)[self.valve_nodes]
        return (sum_by(self.links[1], None, len(pipes)) == 1) & (pipes > 1)

    @cached_property
    def length_m(self) -> Floats:
        return sum_by(self.of_edge, self.network.end_m - self.network.start_m, self.count)

    def at(self, segment: Ints, fraction: Floats) -> Ints:
        return self.of_edge[self.network.locate(segment, fraction)[0]]

    def total(self, per_m: Floats) -> Floats:
        """Per section, of a quantity given per meter of each segment."""
        return sum_by(self.of_edge, along_edges(self.network, per_m), self.count)

    def shapes(self) -> Shapes:
        network, order = self.network, np.argsort(self.of_edge, kind="stable")
        stations, start_m, end_m = network.stations, network.start_m[order], network.end_m[order]
        part, segment = ranges(stations.segment_at(start_m), stations.segment_at(end_m) + 2)
        corner_m = np.append(stations.at(np.arange(len(stations.segments)), 0.0), np.inf)
        xy = stations.lonlat(np.clip(corner_m[segment], start_m[part], end_m[part]))
        starts = np.searchsorted(part, np.arange(len(order) + 1))
        return Shapes(xy, starts, self.of_edge[order], np.full(len(order), LINE), self.count)

    def middles_m(self) -> Floats:
        """For each section that one valve can part, the station that halves its length best."""
        network, (a, b) = self.network, self._ends
        length_m = network.end_m - network.start_m
        edge, child, below_m = _bridges(a, b, length_m, a[group_rows(self.of_edge)[0]])
        is_long = length_m[edge] > 4 * AT_NODE_M
        edge, child, below_m = edge[is_long], child[is_long], below_m[is_long]
        section, margin_m = self.of_edge[edge], np.minimum(length_m[edge] / 2, 1)
        wanted_m = self.length_m[section] / 2 - below_m
        along_m = np.clip(wanted_m, margin_m, length_m[edge] - margin_m)
        station_m = np.where(
            child == a[edge], network.start_m[edge] + along_m, network.end_m[edge] - along_m
        )
        order = np.argsort(np.abs(wanted_m - along_m), kind="stable")
        return station_m[order][group_rows(section[order])[0]]


def degrees(network: Network) -> Floats:
    """How many pipes meet at each node."""
    return sum_by(np.append(network.from_node, network.to_node), None, network.node_count)


def along_edges(network: Network, per_m: Floats) -> Floats:
    """Per edge, of a quantity given per meter of each segment."""
    stations = network.stations
    amount = per_m * 1000 * stations.segments.length_km
    before = np.cumsum(amount) - amount

    def up_to(station_m: Floats) -> Floats:
        segment = stations.segment_at(station_m)
        return before[segment] + per_m[segment] * (station_m - stations.at(segment, 0.0))

    return np.maximum(up_to(network.end_m) - up_to(network.start_m), 0)


def _bridges(a: Ints, b: Ints, length_m: Floats, roots: Ints) -> tuple[Ints, Ints, Floats]:
    """The edges in no loop, their ends away from the roots, and the length of all beyond those."""
    top = int(max(a.max(), b.max())) + 1
    pairs = np.append(a, np.full(len(roots), top)), np.append(b, roots)
    graph = sparse.csr_matrix((np.ones(len(pairs[0])), pairs), (top + 1, top + 1))
    order, parent = breadth_first_order(graph, top, directed=False)
    child = np.where(parent[a] == b, a, np.where(parent[b] == a, b, -1))
    tree = group_rows(child)[0]
    tree = tree[child[tree] >= 0]
    others = np.setdiff1d(np.arange(len(a)), tree)
    # Each edge outside the tree marks both its ends. The marks cancel beyond a bridge, and only there.
    marks = np.zeros(top + 1, dtype=np.int64)
    mark = np.random.default_rng(0).integers(1, 2**62, len(others), dtype=np.int64)
    for ends in (a, b):
        np.bitwise_xor.at(marks, ends[others], mark)
    hangs_from = a.copy()
    hangs_from[tree] = parent[child[tree]]
    below, marked, above = (
        sum_by(hangs_from, length_m, top + 1).tolist(),
        marks.tolist(),
        parent.tolist(),
    )
    for node in order[:0:-1].tolist():
        below[above[node]] += below[node]
        marked[above[node]] ^= marked[node]
    bridges = tree[np.array(marked)[child[tree]] == 0]
    return bridges, child[bridges], np.array(below)[child[bridges]]
