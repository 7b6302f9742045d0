"""Estimates PGA hazard from the mean and deviation of magnitude and distance (FOSM).

The moments come from a catalog around each site, or are given. mean_log and sd_log are of
log10 PGA in g, and the shares split its variance. The report sets plain FOSM beside a direct
sum over the events, and beside a binned form that counts their spread twice.

This is a screening method. Magnitudes are far from normal, and a catalog seldom holds the
largest earthquake near a site: use Probabilistic hazard for design.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...geo import earth
from ...geo.layer import POINTS, Layer
from ...hazard import fosm, probabilistic
from ...hazard.fosm import Events, Moments
from ...hazard.return_periods import levels_at
from ...shaking.measures import PGA
from ...shaking.model import LN_10, WeightedModels
from ..shaking.inputs import ground_motion
from ..shaking.inputs.faults import RAKE
from ..shaking.inputs.ground_motion import ModelKeys, Vs30Keys
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_rows
from ..spec.outputs import REPORT, Table, TableOutput, stack
from ..spec.parameters import Choice, Count, Flag, Group, Number, Source, on, with_default
from .inputs.catalog import CatalogKeys, read_mainshocks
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
    DEPTH = Number("Depth where the catalog gives none (km)", 10.0, low=0, high=700, advanced=True)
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


class SiteHazard:
    """`rates` are by method and model, at FINE_LEVELS_G, and `values` at the return periods."""

    def __init__(
        self,
        name: str,
        around: Seismicity,
        responses: dict[str, fosm.Response],
        models: WeightedModels,
        periods: Sequence[float],
    ) -> None:
        self.name, self.around, self._responses, self._models = name, around, responses, models
        self.estimates = {
            model: fosm.first_order(response, around.moments)
            for model, response in responses.items()
        }
        self.rates = {method: self.rates_at(method, FINE_LEVELS_G) for method in fosm.METHODS}
        self.values = {method: self._values_at(method, periods) for method in fosm.METHODS}

    def rates_at(self, method: str, levels: Floats) -> dict[str, Floats]:
        names, events = [model.name for model in self._models.models], self.around.events
        rates = [
            self.around.rate
            * fosm.exceedance(method, self._responses[name], self.estimates[name], events, levels)
            for name in names
        ]
        by_model = dict(zip(names, rates)) if len(rates) > 1 else {}
        return {WEIGHTED: np.array(self._models.weights) @ rates, **by_model}

    def _values_at(self, method: str, periods: Sequence[float]) -> dict[str, Floats]:
        def curves(by_model: dict[str, Floats]) -> Floats:
            return np.array(list(by_model.values()))[:, None]

        def curves_at(levels: Floats) -> Floats:
            return curves(self.rates_at(method, levels[0]))

        found = levels_at(periods, FINE_LEVELS_G[None], curves(self.rates[method]), curves_at)
        return dict(zip(self.rates[method], found[..., 0].T))

    def moment_rows(self) -> Iterator[dict[str, Any]]:
        for name, estimate in self.estimates.items():
            yield {
                "model": name,
                "events": np.array(self.around.count, dtype=object),
                "rate": self.around.rate,
                **{field: float(value) for field, value in vars(self.around.moments).items()},
                "mean_log": estimate.mean / LN_10,
                "sd_log": estimate.sd / LN_10,
                **{field: part / estimate.sd**2 for field, part in estimate.variances.items()},
            }


def run(inputs: Inputs) -> Result:
    models, method = ground_motion.read_models(inputs), inputs[Keys.METHOD]
    levels, periods = read_levels(inputs, [PGA])[PGA], inputs[RETURN_PERIODS]
    layer, catalog = inputs[Keys.SITES], inputs[Keys.CATALOG]
    rows_per_site = len(models.models) * (len(levels) + len(periods))
    require_rows(len(layer or ()) * rows_per_site, 7, "hazard curves", "Use fewer sites or LEVELS.")
    rake_deg = float(earth.wrap_degrees(inputs[RAKE] or 0))
    blocks: dict[str, list[dict[str, Any]]] = {output.name: [] for output in OUTPUTS[:3]}
    reported: list[SiteHazard] = []
    poor: list[float] = []
    sites = _from_catalog(inputs, catalog) if catalog else _from_moments(inputs)
    for row, name, vs30_ms, around in sites:
        magnitude, distance_km = np.array([round(around.moments.m_mean, 1)]), around.moments.r_mean
        deepest_km = np.max(around.events.depth_km)
        ground_motion.check_ranges(inputs, models, magnitude, np.array([vs30_ms]), distance_km)
        ground_motion.check_depth(inputs, models, deepest_km, "The deepest earthquake")
        responses = {m.name: fosm.point_source(m, PGA, rake_deg, vs30_ms) for m in models.models}
        site = SiteHazard(name, around, responses, models, periods)
        labels = {"row": row, "site": name}
        blocks["OUTPUT_MOMENTS"] += [{**labels, **moments} for moments in site.moment_rows()]
        for model, rates in site.rates_at(method, levels).items():
            own = {**labels, "method": method, "model": model}
            poe = probabilistic.probability(rates, inputs[CurveKeys.YEARS])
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


def _from_moments(inputs: Inputs) -> Iterator[tuple[int, str, float, Seismicity]]:
    """Each site's row, name, Vs30 and earthquakes."""
    missing = [key.name for key in _GIVEN if inputs[key] is None]
    if missing:
        raise InputError(
            f"Give CATALOG and SITES, or else the moments; these are missing: {', '.join(missing)}."
        )
    m_mean, m_sd, r_mean, r_sd, rate = (inputs.need(key) for key in _GIVEN)
    moments = Moments(m_mean, m_sd, r_mean, r_sd, inputs[Keys.CORRELATION], inputs[Keys.DEPTH])
    around = Seismicity(Events.normal(moments), moments, rate)
    names, soils = ["1"], [inputs[Vs30Keys.VS30]]
    if layer := inputs[Keys.SITES]:
        names, sites = read_sites(inputs, layer)
        soils = list(sites.vs30_ms)
    for row, (name, vs30_ms) in enumerate(zip(names, soils)):
        yield row, name, vs30_ms, around


def _from_catalog(inputs: Inputs, given: Layer) -> Iterator[tuple[int, str, float, Seismicity]]:
    if not (layer := inputs[Keys.SITES]):
        raise InputError("CATALOG needs SITES, from which the distances are measured.")
    names, sites = read_sites(inputs, layer)
    catalog, least = read_mainshocks(inputs, given), inputs[Keys.MIN_MAGNITUDE]
    year, start, end = np.floor(catalog.year), inputs[Keys.START_YEAR], inputs[Keys.END_YEAR]
    first = year.min(initial=np.inf) if start is None else start
    last = year.max(initial=-np.inf) if end is None else end
    catalog = catalog[(year >= first) & (year <= last) & (catalog.magnitude >= least - 1e-9)]
    if start is None and not inputs[Keys.RATE]:
        inputs.feedback.warn(
            f"The catalog was taken as complete from {first:g} at Mw {least:g}. "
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
            distance_km, shares = np.hypot(epicentral_km, depth_km)[own], np.full(count, 1 / count)
            events = Events(catalog.magnitude[own], distance_km, depth_km[own], shares)
            rate = inputs[Keys.RATE] or count / (last - first + 1)
            around = Seismicity(events, events.moments(inputs[Keys.COVARIANCE]), rate, count)
            yield row, names[row], sites.vs30_ms[row], around
    layer.warn(too_few, f"fewer than {LEAST_EVENTS} mainshocks within RADIUS, so no result.")


JOB = Job(
    "FOSM hazard", __doc__, Keys, OUTPUTS, run, "first-order second-moment, catalog, PGA, variance"
)
