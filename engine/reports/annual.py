"""The report of `annualfirerisk`."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np

from ..fire.simulation import summary
from ..fire.simulation.annual_totals import REPLICATES
from ..jobs.fire.inputs.annual import AnnualKeys
from ..jobs.fire.tables.annual import RISKS, AnnualTables
from ..jobs.fire.tables.places import severity
from ..jobs.spec.inputs import Inputs
from ..jobs.spec.rows import AnyTable
from ..shaking.measures import PGV
from . import annual_summary, assumptions, city, criterion, fire_maps, plots, retrofit, valves
from .fire_summary import case_name, headline_keys
from .logic_tree import describe_tree
from .page import Page
from .palette import SERIES
from .stretches import StretchRisk

MAX_SOURCES = 15
ASSUMPTIONS = (
    "Earthquakes are independent in time, and the network is repaired between them. Each uses one "
    "ground-motion model of its region, drawn by weight, and samples its variability.",
    "Each period is a separate result, as if every earthquake struck in it.",
)


def report(inputs: Inputs, tables: AnnualTables) -> Page:
    page, study, outputs = (
        Page("Annual risk of gas fires after earthquakes", inputs, digits=2),
        tables.study,
        tables.outputs(),
    )
    totals_of = tables.risk.totals
    ranked = sorted(totals_of, key=lambda v: severity(study, v, totals_of[v].yearly), reverse=True)
    variant, first = ranked[0], totals_of[ranked[0]]
    metrics = list(RISKS) if study.land.has_people else ["ignitions"]
    labels = {key: label for label, key in headline_keys(study, first.yearly).items()}
    names = {key[0]: label for key, label in labels.items()}

    annual_summary.first_page(page, tables, ranked)
    page.warnings()
    if tables.tree:
        describe_tree(page, inputs, tables.tree, [PGV])
    page.heading(f"Risk along the pipes: {case_name(variant)}")
    figure = fire_maps.risk_map(StretchRisk(study, first.yearly), per="\na year")
    page.figure(figure, "The numbers are the worst stretches of the first page.")

    page.heading("F-N curve")
    figure, axes = plots.panels(len(metrics))
    for one, metric in zip(axes, metrics):
        for own, color in zip(tables.risk.totals, cycle(SERIES)):
            rows = _rows(
                outputs["OUTPUT_FN"], ("at_least", "rate", "se"), metric=metric, **own._asdict()
            )
            level, rate, error = np.array([row for row in rows if row[1] > 0]).reshape(-1, 3).T
            if len(level):
                one.loglog(
                    level, rate, marker=".", color=color, label=plots.literal(case_name(own))
                )
                one.fill_between(
                    level,
                    np.maximum(rate - 2 * error, rate / 10),
                    rate + 2 * error,
                    color=color,
                    alpha=0.15,
                )
        plots.label(one, f"N: {names[metric]}", "Earthquakes a year with N or more")
    page.figure(figure, "The bands are two standard errors.")
    if tables.comparisons:
        criterion.section(page, tables.comparisons)

    page.heading("Means and return periods")
    periods = [f"Once in {years:,g} years" for years in inputs[AnnualKeys.RETURN_PERIODS]]
    for own in ranked:
        table = []
        for key, label in labels.items():
            series = totals_of[own].yearly.series[key]
            series = summary.unknown_without_people(key[0], series, study.land)
            values = _rows(
                outputs["OUTPUT_RETURN_PERIODS"], ("value",), metric=key[0], **own._asdict()
            )
            error = series.std(ddof=1) / np.sqrt(REPLICATES)
            table.append((label, series.mean(), error, *(row[0] for row in values)))
        title = case_name(own)
        page.table((title[0].upper() + title[1:], "Mean a year", "Standard error", *periods), table)

    page.heading(f"Sources: {names[metrics[-1]].lower()} a year")
    fields = "source", "mean", "se", "share", "sampled"
    shares = _rows(outputs["OUTPUT_SHARES"], fields, metric=metrics[-1], **variant._asdict())
    shares = sorted(shares, key=lambda row: -row[1])[:MAX_SOURCES]
    page.table(
        ("Source", "Mean", "Standard error", "Share (%)", "Earthquakes sampled"),
        [(name, mean, error, 100 * share, count) for name, mean, error, share, count in shares],
    )
    if study.city or study.valves:
        page.heading(f"In detail: {case_name(variant)}")
    city.section(page, study, first.yearly, " a year")
    valves.section(page, study, first.yearly, " a year")
    retrofit.where_to_start(page, study, first.yearly, " a year")
    assumptions.table(page, inputs)
    return page.assuming([*ASSUMPTIONS, *assumptions.statements(inputs)])


def _rows(output: AnyTable, fields: tuple[str, ...], **wanted: str) -> list[tuple[Any, ...]]:
    table = output.whole()
    chosen = np.all([table.columns[name] == value for name, value in wanted.items()], axis=0)
    return list(zip(*(table.columns[name][chosen] for name in fields)))
