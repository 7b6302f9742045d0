"""Fire spread in San Francisco, beside the reference tables."""

import numpy as np
from measure import process, timed

from quakeline.engine.base.feedback import no_progress
from quakeline.engine.fire.spread.graph import SpreadGraph, SpreadModel
from quakeline.engine.geo.gaps import gaps_within
from quakeline.engine.jobs.fire.inputs.buildings import read_buildings
from support import job_inputs, read_csv, shared


def footprints():
    return shared("data/city/buildings_san_francisco.zip")


def bench_spread_references(folder):
    inputs = job_inputs("firespread", BUILDINGS=footprints())
    buildings = read_buildings(inputs)
    seconds, gaps = timed(gaps_within, buildings.drawn_m, 24, no_progress)
    print(f"gaps up to 24 m: {seconds:.1f} s")

    def graph(**model):
        return SpreadGraph(
            SpreadModel(**model), buildings.center_m, buildings.area_m2, buildings.combustible, gaps
        )

    for row in read_csv(shared("reference/spread/clusters.csv")):
        if (gap_m := float(row["gap_m"])) <= 24:
            sizes = np.bincount(graph(gap_m=gap_m).cluster)
            ours = (gaps[2] <= gap_m + 1e-6).sum(), len(sizes), sizes.max()
            print(
                f"{gap_m} m: links, clusters, largest {ours}; reference {row['links']}, {row['clusters']}, {row['largest']}"
            )
    lit = np.arange(99, len(buildings), 100)
    for row in read_csv(shared("reference/spread/spread_san_francisco.csv")):
        wind = np.full(len(lit), float(row["wind_ms"])), np.full(len(lit), 90.0)
        burned = graph(speed_factor=float(row["speed_factor"])).spread(
            (np.arange(len(lit)), lit), *wind
        )
        ratios = [
            (burned.minutes <= 60 * h).sum() / len(lit) / float(row[f"mean_{h}h"])
            for h in (1, 3, 6, 12)
        ]
        print(
            f"{row['wind_ms']} m/s, factor {row['speed_factor']}: ours ÷ reference at 1, 3, 6, 12 h {np.round(ratios, 3)}"
        )


def bench_spread_san_francisco(folder):
    points = folder / "ignitions.csv"
    points.write_text(
        "longitude,latitude\n-122.4130,37.7990\n-122.4440,37.8030\n-122.4150,37.7540\n"
    )
    for wind_ms in (4, 15):
        seconds, mb = process(
            "firespread",
            BUILDINGS=footprints(),
            IGNITIONS=points,
            WIND_SPEED=wind_ms,
            OUTPUT=folder / "out.gpkg",
        )
        print(f"firespread at {wind_ms} m/s: {seconds:.1f} s, {mb:.0f} MB")
