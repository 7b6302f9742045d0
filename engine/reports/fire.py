"""The report of `firerisk`."""

from __future__ import annotations

import numpy as np

from ..fire.flames.zones import ZONES
from ..fire.simulation import summary
from ..jobs.fire.inputs.study import FireStudy, StudyKeys
from ..jobs.fire.tables.scenario import MAX_MAPPED_SCENARIOS, FireRiskTables, Run
from ..jobs.shaking.inputs.earthquakes import describe
from ..jobs.spec.inputs import Inputs
from . import assumptions, city, drivers, fire_maps, fire_summary, plots, retrofit, valves
from .fire_summary import case_name, headline_keys, run_name
from .names import isolated
from .page import Page
from .palette import ZONE_LABELS
from .stretches import StretchRisk


def report(inputs: Inputs, tables: FireRiskTables) -> Page:
    page, study = Page("Gas fire risk after an earthquake", inputs, digits=2), tables.study
    runs = tables.runs
    fire_summary.first_page(page, study, runs)
    page.warnings()
    if len(runs) > fire_summary.MAX_CASES:
        page.heading("All cases")
        fire_summary.compare(page, study, runs, [])
    by_scenario: dict[str, list[Run]] = {}
    for run in runs:
        by_scenario.setdefault(run.scenario.name, []).append(run)
    worst, *others = by_scenario.values()
    _scenario(page, study, worst)
    if others:
        page.heading("The other earthquakes")
    for own in others[: MAX_MAPPED_SCENARIOS - 1]:
        _in_brief(page, study, own[0])
    if len(by_scenario) > MAX_MAPPED_SCENARIOS:
        page.text(f"Only the worst {MAX_MAPPED_SCENARIOS} earthquakes are mapped.", "note")
    assumptions.table(page, inputs)
    return page.assuming(assumptions.statements(inputs))


def _in_brief(page: Page, study: FireStudy, run: Run) -> None:
    page.heading(run_name(run), 3)
    rupture, stretches = run.scenario.rupture, StretchRisk(study, run.totals)
    figure = fire_maps.risk_map(stretches, [rupture], is_small=True)
    with page.beside(figure, f"{describe(rupture)}." if rupture else "Mean risk along the pipes."):
        fire_summary.figures(page, study, run)
    stretches.table(page, iterations=run.totals.iterations)


def _series(study: FireStudy, run: Run, metric: str, zone: str = "") -> np.ndarray:
    return summary.unknown_without_people(
        metric, run.totals.series[metric, zone], study.land
    ).astype(float)


def _headlines(study: FireStudy, run: Run) -> dict[str, np.ndarray]:
    return {
        label: _series(study, run, *key) for label, key in headline_keys(study, run.totals).items()
    }


def _scenario(page: Page, study: FireStudy, runs: list[Run]) -> None:
    run = runs[0]
    page.heading(f"In detail: {run_name(run)}")
    if run.scenario.rupture:
        page.text(f"{describe(run.scenario.rupture)}.")
    fires = (
        ", and the fires of a bad (95th percentile) iteration"
        if len(run.examples["bad"])
        else ". Even a bad (95th percentile) iteration has no fire to show"
    )
    page.figure(
        fire_maps.risk_map(
            StretchRisk(study, run.totals), [run.scenario.rupture], run.examples["bad"]
        ),
        f"Mean risk along the pipes{fires}.",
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
            plots.exceedance(
                one, values, np.full(len(values), 1 / len(values)), case_name(run.variant)
            )
        plots.label(one, name, "Chance of that many or more")
    page.figure(figure, "Given that the earthquake happens.")


def _decisions(page: Page, study: FireStudy, runs: list[Run]) -> None:
    for run in (run for run in runs if run.reductions):
        page.heading(
            f"What the retrofit removes{f', {isolated(run.variant.period)}' * bool(run.variant.period)}",
            3,
        )
        rows = []
        for label, key in headline_keys(study, run.totals).items():
            after, saved = _series(study, run, *key).mean(), run.reductions[key]
            rows.append((label, after + saved["reduction"], after, *saved.values()))
        page.table(("", "As built", "Retrofit", "Reduction", "± error", "%", "± error"), rows)
    retrofit.where_to_start(page, study, runs[0].totals)


def _details(page: Page, study: FireStudy, run: Run) -> None:
    zone = study.inputs[StudyKeys.ZONE]
    page.heading("Distributions", 3)
    series = {
        name: values for name, values in _headlines(study, run).items() if not np.isnan(values[0])
    }
    main = fire_summary.main_series(study, run.totals)
    figure, axes = plots.panels(len(main), 2.1, 4 if len(main) > 6 else 3)
    for one, (metric, values) in zip(axes, main.items()):
        plots.histogram(one, values, fire_summary.MAIN[metric])
    page.figure(figure, "The last bar holds all that lies beyond it.")
    page.table(
        ("", "Mean", "Standard error", "5 %", "Median", "95 %"),
        [
            (name, v.mean(), run.totals.standard_error(v), *np.percentile(v, (5, 50, 95)))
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
