"""Gives each pipe its expected leaks and breaks at the median shaking of each scenario.

Shaking is integrated along each pipe in steps of at most 50 m, so the result does not depend
on how the lines were cut. p_fail is the chance of at least one leak or break. pir_m is the
potential impact radius of 49 CFR 192.903, from the diameter and the gauge pressure.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Floats, sum_by
from ...base.feedback import Progress, Weight, step
from ...gas import damage, materials, release
from ...gas.loads import Loads, Vulnerability
from ...gas.pipes import Pipes
from ...geo.layer import LINES
from ...geo.segments import Segments
from ...ground.offset import crossings
from ...shaking.measures import PGA, PGV
from ...shaking.model import Motion
from ...shaking.scenarios import MappedScenario, Scenario
from ..shaking.ground_failure import CROSSINGS, crossing_table
from ..shaking.inputs import earthquakes, ground
from ..shaking.inputs.coverage import warn_of_limits
from ..shaking.inputs.ground import GroundKeys
from ..shaking.inputs.ground_motion import read_vs30
from ..shaking.inputs.raster_labels import RASTER_COMPONENT
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.limits import require_scenario_rows
from ..spec.outputs import TableOutput
from ..spec.parameters import on
from ..spec.rows import Rows
from .inputs.pipes import MODEL_UNCERTAINTY, PIPES, MaterialKeys, PipeKeys, read_pipes

PARAMETERS = (
    *PipeKeys,
    *on("PIPES", earthquakes.SHAKING),
    RASTER_COMPONENT,
    *ground.PipeGroundKeys,
)


class ShakenPipes:
    """The steps that `pipedamage` and the simulations share."""

    def __init__(self, inputs: Inputs, pipes: Pipes) -> None:
        self._inputs, self.segments = inputs, pipes.segments
        segments, model = pipes.segments, damage.REPAIR_MODELS[inputs[MaterialKeys.DAMAGE_MODEL]]
        self.vs30_ms = read_vs30(inputs, segments.middle, inputs[PIPES], segments.pipe)
        for_shaking, for_ground = materials.factors(model.name, pipes.material, pipes.diameter_mm)
        offset_m = inputs[ground.PipeGroundKeys.OFFSET_LENGTH]
        is_uncertain = inputs.get(MODEL_UNCERTAINTY) or False
        samples_welds = is_uncertain and model.name == damage.GAS_MODEL
        if is_uncertain:
            inputs.feedback.info(
                "The ranges hold the scatter of the repair rates: that of ALA 2001, unconfirmed."
            )
        if offset_m is None and inputs[GroundKeys.FAULT_OFFSET]:
            inputs.feedback.info(
                "A fault crossing breaks with the chance of ALA 2001, unconfirmed for welded pipe."
            )
        self.vulnerability = Vulnerability(
            model=model,
            length_km=segments.length_km,
            shaking_factor=for_shaking[segments.pipe],
            ground_factor=for_ground[segments.pipe],
            ground=ground.read_ground(inputs, segments.middle),
            has_offset=inputs[GroundKeys.FAULT_OFFSET],
            offset_km=None if offset_m is None else offset_m / 1000,
            is_continuous=materials.is_continuous(pipes.material)[segments.pipe],
            unknown_welds=materials.has_unknown_welds(pipes.material)[segments.pipe]
            & samples_welds,
        )

    def loads(self, scenario: Scenario, progress: Progress, needs_pga: bool = False) -> Loads:
        inputs, segments = self._inputs, self.segments
        ground.require_magnitude(inputs, scenario.magnitude)
        warn_of_limits(inputs, scenario.region, scenario.magnitude)
        imts = [PGV, PGA] if needs_pga or ground.depends_on_shaking(inputs) else [PGV]
        sites = segments.middle, self.vs30_ms
        motions = earthquakes.checked_shaking(inputs, scenario, sites, imts, progress).motions
        covered = ~np.isnan([motion.ln_median for motion in motions.values()]).any(axis=0)
        layer, share = inputs[PIPES], self._mean(covered.astype(float))
        earthquakes.warn_outside(layer, share == 0)
        layer.warn(
            (share > 0) & (share < 1 - 1e-9),
            "partly outside the shaking data. Results are for the part inside, given as covered_km.",
            Weight.GRAVE,
        )
        crossed = crossings(scenario.rupture, segments, self.vulnerability.ground_factor)
        ground.warn_if_buried(inputs, scenario)
        if len(crossed.segment) and not inputs[GroundKeys.FAULT_OFFSET]:
            inputs.feedback.warn(
                f"Scenario {scenario.name}: pipes cross the rupture at {len(crossed.segment):,} "
                "points. Set FAULT_OFFSET to add the damage from its offset."
            )
        elif inputs[GroundKeys.FAULT_OFFSET] and (
            not scenario.rupture or scenario.rupture.is_point
        ):
            is_asked = GroundKeys.FAULT_OFFSET.name in inputs.given
            say = inputs.feedback.warn if is_asked else inputs.feedback.info
            say(f"Scenario {scenario.name} has no finite rupture, so no fault offset.")
        pga = motions.get(PGA) or Motion(*np.full((3, len(covered)), np.nan))
        return Loads(
            pipes=self.vulnerability,
            pga=pga,
            pgv=motions[PGV],
            covered=covered,
            magnitude=scenario.magnitude,
            crossings=crossed,
            is_recorded=isinstance(scenario, MappedScenario) and scenario.is_recorded,
        )

    def columns(self, loads: Loads) -> dict[str, Any]:
        """What every table of pipes starts with."""
        length_km = self.segments.length_km
        return {
            "length_km": self.segments.per_pipe(length_km),
            "covered_km": self.segments.per_pipe(length_km * loads.covered),
            "pgv_cms": self._mean(loads.pgv.median),
        }

    def _mean(self, values: Floats) -> Floats:
        length_km = np.where(np.isnan(values), np.nan, self.segments.length_km)
        return self.segments.per_pipe(values * length_km) / self.segments.per_pipe(length_km)


def _expected(loads: Loads, segments: Segments) -> tuple[Floats, Floats, Floats, Floats]:
    """Per pipe: leaks, breaks, the repairs from the ground, and the chance of any."""
    is_drawn, offset = loads.pipes.breaks_at_crossings, loads.from_offset()
    from_shaking, from_ground, torn = (
        segments.per_pipe(np.where(loads.covered, repairs, np.nan))
        for repairs in (
            loads.from_shaking(),
            loads.from_ground() + offset * (not is_drawn),
            offset * is_drawn,
        )
    )
    leaks, breaks = damage.leaks_and_breaks(from_shaking, from_ground)
    p_fail = damage.failure_probability(leaks + breaks)
    if is_drawn:
        pipe = segments.pipe[loads.crossings.segment]
        any_torn = -np.expm1(sum_by(pipe, np.log1p(-loads.at_crossings()), len(p_fail)))
        p_fail += (1 - p_fail) * loads.crossings.probability * any_torn
    return leaks, breaks + torn, from_ground + torn, p_fail


def run(inputs: Inputs) -> Result:
    scenarios = earthquakes.read_scenarios(inputs)
    require_scenario_rows(inputs, len(scenarios), inputs[PIPES], columns=10)
    pipes = read_pipes(inputs)
    shaken = ShakenPipes(inputs, pipes)
    radius_m = release.impact_radius_m(pipes.diameter_mm, pipes.pressure_pa)
    rows, crossed = Rows(inputs[PIPES]), {}
    for number, scenario in enumerate(scenarios):
        loads = shaken.loads(scenario, step(inputs.feedback.progress, number, len(scenarios)))
        crossed[scenario.name] = loads.crossings
        leaks, breaks, from_ground, p_fail = _expected(loads, pipes.segments)
        columns = shaken.columns(loads)
        rows.add(
            {
                "scenario": scenario.name,
                **columns,
                "leaks": leaks,
                "breaks": breaks,
                "by_ground": from_ground,
                "repairs_km": (leaks + breaks) / columns["covered_km"],
                "p_fail": p_fail,
                "pir_m": np.where(inputs[PIPES].in_use, radius_m, np.nan),
            }
        )
    at_faults = crossing_table(inputs[PIPES], pipes.segments, crossed)
    return Result({"OUTPUT": rows.table(), CROSSINGS.name: at_faults})


JOB = Job(
    "Pipe damage",
    __doc__,
    PARAMETERS,
    (TableOutput("OUTPUT", "Pipe damage", kind=LINES), CROSSINGS),
    run,
    "gas, pipeline, O'Rourke, Hazus, ALA, repair rate, leaks, breaks",
    shown="ASSUMPTIONS PIPES DIAMETER_FIELD DIAMETER_UNIT PRESSURE_FIELD PRESSURE PRESSURE_UNIT "
    "MATERIAL_FIELD EPICENTERS MAGNITUDE_FIELD MAGNITUDE FAULTS SHAKEMAP VS30 VS30_RASTER",
)
