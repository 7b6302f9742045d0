"""The F-N curve against a criterion line, in the report of `annualfirerisk`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..fire.simulation.consequences import Variant
from ..fire.simulation.criteria import FEW_EVENTS, Criterion
from ..jobs.fire.tables.criterion import CAVEAT, Comparison
from . import plots
from .fire_summary import case_name
from .page import Page

LINE_COLOR = "#17202a"


def section(page: Page, comparisons: dict[Variant, Comparison]) -> None:
    first = next(iter(comparisons.values()))
    criterion = first.criterion
    page.heading(f"Deaths against a criterion: {first.subject}")
    figure, (axes,) = plots.panels(1, 4.2)
    axes.set(xscale="log", yscale="log")
    for variant, comparison in comparisons.items():
        if len(comparison.ratios):
            _draw_curve(axes, comparison, case_name(variant))
    most = max(own.curve.deaths.max(initial=100) for own in comparisons.values())
    _draw_criterion(axes, criterion, 2 * max(most, criterion.least_deaths))
    plots.label(axes, "N: Deaths", "Earthquakes a year with N or more")
    page.figure(
        figure,
        f"A dotted part rests on fewer than {FEW_EVENTS} sampled earthquakes, counted by their "
        "weight. A ring marks the largest ratio to the line.",
    )
    page.bullets(f"{case_name(v)}: {own.verdict()}" for v, own in comparisons.items())
    page.text(f"{CAVEAT} {criterion.meaning}", "note")


def _draw_curve(axes: Any, comparison: Comparison, title: str) -> None:
    curve = comparison.curve
    deaths = np.column_stack([np.append(1, curve.deaths[:-1]), curve.deaths]).ravel()
    rate = np.repeat(curve.rate, 2)
    firm = np.where(np.repeat(curve.is_thin, 2), np.nan, rate)
    (line,) = axes.plot(deaths, firm, linewidth=1.8, label=plots.literal(title))
    axes.plot(deaths, rate, ":", color=line.get_color(), linewidth=1.3)
    if not np.isnan(comparison.ratios).all():
        top = np.nanargmax(comparison.ratios)
        axes.plot(curve.deaths[top], curve.rate[top], "o", color=line.get_color(), fillstyle="none")


def _draw_criterion(axes: Any, criterion: Criterion, most_deaths: float) -> None:
    deaths = np.array([criterion.least_deaths, most_deaths])
    limit, style = criterion.limit(deaths), {"color": LINE_COLOR, "linewidth": 1.1}
    axes.plot(deaths, limit, label=criterion.title, **style)
    if criterion.acceptable_rate:
        lower = limit * criterion.acceptable_rate / criterion.rate
        axes.plot(deaths, lower, "--", label="Broadly acceptable below, from all causes", **style)
    if criterion.point:
        axes.plot(*criterion.point, "s", label="The published point", **style)
