"""Wind records, population rasters and criterion lines, through the algorithms."""

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal

from quakeline.engine import frames
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.geo.crs import WGS84
from quakeline.engine.geo.raster import GridFrame, Raster
from quakeline.engine.jobs.fire.inputs.population_raster import Reach, read_cells
from support import (
    X0,
    Y0,
    Run,
    box,
    column,
    layer,
    line,
    one,
    point,
    raster,
    refused,
    shared,
    uniform_shaking,
    where,
)

PIPE = {"DIAMETER": 500, "PRESSURE": 30, "ASSUMPTIONS": "screening"}


def people(folder, values, names=(), west=-2000):
    path = raster(folder / "people.tif", values, X0 + west, Y0 + 2000, 4000, no_data=-200)
    file = gdal.Open(path, gdal.GA_Update)
    for band, name in enumerate(names, 1):
        file.GetRasterBand(band).SetDescription(name)
    file.FlushCache()
    return path


def scenario(folder, **more):
    pipes = layer([line((0, -300), (0, 300))])
    shaking = uniform_shaking(folder, 1.0, 200.0)
    return Run("firerisk", PIPES=pipes, ITERATIONS=300, **PIPE, **shaking, **more)


def test_a_record_by_path_replaces_the_fixed_wind():
    record = shared("data/city/IRN_Tehran-Mehrabad.407540_ITMY.epw")
    run = Run(
        "firezones", INPUT=layer([point()]), WIND_RECORD=record, WIND_FROM=10, WIND_SPEED=9, **PIPE
    )
    assert run["OUTPUT"][0]["wind_ms"] == pytest.approx(2.72, abs=0.005)
    assert run["OUTPUT"][0]["wind_from"] == 270
    assert run.warned("WIND_FROM plays no part") and run.warned("WIND_SPEED plays no part")
    (assumed,) = (note for note in run.log.notes if note.startswith("Assumptions"))
    assert "WIND_RECORD" in assumed and "WIND_FROM" not in assumed


def test_a_loaded_rose_of_one_wind_is_that_wind(tmp_path):
    land = {"LANDUSE": layer([box(-2000, -2000, -20, 2000)]), "PEOPLE": 1e4}
    rose = layer([None], direction=["E"], speed_kmh=[18.0], percent=[100.0])
    found, expected = (
        scenario(tmp_path, **land, **wind).total("deaths")["mean"]
        for wind in ({"WIND_RECORD": rose}, {"WIND_FROM": 90, "WIND_SPEED": 5})
    )
    assert found == pytest.approx(expected) and found > 0


def test_a_report_with_a_rose_and_a_raster(tmp_path):
    rose, report = (
        layer([None] * 2, dir=["E", "S"], speed_ms=[2.0, 7.0], hours=[1, 3]),
        tmp_path / "r.html",
    )
    path = people(tmp_path, np.full((40, 40), 50))
    scenario(tmp_path, WIND_RECORD=rose, POPULATION_RASTER=path, OUTPUT_REPORT=report)
    assert "mean speed of 5.75 m/s" in report.read_text()


def test_a_rose_as_a_dataframe():
    rose = pd.DataFrame({"from_deg": [None, 90, 120], "speed_ms": [0, 5, 5], "hours": [2, 2, 6]})
    place = pd.DataFrame({"lon": [51.0], "lat": [35.0]})
    zones = frames.run("firezones", input=place, wind_record=rose, **PIPE)["output"]
    assert zones.wind_from[0] == 120 and zones.wind_ms[0] == pytest.approx(4)


def test_bands_are_periods_and_match_polygons(tmp_path):
    values = np.full((2, 40, 40), -200.0)
    values[:, :, 20:], values[:, :, 19] = np.reshape([30, 90], (2, 1, 1)), -99999
    land = {"LANDUSE": layer([box(0, -2000, 2000, 2000)], day=[24e3], night=[72e3])}
    path = people(tmp_path, values, ("day", "night"))
    found = scenario(tmp_path, POPULATION_RASTER=path, **land)
    expected = scenario(tmp_path, POPULATION_FIELD="day;night", **land)
    for period in ("day", "night"):
        mean = expected.total("deaths", period=period)["mean"]
        assert found.total("deaths", period=period)["mean"] == pytest.approx(mean, rel=1e-3)
        assert mean > 0
    assert not found.warned("Nobody") and not found.warned("density")
    zones = layer([box(-150, 0, 250, 100)], zone=["a"])
    table = Run("fireexposure", ZONES=zones, POPULATION_RASTER=path)["OUTPUT"]
    assert {r["period"]: r["people"] for r in table} == pytest.approx(
        {"day": 75, "night": 225}, 1e-4
    )
    with refused("both give the people"):
        scenario(tmp_path, POPULATION_RASTER=path, POPULATION_FIELD="day", **land)


@pytest.mark.parametrize(
    ("value", "west", "phrase"),
    [(5000, -2000, "density"), (50, 50, "Nobody is counted"), (50, 9000, "do not overlap")],
)
def test_doubtful_rasters(tmp_path, value, west, phrase):
    path = people(tmp_path, np.full((40, 40), value), west=west)
    assert scenario(tmp_path, POPULATION_RASTER=path).warned(phrase)


def test_a_world_raster_is_read_only_nearby_also_across_the_antimeridian():
    sizes = []

    def read(band, rows, columns):
        sizes.append((rows.stop - rows.start, columns.stop - columns.start))
        return np.ones(sizes[-1])

    frame = GridFrame(WGS84, -180, 90, 1 / 1200, 1 / 1200, 216_000, 432_000)
    reach = Reach(np.array([[179.9999, -17.0], [10.0, 60.0]]), 500.0)
    cells, _ = read_cells(Raster("w", frame, [""], read), ["band 1"], reach, Feedback())
    assert np.prod(sizes, axis=1).sum() == cells.count < 600
    assert 2e6 < cells.ground_areas_m2().sum() < 2.8e6


def test_twin_populations_of_san_francisco():
    x, y = 551_000 - X0, 4_180_000 - Y0
    zones = layer([box(x - 1000, y - 1000, x + 1000, y + 1000)], "EPSG:32610", zone=["a"])
    blocks = shared("data/bay_area/census_blocks_san_francisco_2020.geojson")

    def count(**given):
        return one(Run("fireexposure", ZONES=zones, **given)["OUTPUT"], class_="")["people"]

    expected = count(POPULATION=blocks, POPULATION_LAYER_FIELD="pop100")
    for grid in ("100m", "3s"):
        path = shared(f"data/city/population_san_francisco_{grid}_derived.tif")
        assert count(POPULATION_RASTER=path) == pytest.approx(expected, rel=0.01)


def annual(lines, **more):
    given = {
        "PIPES": layer(lines),
        "FAULTS": layer([line((2500, -9000), (2500, 9000))], rate=[0.02], rake=[0.0], dip=[90.0]),
        "LANDUSE": layer([box(-5000, -2000, 5000, 2000)]),
        "PEOPLE": 2e5,
        "MMAX": 7.0,
        "VS30": 300,
        "EARTHQUAKES": 1000,
        "CELL_SIZE": 200,
    }
    return Run("annualfirerisk", **{**given, **PIPE, **more})


def test_a_route_of_short_features_within_one_window_has_the_whole_curve():
    pieces = [line((x, 0), (x + 100, 0)) for x in range(0, 700, 100)]
    whole = {"CRITERION_RATE": 1e-2, "CRITERION_SLOPE": 2, "CRITERION_MIN_N": 10}
    km, all_pipes = (
        annual(pieces, **more)["OUTPUT_CRITERION"]
        for more in ({"CRITERION": "dutch_pipeline_2010"}, {"CRITERION": "custom", **whole})
    )
    largest = [np.nanmax(column(table, "line_ratio")) for table in (km, all_pipes)]
    assert largest[0] == pytest.approx(largest[1]) and largest[0] > 0


def test_the_worst_km_is_where_the_people_are(tmp_path):
    report, town = tmp_path / "report.html", layer([box(1000, -500, 1600, 500)])
    run = annual(
        [line((-4000, 0), (4000, 0))],
        LANDUSE=town,
        PEOPLE=6000,
        CRITERION="dutch_pipeline_2010",
        OUTPUT_REPORT=report,
    )
    first = run["OUTPUT_CRITERION"][0]
    assert first["route_lon"] == pytest.approx(51 + 1.3 / 90.3, abs=0.5 / 90.3)
    assert first["rate"] <= where(run["OUTPUT_FN"], metric="deaths")[0]["rate"] * (1 + 1e-9)
    assert "proves nothing" in report.read_text() and "A ring marks" in report.read_text()


def test_a_criterion_without_deaths():
    far = layer([box(9000, 9000, 9100, 9100)])
    run = annual([line((0, 0), (50, 0))], LANDUSE=far, PEOPLE=5, CRITERION="dutch_pipeline_2010")
    assert not run["OUTPUT_CRITERION"] and "no sampled earthquake" in " ".join(run.log.notes)
    with refused("counts deaths"):
        annual([line((0, 0), (50, 0))], PEOPLE=None, CRITERION="hse_r2p2")
