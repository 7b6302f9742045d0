"""Simulates an earthquake on a gas network: leaks, breaks, fires, and who is within reach.

Each iteration draws the shaking, damage along the pipes, a hole for each leak, which releases
ignite and a wind, then measures the land and people inside the fire zones. The summary gives means, standard
errors and percentiles. The same inputs and seed give the same numbers. With PRECISION, the run
finds the number of iterations that it needs.

People per pipe and per polygon are those in the chosen zone, 4 kW/m² by default. The fire zones
show a typical (median) and a bad (95th percentile) iteration; switch between them in the legend.
The ruptures and the bands of median PGV show the earthquake, and change no number.

With buildings, the same shaking starts fires in them, pipe fires light those in reach, and all
spread in the iteration's wind. The summary then gives the losses by cause, in its field class.

With valves, each failure shuts its section. The summary adds the gas lost, the minutes of burning
and the consumers cut off by the closure.

With gas sources, each fire has the solved pressure of its place and period, damage that
breaks have cut off releases nothing, and the summary adds the demand and consumers cut off.
The retrofit case replaces all pipes, or those of an expression, on the same random numbers.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Progress, span, step
from ...fire.simulation.consequences import Variant
from ...fire.simulation.scenario import Simulation
from ...fire.simulation.totals import Totals
from ...fire.spread.city import City
from ...gas.damage_process import DamageProcess, Variability
from ...gas.loads import Loads
from ...geo.layer import LINES, POLYGONS
from ...parallel.chunks import Runner
from ...shaking import residuals
from ...shaking.measures import PGA
from ...shaking.model import Motion
from ...shaking.scenarios import MappedScenario, Scenario
from ..gas.inputs.pipes import MODEL_UNCERTAINTY, PIPES, PipeKeys
from ..shaking.ground_failure import CROSSINGS
from ..shaking.inputs import earthquakes
from ..shaking.inputs.ground_motion import MAX_PGV, VARIABILITY, VS30_CLUSTERED, read_vs30
from ..shaking.inputs.raster_labels import RASTER_COMPONENT
from ..shaking.inputs.shaking_rasters import SpreadKeys
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, TableOutput
from ..spec.parameters import Count, Group, on
from ..spec.running import SEED, open_runner
from .inputs.buildings import BuildingKeys
from .inputs.precision import PRECISION, first_count, to_precision
from .inputs.size import require_memory
from .inputs.study import MAX_ITERATIONS, FireStudy, StudyKeys
from .tables.earthquake import RUPTURES, SHAKING, earthquake_tables
from .tables.scenario import FireRiskTables, Strike
from .tables.valves import PRIORITY, SECTIONS

MAX_ITERATION_ROWS = 5_000_000
SETUP_SHARE = 0.1


class Keys(Group):
    pipes = PipeKeys
    shaking = on("PIPES", earthquakes.SHAKING)
    study = StudyKeys
    ITERATIONS = Count("Iterations", 10_000, low=1, high=MAX_ITERATIONS)
    precision = PRECISION
    variability = VARIABILITY
    max_pgv = MAX_PGV
    model_uncertainty = MODEL_UNCERTAINTY
    component = RASTER_COMPONENT
    vs30_clustered = VS30_CLUSTERED
    spread = SpreadKeys


OUTPUTS = (
    TableOutput("OUTPUT_LANDUSE", "Land use at risk", kind=POLYGONS),
    TableOutput("OUTPUT_PIPES", "Pipe risk", kind=LINES),
    TableOutput("OUTPUT_STRETCHES", "Risk by stretch of pipe", by_default=False, kind=LINES),
    TableOutput("OUTPUT_ZONES", "Fire zones", kind=POLYGONS),
    TableOutput(
        "OUTPUT_BUILDINGS", "Chance that each building burns", by_default=False, kind=POLYGONS
    ),
    TableOutput(
        "OUTPUT_BURNED",
        "Burned buildings of a typical and a bad iteration",
        by_default=False,
        kind=POLYGONS,
    ),
    SECTIONS,
    PRIORITY,
    TableOutput("OUTPUT_SUMMARY", "Summary", located=False),
    TableOutput("OUTPUT_ITERATIONS", "Iterations", by_default=False, located=False),
    CROSSINGS,
    RUPTURES,
    SHAKING,
    REPORT,
)


def run(inputs: Inputs) -> Result:
    with open_runner(inputs) as runner:
        return _simulate(inputs, runner)


def _simulate(inputs: Inputs, runner: Runner) -> Result:
    progress = inputs.feedback.progress
    scenarios = earthquakes.read_scenarios(inputs)
    study = FireStudy(inputs, span(progress, 0, SETUP_SHARE))
    _check_size(study, len(scenarios), first_count(inputs, Keys.ITERATIONS))
    _announce_variability(inputs, scenarios[0])
    tables = FireRiskTables(study)
    for number, scenario in enumerate(scenarios):
        own = step(span(progress, SETUP_SHARE, 1), number, len(scenarios))
        struck = strike(study, scenario, span(own, 0, 0.05))
        simulate = partial(_run_once, study, struck, runner)
        name = f"Scenario {scenario.name}: "
        tables.add(*to_precision(study, Keys.ITERATIONS, simulate, span(own, 0.05, 0.98), name))
    mapped = earthquake_tables(inputs, scenarios, study.pipes.segments.middle, span(progress, 1, 1))
    return Result({**tables.outputs(), **mapped}, tables)


def _check_size(study: FireStudy, scenarios: int, iterations: int) -> None:
    rows = iterations * scenarios * len(study.consequences.variants)
    if study.inputs.wants("OUTPUT_ITERATIONS") and rows > MAX_ITERATION_ROWS:
        raise InputError(
            f"OUTPUT_ITERATIONS would have {rows:,} rows; the limit is {MAX_ITERATION_ROWS:,}. "
            "Lower ITERATIONS, or leave that output out."
        )
    require_memory(study, scenarios, iterations, "ITERATIONS")


def _run_once(
    study: FireStudy, struck: Strike, runner: Runner, iterations: int, progress: Progress
) -> tuple[tuple[Strike, dict[Variant, Totals]], list[Totals]]:
    require_memory(study, 1, iterations, "ITERATIONS")
    simulation = replace(struck.simulation, iterations=iterations)
    totals = simulation.run(runner, progress)
    return (replace(struck, simulation=simulation), totals), list(totals.values())


def _announce_variability(inputs: Inputs, first: Scenario) -> None:
    if not inputs[VARIABILITY]:
        inputs.feedback.info(
            "The shaking is held at its median. With VARIABILITY, mean damage is typically "
            "two to three times as high."
        )
    elif isinstance(first, MappedScenario) and first.is_recorded:
        inputs.feedback.info(
            f"The rasters are of a recorded earthquake: RASTER_TAU is {first.tau:g}, and the scatter "
            f"of RASTER_PHI {first.phi:g} leaves the mean damage from shaking as it is."
        )
    elif isinstance(first, MappedScenario):
        inputs.feedback.warn(
            f"Rasters carry no variability: assumed RASTER_TAU {first.tau:g} and RASTER_PHI "
            f"{first.phi:g}, which raise the mean damage. For a recorded earthquake, set "
            "RASTER_KIND to recorded."
        )


def _variability(study: FireStudy, loads: Loads, in_city: Motion | None) -> Variability:
    """The field is finest where the pipes take their damage, and where fires start in buildings."""
    lonlat, count = study.pipes.segments.middle, len(loads.covered)
    weights = [loads.from_shaking() + loads.from_ground()]
    if study.city and in_city:
        lonlat = np.vstack([lonlat, study.city.sites])
        weights.append(study.city.floor_shares * np.nan_to_num(in_city.median) ** 2)
    shares = np.concatenate([own / (own.sum() or 1) for own in weights])
    cell, centers_km = residuals.cells_by_weight(lonlat, shares)
    with_pga = in_city is not None or not np.isnan(loads.pga.ln_median).all()
    sampler = residuals.ResidualSampler(centers_km, study.inputs[VS30_CLUSTERED], with_pga)
    return Variability(cell[:count], sampler, study.inputs[MAX_PGV], cell[count:])


def strike(study: FireStudy, scenario: Scenario, progress: Progress) -> Strike:
    inputs, shaken = study.inputs, study.shaken
    loads = shaken.loads(scenario, progress, study.consequences.ignition.needs_pga)
    if not loads.covered.any():
        raise InputError(
            f"The pipes in '{inputs[PIPES].name}' and the shaking rasters do not overlap. "
            "Check their positions and CRS."
        )
    in_city = _city_pga(inputs, study.city, scenario, progress) if study.city else None
    variability = _variability(study, loads, in_city) if inputs[VARIABILITY] else None
    process = DamageProcess(loads, variability, in_city)
    count = first_count(inputs, Keys.ITERATIONS)
    simulation = Simulation(
        study.consequences, process, count, inputs[SEED], inputs[MODEL_UNCERTAINTY]
    )
    return Strike(scenario, loads, simulation, ~np.isnan(in_city.ln_median) if in_city else None)


def _city_pga(inputs: Inputs, city: City, scenario: Scenario, progress: Progress) -> Motion:
    sites = city.sites, read_vs30(inputs, city.sites)
    pga = earthquakes.checked_shaking(inputs, scenario, sites, [PGA], progress).motions[PGA]
    earthquakes.warn_outside(
        inputs.need(BuildingKeys.BUILDINGS), city.is_in(np.isnan(pga.ln_median))
    )
    return pga


JOB = Job(
    "Gas fire risk",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "gas, pipeline, fire, Monte Carlo, ignition, people, consequence",
    shown="ASSUMPTIONS PIPES DIAMETER_FIELD DIAMETER_UNIT PRESSURE_FIELD PRESSURE PRESSURE_UNIT "
    "MATERIAL_FIELD EPICENTERS MAGNITUDE_FIELD MAGNITUDE FAULTS VS30 LANDUSE LANDUSE_FIELD "
    "POPULATION_FIELD",
)
