"""A small run of every algorithm on invented inputs, through `frames`, without QGIS.

`python tests/every_job.py FILE` writes their figures, for comparing two platforms or two commits.
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from places import DATA, EXAMPLES, SAMPLE

QUAKES = {
    "EPICENTERS": SAMPLE / "epicenters.geojson",
    "NAME_FIELD": "name",
    "MAGNITUDE_FIELD": "mw",
    "DEPTH_FIELD": "depth_km",
    "RAKE": 90,
    "VS30": 350,
}
PIPES = {"PIPES": SAMPLE / "pipes.geojson", "DIAMETER_FIELD": "diam_mm"}
GAS = {**PIPES, "PRESSURE_FIELD": "press_bar", "MATERIAL_FIELD": "material"}
NETWORK = {
    "SOURCES": SAMPLE / "sources.geojson",
    "SOURCE_PRESSURE_FIELD": "press_bar",
    "DEMANDS": SAMPLE / "demands.geojson",
    "DEMAND_FIELDS": "morning;evening",
    "DEMAND_UNIT": "m3/h",
}
LAND = {
    "LANDUSE": SAMPLE / "landuse.geojson",
    "LANDUSE_FIELD": "use",
    "POPULATION_FIELD": "evening",
}
SITES = SAMPLE / "sources.geojson"


def _features(path, kind, *coordinates, **properties):
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": kind, "coordinates": own},
        }
        for own in coordinates
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def _table(path, **columns):
    pd.DataFrame(columns).to_csv(path, index=False, float_format="%.5f")
    return path


def calls(folder):
    """The parameters of each algorithm. Their files are written into the folder."""
    rng = np.random.RandomState(1)  # its stream is the same in every numpy
    trace = [[51.2, 35.58], [51.43, 35.595], [51.7, 35.57]]
    fault = _features(folder / "fault.geojson", "LineString", trace, dip=70, rake=90, rate=0.01)
    ring = [[51, 35.2], [51.9, 35.2], [51.9, 36], [51, 36], [51, 35.2]]
    area = _features(folder / "area.geojson", "Polygon", [ring], rate=0.05, m_max=6.5)
    soil = _features(folder / "soil.geojson", "Polygon", [ring], liquefies="H")
    zone = [[51.41, 35.58], [51.42, 35.58], [51.42, 35.59], [51.41, 35.58]]
    zones = _features(folder / "zones.geojson", "Polygon", [zone], zone="heat_4")
    corners = 1e-4 * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    blocks = [[(corners + (51.41 + 1.5e-4 * i, 35.585)).tolist()] for i in range(12)]
    houses = _features(folder / "houses.geojson", "Polygon", *blocks)
    spark = _features(folder / "spark.geojson", "Point", [51.41005, 35.58505])
    drawn = json.loads(PIPES["PIPES"].read_text())["features"]
    middles = [np.mean(pipe["geometry"]["coordinates"][:2], axis=0).tolist() for pipe in drawn]
    valves = _features(folder / "valves.geojson", "Point", *middles[::2])
    catalog = _table(
        folder / "catalog.csv",
        time=[str(np.datetime64(int(day), "D")) for day in rng.uniform(0, 18_000, 400)],
        longitude=rng.uniform(50, 53, 400),
        latitude=rng.uniform(34, 37, 400),
        depth=10,
        mag=np.round(3.95 + rng.exponential(1 / np.log(10), 400), 1),
        magType="Mw",
    )
    sa = np.exp(rng.normal(-1, 0.7, 40))
    runs = _table(folder / "runs.csv", sa=sa, column=4 * sa * np.exp(rng.normal(0, 0.3, 40)))
    assets = _table(
        folder / "assets.csv",
        longitude=[51.3, 51.5],
        latitude=[35.5, 35.7],
        h=[70, 25],
        v=[200, 8],
        kind=["HWB5", "HWB12"],
        hole=[25, None],
        a=[0.5, 0.05],
    )
    hazard = {"FAULTS": fault, "AREAS": area, "MMAX": 7}
    ground = {"LIQUEFACTION": soil, "LIQUEFACTION_FIELD": "liquefies", "FAULT_OFFSET": True}
    on_fault = {**QUAKES, "FAULTS": fault}
    return {
        "shakingfield": {**on_fault, "CELL_SIZE": 5000},
        "shakingatassets": {"INPUT": PIPES["PIPES"], **on_fault},
        "importshakemap": {"INPUT": DATA / "stored" / "grid.xml"},
        "groundfailure": {"INPUT": PIPES["PIPES"], **on_fault, **ground},
        "pipedamage": {**GAS, **on_fault, **ground},
        "gasflow": {**PIPES, **NETWORK},
        "firezones": {"INPUT": assets, "HOLE_FIELD": "hole", "DIAMETER": 400, "PRESSURE": 20},
        "firespread": {"BUILDINGS": houses, "IGNITIONS": spark, "WIND_SPEED": 9},
        "fireexposure": {"ZONES": zones, **LAND},
        "checkgasinputs": {**QUAKES, **GAS, **LAND},
        "firerisk": {
            **{**GAS, **on_fault, **ground, **LAND, **NETWORK},
            **{"VARIABILITY": True, "RETROFIT": True, "ITERATIONS": 200},
            **{
                "ASSUMPTIONS": "best_estimate",
                "BUILDINGS": houses,
                "FLOORS": 100,
                "VALVES": valves,
            },
        },
        "annualfirerisk": {**GAS, **hazard, **LAND, "FAULT_OFFSET": True, "EARTHQUAKES": 400},
        "retrofitpriority": {"INPUT": DATA / "stored" / "pipe_risk.geojson", "BUDGET": 1},
        "preparecatalog": {"FILES": [str(catalog), str(DATA / "stored" / "events.xml")]},
        "recurrence": {"INPUT": catalog, "COMPLETENESS": "1970:4.0"},
        "importsourcemodel": {"INPUT": DATA / "stored" / "sources.xml"},
        "deterministichazard": {"FAULTS": fault, "SITES": SITES, "CELL_SIZE": 20_000},
        "probabilistichazard": {"SITES": SITES, **hazard},
        "hazardmap": {**hazard, "CELL_SIZE": 30_000},
        "disaggregation": {"SITES": SITES, **hazard},
        "fosmhazard": {"SITES": SITES, "CATALOG": catalog},
        "damrisk": {"INPUT": assets, "HEIGHT_FIELD": "h", "CAPACITY_FIELD": "v", **QUAKES},
        "fitfragility": {"INPUT": runs, "IM_FIELD": "sa", "DEMAND_FIELDS": "column"},
        "bridgedamage": {"INPUT": assets, "CLASS_FIELD": "kind", **QUAKES},
        "faulttree": {"MODEL": EXAMPLES / "canal_tree.csv", "FUZZY": True},
        "faulttreefeatures": {"INPUT": assets, "MODEL": DATA / "stored" / "tree.xml"},
        "eventtree": {"MODEL": EXAMPLES / "dam_event_tree.csv"},
        "failuremodes": {"INPUT": EXAMPLES / "failure_modes.csv"},
    }


def figures(algorithm, parameters):
    """Each value, and the count and sum of each column of numbers and each raster."""
    from quakeline.engine import frames
    from quakeline.engine.jobs.spec.job import find_job

    names = [output.name.removeprefix("OUTPUT_") for output in find_job(algorithm).outputs]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", frames.QuakeLineWarning)
        result = frames.run(algorithm, outputs=set(names) - {"REPORT"}, **parameters)
    found = {}
    for name, value in result.items():
        if isinstance(value, pd.DataFrame):
            columns = {
                f"{name}.{field}": own for field, own in value.select_dtypes("number").items()
            }
        else:
            columns = {} if isinstance(value, str) else {name: getattr(value, "values", value)}
        for key, values in columns.items():
            values = np.asarray(values, dtype=float)
            found[f"{key} count"] = int(np.isfinite(values).sum())
            found[key] = float(np.abs(values[np.isfinite(values)]).sum())
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        every = {name: figures(name, given) for name, given in calls(Path(scratch)).items()}
    Path(sys.argv[1]).write_text(json.dumps(every, indent=1))
