"""Every real file gives a result for all its rows, in the algorithm that it suits.

The dams, bridges and ShakeMaps are tested with their algorithms.
"""

import numpy as np
import pytest

from places import SHARED
from support import Run, box, column, layer, refused, rows, shared

ROUTES = [str(p.relative_to(SHARED / "data")) for p in SHARED.glob("data/tehran/pipeline_routes/*")]


def quake(file):
    lon, lat = (51.4, 35.6) if file.startswith("tehran") else (-122.2, 37.8)
    return {"EPICENTERS": layer([f"POINT({lon} {lat})"], "EPSG:4326"), "MAGNITUDE": 7}


@pytest.mark.parametrize(
    ("file", "count"),
    [
        ("bay_area/census_blocks_san_francisco_2020.geojson", 5949),
        ("bay_area/epicentres_usgs.csv", 21),
        ("tehran/districts.json", 22),
        ("tehran/neighbourhoods.geojson", 369),
        ("tehran/power_lines_osm.csv", 46),
        ("tehran/vs30_points.csv", 169),
        *((route, 1) for route in sorted(ROUTES)),
    ],
)
def test_assets(file, count):
    found = Run("shakingatassets", INPUT=shared(f"data/{file}"), **quake(file))["OUTPUT"]
    assert len(found) == count and (column(found, "pga_g") > 0).all()


@pytest.mark.parametrize(
    ("file", "count", "km"),
    [
        ("bay_area/gas_pipelines.shp", 331, 4290),
        ("bay_area/streets_oakland.shp", 7667, 4956),
        ("scale/gas_pipelines_california.zip", 3253, 20721),
    ],
)
def test_pipes(file, count, km):
    found = Run("pipedamage", PIPES=shared(f"data/{file}"), DIAMETER=100, **quake(file))["OUTPUT"]
    assert len(found) == count and column(found, "length_km").sum() == pytest.approx(km, rel=0.003)


@pytest.mark.parametrize(
    ("file", "site"),
    [
        ("bay_area/faults_gem.geojson", "-122.2 37.8"),
        ("bay_area/faults_usgs_quaternary.gpkg", "-122.2 37.8"),
        ("iran/faults_gem.geojson", "51.4 35.6"),
        ("formats/faults_gem_recent_schema_venezuela.geojson", "-66.9 10.5"),
    ],
)
def test_faults(file, site):
    sites = layer([f"POINT({site})"], "EPSG:4326")
    (found,) = Run("deterministichazard", FAULTS=shared(f"data/{file}"), SITES=sites)["OUTPUT"]
    assert 0.1 < found["pga_g"] < 1.5  # each city is within 15 km of a large fault


@pytest.mark.parametrize(("file", "count"), [("bay_area", 21), ("tehran", 575)])
def test_catalogs_account_for_every_row(file, count):
    run = Run("preparecatalog", INPUT=shared(f"data/{file}/epicentres_usgs.csv"))
    assert len(run["OUTPUT"]) + len(run["OUTPUT_DROPPED"]) == count


def test_liquefaction():
    marina_and_twin_peaks = layer(
        ["POINT(-122.4415 37.8045)", "POINT(-122.4477 37.7544)"], "EPSG:4326"
    )
    found = Run(
        "groundfailure",
        INPUT=marina_and_twin_peaks,
        LIQUEFACTION=shared("data/bay_area/liquefaction_susceptibility_san_francisco.geojson"),
        LIQUEFACTION_FIELD="liq",
        **quake(""),
    )["OUTPUT"]
    assert found[0]["p_liq"] > 0.05 and not np.nan_to_num(column(found, "p_liq"))[1]


def test_a_table_without_places_is_named():
    people = shared("data/tehran/district_population.csv")
    with refused("longitude"):
        Run("fireexposure", ZONES=layer([box(0, 0, 9, 9)]), POPULATION=people)


def test_zones_without_grades_ask_for_a_class():
    zones = shared("data/bay_area/seismic_hazard_zones_san_francisco.geojson")
    with refused("no class is known.*LIQUEFACTION_CLASS"):
        Run(
            "groundfailure",
            INPUT=zones,
            LIQUEFACTION=zones,
            LIQUEFACTION_FIELD="hazard",
            **quake(""),
        )


def test_points_and_polygons_in_one_layer(tmp_path):
    given = {"INPUT": shared("data/tehran/province_counties_osm.geojson"), **quake("tehran")}
    with refused("mix points, lines and polygons"):
        Run("shakingatassets", **given)
    Run("shakingatassets", **given, OUTPUT=tmp_path / "counties.geojson")
    assert (column(rows(tmp_path / "counties.geojson"), "pga_g") > 0).sum() == 33
