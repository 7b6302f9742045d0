"""The reports of `probabilistichazard` and `disaggregation`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..hazard.disaggregation import EPSILON_EDGES, Contributions
from ..hazard.probabilistic import Hazard
from ..jobs.hazard.disaggregation import SiteShares
from ..jobs.hazard.inputs.hazard import RETURN_PERIODS, CurveKeys
from ..jobs.hazard.probabilistic_hazard import MAX_REPORTED_SITES, SiteCurves
from ..jobs.spec.inputs import Inputs
from ..shaking.measures import PGA, period_of, unit_of
from . import plots
from .page import Page
from .palette import SERIES, SHAKING

MAX_SOURCES = 7
MEAN_LABELS = ("Mean Mw", "Mean distance (km)", "Mean epsilon", "Mean epsilon needed")
ASSUMPTIONS = (
    "Earthquakes are a Poisson process with the given rates; there is no logic tree on the sources.",
    "Ruptures float evenly over faults and areas. Ground motion is lognormal, truncated as stated.",
)


class Marks(NamedTuple):
    return_periods: list[float]
    code_pga_g: float | None


def read_marks(inputs: Inputs) -> Marks:
    return Marks(inputs[RETURN_PERIODS], inputs[CurveKeys.CODE_VALUE])


def finish_curves(
    axes: Any, marks: Marks, imt: str, levels: Floats, rates: Floats, title: str
) -> None:
    """Log axes around the part of the curve that matters, with the return periods and code value."""
    periods, code_g = marks
    floor = min(1e-5, 0.1 / max(periods))
    last = levels[min(int((rates > floor).sum()), len(levels) - 1)]
    axes.set(xscale="log", yscale="log", ylim=(floor, max(2 * rates.max(), 5 / min(periods))))
    at_left = "axes fraction", "data"
    for years in periods:
        axes.axhline(1 / years, color=SERIES[-1], linewidth=0.7, linestyle=":")
        label = f" {years:,g} years"
        axes.annotate(label, (0, 1 / years), xycoords=at_left, fontsize=7.5, va="bottom")
    if imt == PGA and code_g:
        label = f"Code, {code_g:g} g"
        axes.axvline(code_g, color="#b02a37", linestyle="--", linewidth=1, label=label)
        last = max(last, code_g)
    axes.set_xlim(max(levels[0], last / 300) / 1.05, 1.5 * last)
    plots.label(axes, f"{imt} ({unit_of(imt)})", "Annual rate of exceedance", title)
    axes.legend(fontsize=8, loc="lower left", framealpha=0.9, edgecolor="none")


def curves_report(inputs: Inputs, details: tuple[Hazard, list[SiteCurves], int]) -> str:
    hazard, sites, count = details
    page, marks = Page("Probabilistic seismic hazard", inputs), read_marks(inputs)
    periods, imts = marks.return_periods, list(hazard.levels)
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
        _curves(page, marks, hazard, site)
        _spectra(page, periods, imts, site)
    return page.finish(ASSUMPTIONS)


def _curves(page: Page, marks: Marks, hazard: Hazard, site: SiteCurves) -> None:
    imt, levels = next(iter(hazard.levels.items()))
    mean = site.mean[0]
    at_design = np.abs(np.log(mean + 1e-30) + np.log(marks.return_periods[0])).argmin()
    strongest = np.argsort(-site.by_source[:, 0, at_design])[:MAX_SOURCES]
    leading = [i for i in strongest if site.by_source[i].any()]
    figure, axes = plots.panels(2, 4)
    groups = {
        "By model": list(zip((model.name for model in hazard.models.models), site.by_model[:, 0])),
        "Leading sources": [(hazard.source_names[i], site.by_source[i, 0]) for i in leading],
    }
    for one, (title, curves) in zip(axes, groups.items()):
        one.plot(levels, mean, color="#1d2731", linewidth=2.2, label="Mean of all")
        for name, rates in curves:
            one.plot(levels, rates, linewidth=1.2, label=plots.literal(name))
        finish_curves(one, marks, imt, levels, mean, title)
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
        target = {f"{imt} ({unit_of(imt)})": site.level, "Return period (years)": 1 / found.total}
        page.cards({**target, **dict(zip(MEAN_LABELS, site.means.values()))})
        page.text(
            f"The controlling earthquake is Mw {quake.magnitude:.2f} on {quake.source}, "
            f"{quake.distance_km:.0f} km away."
        )
        page.figure(_shares_figure(found), "Shares of the rate of exceedance.")
        page.table(
            ("Source", "Share (%)"),
            [(name, 100 * rate / found.total) for name, rate in found.by_source.most_common(10)],
        )
    return page.finish(ASSUMPTIONS)


def _shares_figure(found: Contributions) -> Any:
    cells = np.array(list(found.by_bin))
    shares = 100 * np.array(list(found.by_bin.values())) / found.total
    shown = shares.sum(axis=1) > 0.002 * shares.sum(axis=1).max()
    low, high = cells[shown].min(axis=0) * (1, 0), cells[shown].max(axis=0)
    grid = np.full(high - low + 1, np.nan)
    grid[tuple((cells[shown] - low).T)] = shares[shown].sum(axis=1)
    figure, (left, right) = plots.panels(2, 3.6)
    left.grid(False)
    magnitudes, distances = (np.arange(a, b + 2) * by for a, b, by in zip(low, high, found.steps))
    mesh = left.pcolormesh(distances, magnitudes, grid, cmap="YlOrRd", vmin=0)
    figure.colorbar(mesh, ax=left, label="%")
    plots.label(left, "Distance to the rupture (km)", "Mw")
    edges = [f"{edge:g}" for edge in EPSILON_EDGES[1:-1]]
    bands = [f"< {edges[0]}", *map(" to ".join, zip(edges, edges[1:])), f"> {edges[-1]}"]
    right.bar(bands, shares.sum(axis=0), color=SHAKING[1:])
    plots.label(right, "Epsilon", "%")
    return figure
