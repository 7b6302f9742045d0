"""Estimates PGA hazard from the mean and deviation of magnitude and distance (FOSM).

The moments come from a catalog around each site, or are given. mean_log and sd_log are of
log10 PGA in g, and the shares split its variance. The report sets plain FOSM beside a direct
sum over the events, and beside a binned form that counts their spread twice. Each region in a
catalog has its own moments and models, and their rates add up.

This is a screening method. Magnitudes are far from normal, and a catalog seldom holds the
largest earthquake near a site: use Probabilistic hazard for design.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.errors import InputError
from ...geo import earth
from ...geo.layer import POINTS, Layer
from ...hazard import fosm
from ...hazard.fosm import Events, Moments
from ...hazard.return_periods import levels_at
from ...hazard.tree_mean import probability
from ...shaking.measures import PGA
from ...shaking.model import LN_10, WeightedModels
from ...shaking.regions import ACTIVE, REGIONS, USUAL
from ..shaking.inputs import ground_motion
from ..shaking.inputs.faults import RAKE
from ..shaking.inputs.ground_motion import ModelKeys, Vs30Keys
from ..shaking.inputs.regions import REGION, REGION_FIELD, read_regions
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_rows
from ..spec.outputs import REPORT, Table, TableOutput, stack
from ..spec.parameters import Choice, Count, Flag, Group, Number, Source, on, with_default
from .inputs.catalog import CatalogKeys, read_catalog, usable_mainshocks
from .inputs.hazard import RETURN_PERIODS, CurveKeys, SiteKeys, read_levels, read_sites
from .probabilistic_hazard import MAX_REPORTED_SITES

LEAST_EVENTS = 5
POOR_LINEARIZATION = 1.2  # the ratio of design values beyond which FOSM is called poor
FINE_LEVELS_G = np.geomspace(1e-4, 20, 120)
WEIGHTED = "weighted"


class Keys(Group):
    sites = SiteKeys
    SITES = with_default(SiteKeys.SITES, None)
    CATALOG = Source("Prepared catalog", kind=POINTS)
    RADIUS = Number("Use events within (km)", 200.0, low=1, high=2000)
    MIN_MAGNITUDE = Number("Least Mw", 4.0, low=0, high=9)
    START_YEAR = Count("First year (blank: of the first event)", low=-3000, high=3000)
    END_YEAR = Count("Last year (blank: of the last event)", low=-3000, high=3000)
    METHOD = Choice("Method of the curves and values", "fosm", options=fosm.METHODS)
    region = REGION, replace(REGION_FIELD, parent="CATALOG")
    model = ModelKeys
    vs30 = on("SITES", Vs30Keys)
    curves = CurveKeys.YEARS, RETURN_PERIODS, CurveKeys.CODE_VALUE, CurveKeys.LEVELS
    MEAN_MAGNITUDE = Number("Without a catalog: mean Mw", low=2, high=9, advanced=True)
    SD_MAGNITUDE = Number("Its standard deviation", low=0, high=1.5, advanced=True)
    MEAN_DISTANCE = Number("Mean hypocentral distance (km)", low=1, high=1000, advanced=True)
    SD_DISTANCE = Number("Its standard deviation (km)", low=0, high=500, advanced=True)
    CORRELATION = Number("Their correlation", 0.0, low=-1, high=1, advanced=True)
    RATE = Number("Earthquakes a year (blank: from the catalog)", low=1e-9, high=1e5, advanced=True)
    COVARIANCE = Flag(
        "Use the catalog's correlation of magnitude and distance", True, advanced=True
    )
    DEPTH = Number(
        "Depth where the catalog gives none (km; blank: 10, or as usual in the region)",
        low=0,
        high=700,
        advanced=True,
    )
    rake = RAKE
    catalog = on("CATALOG", CatalogKeys)


_GIVEN = Keys.MEAN_MAGNITUDE, Keys.SD_MAGNITUDE, Keys.MEAN_DISTANCE, Keys.SD_DISTANCE, Keys.RATE
GIVEN = [key.name for key in _GIVEN]
OUTPUTS = (
    TableOutput("OUTPUT_VALUES", "Design values"),
    TableOutput("OUTPUT_MOMENTS", "Moments"),
    TableOutput("OUTPUT_CURVES", "Hazard curves"),
    REPORT,
)


@dataclass(frozen=True)
class Seismicity:
    events: Events
    moments: Moments
    rate: float
    count: int | None = None  # of the catalog's events


class Surroundings(NamedTuple):
    """A site and its earthquakes."""

    row: int
    name: str
    vs30_ms: float
    whole: Seismicity
    by_region: dict[str, Seismicity]


class _Branch(NamedTuple):
    """One model, on the earthquakes of its region."""

    weight: float
    around: Seismicity
    response: fosm.Response
    estimate: fosm.Estimate


class SiteHazard:
    """`rates` are by method and model, at FINE_LEVELS_G, and `values` at the return periods."""

    def __init__(
        self,
        site: Surroundings,
        models: dict[str, WeightedModels],
        rake_deg: float,
        periods: Sequence[float],
    ) -> None:
        self.name, self.around, self._branches = site.name, site.whole, {}
        for region, around in site.by_region.items():
            for model, weight in zip(models[region].models, models[region].weights):
                name = model.name + f" ({region})" * (len(site.by_region) > 1)
                response = fosm.point_source(model, PGA, rake_deg, site.vs30_ms)
                estimate = fosm.first_order(response, around.moments)
                self._branches[name] = _Branch(weight, around, response, estimate)
        self.rates = {method: self.rates_at(method, FINE_LEVELS_G) for method in fosm.METHODS}
        self.values = {method: self._values_at(method, periods) for method in fosm.METHODS}

    def rates_at(self, method: str, levels: Floats) -> dict[str, Floats]:
        rates = {
            name: around.rate * fosm.exceedance(method, response, estimate, around.events, levels)
            for name, (_, around, response, estimate) in self._branches.items()
        }
        weights = np.array([branch.weight for branch in self._branches.values()])
        return {WEIGHTED: weights @ list(rates.values()), **(rates if len(rates) > 1 else {})}

    def _values_at(self, method: str, periods: Sequence[float]) -> dict[str, Floats]:
        def curves(by_model: dict[str, Floats]) -> Floats:
            return np.array(list(by_model.values()))[:, None]

        def curves_at(levels: Floats) -> Floats:
            return curves(self.rates_at(method, levels[0]))

        found = levels_at(periods, FINE_LEVELS_G[None], curves(self.rates[method]), curves_at)
        return dict(zip(self.rates[method], found[..., 0].T))

    def moment_rows(self) -> Iterator[dict[str, Any]]:
        for name, (_, around, _, estimate) in self._branches.items():
            yield {
                "model": name,
                "events": np.array(around.count, dtype=object),
                "rate": around.rate,
                **{field: float(value) for field, value in vars(around.moments).items()},
                "mean_log": estimate.mean / LN_10,
                "sd_log": estimate.sd / LN_10,
                **{field: part / estimate.sd**2 for field, part in estimate.variances.items()},
            }


def run(inputs: Inputs) -> Result:
    method, models_of = inputs[Keys.METHOD], cache(partial(ground_motion.read_models, inputs))
    levels, periods = read_levels(inputs, [PGA])[PGA], inputs[RETURN_PERIODS]
    layer, catalog = inputs[Keys.SITES], inputs[Keys.CATALOG]
    rake_deg = float(earth.wrap_degrees(inputs[RAKE] or 0))
    blocks: dict[str, list[dict[str, Any]]] = {output.name: [] for output in OUTPUTS[:3]}
    reported: list[SiteHazard] = []
    poor: list[float] = []
    sites = _from_catalog(inputs, catalog) if catalog else _from_moments(inputs)
    for own_site in sites:
        models = {region: models_of(region) for region in own_site.by_region}
        rows_per_site = sum(len(own.models) for own in models.values()) * (
            len(levels) + len(periods)
        )
        require_rows(
            len(layer or ()) * rows_per_site, 7, "hazard curves", "Use fewer sites or LEVELS."
        )
        for region, around in own_site.by_region.items():
            _check(inputs, models[region], around, own_site.vs30_ms)
        site = SiteHazard(own_site, models, rake_deg, periods)
        labels = {"row": own_site.row, "site": site.name}
        blocks["OUTPUT_MOMENTS"] += [{**labels, **moments} for moments in site.moment_rows()]
        for model, rates in site.rates_at(method, levels).items():
            own = {**labels, "method": method, "model": model}
            poe = probability(rates, inputs[CurveKeys.YEARS])
            curve = {"imt": PGA, "level": levels, "rate": rates, "poe": poe}
            values = {"return_yr": periods, "pga_g": site.values[method][model]}
            blocks["OUTPUT_CURVES"].append({**own, **curve})
            blocks["OUTPUT_VALUES"].append({**own, **values})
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
    return Result({name: Table(tables[name], layer, rows[name]) for name in tables}, reported)


def _check(inputs: Inputs, models: WeightedModels, around: Seismicity, vs30_ms: float) -> None:
    magnitudes = np.array([round(around.moments.m_mean, 1)])
    ground_motion.check_ranges(
        inputs, models, magnitudes, np.array([vs30_ms]), around.moments.r_mean
    )
    ground_motion.check_depth(
        inputs, models, np.max(around.events.depth_km), "The deepest earthquake"
    )
    for model in models.models:
        if model.outside:
            inputs.feedback.info(f"FOSM's spread can reach beyond {model.name}.{model.outside}")


def _usual_depth_km(inputs: Inputs, region: str) -> float:
    given = inputs[Keys.DEPTH]
    return USUAL[region].depth_km if given is None else given


def _from_moments(inputs: Inputs) -> Iterator[Surroundings]:
    missing = [key.name for key in _GIVEN if inputs[key] is None]
    if missing:
        raise InputError(
            f"Give CATALOG and SITES, or else the moments; these are missing: {', '.join(missing)}."
        )
    m_mean, m_sd, r_mean, r_sd, rate = (inputs.need(key) for key in _GIVEN)
    region = inputs[REGION] or ACTIVE
    moments = Moments(
        m_mean, m_sd, r_mean, r_sd, inputs[Keys.CORRELATION], _usual_depth_km(inputs, region)
    )
    around = Seismicity(Events.normal(moments), moments, rate)
    names, soils = ["1"], [inputs[Vs30Keys.VS30]]
    if layer := inputs[Keys.SITES]:
        names, sites = read_sites(inputs, layer)
        soils = list(sites.vs30_ms)
    for row, (name, vs30_ms) in enumerate(zip(names, soils)):
        yield Surroundings(row, name, vs30_ms, around, {region: around})


def _from_catalog(inputs: Inputs, given: Layer) -> Iterator[Surroundings]:
    if not (layer := inputs[Keys.SITES]):
        raise InputError("CATALOG needs SITES, from which the distances are measured.")
    names, sites = read_sites(inputs, layer)
    catalog, least = read_catalog(inputs, given), inputs[Keys.MIN_MAGNITUDE]
    usable = usable_mainshocks(inputs, given, catalog)
    catalog, regions = (
        catalog[usable],
        np.array(read_regions(inputs, given, inputs[REGION_FIELD]))[usable],
    )
    year, start, end = np.floor(catalog.year), inputs[Keys.START_YEAR], inputs[Keys.END_YEAR]
    first = year.min(initial=np.inf) if start is None else start
    last = year.max(initial=-np.inf) if end is None else end
    kept = (year >= first) & (year <= last) & (catalog.magnitude >= least - 1e-9)
    catalog, regions = catalog[kept], regions[kept]
    if start is None and not inputs[Keys.RATE]:
        inputs.feedback.warn(
            f"The catalog was taken as complete from {first:g} at Mw {least:g}. "
            "If it is not, the rate is too low: set START_YEAR and MIN_MAGNITUDE."
        )
    members = {region: regions == region for region in REGIONS}
    usual_km = np.select(list(members.values()), [_usual_depth_km(inputs, own) for own in members])
    depth_km = np.maximum(np.where(np.isnan(catalog.depth_km), usual_km, catalog.depth_km), 0)

    def seismicity(own: Bools, distance_km: Floats, rate_of_one: float) -> Seismicity:
        count = int(own.sum())
        events = Events(
            catalog.magnitude[own], distance_km[own], depth_km[own], np.full(count, 1 / count)
        )
        return Seismicity(
            events, events.moments(inputs[Keys.COVARIANCE]), count * rate_of_one, count
        )

    too_few = np.zeros(len(layer), dtype=bool)
    for row in np.flatnonzero(layer.shapes.present):
        inputs.feedback.progress(row / len(layer))
        epicentral_km = earth.distance_m(catalog.lonlat, sites.lonlat[row]) / 1000
        own = epicentral_km <= inputs[Keys.RADIUS]
        count = int(own.sum())
        too_few[row] = count < LEAST_EVENTS
        if not too_few[row]:
            rate = inputs[Keys.RATE] or count / (last - first + 1)
            seen = np.hypot(epicentral_km, depth_km), rate / count
            by_region = {
                region: seismicity(own & member, *seen)
                for region, member in members.items()
                if (own & member).any()
            }
            yield Surroundings(
                row, names[row], sites.vs30_ms[row], seismicity(own, *seen), by_region
            )
    layer.warn(too_few, f"fewer than {LEAST_EVENTS} mainshocks within RADIUS, so no result.")


JOB = Job(
    "FOSM hazard",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "first-order second-moment, catalog, PGA, variance",
    shown="SITES NAME_FIELD CATALOG RADIUS MIN_MAGNITUDE START_YEAR END_YEAR REGION MODELS VS30 "
    "VS30_RASTER METHOD RETURN_PERIODS CODE_VALUE",
)
