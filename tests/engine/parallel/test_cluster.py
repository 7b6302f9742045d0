"""A real Dask scheduler and worker processes, on loopback, against a local run."""

import json
import os
import pickle
import shutil
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
from logic_tree_files import small_trees

from headless import QGIS_PROCESS, scratch_profile
from support import ROOT, SAMPLE, Log, Run, column, refused, sample

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
SOURCE = {"POINTS": SAMPLE / "epicenters.geojson", "RATE": 0.01, "MMAX": 7}


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, file = folder, [], folder / "scheduler.json"
        # Workers get what the wheel holds, so nothing of QGIS.
        package = folder / "same" / "quakeline"
        for name in ("engine", "resources"):
            shutil.copytree(ROOT / name, package / name)
        for name in ("__init__.py", "metadata.txt"):
            shutil.copy(ROOT / name, package)
        self._start("dask_scheduler", "--port=0", f"--scheduler-file={file}")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = distributed.Client(self.address, set_as_default=False)

    def _start(self, module, *options, package="same"):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *options, *LOOPBACK]
        environment = {**os.environ, "PYTHONPATH": str(self.folder / package)}
        self.processes.append(
            subprocess.Popen(command, env=environment, cwd=self.folder, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def add_workers(self, count, package="same"):
        wanted = len(self.client.nthreads()) + count
        options = self.address, "--no-nanny", "--nthreads=1", f"--local-directory={self.folder}"
        workers = [self._start("dask_worker", *options, package=package) for _ in range(count)]
        self.expect_workers(wanted)
        return workers

    def expect_workers(self, count):
        wait_until(lambda: len(self.client.nthreads()) == count)

    def is_idle(self):
        return not any(self.client.processing().values()) and not any(
            self.client.has_what().values()
        )


def wait_until(condition):
    for _ in range(600):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("gave up waiting")


def stop(process):
    process.kill()
    process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        with refused("has no workers"):
            Run("firerisk", **sample(SCHEDULER=started.address))
        started.workers = started.add_workers(2)
        yield started
    finally:
        started.client.close()
        for process in started.processes:
            stop(process)


def at_progress(percent, action):
    log, done = Log(), []

    def check(reached):
        if reached > percent and not done:
            done.append(action(log))

    log.progressChanged.connect(check)
    return log, done


def annual(**more):
    names = ("PIPES", "DIAMETER_FIELD", "PRESSURE_FIELD", "LANDUSE", "POPULATION_FIELD")
    return {**{name: sample()[name] for name in names}, **SOURCE, "EARTHQUAKES": 400, **more}


@pytest.mark.parametrize(
    ("algorithm", "parameters", "output", "field"),
    [
        ("firerisk", sample(VARIABILITY=True, ITERATIONS=2500), "OUTPUT_SUMMARY", "mean"),
        ("annualfirerisk", annual(), "OUTPUT_PIPES", "deaths"),
        (
            "firerisk",
            sample(VALVES=SAMPLE / "demands.geojson", ITERATIONS=1500),
            "OUTPUT_VALVE_PRIORITY",
            "gas_saved",
        ),
        (
            "firerisk",
            sample(ASSUMPTIONS="best_estimate", ITERATIONS=1500),
            "OUTPUT_SUMMARY",
            "mean",
        ),
        ("annualfirerisk", {**annual(), "ASSUMPTIONS": "best_estimate"}, "OUTPUT_PIPES", "leaks"),
        ("firerisk", sample(VARIABILITY=True, PRECISION=1), "OUTPUT_SUMMARY", "se"),
        (
            "firerisk",
            sample(BUILDINGS=SAMPLE / "landuse.geojson", ITERATIONS=1500),
            "OUTPUT_BUILDINGS",
            "p_burn",
        ),
        (
            "probabilistichazard",
            {**SOURCE, "SITES": SAMPLE / "landuse.geojson"},
            "OUTPUT_VALUES",
            "pga_g",
        ),
    ],
)
def test_results_are_identical(cluster, algorithm, parameters, output, field):
    local, remote = (
        Run(algorithm, **parameters, SCHEDULER=address) for address in (None, cluster.address)
    )
    assert "Running on 2 workers of the Dask cluster." in remote.log.notes
    assert np.nansum(column(local[output], field)) > 0
    np.testing.assert_array_equal(column(remote[output], field), column(local[output], field))


def test_the_quantiles_of_a_logic_tree_are_identical(cluster, tmp_path):
    given = {**small_trees(tmp_path), "SITES": SAMPLE / "epicenters.geojson"}
    local, remote = (
        Run("probabilistichazard", **given, OUTPUT_QUANTILES="TEMPORARY_OUTPUT", SCHEDULER=address)
        for address in (None, cluster.address)
    )
    for output in ("OUTPUT_CURVES", "OUTPUT_QUANTILES"):
        assert column(local[output], "poe").sum() > 0
        np.testing.assert_array_equal(column(remote[output], "poe"), column(local[output], "poe"))


def test_both_workers_work_and_the_land_is_sent_once(cluster, monkeypatch):
    def executed():
        return np.array(
            list(cluster.client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        )

    sent, dumps, before = [], pickle.dumps, executed()
    monkeypatch.setattr(
        pickle,
        "dumps",
        lambda value, *a, **k: sent.append(type(value).__name__) or dumps(value, *a, **k),
    )
    Run("firerisk", **sample(ITERATIONS=20_000, SCHEDULER=cluster.address))
    assert sent.count("Consequences") == 1 and sent.count("DamageProcess") == 3  # one per scenario
    assert (executed() - before).min() > 10


def test_a_hazard_map_from_a_plugin_folder_of_another_name(cluster, tmp_path):
    plugins = tmp_path / "profiles" / "default" / "python" / "plugins"
    plugins.mkdir(parents=True)
    (plugins / "QuakeLine-main").symlink_to(ROOT)
    given = {**SOURCE, "CELL_SIZE": 3000}
    options = [f"--{name}={value}" for name, value in given.items()]
    Run("hazardmap", **given, OUTPUT=tmp_path / "local.tif")
    with scratch_profile(None, tmp_path, "QuakeLine-main") as environment:
        options += [f"--SCHEDULER={cluster.address}", f"--OUTPUT={tmp_path / 'remote.tif'}"]
        subprocess.run(
            [QGIS_PROCESS, "run", "quakeline:hazardmap", *options], env=environment, check=True
        )
    assert (tmp_path / "remote.tif").read_bytes() == (tmp_path / "local.tif").read_bytes()


def test_a_worker_is_killed_midway(cluster):
    parameters = sample(ITERATIONS=8000)
    log, done = at_progress(20, lambda _: stop(cluster.workers.pop(0)))
    remote = Run("firerisk", log, **parameters, SCHEDULER=cluster.address)["OUTPUT_SUMMARY"]
    assert done and len(cluster.client.nthreads()) == 1
    cluster.workers += cluster.add_workers(1)
    np.testing.assert_array_equal(
        column(remote, "mean"), column(Run("firerisk", **parameters)["OUTPUT_SUMMARY"], "mean")
    )


def test_cancel_stops_the_work(cluster):
    log, was_idle = at_progress(12, lambda log: (cluster.is_idle(), log.cancel())[0])
    with refused("(?i)cancel"):
        Run("firerisk", log, **sample(ITERATIONS=1_000_000, SCHEDULER=cluster.address))
    assert was_idle == [False]
    wait_until(cluster.is_idle)


@pytest.mark.parametrize(
    ("package", "message"),
    [("old", r"has QuakeLine version 0\.1"), ("none", "cannot run QuakeLine")],
)
def test_a_worker_with_another_version(cluster, package, message):
    if package == "old":
        shutil.copytree(cluster.folder / "same", cluster.folder / "old")
        (cluster.folder / "old" / "quakeline" / "metadata.txt").write_text(
            "[general]\nversion=0.1\n"
        )
    (worker,) = cluster.add_workers(1, package)
    with refused(message):
        Run("firerisk", **sample(SCHEDULER=cluster.address))
    stop(worker)
    cluster.expect_workers(2)


def test_an_unreachable_scheduler():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        with refused("No Dask scheduler answers"):
            Run("firerisk", **sample(SCHEDULER=f"tcp://127.0.0.1:{closed.getsockname()[1]}"))
