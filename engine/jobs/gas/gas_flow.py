"""Solves the pressure and flow in a branched or looped gas network, for each demand period.

Pressures are gauge. flow_kgs is at a pipe's start, and positive in the direction it is drawn.
Pipes that no source reaches get NULL, and are also a layer of their own. Demand that the pipes
cannot carry is an error that says where.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Bools, Floats, Ints, sum_by
from ...base.errors import InputError
from ...base.feedback import Progress, Weight, step
from ...base.units import PA_PER_BAR
from ...gas import flow
from ...gas.flow import Flow
from ...gas.friction import REYNOLDS_RANGE
from ...geo.layer import LINES, POINTS, Layer
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Table, TableOutput
from ..spec.parameters import REQUIRED, Group, on, with_default
from ..spec.rows import Rows
from .inputs import pipes
from .inputs.network import GasSystem, NetworkKeys, read_system
from .inputs.pipes import PIPES
from .inputs.status import STATUS_FIELD

FAST_MS = 100.0  # a quarter of the speed of sound, where acceleration starts to matter


class Keys(Group):
    pipe_layer = PIPES
    diameter = on("PIPES", pipes.DiameterKeys)
    pressure_unit = pipes.PressureKeys.PRESSURE_UNIT
    status = STATUS_FIELD
    network = NetworkKeys
    SOURCES = with_default(NetworkKeys.SOURCES, REQUIRED)


OUTPUTS = (
    TableOutput("OUTPUT", "Gas flow", kind=LINES),
    TableOutput("OUTPUT_UNSUPPLIED", "Pipes without supply", kind=LINES),
    TableOutput("OUTPUT_DEMANDS", "Pressure at consumers", by_default=False, kind=POINTS),
)


def solve_periods(inputs: Inputs, system: GasSystem, progress: Progress) -> list[Flow]:
    """With a message for all that a user should know about the solutions."""
    network, flows = system.network, []
    supplied = flow.supplied_nodes(network, network.taps[0])
    _warn_of_islands(inputs, system, supplied)
    for number, demand_kgs in enumerate(system.at_nodes(system.demand_kgs)):
        own = step(progress, number, len(system.periods))
        solved = flow.solve(
            network, system.friction, system.height_m, system.source_pa, demand_kgs, own
        )
        _refuse_unmet_demand(inputs, system, solved, number)
        _warn_of_limits(inputs, system, solved, demand_kgs)
        flows.append(solved)
    return flows


def _pipes_with(inputs: Inputs, system: GasSystem, edges: Bools) -> Bools:
    return sum_by(system.network.pipe, edges, len(inputs[PIPES])) > 0


def _consumers_with(layer: Layer, points: Bools) -> Bools:
    return sum_by(layer.shapes.owner, points, len(layer)) > 0


def _warn_of_islands(inputs: Inputs, system: GasSystem, supplied: Bools) -> None:
    network = system.network
    islands = len(np.unique(network.islands[~supplied]))
    inputs[PIPES].warn(
        _pipes_with(inputs, system, ~supplied[network.from_node]),
        f"on {islands:,} island(s) that no source supplies, so they hold no gas. If they should be "
        "connected, raise TOLERANCE or mend the lines.",
        Weight.GRAVE,
    )
    if demands := inputs[NetworkKeys.DEMANDS]:
        stranded = ~supplied[system.demand_node] & system.demand_kgs.any(axis=0)
        demands.warn(
            _consumers_with(demands, stranded),
            "on pipes without supply; their demand is not met.",
        )


def _refuse_unmet_demand(inputs: Inputs, system: GasSystem, solved: Flow, period: int) -> None:
    starved = (solved.gauge_pa[system.demand_node] < 0) & (system.demand_kgs[period] > 0)
    if not starved.any():
        return
    network, layer = system.network, inputs.need(NetworkKeys.DEMANDS)
    lon, lat = layer.shapes.xy[
        np.where(starved, solved.squared_pa2[system.demand_node], np.inf).argmin()
    ]
    runs_out = (solved.gauge_pa[network.from_node] < 0) != (solved.gauge_pa[network.to_node] < 0)
    when = f" in period '{system.periods[period]}'" if system.periods[period] else ""
    raise InputError(
        f"The demand{when} cannot be met at {layer.describe(_consumers_with(layer, starved))} of "
        f"'{layer.name}', worst at longitude {lon:.5f}, latitude {lat:.5f}. The pressure runs out in "
        f"{inputs[PIPES].describe(_pipes_with(inputs, system, runs_out))} of '{inputs[PIPES].name}'. "
        "Check DEMAND_UNIT, DIAMETER_UNIT, PRESSURE_UNIT and that LENGTH_FIELD is in km."
    )


def _warn_of_limits(inputs: Inputs, system: GasSystem, solved: Flow, demand_kgs: Floats) -> None:
    network, equation = system.network, system.friction.equation
    low, high = REYNOLDS_RANGE.get(equation, (0, np.inf))
    reynolds = system.friction.reynolds(solved.flow_kgs)
    limits = f"{low:,.0f} to {high:,.0f}" if high < np.inf else f"above {low:,.0f}"
    inputs[PIPES].warn(
        _pipes_with(inputs, system, (reynolds > 1) & ((reynolds < low) | (reynolds > high))),
        f"the Reynolds number is outside the range of {equation} ({limits}), where it can "
        "understate the pressure drop. Set EQUATION to colebrook.",
        Weight.MINOR,
    )
    inputs[PIPES].warn(
        _pipes_with(inputs, system, _speed_ms(system, solved) > FAST_MS),
        f"the gas is faster than {FAST_MS:g} m/s. The equations do not detect choking.",
    )
    flows, count = np.nan_to_num(solved.flow_kgs), network.node_count
    taken_in = (
        sum_by(network.to_node, flows, count) - sum_by(network.from_node, flows, count) - demand_kgs
    )
    if (taken_in[network.taps[0]] > 1e-6 * np.abs(flows).max() + 1e-9).any():
        inputs.feedback.warn(
            "Gas flows back into a source: its pressure is below that of the network around it."
        )


def _speed_ms(system: GasSystem, solved: Flow) -> Floats:
    network, friction, gas = system.network, system.friction, system.friction.gas
    lowest_pa = np.sqrt(
        np.minimum(solved.squared_pa2[network.from_node], solved.squared_pa2[network.to_node])
    )
    density_kgm3 = lowest_pa / (gas.z(lowest_pa) * gas.specific_constant * gas.temperature_k)
    return np.abs(solved.flow_kgs) / (density_kgm3 * np.pi / 4 * friction.diameter_m**2)


def run(inputs: Inputs) -> Result:
    layer = inputs[PIPES]
    system = read_system(inputs, pipes.read_segments(layer), pipes.read_diameters_mm(inputs, layer))
    flows = solve_periods(inputs, system, inputs.feedback.progress)
    rows = Rows(layer)
    for name, solved in zip(system.periods, flows):
        rows.add({"period": name, **_pipe_columns(system, solved, len(layer))})
    outputs = {"OUTPUT": rows.table(), "OUTPUT_UNSUPPLIED": _unsupplied(layer, system, flows[0])}
    if demands := inputs[NetworkKeys.DEMANDS]:
        owner, rows = demands.shapes.owner, Rows(demands)
        for name, solved, demand_kgs in zip(system.periods, flows, system.demand_kgs):
            lowest_bar = _extreme(
                np.fmin, owner, solved.gauge_pa[system.demand_node] / PA_PER_BAR, len(demands)
            )
            rows.add(
                {
                    "period": name,
                    "demand_kgs": sum_by(owner, demand_kgs, len(demands)),
                    "p_bar": lowest_bar,
                }
            )
        outputs["OUTPUT_DEMANDS"] = rows.table()
    return Result(outputs)


def _extreme(choose: Any, group: Ints, values: Floats, count: int) -> Floats:
    """`group` must be ascending."""
    found = np.full(count, np.nan)
    first = np.flatnonzero(np.diff(group, prepend=-1))
    found[group[first]] = choose.reduceat(values, first)
    return found


def _pipe_columns(system: GasSystem, solved: Flow, count: int) -> dict[str, Floats]:
    network, pipe = system.network, system.network.pipe
    from_bar, to_bar = (
        solved.gauge_pa[nodes] / PA_PER_BAR for nodes in (network.from_node, network.to_node)
    )
    first, last = np.diff(pipe, prepend=-1) != 0, np.diff(pipe, append=count) != 0
    per_edge = {
        "p_from_bar": (np.fmin, np.where(first, from_bar, np.nan)),
        "p_to_bar": (np.fmin, np.where(last, to_bar, np.nan)),
        "p_min_bar": (np.fmin, np.minimum(from_bar, to_bar)),
        "flow_kgs": (np.fmin, np.where(first, solved.flow_kgs, np.nan)),
        "flow_end": (np.fmin, np.where(last, solved.flow_kgs, np.nan)),
        "speed_ms": (np.fmax, _speed_ms(system, solved)),
        "reynolds": (np.fmax, system.friction.reynolds(solved.flow_kgs)),
    }
    return {
        name: _extreme(choose, pipe, values, count) for name, (choose, values) in per_edge.items()
    }


def _unsupplied(layer: Layer, system: GasSystem, solved: Flow) -> Table:
    network = system.network
    dry = np.flatnonzero(np.isnan(solved.flow_kgs))
    pipe, first = np.unique(network.pipe[dry], return_index=True)
    _, island = np.unique(network.islands[network.from_node[dry]], return_inverse=True)
    island_km = sum_by(island, (network.end_m - network.start_m)[dry] / 1000, 0)
    return Table({"island": island[first] + 1, "island_km": island_km[island[first]]}, layer, pipe)


JOB = Job(
    "Gas flow",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "network, pressure, Panhandle, Weymouth, Colebrook, hydraulic",
    shown="PIPES DIAMETER_FIELD DIAMETER DIAMETER_UNIT STATUS_FIELD SOURCES SOURCE_PRESSURE_FIELD "
    "SOURCE_PRESSURE PRESSURE_UNIT DEMANDS DEMAND_FIELDS DEMAND_UNIT EQUATION",
)
