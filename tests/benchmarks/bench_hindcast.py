"""Past earthquakes on today's transmission lines, beside what was observed."""

import numpy as np
from osgeo import gdal

from support import Run, bay_area, box, column, layer, line, shared, uniform_shaking

# Repairs, fires and deaths, and whether the rasters rest on recordings.
EVENTS = {
    "northridge_1994": ("35 | 2 or 3 | 0", "recorded"),
    "loma_prieta_1989": ("3 | 0* | 0*", "recorded"),
    "san_fernando_1971": ("70 to 80* | unknown | 0*", "recorded"),
    "napa_2014": ("unknown | 0* | 0*", "recorded"),
    "ridgecrest_2019": ("unknown | 0* | 0*", "modeled"),
}
RUNS = {
    "screening": {"ASSUMPTIONS": "screening"},
    "best estimate, no `VARIABILITY`": {"ASSUMPTIONS": "best_estimate", "VARIABILITY": False},
    "best estimate": {"ASSUMPTIONS": "best_estimate"},
}
METRICS = ("repairs", "ignitions", "deaths")
MARGIN_DEG = 0.03


def event_inputs(folder, name):
    rasters = {
        f"{m.upper()}_RASTER": shared(f"data/hindcast/{name}_{m}.tif") for m in ("pga", "pgv")
    }
    corners = gdal.Info(str(rasters["PGV_RASTER"]), format="json")["cornerCoordinates"]
    low, high = np.add(corners["lowerLeft"], MARGIN_DEG), np.add(corners["upperRight"], -MARGIN_DEG)
    bounds = [str(value) for value in (*low, *high)]
    pipes, people = (str(folder / f"{name}_{what}.gpkg") for what in ("pipes", "people"))
    gdal.VectorTranslate(
        pipes,
        f"/vsizip/{shared('data/scale/gas_pipelines_california.zip')}",
        options=["-spat", *bounds, "-clipsrc", *bounds, "-nlt", "MULTILINESTRING"],
    )
    tracts = str(shared("data/hindcast/census_tracts_2018.gpkg"))
    gdal.VectorTranslate(people, tracts, options=["-spat", *bounds])
    return {
        **rasters,
        "PIPES": pipes,
        "DIAMETER_FIELD": "Diameter",
        "DIAMETER": 12,
        "DIAMETER_UNIT": "in",
        "PRESSURE": 25,
        "POPULATION": people,
        "POPULATION_LAYER_FIELD": "people",
    }


def simulate(**parameters):
    unwanted = ("LANDUSE", "PIPES", "STRETCHES", "ZONES", "CROSSINGS", "ITERATIONS")
    defaults = {"ITERATIONS": 1000, "SEED": 1, **{f"OUTPUT_{name}": None for name in unwanted}}
    return Run("firerisk", **{**defaults, **parameters})


def with_range(mean, low, high):
    shown = (
        f"{float(f'{value:.2g}'):,g}" if value >= 0.005 else "0" for value in (mean, low, high)
    )
    return "{} ({} to {})".format(*shown)


def cells(run):
    return " | ".join(with_range(r["mean"], r["p05"], r["p95"]) for r in map(run.total, METRICS))


def bench_hindcast(folder):
    for name, (observed, kind) in EVENTS.items():
        print(f"| **{name.replace('_', ' ').title()}** | observed | {observed} |")
        inputs = event_inputs(folder, name)
        for label, own in RUNS.items():
            print(
                f"| | {label} | {cells(simulate(**inputs, **own, RASTER_KIND=kind))} |", flush=True
            )


def bench_hindcast_san_bruno(folder):
    """The shaking only serves to break the pipe."""
    for name, pgv_cms in (("screening", 80), ("best_estimate", 150)):
        iterations = simulate(
            ASSUMPTIONS=name,
            PIPES=layer([line((0, -250), (0, 250))]),
            DIAMETER=30,
            DIAMETER_UNIT="in",
            PRESSURE=386,
            PRESSURE_UNIT="psi",
            POPULATION=layer([box(-2000, -2000, 2000, 2000)], people=[1889.0 * 16]),
            POPULATION_LAYER_FIELD="people",
            **uniform_shaking(folder, 0.8, pgv_cms),
            VARIABILITY=False,
            ITERATIONS=20_000,
            OUTPUT_ITERATIONS="TEMPORARY_OUTPUT",
        )["OUTPUT_ITERATIONS"]
        burning = [i for i in iterations if i["repairs"] == i["breaks"] == i["ignitions"] == 1]
        deaths = column(burning, "deaths")
        print(f"| | {name} | | | {with_range(deaths.mean(), *np.percentile(deaths, (5, 95)))} |")


def bench_hindcast_beside_hayward(folder):
    best = RUNS["best estimate"]
    for label, own in {
        **RUNS,
        "not truncated": {**best, "MAX_PGV": 1e5},
        "no fault offset": {**best, "FAULT_OFFSET": False},
        "modern welds": {**best, "MATERIAL": "shielded_arc_steel"},
    }.items():
        print(f"| | {label} | {cells(simulate(**bay_area(folder), **own))} |", flush=True)
