"""The first page of the report of `firerisk`."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from ..base.rounding import Amount, between, counted, number, percent
from ..fire.simulation import summary
from ..fire.simulation.consequences import RETROFIT, Variant
from ..fire.simulation.totals import BY_ZONE, Totals
from ..jobs.fire.inputs.study import FireStudy, StudyKeys
from ..jobs.fire.tables.scenario import Run
from ..jobs.shaking.inputs.ground_motion import VARIABILITY
from . import assumptions, drivers, fire_maps
from .names import isolated
from .page import Page
from .palette import ZONE_LABELS
from .stretches import StretchRisk

MAIN = {
    "repairs": "Leaks and breaks",
    "ignitions": "Pipe fires",
    "people": "People exposed",
    "deaths": "Deaths",
    "buildings_burned": "Buildings burned",
    "consumers": "Consumers cut off",
    "gas_lost_kg": "Gas lost (kg)",
}
MAX_CASES, MAX_COMPARED = 6, 12
TAIL = 0.05


def headline_keys(study: FireStudy, totals: Totals) -> dict[str, tuple[str, str]]:
    within = f" within {ZONE_LABELS[study.inputs[StudyKeys.ZONE]]}"
    return {
        label + within * (metric in BY_ZONE): study.key_of(metric)
        for metric, label in summary.METRIC_LABELS.items()
        if study.key_of(metric) in totals.series
    }


def main_series(study: FireStudy, totals: Totals) -> dict[str, Floats]:
    """Of the main metrics that are known."""
    return {
        metric: totals.series[study.key_of(metric)].astype(float)
        for metric in MAIN
        if study.key_of(metric) in totals.series
        and (study.land.has_people or metric not in summary.NEED_PEOPLE)
    }


def lead_metric(study: FireStudy) -> str:
    return "deaths" if study.land.has_people else "ignitions"


def case_name(variant: Variant) -> str:
    return Variant(variant.case, isolated(variant.period, 20)).title


def run_name(run: Run, letters: int = 200) -> str:
    return f"{isolated(run.scenario.name, letters)}, {case_name(run.variant)}"


def exposed_means(study: FireStudy) -> str:
    zone = ZONE_LABELS[study.inputs[StudyKeys.ZONE]]
    if not study.land.has_people:
        return "No people were given, so deaths are unknown."
    return f"Exposed: within the zone of {zone}. Deaths are from the heat of pipe fires alone."


def first_page(page: Page, study: FireStudy, runs: list[Run]) -> None:
    """`runs` are in the order of their severity."""
    worst = runs[0]
    stretches = StretchRisk(study, worst.totals)
    page.answer(*_answer(study, runs))
    assumptions.purpose(page, study.inputs)
    if runs[1:]:
        _comparison(page, study, runs)
        page.heading(f"The worst: {run_name(worst, 60)}", 3)
    figure = fire_maps.risk_map(stretches, [worst.scenario.rupture], is_small=True)
    with page.beside(figure, "Mean risk along the pipes, with the worst stretches numbered."):
        figures(page, study, worst)
        shaking = "sampled" if study.inputs[VARIABILITY] else "held at its median"
        page.text(
            f"Of {counted(worst.totals.iterations, 'iteration')}, with the shaking {shaking}. Half "
            f"stay at or below the median, and nine in ten within the range. {exposed_means(study)}",
            "note",
        )
    stretches.table(page, iterations=worst.totals.iterations)
    if found := [*stretches.drivers(), *_drivers(study, worst)]:
        page.heading("What drives the result", 3)
        page.bullets(found)
    page.end_first_page()


def figures(page: Page, study: FireStudy, run: Run) -> None:
    page.table(
        ("", "Mean", "Median", "5 to 95 %"),
        [
            (MAIN[metric], own.mean(), np.median(own), between(*np.percentile(own, (5, 95))))
            for metric, own in main_series(study, run.totals).items()
        ],
    )


def _retrofit_of(run: Run, runs: list[Run]) -> Run | None:
    wanted = Variant(RETROFIT, run.variant.period)
    return next((o for o in runs if o.scenario is run.scenario and o.variant == wanted), None)


def _answer(study: FireStudy, runs: list[Run]) -> list[str]:
    run, count = runs[0], len({own.scenario.name for own in runs})
    series, lead = main_series(study, run.totals), lead_metric(study)
    mean = {metric: number(own.mean(), 2) for metric, own in series.items()}
    size = f"Mw {run.scenario.magnitude:.3g}"
    about = [size] * bool(np.isfinite(run.scenario.magnitude) and size not in run.scenario.name)
    about += [isolated(run.variant.period, 20)] * bool(run.variant.period)
    subject = (
        f"The worst of the {count} earthquakes, " if count > 1 else "Earthquake "
    ) + isolated(run.scenario.name, 60)
    subject += f" ({', '.join(about)})" * bool(about) + "," * (count > 1)
    burning = float(np.mean(series["ignitions"] > 0))
    if not burning:
        return [
            f"{subject} causes {mean['repairs']} leaks and breaks on average, and no pipe fire in "
            f"{counted(run.totals.iterations, 'iteration')}. A rarer fire is not ruled out.",
            in_buildings(series),
        ]
    odds = f"the chance of a fire is {percent(burning)}"
    said = [
        f"{subject} causes on average {mean['repairs']} leaks and breaks and {mean['ignitions']} "
        f"pipe fires; {odds if burning < 1 else 'every iteration has a fire'}."
    ]
    if study.land.has_people:
        median, bad = (number(own, 2) for own in np.percentile(series["deaths"], (50, 95)))
        said.append(
            f"Deaths average {mean['deaths']}, with a median of {median}; one time in twenty they "
            f"exceed {bad}."
            if np.percentile(series["deaths"], 95) > 0
            else f"Deaths average {mean['deaths']}; at least 19 times in twenty there are none."
        )
    if (after := _retrofit_of(run, runs)) and series[lead].any():
        left = number(main_series(study, after.totals)[lead].mean(), 2)
        said.append(f"With the retrofit, {MAIN[lead].lower()} average {left}.")
    return [*said, in_buildings(series)]


def in_buildings(series: dict[str, Floats], per: str = "on average") -> str:
    if "buildings_burned" not in series:
        return ""
    return (
        f"Fires of all causes burn {number(series['buildings_burned'].mean(), 2)} buildings {per}; "
        "deaths in those are not counted."
    )


def _comparison(page: Page, study: FireStudy, runs: list[Run]) -> None:
    """Every case if they are few; else each as built; else each scenario in its worst period."""
    shown = runs if len(runs) <= MAX_CASES else [o for o in runs if o.variant.case != RETROFIT]
    if len(shown) > MAX_COMPARED and len({run.scenario.name for run in runs}) > 1:
        worst: dict[str, Run] = {}
        for run in shown:
            worst.setdefault(run.scenario.name, run)
        shown = list(worst.values())
    compare(page, study, shown[:MAX_COMPARED], runs if len(runs) > MAX_CASES else [], 36)
    if len(shown[:MAX_COMPARED]) < len(runs):
        page.text(f"Means, the worst first. All {len(runs):,} cases follow the warnings.", "note")


def compare(
    page: Page, study: FireStudy, runs: list[Run], others: list[Run], letters: int = 200
) -> None:
    """With a column for the retrofit, if it is among the `others`."""
    lead, rows = lead_metric(study), []
    has_retrofit = _retrofit_of(runs[0], others) is not None
    metrics = [own for own in list(MAIN)[:4] if own in main_series(study, runs[0].totals)]
    for run in runs:
        series = main_series(study, run.totals)
        low, median, high = np.percentile(series[lead], (5, 50, 95))
        after = _retrofit_of(run, others)
        rows.append(
            (
                isolated(run.scenario.name, letters),
                isolated(run.variant.period, 20) or "as built" if after else case_name(run.variant),
                *(series[metric].mean() for metric in metrics),
                Amount(f"{number(median, 2)} ({between(low, high)})"),
                *([main_series(study, after.totals)[lead].mean()] if after else []),
            )
        )
    titles = [{"repairs": "Repairs", "people": "Exposed"}.get(own, MAIN[own]) for own in metrics]
    header = (
        "Earthquake",
        "Case",
        *titles,
        f"{MAIN[lead]}: median (5 to 95 %)",
        *["Mean with retrofit"] * has_retrofit,
    )
    page.table(header, rows, keys=2)


def _drivers(study: FireStudy, run: Run) -> list[str]:
    said, lead = [], lead_metric(study)
    if (total := sum(run.causes.values())) > 0:
        cause = max(run.causes, key=lambda name: run.causes[name])
        said.append(
            f"{cause} causes {percent(run.causes[cause] / total)} of the damage at median shaking. "
            + drivers.widest(run.spread)
        )
    values = np.sort(main_series(study, run.totals)[lead])
    if (count := int(TAIL * len(values))) and values.any():
        said.append(
            f"The worst {percent(TAIL)} of the iterations hold "
            f"{percent(values[-count:].sum() / values.sum())} of the {MAIN[lead].lower()}."
        )
    return said
