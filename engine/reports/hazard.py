"""The reports of `probabilistichazard` and `disaggregation`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.rounding import between, number, percent
from ..hazard.disaggregation import EPSILON_EDGES, Contributions
from ..hazard.probabilistic import Hazard
from ..jobs.hazard.disaggregation import SiteShares
from ..jobs.hazard.inputs.hazard import RETURN_PERIODS, CurveKeys
from ..jobs.hazard.probabilistic_hazard import MAX_REPORTED_SITES, Reported, SiteCurves
from ..jobs.spec.inputs import Inputs
from ..shaking.measures import PGA, period_of, unit_of
from . import plots
from .logic_tree import describe_tree
from .names import isolated
from .page import Page
from .palette import SERIES, SHAKING

MAX_CURVES = 7  # in one plot, beside the mean
MEAN_COLOR = "#1d2731"
BAND = {"alpha": 0.15, "linewidth": 0}
MEAN_LABELS = ("Mean Mw", "Mean distance (km)", "Mean epsilon", "Mean epsilon needed")
ASSUMPTIONS = (
    "Earthquakes are a Poisson process with the given rates, unless a source gives probabilities.",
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
        label = f"\u00a0{years:,g} years"
        axes.annotate(label, (0, 1 / years), xycoords=at_left, fontsize=7.5, va="bottom")
    if imt == PGA and code_g:
        label = f"Code, {code_g:g} g"
        axes.axvline(code_g, color="#b02a37", linestyle="--", linewidth=1, label=label)
        last = max(last, code_g)
    axes.set_xlim(max(levels[0], last / 300) / 1.05, 1.5 * last)
    plots.label(axes, f"{imt} ({unit_of(imt)})", "Annual rate of exceedance", title)
    axes.legend(fontsize=8, loc="lower left", framealpha=0.9, edgecolor="none")


def curves_report(inputs: Inputs, details: Reported) -> Page:
    hazard, quantiles, sites, count = details
    page, marks = Page("Probabilistic seismic hazard", inputs), read_marks(inputs)
    periods, imts = marks.return_periods, list(hazard.levels)
    curve = ["Mean", *(f"Quantile {quantile:g}" for quantile in quantiles)]
    page.answer(*_design_values(periods, details))
    page.heading("Values at return periods")
    page.table(
        ("Site", "Measure", *["Curve"] * bool(quantiles), *(f"{y:,g} years" for y in periods)),
        [
            (site.name, f"{imt} ({unit_of(imt)})", *[name] * bool(quantiles), *values[:, i])
            for site in sites
            for i, imt in enumerate(imts)
            for name, values in zip(curve, [site.values, *site.quantile_values])
        ],
        keys=2 + bool(quantiles),
    )
    if count > len(sites):
        page.text(f"The first {len(sites)} of {count:,} sites. The output layers have all.", "note")
    page.warnings()
    describe_tree(page, inputs, hazard.tree, imts)
    for site in sites:
        page.heading(f"Site {isolated(site.name)}")
        _curves(page, marks, details, site)
        _spectra(page, periods, details, site)
    return page.assuming(ASSUMPTIONS)


def _design_values(periods: list[float], details: Reported) -> list[str]:
    imt, sites = next(iter(details.hazard.levels)), details.sites
    site = max(sites, key=lambda own: np.nan_to_num(own.values[0, 0]))
    values = [
        f"{number(value, 2)} {unit_of(imt)} once in {years:,g} years"
        for years, value in zip(periods[:3], site.values[:, 0])
        if np.isfinite(value)
    ]
    if not values:
        return [f"No value of {imt} could be found at these return periods. See the warnings."]
    among = f", the most shaken of the {len(sites)} shown," * (len(sites) > 1)
    said = [f"At site {isolated(site.name)}{among} {imt} exceeds {', '.join(values)}."]
    if len(details.quantiles) > 1:
        low, *_, high = site.quantile_values[:, 0, 0]
        said.append(
            f"At {periods[0]:,g} years, the quantiles {_span(details.quantiles)} of the models give "
            f"{between(low, high)} {unit_of(imt)}."
        )
    return said


def _span(quantiles: list[float]) -> str:
    return f"{quantiles[0]:g} to {quantiles[-1]:g}"


def _curves(page: Page, marks: Marks, details: Reported, site: SiteCurves) -> None:
    tree, quantiles = details.hazard.tree, details.quantiles
    imt, levels = next(iter(details.hazard.levels.items()))
    mean, spread, sets = site.mean[0], site.quantiles[:, 0], tree.model_sets
    at_design = np.abs(np.log(mean + 1e-30) + np.log(marks.return_periods[0])).argmin()
    strongest = np.argsort(-site.by_source[:, 0, at_design])[:MAX_CURVES]
    sources = tree.source_names
    plain = [model.name for own in sets for model in own.models]
    regions = [own.region for own in sets for _ in own.models]
    names = [name + f", {at}" * (plain.count(name) > 1) for name, at in zip(plain, regions)]
    effect = np.abs(site.by_model[:, 0, at_design] - mean[at_design])
    telling = np.sort(np.argsort(-effect)[: MAX_CURVES if sets[1:] else None])
    is_crowded = bool(quantiles or sets[1:])  # the legends then go below
    figure, axes = plots.panels(2, 5.2 if is_crowded else 4)
    groups = {
        "By model": [(names[i], site.by_model[i, 0]) for i in telling if np.isfinite(effect[i])],
        "Leading sources": [
            (sources[i], site.by_source[i, 0]) for i in strongest if site.by_source[i].any()
        ],
    }
    if len(quantiles) > 1:
        label, low = f"Quantiles {_span(quantiles)}", np.maximum(spread[0], 1e-30)
        axes[0].fill_between(levels, low, spread[-1], color=MEAN_COLOR, label=label, **BAND)
    inner = slice(1, -1) if len(quantiles) > 1 else slice(None)
    for quantile, rates in zip(quantiles[inner], spread[inner]):
        axes[0].plot(levels, rates, ":", color=MEAN_COLOR, label=f"Quantile {quantile:g}")
    for one, (title, curves) in zip(axes, groups.items()):
        one.plot(levels, mean, color=MEAN_COLOR, linewidth=2.2, label="Mean of all")
        for name, rates in curves:
            one.plot(levels, rates, linewidth=1.2, label=plots.literal(name, 48))
        finish_curves(one, marks, imt, levels, np.vstack([mean, spread]).max(axis=0), title)
        if is_crowded:
            one.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(0, -0.17))
    several = " A model's curve has the other regions at their mean." * (len(sets) > 1)
    page.figure(figure, f"Hazard curves of {imt}.{several}")


def _spectra(page: Page, periods: list[float], details: Reported, site: SiteCurves) -> None:
    imts, has_band = details.hazard.levels, len(details.quantiles) > 1
    spectral = sorted(
        (period_of(imt) or 0.0, i) for i, imt in enumerate(imts) if unit_of(imt) == "g"
    )
    if len(spectral) > 1:
        seconds, columns = map(list, zip(*spectral))
        figure, (axes,) = plots.panels()
        for row, years in enumerate(periods):
            label = f"{years:,g} years"
            (line,) = axes.plot(seconds, site.values[row, columns], "o-", markersize=3, label=label)
            if has_band:
                low, *_, high = site.quantile_values[:, row, columns]
                axes.fill_between(seconds, low, high, color=line.get_color(), **BAND)
        axes.set(xlim=(0, None), ylim=(0, None))
        plots.label(axes, "Period (s)", "SA (g)")
        bands = f" Bands are the quantiles {_span(details.quantiles)}." if has_band else ""
        page.figure(figure, f"Uniform hazard spectra.{bands}")


def disaggregation_report(inputs: Inputs, details: tuple[Hazard, list[SiteShares]]) -> Page:
    hazard, sites = details
    page, (imt,) = Page("Disaggregation of seismic hazard", inputs), hazard.levels
    shown = sites[:MAX_REPORTED_SITES]
    page.answer(_controlling(imt, shown))
    if shown[1:]:
        page.table(
            ("Site", f"{imt} ({unit_of(imt)})", *MEAN_LABELS),
            [(isolated(site.name), site.level, *site.means.values()) for site in shown],
        )
    page.warnings()
    for site in shown:
        found, quake = site.found, site.found.controlling()
        page.heading(f"Site {isolated(site.name)}")
        target = {f"{imt} ({unit_of(imt)})": site.level, "Return period (years)": 1 / found.total}
        page.cards({**target, **dict(zip(MEAN_LABELS, site.means.values()))})
        page.text(
            f"The controlling earthquake is Mw {quake.magnitude:.2f} on {isolated(quake.source)}, "
            f"{number(float(quake.distance_km), 2)} km away."
        )
        page.figure(_shares_figure(found), "Shares of the rate of exceedance.")
        page.table(
            ("Source", "Share (%)"),
            [(name, 100 * rate / found.total) for name, rate in found.by_source.most_common(10)],
        )
    describe_tree(page, inputs, hazard.tree, [imt])
    return page.assuming(ASSUMPTIONS)


def _controlling(imt: str, sites: list[SiteShares]) -> str:
    if not sites:
        return "No site has a hazard to take apart. See the warnings."
    site = max(sites, key=lambda own: own.level)
    found, quake = site.found, site.found.controlling()
    source, rate = found.by_source.most_common(1)[0]
    return (
        f"At site {isolated(site.name)}, {imt} exceeds {number(float(site.level), 2)} {unit_of(imt)} "
        f"once in {number(1 / found.total)} years. {percent(rate / found.total).capitalize()} of that "
        f"hazard comes from {isolated(source)}. The controlling earthquake is Mw "
        f"{quake.magnitude:.2f}, {number(float(quake.distance_km), 2)} km away."
    )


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
