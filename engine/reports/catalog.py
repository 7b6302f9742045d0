"""The reports of `recurrence` and `fosmhazard`."""

from __future__ import annotations

import numpy as np

from ..base.rounding import number
from ..jobs.hazard.fosm_hazard import FINE_LEVELS_G, WEIGHTED, SiteHazard
from ..jobs.hazard.inputs.surroundings import FosmKeys
from ..jobs.hazard.recurrence import Estimate
from ..jobs.spec.inputs import Inputs
from ..shaking.measures import PGA
from . import plots
from .hazard import finish_curves, read_marks
from .names import isolated
from .page import Page
from .palette import SERIES

MAX_PLOTS = 20
METHOD_LABELS = {"fosm": "Plain FOSM", "binned": "Binned form", "direct": "Direct sum"}
FIT_COLUMNS = {
    "events": "Events",
    "b_value": "b",
    "b_sigma": "± b",
    "a_value": "a",
    "mc": "From Mw",
    "rate_mc": "A year",
    "rate_sd": "± rate",
    "m_observed": "Largest seen",
    "m_max": "Mmax",
    "m_max_sd": "± Mmax",
}
MOMENT_COLUMNS = {
    "model": "Model",
    "mean_log": "Mean of log10 PGA (g)",
    "sd_log": "Its deviation",
    "share_m": "Share of magnitude",
    "share_r": "of distance",
    "share_cov": "of their covariance",
    "share_mod": "of the model",
}


def recurrence_report(inputs: Inputs, estimates: list[Estimate]) -> Page:
    page = Page("Earthquake recurrence", inputs)
    page.answer(_activity(estimates))
    page.heading("Estimates")
    page.table(
        ("Source", *FIT_COLUMNS.values()),
        [(each.name, *map(each.columns.get, FIT_COLUMNS)) for each in estimates],
    )
    page.warnings()
    for each in estimates[:MAX_PLOTS]:
        if not each.is_found:
            continue
        page.heading(isolated(each.name[:1].upper() + each.name[1:]))
        sample, fit, table = each.sample, each.fit, each.sample.completeness
        figure, (left, right) = plots.panels(2, 3.8)
        left.plot(sample.year, sample.magnitude, ".", markersize=3, alpha=0.5)
        starts = np.append(table.end, table.years)
        limits = np.append(table.magnitudes, table.magnitudes[-1]) - sample.width / 2
        left.step(starts, limits, where="post", color=SERIES[1], label="Complete above")
        plots.label(left, "Year", "Mw")
        centers, counts, years = sample.bins()
        edges, beyond = centers - sample.width / 2, np.cumsum((counts / years)[::-1])[::-1]
        error = np.minimum(np.sqrt(np.cumsum((counts / years**2)[::-1])[::-1]), 0.7 * beyond)
        right.errorbar(edges, beyond, error, fmt="o", markersize=3, linewidth=0.7, label="Observed")
        top = each.m_max
        line = np.linspace(edges[0], edges[-1] + 0.3 if np.isnan(top) else top - 0.03, 100)
        fitted = 10 ** (fit.a - fit.b * line) - np.nan_to_num(10 ** (fit.a - fit.b * top))
        right.semilogy(line, fitted, label=f"b = {fit.b:.2f}")
        plots.label(right, "Mw", "Earthquakes a year of that size or more")
        page.figure(figure, f"The mainshocks with the completeness {table}, and the fitted law.")
    return page.assuming(["Mainshocks are taken as a Poisson process whose rate has not changed."])


def _activity(estimates: list[Estimate]) -> str:
    found = [each for each in estimates if each.is_found]
    if not found:
        return "The catalog has too few earthquakes for a rate. See the warnings."
    magnitude = max(each.fit.magnitude for each in found)
    each = max(found, key=lambda own: own.fit.a - own.fit.b * magnitude)
    fit, among = each.fit, f", the most active of {len(found)} sources," * (len(found) > 1)
    return (
        f"{isolated(each.name[:1].upper() + each.name[1:])}{among} has "
        f"{number(fit.rate)} ± {number(fit.sigma_rate, 2)} "
        f"earthquakes a year of Mw {fit.magnitude:.3g} or more, with a b-value of {fit.b:.2f}"
        + f" ± {number(fit.sigma_b, 2)}" * bool(fit.sigma_b > 0)
        + f". That rests on {fit.count:,} events; ± is one standard error."
    )


def _design_value(site: SiteHazard, method: str, years: float, count: int) -> str:
    values = {name: own[WEIGHTED][0] for name, own in site.values.items()}
    among = f", the most shaken of {count}," * (count > 1)
    others = " and ".join(
        f"{number(value, 2)} g by the {METHOD_LABELS[name].lower().replace('fosm', 'FOSM')}"
        for name, value in values.items()
        if name != method
    )
    return (
        f"At site {isolated(site.name)}{among} PGA exceeds {number(values[method], 2)} g once in "
        f"{years:,g} years ({METHOD_LABELS[method]}), against {others}."
    )


def fosm_report(inputs: Inputs, sites: list[SiteHazard]) -> Page:
    page = Page("Seismic hazard by FOSM", inputs)
    marks, chosen = read_marks(inputs), inputs[FosmKeys.METHOD]
    if sites:
        top = max(sites, key=lambda own: np.nan_to_num(own.values[chosen][WEIGHTED][0]))
        page.answer(_design_value(top, chosen, marks.return_periods[0], len(sites)))
    if sites[1:]:
        page.table(
            ("Site", *(f"PGA (g), {years:,g} years" for years in marks.return_periods)),
            [(isolated(site.name), *site.values[chosen][WEIGHTED]) for site in sites],
        )
    page.warnings()
    for site in sites:
        moments = site.around.moments
        page.heading(f"Site {isolated(site.name)}")
        page.cards(
            {
                "Events": site.around.count,
                "A year": site.around.rate,
                "Mw": f"{moments.m_mean:.2f} ± {moments.m_sd:.2f}",
                "Distance (km)": f"{moments.r_mean:.0f} ± {moments.r_sd:.0f}",
            }
        )
        page.heading("Design values of PGA (g)", 3)
        page.table(
            ("Method", *(f"{years:,g} years" for years in marks.return_periods)),
            [(label, *site.values[method][WEIGHTED]) for method, label in METHOD_LABELS.items()],
        )
        figure, axes = plots.panels(2, 4)
        by_method = {label: site.rates[method][WEIGHTED] for method, label in METHOD_LABELS.items()}
        groups = {"By method": by_method, f"{METHOD_LABELS[chosen]}, by model": site.rates[chosen]}
        for one, (title, curves) in zip(axes, groups.items()):
            for name, rates in curves.items():
                one.plot(FINE_LEVELS_G, rates, label=name)
            highest = np.max(list(curves.values()), axis=0)
            finish_curves(one, marks, PGA, FINE_LEVELS_G, highest, title)
        page.figure(figure, "Hazard curves.")
        page.heading("Where the variance comes from", 3)
        page.table(
            list(MOMENT_COLUMNS.values()),
            [list(map(row.get, MOMENT_COLUMNS)) for row in site.moment_rows()],
        )
    return page.assuming(
        [
            "Plain FOSM takes log PGA as normal, with the model's slopes at the mean magnitude and distance.",
            "The binned form sums over bins of both but keeps FOSM's deviation, so it counts "
            "their spread twice.",
            "The direct sum needs no linearization, but knows only the earthquakes that are in the catalog.",
            "All earthquakes are point sources.",
        ]
    )
