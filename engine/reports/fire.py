"""The report of `firerisk`."""

from __future__ import annotations

import numpy as np

from ..fire.flames.zones import ZONES
from ..fire.simulation import summary
from ..fire.simulation.totals import BY_ZONE, Totals, standard_error
from ..jobs.fire.fire_risk import Keys
from ..jobs.fire.inputs.study import FireStudy, StudyKeys
from ..jobs.fire.tables.scenario import FireRiskTables, Run
from ..jobs.shaking.inputs.earthquakes import describe
from ..jobs.shaking.inputs.ground_motion import VARIABILITY
from ..jobs.spec.inputs import Inputs
from . import assumptions, city, drivers, fire_maps, plots, retrofit, valves
from .page import Page, number
from .palette import ZONE_LABELS

MAX_DETAILED_SCENARIOS = 12


def report(inputs: Inputs, tables: FireRiskTables) -> str:
    page = Page("Gas fire risk after an earthquake", inputs)
    study, runs = tables.study, tables.runs
    assumptions.purpose(page, inputs)
    _overview(page, study, runs)
    page.warnings()
    by_scenario: dict[str, list[Run]] = {}
    for run in runs:
        by_scenario.setdefault(run.scenario.name, []).append(run)
    for own in list(by_scenario.values())[:MAX_DETAILED_SCENARIOS]:
        _scenario(page, study, own)
    if len(by_scenario) > MAX_DETAILED_SCENARIOS:
        page.text(f"Only the first {MAX_DETAILED_SCENARIOS} scenarios are shown in detail.", "note")
    assumptions.table(page, inputs)
    return page.finish(assumptions.statements(inputs))


def _series(study: FireStudy, run: Run, metric: str, zone: str = "") -> np.ndarray:
    return summary.unknown_without_people(
        metric, run.totals.series[metric, zone], study.land
    ).astype(float)


def headline_keys(study: FireStudy, totals: Totals) -> dict[str, tuple[str, str]]:
    zone = study.inputs[StudyKeys.ZONE]
    keys = {
        f"{label} within {ZONE_LABELS[zone]}" if metric in BY_ZONE else label: (
            metric,
            zone * (metric in BY_ZONE),
        )
        for metric, label in summary.METRIC_LABELS.items()
    }
    return {label: key for label, key in keys.items() if key in totals.series}


def _headlines(study: FireStudy, run: Run) -> dict[str, np.ndarray]:
    return {
        label: _series(study, run, *key) for label, key in headline_keys(study, run.totals).items()
    }


def _overview(page: Page, study: FireStudy, runs: list[Run]) -> None:
    page.heading("Expected in each earthquake")
    means = [
        {name: values.mean() for name, values in _headlines(study, run).items()} for run in runs
    ]
    if len(runs) == 1:
        page.cards(means[0])
    else:
        rows = [(run.title, *figures.values()) for run, figures in zip(runs, means)]
        page.table(("Scenario", *means[0]), rows)
    shaking = "sampled around its median" if study.inputs[VARIABILITY] else "held at its median"
    page.text(
        f"Means of {study.inputs[Keys.ITERATIONS]:,} iterations, with the shaking {shaking}.",
        "note",
    )


def _scenario(page: Page, study: FireStudy, runs: list[Run]) -> None:
    run = runs[0]
    page.heading(f"Scenario {run.scenario.name}")
    if run.scenario.rupture:
        page.text(f"{describe(run.scenario.rupture)}.")
    burning = np.mean(_series(study, run, "ignitions") > 0)
    page.text(f"{run.title}: {number(100 * burning)} % of the iterations have a fire.")
    fires = (
        ", and the fires of a bad (95th percentile) iteration"
        if len(run.examples["bad"])
        else ". Even a bad (95th percentile) iteration has no fire to show"
    )
    page.figure(
        fire_maps.risk_map(study, run.totals, [run.scenario.rupture], run.examples["bad"]),
        f"{run.title}: mean risk along the pipes{fires}.",
    )
    if len(run.examples["bad"]):
        page.figure(
            fire_maps.fire_map(study, run.examples["bad"]),
            "The zones around that iteration's largest fire.",
        )

    if sum(run.causes.values()) > run.causes["Shaking"]:
        page.heading("Causes of damage", 3)
        page.table(("Cause", "Leaks and breaks at median shaking, as built"), run.causes.items())
    drivers.section(page, run.spread)
    if study.land.has_people:
        _exceedance(page, study, runs)
    city.section(page, study, run.totals)
    valves.section(page, study, run.totals)
    _decisions(page, study, runs)
    _details(page, study, run)


def _exceedance(page: Page, study: FireStudy, runs: list[Run]) -> None:
    page.heading("Chance of exceedance", 3)
    figure, axes = plots.panels(2)
    zone = study.inputs[StudyKeys.ZONE]
    for one, key, name in zip(
        axes, (("people", zone), ("deaths", "")), (f"People within {ZONE_LABELS[zone]}", "Deaths")
    ):
        for run in runs:
            values = _series(study, run, *key)
            plots.exceedance(one, values, np.full(len(values), 1 / len(values)), run.variant.title)
        plots.label(one, name, "Chance of that many or more")
    page.figure(figure, "Given that the earthquake happens.")


def _decisions(page: Page, study: FireStudy, runs: list[Run]) -> None:
    for run in (run for run in runs if run.reductions):
        page.heading(
            f"What the retrofit removes{f', {run.variant.period}' * bool(run.variant.period)}", 3
        )
        rows = []
        for label, key in headline_keys(study, run.totals).items():
            after, saved = _series(study, run, *key).mean(), run.reductions[key]
            rows.append((label, after + saved["reduction"], after, *saved.values()))
        page.table(("", "As built", "Retrofit", "Reduction", "± error", "%", "± error"), rows)
    retrofit.where_to_start(page, study, runs[0].totals)


def _details(page: Page, study: FireStudy, run: Run) -> None:
    zone = study.inputs[StudyKeys.ZONE]
    page.heading(f"Distributions: {run.title}", 3)
    series = {
        name: values for name, values in _headlines(study, run).items() if not np.isnan(values[0])
    }
    figure, axes = plots.panels(len(series), 2.3)
    for one, (name, values) in zip(axes, series.items()):
        plots.histogram(one, values, name)
    page.figure(figure, "The last bar holds all that lies beyond it.")
    page.table(
        ("", "Mean", "Standard error", "5 %", "Median", "95 %"),
        [
            (name, v.mean(), standard_error(v), *np.percentile(v, (5, 50, 95)))
            for name, v in series.items()
        ],
    )

    page.heading("By zone", 3)
    rows = []
    for name in ZONES:
        area, people = (_series(study, run, metric, name) for metric in ("area_m2", "people"))
        rows.append(
            (
                ZONE_LABELS[name],
                *(x for v in (area, people) for x in (v.mean(), np.percentile(v, 95))),
            )
        )
    page.table(("Zone", "Mean area (m²)", "95 %", "Mean people", "95 %"), rows)

    if study.land.class_names:
        page.heading(f"By land use, within {ZONE_LABELS[zone]}", 3)
        area, people = (
            summary.unknown_without_people(
                metric, run.totals.class_sums[metric][ZONES.index(zone)], study.land
            )
            for metric in ("area_m2", "people")
        )
        page.table(
            ("Land use", "Mean area (m²)", "Mean people"),
            [(study.land.classes[i], area[i], people[i]) for i in np.argsort(-area) if area[i] > 0],
        )
