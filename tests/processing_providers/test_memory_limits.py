"""A job that cannot fit in memory is refused before the work."""

import sys
from pathlib import Path

import pytest

from quakeline.engine.base import memory
from support import Run, layer, line, point, refused, sample


@pytest.mark.parametrize("name", ["pipedamage", "shakingatassets", "groundfailure"])
def test_too_many_scenario_rows_are_refused(monkeypatch, name):
    monkeypatch.setenv(memory.SETTING, "0.02")
    pipes = layer([line((0, y), (10, y)) for y in range(2000)])
    given = (
        {"PIPES": pipes, "DIAMETER": 100, "PRESSURE": 2}
        if name == "pipedamage"
        else {"INPUT": pipes}
    )
    with refused("200,000 rows of 100 scenarios"):
        Run(name, EPICENTERS=layer([point(x, 0) for x in range(100)]), MAGNITUDE=5, **given)


def test_too_many_iterations_are_refused(monkeypatch):
    monkeypatch.setenv(memory.SETTING, "0.05")
    with refused("lower ITERATIONS"):
        Run("firerisk", **sample(ITERATIONS=1_000_000))


def test_the_limit_of_a_parent_control_group_counts(tmp_path):
    (tmp_path / "listing").write_text("0::/jobs/one\n")
    for group, limit in (("jobs", "1000"), ("jobs/one", "max")):
        (tmp_path / group).mkdir()
        (tmp_path / group / "memory.max").write_text(limit)
        (tmp_path / group / "memory.current").write_text("700")
        (tmp_path / group / "memory.stat").write_text("anon 500\ninactive_file 200\n")
    assert list(memory._control_groups(tmp_path / "listing", tmp_path)) == [500]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces it")
def test_a_limit_on_the_process_counts():
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 10**8, before[1]))
    try:
        assert memory.available_bytes() == pytest.approx(1e8, rel=0.05)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
