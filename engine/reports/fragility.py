"""The report of `fitfragility`."""

from __future__ import annotations

from itertools import chain

import numpy as np

from ..base.rounding import number
from ..jobs.spec.inputs import Inputs
from ..jobs.structures.fit_fragility import FittedGroup
from ..jobs.structures.inputs.bridges import SYSTEM
from ..structures.fragility import STATES
from . import plots
from .names import isolated
from .page import Page
from .palette import SERIES

MAX_GROUPS, MAX_CLOUDS = 8, 12


def report(inputs: Inputs, details: tuple[str, list[FittedGroup]]) -> Page:
    imt, groups = details
    page, axis = Page("Bridge fragility", inputs), f"{imt} (g)"
    page.answer(_weakest(imt, groups))
    page.heading("System curves")
    titles = [(f"{state.capitalize()}: median (g)", "Dispersion") for state in STATES]
    rows = [(group.name, *np.column_stack(group.curves[SYSTEM]).ravel()) for group in groups]
    page.table(("Group", *chain(*titles)), rows)
    page.warnings()
    if len(groups) > 1:
        figure, axes = plots.panels(len(STATES), 2.8, 2)
        for column, (one, state) in enumerate(zip(axes, STATES)):
            for group in groups:
                one.plot(group.levels, group.simulated[:, column], label=plots.literal(group.name))
            plots.label(one, axis, "Chance of that or worse", state.capitalize())
        page.figure(figure, "The groups' systems against each other.")
    for group in groups[:MAX_GROUPS]:
        page.heading(f"Group {isolated(group.name)}")
        if not np.isnan(group.curves[SYSTEM].median).all():
            _components(page, group, axis)
        _clouds(page, group, axis)
    return page.assuming(
        [
            "Demands and capacities are lognormal. The system is in series: it reaches a state "
            "when any component that has the state does.",
            "A system's median and dispersion are read from the 16th, 50th and 84th "
            "percentiles of its simulation.",
        ]
    )


def _weakest(imt: str, groups: list[FittedGroup]) -> str:
    fitted = [group for group in groups if np.isfinite(group.curves[SYSTEM].median).any()]
    if not fitted:
        return "No curve could be fitted. See the warnings."
    group = min(fitted, key=lambda own: np.nanmin(own.curves[SYSTEM].median))
    levels = ", ".join(
        f"{state} damage at {number(median, 2)} g"
        for state, median in zip(STATES, group.curves[SYSTEM].median)
        if np.isfinite(median)
    )
    among = f" of group {isolated(group.name)}, the first of {len(groups)} to be damaged,"
    return f"A bridge{among * (len(groups) > 1)} has an even chance of {levels} of {imt}."


def _components(page: Page, group: FittedGroup, axis: str) -> None:
    levels = group.levels
    figure, axes = plots.panels(len(STATES), 2.8, 2)
    for column, (one, state) in enumerate(zip(axes, STATES)):
        one.plot(levels, group.simulated[:, column], color="#1d2731", linewidth=2.2, label="System")
        for index, (name, curve) in enumerate(group.curves.items()):
            if not np.isnan(curve.median[column]):
                line, color, title = "-", SERIES[index % len(SERIES)], plots.literal(name)
                if name == SYSTEM:
                    line, color, title = "--", "#8a9199", "System, lognormal"
                chances = curve.at(levels[:, None])[:, column]
                one.plot(levels, chances, line, color=color, linewidth=1.1, label=title)
        plots.label(one, axis, "Chance of that or worse", state.capitalize())
    page.figure(figure, "The components against the system.")


def _clouds(page: Page, group: FittedGroup, axis: str) -> None:
    demands, names = group.demands, group.components
    figure, axes = plots.panels(min(len(names), MAX_CLOUDS), 2.5)
    ends = np.array([group.intensity.min(), group.intensity.max()])
    for i, one in enumerate(axes):
        one.loglog(group.intensity, group.observed[i], ".", markersize=4, alpha=0.6)
        one.loglog(ends, np.exp(demands.ln_a[i]) * ends ** demands.b[i])
        one.tick_params(which="minor", labelbottom=False, labelleft=False)
        plots.label(one, axis, "", names[i])
    page.figure(figure, "The standing runs and their demand models.")
    page.table(
        ("Component", "ln a", "b", "Dispersion", "R²"),
        zip(names, demands.ln_a, demands.b, demands.beta, demands.r2),
    )
