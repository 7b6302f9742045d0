"""Steady isothermal flow in a network, by Newton's method on flows and squared pressures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..base.arrays import Bools, Floats, Ints, sum_by
from ..base.errors import InputError
from ..base.feedback import Progress, no_progress
from ..base.units import ATMOSPHERE_PA, GRAVITY_MS2
from .friction import Friction
from .network import Network

MAX_STEPS = 100
TOLERANCE = 1e-7  # of the largest flow
STARTING_FLUX_KGM2S = 20.0


@dataclass(frozen=True)
class Flow:
    """NaN where no source feeds the network."""

    squared_pa2: Floats  # absolute, per node; negative where the demand cannot be met
    air_pa: Floats
    flow_kgs: Floats  # per edge, positive toward `to_node`

    @property
    def gauge_pa(self) -> Floats:
        return np.sqrt(np.maximum(self.squared_pa2, 0)) - self.air_pa

    def gauge_along(self, network: Network, edge: Ints, share: Floats) -> Floats:
        a, b = network.from_node[edge], network.to_node[edge]
        squared, air = (v[a] + share * (v[b] - v[a]) for v in (self.squared_pa2, self.air_pa))
        return np.sqrt(np.maximum(squared, 0)) - air


def air_pressure_pa(height_m: Floats) -> Floats:
    """The International Standard Atmosphere."""
    return ATMOSPHERE_PA * (1 - 0.0065 * height_m / 288.15) ** 5.2559


def supplied_nodes(network: Network, source_nodes: Ints) -> Bools:
    islands = network.islands
    return np.isin(islands, islands[source_nodes])


def solve(
    network: Network,
    friction: Friction,
    height_m: Floats,
    source_pa: Floats,
    demand_kgs: Floats,
    progress: Progress = no_progress,
) -> Flow:
    """The three arrays are per node; `source_pa` is gauge, and NaN where it is not fixed."""
    a, b, count, gas = network.from_node, network.to_node, network.node_count, friction.gas
    is_source = ~np.isnan(source_pa)
    supplied = supplied_nodes(network, np.flatnonzero(is_source))
    free = np.flatnonzero(supplied & ~is_source)
    air_pa = air_pressure_pa(height_m)
    fixed = (source_pa + air_pa) ** 2
    squared = np.where(is_source, fixed, np.nanmax(fixed))
    is_live = supplied[a] & (a != b)
    flow = STARTING_FLUX_KGM2S * friction.diameter_m**2 * is_live
    rise = (
        2 * GRAVITY_MS2 * (height_m[b] - height_m[a]) / (gas.specific_constant * gas.temperature_k)
    )
    matrix, is_inner, slot = _pattern(np.r_[a, a, b, b], np.r_[a, b, a, b], free, count)

    for step in range(MAX_STEPS):
        progress(step / (step + 5))
        z = gas.z(_mean_pressure_pa(squared[a], squared[b]))
        # Uphill, P_a² − e^s P_b² is the level pipe's loss times (e^s − 1) / s.
        s = rise / z
        lift = np.exp(s)
        resistance, power = friction.resistance(flow)
        resistance = resistance * z * np.where(s == 0, 1, np.expm1(s) / np.where(s == 0, 1, s))
        conductance = is_live / (power * resistance)
        # The first step treats the pipes as linear, so that the guessed directions do not matter.
        flow = flow * (step > 0)
        moved = flow + conductance * (squared[a] - lift * squared[b] - resistance * flow)
        imbalance = sum_by(b, moved, count) - sum_by(a, moved, count) - demand_kgs
        entries = np.concatenate(
            [conductance, -lift * conductance, -conductance, lift * conductance]
        )
        change = np.zeros(count)
        if len(free):
            matrix.data[:] = sum_by(slot, entries[is_inner], matrix.nnz)
            options = {"SymmetricMode": True}
            factors = splu(matrix, "MMD_AT_PLUS_A", 0, options=options, relax=1, panel_size=4)
            change[free] = factors.solve(imbalance[free])
        moved += conductance * (change[a] - lift * change[b])
        squared = squared + change
        settled = np.abs(moved - flow).max() <= TOLERANCE * np.abs(moved).max() + 1e-9
        flow = moved
        if settled and np.abs(change).max() <= 1e-10 * np.abs(squared).max():
            return Flow(
                np.where(supplied, squared, np.nan), air_pa, np.where(supplied[a], flow, np.nan)
            )
    raise InputError(
        "The gas flow did not converge. Check the diameters, the demands and their units."
    )


def _pattern(row: Ints, column: Ints, free: Ints, count: int) -> tuple[Any, Bools, Ints]:
    """A matrix over the free nodes, which of the entries lie in it, and their places in its data."""
    number, size = np.full(count, -1, dtype=np.int64), len(free)
    number[free] = np.arange(size)
    row, column = number[row], number[column]
    is_inner = (row >= 0) & (column >= 0)
    keys, slot = np.unique((column * size + row)[is_inner], return_inverse=True)
    starts = np.searchsorted(keys, np.arange(size + 1) * size)
    parts = np.zeros(len(keys)), keys % max(size, 1), starts
    return sparse.csc_matrix(parts, (size, size)), is_inner, slot


def _mean_pressure_pa(squared_a: Floats, squared_b: Floats) -> Floats:
    a, b = (np.sqrt(np.maximum(squared, 1.0)) for squared in (squared_a, squared_b))
    return 2 / 3 * (a + b - a * b / (a + b))
