"""Scenes are drawn in meters. Expected amounts are known by construction, or come from shapely."""

import numpy as np
import pytest
from shapely.geometry import Polygon
from shapely.ops import unary_union

from quakeline.engine.geo import earth, overlaps
from quakeline.engine.geo.shapes import Shapes
from quakeline.engine.geo.wkb import HOLE, LINE, SHELL


def placed(rng, parts, role, owner=None):
    """Anywhere on Earth, turned any way or not at all, and rounded as in a GeoJSON file."""
    turn = rng.choice([0, rng.uniform(0, 2 * np.pi)])
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    plane = earth.LocalPlane([rng.choice([180, rng.uniform(-170, 170)]), rng.uniform(-65, 65)])
    owner = range(len(parts)) if owner is None else owner
    shapes = Shapes.from_parts([np.array(part) for part in parts], owner, role, max(owner) + 1)
    lonlat = shapes.transformed(lambda xy: plane.to_lonlat(xy @ rotation / 1000).round(7))
    return lonlat.near_longitude(plane.origin[0])


def stretch(rng, street, west, east):
    x = np.sort([west, east, *rng.uniform(west, east, rng.integers(0, 30))])
    return np.column_stack([x, np.full(len(x), street)])[:: rng.choice([1, -1])]


def streets(rng):
    """Pipes that meet end to end, run half a meter apart, cross, and fork at 3 degrees."""
    parts = [stretch(rng, y, x, x + 400) for y in (0, 0.5, 90) for x in (0, 400)]
    return [*parts, [(200, -50), (200, 140)], [(400, 90), (800, 111)], [(0, 95), (300, 85)]]


def square(west, south, width, height=None):
    east, north = west + width, south + (height or width)
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


@pytest.mark.parametrize("seed", range(30))
def test_repeated_pipe_is_measured_however_it_is_drawn(seed):
    rng = np.random.default_rng(seed)
    parts = streets(rng)
    assert not overlaps.of_lines(placed(rng, parts, LINE)).involved.any()
    spans = np.sort([rng.uniform(0, 390, 4), rng.uniform(410, 800, 4)], axis=0).T
    copies = [stretch(rng, 0, *span) for span in spans[: rng.integers(1, 5)]]
    repeated_m = sum(np.ptp(copy[:, 0]) for copy in copies) + 400 * (exact := rng.integers(1, 4))
    scene = [*parts, *copies, *[parts[5]] * exact]
    order = rng.permutation(len(scene))
    found = overlaps.of_lines(placed(rng, [scene[index] for index in order], LINE))
    assert found.surplus == pytest.approx(repeated_m, abs=1)
    assert set(order[found.involved]) == {0, 1, 5, *range(len(parts), len(scene))}


def test_a_pipe_that_repeats_itself():
    parts = [[(0, 0), (100, 0)], [(100, 0), (40, 0)], [(0, 9), (1, 9)], [(0, 9), (1, 9)]]
    found = overlaps.of_lines(placed(np.random.default_rng(1), parts, LINE, [0, 0, 1, 2]))
    assert found.involved.all() and found.surplus == pytest.approx(61, abs=0.1)


@pytest.mark.parametrize("seed", range(30))
def test_repeated_ground_is_measured_and_slivers_are_not(seed):
    rng = np.random.default_rng(seed)
    sliver = rng.choice([0, 0.3])
    parcels = [square(20 * i, 20 * j, 20 + sliver) for i in range(6) for j in range(6)]
    assert not overlaps.of_polygons(placed(rng, parcels, SHELL)).involved.any()
    recut = [square(0, 0, 8, 20), square(8, 0, 12, 20)]
    extra = [parcels[35][::-1], *recut, square(*rng.uniform(46, 54, 2), 20)]
    found = overlaps.of_polygons(placed(rng, [*parcels, *extra], SHELL))
    ground = unary_union([Polygon(ring) for ring in parcels])
    repeated_m2 = sum(ground.intersection(Polygon(ring)).area for ring in extra)
    assert found.surplus == pytest.approx(repeated_m2, rel=0.05)
    assert set(np.flatnonzero(found.involved)) == {0, 14, 15, 20, 21, 35, 36, 37, 38, 39}


def test_a_small_polygon_is_found_on_a_large_one_but_not_in_its_hole():
    rings = [square(0, 0, 9000), square(100, 100, 10), square(100, 100, 10), square(300, 300, 10)]
    scene = placed(np.random.default_rng(2), rings, [SHELL, HOLE, SHELL, SHELL], [0, 0, 1, 2])
    found = overlaps.of_polygons(scene)
    assert found.involved.tolist() == [True, False, True]
    assert found.surplus == pytest.approx(100, rel=0.01)
