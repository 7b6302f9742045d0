"""The tables that scenarios and annual risk share: by pipe, stretch and parcel, and the summary."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....base.arrays import Bools, Floats, Ints, sum_by
from ....fire.simulation import summary
from ....fire.simulation.consequences import AS_BUILT, RETROFIT, Variant
from ....fire.simulation.totals import Totals
from ....geo.layer import LINES, POINTS
from ....geo.shapes import Shapes
from ...gas.inputs.pipes import PIPES
from ...spec.rows import AnyTable, Rows
from ..inputs.buildings import BuildingKeys
from ..inputs.land import LandKeys
from ..inputs.study import FireStudy, StudyKeys
from .valves import PRIORITY, SECTIONS, priority_columns, section_columns

PIPE_FIELD_OF = {"ignitions": "fires"}
COMPARED = "deaths", "people", "ignitions", "repairs"  # the first that differs tells the worse


def severity(study: FireStudy, variant: Variant, totals: Totals) -> tuple[float, ...]:
    """For ordering: the network as built comes before its retrofit."""
    means = (float(totals.series[study.key_of(metric)].mean()) for metric in COMPARED)
    return (variant.case != RETROFIT, *means)


class PlaceTables:
    def __init__(self, study: FireStudy) -> None:
        self.study = study
        inputs, self._rows = study.inputs, dict[str, Rows]()
        pipes = inputs[PIPES]
        self._shared: dict[str, dict[str, Any]] = {
            "OUTPUT_PIPES": {"source": pipes},
            "OUTPUT_STRETCHES": {"source": pipes, "kind": LINES},
            "OUTPUT_LANDUSE": {"source": inputs[LandKeys.LANDUSE]},
            "OUTPUT_BUILDINGS": {"source": inputs[BuildingKeys.BUILDINGS]},
            SECTIONS.name: {"kind": LINES, "crs": pipes.crs},
            PRIORITY.name: {"kind": POINTS, "crs": pipes.crs},
        }

    def add_places(
        self,
        labels: dict[str, str],
        totals: Totals,
        more: dict[str, dict[str, Any]],
        covered: Bools,
    ) -> None:
        """`more` has further columns, by output."""
        study = self.study
        inputs, segments, stretches = study.inputs, study.pipes.segments, study.stretches
        sums = {
            PIPE_FIELD_OF.get(name, name): v for name, v in self._known(totals.stretch_sums).items()
        }
        covered_km = stretches.sum(segments.length_km * covered)
        if inputs.wants("OUTPUT_PIPES"):
            columns = {
                name: sum_by(stretches.pipe, v, segments.pipe_count) for name, v in sums.items()
            }
            for name, values in self._known(totals.pipe_credits).items():
                columns[name] = np.pad(values, (0, segments.pipe_count - len(values)))
            columns = _per_km(columns, sum_by(stretches.pipe, covered_km, segments.pipe_count))
            own = {"pipe_no": np.arange(1, segments.pipe_count + 1), **more["OUTPUT_PIPES"]}
            self._append(
                "OUTPUT_PIPES", {**labels, **own, **columns, "pir_m": study.impact_radius_m}
            )
        if inputs.wants("OUTPUT_STRETCHES"):
            numbers = np.arange(1, len(covered_km) + 1)
            own = {"stretch": numbers, "length_km": stretches.sum(segments.length_km)}
            self._append(
                "OUTPUT_STRETCHES",
                {**labels, **own, **_per_km(sums, covered_km), **more.get("OUTPUT_STRETCHES", {})},
                stretches.pipe,
                stretches.shapes(),
            )
        if inputs.wants("OUTPUT_LANDUSE") and inputs[LandKeys.LANDUSE]:
            placed = study.land.parcels.present
            columns = {**self._known(totals.parcel_sums), **more.get("OUTPUT_LANDUSE", {})}
            columns = {name: np.where(placed, values, np.nan) for name, values in columns.items()}
            self._append("OUTPUT_LANDUSE", {**labels, "zone": inputs[StudyKeys.ZONE], **columns})

    def add_valves(self, labels: dict[str, str], totals: Totals) -> None:
        study, sums = self.study, totals.section_sums
        if study.valves and study.inputs.wants(SECTIONS.name):
            period = study.consequences.periods.index(labels["period"])
            columns, shapes = section_columns(study, sums, period), study.valves.sections.shapes()
            self._append(SECTIONS.name, {**labels, **columns}, shapes=shapes)
        if study.valves and study.inputs.wants(PRIORITY.name):
            columns = priority_columns(study.valves, sums)
            lonlat = study.valves.sections.network.stations.lonlat(columns.pop("station_m"))
            self._append(PRIORITY.name, {**labels, **columns}, shapes=Shapes.points(lonlat))

    def add_buildings(
        self, labels: dict[str, str], chances: dict[str, Floats], known: Bools | None = None
    ) -> None:
        """`known` is per site of the city."""
        city = self.study.city
        if city and self.study.inputs.wants("OUTPUT_BUILDINGS"):
            is_known = city.buildings.footprints.present & (
                True if known is None else city.is_in(known)
            )
            columns = {
                name: np.where(is_known, np.minimum(v, 1), np.nan) for name, v in chances.items()
            }
            self._append(
                "OUTPUT_BUILDINGS", {**labels, **columns, "floor_m2": city.buildings.floor_m2}
            )

    def add_summary(
        self,
        labels: dict[str, str],
        variant: Variant,
        results: dict[Variant, Totals],
        percentiles: bool = True,
    ) -> dict[tuple[str, str], dict[str, float]]:
        """Returns what the variant's retrofit removes."""
        totals, as_built, land = (
            results[variant],
            results[Variant(AS_BUILT, variant.period)],
            self.study.land,
        )
        reductions = summary.reductions(as_built, totals, land) if variant.case == RETROFIT else {}
        blank = dict.fromkeys(
            summary.REDUCTION_FIELDS if self.study.inputs[StudyKeys.RETROFIT] else (), np.nan
        )
        for block in summary.summary_rows(totals, land):
            is_total = isinstance(block["zone"], str)
            saved = (
                reductions.get((block["metric"], block["zone"] or block["class"]), {})
                if is_total
                else {}
            )
            kept = {
                name: v
                for name, v in block.items()
                if percentiles or name not in summary.PERCENTILES
            }
            self._append("OUTPUT_SUMMARY", {**labels, **kept, **blank, **saved})
        return reductions

    def outputs(self) -> dict[str, AnyTable]:
        return {name: rows.table() for name, rows in self._rows.items()}

    def _append(
        self,
        output: str,
        block: dict[str, Any],
        rows: Ints | None = None,
        shapes: Shapes | None = None,
    ) -> None:
        if output not in self._rows:
            shared = {"aliases": self._aliases(output), **self._shared.get(output, {})}
            self._rows[output] = Rows(**shared)
        self._rows[output].add(block, rows, shapes)

    def _aliases(self, output: str) -> dict[str, str]:
        return {}

    def _known(self, sums: dict[str, Floats]) -> dict[str, Floats]:
        land = self.study.land
        return {name: summary.unknown_without_people(name, v, land) for name, v in sums.items()}


def _per_km(sums: dict[str, Floats], covered_km: Floats) -> dict[str, Floats]:
    """The sums and two of their densities; NULL for pipe that no shaking data cover."""
    covered_km = np.where(covered_km > 0, covered_km, np.nan)
    known = {name: np.where(covered_km > 0, values, np.nan) for name, values in sums.items()}
    return {
        **known,
        "fires_km": sums["fires"] / covered_km,
        "people_km": sums["people"] / covered_km,
    }
