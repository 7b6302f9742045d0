import numpy as np
import pytest
from qgis.core import QgsDistanceArea

from support import (
    GEOD,
    UTM_SCALE,
    Run,
    box,
    column,
    converted,
    layer,
    line,
    lonlat,
    one,
    point,
    raster,
    refused,
    rows,
    uniform_shaking,
)

RATE_AT_50 = 0.6648  # Hazus, brittle, per km


def test_uniform_shaking_has_the_closed_form(tmp_path):
    pipes = layer(
        [line((0, 0), (10_000 * UTM_SCALE, 0))] * 4,
        kind="LineString",
        m=[" Cast IRON", "PE", "?", "steel"],
        year=[0, 0, 0, 1980],
    )
    run = Run(
        "pipedamage",
        PIPES=pipes,
        MATERIAL_FIELD="m",
        YEAR_FIELD="year",
        DIAMETER=30,
        DIAMETER_UNIT="in",
        PRESSURE=386,
        PRESSURE_UNIT="psi",
        **uniform_shaking(tmp_path),
    )
    repairs = 10 * RATE_AT_50 * np.array([1, 0.3, 1, 0.3])
    assert column(run["OUTPUT"], "leaks") == pytest.approx(0.8 * repairs, rel=1e-3)
    assert column(run["OUTPUT"], "breaks") == pytest.approx(0.2 * repairs, rel=1e-3)
    assert column(run["OUTPUT"], "p_fail") == pytest.approx(1 - np.exp(-repairs), rel=1e-3)
    assert run["OUTPUT"][0]["pir_m"] == pytest.approx(124, abs=0.5) and run.warned(
        "'?'", "used brittle"
    )


def test_ala_for_a_large_welded_main(tmp_path):
    pipes = layer([line((0, 0), (1000, 0))])
    run = Run(
        "pipedamage",
        PIPES=pipes,
        MATERIAL="welded_steel",
        DIAMETER=762,
        DAMAGE_MODEL="ala_2001",
        **uniform_shaking(tmp_path),
    )
    assert one(run["OUTPUT"])["repairs_km"] == pytest.approx(0.018, rel=0.01) and run.warned(
        "unconfirmed"
    )


def test_one_long_feature_equals_a_thousand_pieces():
    xy = [f"{x:.9f} {y:.9f}" for x, y in np.linspace((-123, 40), (-118, 33.85), 1001)]
    quake = {"EPICENTERS": layer(["POINT(-121 37.5)"], "EPSG:4326"), "MAGNITUDE": 7}
    whole = one(
        Run("pipedamage", PIPES=layer([f"LINESTRING({xy[0]},{xy[-1]})"], "EPSG:4326"), **quake)[
            "OUTPUT"
        ]
    )
    pieces = Run(
        "pipedamage",
        PIPES=layer([f"LINESTRING({a},{b})" for a, b in zip(xy, xy[1:])], "EPSG:4326"),
        **quake,
    )
    assert whole["length_km"] == pytest.approx(GEOD.inv(-123, 40, -118, 33.85)[2] / 1000, rel=5e-4)
    assert column(pieces["OUTPUT"], "leaks").sum() == pytest.approx(whole["leaks"], rel=1e-4)


def test_pipes_beyond_the_raster_are_null_or_partly_covered(tmp_path):
    pipes = layer([line((60_000, 0), (70_000, 0)), line((40_000, 0), (70_000, 0))])
    run = Run("pipedamage", PIPES=pipes, PGV_RASTER=raster(tmp_path / "v.tif", 50))
    outside, partly = run["OUTPUT"]
    assert outside["leaks"] is None and outside["p_fail"] is None
    assert (partly["covered_km"], partly["leaks"]) == pytest.approx((10, 8 * RATE_AT_50), rel=0.005)
    assert run.warned("outside", "NULL") and run.warned("partly outside")


def test_wrong_units_are_said(tmp_path):
    shaking = uniform_shaking(tmp_path, pgv=0.5)
    pipes = layer([line((0, 0), (900, 0))] * 2, size=[12, 30], mm=[300, 760], p=[1700, 4000])
    run = Run("pipedamage", PIPES=pipes, DIAMETER_FIELD="size", **shaking)
    assert run.warned("look like inches") and run.warned("No pressure was given")
    assert Run("shakingatassets", INPUT=pipes, **shaking).warned("not m/s")
    with refused("DIAMETER_UNIT"):
        Run("pipedamage", PIPES=pipes, DIAMETER_FIELD="mm", DIAMETER_UNIT="in", **shaking)
    with refused("PRESSURE_UNIT"):
        Run("pipedamage", PIPES=pipes, PRESSURE_FIELD="p", **shaking)


def test_leak_and_break_zones():
    releases = layer([point(), point(5000)], hole=[100.0, None])
    found = Run(
        "firezones",
        INPUT=releases,
        HOLE_FIELD="hole",
        DIAMETER=500,
        PRESSURE=4,
        PRESSURE_UNIT="MPa",
        JET="vertical",
        DISCHARGE_COEFFICIENT=1,
    )["OUTPUT"]
    leak = [row for row in found if row["hole"]]
    assert [row["zone"] for row in leak] == ["heat_4", "heat_12.5", "death_1", "death_10"]
    assert (leak[0]["flow_kgs"], leak[0]["flame_m"]) == pytest.approx((56.06, 46.52), rel=1e-3)
    assert one(found, zone="heat_4", hole="")["flow_kgs"] == pytest.approx(
        2 * 0.33 * 0.62 * 25 * 56.06, rel=1e-3
    )


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32638", "EPSG:3413"])
def test_ellipses_follow_true_north_and_have_true_size_in_any_crs(crs):
    releases = converted(layer([point()]), crs)
    run = Run("firezones", INPUT=releases, DIAMETER=500, PRESSURE=40, WIND_FROM=30)
    assert run.layer().crs().authid() == crs and len(run["OUTPUT"]) == 7
    zone = one(rows(converted(run.layer(), "EPSG:4326")), zone="heat_37.5")
    middle = zone["geometry"].centroid().asPoint()
    bearing, _, distance = GEOD.inv(*lonlat(), middle.x(), middle.y())
    assert (bearing % 360, distance) == pytest.approx((210, zone["shift_m"]), rel=1e-3)
    measure = QgsDistanceArea()
    measure.setEllipsoid("WGS84")
    assert measure.measureArea(zone["geometry"]) == pytest.approx(
        np.pi * zone["along_m"] * zone["across_m"], rel=1e-3
    )


def test_exposure_counts_overlaps_once_with_people_from_another_layer():
    zones = layer(
        [box(0, 0, 200, 100), box(100, 0, 300, 100), box(0, 0, 50, 100)],
        zone=["heat_4", " HEAT_4", "death_1"],
    )
    landuse = layer(
        [box(0, 0, 150, 500), box(150, 0, 250, 500), box(0, 0, 20, 100)],
        use=["Homes", "homes ", "School"],
    )
    tracts = converted(
        layer([box(0, 0, 100, 200), box(100, 0, 500, 200)], n=["200", "۴۰۰"]), "EPSG:3857"
    )
    found = Run(
        "fireexposure",
        ZONES=zones,
        LANDUSE=landuse,
        LANDUSE_FIELD="use",
        POPULATION=tracts,
        POPULATION_FIELD="n",
    )["OUTPUT"]
    heat = {
        row["class"]: (row["area_m2"] * UTM_SCALE**2, row["people"])
        for row in found
        if row["zone"] == "heat_4"
    }
    expected = {
        "": (30_000, 200),
        "Homes": (23_000, 155),
        "School": (2000, 20),
        "(no land use)": (5000, 25),
    }
    assert heat == {name: pytest.approx(values, rel=1e-3) for name, values in expected.items()}
    assert one(found, zone="death_1", class_="")["people"] == pytest.approx(50, rel=1e-3)


def test_exposure_without_people_is_null_and_without_overlap_is_said():
    run = Run(
        "fireexposure",
        ZONES=layer([box(0, 0, 9, 9)], zone=["a"]),
        LANDUSE=layer([box(50, 0, 60, 9)]),
    )
    assert one(run["OUTPUT"], class_="")["people"] is None and run.warned("do not overlap")
