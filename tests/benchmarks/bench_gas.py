"""The flow solver's speed, and the sample beside the study that it imitates."""

import numpy as np
from measure import peer, process, timed
from qgis.core import QgsVectorFileWriter

from quakeline.engine.base.feedback import no_progress
from quakeline.engine.geo.segments import Segments
from quakeline.engine.jobs.gas import gas_flow
from quakeline.engine.jobs.gas.inputs.network import read_system
from quakeline.engine.jobs.gas.inputs.pipes import PIPES, read_diameters_mm
from support import (
    SAMPLE,
    SCHUTTERWALD_GAS,
    Run,
    job_inputs,
    layer,
    line,
    point,
    sample_network,
    schutterwald,
)

RUNS = 20


def bench_schutterwald(folder):
    parameters, expected = schutterwald(**SCHUTTERWALD_GAS)
    inputs = job_inputs("gasflow", **parameters)
    seconds, result = min(
        (timed(gas_flow.run, inputs) for _ in range(RUNS)), key=lambda run: run[0]
    )
    error = np.abs(1 - result.outputs["OUTPUT"].columns["p_to_bar"] - expected) / np.maximum(
        expected, 1e-3
    )
    print(
        f"the job with its checks: {1000 * seconds:.0f} ms; drops within {100 * error.max():.2f} %"
    )
    pipes = inputs[PIPES]
    diameter_mm = read_diameters_mm(inputs, pipes)

    def build_and_solve():
        system = read_system(inputs, Segments.along(pipes.shapes), diameter_mm)
        return gas_flow.solve_periods(inputs, system, no_progress)

    built = min(timed(build_and_solve)[0] for _ in range(RUNS))
    theirs = peer("time_pandapipes.py")
    print(
        f"building and solving: {1000 * built:.0f} ms; pandapipes {theirs['version']}, solving only: "
        f"{1000 * theirs['seconds']:.0f} ms; {theirs['seconds'] / built:.1f} times faster"
    )


def bench_large_network(folder):
    side = 224
    links = [
        ((x, y), (x + dx, y + 1 - dx)) for x in range(side) for y in range(side) for dx in (0, 1)
    ]
    sizes = np.random.default_rng(0).choice([100.0, 150, 300], len(links))
    layers = {
        "PIPES": layer([line(*(80 * np.array(link))) for link in links], mm=sizes),
        "DEMANDS": layer(
            [point(80 * x, 80 * y) for x in range(0, side, 2) for y in range(0, side, 2)]
        ),
        "SOURCES": layer([point(4000, 4000), point(12_000, 12_000)]),
    }
    parameters = {
        "DIAMETER_FIELD": "mm",
        "SOURCE_PRESSURE": 4,
        "DEMAND": 0.0005,
        "EQUATION": "colebrook",
    }
    seconds, _ = timed(gas_flow.run, job_inputs("gasflow", **layers, **parameters))
    print(f"{len(links):,} pipes in a grid, building and solving: {seconds:.1f} s")
    for name, made in layers.items():
        parameters[name] = str(folder / f"{name}.gpkg")
        QgsVectorFileWriter.writeAsVectorFormat(made, parameters[name], "UTF-8", made.crs())
    print(
        "whole process, with reading and writing: {:.1f} s, {:.0f} MB".format(
            *process("gasflow", **parameters, OUTPUT=folder / "o.gpkg")
        )
    )


def bench_district_20(folder):
    as_in_study = {"MODELS": "Zare1999,KaleEtAl2015Iran", "IGNITION": "power_lines"}
    for title, more in (
        ("the study's settings", as_in_study),
        ("the defaults", {"POWER_LINES": SAMPLE / "power_lines.geojson"}),
    ):
        run = Run(
            "firerisk",
            **sample_network(ITERATIONS=10_000, RETROFIT=True, OUTPUT_ITERATIONS=None, **more),
        )
        print(title)
        for scenario in ("South Rey", "North Rey", "North Tehran"):
            at = {"scenario": scenario, "period": "evening"}
            keys = (
                ("leaks", ""),
                ("breaks", ""),
                ("ignitions", ""),
                ("area_m2", "heat_4"),
                ("people", "heat_4"),
            )
            means = ", ".join(
                f"{metric} {run.total(metric, zone, case='as_built', **at)['mean']:.3g}"
                for metric, zone in keys
            )
            print(
                f"  {scenario}: {means}; ductile removes {run.total('people', 'heat_4', case='retrofit', **at)['reduct_pct']:.0f} %"
            )
