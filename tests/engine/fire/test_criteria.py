"""Criterion lines, routes, and the deaths of each length of route."""

from types import SimpleNamespace

import numpy as np
import pytest

from quakeline.engine.fire.exposure.model import Fires
from quakeline.engine.fire.simulation import criteria
from quakeline.engine.fire.simulation.routes import chainage_km
from quakeline.engine.fire.simulation.windows import Windows
from quakeline.engine.geo.earth import LocalPlane
from quakeline.engine.geo.segments import Segments
from quakeline.engine.geo.shapes import Shapes
from quakeline.engine.geo.wkb import LINE

DUTCH = criteria.CRITERIA["dutch_pipeline_2010"]


def curves(*chunks):
    sums = criteria.StepSums()
    for chunk in chunks:
        sums.add(criteria.Steps.of(*map(np.array, chunk)))
    return sums.curves()


def segments(*lines_km):
    parts = [LocalPlane(np.array([51, 35])).to_lonlat(np.array(xy, float)) for xy in lines_km]
    return Segments.along(Shapes.from_parts(parts, np.arange(len(parts)), LINE, len(parts)))


def test_a_worked_example_beside_a_km_with_more_frequent_deaths():
    found = curves(([7, 7, 7, 3], [5.0, 20.0, 150.0, 12.0], [1e-4, 1e-5, 1e-6, 1e-4])).worst(DUTCH)
    assert found.window.tolist() == [7, 7, 7] and found.is_thin.all()
    assert found.rate == pytest.approx([1.11e-4, 1.1e-5, 1e-6])
    assert found.ratios(DUTCH) == pytest.approx([np.nan, 0.44, 2.25], nan_ok=True)


def test_pooled_curves_bound_the_plain_ones(monkeypatch):
    monkeypatch.setattr(criteria, "STEPS_BEFORE_MERGING", 300)
    random = np.random.default_rng(1)
    window, deaths = random.integers(0, 3, 2000), random.lognormal(2, 1.5, 2000)
    rate = random.random(2000) * 1e-6
    found = curves(*zip(*(np.split(values, 10) for values in (window, deaths, rate))))
    for own, level, value in zip(found.window, found.deaths, found.rate):
        least, most = (rate[(window == own) & (deaths >= n)].sum() for n in (level, level / 1.024))
        assert least * (1 - 1e-9) <= value <= most * (1 + 1e-9)


def test_routes_go_straight_on_whatever_the_order_and_sense():
    own = segments([(1, 0), (1, 1)], [(2, 0), (1, 0)], [(0, 0), (1, 0)], [(2, 0), (2, 1)])
    start, end = chainage_km(own, 10)
    low = np.array([np.minimum(start, end)[own.pipe == pipe].min() for pipe in range(4)])
    assert np.abs(low[[1, 3]] - low[2]) == pytest.approx([1, 2], abs=1e-3)
    assert np.abs(low[0] - low[1:]).min() > 10


def test_windows_against_a_plain_count():
    own, random = segments([(0, 0), (3, 0)], [(0, 5), (0.4, 5)]), np.random.default_rng(2)
    segment, iteration = random.integers(0, len(own), 60), random.integers(0, 6, 60)
    fraction, harm = random.random((2, 60))
    fires = Fires(iteration, segment, own.middle[segment], segment, harm, harm)
    outcome = SimpleNamespace(
        fires=fires, burning=np.arange(60), damage=SimpleNamespace(fraction=fraction), period=0
    )
    model = SimpleNamespace(expose=lambda some, *_: SimpleNamespace(fire_deaths=some.offset))
    found = np.zeros((6, 60))
    earthquake, window, deaths = Windows(own, 1.0).deaths(model, outcome)
    found[earthquake, window] = deaths
    start, end = chainage_km(own, 2.0)
    km = start[segment] + fraction * (end - start)[segment]
    for one, first in np.ndindex(found.shape):
        inside = (iteration == one) & (km >= first / 5) & (km < first / 5 + 1)
        assert found[one, first] == pytest.approx(harm[inside].sum())
