"""Annual risk for all of California's gas lines, on invented sources."""

import json

import numpy as np
from measure import RELEASE_1_0, process

from support import one, read_csv, shared

EARTHQUAKES = 100_000


def _write(path, features):
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": xy}, "properties": own}
        for kind, xy, own in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return path


def invented_sources(folder):
    """Two chains of six faults along the state, and three areas that cover it."""
    chain = np.linspace((-123.7, 39.2), (-115.7, 33.2), 13)
    chain[1::2, 0] -= 0.1
    faults = [
        (
            "LineString",
            (chain[2 * part : 2 * part + 3] + (shift, 0)).tolist(),
            {"name": f"{name} {part + 1}", "slip_mmyr": slip, "rake": 180, "lower_km": 15},
        )
        for name, shift, slip in (("West", -0.3, 20), ("East", 0.4, 8))
        for part in range(6)
    ]
    areas = [
        (
            "Polygon",
            [
                [
                    [west, south],
                    [west + 6, south],
                    [west + 6, south + 3],
                    [west, south + 3],
                    [west, south],
                ]
            ],
            {"name": f"Area {south}", "rate": 1.0, "m_max": 7.0},
        )
        for west, south in ((-120.5, 32.5), (-123, 35.5), (-125, 38.5))
    ]
    return {
        "FAULTS": _write(folder / "faults.geojson", faults),
        "AREAS": _write(folder / "areas.geojson", areas),
    }


def california(folder):
    return {
        "PIPES": shared("data/scale/gas_pipelines_california.zip"),
        "DIAMETER_FIELD": "Diameter",
        "DIAMETER_UNIT": "in",
        "DIAMETER": 12,
        "PRESSURE": 40,
        "VS30_RASTER": shared("data/bay_area/vs30_california.tif"),
        "POPULATION": shared("data/bay_area/census_tracts_2018.geojson"),
        "POPULATION_FIELD": "c_race",
        "FAULT_OFFSET": True,
        "EARTHQUAKES": EARTHQUAKES,
        **invented_sources(folder),
    }


def bench_california(folder):
    files = {
        "PIPES": "gpkg",
        "CONTOURS": "gpkg",
        "INDIVIDUAL_RISK": "tif",
        "SUMMARY": "csv",
        "FN": "csv",
        "REPORT": "html",
    }
    outputs = {f"OUTPUT_{name}": folder / f"{name}.{suffix}" for name, suffix in files.items()}
    costs = []
    for release in (None, RELEASE_1_0):
        seconds, megabytes = process("annualfirerisk", release, **california(folder), **outputs)
        print(
            f"{release or 'now'}, {EARTHQUAKES:,} earthquakes: {seconds:.0f} s, {megabytes:.0f} MB"
        )
        for metric in ("ignitions", "deaths"):
            row = one(read_csv(outputs["OUTPUT_SUMMARY"]), metric=metric)
            percent = 100 * float(row["se"]) / float(row["mean"])
            print(f"  {metric} a year: {float(row['mean']):.4g} ± {percent:.2f} %")
            costs.append(seconds * percent**2)
    print(
        "at the same error, {:.1f} times faster for fires and {:.1f} for deaths".format(
            *np.divide(costs[2:], costs[:2])
        )
    )
