"""Timing whole processes and calls."""

import compileall
import json
import os
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from headless import QGIS_PROCESS, ROOT, scratch_profile

RELEASE_1_0 = "77d10cd"


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


@contextmanager
def _plugin(release):
    if not release:
        yield ROOT
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "-C", ROOT, "archive", release], capture_output=True)
        if archive.returncode:
            pytest.skip(f"this clone does not have the commit {release}")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        compileall.compile_dir(folder, quiet=1)
        yield Path(folder)


def process(algorithm, release=None, **parameters):
    """Seconds and peak MB of a whole `qgis_process` run, QGIS's start included.

    `release` is the commit to run in place of this checkout.
    """
    command = [
        QGIS_PROCESS,
        "run",
        algorithm if ":" in algorithm else f"quakeline:{algorithm}",
        *(f"--{k}={v}" for k, v in parameters.items() if v is not None),
    ]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed plugin is compiled once
    with (
        _plugin(release) as plugin,
        scratch_profile(plugin) as environment,
        tempfile.TemporaryFile("w+") as log,
    ):
        start = time.perf_counter()
        child = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        peak_kb = 0
        # The kernel's own figure for a child would include this process, from before the exec.
        while child.poll() is None:
            peak_kb = max(peak_kb, _peak_kb(child.pid))
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        if child.returncode:
            log.seek(0)
            raise RuntimeError(log.read()[-2000:])
    return seconds, peak_kb / 1024


def best_process(algorithm, runs=3, **parameters):
    """The quickest of a few runs, since the machine's other load only ever adds time."""
    found = []
    for _ in range(runs):
        for name, path in parameters.items():
            if name.startswith("OUTPUT"):
                Path(path).unlink(missing_ok=True)
        found.append(process(algorithm, **parameters))
    return min(found)


def _peak_kb(pid):
    try:
        with Path(f"/proc/{pid}/status").open() as status:
            return next((int(line.split()[1]) for line in status if line.startswith("VmHWM")), 0)
    except OSError:
        return 0


def peer(script, *arguments):
    """The last line that a script prints, as JSON. It runs in the peers' own Python."""
    python = os.environ.get("QUAKELINE_PEERS")
    if not python:
        pytest.skip("set QUAKELINE_PEERS to a Python that has the peers; see docs/performance.md")
    command = [python, Path(__file__).parent / "peers" / script, *map(str, arguments)]
    return json.loads(
        subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1]
    )
