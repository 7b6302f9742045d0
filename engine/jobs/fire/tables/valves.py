"""The tables of the sections, and of the changes to the valves that save most."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....base.arrays import Floats, group_rows, of_period, ranks
from ....base.errors import present
from ....fire.simulation import summary
from ....gas.valves.system import ValveSystem
from ....geo.layer import LINES, POINTS
from ...spec.outputs import TableOutput, stack, whole_numbers
from ..inputs.study import FireStudy

SECTIONS = TableOutput("OUTPUT_SECTIONS", "Sections between valves", by_default=False, kind=LINES)
PRIORITY = TableOutput(
    "OUTPUT_VALVE_PRIORITY", "Valves to power or add", by_default=False, kind=POINTS
)
POWER, ADD = "power", "add"


def section_columns(study: FireStudy, sums: dict[str, Floats], period: int) -> dict[str, Any]:
    system = present(study.valves)
    count, known = system.sections.count, _if_supplied(system)
    return {
        "section": np.arange(1, count + 1),
        "length_km": system.sections.length_m / 1000,
        "valves": np.bincount(system.rim[0], minlength=count),
        "close_min": system.closing_min,
        "held_kg": of_period(system.contents.gas_kg, period)[:count],
        "served": of_period(system.contents.consumers, period)[:count] * known,
        "shut": sums["shut"],
        "gas_kg": sums["gas_kg"],
        "fires": sums["fires"],
        "deaths": summary.unknown_without_people("deaths", sums["deaths"], study.land),
        "shut_off": sums["shut_off"] * known,
    }


def priority_columns(system: ValveSystem, sums: dict[str, Floats]) -> dict[str, Any]:
    """A row per valve, best first. The valves of one plan share its number, savings and ranks."""
    powering, halving, network = system.powering, system.halving, system.sections.network
    section, valve = powering.section, powering.valve
    # Two sections with the same slow valves are one plan.
    sets: dict[tuple[int, ...], int] = {}
    first, _ = group_rows(section)
    for own, valves in zip(section[first], np.split(valve, first[1:])):
        sets.setdefault(tuple(valves), own)
    is_kept = np.isin(section, list(sets.values()))
    section, valve = section[is_kept], valve[is_kept]
    rows = stack(
        [
            {
                "change": POWER,
                "section": section + 1,
                "valves": np.bincount(section)[section],
                "gas_saved": sums["power_kg"][section],
                "sup_saved": 0.0,
                "station_m": network.node_station_m[system.sections.valve_nodes[valve]],
            },
            {
                "change": ADD,
                "section": halving.section + 1,
                "valves": 1,
                "gas_saved": sums["halve_kg"][halving.section],
                "sup_saved": sums["halve_consumers"][halving.section],
                "station_m": halving.station_m,
            },
        ]
    )
    rows["sup_saved"] = rows["sup_saved"] * _if_supplied(system)
    rows["gas_each"] = rows["gas_saved"] / rows["valves"]
    first, plan = group_rows(-rows["gas_each"], rows["change"] == ADD, rows["section"])
    for name, field in (("gas_rank", "gas_each"), ("sup_rank", "sup_saved")):
        saved = rows[field][first]
        rows[name] = whole_numbers(ranks(np.where(saved > 0, saved, np.nan))[plan])
    order = np.argsort(plan, kind="stable")
    return {name: values[order] for name, values in {"plan": plan + 1, **rows}.items()}


def _if_supplied(system: ValveSystem) -> float:
    return 1.0 if system.has_consumers else np.nan
