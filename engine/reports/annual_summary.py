"""The first page of the report of `annualfirerisk`."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, sum_by
from ..base.rounding import Amount, between, number, percent
from ..fire.simulation.annual import mean_and_error
from ..fire.simulation.consequences import RETROFIT, Variant
from ..jobs.fire.inputs.annual import AnnualKeys
from ..jobs.fire.tables.annual import AnnualTables
from . import assumptions, fire_maps
from .fire_summary import (
    MAIN,
    MAX_COMPARED,
    case_name,
    exposed_means,
    in_buildings,
    lead_metric,
    main_series,
)
from .names import isolated
from .page import Page
from .stretches import StretchRisk

ERRORS = 2  # standard errors to each side of a mean
LEADING_SOURCES = 3


def first_page(page: Page, tables: AnnualTables, variants: list[Variant]) -> None:
    """`variants` are in the order of their severity."""
    study, worst = tables.study, variants[0]
    totals = tables.risk.totals[worst]
    stretches = StretchRisk(study, totals.yearly)
    page.answer(*_answer(tables, worst))
    assumptions.purpose(page, study.inputs)
    if worst in tables.comparisons:
        page.text(tables.comparisons[worst].verdict())
    if variants[1:]:
        _comparison(page, tables, variants[:MAX_COMPARED])
        page.heading(f"The worst: {case_name(worst)}", 3)
    figure = fire_maps.risk_map(stretches, per=" a year", is_small=True)
    with page.beside(figure, "Mean risk along the pipes, with the worst stretches numbered."):
        asked = study.inputs[AnnualKeys.RETURN_PERIODS]
        periods = sorted(asked)[-2:]
        rows = []
        for metric, values in main_series(study, totals.yearly).items():
            each = totals.of_earthquakes(*tables.study.key_of(metric))
            rare = (tables.risk.at_return_period(each, years)[0] for years in periods)
            rows.append((MAIN[metric], _with_error(values), *rare))
        page.table(("", "Mean a year", *(f"Once in {years:,g} years" for years in periods)), rows)
        page.text(
            f"From {len(tables.risk.weight):,} sampled earthquakes. ± is two "
            "standard errors of that sample; the models are uncertain by a factor of several. "
            + exposed_means(study),
            "note",
        )
    stretches.table(page, " a year")
    if found := [*_drivers(tables, worst), *stretches.drivers()]:
        page.heading("What drives the result", 3)
        page.bullets(found)
    page.end_first_page()


def _with_error(replicates: Floats) -> str:
    mean, error = map(float, mean_and_error(replicates))
    return Amount(f"{number(mean, 2)} ±\u00a0{percent(ERRORS * error / mean)}" if mean else "0")


def _with_range(replicates: Floats) -> str:
    mean, error = map(float, mean_and_error(replicates))
    span = between(max(mean - ERRORS * error, 0), mean + ERRORS * error)
    return f"{number(mean, 2)} ({span})" if mean else "0"


def _answer(tables: AnnualTables, variant: Variant) -> list[str]:
    study, risk = tables.study, tables.risk
    totals, lead = risk.totals[variant], lead_metric(study)
    series = main_series(study, totals.yearly)
    rate = risk.rates_of_at_least(totals.of_earthquakes("ignitions", ""), np.ones(1)).mean()
    if not rate > 0:
        none = "No sampled earthquake starts a pipe fire. A rarer fire is not ruled out."
        return [none, in_buildings(series, "a year")]
    said = [
        f"An earthquake starts pipe fires about once in {number(1 / rate, 2)} years"
        + ", so the median year has none" * bool(rate < np.log(2))
        + "."
    ]
    losses = [
        f"{_with_range(series[metric])} {MAIN[metric].lower()}"
        for metric in dict.fromkeys(("ignitions", lead))
    ]
    period = f", if all strike in the period {isolated(variant.period, 20)}" * bool(variant.period)
    said.append(f"In the long run that is {' and '.join(losses)} a year{period}.")
    if (after := risk.totals.get(Variant(RETROFIT, variant.period))) and series[lead].any():
        left = number(main_series(study, after.yearly)[lead].mean(), 2)
        said.append(f"With the retrofit it is {left} {MAIN[lead].lower()} a year.")
    if tables.surface:
        highest = number(float(np.nanmax(tables.surface.values)), 2)
        said.append(f"The highest individual risk is {highest} a year.")
    return [*said, in_buildings(series, "a year")]


def _comparison(page: Page, tables: AnnualTables, variants: list[Variant]) -> None:
    series = {own: main_series(tables.study, tables.risk.totals[own].yearly) for own in variants}
    metrics = [own for own in ("ignitions", "people", "deaths") if own in series[variants[0]]]
    page.table(
        ("Case", *(f"{MAIN[metric]} a year" for metric in metrics)),
        [(case_name(own), *(_with_error(series[own][m]) for m in metrics)) for own in variants],
    )


def _drivers(tables: AnnualTables, variant: Variant) -> list[str]:
    risk, events, lead = tables.risk, tables.simulation.events, lead_metric(tables.study)
    parts = risk.weight * risk.totals[variant].of_earthquakes(*tables.study.key_of(lead))
    if not parts.sum() > 0:
        return []
    parts = parts / parts.sum()
    names, named = np.unique([source.name for source in events.sources], return_inverse=True)
    shares = sum_by(named[events.source][risk.stratum], parts, len(names))
    leading = [
        f"{isolated(names[i], 36)} ({percent(shares[i])})"
        for i in np.argsort(-shares, kind="stable")[:LEADING_SOURCES]
        if shares[i] > 0
    ]
    magnitude = events.magnitude[risk.stratum]
    order = np.argsort(magnitude)
    low, high = magnitude[order][np.searchsorted(np.cumsum(parts[order]), (0.1, 0.9))]
    return [
        f"The {MAIN[lead].lower()} come from {', '.join(leading)}.",
        f"Earthquakes of Mw {between(low, high)} bring at least four fifths of them.",
    ]
