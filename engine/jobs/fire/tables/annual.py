"""The tables of an annual simulation."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....base.arrays import Floats, sum_by
from ....base.feedback import Weight
from ....fire.simulation import summary
from ....fire.simulation.annual import AnnualRisk, AnnualSimulation, mean_and_error
from ....fire.simulation.annual_totals import REPLICATES, AnnualTotals
from ....fire.simulation.consequences import Variant
from ....hazard.logic_tree import LogicTree
from ....shaking.measures import PGA, PGV
from ...spec.outputs import Grid, Table
from ..inputs.annual import AnnualKeys
from ..inputs.land import warn_of_unpeopled
from ..inputs.study import FireStudy
from .criterion import CAVEAT, Comparison
from .places import PlaceTables

RISKS = {"ignitions": "fires", "people": "people", "deaths": "deaths"}  # metric: field
FN_LEVELS = np.outer(10.0 ** np.arange(8), (1, 2, 3, 5, 7)).ravel()
PER_YEAR = (
    *("shut", "gas_kg", "shut_off", "gas_saved", "gas_each", "sup_saved"),
    *("leaks", "breaks", "fires", "people", "deaths", "fires_km", "people_km", "area_m2"),
    *("ppl_saved", "dth_saved", "fire_saved", "cut_off", "cut_saved", "bld_burned", "bld_saved"),
    *("p_burn", "p_by_pipe", "p_reach", "mean", "reduction"),
)
ERROR_TO_WARN = 0.1


class AnnualTables(PlaceTables):
    def __init__(self, study: FireStudy, simulation: AnnualSimulation, risk: AnnualRisk) -> None:
        super().__init__(study)
        self.simulation, self.risk = simulation, risk
        self.surface: Grid | None = None
        self.tree: LogicTree | None = None
        self.comparisons: dict[Variant, Comparison] = {}
        yearly = {variant: totals.yearly for variant, totals in risk.totals.items()}
        self._check(next(iter(risk.totals.values())))
        for variant, totals in risk.totals.items():
            labels = variant._asdict()
            self._add_places(labels, totals)
            rates = totals.yearly.building_sums
            self.add_buildings(labels, {name: -np.expm1(-rate) for name, rate in rates.items()})
            self.add_valves(labels, totals.yearly)
            self.add_summary(labels, variant, yearly, percentiles=False)
            self._add_exceedance(labels, totals)
            self._add_shares(labels, totals)
        self._compare()
        if sites := study.inputs[AnnualKeys.SITES]:
            rate, error = mean_and_error(risk.exceeded)
            names = sites.unique_names(study.inputs[AnnualKeys.NAME_FIELD])
            self._append(
                "OUTPUT_CURVES",
                {
                    "site": np.array(names)[:, None],
                    "imt": np.array([PGA, PGV])[:, None, None],
                    "level": simulation.levels[:, None],
                    "rate": rate,
                    "se": error,
                },
            )

    def _aliases(self, output: str) -> dict[str, str]:
        return {field: f"{Table({}).alias(field)} a year" for field in PER_YEAR}

    def _if_known(self, metric: str, values: Any) -> Floats:
        return summary.unknown_without_people(metric, np.asarray(values), self.study.land)

    def _check(self, totals: AnnualTotals) -> None:
        inputs, series = self.study.inputs, totals.yearly.series
        if self.study.land.has_people:
            area_m2 = float(series[self.study.key_of("area_m2")].mean())
            warn_of_unpeopled(inputs, totals.yearly.unpeopled_m2, area_m2, "Over all earthquakes")
        mean, error = mean_and_error(
            series["deaths" if self.study.land.has_people else "ignitions", ""]
        )
        if not error < ERROR_TO_WARN * mean:
            inputs.feedback.warn(
                "The sample has too few fires that reach anyone to fix the annual risk within "
                f"{100 * ERROR_TO_WARN:g} %. Raise EARTHQUAKES.",
                Weight.GRAVE,
            )

    def _compare(self) -> None:
        criterion, feedback = self.simulation.criterion, self.study.inputs.feedback
        if criterion is None:
            return
        for variant, totals in self.risk.totals.items():
            own = Comparison(criterion, totals.steps.curves(), self.simulation.windows)
            self.comparisons[variant] = own
            self._append("OUTPUT_CRITERION", {**variant._asdict(), **own.columns()})
            say = feedback.warn if own.is_exceeded else feedback.info
            say(f"{variant.title.capitalize()}. {own.verdict()}")
        feedback.info(f"{CAVEAT} {criterion.meaning}".strip())

    def _add_places(self, labels: dict[str, str], totals: AnnualTotals) -> None:
        study, segments = self.study, self.study.pipes.segments
        more: dict[str, dict[str, Floats]] = {
            "OUTPUT_PIPES": {"length_km": segments.per_pipe(segments.length_km)},
            "OUTPUT_STRETCHES": {},
        }
        if sums := totals.yearly.parcel_sums:
            errors = {name: totals.parcel_error(name) for name in ("people", "deaths")}
            more["OUTPUT_LANDUSE"] = {
                **{f"{name}_se": self._if_known(name, own) for name, own in errors.items()},
                "p_reach": -np.expm1(-sums["p_reach"]),
            }
        for metric, field in RISKS.items():
            by_stretch = totals.of_stretches(metric)
            by_pipe = np.array(
                [sum_by(study.stretches.pipe, one, segments.pipe_count) for one in by_stretch]
            )
            for output, values in (("OUTPUT_STRETCHES", by_stretch), ("OUTPUT_PIPES", by_pipe)):
                more[output][f"{field}_se"] = self._if_known(metric, mean_and_error(values)[1])
        self.add_places(labels, totals.yearly, more, np.ones(len(segments), dtype=bool))

    def _add_exceedance(self, labels: dict[str, str], totals: AnnualTotals) -> None:
        years = np.array(self.study.inputs[AnnualKeys.RETURN_PERIODS])
        for metric, zone in map(self.study.key_of, summary.METRIC_LABELS):
            if (metric, zone) not in totals.yearly.series:
                continue
            values, own = (
                totals.of_earthquakes(metric, zone),
                {**labels, "metric": metric, "zone": zone},
            )
            value, error = self._if_known(
                metric, [self.risk.at_return_period(values, one) for one in years]
            ).T
            self._append(
                "OUTPUT_RETURN_PERIODS", {**own, "return_yr": years, "value": value, "se": error}
            )
            if metric in RISKS:
                levels = FN_LEVELS[: np.searchsorted(FN_LEVELS, values.max(), "right") + 1]
                rates = self._if_known(metric, self.risk.rates_of_at_least(values, levels))
                rate, error = mean_and_error(rates)
                self._append("OUTPUT_FN", {**own, "at_least": levels, "rate": rate, "se": error})

    def _add_shares(self, labels: dict[str, str], totals: AnnualTotals) -> None:
        events = self.simulation.events
        names, named = np.unique([source.name for source in events.sources], return_inverse=True)
        group = named[events.source][self.risk.stratum]
        for metric in RISKS:
            values = totals.of_earthquakes(*self.study.key_of(metric))
            sums = self._if_known(metric, self.risk.sums_by(group, values, len(names)))
            mean, error = mean_and_error(sums)
            whole = mean.sum() or np.nan
            spread = sums - mean / whole * sums.sum(axis=1, keepdims=True)
            self._append(
                "OUTPUT_SHARES",
                {
                    **labels,
                    "metric": metric,
                    "source": names,
                    "sampled": np.bincount(group, minlength=len(names)),
                    "mean": mean,
                    "se": error,
                    "share": mean / whole,
                    "share_se": spread.std(axis=0, ddof=1) / np.sqrt(REPLICATES) / whole,
                },
            )
