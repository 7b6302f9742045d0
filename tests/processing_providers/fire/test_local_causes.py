"""Sizes at a threshold, points between pipes, polygons on polygons, and fires of a local cause."""

import numpy as np
import pytest
from osgeo import gdal
from shapely.geometry import LineString, Point

from quakeline.engine.gas import materials, release
from quakeline.engine.gas.network import Stations
from quakeline.engine.geo import earth
from quakeline.engine.geo.segments import Segments
from quakeline.engine.geo.shapes import Shapes
from support import UTM, X0, Y0, Run, box, column, layer, line, one, point, uniform_shaking, where


def test_a_nominal_size_is_the_same_in_inches_and_millimeters():
    sizes_mm = np.array([40, 50, 2 * 25.4, 150, 6 * 25.4, 200, 7.874 * 25.4, 8 * 25.4])
    assert release.hole_choices(sizes_mm).tolist() == [1, 2, 2, 2, 2, 3, 3, 3]
    sizes_mm = np.array([350, 400, 15.748 * 25.4, 16 * 25.4])
    small, *large = materials.factors("ala_2001", np.full(4, materials.WELDED_STEEL), sizes_mm)[0]
    assert len(set(large)) == 1 and small > large[0]


@pytest.mark.parametrize("seed", range(3))
def test_points_attach_to_the_nearest_line_however_it_is_drawn(seed):
    rng, plane = np.random.default_rng(seed), earth.LocalPlane(np.array([51.0, 35.0]))
    lines = [
        LineString(np.linspace(*rng.uniform(-0.1, 0.1, (2, 2)), count))
        for count in (2, 2, 2, 300, 3000)
    ]
    shapes = Shapes.from_wkb(drawn.wkb for drawn in lines).transformed(plane.to_lonlat)
    xy_km = rng.uniform(-0.15, 0.15, (200, 2))
    _, found_m = Stations(Segments.along(shapes)).nearest(plane.to_lonlat(xy_km))
    plain_m = [1000 * min(drawn.distance(Point(xy)) for drawn in lines) for xy in xy_km]
    np.testing.assert_allclose(found_m, plain_m, rtol=0.005, atol=0.01)


def test_a_source_feeds_the_pipe_that_it_is_nearest_to():
    pipes = layer([line((0, 0), (98, 0)), line(*[(x, 12) for x in range(99)])], n=[1, 2])
    run = Run("gasflow", PIPES=pipes, SOURCES=layer([point(49, 2)]), SOURCE_PRESSURE=4)
    assert column(run["OUTPUT_UNSUPPLIED"], "n").tolist() == [2]


@pytest.mark.parametrize("half_m", [5, 60])
def test_a_covered_polygon_is_reached_where_it_shows(tmp_path, half_m):
    street = box(-900, -half_m, 900, half_m)
    nested = [box(-3000, -3000, 3000, 3000), street, street]  # the copy is wholly hidden
    cut_out = [f"{nested[0][:-1]}, {street[8:]}", street]
    a, b = (
        Run(
            "firerisk",
            PIPES=layer([line((-500, 0), (500, 0))]),
            LANDUSE=layer(polygons),
            WIND_FROM=240,
            ITERATIONS=500,
            **uniform_shaking(tmp_path, 0.9, 100),
        )["OUTPUT_LANDUSE"]
        for polygons in (nested, cut_out)
    )
    expected = column(b, "p_reach")
    assert expected.min() > 0.1
    np.testing.assert_allclose(column(a, "p_reach"), [*expected, 0], atol=0.005)


def test_only_the_alternatives_of_fire_risk_are_counted_apart(tmp_path):
    land = {"LANDUSE": layer([box(-900, -900, 900, 900)], n=[1000]), "POPULATION_FIELD": "n"}
    own = {"case": ["A-1", "A-2"], "period": ["1970s", "1980s"], "class": ["x", "y"]}
    twice = Run("firezones", INPUT=layer([point(), point()], **own))
    together = Run("fireexposure", ZONES=twice.layer(), **land)
    once = one(together["OUTPUT"], zone="heat_4", class_="")["area_m2"]
    assert together.warned("case, period", "GROUP_FIELDS")
    apart = Run("fireexposure", ZONES=twice.layer(), GROUP_FIELDS="class", **land)["OUTPUT"]
    assert one(apart, zone="heat_4", class_="", class_1="y")["area_m2"] == pytest.approx(once)
    pipes = layer([line((-500, 0), (500, 0))])
    risk = Run("firerisk", PIPES=pipes, ITERATIONS=50, **uniform_shaking(tmp_path, 0.9, 100))
    found = Run("fireexposure", ZONES=risk.layer("OUTPUT_ZONES"), **land)["OUTPUT"]
    assert [row["example"] for row in where(found, zone="heat_4", class_="")] == ["typical", "bad"]


def risk_along(folder, west_m, east_m, fault_x=3000, **more):
    """Individual risk summed across a pipe, every 4 m from x = -400 m. The wind blows across it."""
    run = Run(
        "annualfirerisk",
        **{
            "PIPES": layer([line((west_m, 0), (east_m, 0))]),
            "DIAMETER": 100,
            "PRESSURE": 4,
            "FAULTS": layer([line((fault_x, -9000), (fault_x, 9000))], rake=[0.0], dip=[90.0]),
            "DISTRIBUTION": "single",
            "MMAX": 7,
            "RATE": 0.01,
            "VS30": 250,
            "VARIABILITY": False,
            "WIND_FROM": 180,
            "EARTHQUAKES": 6000,
            "EXTENT": f"{X0 - 400},{X0 + 400},{Y0 - 100},{Y0 + 100} [{UTM}]",
            "CELL_SIZE": 4,
            "OUTPUT_INDIVIDUAL_RISK": folder / "risk.tif",
            **more,
        },
    )
    file = gdal.Open(run.results["OUTPUT_INDIVIDUAL_RISK"])
    risk = np.frombuffer(file.ReadRaster(), "f4").reshape(file.RasterYSize, -1).sum(axis=0)
    return risk, file.GetGeoTransform()[0] - X0 + 4 * (np.arange(len(risk)) + 0.5)


def test_risk_stays_with_a_power_line(tmp_path):
    given = {"IGNITION": "power_lines", "VS30": 180, "EARTHQUAKES": 20_000}
    wire = {"POWER_LINES": layer([line((13, -500), (13, 500))]), "POWER_LINE_DISTANCE": 10}
    found, x = risk_along(tmp_path, -1000, 1000, **given, **wire)
    alone, _ = risk_along(tmp_path, 3, 23, **given)
    assert not found[np.abs(x - 13) > 50].any()
    assert np.average(x, weights=found) == pytest.approx(13, abs=2)
    # Few breaks are drawn on the 20 m alone.
    assert found.max() == pytest.approx(alone.max(), rel=0.35)


@pytest.mark.parametrize("fault_x", [3, 47])
def test_risk_stays_with_a_fault_crossing(tmp_path, fault_x):
    risk, x = risk_along(
        tmp_path, -1000, 1000, fault_x, FAULT_OFFSET=True, VS30=1200, EARTHQUAKES=200
    )
    peak = risk > 0.3 * risk.max()
    assert np.average(x[peak], weights=risk[peak]) == pytest.approx(fault_x, abs=3)


def test_risk_stays_with_liquefied_ground_and_on_its_fed_side(tmp_path):
    ground = {"LIQUEFACTION": layer([box(0, -50, 200, 50)], c=["VH"]), "LIQUEFACTION_FIELD": "c"}
    ground["EARTHQUAKES"] = 40_000  # with fewer, the ratios below scatter by 5 %
    risk, x = risk_along(tmp_path, -300, 300, **ground)
    inside = risk[(x > 40) & (x < 160)]
    assert risk[(x < -40) | (x > 240)].max() < 0.2 * inside.min()
    fed = {"SOURCES": layer([point(-300)]), "SOURCE_PRESSURE": 4}
    reached = risk_along(tmp_path, -300, 300, **ground, **fed)[0] / np.maximum(risk, 1e-30)
    # The chance of no break on the way falls exponentially.
    first, second, third = (reached[np.abs(x - at) < 20].mean() for at in (50, 100, 150))
    assert second < 0.9 * first and third / second == pytest.approx(second / first, rel=0.25)
