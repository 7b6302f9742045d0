"""What breaks cut off from every source, and what mending some of them would bring back."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, components, group_rows, matches, sum_by
from .failures import Damage
from .flow import supplied_nodes
from .network import Network

EDGES_PER_BATCH = 500_000
FED, NEVER_FED = 0, 1  # the two pieces that all iterations share


@dataclass(frozen=True)
class Outage:
    """The pieces into which the breaks of several iterations cut a network.

    A spot is a place with damage in one iteration. At a fault, several damages share one.
    """

    spot: Ints  # per damage
    is_break: Bools
    sides: Ints  # (2, spots): the pieces before and after; the same unless the spot has a break
    iteration: Ints  # per piece
    lost: dict[str, Floats]  # (periods, pieces): what the intact network supplies there

    @cached_property
    def is_fed(self) -> Bools:
        """Per damage."""
        return (self.sides == FED).any(axis=0)[self.spot]

    def losses(self, iterations: int) -> dict[str, Floats]:
        """(periods, iterations)"""
        return {
            name: np.array([sum_by(self.iteration, row, iterations) for row in values])
            for name, values in self.lost.items()
        }

    def blame(self, of_pieces: Floats) -> Floats:
        """Per damage: each region that is cut off is shared among the breaks where its gas ends."""
        count = len(self.iteration)
        region = components(count, *self.sides[:, (self.sides != FED).all(axis=0)])
        behind = region[self.sides.max(axis=0)[self.spot]]
        is_first = self.is_break & self.is_fed
        each = sum_by(region, of_pieces, count) / np.maximum(sum_by(behind, is_first, count), 1)
        return is_first * each[behind]

    def restored(self, part: Ints, is_mended: Bools) -> tuple[Ints, Ints]:
        """Pairs of a part and a piece that has gas again if that part alone loses its mended damage.

        Both arguments are per damage.
        """
        stays_cut = np.zeros(self.sides.shape[1], dtype=bool)
        stays_cut[self.spot[self.is_break & ~is_mended]] = True
        links = np.flatnonzero(self.is_break & ~stays_cut[self.spot])
        if not len(links):
            return links, links
        # Each part has its own copy of the pieces that its mended breaks join.
        keys = part[links].astype(np.int64) * len(self.iteration) + self.sides[:, self.spot[links]]
        keys, ends = np.unique(keys.ravel(), return_inverse=True)
        part, piece = np.divmod(keys, len(self.iteration))
        joined = components(len(keys), *ends.reshape(2, -1))
        is_back = (sum_by(joined, piece == FED, 0) > 0)[joined] & (piece != FED)
        return part[is_back], piece[is_back]

    def fed_again(self, part: Ints, piece: Ints, among: Ints) -> tuple[Ints, Ints]:
        """For the pairs of `restored`: pairs of a part and a damage of `among` that gas reaches."""
        pair, side = matches(piece, self.sides[:, self.spot[among]].ravel())
        part, damage = part[pair], np.tile(among, 2)[side]
        first, _ = group_rows(part, damage)
        return part[first], damage[first]


@dataclass(frozen=True)
class Supply:
    network: Network
    source_nodes: Ints
    demand_kgs: Floats  # (periods, nodes)
    consumers: Floats  # the same

    @cached_property
    def _intact(self) -> Bools:
        return supplied_nodes(self.network, self.source_nodes)

    def after(self, damage: Damage, damaged: Bools) -> Outage:
        edge, share = self.network.locate(damage.segment, damage.fraction)
        first, spot = group_rows(damage.iteration, edge, share)
        iteration, edge, is_break = damage.iteration[first], edge[first], damaged & damage.is_break
        is_cut = sum_by(spot, is_break, len(first)) > 0
        ends, of_piece, loads = self._pieces_with_nodes(iteration, edge, is_cut)

        # Between two cuts of one edge lies a piece without nodes, numbered by the first of them.
        starts_edge = (np.diff(iteration, prepend=-1) != 0) | (np.diff(edge, prepend=-1) != 0)
        run, passed = np.cumsum(starts_edge) - 1, np.append(0, np.cumsum(is_cut))
        at_edges = np.append(passed[:-1][starts_edge], passed[-1])
        cuts = np.array([passed[:-1], passed[1:]])
        sides = np.select(
            [cuts == at_edges[run], cuts == at_edges[run + 1]], list(ends), len(of_piece) + cuts - 1
        )
        lost_kgs, consumers = np.split(np.pad(loads, ((0, 0), (0, passed[-1]))), 2)
        lost = {"lost_kgs": lost_kgs, "consumers": consumers}
        return Outage(spot, is_break, sides, np.append(of_piece, iteration[is_cut]), lost)

    def _pieces_with_nodes(
        self, iteration: Ints, edge: Ints, is_cut: Bools
    ) -> tuple[Ints, Ints, Floats]:
        """The pieces at both ends of each spot's edge, and each piece's iteration and loads."""
        network = self.network
        nodes = np.array([network.from_node[edge], network.to_node[edge]])
        ends = np.where(self._intact[nodes], FED, NEVER_FED)
        at_nodes = np.vstack([self.demand_kgs, self.consumers]) * self._intact
        loaded = np.flatnonzero(at_nodes.any(axis=0))
        of_piece, loads = [np.zeros(2, dtype=int)], [np.zeros((len(at_nodes), 2))]
        broken = np.unique(iteration[is_cut])
        size = max(EDGES_PER_BATCH // len(network.from_node), 1)
        for batch in (broken[start : start + size] for start in range(0, len(broken), size)):
            own = np.flatnonzero(np.isin(iteration, batch))
            copy = np.searchsorted(batch, iteration[own])
            label = self._labels(len(batch), copy[is_cut[own]], edge[own][is_cut[own]])
            is_dry = np.ones(label.max() + 1, dtype=bool)
            is_dry[label[:, self.source_nodes]] = False
            piece = np.where(is_dry, sum(map(len, of_piece)) + np.cumsum(is_dry) - 1, FED)
            ends[:, own] = piece[label[copy, nodes[:, own]]]
            of_label = np.empty(len(is_dry), dtype=int)
            of_label[label] = batch[:, None]
            of_piece.append(of_label[is_dry])
            where = label[:, loaded].ravel()
            sums = [
                sum_by(where, np.tile(row[loaded], len(batch)), len(is_dry)) for row in at_nodes
            ]
            loads.append(np.array(sums)[:, is_dry])
        return ends, np.concatenate(of_piece), np.hstack(loads)

    def _labels(self, copies: int, broken_copy: Ints, broken_edge: Ints) -> Ints:
        """(copies, nodes), equal where they connect. All the copies are searched as one graph."""
        network = self.network
        is_whole = np.ones((copies, len(network.from_node)), dtype=bool)
        is_whole[broken_copy, broken_edge] = False
        first_node = np.arange(copies, dtype=np.int32)[:, None] * network.node_count
        a, b = ((first_node + nodes)[is_whole] for nodes in (network.from_node, network.to_node))
        return components(copies * network.node_count, a, b).reshape(copies, -1)
