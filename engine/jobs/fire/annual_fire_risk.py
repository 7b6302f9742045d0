"""The fire risk a year, from all the earthquakes that a region's sources can give."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Progress, span
from ...fire.simulation.annual import AnnualSimulation
from ...fire.simulation.annual_totals import REPLICATES
from ...gas.regional_damage import RegionalDamage
from ...geo.layer import LINES, POINTS, POLYGONS
from ...hazard.area_source import CELL_PER_STEP
from ...hazard.event_set import event_set
from ...shaking.measures import PGA, PGV
from ..gas.inputs.pipes import PIPE_PARAMETERS
from ..hazard.inputs import hazard as reading
from ..hazard.inputs.source_checks import check_sources
from ..hazard.inputs.sources import SOURCE_PARAMETERS, read_sources
from ..shaking.inputs.ground_motion import (
    MODEL_PARAMETERS,
    check_ranges,
    read_models,
    read_vs30,
    vs30_parameters,
)
from ..spec.outputs import REPORT, GridOutput, Job, Result, TableOutput
from ..spec.parameters import Area, Field, Flag, Inputs, Number, Source
from ..spec.running import open_runner
from .fire_risk import MAX_ITERATIONS, VS30_CLUSTERED
from .inputs.study import STUDY_PARAMETERS, FireStudy
from .tables.annual import AnnualTables
from .tables.risk_surface import DEFAULT_CELL_M, risk_frame, risk_surface

MAX_STATIONS = 200

PARAMETERS = (
    *PIPE_PARAMETERS,
    *SOURCE_PARAMETERS,
    *MODEL_PARAMETERS,
    *vs30_parameters("PIPES"),
    # One raster of displacements cannot hold for every earthquake.
    *(parameter for parameter in STUDY_PARAMETERS if parameter.name != "PGD_RASTER"),
    Number(
        "EARTHQUAKES",
        "Earthquakes to sample",
        20_000,
        low=5 * REPLICATES,
        high=MAX_ITERATIONS,
        whole=True,
    ),
    replace(reading.RETURN_PERIODS, default="100, 475, 2475"),
    Area("EXTENT", "Extent of the individual risk (blank: the pipes within the land layer)"),
    Number(
        "CELL_SIZE", f"Its cell size (m; blank: {DEFAULT_CELL_M:g} if that fits)", low=2, high=1e5
    ),
    Flag("ALL_WINDS", "Individual risk for wind from all directions alike", False),
    Flag("VARIABILITY", "Sample the variability of the shaking", True, advanced=True),
    VS30_CLUSTERED,
    reading.MAX_DISTANCE,
    reading.MAGNITUDE_STEP,
    Source("SITES", "Sites at which to give the sampled shaking", kind=POINTS, advanced=True),
    Field("NAME_FIELD", "Site name field", parent="SITES", advanced=True),
)
OUTPUTS = (
    GridOutput("OUTPUT_INDIVIDUAL_RISK", "Individual risk"),
    TableOutput("OUTPUT_LANDUSE", "Land use at risk a year", kind=POLYGONS),
    TableOutput("OUTPUT_PIPES", "Pipe risk a year", kind=LINES),
    TableOutput("OUTPUT_STRETCHES", "Risk by stretch of pipe", by_default=False, kind=LINES),
    TableOutput("OUTPUT_CONTOURS", "Contours of individual risk", kind=LINES),
    TableOutput("OUTPUT_SUMMARY", "Summary a year", located=False),
    TableOutput("OUTPUT_FN", "F-N curve", located=False),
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
        wants_surface = inputs.wants("OUTPUT_INDIVIDUAL_RISK", "OUTPUT_CONTOURS")
        frame = risk_frame(study) if wants_surface else None
        simulation = prepare(study, span(progress, 0.05, 0.08))
        risk = simulation.run(runner, span(progress, 0.08, 0.92))
    tables = AnnualTables(study, simulation, risk)
    outputs = risk_surface(study, frame, simulation, risk, span(progress, 0.92, 1)) if frame else {}
    tables.surface = outputs.get("OUTPUT_INDIVIDUAL_RISK")
    return Result({**tables.outputs(), **outputs}, tables)


def prepare(study: FireStudy, progress: Progress) -> AnnualSimulation:
    inputs, shaken = study.inputs, study.shaken
    models, max_km = read_models(inputs), inputs["MAX_DISTANCE"]
    for model in models.models:
        model.require(PGV)
    sources = read_sources(inputs, inputs["MAGNITUDE_STEP"], CELL_PER_STEP)
    magnitudes = np.concatenate([source.magnitudes for source in sources])
    check_ranges(inputs, models, magnitudes, shaken.vs30_ms, max_km)
    check_sources(inputs, models, sources)
    if not inputs["VARIABILITY"]:
        inputs.feedback.warn(
            "The shaking is held at its median, which understates the annual risk."
        )
    if inputs["FAULTS"] and not inputs["FAULT_OFFSET"]:
        inputs.feedback.warn(
            "Offset where pipes cross a fault is left out. Set FAULT_OFFSET to add it."
        )
    damage = RegionalDamage(
        study.pipes.segments,
        shaken.vulnerability,
        shaken.vs30_ms,
        _stations(inputs),
        max_km,
        inputs["VS30_CLUSTERED"] if inputs["VARIABILITY"] else None,
    )
    events = event_set(
        sources,
        models,
        (damage.xyz_m, damage.reference_km),
        lambda at: shaken.vulnerability.model.shaking_per_km(models.motion(PGV, at).median),
        float(np.median(shaken.vs30_ms)),
        max_km,
        progress,
    )
    levels = np.array(list(reading.read_levels(inputs, (PGA, PGV)).values()))
    return AnnualSimulation(
        study.consequences, events, damage, levels, inputs["EARTHQUAKES"], inputs["SEED"]
    )


def _stations(inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    layer = inputs["SITES"]
    if not layer:
        return np.empty((0, 2)), np.empty(0)
    if len(layer) > MAX_STATIONS:
        raise InputError(f"SITES has {len(layer):,} features; the limit is {MAX_STATIONS}.")
    layer.refuse(~layer.shapes.present, "no position.")
    lonlat = layer.shapes.anchors()
    return lonlat, read_vs30(inputs, lonlat)


JOB = Job(PARAMETERS, OUTPUTS, run)
