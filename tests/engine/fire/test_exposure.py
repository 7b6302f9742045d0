"""The fast exposure and the exact overlay, each against the plain oracle."""

import numpy as np
import pytest
from shapely.geometry import MultiPoint, Point, box
from shapely.ops import voronoi_diagram

from oracle import Oracle
from quakeline.engine.fire.exposure.land import Land
from quakeline.engine.fire.exposure.model import ExposureModel, Fires
from quakeline.engine.fire.exposure.overlay import Overlay
from quakeline.engine.fire.flames.zones import FireModel, footprints, outlines
from quakeline.engine.geo import earth
from quakeline.engine.geo.shapes import Shapes

ITERATIONS = 40


def scene(center, wind_from, fires_each):
    random = np.random.default_rng(fires_each)
    plane = earth.LocalPlane(np.array(center))

    def placed(polygons):
        return Shapes.from_wkb(p.wkb for p in polygons).transformed(plane.to_lonlat)

    def cells(count):
        diagram = voronoi_diagram(MultiPoint(random.uniform(-1, 1, (count, 2))))
        return [cell.intersection(box(-1, -1, 1, 1)) for cell in diagram.geoms]

    parcels = [cell.difference(cell.centroid.buffer(0.01)) for cell in cells(150)[15:]]
    homes = [*cells(25), Point(0, 0).buffer(0.3)]
    people = random.uniform(0, 3000, (1, len(homes)))
    land = Land(
        placed(parcels), np.arange(len(parcels)) % 3, ("a", "b", "c"), placed(homes), people
    )
    shapes = footprints(FireModel(), np.array([0.05, 1, 15, 200]), np.full(4, 2e6))
    count = ITERATIONS * fires_each
    lonlat = plane.to_lonlat(random.uniform(-0.9, 0.9, (count, 2)))
    iteration = np.repeat(np.arange(ITERATIONS), fires_each)
    to_deg = (
        random.uniform(0, 360, ITERATIONS)
        if wind_from is None
        else np.full(ITERATIONS, wind_from + 180)
    )
    sizes = random.integers(0, 4, count)
    fires = Fires(iteration, 0 * iteration, lonlat, sizes, to_deg[iteration], random.random(count))
    wind_map = earth.Mercator(center[0] + 3, center[1] + 3, to_deg[0])
    fast = ExposureModel(
        land=land, footprints=shapes, plane=wind_map, sites=lonlat, margin_m=1, mapped_zone="heat_4"
    )
    return fast, fires, Oracle(land, shapes, center), to_deg[0]


@pytest.mark.parametrize(
    "center, wind_from, fires_each",
    [((51, 35), 270, 6), ((150, -60), 37, 60), ((51, 35), None, 25)],
)
def test_fast_exposure_agrees_with_the_oracle(center, wind_from, fires_each):
    fast, fires, oracle, _ = scene(center, wind_from, fires_each)
    found = fast.expose(fires, np.full(ITERATIONS, 1 / ITERATIONS))
    for zone in (6, 2, 0):
        plain = [
            oracle.expose(oracle.ellipses(fires[fires.iteration == i], zone))
            for i in range(ITERATIONS)
        ]
        area, people, by_parcel = map(np.array, zip(*plain))
        assert found.area_m2[zone].sum(axis=1).mean() == pytest.approx(area.mean(), rel=0.003)
        assert found.people[zone].sum(axis=1).mean() == pytest.approx(people.mean(), rel=0.005)
        by_class = np.bincount(fast.land.parcel_class, by_parcel.mean(axis=0))
        assert found.area_m2[zone].mean(axis=0)[:3] == pytest.approx(by_class, rel=0.01)
    assert found.area_m2[0].sum(axis=1) == pytest.approx(area, rel=0.03)
    assert np.abs(found.parcel_sums["p_reach"] - (by_parcel > 0).mean(axis=0)).mean() < 0.001
    assert found.fire_people.sum() == pytest.approx(found.people[0].sum())


def test_exact_overlay_agrees_with_the_oracle():
    fast, fires, oracle, to_deg = scene((51, 35), 200, 20)
    fires, shapes = fires[fires.iteration == 0], fast.footprints
    axes = (
        values[0, fires.footprint] for values in (shapes.along_m, shapes.across_m, shapes.shift_m)
    )
    area, people, _ = Overlay(fast.land, outlines(fires.lonlat, *axes, to_deg)).expose(range(20))
    total, expected_people, by_parcel = oracle.expose(oracle.ellipses(fires, 0))
    assert (area.sum(), people.sum()) == pytest.approx((total, expected_people), rel=5e-4)
    assert area[:3] == pytest.approx(np.bincount(fast.land.parcel_class, by_parcel), rel=1e-3)


def test_identical_fires_count_once_and_no_fires_count_nothing():
    fast, fires, _, _ = scene((51, 35), 270, 1)
    once, thrice, none = (fast.expose(fires[i], np.ones(ITERATIONS)) for i in ([0], [0, 0, 0], []))
    assert thrice.area_m2.sum() == pytest.approx(once.area_m2.sum()) and once.area_m2.any()
    assert not none.area_m2.any()
