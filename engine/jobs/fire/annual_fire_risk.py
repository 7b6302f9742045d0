"""Gives the fires, people exposed and deaths a year, from all earthquakes of your sources.

Earthquakes are sampled by their importance for the pipes, so that rare large ones are
resolved. Each has its own rupture, correlated shaking, ground failure, damage and fires, as in
Gas fire risk. Standard errors come from 20 independent replicates.

Individual risk is the chance a year of death for someone who is always outdoors at a place,
as the mean of each cell, with contours at 1e-4, 1e-5 and 1e-6. It holds only fires caused by
earthquakes. The F-N curve is the rate of earthquakes with N or more deaths. The value at a
return period is what one earthquake reaches once in that many years.

Each earthquake has its own wind, unless one direction is set, as screening does. That leaves little
risk upwind of a pipe; individual risk alone can then be mapped for all directions.

With logic trees the results are the weighted mean over their paths. Each earthquake is shaken by one
of the models of its region.

Only PGV is truncated, at MAX_PGV. To compare the curves at your sites with Probabilistic hazard,
set its truncation to 99.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, mean_by
from ...base.errors import InputError
from ...base.feedback import Progress, span
from ...fire.simulation.annual import AnnualRisk, AnnualSimulation
from ...fire.simulation.totals import Totals
from ...gas.regional_damage import RegionalDamage
from ...geo.layer import LINES, POLYGONS
from ...hazard.area_source import CELL_PER_STEP
from ...hazard.event_set import event_set
from ...hazard.logic_tree import LogicTree
from ...hazard.sources import singles
from ...shaking.measures import PGA, PGV
from ..gas.inputs.pipes import MODEL_UNCERTAINTY, PipeKeys
from ..hazard.inputs import hazard as reading
from ..hazard.inputs.hazard import MAGNITUDE_STEP, MAX_DISTANCE
from ..hazard.inputs.logic_tree import read_tree
from ..hazard.inputs.model_tree import ModelTreeKeys
from ..hazard.inputs.source_tree import Reach
from ..hazard.inputs.sources import SourceKeys
from ..shaking.inputs.coverage import warn_of_limits
from ..shaking.inputs.faults import FAULTS
from ..shaking.inputs.ground import GroundKeys
from ..shaking.inputs.ground_motion import (
    MAX_PGV,
    VARIABILITY,
    VS30_CLUSTERED,
    ModelKeys,
    Vs30Keys,
    read_vs30,
)
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, GridOutput, TableOutput
from ..spec.parameters import Group, on, without
from ..spec.running import SEED, open_runner
from .inputs.annual import AnnualKeys
from .inputs.criterion import read_criterion
from .inputs.precision import PRECISION, first_count, to_precision
from .inputs.size import require_memory
from .inputs.study import FireStudy, StudyKeys
from .tables.annual import AnnualTables
from .tables.risk_surface import risk_frame, risk_surface
from .tables.valves import PRIORITY, SECTIONS

MAX_STATIONS = 200


class Keys(Group):
    pipes = PipeKeys
    sources = SourceKeys
    model = ModelKeys
    model_tree = ModelTreeKeys
    vs30 = on("PIPES", Vs30Keys)
    study = without(StudyKeys, GroundKeys.PGD_RASTER)
    annual = AnnualKeys
    precision = PRECISION
    max_pgv = MAX_PGV
    model_uncertainty = MODEL_UNCERTAINTY


OUTPUTS = (
    GridOutput("OUTPUT_INDIVIDUAL_RISK", "Individual risk"),
    TableOutput("OUTPUT_LANDUSE", "Land use at risk a year", kind=POLYGONS),
    TableOutput("OUTPUT_PIPES", "Pipe risk a year", kind=LINES),
    TableOutput("OUTPUT_STRETCHES", "Risk by stretch of pipe", by_default=False, kind=LINES),
    TableOutput(
        "OUTPUT_BUILDINGS",
        "Chance a year that each building burns",
        by_default=False,
        kind=POLYGONS,
    ),
    SECTIONS,
    PRIORITY,
    TableOutput("OUTPUT_CONTOURS", "Contours of individual risk", kind=LINES),
    TableOutput("OUTPUT_SUMMARY", "Summary a year", located=False),
    TableOutput("OUTPUT_FN", "F-N curve", located=False),
    TableOutput(
        "OUTPUT_CRITERION", "F-N curve against the criterion", by_default=False, located=False
    ),
    TableOutput("OUTPUT_RETURN_PERIODS", "Values at return periods", located=False),
    TableOutput("OUTPUT_SHARES", "Shares of the sources", located=False),
    TableOutput(
        "OUTPUT_CURVES", "Sampled hazard curves at the sites", by_default=False, located=False
    ),
    REPORT,
)


def run(inputs: Inputs) -> Result:
    progress = inputs.feedback.progress
    with open_runner(inputs) as runner:
        study = FireStudy(inputs, span(progress, 0, 0.05))
        require_memory(study, 1, first_count(inputs, AnnualKeys.EARTHQUAKES), "EARTHQUAKES")
        wants_surface = inputs.wants("OUTPUT_INDIVIDUAL_RISK", "OUTPUT_CONTOURS")
        frame = risk_frame(study) if wants_surface else None
        simulation, tree = prepare(study, span(progress, 0.05, 0.08))

        def simulate(count: int, own: Progress) -> tuple[AnnualRisk, list[Totals]]:
            require_memory(study, 1, count, "EARTHQUAKES")
            found = replace(simulation, earthquakes=count).run(runner, own)
            return found, [totals.yearly for totals in found.totals.values()]

        risk = to_precision(study, AnnualKeys.EARTHQUAKES, simulate, span(progress, 0.08, 0.92))
    tables = AnnualTables(study, simulation, risk)
    outputs = risk_surface(study, frame, simulation, risk, span(progress, 0.92, 1)) if frame else {}
    tables.surface, tables.tree = outputs.get("OUTPUT_INDIVIDUAL_RISK"), tree
    return Result({**tables.outputs(), **outputs}, tables)


def prepare(study: FireStudy, progress: Progress) -> tuple[AnnualSimulation, LogicTree]:
    inputs, shaken = study.inputs, study.shaken
    criterion = read_criterion(inputs, study.land.has_people)
    if not inputs[VARIABILITY]:
        inputs.feedback.warn(
            "The shaking is held at its median, which understates the annual risk."
        )
    if inputs[FAULTS] and not inputs[GroundKeys.FAULT_OFFSET]:
        inputs.feedback.warn(
            "Offset where pipes cross a fault is left out. Set FAULT_OFFSET to add it."
        )
    stations = _stations(inputs)
    if city := study.city:
        lonlat, vs30_ms = stations
        stations = (
            np.vstack([lonlat, city.sites]),
            np.append(vs30_ms, read_vs30(inputs, city.sites)),
        )
    tree, max_km = _read_tree(study, stations[0]), inputs[MAX_DISTANCE]
    damage = RegionalDamage(
        segments=study.pipes.segments,
        pipes=shaken.vulnerability,
        vs30_ms=shaken.vs30_ms,
        stations=stations,
        max_distance_km=max_km,
        vs30_clustered=inputs[VS30_CLUSTERED] if inputs[VARIABILITY] else None,
        max_pgv_cms=inputs[MAX_PGV],
        is_uncertain=inputs[MODEL_UNCERTAINTY],
    )
    harm = mean_by(
        damage.site, study.consequences.harm, shaken.segments.length_km, len(damage.xyz_m)
    )
    matters = damage.reference_km * harm
    if city:  # earthquakes are then sampled as much for the buildings as for the pipes
        matters[-len(city.sites) :] = matters.sum() * city.floor_shares
    of_set = {own.fork: tree.weighted(own) for own in tree.model_sets}
    sources = [
        (one, of_set[part.models.fork])
        for part in tree.parts
        for source in part.sources
        for one in singles(source, tree.weight_of(part))
    ]
    events = event_set(
        [source for source, _ in sources],
        [models for _, models in sources],
        (damage.xyz_m, matters),
        lambda own, at: shaken.vulnerability.model.shaking_per_km(own.motion(PGV, at).median),
        float(np.median(shaken.vs30_ms)),
        max_km,
        progress,
    )
    levels = np.array(list(reading.read_levels(inputs, (PGA, PGV)).values()))
    simulation = AnnualSimulation(
        consequences=study.consequences,
        events=events,
        damage=damage,
        levels=levels,
        earthquakes=inputs[AnnualKeys.EARTHQUAKES],
        seed=inputs[SEED],
        criterion=criterion,
    )
    return simulation, tree


def _read_tree(study: FireStudy, stations: Floats) -> LogicTree:
    """One model gives both measures of an earthquake, and is drawn by its weight for PGV."""
    inputs, places = study.inputs, np.vstack([study.pipes.segments.middle, stations])
    reach = Reach(places, inputs[MAX_DISTANCE], inputs[MAGNITUDE_STEP], CELL_PER_STEP)
    tree = read_tree(inputs, (PGV, PGA), reach, study.shaken.vs30_ms)
    for own in tree.model_sets:
        for model in tree.weighted(own).models:
            model.require(PGA)
        if np.ptp(tree.forks[own.fork].weights, axis=1).max() > 1e-9:
            inputs.feedback.warn(
                f"In '{own.region}' the models' weights for PGV were used for PGA too, since one "
                "model gives both for each earthquake."
            )
    largest: dict[str | None, float] = {}
    for source in (source for part in tree.parts for source in part.sources):
        largest[source.region] = max(largest.get(source.region, 0), source.magnitudes.max())
    for region, magnitude in largest.items():
        warn_of_limits(inputs, region, magnitude)
    return tree


def _stations(inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    layer = inputs[AnnualKeys.SITES]
    if not layer:
        return np.empty((0, 2)), np.empty(0)
    if len(layer) > MAX_STATIONS:
        raise InputError(f"SITES has {len(layer):,} features; the limit is {MAX_STATIONS}.")
    layer.refuse(~layer.shapes.present, "no position.")
    lonlat = layer.shapes.anchors()
    return lonlat, read_vs30(inputs, lonlat)


JOB = Job(
    "Annual fire risk",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "gas, pipeline, individual risk, societal risk, F-N, probabilistic, QRA",
    shown="ASSUMPTIONS PIPES DIAMETER_FIELD DIAMETER_UNIT PRESSURE_FIELD PRESSURE PRESSURE_UNIT "
    "MATERIAL_FIELD FAULTS SLIP_RATE AREAS SOURCE_MODEL VS30 LANDUSE LANDUSE_FIELD "
    "POPULATION_FIELD",
)
