"""The reports of `probabilistichazard` and `disaggregation`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..hazard.disaggregation import EPSILON_EDGES
from ..hazard.probabilistic import Hazard
from ..jobs.hazard.disaggregation import SiteShares
from ..jobs.hazard.inputs.hazard import CODE_VALUE, RETURN_PERIODS
from ..jobs.hazard.probabilistic_hazard import MAX_REPORTED_SITES, SiteCurves
from ..jobs.spec.inputs import Inputs
from ..shaking.measures import PGA, period_of, unit_of
from . import plots
from .page import Page
from .palette import SERIES, SHAKING

MAX_SOURCES = 7
ASSUMPTIONS = (
    "Earthquakes are a Poisson process with the given rates; there is no logic tree on the sources.",
    "Ruptures float evenly over faults and areas. Ground motion is lognormal, truncated as stated.",
)


def finish_curves(
    axes: Any, inputs: Inputs, imt: str, levels: Floats, rates: Floats, title: str
) -> None:
    """Log axes around the part of the curve that matters, with the return periods and code value."""
    periods = inputs[RETURN_PERIODS]
    floor = min(1e-5, 0.1 / max(periods))
    last = levels[min(int((rates > floor).sum()), len(levels) - 1)]
    axes.set(xscale="log", yscale="log", ylim=(floor, max(2 * rates.max(), 5 / min(periods))))
    for years in periods:
        axes.axhline(1 / years, color=SERIES[-1], linewidth=0.7, linestyle=":")
        axes.annotate(
            f" {years:,g} years",
            (0, 1 / years),
            xycoords=("axes fraction", "data"),
            fontsize=7.5,
            va="bottom",
        )
    if imt == PGA and inputs[CODE_VALUE]:
        axes.axvline(
            inputs[CODE_VALUE],
            color="#b02a37",
            linestyle="--",
            linewidth=1,
            label=f"Code, {inputs[CODE_VALUE]:g} g",
        )
        last = max(last, inputs[CODE_VALUE])
    axes.set_xlim(max(levels[0], last / 300) / 1.05, 1.5 * last)
    plots.label(axes, f"{imt} ({unit_of(imt)})", "Annual rate of exceedance", title)
    axes.legend(fontsize=8, loc="lower left", framealpha=0.9, edgecolor="none")


def curves_report(inputs: Inputs, details: tuple[Hazard, list[SiteCurves], int]) -> str:
    hazard, sites, count = details
    page, periods, imts = (
        Page("Probabilistic seismic hazard", inputs),
        inputs[RETURN_PERIODS],
        list(hazard.levels),
    )
    page.heading("Values at return periods")
    page.table(
        ("Site", "Measure", *(f"{years:,g} years" for years in periods)),
        [
            (site.name, f"{imt} ({unit_of(imt)})", *site.values[:, i])
            for site in sites
            for i, imt in enumerate(imts)
        ],
    )
    if count > len(sites):
        page.text(f"The first {len(sites)} of {count:,} sites. The output layers have all.", "note")
    page.warnings()
    for site in sites:
        page.heading(f"Site {site.name}")
        _curves(page, inputs, hazard, site)
        _spectra(page, periods, imts, site)
    return page.finish(ASSUMPTIONS)


def _curves(page: Page, inputs: Inputs, hazard: Hazard, site: SiteCurves) -> None:
    imt, levels = next(iter(hazard.levels.items()))
    mean = site.mean[0]
    at_design = np.abs(np.log(mean + 1e-30) + np.log(inputs[RETURN_PERIODS][0])).argmin()
    leading = [
        i
        for i in np.argsort(-site.by_source[:, 0, at_design])[:MAX_SOURCES]
        if site.by_source[i].any()
    ]
    figure, axes = plots.panels(2, 4)
    groups = {
        "By model": [
            (model.name, rates[0]) for model, rates in zip(hazard.models.models, site.by_model)
        ],
        "Leading sources": [(hazard.source_names[i], site.by_source[i, 0]) for i in leading],
    }
    for one, (title, curves) in zip(axes, groups.items()):
        one.plot(levels, mean, color="#1d2731", linewidth=2.2, label="Mean of all")
        for name, rates in curves:
            one.plot(levels, rates, linewidth=1.2, label=plots.literal(name))
        finish_curves(one, inputs, imt, levels, mean, title)
    page.figure(figure, f"Hazard curves of {imt}.")


def _spectra(page: Page, periods: list[float], imts: list[str], site: SiteCurves) -> None:
    spectral = sorted(
        (period_of(imt) or 0.0, i) for i, imt in enumerate(imts) if unit_of(imt) == "g"
    )
    if len(spectral) > 1:
        seconds, columns = zip(*spectral)
        figure, (axes,) = plots.panels()
        for years, values in zip(periods, site.values):
            axes.plot(
                seconds, values[list(columns)], marker="o", markersize=3, label=f"{years:,g} years"
            )
        axes.set(xlim=(0, None), ylim=(0, None))
        plots.label(axes, "Period (s)", "SA (g)")
        page.figure(figure, "Uniform hazard spectra.")


def disaggregation_report(inputs: Inputs, details: tuple[str, list[SiteShares]]) -> str:
    imt, sites = details
    page = Page("Disaggregation of seismic hazard", inputs)
    page.warnings()
    for site in sites[:MAX_REPORTED_SITES]:
        found, quake = site.found, site.found.controlling()
        page.heading(f"Site {site.name}")
        means = dict(
            zip(
                ("Mean Mw", "Mean distance (km)", "Mean epsilon", "Mean epsilon needed"),
                site.means.values(),
            )
        )
        page.cards(
            {
                f"{imt} ({unit_of(imt)})": site.level,
                "Return period (years)": 1 / found.total,
                **means,
            }
        )
        page.text(
            f"The controlling earthquake is Mw {quake.magnitude:.2f} on {quake.source}, "
            f"{quake.distance_km:.0f} km away."
        )
        page.figure(_shares_figure(inputs, site), "Shares of the rate of exceedance.")
        page.table(
            ("Source", "Share (%)"),
            [(name, 100 * rate / found.total) for name, rate in found.by_source.most_common(10)],
        )
    return page.finish(ASSUMPTIONS)


def _shares_figure(inputs: Inputs, site: SiteShares) -> Any:
    cells, shares = (
        np.array(list(site.found.by_bin)),
        100 * np.array(list(site.found.by_bin.values())) / site.found.total,
    )
    shown = shares.sum(axis=1) > 0.002 * shares.sum(axis=1).max()
    low, high = cells[shown].min(axis=0) * (1, 0), cells[shown].max(axis=0)
    grid = np.full(high - low + 1, np.nan)
    grid[tuple((cells[shown] - low).T)] = shares[shown].sum(axis=1)
    figure, (left, right) = plots.panels(2, 3.6)
    left.grid(False)
    magnitudes, distances = (
        np.arange(a, b + 2) * inputs[name]
        for a, b, name in zip(low, high, ("MAGNITUDE_BIN", "DISTANCE_BIN"))
    )
    figure.colorbar(
        left.pcolormesh(distances, magnitudes, grid, cmap="YlOrRd", vmin=0), ax=left, label="%"
    )
    plots.label(left, "Distance to the rupture (km)", "Mw")
    bands = [
        f"< {EPSILON_EDGES[1]:g}",
        *(f"{a:g} to {b:g}" for a, b in zip(EPSILON_EDGES[1:-2], EPSILON_EDGES[2:])),
        f"> {EPSILON_EDGES[-2]:g}",
    ]
    right.bar(bands, shares.sum(axis=0), color=SHAKING[1:])
    plots.label(right, "Epsilon", "%")
    return figure
