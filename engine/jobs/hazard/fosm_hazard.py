"""Estimates PGA hazard from the mean and deviation of magnitude and distance (FOSM).

The moments come from a catalog around each site, or are given. mean_log and sd_log are of
log10 PGA in g, and the shares split its variance. The report sets plain FOSM beside a direct
sum over the events, and beside a binned form that counts their spread twice.

This is a screening method. Magnitudes are far from normal, and a catalog seldom holds the
largest earthquake near a site: use Probabilistic hazard for design.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...geo import earth
from ...geo.layer import POINTS
from ...hazard import fosm, probabilistic
from ...hazard.fosm import Estimate, Events, Moments
from ...hazard.return_periods import levels_at
from ...shaking.measures import PGA
from ...shaking.model import LN_10, WeightedModels
from ..shaking.inputs.faults import RAKE
from ..shaking.inputs.ground_motion import (
    ModelKeys,
    Vs30Keys,
    check_depth,
    check_ranges,
    read_models,
)
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, Table, TableOutput, stack
from ..spec.parameters import Choice, Count, Flag, Group, Number, Source, on, with_default
from .inputs import hazard as reading
from .inputs.catalog import CatalogKeys, read_mainshocks
from .inputs.hazard import RETURN_PERIODS, YEARS
from .probabilistic_hazard import MAX_REPORTED_SITES, SiteKeys, read_sites

LEAST_EVENTS = 5
POOR_LINEARIZATION = 1.2  # the ratio of design values beyond which FOSM is called poor
FINE_LEVELS_G = np.geomspace(1e-4, 20, 120)
WEIGHTED = "weighted"
GIVEN = ("MEAN_MAGNITUDE", "SD_MAGNITUDE", "MEAN_DISTANCE", "SD_DISTANCE", "RATE")


class Keys(Group):
    sites = with_default(SiteKeys.SITES, None)
    sites_keys = SiteKeys.NAME_FIELD
    CATALOG = Source("Prepared catalog", kind=POINTS)
    RADIUS = Number("Use events within (km)", 200.0, low=1, high=2000)
    MIN_MAGNITUDE = Number("Least Mw", 4.0, low=0, high=9)
    START_YEAR = Count("First year (blank: of the first event)", low=-3000, high=3000)
    END_YEAR = Count("Last year (blank: of the last event)", low=-3000, high=3000)
    METHOD = Choice("Method of the curves and values", "fosm", options=fosm.METHODS)
    model = ModelKeys
    vs30 = on("SITES", Vs30Keys)
    years = reading.YEARS
    return_periods = reading.RETURN_PERIODS
    code_value = reading.CODE_VALUE
    levels = reading.LEVELS
    MEAN_MAGNITUDE = Number("Without a catalog: mean Mw", low=2, high=9, advanced=True)
    SD_MAGNITUDE = Number("Its standard deviation", low=0, high=1.5, advanced=True)
    MEAN_DISTANCE = Number("Mean hypocentral distance (km)", low=1, high=1000, advanced=True)
    SD_DISTANCE = Number("Its standard deviation (km)", low=0, high=500, advanced=True)
    CORRELATION = Number("Their correlation", 0.0, low=-1, high=1, advanced=True)
    RATE = Number("Earthquakes a year (blank: from the catalog)", low=1e-9, high=1e5, advanced=True)
    COVARIANCE = Flag(
        "Use the catalog's correlation of magnitude and distance", True, advanced=True
    )
    DEPTH = Number("Depth where the catalog gives none (km)", 10.0, low=0, high=700, advanced=True)
    rake = RAKE
    catalog = on("CATALOG", CatalogKeys)


OUTPUTS = (
    TableOutput("OUTPUT_VALUES", "Design values"),
    TableOutput("OUTPUT_MOMENTS", "Moments"),
    TableOutput("OUTPUT_CURVES", "Hazard curves"),
    REPORT,
)


@dataclass(frozen=True)
class Seismicity:
    row: int
    name: str
    vs30_ms: float
    count: int | None
    rate: float
    events: Events
    moments: Moments


@dataclass(frozen=True)
class SiteHazard:
    around: Seismicity
    estimates: dict[str, Estimate]
    rates: dict[str, dict[str, Floats]]  # by method and model, at FINE_LEVELS_G
    values: dict[str, dict[str, Floats]]  # the same, at the return periods

    def moment_rows(self) -> Iterator[dict[str, Any]]:
        around = self.around
        for name, estimate in self.estimates.items():
            yield {
                "model": name,
                "events": np.array(around.count, dtype=object),
                "rate": around.rate,
                **{field: float(value) for field, value in vars(around.moments).items()},
                "mean_log": estimate.mean / LN_10,
                "sd_log": estimate.sd / LN_10,
                **{
                    field: variance / estimate.sd**2
                    for field, variance in estimate.variances.items()
                },
            }


def run(inputs: Inputs) -> Result:
    models, method = read_models(inputs), inputs[Keys.METHOD]
    levels, periods = reading.read_levels(inputs, [PGA])[PGA], np.array(inputs[RETURN_PERIODS])
    blocks: dict[str, list[dict[str, Any]]] = {output.name: [] for output in OUTPUTS[:3]}
    reported: list[SiteHazard] = []
    poor: list[float] = []
    for around in _from_catalog(inputs) if inputs[Keys.CATALOG] else _from_moments(inputs):
        site, labels = (
            _site_hazard(inputs, models, around),
            {"row": around.row, "site": around.name},
        )
        blocks["OUTPUT_MOMENTS"] += [{**labels, **row} for row in site.moment_rows()]
        for model, rates in _rates(inputs, models, around, site.estimates, method, levels).items():
            own = {**labels, "method": method, "model": model}
            poe = probabilistic.probability(rates, inputs[YEARS])
            blocks["OUTPUT_CURVES"].append(
                {**own, "imt": PGA, "level": levels, "rate": rates, "poe": poe}
            )
            blocks["OUTPUT_VALUES"].append(
                {**own, "return_yr": periods, "pga_g": site.values[method][model]}
            )
        if np.isnan(site.values[method][WEIGHTED]).any():
            inputs.feedback.warn(
                "A return period is shorter than the time between earthquakes, or its PGA is outside "
                f"{FINE_LEVELS_G[0]:g} to {FINE_LEVELS_G[-1]:g} g, so its value is NULL."
            )
        ratios = site.values["fosm"][WEIGHTED] / site.values["direct"][WEIGHTED]
        poor += [ratio for ratio in ratios if abs(np.log(ratio)) > np.log(POOR_LINEARIZATION)]
        reported += [site] if len(reported) < MAX_REPORTED_SITES else []
    if not reported:
        raise InputError(
            f"No site has {LEAST_EVENTS} mainshocks within RADIUS. Check that the layers overlap."
        )
    if poor:
        inputs.feedback.warn(
            f"The linearization is poor: FOSM's design values are {min(poor):.2f} to {max(poor):.2f} "
            "times those of the direct sum. Prefer METHOD direct, or Probabilistic hazard."
        )
    if method == "binned":
        inputs.feedback.warn(
            "The binned form counts the spread of magnitude and distance twice, so it overstates hazard."
        )
    tables = {name: stack(own) for name, own in blocks.items()}
    rows = {name: columns.pop("row") for name, columns in tables.items()}
    return Result(
        {
            name: Table(columns, inputs[SiteKeys.SITES], rows[name])
            for name, columns in tables.items()
        },
        reported,
    )


def _site_hazard(inputs: Inputs, models: WeightedModels, around: Seismicity) -> SiteHazard:
    moments = around.moments
    check_ranges(
        inputs,
        models,
        np.array([round(moments.m_mean, 1)]),
        np.array([around.vs30_ms]),
        moments.r_mean,
    )
    check_depth(inputs, models, np.max(around.events.depth_km), "The deepest earthquake")
    estimates = {
        model.name: fosm.first_order(_response(inputs, model, around), moments)
        for model in models.models
    }
    rates = {
        method: _rates(inputs, models, around, estimates, method, FINE_LEVELS_G)
        for method in fosm.METHODS
    }

    def values_by(method: str) -> dict[str, Floats]:
        def as_curves(by_model: dict[str, Floats]) -> Floats:
            return np.array(list(by_model.values()))[:, None]

        found = levels_at(
            inputs["RETURN_PERIODS"],
            FINE_LEVELS_G[None],
            as_curves(rates[method]),
            lambda levels: as_curves(_rates(inputs, models, around, estimates, method, levels[0])),
        )
        return dict(zip(rates[method], found[..., 0].T))

    values = {method: values_by(method) for method in fosm.METHODS}
    return SiteHazard(around, estimates, rates, values)


def _response(inputs: Inputs, model: Any, around: Seismicity) -> fosm.Response:
    return fosm.point_source(
        model, PGA, float(earth.wrap_degrees(inputs[RAKE] or 0)), around.vs30_ms
    )


def _rates(
    inputs: Inputs,
    models: WeightedModels,
    around: Seismicity,
    estimates: dict[str, Estimate],
    method: str,
    levels: Floats,
) -> dict[str, Floats]:
    rates = [
        around.rate
        * fosm.exceedance(
            method, _response(inputs, model, around), estimates[model.name], around.events, levels
        )
        for model in models.models
    ]
    by_model = (
        {model.name: rate for model, rate in zip(models.models, rates)} if len(rates) > 1 else {}
    )
    return {WEIGHTED: np.array(models.weights) @ rates, **by_model}


def _from_moments(inputs: Inputs) -> Iterator[Seismicity]:
    missing = [name for name in GIVEN if inputs[name] is None]
    if missing:
        raise InputError(
            f"Give CATALOG and SITES, or else the moments; these are missing: {', '.join(missing)}."
        )
    moments = Moments(*(inputs[name] for name in (*GIVEN[:4], "CORRELATION", "DEPTH")))
    names, soils = (["1"], [inputs[Vs30Keys.VS30]])
    if inputs[SiteKeys.SITES]:
        _, names, sites = read_sites(inputs)
        soils = list(sites.vs30_ms)
    for row, (name, vs30_ms) in enumerate(zip(names, soils)):
        yield Seismicity(
            row, name, vs30_ms, None, inputs[Keys.RATE], Events.normal(moments), moments
        )


def _from_catalog(inputs: Inputs) -> Iterator[Seismicity]:
    if not inputs[SiteKeys.SITES]:
        raise InputError("CATALOG needs SITES, from which the distances are measured.")
    layer, names, sites = read_sites(inputs)
    catalog = read_mainshocks(inputs, inputs[Keys.CATALOG])
    year = np.floor(catalog.year)
    first, last = (
        own(year, initial=empty) if inputs[name] is None else inputs[name]
        for name, own, empty in (("START_YEAR", np.min, np.inf), ("END_YEAR", np.max, -np.inf))
    )
    catalog = catalog[
        (year >= first) & (year <= last) & (catalog.magnitude >= inputs[Keys.MIN_MAGNITUDE] - 1e-9)
    ]
    if inputs[Keys.START_YEAR] is None and not inputs[Keys.RATE]:
        inputs.feedback.warn(
            f"The catalog was taken as complete from {first:g} at Mw {inputs[Keys.MIN_MAGNITUDE]:g}. "
            "If it is not, the rate is too low: set START_YEAR and MIN_MAGNITUDE."
        )
    depth_km = np.maximum(np.nan_to_num(catalog.depth_km, nan=inputs[Keys.DEPTH]), 0)
    too_few = np.zeros(len(layer), dtype=bool)
    for row in np.flatnonzero(layer.shapes.present):
        inputs.feedback.progress(row / len(layer))
        epicentral_km = earth.distance_m(catalog.lonlat, sites.lonlat[row]) / 1000
        own = epicentral_km <= inputs[Keys.RADIUS]
        count = int(own.sum())
        too_few[row] = count < LEAST_EVENTS
        if not too_few[row]:
            events = Events(
                catalog.magnitude[own],
                np.hypot(epicentral_km, depth_km)[own],
                depth_km[own],
                np.full(count, 1 / count),
            )
            rate = inputs[Keys.RATE] or count / (last - first + 1)
            yield Seismicity(
                row,
                names[row],
                sites.vs30_ms[row],
                count,
                rate,
                events,
                events.moments(inputs[Keys.COVARIANCE]),
            )
    layer.warn(too_few, f"fewer than {LEAST_EVENTS} mainshocks within RADIUS, so no result.")


JOB = Job(
    "FOSM hazard",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "first-order second-moment, catalog, PGA, variance",
)
