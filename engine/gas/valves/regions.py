"""What stays connected around the damaged sections of several iterations."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Bools, Floats, Ints, components, group_rows, matches, of_period, sum_by
from ..supply import EDGES_PER_BATCH
from .system import ValveSystem


class Regions:
    """Region 0 is all that is fed, and holds nothing. The others hold what is undamaged in them."""

    def __init__(
        self, system: ValveSystem, period: int, iteration: Ints, damaged: Ints, blocks: Bools
    ) -> None:
        """The arrays are per shutdown, by iteration. `blocks` marks those that let no gas through."""
        sections, contents = system.sections, system.contents
        (section, valve), size = sections.links, sections.vertices
        shutdown, link = matches(damaged, section)
        self._system, self._shutdown, self._valve = system, shutdown, valve[link]
        self._region = np.zeros(len(link), dtype=np.int64)  # at each valve of each shutdown
        self.blocks, self.own = blocks, np.zeros(len(damaged), dtype=np.int64)
        _, copy = np.unique(iteration, return_inverse=True)
        gas_kg, consumers = [np.zeros(1)], [np.zeros(1)]
        step, copies = max(EDGES_PER_BATCH // size, 1), copy.max(initial=-1) + 1
        for start in range(0, copies, step):
            count = min(step, copies - start)
            own = slice(*np.searchsorted(copy, [start, start + count]))
            at = copy[own] - start, damaged[own]
            is_open, is_whole = np.ones((2, count, size), dtype=bool)
            is_open[at], is_whole[at] = ~blocks[own], False
            first = np.arange(count)[:, None] * size
            a, b = ((first + v)[is_open[:, section]] for v in (section, sections.count + valve))
            label = components(count * size, a, b).reshape(count, size)
            is_dry = np.zeros(label.max() + 1, dtype=bool)
            is_dry[label[is_open]] = True
            is_dry[label[:, contents.sources]] = False
            number = np.where(is_dry, sum(map(len, gas_kg)) + np.cumsum(is_dry) - 1, 0)
            pairs = slice(*np.searchsorted(shutdown, [own.start, own.stop]))
            rim = copy[shutdown[pairs]] - start, sections.count + self._valve[pairs]
            self._region[pairs], self.own[own] = number[label[rim]], number[label[at]]
            for sums, values in ((gas_kg, contents.gas_kg), (consumers, contents.consumers)):
                held = is_whole * of_period(values, period)
                sums.append(sum_by(label.ravel(), held.ravel(), 0)[is_dry])
        self.gas_kg, self.consumers = np.concatenate(gas_kg), np.concatenate(consumers)
        self._neighbors = self._pairs(blocks[shutdown])

    def shared(self, of_regions: Floats, takes_part: Bools) -> Floats:
        """Per shutdown: each region's amount, shared evenly among those beside it that take part."""
        shutdown, region = self._neighbors[:, takes_part[self._neighbors[0]]]
        each = of_regions[region] / sum_by(region, None, 0)[region]
        return sum_by(shutdown, each, len(self.own))

    def around(self, of_shutdowns: Floats) -> Floats:
        """Per region: the sum over the shutdowns beside it."""
        shutdown, region = self._neighbors
        return sum_by(region, of_shutdowns[shutdown], len(self.gas_kg))

    def beside_halves(self, half: Ints) -> tuple[Ints, Ints, Bools]:
        """Pairs of a shutdown and a region beside that half of it, and whether each half is fed."""
        halving, valves = self._system.halving, len(self._system.valve_min)
        rims = halving.links[0] * valves + halving.links[1]
        shutdown, region = self._pairs(np.isin(half[self._shutdown] * valves + self._valve, rims))
        is_fed = np.isin(half, halving.contents.sources)
        is_fed[shutdown[region == 0]] = True
        return shutdown, region, is_fed

    def _pairs(self, chosen: Bools) -> Ints:
        pairs = np.array([self._shutdown[chosen], self._region[chosen]])
        return pairs[:, group_rows(*pairs)[0]]
