import numpy as np
import pytest
import shapely.wkt
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point, Polygon

from places import GEOD
from quakeline.engine.geo import earth
from quakeline.engine.geo.shapes import Shapes
from quakeline.engine.geo.spatial import RowFinder, points_in_polygons

lons, lats, bearings = st.floats(-180, 180), st.floats(-80, 80), st.floats(0, 360)


@given(lons, lats, bearings, st.floats(0.01, 1000))
def test_local_plane_keeps_geodesic_distance_and_bearing(lon, lat, bearing, km):
    there = np.array([GEOD.fwd(lon, lat, bearing, km * 1000)[:2]])
    plane = earth.LocalPlane(np.array([lon, lat]))
    expected = km * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    assert plane.to_km(there)[0] == pytest.approx(expected, abs=1e-4 * km)
    assert earth.distance_m(plane.to_lonlat(plane.to_km(there)), there) < 0.01


@given(lons, lats, bearings, st.floats(-8, 8), st.floats(-8, 8))
def test_wind_map_points_downwind_and_to_scale_far_from_its_origin(lon, lat, bearing, east, north):
    plane = earth.Mercator(lon, lat, bearing)
    start = lon + east, lat + north
    ends = np.array([start, GEOD.fwd(*start, bearing, 100)[:2]])
    xy = plane.points_to_map(ends)
    assert (xy[1] - xy[0]) / plane.scale(start[1]) == pytest.approx([100, 0], abs=0.05)
    assert earth.distance_m(plane.to_lonlat(xy), ends).max() < 0.001


@pytest.mark.parametrize("lon, lat", [(51, 35), (179.99, -17), (-70, -60)])
def test_areas_and_lengths_are_geodesic(lon, lat):
    outline = Point(lon, lat).buffer(0.05)
    shapes = Shapes.from_wkb([outline.wkb])
    area, perimeter = GEOD.geometry_area_perimeter(outline)
    assert shapes.ground_areas_m2()[0] == pytest.approx(abs(area), rel=1e-5)
    assert shapes.lengths_m()[0] == pytest.approx(perimeter, rel=1e-6)


HOLED = "MULTIPOLYGON(((0 0,9 0,9 9,0 9,0 0),(2 2,2 4,4 4,4 2,2 2)),((10 0,12 0,12 5,10 0)))"


@pytest.mark.parametrize(
    "wkt", [HOLED, "POINT Z(1 2 3)", "MULTIPOINT(1 2,3 4)", "LINESTRING Z(0 0 1,1 1 2)"]
)
def test_geometry_survives_flat_arrays(wkt):
    geometry = shapely.wkt.loads(wkt)
    shapes = Shapes.from_wkb([None, geometry.wkb])
    assert shapes.geometry(0) is None
    assert shapes.geometry(1).equals(geometry)
    assert shapes.areas()[1] == geometry.area


def test_points_in_polygons_agree_with_shapely():
    polygons = [shapely.wkt.loads(HOLED), Point(8, 3).buffer(3)]
    xy = np.random.default_rng(1).uniform(-1, 13, (600, 2))
    found = set(zip(*points_in_polygons(xy, Shapes.from_wkb(p.wkb for p in polygons))))
    assert found == {
        (i, j) for i in range(600) for j in (0, 1) if polygons[j].contains(Point(xy[i]))
    }


@given(st.integers(0, 10_000))
def test_the_row_finder_is_searchsorted(seed):
    random, width, rows = np.random.default_rng(seed), 1000.0, 12
    clustered = random.integers(0, 9, 150) * width + width * random.random(150) ** 6
    keys = np.unique(np.concatenate([[-np.inf, np.inf, 2 * width], clustered]))
    asked = np.concatenate([random.uniform(0, rows * width, 500), keys[1:-1]])
    found = RowFinder(keys, width, rows).last_before((asked // width).astype(int), asked)
    assert found.tolist() == (np.searchsorted(keys, asked, "right") - 1).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_anchors_are_those_of_shapely(seed):
    rng, turn = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 7, endpoint=False)
    lines = [LineString(rng.normal(size=(count, 2))) for count in range(2, 12)]
    rings = [
        Polygon(rng.uniform(0.5, 2, (7, 1)) * np.c_[np.cos(turn), np.sin(turn)]) for _ in range(9)
    ]
    hook = Polygon([(0, 0), (9, 0), (9, 1), (1, 1), (1, 9), (0, 9)])
    found = Shapes.from_wkb([None, *(own.wkb for own in (*lines, *rings, hook))]).anchors()
    middles = [own.interpolate(0.5, normalized=True) for own in lines]
    expected = [own.coords[0] for own in (*middles, *(ring.centroid for ring in rings))]
    assert np.isnan(found[0]).all() and hook.contains(Point(found[-1]))
    assert found[1:-1] == pytest.approx(np.array(expected))
