"""The main job in a city: streets as pipes, and invented parcels."""

import geopandas as gpd
import numpy as np
from bench_simulation import all_outputs
from measure import RELEASE_1_0, best_process, process
from osgeo import ogr
from shapely.geometry import LineString, box

from support import bay_area, one, read_csv, shared

PARCELS = 100_000
PARCEL_M = 30
SCENARIOS = 1000


def city(folder):
    """Oakland's streets, with parcels along them."""
    streets = gpd.read_file(shared("data/bay_area/streets_oakland.shp")).to_crs(32610)
    lines = [np.array(line.coords) for line in streets.explode(index_parts=False).geometry]
    edges = np.vstack([np.stack([xy[:-1], xy[1:]], axis=1) for xy in lines])
    random, count = np.random.default_rng(1), PARCELS
    beside = edges.mean(axis=1)[:, None] + random.normal(0, 40, (len(edges), 6, 2))
    cells = (
        random.permutation(np.unique(beside.reshape(-1, 2) // PARCEL_M, axis=0))[:count] * PARCEL_M
    )
    files = {"PIPES": folder / "city_pipes.gpkg", "LANDUSE": folder / "city_parcels.gpkg"}
    pipes = {"mm": random.choice([63.0, 110.0, 160.0, 250.0], len(edges))}
    gpd.GeoDataFrame(pipes, geometry=list(map(LineString, edges)), crs=32610).to_file(
        files["PIPES"]
    )
    parcels = {
        "use": random.choice(["home", "shop", "works", "school"], len(cells)),
        "people": random.poisson(4, len(cells)),
    }
    squares = [box(x, y, x + PARCEL_M - 2, y + PARCEL_M - 2) for x, y in cells]
    gpd.GeoDataFrame(parcels, geometry=squares, crs=32610).to_file(files["LANDUSE"])
    print(f"{len(edges):,} pipes, {len(cells):,} parcels: ", end="")
    quake = {
        name: value
        for name, value in bay_area(folder).items()
        if name in ("EPICENTERS", "MAGNITUDE", "FAULTS", "VS30_RASTER")
    }
    return {
        **quake,
        **files,
        "DIAMETER_FIELD": "mm",
        "PRESSURE": 4,
        "LANDUSE_FIELD": "use",
        "POPULATION_FIELD": "people",
    }


def bench_oakland(folder):
    parameters, outputs, found = city(folder), all_outputs(folder), []
    for release in (None, RELEASE_1_0):
        seconds, megabytes = best_process("firerisk", 2, release=release, **parameters, **outputs)
        row = one(read_csv(outputs["OUTPUT_SUMMARY"]), metric="deaths")
        found.append(seconds)
        print(
            f"{release or 'now'}: {seconds:.1f} s, {megabytes:.0f} MB; "
            f"deaths {float(row['mean']):.1f} ± {float(row['se']):.1f}"
        )
    print(f"{found[1] / found[0]:.1f} times faster than 1.0")


def bench_thousand_scenarios(folder):
    """It needs some 40 GB of disk."""
    lonlat = np.random.default_rng(0).normal((-122.2, 37.8), 0.2, (SCENARIOS, 2))
    epicenters = folder / "epicenters.csv"
    epicenters.write_text("lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in lonlat))
    given = {**city(folder), "EPICENTERS": epicenters, "FAULTS": None, "MAGNITUDE": 5.8}
    outputs = {**all_outputs(folder), "OUTPUT_LANDUSE": None}
    seconds, megabytes = process("firerisk", **given, ITERATIONS=100, **outputs)
    file = ogr.Open(str(outputs["OUTPUT_PIPES"]))
    print(
        f"{file.GetLayer().GetFeatureCount():,} rows of pipes: {seconds:.0f} s, {megabytes:.0f} MB"
    )
    print(f"their file has {outputs['OUTPUT_PIPES'].stat().st_size / 1e9:.0f} GB")
