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
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...geo import earth
from ...hazard import fosm
from ...hazard.return_periods import levels_at
from ...hazard.tree_mean import probability
from ...shaking.measures import PGA
from ...shaking.model import LN_10, WeightedModels
from ..shaking.inputs import ground_motion
from ..shaking.inputs.faults import RAKE
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_rows
from ..spec.outputs import REPORT, Table, TableOutput, stack
from .inputs.hazard import RETURN_PERIODS, CurveKeys, read_levels
from .inputs.surroundings import LEAST_EVENTS, FosmKeys, Seismicity, Surroundings, read_surroundings
from .probabilistic_hazard import MAX_REPORTED_SITES

POOR_LINEARIZATION = 1.2  # the ratio of design values beyond which FOSM is called poor
FINE_LEVELS_G = np.geomspace(1e-4, 20, 120)
WEIGHTED = "weighted"


OUTPUTS = (
    TableOutput("OUTPUT_VALUES", "Design values"),
    TableOutput("OUTPUT_MOMENTS", "Moments"),
    TableOutput("OUTPUT_CURVES", "Hazard curves"),
    REPORT,
)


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
    method, models_of = inputs[FosmKeys.METHOD], cache(partial(ground_motion.read_models, inputs))
    levels, periods = read_levels(inputs, [PGA])[PGA], inputs[RETURN_PERIODS]
    layer = inputs[FosmKeys.SITES]
    rake_deg = float(earth.wrap_degrees(inputs[RAKE] or 0))
    blocks: dict[str, list[dict[str, Any]]] = {output.name: [] for output in OUTPUTS[:3]}
    reported: list[SiteHazard] = []
    poor: list[float] = []
    for own_site in read_surroundings(inputs):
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


JOB = Job(
    "FOSM hazard",
    __doc__,
    FosmKeys,
    OUTPUTS,
    run,
    "first-order second-moment, catalog, PGA, variance",
    shown="SITES NAME_FIELD CATALOG RADIUS MIN_MAGNITUDE START_YEAR END_YEAR REGION MODELS VS30 "
    "VS30_RASTER METHOD RETURN_PERIODS CODE_VALUE",
)
