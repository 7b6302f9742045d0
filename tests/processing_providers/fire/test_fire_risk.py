import re
import subprocess

import numpy as np
import pytest
from scipy import stats

from headless import QGIS_PROCESS, scratch_profile
from support import (
    UTM_SCALE,
    Log,
    Run,
    bay_area,
    box,
    column,
    layer,
    line,
    one,
    point,
    raster,
    read_csv,
    refused,
    sample,
    uniform_shaking,
    where,
)

REPAIRS = 20 * 0.6648  # of 20 km of brittle pipe at 50 cm/s
SPARK_AT_058_G = 0.6 * 0.31045


@pytest.fixture
def main(tmp_path):
    return {
        "PIPES": layer([line((0, 0), (0, 20_000 * UTM_SCALE))]),
        "DIAMETER": 500,
        "PRESSURE": 17,
        "ITERATIONS": 4000,
        **uniform_shaking(tmp_path, pga=0.58),
    }


def agrees(row, expected):
    return abs(row["mean"] - expected) < 4 * row["se"] < 0.1 * expected


def test_counts_are_poisson_with_the_closed_form_means(main):
    run = Run("firerisk", IGNITION="power_lines", **main)
    for metric, share in (("leaks", 0.8), ("breaks", 0.2), ("ignitions", SPARK_AT_058_G)):
        row, law = run.total(metric), stats.poisson(share * REPAIRS)
        assert agrees(row, law.mean())
        assert row["se"] == pytest.approx(law.std() / 4000**0.5, rel=0.05)
        assert [row["p05"], row["p50"], row["p95"]] == pytest.approx(
            law.ppf([0.05, 0.5, 0.95]), abs=1
        )
    assert run.total("people", "heat_4")["mean"] is None and run.total("deaths")["mean"] is None


@pytest.mark.parametrize("ignition, spark", [("release_rate", 0), ("both", SPARK_AT_058_G)])
def test_ignition_by_release_rate(main, ignition, spark):
    # At 17 bar the holes pass 0.04, 0.95 and 15 kg/s, and a break 250 kg/s.
    everyday = 0.8 * (0.01 + 0.01 + 0.07) / 3 + 0.2 * 0.3
    expected = REPAIRS * (1 - (1 - everyday) * (1 - spark))
    assert agrees(Run("firerisk", IGNITION=ignition, **main).total("ignitions"), expected)


def test_power_lines_ignite_only_nearby(main):
    lines = layer([line((20, 0), (20, 10_000)), line((45, 10_000), (45, 20_000))])
    run = Run("firerisk", IGNITION="power_lines", POWER_LINES=lines, **main)
    assert agrees(run.total("ignitions"), REPAIRS * SPARK_AT_058_G / 2)


def test_variability_has_the_lognormal_mean_and_the_correlated_variance(main):
    tau, phi = 2.25 * 0.1, 2.25 * 0.25
    run = Run(
        "firerisk",
        VARIABILITY=True,
        RASTER_TAU=0.1,
        RASTER_PHI=0.25,
        **{**main, "ITERATIONS": 30_000},
    )
    mean = 0.8 * REPAIRS * np.exp((tau**2 + phi**2) / 2)
    along = np.linspace(0, 20, 400)
    covariance = np.exp(tau**2 + phi**2 * np.exp(-3 * np.abs(along[:, None] - along) / 25.7)) - 1
    assert agrees(run.total("leaks"), mean)
    assert column(run["OUTPUT_ITERATIONS"], "leaks").var() == pytest.approx(
        mean + mean**2 * covariance.mean(), rel=0.06
    )


def test_exposure_has_the_closed_form_of_a_boolean_model(main):
    # Each fire on a pipe below 50 mm is a 5 mm leak or a break, so the zones are known.
    small = {
        **main,
        "DIAMETER": 45,
        "PRESSURE": 60,
        "IGNITION": "power_lines",
        "ITERATIONS": 20_000,
    }
    zones = Run(
        "firezones",
        INPUT=layer([point()] * 2, h=[5.0, None]),
        HOLE_FIELD="h",
        DIAMETER=45,
        PRESSURE=60,
    )
    leak, burst = where(zones["OUTPUT"], zone="heat_4")
    land = layer(
        [
            box(-500, -500, 500, 10_000),
            box(-500, 10_000, 500, 10_200),
            box(-500, 10_200, 500, 20_500),
        ],
        n=[105_000, 2000, 103_000],
    )
    run = Run("firerisk", LANDUSE=land, POPULATION_FIELD="n", OUTPUT_ITERATIONS=None, **small)
    fires = REPAIRS * SPARK_AT_058_G
    area = (
        fires
        * np.pi
        * sum(s * z["along_m"] * z["across_m"] for s, z in ((0.8, leak), (0.2, burst)))
    )
    assert agrees(run.total("area_m2", "heat_4"), area) and agrees(
        run.total("people", "heat_4"), area / 100
    )
    reaching = fires / 20_000 * (200 + 2 * (0.8 * leak["across_m"] + 0.2 * burst["across_m"]))
    assert run["OUTPUT_LANDUSE"][1]["p_reach"] == pytest.approx(1 - np.exp(-reaching), abs=0.004)


def test_outputs_agree_with_each_other_and_with_the_single_steps():
    run = Run("firerisk", **sample(ITERATIONS=2000))
    at = {"scenario": "South Rey"}
    people, deaths = run.total("people", "heat_4", **at), run.total("deaths", **at)
    for output in ("OUTPUT_PIPES", "OUTPUT_STRETCHES", "OUTPUT_LANDUSE"):
        table = where(run[output], **at)
        assert column(table, "people").sum() == pytest.approx(people["mean"], rel=1e-5)
        assert column(table, "deaths").sum() == pytest.approx(deaths["mean"], rel=1e-5)
    assert (
        0.99 * run.total("people", "death_99", **at)["mean"]
        < deaths["mean"]
        < run.total("people", "death_1", **at)["mean"]
    )
    classes = [
        row
        for row in where(run["OUTPUT_SUMMARY"], metric="people", zone="heat_4", **at)
        if row["class"]
    ]
    assert column(classes, "mean").sum() == pytest.approx(people["mean"], rel=1e-5)

    iterations = where(run["OUTPUT_ITERATIONS"], **at)
    land = {
        name: value
        for name, value in sample().items()
        if name.startswith(("LANDUSE", "POPULATION"))
    }
    exact = Run("fireexposure", ZONES=run.layer("OUTPUT_ZONES"), **land)["OUTPUT"]
    for example, percentile in (("typical", "p50"), ("bad", "p95")):
        ellipses = where(run["OUTPUT_ZONES"], example=example, zone="heat_4", **at)
        row = iterations[ellipses[0]["iteration"] - 1]
        assert len(ellipses) == row["ignitions"] and row["pp_h4"] == pytest.approx(
            people[percentile], rel=0.02
        )
        assert one(exact, example=example, zone="heat_4", class_="", **at)[
            "people"
        ] == pytest.approx(row["pp_h4"], rel=0.1)

    pipes = {k: v for k, v in sample().items() if k not in land and k != "ITERATIONS"}
    expected = column(where(Run("pipedamage", **pipes)["OUTPUT"], **at), "leaks").sum()
    assert agrees(run.total("leaks", **at), expected)


def test_the_seed_decides_the_numbers_and_the_threads_do_not():
    def means(**more):
        return column(
            Run("firerisk", **sample(ITERATIONS=2500, VARIABILITY=True, **more))["OUTPUT_SUMMARY"],
            "mean",
        ).tolist()

    assert means(THREADS=1) == means(THREADS=3) != means(SEED=2)


def test_report_is_self_contained_and_keeps_text_as_text(main, tmp_path):
    land = layer(
        [box(-500, 0, 500, 20_000)], name="<i>x", use=["<script>alert(1)</script> $a^$"], n=[900]
    )
    Run(
        "firerisk",
        LANDUSE=land,
        LANDUSE_FIELD="use",
        POPULATION_FIELD="n",
        OUTPUT_REPORT=tmp_path / "r.html",
        **main,
    )
    html = (tmp_path / "r.html").read_text()
    assert "<script" not in html and "<i>" not in html and "&lt;script&gt;" in html
    assert set(re.findall(r'(?:src|href)="(\w+):', html)) == {"data"}


@pytest.mark.parametrize("pgv, iterations", [(0.0, 50), (50.0, 1)])
def test_no_damage_and_a_single_iteration_still_give_every_output(main, tmp_path, pgv, iterations):
    main.update(PGV_RASTER=raster(tmp_path / "v.tif", pgv), ITERATIONS=iterations)
    run = Run(
        "firerisk", OUTPUT_REPORT=tmp_path / "r.html", LANDUSE=layer([box(0, 0, 9, 9)]), **main
    )
    assert (
        bool(run.total("leaks")["mean"]) == bool(pgv)
        and len(run["OUTPUT_ITERATIONS"]) == iterations
    )
    assert run.layer("OUTPUT_ZONES").isSpatial()


@pytest.mark.parametrize("percent", [0, 30, 96])
def test_cancel_leaves_nothing(main, tmp_path, percent):
    log = Log()
    log.progressChanged.connect(lambda done: done > percent and log.cancel())
    folder = tmp_path / "out"
    folder.mkdir()
    with refused("Canceled"):
        Run(
            "firerisk",
            log,
            OUTPUT_PIPES=folder / "p.shp",
            OUTPUT_ITERATIONS=folder / "i.csv",
            **main,
        )
    assert not list(folder.iterdir())


def test_pipes_outside_the_shaking_are_refused(main):
    with refused("do not overlap"):
        Run("firerisk", **{**main, "PIPES": layer([line((90_000, 0), (91_000, 0))])})


def test_bay_area_through_qgis_process(tmp_path):
    parameters = bay_area(tmp_path, ITERATIONS=300, OUTPUT_SUMMARY=tmp_path / "s.csv")
    with scratch_profile() as environment:
        command = [
            QGIS_PROCESS,
            "run",
            "quakeline:firerisk",
            *(f"--{k}={v}" for k, v in parameters.items()),
        ]
        log = subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True
        ).stdout
    assert "57 features" in log and "58.9 ×" in log
    leaks = one(read_csv(tmp_path / "s.csv"), metric="leaks")
    expected = column(Run("pipedamage", **bay_area(tmp_path))["OUTPUT"], "leaks").sum()
    assert agrees({name: float(leaks[name]) for name in ("mean", "se")}, expected)
