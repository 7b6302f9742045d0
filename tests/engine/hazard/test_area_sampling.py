import numpy as np
import pytest
from shapely.geometry import Point, Polygon

from quakeline.engine.geo.shapes import Shapes
from quakeline.engine.hazard.area_cells import fill
from quakeline.engine.hazard.area_sampling import epicenters_km
from quakeline.engine.hazard.area_source import AreaSource


@pytest.mark.parametrize(
    "polygon",
    [
        Polygon([(-3, -2), (4, -2), (0, 5)], [[(0, 0), (1, 0), (0, 1)]]),
        Polygon([(0, 0), (0.02, 0), (6.02, 5), (6, 5)]),
        Polygon([(-0.2, -0.1), (0.3, -0.1), (0, 0.3)]),
    ],
    ids=["with a hole", "sliver", "smaller than a cell"],
)
def test_epicenters_fill_the_polygon_evenly(polygon):
    rng, shape = np.random.default_rng(1), Shapes.from_wkb([polygon.wkb])
    points_km, shares, cell_km = fill(shape, 1.25)
    source = AreaSource("", None, None, None, None, points_km, shares, 0, 20, (), cell_km, shape)
    xy_km = epicenters_km(source, rng.choice(len(shares), 4000, p=shares), rng)
    assert all(polygon.contains(Point(xy)) for xy in xy_km[:300])
    for x_km in np.linspace(polygon.bounds[0], polygon.bounds[2], 13)[1:-1]:
        west = polygon.intersection(Polygon([(-9, -9), (x_km, -9), (x_km, 9), (-9, 9)]))
        assert (xy_km[:, 0] < x_km).mean() == pytest.approx(west.area / polygon.area, abs=0.03)
