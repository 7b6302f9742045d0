"""Gas lost beside the US record of ruptures, and the cost of valves in a large network."""

import numpy as np
from measure import timed

from quakeline.engine.base.units import M_PER_FOOT, M_PER_INCH, PA_PER_PSI
from quakeline.engine.gas.valves.blowdown import held_kg_m, long_line_kg
from support import Run, layer, line, point, read_csv, shared, uniform_shaking

KELVIN = 285.15
KG_PER_MCF = 1000 * M_PER_FOOT**3 * 101_325 / (518.26 * 288.7)  # methane at 60 °F


def bench_valves_phmsa(_):
    rows = read_csv(shared("reference/spread/phmsa_ruptures.csv"))
    fields = "diameter_in", "pressure_psig", "isolated_km", "shutdown_min", "released_mcf"
    values = np.array([[float(row[name] or 0) for name in fields] for row in rows])
    inches, psi, km, minutes, mcf = values[(values > 0).all(axis=1)].T
    pipe = inches * M_PER_INCH, psi * PA_PER_PSI, KELVIN
    lost_kg = 2 * long_line_kg(*pipe, 60 * minutes) + held_kg_m(*pipe) * 1000 * km
    ratio = lost_kg / (mcf * KG_PER_MCF)
    print(f"{len(ratio)} ruptures; 10, 50, 90 %: {np.percentile(ratio, (10, 50, 90)).round(2)}")
    print(f"within a factor of 2: {np.mean(np.abs(np.log2(ratio)) <= 1):.0%}")


def bench_valves_city(folder):
    """An invented grid of 85,000 mains, with a valve on each pipe across the rims of 900 blocks."""
    side, block = 207, 7
    spans = [(50 * i, 50 * j, i % block == 0) for i in range(side - 1) for j in range(side)]
    pipes = [line((x, y), (x + 50, y)) for x, y, _ in spans]
    pipes += [line((y, x), (y, x + 50)) for x, y, _ in spans]
    places = [xy for x, y, is_rim in spans if is_rim for xy in ((x + 25, y), (y, x + 25))]
    given = {
        "PIPES": layer(pipes),
        "DIAMETER": 150,
        "PRESSURE": 4,
        "ITERATIONS": 1000,
        **uniform_shaking(folder, pgv=15),
        **dict.fromkeys(("OUTPUT_PIPES", "OUTPUT_STRETCHES", "OUTPUT_ZONES")),
    }
    for more in ({}, {"VALVES": layer([point(*xy) for xy in places])}):
        seconds, run = timed(Run, "firerisk", **given, **more)
        print(f"{len(pipes):,} pipes, {len(places) * len(more):,} valves: {seconds:.0f} s")
    print(f"{run.total('repairs')['mean']:.0f} repairs, {len(run['OUTPUT_SECTIONS'])} sections")
