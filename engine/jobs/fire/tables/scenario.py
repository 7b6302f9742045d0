"""The tables of a fire simulation, gathered scenario by scenario."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....base.arrays import Bools, Floats
from ....fire.exposure.model import Fires
from ....fire.simulation import summary
from ....fire.simulation.consequences import Variant
from ....fire.simulation.scenario import Simulation
from ....fire.simulation.totals import Totals
from ....fire.spread.city import CAUSES
from ....gas.loads import Loads
from ....geo.layer import POLYGONS
from ....ground.offset import Crossings
from ....shaking.scenarios import Scenario
from ...gas.inputs.pipes import PIPES
from ...shaking.ground_failure import CROSSINGS, crossing_table
from ...spec.rows import AnyTable
from ..fire_zones import zone_rows
from ..inputs.buildings import BuildingKeys
from ..inputs.land import warn_of_unpeopled
from ..inputs.study import FireStudy, StudyKeys
from .places import COMPARED, PlaceTables, severity

MAX_MAPPED_SCENARIOS = 12
COUNTS = "repairs", "leaks", "breaks", "ignitions", "building_ignitions", "buildings_burned"


@dataclass(frozen=True)
class Strike:
    """One scenario on the pipes, ready to simulate."""

    scenario: Scenario
    loads: Loads
    simulation: Simulation
    city_covered: Bools | None  # per site: whether its shaking is known


@dataclass(frozen=True)
class Run:
    """One variant under one scenario, as the report needs it."""

    scenario: Scenario
    variant: Variant
    totals: Totals
    examples: dict[str, Fires]
    causes: dict[str, float]  # expected repairs at median shaking, as built
    reductions: dict[tuple[str, str], dict[str, float]]  # of the retrofit case
    spread: dict[str, tuple[float, float]]  # of the repairs as built, from each unknown alone
    severity: tuple[float, ...]

    @property
    def title(self) -> str:
        return f"{self.scenario.name}, {self.variant.title}"


class FireRiskTables(PlaceTables):
    def __init__(self, study: FireStudy) -> None:
        super().__init__(study)
        self.runs: list[Run] = []
        self._crossings: dict[str, Crossings] = {}
        self._series_aliases: dict[str, str] = {}
        self._shared["OUTPUT_ZONES"] = {"kind": POLYGONS, "crs": study.inputs[PIPES].crs}
        self._shared["OUTPUT_BURNED"] = {"source": study.inputs[BuildingKeys.BUILDINGS]}

    def add(self, strike: Strike, results: dict[Variant, Totals]) -> None:
        inputs, scenario, simulation = self.study.inputs, strike.scenario, strike.simulation
        if self.study.land.has_people:
            totals = next(iter(results.values()))
            area_m2 = float(totals.series["area_m2", inputs[StudyKeys.ZONE]].mean())
            warn_of_unpeopled(inputs, totals.unpeopled_m2, area_m2, f"Scenario {scenario.name}")
        loads = strike.loads
        self._crossings[scenario.name] = loads.crossings
        causes = {
            "Shaking": loads.from_shaking().sum(),
            "Ground failure": loads.from_ground().sum(),
            "Fault offset": loads.from_offset().sum(),
        }
        spread = simulation.spread() if inputs.wants("OUTPUT_REPORT") else {}
        for variant, totals in results.items():
            labels = {"scenario": scenario.name, **variant._asdict()}
            self.add_places(
                labels, totals, {"OUTPUT_PIPES": self.study.shaken.columns(loads)}, loads.covered
            )
            reductions = self.add_summary(labels, variant, results)
            if inputs.wants("OUTPUT_ITERATIONS"):
                self._add_iterations(labels, totals)
            self.add_buildings(labels, totals.building_sums, strike.city_covered)
            self.add_valves(labels, totals)
            if self.study.city and inputs.wants("OUTPUT_BURNED"):
                self._add_burned(labels, simulation, variant, totals)
            examples = {}
            if inputs.wants("OUTPUT_ZONES", "OUTPUT_REPORT"):
                zone = inputs[StudyKeys.ZONE]
                ranked_by = ("people", zone), ("area_m2", zone), ("ignitions", "")
                for name, iteration in summary.example_iterations(totals, *ranked_by).items():
                    inputs.feedback.progress(1)
                    examples[name] = simulation.fires_of(range(iteration, iteration + 1), variant)
                    self._add_zones(
                        {**labels, "example": name, "iteration": iteration + 1},
                        examples[name],
                        self._burn_min(simulation, iteration, variant),
                    )
            totals.forget_classes()
            if inputs.wants("OUTPUT_REPORT"):
                rank = severity(self.study, variant, totals)
                self.runs.append(
                    Run(scenario, variant, totals, examples, causes, reductions, spread, rank)
                )
        self._forget_lesser_runs()

    def outputs(self) -> dict[str, AnyTable]:
        layer, segments = self.study.inputs[PIPES], self.study.pipes.segments
        return {
            **super().outputs(),
            CROSSINGS.name: crossing_table(layer, segments, self._crossings),
        }

    def _aliases(self, output: str) -> dict[str, str]:
        own = {"OUTPUT_ITERATIONS": self._series_aliases, "OUTPUT_BURNED": {"cause": "Cause"}}
        return own.get(output, {})

    def _forget_lesser_runs(self) -> None:
        """Sorts them, the worst first. Only the worst scenarios keep what their maps need."""
        self.runs.sort(key=lambda run: run.severity, reverse=True)
        names = list(dict.fromkeys(run.scenario.name for run in self.runs))
        for run in self.runs:
            if run.scenario.name not in names[:MAX_MAPPED_SCENARIOS]:
                run.totals.keep_only([self.study.key_of(metric) for metric in COMPARED])
                run.examples.clear()

    def _add_iterations(self, labels: dict[str, str], totals: Totals) -> None:
        block: dict[str, Any] = {**labels, "iteration": np.arange(1, totals.iterations + 1)}
        for (metric, zone), series in totals.series.items():
            field = summary.series_field(metric, zone)
            known = summary.unknown_without_people(metric, series, self.study.land)
            block[field] = series.astype(np.int32) if metric in COUNTS else known
            label = summary.METRIC_LABELS[metric]
            self._series_aliases[field] = (
                f"{label}: {zone}" if zone in CAUSES else f"{label} in {zone}" if zone else label
            )
        self._append("OUTPUT_ITERATIONS", block)

    def _add_burned(
        self, labels: dict[str, str], simulation: Simulation, variant: Variant, totals: Totals
    ) -> None:
        for name, iteration in summary.example_iterations(totals, ("floor_burned_m2", "")).items():
            self.study.inputs.feedback.progress(1)
            outcome, place = simulation.outcome_of(iteration, variant)
            if losses := simulation.consequences.city_losses(outcome):
                own = losses.iteration == place
                burned = {
                    "cause": np.array(CAUSES)[losses.cause[own]],
                    "arrive_min": losses.minutes[own].round(2),
                }
                self._append(
                    "OUTPUT_BURNED",
                    {**labels, "example": name, "iteration": iteration + 1, **burned},
                    losses.building[own],
                )

    def _burn_min(self, simulation: Simulation, iteration: int, variant: Variant) -> Floats | None:
        """Of each fire of that iteration; unknown without valves."""
        if self.study.valves is None:
            return None
        outcome, place = simulation.outcome_of(iteration, variant)
        closure = simulation.consequences.closure(outcome)
        return (
            closure.burn_min[outcome.burning[outcome.fires.iteration == place]] if closure else None
        )

    def _add_zones(self, labels: dict[str, Any], fires: Fires, burn_min: Floats | None) -> None:
        study = self.study
        fire, columns, ellipses = zone_rows(
            study.releases.footprints,
            fires.footprint,
            fires.lonlat,
            fires.wind_to_deg[0] if len(fires) else 0,
        )
        hole_mm = study.releases.hole_mm[fires.footprint[fire] % len(study.releases)]
        damage = np.where(np.isnan(hole_mm), "break", "leak")
        own = {"fire": fire + 1, "damage": damage, "hole_mm": hole_mm}
        if burn_min is not None:
            own["burn_min"] = burn_min[fire]
        self._append("OUTPUT_ZONES", {**labels, **own, **columns}, shapes=ellipses)
