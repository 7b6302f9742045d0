"""The report of `retrofitpriority`, and the section on retrofit in the risk reports."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.rounding import number, percent
from ..fire.simulation.totals import Totals
from ..gas import priority
from ..jobs.fire import retrofit_priority
from ..jobs.fire.inputs.study import FireStudy
from ..jobs.fire.retrofit_priority import Plan
from ..jobs.spec.inputs import Inputs
from . import plots
from .names import feature_name
from .page import Page
from .palette import SERIES
from .stretches import PIPE_NAMES, WORST, position

TOP_STRETCHES = 20
BY_LENGTH = "Pipe replaced (km)"
RISK_LABELS = {
    "people": "People exposed",
    "deaths": "Deaths",
    "fires": "Fires",
    "consumers": "Consumers cut off",
    "buildings": "Buildings burned through pipe fires",
}
CAVEAT = (
    "Each stretch is credited with what replacing it alone would prevent. Where fires overlap, or "
    "breaks cut off other fires, the gain of several stretches differs from the sum of their credits."
)


def _budget_curve(risk: float, benefit: Floats, cost: Floats, shown: float = 0) -> tuple[Any, Any]:
    order = priority.ranking(benefit, cost)
    spent, gained = (
        np.append(0, np.cumsum(values[order])) for values in (cost, np.maximum(benefit, 0))
    )
    gained = np.minimum(gained, risk)
    figure, (axes,) = plots.panels()
    axes.plot(spent, risk - gained, label="Best first")
    axes.plot(spent[[0, -1]], risk - gained[[0, -1]], "--", color=SERIES[-1], label="In any order")
    # Most of the gain is often in a few percent of the pipe.
    enough = max(1.5 * spent[np.searchsorted(gained, 0.99 * gained[-1])], 1.2 * shown, spent[1])
    axes.set(xlim=(0, min(enough, spent[-1])), ylim=(0, 1.05 * risk or 1))
    return figure, axes


def where_to_start(page: Page, study: FireStudy, totals: Totals, per: str = "") -> None:
    risk, saved, name = (
        ("people", "ppl_saved", "people")
        if study.land.has_people
        else ("ignitions", "fire_saved", "fires")
    )
    sums = totals.stretch_sums
    if not (sums[saved] > 0).any():
        return
    page.heading("Where to replace first", 3)
    length_km = study.stretches.sum(study.pipes.segments.length_km)
    figure, axes = _budget_curve(sums[risk].sum(), sums[saved], length_km)
    plots.label(axes, BY_LENGTH, RISK_LABELS[name] + per)
    page.figure(
        figure, f"{CAVEAT} Retrofit priority ranks the stretches and picks a set for a budget."
    )


def _answer(plan: Plan, measure: str) -> str:
    if not (plan.risk > 0 and (plan.benefit > 0).any()):
        return "Replacing pipe would remove none of this risk."
    has_set = plan.selected.any()
    chosen = plan.selected if has_set else (np.arange(len(plan.rows)) < WORST) & (plan.benefit > 0)
    gain = min(plan.benefit[chosen].sum(), plan.risk)
    return (
        f"Replacing the {'selected' if has_set else 'first'} {chosen.sum():,} of the "
        f"{len(plan.rows):,} stretches, {number(plan.length_km[chosen].sum(), 2)} km of pipe, "
        f"removes about {percent(gain / plan.risk)} of the risk: {measure.lower()} fall from "
        f"{number(plan.risk, 2)} to {number(plan.risk - gain, 2)}."
    )


def report(inputs: Inputs, plan: Plan) -> Page:
    page, measure = (
        Page("Which pipes to replace first", inputs, digits=2),
        RISK_LABELS[inputs[retrofit_priority.Keys.MEASURE]],
    )
    chosen = plan.selected
    spent, gained = plan.cost[chosen].sum(), plan.gain
    cards = {
        f"{measure}, as built": plan.risk,
        "Less the credits of all stretches": max(plan.risk - plan.benefit.sum(), 0),
    }
    figure, axes = _budget_curve(plan.risk, plan.benefit, plan.cost, spent)
    if chosen.any():
        cards.update(
            {
                "With the selected set": plan.risk - gained,
                "Km selected": plan.length_km[chosen].sum(),
            }
        )
        axes.plot(spent, plan.risk - gained, "o", label="Selected set")
    page.answer(_answer(plan, measure))
    page.cards(cards)
    plots.label(axes, BY_LENGTH if plan.is_by_length else "Budget", measure)
    curve = figure
    curve.set_size_inches(*plots.SMALL_MAP_INCHES)
    shapes = plan.layer.shapes
    per_row = np.full(len(plan.layer), np.nan)
    per_row[plan.rows] = plan.benefit / plan.cost
    ranked = shapes.keep_parts(~np.isnan(per_row)[shapes.owner])
    figure, view = plots.small_map(
        ranked.xy[(per_row[ranked.owner] > 0)[ranked.vertex_parts()]]
        if (plan.benefit > 0).any()
        else ranked.xy
    )
    view.graded_lines(ranked, np.maximum(per_row[ranked.owner], 0))
    if chosen.any():
        halo = {"color": "#7fb0ff", "linewidth": 7}
        view.lines(
            ranked, np.flatnonzero(np.isin(ranked.owner, plan.rows[chosen])), zorder=2, **halo
        )
        view.key("Selected", **halo)
    view.legend(f"Risk removed\nper {'km' if plan.is_by_length else 'cost'}")
    middles = shapes.anchors()[plan.rows[:TOP_STRETCHES]]
    view.numbered(middles[:WORST])
    with page.beside(figure, "The ranking on the map, with the first stretches numbered."):
        page.figure(curve, "The risk that is left as the budget grows.")
    header = "#", "Pipe", "Stretch", "Latitude, longitude", "Km", "Cost", "Risk removed", "Selected"
    rows = [
        (
            *(i + 1, feature_name(plan.layer, row, *PIPE_NAMES), plan.names[row]),
            *(position(middles[i]), plan.length_km[i], plan.cost[i], plan.benefit[i]),
            "yes" * int(chosen[i]),
        )
        for i, row in enumerate(plan.rows[:TOP_STRETCHES])
    ]
    page.heading("The first stretches", 3)
    page.table(header, rows, keys=2)
    page.end_first_page()
    page.warnings()
    return page.assuming(
        [
            CAVEAT,
            "The risks are Monte Carlo means: neighbors in the ranking can swap with another seed.",
        ]
    )
