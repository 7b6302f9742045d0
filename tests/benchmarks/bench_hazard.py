"""Hazard beside the PEER cases and OpenQuake, and the speed of a large catalog."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from measure import best_process, process, timed
from qgis.core import QgsProcessingContext

from hazard_cases import PEER, curves_of, map_error, map_job, peer_case, peer_error, points
from quakeline.engine.base.feedback import no_progress
from quakeline.engine.formats import dates
from quakeline.engine.jobs.hazard import probabilistic_hazard
from quakeline.processing_providers.destinations import Destination
from quakeline.processing_providers.writer import write_table
from support import Run, column, job_inputs, read_csv, rows


def bench_peer_set(folder):
    print(", ".join(f"{name}: {100 * peer_error(name, *peer_case(name)):.1f} %" for name in PEER))


def bench_map_job(folder):
    job, parameters = map_job(folder)
    table = read_csv(job / "curves_100.csv")
    _, expected = curves_of(table, 2)
    found = column(
        Run("probabilistichazard", SITES=points(table), **parameters)["OUTPUT_CURVES"], "poe"
    )
    errors = 100 * np.abs(
        found.reshape(expected.shape)[expected > 1e-4] / expected[expected > 1e-4] - 1
    )
    print(
        f"curves above 1e-4: median difference {np.median(errors):.1f} %, largest {errors.max():.0f} %"
    )
    outputs = {"OUTPUT_VALUES": folder / "v.csv", "OUTPUT_CURVES": folder / "curves.gpkg"}
    parameters.update(SITES=job / "sites.csv", **outputs)

    def ours():
        start, _ = best_process("native:raisewarning", 5, MESSAGE="nothing to do")
        return (*best_process("probabilistichazard", 5, **parameters), start)

    before = ours()
    error = map_error(job, column(read_csv(folder / "v.csv"), "pga_g").reshape(-1, 2))
    print(f"2,500 sites: {before[0]:.2f} s, {before[1]:.0f} MB; values within {100 * error:.1f} %")
    oq = os.environ.get("QUAKELINE_OPENQUAKE")
    if not oq:
        pytest.skip("set QUAKELINE_OPENQUAKE to time it; see docs/performance.md")
    copy = shutil.copytree(job, folder / "job")
    options = {
        "cwd": copy,
        "env": {**os.environ, "CI": "1", "HOME": str(folder)},
        "check": True,
        "capture_output": True,
    }
    subprocess.run([oq, "engine", "--upgrade-db", "-y"], **options)
    theirs, _ = timed(
        subprocess.run, [oq, "engine", "--run", "job.ini", "--exports", "csv"], **options
    )
    # A short run feels the machine's other load most, so it is timed on both sides of the long one.
    seconds, _, idle = np.minimum(before, ours())
    print(f"at best {seconds:.2f} s, of which starting QGIS and its plugins takes {idle:.2f} s")
    (exported,) = (copy / "out").glob("hazard_map-mean_*.csv")
    by_place = {
        (round(float(r["lon"]), 3), round(float(r["lat"]), 3)): list(r.values())[-2:]
        for r in read_csv(exported)
    }
    values = read_csv(folder / "v.csv")
    expected = [by_place[round(float(r["lon"]), 3), round(float(r["lat"]), 3)] for r in values[::2]]
    error = np.abs(column(values, "pga_g") / np.array(expected, dtype=float).ravel() - 1).max()
    print(
        f"OpenQuake: {theirs:.0f} s; we are {theirs / seconds:.0f} times faster, "
        f"{theirs / (seconds - idle):.0f} without the start, and within {100 * error:.1f} %"
    )


def bench_geopackage(folder):
    """The 50,000 rows of that job's curves, which `ogr2ogr` copies from one GeoPackage to another."""
    job, parameters = map_job(folder)
    inputs = job_inputs(
        "probabilistichazard", ["OUTPUT_CURVES"], SITES=job / "sites.csv", **parameters
    )
    table, context = (
        probabilistic_hazard.run(inputs).outputs["OUTPUT_CURVES"],
        QgsProcessingContext(),
    )
    ours, theirs = [], []
    for number in range(5):
        file, copy = (folder / f"{name}{number}.gpkg" for name in ("ours", "copy"))
        to = Destination(file, driver="GPKG")
        ours.append(timed(write_table, "", table, to, file, context, print, no_progress)[0])
        theirs.append(timed(subprocess.run, ["ogr2ogr", copy, file], check=True)[0])
    is_same = rows(file)[-1]["rate"] == rows(copy)[-1]["rate"] == table.columns["rate"][-1]
    print(f"{len(table):,} rows: {min(ours):.2f} s; ogr2ogr {min(theirs):.2f} s; same: {is_same}")


def bench_large_catalog(folder):
    random, count = np.random.default_rng(0), 100_000
    rows = zip(
        dates.iso(random.uniform(0, 20_000, count)),
        random.uniform(25, 40, count),
        random.uniform(44, 63, count),
        3 + random.exponential(0.43, count),
    )
    lines = [
        f"{time},{lat:.4f},{lon:.4f},10,{mag:.1f},mb,earthquake" for time, lat, lon, mag in rows
    ]
    (folder / "c.csv").write_text(
        "time,latitude,longitude,depth,mag,magType,type\n" + "\n".join(lines)
    )
    seconds, _ = timed(
        Run, "preparecatalog", FILES=[str(folder / "c.csv")], OUTPUT=folder / "a.gpkg"
    )
    print(f"100,000 events, read, declustered and written: {seconds:.1f} s")
    print(
        "whole process: {:.1f} s, {:.0f} MB".format(
            *process("preparecatalog", FILES=folder / "c.csv", OUTPUT=folder / "b.gpkg")
        )
    )
