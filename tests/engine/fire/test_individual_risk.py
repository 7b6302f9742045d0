from dataclasses import replace

import numpy as np
import pytest

from quakeline.engine.base.feedback import no_progress
from quakeline.engine.fire.flames.releases import BREAK, tabulate
from quakeline.engine.fire.flames.zones import FireModel
from quakeline.engine.fire.simulation.individual_risk import individual_risk
from quakeline.engine.fire.wind import Winds
from quakeline.engine.geo.crs import WGS84
from quakeline.engine.geo.raster import GridFrame
from quakeline.engine.geo.segments import Segments
from quakeline.engine.parallel.chunks import Threads


def test_a_rose_gives_the_mean_over_its_winds():
    at, first = np.zeros((1, 2)), np.zeros(1, dtype=int)
    spot, frame = (
        Segments(at, at, np.zeros(1), first, first, 1),
        GridFrame(WGS84, -0.00405, 0.00405, 1e-4, 1e-4, 81, 81),
    )

    def risk(winds):
        size = np.array([500.0]), np.array([[25e5]])
        releases = tabulate(FireModel(), *size, winds.class_speeds_ms, Threads(1), no_progress)
        fires = releases.column[:, [BREAK]], np.full((1, 1), 1e-6)
        return individual_risk(frame, spot, fires, releases, winds, no_progress)

    rose = Winds(np.array([1.0, 8.0]), np.array([180.0, 240.0]), np.array([0.3, 0.7]), 30)
    plain = (
        sum(
            0.3 * risk(Winds.steady(1, 180 + turn)) + 0.7 * risk(Winds.steady(8, 240 + turn))
            for turn in np.arange(-13.75, 15, 2.5)
        )
        / 12
    )
    found = risk(rose)
    assert found.sum() == pytest.approx(plain.sum(), rel=1e-3)
    assert np.abs(found - plain).sum() < 0.06 * plain.sum()
    around = risk(replace(rose, from_deg=np.full(2, np.nan)))
    assert around == pytest.approx(around[::-1, ::-1]) and around.sum() == pytest.approx(
        plain.sum(), rel=1e-3
    )
