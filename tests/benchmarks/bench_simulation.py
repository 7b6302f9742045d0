"""The fire simulation's speed, with its accuracy against the plain overlay."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from measure import best_process, peer, process, timed

from oracle import Oracle
from quakeline.engine.base.feedback import no_progress
from quakeline.engine.fire.flames.zones import ZONES
from quakeline.engine.geo import earth
from quakeline.engine.jobs.fire import fire_risk
from quakeline.engine.jobs.fire.inputs.study import FireStudy
from quakeline.engine.jobs.shaking.inputs.earthquakes import read_scenarios
from quakeline.engine.parallel.chunks import Threads
from support import bay_area, job_inputs, one, read_csv, sample, shared

ORACLE_ITERATIONS, SEEDS = 100, 60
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
    inputs = job_inputs("firerisk", list(all_outputs(Path())), **parameters)
    study, scenarios = FireStudy(inputs, no_progress), read_scenarios(inputs)
    return fire_risk.strike(study, scenarios[0], no_progress).simulation


def ductile_bay_area(folder, **changes):
    given = {"VARIABILITY": True, "PRESSURE": 25, "MATERIAL": "ductile", "ASSUMPTIONS": "screening"}
    return bay_area(folder, **{**given, **changes})


def beside_oracle(simulation):
    """Prints how the means differ from a plain overlay of the same fires."""
    model, count = simulation.consequences.exposure, ORACLE_ITERATIONS
    fires = simulation.fires_of(range(count), simulation.consequences.variants[0])
    fast = model.expose(fires, np.ones(count))
    oracle, errors = Oracle(model.land, model.footprints, earth.center(fires.lonlat)), []
    for zone in range(len(ZONES)):
        plain = [
            oracle.expose(oracle.ellipses(fires[fires.iteration == i], zone)) for i in range(count)
        ]
        area, people, _ = map(np.sum, zip(*plain))
        errors.append((fast.area_m2[zone].sum() / area - 1, fast.people[zone].sum() / people - 1))
    area, people = 100 * np.abs(errors).max(axis=0)
    print(f"the worst zone's mean is off by {area:.2f} % in area and {people:.2f} % in people")


def totals_of(simulation, threads=0):
    return next(iter(simulation.run(Threads(threads), no_progress).values()))


def bench_whole_process(folder):
    parameters, outputs = ductile_bay_area(folder), all_outputs(folder)
    simulation = prepared(parameters)
    beside_oracle(simulation)
    seconds, megabytes = best_process("firerisk", **parameters, **outputs)
    summary = read_csv(outputs["OUTPUT_SUMMARY"])
    fires, repairs = (one(summary, metric=metric) for metric in ("ignitions", "repairs"))
    print(f"{float(fires['mean']):.0f} fires an iteration: {seconds:.1f} s, {megabytes:.0f} MB")
    print(
        f"repairs {float(repairs['mean']):.1f} ± {float(repairs['se']):.1f}; in closed form "
        f"{simulation.process.expected_count:.1f}"
    )
    alone, _ = best_process("firerisk", **parameters, OUTPUT_SUMMARY=folder / "alone.csv")
    record = shared("data/city/CA-San_Francisco_Intl_Ap.tmy3")
    best = {**parameters, "ASSUMPTIONS": "best_estimate", "WIND_RECORD": record}
    print(
        "best_estimate with a wind record: {:.1f} s, {:.0f} MB".format(
            *best_process("firerisk", **best, **outputs)
        )
    )
    script, data = shared("tools/plain_loop.py"), Path(parameters["PIPES"]).parent
    plain = min(peer(script, data, 101) for _ in range(3))
    print(f"plain loop: {plain:.0f} s; we are {plain / seconds:.0f} times faster")
    print(f"with the summary alone: {alone:.1f} s, {plain / alone:.0f} times faster")


def bench_two_threads(folder):
    simulation = prepared(ductile_bay_area(folder))
    runs = [[timed(totals_of, simulation, threads) for threads in (1, 2)] for _ in range(4)]
    one_s, two_s = np.min([[seconds for seconds, _ in run] for run in runs], axis=0)
    first, second = (totals.series for _, totals in runs[0])
    is_same = all(np.array_equal(first[key], second[key]) for key in first)
    print(f"{one_s:.1f} s and {two_s:.1f} s: {one_s / two_s:.2f} times; identical: {is_same}")


def bench_standard_error(folder):
    """Deaths under the best estimate: the error that is stated, the real one, and the plain one."""
    parameters = bay_area(folder, ASSUMPTIONS="best_estimate")
    simulation, found = replace(prepared(parameters), iterations=5000), []
    for seed in range(SEEDS):
        totals = totals_of(replace(simulation, seed=seed))
        deaths = totals.series["deaths", ""].astype(float)
        found.append((deaths.mean(), totals.standard_error(deaths) ** 2, deaths.var() / 5000))
    means, stated, plain = np.array(found).T
    errors = 100 * np.sqrt([means.var(ddof=1), stated.mean(), plain.mean()]) / means.mean()
    print("5,000 iterations: real {:.1f} %, stated {:.1f} %, plain {:.1f} %".format(*errors))
    covered = np.mean(np.abs(means - means.mean()) < 2 * np.sqrt(stated))
    print(f"{covered:.0%} of {SEEDS} runs lie within two stated errors")
    for percent in (5, 2, 1):
        given = {**parameters, "PRECISION": percent, "OUTPUT_SUMMARY": folder / "summary.csv"}
        seconds, _ = process("firerisk", **given)
        row = one(read_csv(given["OUTPUT_SUMMARY"]), metric="deaths")
        mean, error = float(row["mean"]), float(row["se"])
        print(f"PRECISION {percent}: {seconds:.1f} s for {mean:.1f} ± {100 * error / mean:.2f} %")


def bench_memory_by_iterations(folder):
    for count in (10_000, 1_000_000):
        parameters = sample(ITERATIONS=count, OUTPUT_SUMMARY=folder / "summary.csv")
        print(
            "{:,} iterations: {:.1f} s, {:.0f} MB".format(count, *process("firerisk", **parameters))
        )
