"""The shipped models, through `qgis_process`."""

import json
import subprocess

import numpy as np
import pytest

from headless import QGIS_PROCESS, scratch_profile
from support import ROOT, SAMPLE, column, read_csv, rows, where


@pytest.fixture(scope="module")
def run_model():
    def run(name, **parameters):
        options = [f"--{key.replace('__', ':')}={value}" for key, value in parameters.items()]
        command = [QGIS_PROCESS, "run", ROOT / "resources" / "models" / f"{name}.model3", *options]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-1500:] + done.stderr[-1500:]

    with scratch_profile() as environment:
        yield run


def test_scenario_to_fire_exposure(run_model, tmp_path):
    (tmp_path / "quake.csv").write_text("lon,lat\n51.43,35.58\n")
    run_model(
        "scenario_to_fire_exposure",
        EPICENTERS=tmp_path / "quake.csv",
        MAGNITUDE=7,
        VS30=300,
        PIPES=SAMPLE / "pipes.geojson",
        DIAMETER_FIELD="diam_mm",
        PRESSURE=17,
        LANDUSE=SAMPLE / "landuse.geojson",
        LANDUSE_FIELD="use",
        POPULATION_FIELD="evening",
        ITERATIONS=200,
        shakingfield__pga=tmp_path / "pga.tif",
        firerisk__zones=tmp_path / "zones.gpkg",
        fireexposure__exposure=tmp_path / "exposure.csv",
    )
    assert rows(tmp_path / "zones.gpkg") and (tmp_path / "pga.tif").exists()
    assert column(read_csv(tmp_path / "exposure.csv"), "people").sum() > 0


def test_catalog_to_dam_risk(run_model, tmp_path):
    # An invented catalog with b = 1, so sparse that declustering removes next to nothing.
    random = np.random.default_rng(1)
    magnitudes = random.permutation(4.45 - np.log10((np.arange(400) + 0.5) / 400))
    events = [
        f"{1960 + number % 60}-{1 + number % 11:02}-15,{random.uniform(43, 53)},"
        f"{random.uniform(30, 40)},{magnitude:.1f},Mw"
        for number, magnitude in enumerate(magnitudes)
    ]
    (tmp_path / "catalog.csv").write_text("time,lon,lat,mag,magType\n" + "\n".join(events))
    ring = [[43, 30], [53, 30], [53, 40], [43, 40], [43, 30]]
    (tmp_path / "area.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (tmp_path / "dams.csv").write_text(
        "lon,lat,height,volume,year,people,damage\n"
        "51.5,35.5,60,200,1950,5000,high\n53.5,35.5,60,200,1950,5000,high\n"
    )
    run_model(
        "catalog_to_dam_risk",
        FILES=tmp_path / "catalog.csv",
        AREAS=tmp_path / "area.geojson",
        INPUT=tmp_path / "dams.csv",
        MMAX=7.5,
        MAGNITUDE=7,
        HEIGHT_FIELD="height",
        CAPACITY_FIELD="volume",
        YEAR_FIELD="year",
        EVACUEES_FIELD="people",
        DAMAGE_FIELD="damage",
        recurrence__sources=tmp_path / "sources.gpkg",
        damrisk__dams=tmp_path / "risk.gpkg",
    )
    assert rows(tmp_path / "sources.gpkg")[0]["b_value"] == pytest.approx(1, abs=0.07)
    inside, outside = column(where(rows(tmp_path / "risk.gpkg"), return_yr=475), "pga_g")
    assert inside > 2 * outside > 0


@pytest.mark.parametrize(
    ("given", "logged"),
    [([], "FAULT_OFFSET yes"), (["--FAULT_OFFSET=false"], "FAULT_OFFSET no (yours)")],
)
def test_a_flag_that_is_left_out_follows_the_set(given, logged, tmp_path):
    options = [f"--{name.upper()}={SAMPLE / name}.geojson" for name in ("pipes", "epicenters")]
    options += ["--MAGNITUDE=6", "--ASSUMPTIONS=best_estimate", f"--OUTPUT={tmp_path / 'out.csv'}"]
    with scratch_profile() as environment:
        command = [QGIS_PROCESS, "run", "quakeline:pipedamage", *options, *given]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and logged in done.stdout, done.stdout + done.stderr
