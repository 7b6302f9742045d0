"""A fine grid of points holds the same people as the polygon that it fills."""

import numpy as np
import pytest
from shapely.geometry import box

from quakeline.engine.fire.exposure.land import Land
from quakeline.engine.fire.exposure.model import ExposureModel, Fires
from quakeline.engine.fire.flames.zones import FireModel, footprints
from quakeline.engine.geo import earth
from quakeline.engine.geo.shapes import Shapes


def test_points_give_the_means_of_their_polygon():
    random, plane = np.random.default_rng(1), earth.LocalPlane(np.array([51.0, 35.0]))
    halves = [box(-0.3, -0.3, 0, 0.3), box(0, -0.3, 0.3, 0.3)]
    parcels = Shapes.from_wkb(half.wkb for half in halves).transformed(plane.to_lonlat)
    steps = (np.arange(150) + 0.5) * 0.004 - 0.3
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    at_points = np.where(grid[:, 0] < 0, 1.0, 3.0)[None]
    iteration = np.repeat(np.arange(60), 8)
    lonlat = plane.to_lonlat(random.uniform(-0.25, 0.25, (480, 2)))
    sizes, to_deg = random.integers(0, 2, 480), random.uniform(0, 360, 60)[iteration]
    fires = Fires(iteration, 0 * iteration, lonlat, sizes, to_deg, random.random(480))

    def means(homes, people):
        model = ExposureModel(
            land=Land(parcels, np.arange(2), ("a", "b"), homes, people),
            footprints=footprints(FireModel(), np.array([5.0, 60]), np.full(2, 2e6)),
            plane=earth.Mercator(54, 48, 30),
            sites=lonlat,
            margin_m=1,
            mapped_zone="heat_4",
        )
        found = model.expose(fires, np.full(60, 1 / 60))
        added = model.added_harm(fires, np.arange(480), model.overlaps(fires), 0)
        by_class = found.people.sum(axis=(0, 1))[:2]
        return [
            *by_class,
            found.fire_deaths.sum(),
            *found.parcel_sums["people"],
            *added.sum(axis=1),
        ]

    expected = means(parcels, np.array([[11250.0, 33750.0]]))
    assert min(expected) > 0
    assert means(Shapes.points(plane.to_lonlat(grid)), at_points) == pytest.approx(
        expected, rel=0.02
    )
