"""The PEER Set 1 cases and the Tehran map job, for tests and benchmarks."""

from pathlib import Path

import numpy as np
import pyproj

from support import DATA, GEOD, Run, column, layer, read_csv, shared, where

FAULT = {
    "SLIP_RATE": 2,
    "B_VALUE": 0.9,
    "LOWER_DEPTH": 12,
    "SCALING": "PeerMSR",
    "ASPECT": 2,
    "RAKE": 0,
    "TRUNCATION": 0,
}
M6 = {**FAULT, "DISTRIBUTION": "single", "MMAX": 6.0}
AREA = {"RATE": 0.0395, "B_VALUE": 0.9, "MMAX": 6.5, "SCALING": "PointMSR", "TRUNCATION": 99}
PEER = {
    "1": ({**M6, "MMAX": 6.5}, {}),
    "2": (M6, {}),
    "4": (
        {
            **M6,
            "RAKE": 90,
            "DIP": 60,
            "DIP_DIRECTION": 270,
            "UPPER_DEPTH": 1,
            "TRACE_IS_TOP_EDGE": True,
        },
        {},
    ),
    "5": ({**FAULT, "MMAX": 6.5}, {}),
    "6": ({**FAULT, "MMAX": 6.5}, {"mfd": ["normal"], "m_mean": [6.2], "m_sigma": [0.25]}),
    "7": ({**FAULT, "MMAX": 6.45, "DISTRIBUTION": "characteristic"}, {}),
    "8a": ({**M6, "TRUNCATION": 99}, {}),
    "8b": ({**M6, "TRUNCATION": 2, "TAILS": "upper"}, {}),
    "8c": ({**M6, "TRUNCATION": 3, "TAILS": "upper"}, {}),
    "10": ({**AREA, "DEPTH": 5}, {}),
    "11": (AREA, {"depths": ["5:1 6:1 7:1 8:1 9:1 10:1"]}),
}


def points(table):
    return layer([f"POINT({row['lon']} {row['lat']})" for row in table], "EPSG:4326")


def curves_of(table, first_level):
    levels = list(table[0])[first_level:]
    return ",".join(levels), np.array([column(table, level) for level in levels]).T


def _as_on_sphere(lon, lat):
    """The USGS code measures on a sphere. This is the place with those distances on the ellipsoid."""
    bearing, _, distance = pyproj.Geod(a=6_371_007.2, f=0).inv(-122, 38, lon, lat)
    return "{} {}".format(*GEOD.fwd(-122, 38, bearing, distance))


def peer_case(name):
    """Our annual probabilities and the expected ones, as (sites, levels)."""
    table = where(read_csv(DATA / "peer_set1.csv"), case=name)
    (parameters, fields), (levels, expected) = PEER[name], curves_of(table, 3)
    if name in ("10", "11"):
        ring = ", ".join(
            _as_on_sphere(*GEOD.fwd(-122, 38, bearing % 360, 100_000)[:2])
            for bearing in range(0, 361, 4)
        )
        source = {"AREAS": layer([f"POLYGON(({ring}))"], "EPSG:4326", **fields)}
    else:
        source = {
            "FAULTS": layer(
                [f"LINESTRING({_as_on_sphere(-122, 38.2248)}, -122 38)"], "EPSG:4326", **fields
            )
        }
    sites = layer(
        [f"POINT({_as_on_sphere(float(row['lon']), float(row['lat']))})" for row in table],
        "EPSG:4326",
    )
    run = Run(
        "probabilistichazard",
        SITES=sites,
        MODELS="SadighEtAl1997",
        LEVELS=levels,
        YEARS=1,
        OUTPUT_VALUES=None,
        OUTPUT_SPECTRA=None,
        OUTPUT_QUANTILE_VALUES=None,
        **source,
        **parameters,
    )
    return column(run["OUTPUT_CURVES"], "poe").reshape(expected.shape), expected


def peer_error(name, found, expected):
    """Of the site's top value where there is no scatter; else of each value above 1e-6."""
    if PEER[name][0]["TRUNCATION"] == 0:
        return (np.abs(found - expected) / expected.max(axis=1, keepdims=True)).max()
    return np.abs(found[expected > 1e-6] / expected[expected > 1e-6] - 1).max()


def map_job(folder):
    """The parameters of the job, with its sources imported into the folder."""
    job = Path(shared("reference/psha/map-job"))
    files = {"FAULTS": str(folder / "faults.gpkg"), "AREAS": str(folder / "areas.gpkg")}
    Run(
        "importsourcemodel",
        INPUT=job / "source_model.xml",
        **{f"OUTPUT_{name}": path for name, path in files.items()},
    )
    levels, _ = curves_of(read_csv(job / "curves_100.csv"), 2)
    return job, {
        **files,
        "LEVELS": levels,
        "RETURN_PERIODS": f"{-50 / np.log(0.9)},{-50 / np.log(0.98)}",
    }


def map_error(job, values):
    """The largest relative difference from OpenQuake, for values as (sites, return periods)."""
    _, expected = curves_of(read_csv(job / "map_2500.csv"), 2)
    return np.abs(values / expected - 1).max()
