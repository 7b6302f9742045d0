import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra
from shapely.affinity import rotate
from shapely.geometry import MultiPolygon, Point, box

from places import read_csv, shared
from quakeline.engine.base.feedback import no_progress
from quakeline.engine.fire.spread import graph, hamada
from quakeline.engine.fire.spread.buildings import Buildings
from quakeline.engine.fire.spread.graph import SpreadModel
from quakeline.engine.geo.earth import Mercator
from quakeline.engine.geo.shapes import Shapes

PLANE = Mercator(20.0, 50.0)


def town(polygons, combustible=True):
    shapes = Shapes.from_wkb(p.wkb for p in polygons).transformed(PLANE.to_lonlat)
    return Buildings(shapes, np.ones(len(polygons)), np.broadcast_to(combustible, len(polygons)))


def test_hamadas_speeds():
    found = hamada.speeds_m_min(10.0, 1.0, np.array([0.0, 5, 10]))
    expected = [[95.01, 189.67, 412.62], [95.01, 108.9, 126.65], [95.01, 105.53, 100.34]]
    assert 60 * np.array(found) == pytest.approx(np.array(expected), abs=0.01)


def test_all_of_hamadas_reference_rows():
    for row in read_csv(shared("reference/spread/hamada_speeds.csv")):
        if float(row["resistant_share"]) == 0:
            found = hamada.speeds_m_min(*(float(row[n]) for n in ("side_m", "gap_m", "wind_ms")))
            expected = [float(row[f"blend_{way}_m_h"]) for way in ("down", "side", "up")]
            assert 60 * np.array(found) == pytest.approx(expected, abs=0.01)


def plain_minutes(polygons, combustible, wind_ms, to_deg):
    """Of each link, with zero for none."""
    minutes = np.zeros((len(polygons), len(polygons)))
    downwind = np.array([np.sin(np.radians(to_deg)), np.cos(np.radians(to_deg))])
    centers = np.array([p.centroid.coords[0] for p in polygons])
    for i, j in np.argwhere(
        np.outer(combustible, combustible) & ~np.eye(len(polygons), dtype=bool)
    ):
        step, gap = centers[j] - centers[i], polygons[i].distance(polygons[j])
        cos = step @ downwind / np.hypot(*step)
        if gap <= 12 + 12 * np.clip((wind_ms - 5) / 10, 0, 1) * max(cos, 0):
            side = (polygons[i].area ** 0.5 + polygons[j].area ** 0.5) / 2
            down, across, up = hamada.speeds_m_min(side, gap, wind_ms)
            speed = 0.25 * ((down if cos > 0 else up) * cos**2 + across * (1 - cos**2))
            minutes[i, j] = np.hypot(*step) / speed
    return minutes


@settings(max_examples=8)
@given(st.integers(0, 1000))
def test_spread_is_dijkstras_shortest_time(seed):
    random = np.random.default_rng(seed)
    polygons = [
        rotate(
            box(x, y, x + random.uniform(5, 25), y + random.uniform(5, 15)), random.uniform(0, 90)
        )
        for x, y in random.uniform(0, 170, (40, 2))
    ]
    polygons[0] = MultiPolygon([box(0, 0, 9, 9).difference(box(3, 3, 5, 8)), box(90, 90, 99, 99)])
    combustible = random.random(40) < 0.9
    wind_ms, to_deg = np.array([0, 8, 16.0]), random.uniform(0, 360, 3)
    rows, lit = (
        np.repeat(np.arange(3), 2),
        random.choice(np.flatnonzero(combustible), 6, replace=False),
    )
    spreading = town(polygons, combustible).graph(SpreadModel(hours=2), 16, no_progress)
    burned = spreading.spread((rows, lit), wind_ms, to_deg)
    for row in range(3):
        times = dijkstra(
            plain_minutes(polygons, combustible, wind_ms[row], to_deg[row]),
            indices=lit[rows == row],
        )
        own, reached = burned.row == row, np.flatnonzero(times.min(axis=0) <= 120)
        assert burned.building[own].tolist() == reached.tolist()
        assert burned.minutes[own] == pytest.approx(times.min(axis=0)[reached], abs=0.02)
        assert (burned.origin[own] == 2 * row + times.argmin(axis=0)[reached]).all()


def test_a_held_fire_stays_but_stops_no_other(monkeypatch):
    monkeypatch.setattr(graph, "CELLS_AT_ONCE", 1)
    monkeypatch.setattr(graph, "LEAST_ROWS_AT_ONCE", 1)
    street = town([box(15 * i, 0, 15 * i + 10, 10) for i in range(4)]).graph(
        SpreadModel(), 0, no_progress
    )
    ignitions, is_held = (np.array([0, 1, 1]), np.array([1, 1, 0])), np.array([True, True, False])
    burned = street.spread(ignitions, np.zeros(2), np.zeros(2), is_held)
    assert burned.building.tolist() == [1, 0, 1, 2, 3] and burned.origin.tolist() == [0, 2, 1, 2, 2]


def test_a_point_takes_the_building_under_it_or_the_nearest():
    buildings = town(
        [box(0, 0, 100, 100).difference(Point(50, 50).buffer(20)), box(110, 0, 120, 10)]
    )
    xy = np.array([[15, 15], [50, 50], [104, 5], [106, 5], [140, 5]], dtype=float)
    assert buildings.nearest(PLANE.to_lonlat(xy), 12).tolist() == [0, -1, 0, 1, -1]
