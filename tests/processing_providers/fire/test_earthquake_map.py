"""The rupture and the bands of shaking that come with a fire map."""

import numpy as np
import pytest

from places import DATA
from support import X0, Y0, Run, core, layer, line, one, point, raster, sample, where

OFF = {"OUTPUT_SHAKING": None, "OUTPUT_RUPTURES": None}


def town(**more):
    pipes = layer([line((-1000, 0), (1000, 0))])
    return {"PIPES": pipes, "DIAMETER": 200, "PRESSURE": 4, "ITERATIONS": 5, **more}


def bands_at(table, x, y):
    at = core.QgsGeometry.fromWkt(point(x, y))
    return [row for row in table if row["geometry"].intersects(at)]


def test_they_change_no_number_and_no_warning():
    mapped, plain = (Run("firerisk", **sample(ITERATIONS=30, **own)) for own in ({}, OFF))
    summaries = [[{**row, "geometry": 0} for row in r["OUTPUT_SUMMARY"]] for r in (mapped, plain)]
    assert summaries[0] == summaries[1] and mapped.log.warnings == plain.log.warnings
    assert "OUTPUT_SHAKING" not in plain.results
    for output in OFF:
        assert len({row["scenario"] for row in mapped[output]}) == 3
        groups = mapped.layer(output).renderer().rootRule().children()
        assert [group.active() for group in groups] == [True, False, False]


def test_bands_hold_the_shaking_at_assets_and_the_rupture_is_that_of_the_field():
    quake = {"FAULTS": layer([line((3000, -20_000), (9000, 15_000))]), "MAGNITUDE": 7, "VS30": 300}
    run = Run("firerisk", **town(**quake))
    table, places = run["OUTPUT_SHAKING"], np.random.default_rng(1).uniform(-4e4, 4e4, (60, 2))
    sites = Run("shakingatassets", INPUT=layer([point(*xy) for xy in places]), **quake)["OUTPUT"]
    for xy, site in zip(places, sites):
        (band,) = bands_at(table, *xy)
        assert 0.99 * band["from_cms"] <= site["pgv_cms"] <= 1.01 * (band["to_cms"] or np.inf)
    assert len(table) >= 4 and all(row["geometry"].isGeosValid() for row in table)
    own, field = one(run["OUTPUT_RUPTURES"]), one(Run("shakingfield", **quake)["OUTPUT_RUPTURES"])
    assert own.pop("geometry").hausdorffDistance(field.pop("geometry")) < 0.01 and own == field


def test_rasters_leave_gaps_and_a_bad_cell_far_away_fails_nothing(tmp_path):
    values = np.full((5, 5), 25.0)
    values[0, 0], values[4, 4], values[0, 4] = 5000, -1, 60
    pgv = raster(tmp_path / "pgv.tif", values, X0 - 25_000, Y0 + 25_000, 50_000, no_data=-1)
    run = Run("firerisk", **town(PGV_RASTER=pgv, PGA_RASTER=raster(tmp_path / "pga.tif", 0.3)))
    table = run["OUTPUT_SHAKING"]
    places = [(0, 0), (20_000, 20_000), (-20_000, 20_000), (20_000, -20_000), (40_000, 0)]
    found = [[row["from_cms"] for row in bands_at(table, *xy)] for xy in places]
    assert found == [[20], [50], [], [], []] and "OUTPUT_RUPTURES" not in run.results


def test_a_raster_too_small_for_the_bands(tmp_path):
    pgv = raster(tmp_path / "pgv.tif", 25, X0 - 1000, Y0 + 5, 40)
    assert (
        Run("firerisk", **town(PGV_RASTER=pgv, PGA_RASTER=raster(tmp_path / "pga.tif", 0.3)))[
            "OUTPUT_SHAKING"
        ]
        == []
    )


@pytest.mark.parametrize("component, low", [("as_given", 20), ("larger", 10)])
def test_a_shakemap_is_mapped_as_the_run_uses_it(component, low):
    pipes = layer(["LINESTRING(51.8 35.8, 51.81 35.8)"], "EPSG:4326")
    own = town(PIPES=pipes, SHAKEMAP=DATA / "stored" / "grid.xml", RASTER_COMPONENT=component)
    band = one(where(Run("firerisk", **own)["OUTPUT_SHAKING"], from_cms=low))  # 21, or 21 / 1.21
    assert band["geometry"].contains(next(pipes.getFeatures()).geometry())


def test_across_the_antimeridian():
    pipes = layer(["LINESTRING(179.98 -17, 179.99 -17)"], "EPSG:4326")
    epicenter = layer(["POINT(-179.95 -17)"], "EPSG:4326")
    run = Run("firerisk", **town(PIPES=pipes, EPICENTERS=epicenter, MAGNITUDE=6))
    assert (
        0.8 < sum(row["geometry"].area() for row in run["OUTPUT_SHAKING"]) < 1.2
    )  # square degrees
