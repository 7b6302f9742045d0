import numpy as np
import pytest
from shapely.geometry import Point

from quakeline.engine.geo.bands import bands


def test_a_cone_gives_rings():
    radius = np.hypot(*np.mgrid[-40:41, -40:41])
    outside, ring, disk = bands(-radius, [-30, -10])
    assert disk.area == pytest.approx(np.pi * 100, rel=0.005)
    assert ring.area == pytest.approx(np.pi * 800, rel=0.005)
    assert outside.area + ring.area + disk.area == pytest.approx(80 * 80)


@pytest.mark.parametrize("seed", range(6))
def test_each_node_of_noise_is_in_its_own_band_and_gaps_are_in_none(seed):
    random = np.random.default_rng(seed)
    values = random.integers(0, 8, (12, 15)) / 2  # many lie right on a level
    values[random.random(values.shape) < 0.1] = np.nan
    areas = bands(values, [1, 2, 3])
    assert all(area.is_valid for area in areas)
    for (row, column), value in np.ndenumerate(values):
        holding = [i for i, area in enumerate(areas) if area.intersects(Point(column, row))]
        assert holding == ([] if np.isnan(value) else [int(value)])


def test_a_gap_is_not_lined_with_lower_bands():
    values = np.full((9, 9), 5.0)
    values[3:5, 3:5] = np.nan
    assert [area.is_empty for area in bands(values, [1, 2])] == [True, True, False]
    assert all(area.is_empty for area in bands(values * np.nan, [1, 2]))
