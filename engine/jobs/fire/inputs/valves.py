"""Reading the valves, and the sections that they make of the pipes."""

from __future__ import annotations

import re

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import Weight
from ....base.unit_text import MINUTES
from ....base.units import PA_PER_BAR, ZERO_CELSIUS_K
from ....gas.pipes import Pipes
from ....gas.release import Mains
from ....gas.supply import Supply
from ....gas.valves.sections import AT_NODE_M, Sections, degrees, split
from ....gas.valves.system import MANUAL_MIN, POWERED_MIN, ValveSystem, fed_at_open_ends
from ....geo.layer import POINTS, Layer
from ...gas.inputs.network import read_bare_network
from ...spec.inputs import Inputs
from ...spec.parameters import Field, Group, Number, Source
from .fire import FireKeys

FAR_FROM_PIPE_M = 25.0
CLOSING_RANGE_MIN = 0, 10_080
POWERED = re.compile(
    r"\b(power(ed)?|remote(ly)?|auto(matic|mated)?|motor(ized|ised)?|actuated|electric|pneumatic"
    r"|hydraulic|scada|asv|acv|rcv|rov|rmv|mov|esdv?|خودکار)\b"
)
MANUAL = re.compile(r"\b(manual(ly)?|hand(wheel)?|(non?|not) (auto|power|remote|motor)\w*|دستی)\b")
NOTE = f"""
Valves. Every leak or break shuts its section, when the slowest of its valves has closed: after
{MANUAL_MIN:g} minutes if manual and {POWERED_MIN:g} if powered (remote, automatic, ASV, RCV), unless you give
times. These are from single failures on ordinary days, so they are short for an earthquake. A valve
on a junction can shut each pipe there. Closing changes the gas lost, how long fires burn and who
loses supply, but never the deaths.
"""


class ValveKeys(Group):
    VALVES = Source("Valves", kind=POINTS, note=NOTE)
    VALVE_TYPE_FIELD = Field("Valve type field (manual or powered)", parent="VALVES", advanced=True)
    CLOSING_TIME_FIELD = Field("Closing time field (minutes)", parent="VALVES", advanced=True)
    CLOSING_TIME = Number(
        "Closing time where the field gives none (minutes; blank: by type)",
        low=CLOSING_RANGE_MIN[0],
        high=CLOSING_RANGE_MIN[1],
        advanced=True,
    )


def read_valves(
    inputs: Inputs, pipes: Pipes, pressure_pa: Floats, supply: Supply | None
) -> ValveSystem | None:
    layer, constant = inputs[ValveKeys.VALVES], inputs[ValveKeys.CLOSING_TIME]
    if not layer:
        if constant is not None:
            inputs.feedback.warn("CLOSING_TIME plays no part without VALVES.", Weight.MINOR)
        return None
    feeds = supply or fed_at_open_ends(read_bare_network(inputs, pipes.segments))
    station_m, distance_m = feeds.network.stations.nearest(layer.shapes.xy)
    is_near, features = distance_m <= FAR_FROM_PIPE_M, np.arange(len(layer))
    if not is_near.any():
        raise InputError(
            f"No valve in '{layer.name}' is within {FAR_FROM_PIPE_M:g} m of a pipe. "
            "Check their positions and CRS."
        )
    layer.warn(
        np.isin(features, layer.shapes.owner[~is_near]),
        f"more than {FAR_FROM_PIPE_M:g} m from any pipe, and left out.",
    )
    network, node = split(feeds.network, station_m[is_near])
    owner, (nodes, valve) = layer.shapes.owner[is_near], np.unique(node, return_inverse=True)
    sections, valve_min = Sections(network, nodes), np.zeros(len(nodes))
    np.maximum.at(valve_min, valve, _closing_min(inputs, layer)[owner])
    for chosen, problem in (
        (
            degrees(network)[node] > 2,
            f"on a junction, so taken as a valve on each pipe there. If it shuts only one, move it "
            f"more than {AT_NODE_M:g} m along that pipe.",
        ),
        (np.bincount(valve)[valve] > 1, "at the same place as another; the slowest counts."),
        (
            sections.is_bypassed[valve],
            "bypassed by a loop without a valve, so it shuts nothing off.",
        ),
    ):
        layer.warn(np.isin(features, owner[chosen]), problem)
    system = ValveSystem(
        sections=sections,
        valve_min=valve_min,
        unvalved_min=MANUAL_MIN if constant is None else constant,
        supply=feeds,
        has_sources=supply is not None,
        diameter_m=pipes.diameter_mm[pipes.segments.pipe] / 1000,
        pressure_pa=pressure_pa,
        temperature_k=inputs[FireKeys.AIR_TEMPERATURE] + ZERO_CELSIUS_K,
        mains=Mains(inputs[FireKeys.MAIN_PRESSURE] * PA_PER_BAR, inputs[FireKeys.FEED_LENGTH]),
        weighs_changes=inputs.wants("OUTPUT_VALVE_PRIORITY", "OUTPUT_REPORT"),
    )
    _describe(inputs, system)
    return system


def is_powered(label: str) -> bool | None:
    words = text.key(label)
    return False if MANUAL.search(words) else True if POWERED.search(words) else None


def _closing_min(inputs: Inputs, layer: Layer) -> Floats:
    constant, types = inputs[ValveKeys.CLOSING_TIME], inputs[ValveKeys.VALVE_TYPE_FIELD]
    stated = layer.numbers(
        inputs[ValveKeys.CLOSING_TIME_FIELD],
        constant,
        CLOSING_RANGE_MIN,
        units=MINUTES,
        instead="used the time of its type" if constant is None else "",
    )
    if constant is not None:
        if types:
            inputs.feedback.warn(
                "VALVE_TYPE_FIELD plays no part when CLOSING_TIME is given.", Weight.MINOR
            )
        return stated
    if not types and np.isnan(stated).any():
        inputs.feedback.info(f"Valves without a time are taken as manual: {MANUAL_MIN:g} minutes.")
    powered = layer.choices(types, is_powered, False, "taken as manual")
    return np.where(np.isnan(stated), np.where(powered, POWERED_MIN, MANUAL_MIN), stated)


def _describe(inputs: Inputs, system: ValveSystem) -> None:
    count = system.sections.count
    feed = (
        "A source is shut together with the valves of its section."
        if system.has_sources
        else "Without SOURCES, each open end of the pipes feeds them as a long line and is shut "
        "together with the valves of its section, and the consumers cut off are unknown."
    )
    inputs.feedback.info(f"{len(system.valve_min):,} valves make {count:,} sections. {feed}")
    if unvalved := count - len(np.unique(system.rim[0])):
        inputs.feedback.warn(
            f"{unvalved:,} of {count:,} sections have no valve, and are taken to be shut at their "
            f"feeds after {system.unvalved_min:g} minutes. If they should join others, raise TOLERANCE."
        )
