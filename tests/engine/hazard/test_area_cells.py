import numpy as np
import pytest
from shapely import affinity
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box

from quakeline.engine.geo.shapes import Shapes
from quakeline.engine.hazard.area_cells import fill

POLYGONS = {
    "sliver": Polygon([(-20, -20), (-19.99, -20), (20, 20), (19.99, 20)]),
    "wedge": Polygon([(0, 0), (40, 0), (40, 0.05)]),
    "hook": LineString([(0, 0), (9, 1), (8, 9), (2, 4)]).buffer(0.03),
    "ring": Point(0, 0).buffer(6).difference(Point(0.05, 0).buffer(5.9)),
    "on the grid": box(-5, -5, 5, 5).difference(box(-2.5, 0, 1.25, 2.5)),
    "far apart": MultiPolygon([box(0, 0, 0.2, 0.3), box(900, 900, 903, 901)]),
}


@pytest.mark.parametrize("name", POLYGONS)
@pytest.mark.parametrize("seed", range(3))
def test_each_cell_has_the_area_and_centroid_that_shapely_clips(name, seed):
    rng = np.random.default_rng(seed)
    polygon = affinity.rotate(POLYGONS[name], rng.uniform(0, 360) * bool(seed))
    polygon = affinity.scale(polygon, (-1) ** seed, 1)  # also turns the rings the other way
    xy_km, share, cell_km = fill(Shapes.from_wkb([polygon.wkb]), 1.25)
    parts = [polygon & box(*low, *(low + 1.25)) for low in np.floor(xy_km / 1.25) * 1.25]
    assert cell_km == 1.25
    assert share * polygon.area == pytest.approx([part.area for part in parts], abs=1e-7)
    assert xy_km == pytest.approx(np.array([p.centroid.coords[0] for p in parts]), abs=1e-4)


def test_a_tiny_polygon_is_one_point_at_its_centroid():
    xy_km, share, _ = fill(Shapes.from_wkb([Polygon([(0, 0), (0.3, 0), (0, 0.6)]).wkb]), 1.25)
    assert [*xy_km.ravel(), *share] == pytest.approx([0.1, 0.2, 1])


def test_a_polygon_without_width_is_its_line():
    xy_km, share, _ = fill(Shapes.from_wkb([Polygon([(0, 0), (1, 1), (30, 30)]).wkb]), 1.25)
    assert share @ xy_km == pytest.approx([15, 15]) and share.max() < 0.03
