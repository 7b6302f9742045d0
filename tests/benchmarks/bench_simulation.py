"""The fire simulation's speed, with its accuracy against the plain overlay."""

import numpy as np
import shapely
from measure import process, timed

from oracle import IS_SHAPELY_2, Oracle
from quakeline.engine.base.feedback import no_progress
from quakeline.engine.fire.flames.zones import ZONES
from quakeline.engine.geo import earth
from quakeline.engine.jobs.fire import fire_risk
from quakeline.engine.jobs.fire.inputs.study import FireStudy
from quakeline.engine.jobs.shaking.inputs.earthquakes import read_scenarios
from quakeline.engine.parallel.chunks import Threads
from support import bay_area, job_inputs, sample

ORACLE_ITERATIONS = 100
OUTPUTS = {
    "PIPES": "gpkg",
    "ZONES": "gpkg",
    "LANDUSE": "gpkg",
    "SUMMARY": "csv",
    "ITERATIONS": "csv",
    "REPORT": "html",
}


def all_outputs(folder):
    return {f"OUTPUT_{name}": folder / f"{name}.{suffix}" for name, suffix in OUTPUTS.items()}


def prepared(parameters):
    inputs = job_inputs("firerisk", **parameters)
    study, scenarios = FireStudy(inputs, no_progress), read_scenarios(inputs)
    return fire_risk.strike(study, scenarios[0], no_progress).simulation


def beside_oracle(simulation):
    """Prints how the means differ on the same fires; returns the oracle's seconds per iteration."""
    model, count = simulation.consequences.exposure, ORACLE_ITERATIONS
    fires = simulation.fires_of(range(count), simulation.consequences.variants[0])
    fast = model.expose(fires, np.ones(count))
    oracle = Oracle(model.land, model.footprints, earth.center(fires.lonlat))
    seconds, errors = 0.0, []
    for zone in range(len(ZONES)):
        ellipses = [oracle.ellipses(fires[fires.iteration == i], zone) for i in range(count)]
        spent, plain = timed(lambda ellipses=ellipses: [oracle.expose(each) for each in ellipses])
        seconds += spent
        area, people, _ = map(np.sum, zip(*plain))
        errors.append((fast.area_m2[zone].sum() / area - 1, fast.people[zone].sum() / people - 1))
    area, people = 100 * np.abs(errors).max(axis=0)
    print(
        f"{len(fires) / count:.0f} fires an iteration; worst zone's mean off by {area:.2f} % in area, {people:.2f} % in people"
    )
    print(f"shapely {shapely.__version__} union and overlay: {seconds / count:.3f} s an iteration")
    if not IS_SHAPELY_2:
        print("This shapely is slower than version 2, so the ratio does not count.")
    return seconds / count


def bench_exposure(folder):
    simulation = prepared(bay_area(folder))
    plain = beside_oracle(simulation) * simulation.iterations
    size, model = simulation.chunk_size, simulation.consequences.exposure
    chunks = range(-(-simulation.iterations // size))
    fires = [next(iter(simulation.draw(chunk).values())).fires for chunk in chunks]
    work = Threads().map(lambda _, own: model.expose(own, np.ones(size)), None, fires, no_progress)
    seconds, _ = timed(list, work)
    print(f"exposure of 10,000 iterations: {seconds:.1f} s, {plain / seconds:.0f} times faster")


def bench_whole_process(folder):
    parameters = bay_area(folder, VARIABILITY=True)
    plain = 10_000 * beside_oracle(prepared(parameters))
    seconds, megabytes = process("firerisk", **parameters, **all_outputs(folder))
    print(
        f"firerisk with VARIABILITY: {seconds:.1f} s, {megabytes:.0f} MB, {plain / seconds:.0f} times faster"
    )


def bench_memory_by_iterations(folder):
    for count in (10_000, 1_000_000):
        parameters = sample(ITERATIONS=count, OUTPUT_SUMMARY=folder / "summary.csv")
        print(
            "{:,} iterations: {:.1f} s, {:.0f} MB".format(count, *process("firerisk", **parameters))
        )
