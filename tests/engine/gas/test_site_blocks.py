import numpy as np
import pytest

from quakeline.engine.gas.site_blocks import MAX_STEP, SiteBlocks
from quakeline.engine.geo import earth
from quakeline.engine.hazard.rupture_extents import OnPlanes, Patches
from quakeline.engine.hazard.rupture_sets import RuptureSet


def test_each_site_in_range_counts_once_on_average_and_near_ones_always():
    rng, plane = np.random.default_rng(0), earth.LocalPlane(np.array([179.5, 60.0]))
    xy_km, at_km = rng.uniform(-150, 150, (6000, 2)), np.array([[0, 0, 5.0]])
    view = SiteBlocks(earth.cartesian_m(plane.to_lonlat(xy_km))).on(plane)
    patch = Patches(slice(0, 1), at_km, np.ones(1), np.eye(3)[0], np.eye(3)[2])
    rupture = RuptureSet(6.5, 0, 90, 1, np.ones(1), at_km, at_km[:, 2], OnPlanes(1, 1, (patch,)))
    counted, draws, distance_km = np.zeros(len(xy_km)), 1500, np.hypot(*xy_km.T)
    for _ in range(draws):
        near, some, stands_for = view.in_range(rupture, 100, rng)
        counted[some] += stands_for / draws
    assert np.isin(np.flatnonzero(distance_km < 100), near).all()
    assert len(some) < len(near) / 2
    assert counted[distance_km < 20] == pytest.approx(1)
    assert counted[near] == pytest.approx(1, abs=5 * (MAX_STEP / draws) ** 0.5)
    assert counted[near].mean() == pytest.approx(1, abs=0.003)
