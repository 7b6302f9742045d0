"""Every algorithm runs without QGIS, and gives the same figures on every numpy and scipy."""

import json
from pathlib import Path

import numpy as np
import pytest

import every_job
import narrow_integers
from places import DATA

PUBLIC = (DATA / "public_names.txt").read_text(encoding="utf-8").splitlines()
ALGORITHMS = sorted({line.split()[0] for line in PUBLIC if " " in line} - {"field"})


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    return every_job.calls(tmp_path_factory.mktemp("inputs"))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_figures_are_those_of_the_reference_platform(algorithm, calls, request):
    reference = request.config.getoption("--figures")
    if not reference:
        pytest.skip("`make platforms` runs this")
    expected = json.loads(Path(reference).read_text())[algorithm]
    assert any(expected.values())
    found = every_job.figures(algorithm, calls[algorithm])
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize(
    ("expression", "bits"),
    [
        ("np.array([1])", 32),
        ("np.arange(3) * 2", 32),
        ("np.zeros(2).astype(int)", 32),
        ("np.ones(2, dtype=bool).cumsum()", 32),
        ("np.ones(2, dtype=bool) * 2", 32),
        ("np.arange(3, dtype=np.int64) * 2", 64),
        ("np.flatnonzero([1]) + np.arange(1)", 64),
    ],
)
def test_the_imitation_of_windows(expression, bits):
    namespace = {"np": np}
    narrow_integers.run(f"result = {expression}", namespace)
    assert 8 * namespace["result"].itemsize == bits
