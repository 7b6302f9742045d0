"""The section on valves of both fire reports."""

from __future__ import annotations

import numpy as np

from ..fire.simulation.totals import Totals
from ..jobs.fire.inputs.study import FireStudy
from ..jobs.fire.tables.valves import POWER, priority_columns
from . import plots
from .page import Page, number

BEST = 5


def section(page: Page, study: FireStudy, totals: Totals, per: str = "") -> None:
    if (system := study.valves) is None:
        return
    sums, sections = totals.section_sums, system.sections
    page.heading("Valves", 3)
    fires, minutes = (totals.series[name, ""].mean() for name in ("ignitions", "fire_minutes"))
    page.text(
        f"Every leak or break shuts its section: on average {number(sums['shut'].sum(), 2)}{per}, of "
        f"{sections.count:,} sections, with a loss of {number(sums['gas_kg'].sum() / 1000, 2)} t of gas. "
        + (f"A fire burns for {number(minutes / fires, 2)} minutes on average. " if fires else "")
        + "Closing comes too late to change the deaths. For one rupture, the gas lost can be wrong "
        "by a factor of five or more."
    )
    figure, view = plots.map_panel(study.pipes.segments.middle)
    shapes, stations = sections.shapes(), sections.network.stations
    view.graded_lines(shapes, sums["gas_kg"][shapes.owner])
    style = {"marker": "o", "linestyle": "", "color": "#1f2a33", "markersize": 3}
    valves = stations.lonlat(sections.network.node_station_m[sections.valve_nodes])
    view.axes.plot(*view.km(valves).T, zorder=4, **style)
    view.key("Valve", **style)
    view.legend(f"Gas lost (kg){per}".replace(") ", ")\n"))
    page.figure(figure, f"The mean gas lost from each section{per}.")

    rows = priority_columns(system, sums)
    first = np.unique(rows["plan"], return_index=True)[1]
    best = [
        row
        for field in ("gas_each", "sup_saved")
        for row in first[np.argsort(-rows[field][first], kind="stable")[:BEST]]
        if rows[field][row] > 0
    ]
    titles = {"section": "Section", "valves": "Valves", "gas_saved": f"Gas saved (kg){per}"}
    if not np.isnan(rows["sup_saved"]).all():
        titles["sup_saved"] = f"Consumers kept supplied{per}"
    page.table(
        ("Change", *titles.values()),
        [
            (
                "Power its slow valves" if rows["change"][row] == POWER else "Add a valve midway",
                *(rows[name][row] for name in titles),
            )
            for row in dict.fromkeys(best)
        ],
    )
    page.text(
        "The changes that save most gas per valve, then most supply. Each is weighed alone, so their "
        "savings do not add up. Powering saves nothing until all of a section's slow valves have it.",
        "note",
    )
