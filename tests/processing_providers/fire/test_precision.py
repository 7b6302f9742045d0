"""Stratified samples, their standard errors, and asking for a precision."""

import re

import numpy as np
import pytest
from scipy import stats

from quakeline.engine.jobs.fire.inputs import precision
from quakeline.engine.shaking.residuals import PGV_RANGE_KM, ResidualSampler
from support import Run, column, layer, line, point, uniform_shaking


def network(folder, **changes):
    """2 km of brittle pipe at 50 cm/s."""
    return {
        "PIPES": layer([line((0, 0), (2000, 0))]),
        "DIAMETER": 300,
        "PRESSURE": 20,
        "MATERIAL": "brittle",
        "VARIABILITY": True,
        "RASTER_TAU": 0.3,
        "RASTER_PHI": 0.4,
        **uniform_shaking(folder),
        **dict.fromkeys(("OUTPUT_PIPES", "OUTPUT_ZONES", "OUTPUT_STRETCHES", "OUTPUT_SHAKING")),
        **changes,
    }


def test_a_steered_field_keeps_its_covariance():
    rng, xyz_km = np.random.default_rng(3), np.outer([0, 1, 4, 15.0], [1, 0, 0])
    sampler = ResidualSampler(xyz_km, with_pga=False)
    slopes, along = np.array([0.5, 0.0, 0.2, 0.3]), rng.normal(size=40_000)
    _, drawn = sampler.draw(rng, len(along), (sampler.direction(0.4, slopes), along))
    expected = np.exp(-3 * np.abs(xyz_km[:, :1] - xyz_km[:, 0]) / PGV_RANGE_KM)
    assert np.cov(drawn.within) == pytest.approx(expected, abs=0.02)
    deviation = (0.4**2 + slopes @ expected @ slopes) ** 0.5
    assert 0.4 * drawn.between + slopes @ drawn.within == pytest.approx(deviation * along, abs=1e-4)


def test_the_stated_error_is_the_real_one_and_beats_plain_sampling(tmp_path):
    # Hazus, with the mean of a lognormal to the power of 2.25.
    expected = 2 * 0.0001 * 50**2.25 * np.exp(2.25**2 * (0.3**2 + 0.4**2) / 2)
    given = network(tmp_path, ITERATIONS=1000)
    runs = [Run("firerisk", **given, SEED=seed) for seed in range(30)]
    means, errors = (column([run.total("repairs") for run in runs], key) for key in ("mean", "se"))
    real, stated = np.sqrt(np.mean((means - expected) ** 2)), np.sqrt(np.mean(errors**2))
    assert abs(stats.ttest_1samp(means, expected).statistic) < 3
    assert 0.7 < stated / real < 1.5
    plain = column(runs[0]["OUTPUT_ITERATIONS"], "repairs").std() / 1000**0.5
    assert stated < 0.6 * plain


def test_a_precision_gives_the_run_with_the_count_that_it_names(tmp_path):
    given = network(tmp_path, OUTPUT_ITERATIONS=None)
    run = Run("firerisk", **given, PRECISION=0.2, ITERATIONS=10)
    found = run.total("ignitions")
    assert 0.001 < found["se"] / found["mean"] <= 0.002
    count = re.search(r"ITERATIONS ([\d,]+) gave the mean fires", " ".join(run.log.notes))[1]
    again = Run("firerisk", **given, ITERATIONS=int(count.replace(",", ""))).total("ignitions")
    assert (again["mean"], again["se"]) == (found["mean"], found["se"])


def test_a_precision_out_of_reach_is_said(tmp_path, monkeypatch):
    monkeypatch.setattr(precision, "MAX_ITERATIONS", 8000)
    far = {"POPULATION": layer([point(0, 30_000)], people=[5]), "POPULATION_FIELD": "people"}
    run = Run("firerisk", **network(tmp_path, PRECISION=5, **far))
    assert run.warned("8,000 gave no deaths", "PRECISION was not reached")


def test_the_annual_risk_takes_a_precision():
    run = Run(
        "annualfirerisk",
        PIPES=layer([line((0, 0), (2000, 0))]),
        DIAMETER=300,
        PRESSURE=20,
        FAULTS=layer([line((-20_000, 4000), (20_000, 4000))]),
        SLIP_RATE=10,
        PRECISION=3,
    )
    found = run.total("ignitions")
    assert 0 < found["se"] <= 0.03 * found["mean"]
    assert any("gave the mean fires" in note for note in run.log.notes)
