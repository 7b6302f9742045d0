"""Annual risk against the scenario simulation, classical hazard and plain geometry."""

import numpy as np
import pytest
from osgeo import gdal

from quakeline.engine.geo.isolines import isolines
from quakeline.engine.jobs.fire import annual_fire_risk
from support import (
    SAMPLE,
    X0,
    Y0,
    Run,
    box,
    column,
    layer,
    line,
    point,
    refused,
    sample_network,
    where,
)

RATE = 0.004
DENSITY_PER_M2 = 0.005


def network():
    return {
        "PIPES": layer(
            [line((-3000, 0), (3000, 0)), line((-3000, 3000), (3000, 3000))], mm=[500.0, 200.0]
        ),
        "DIAMETER_FIELD": "mm",
        "PRESSURE": 30,
        "VS30": 300,
        "LANDUSE": layer([box(-5000, -2000, 5000, 5000)], people=[7e7 * DENSITY_PER_M2]),
        "POPULATION_FIELD": "people",
    }


def fault():
    return layer([line((500, -9000), (500, 9000))], rake=[0.0], dip=[90.0], lower_km=[12.0])


def sources():
    return {
        "FAULTS": layer(
            [line((-40_000, 15_000), (40_000, 25_000))],
            Name=["fault"],
            rate=[0.02],
            rake=[90.0],
            dip=[50.0],
        ),
        "AREAS": layer([box(-90_000, -90_000, 90_000, 90_000)], Name=["area"], rate=[0.1]),
        "MMAX": 7.2,
    }


def agree(a, b, factor=1.0):
    error = np.hypot(a["se"], factor * b["se"])
    assert error < 0.04 * a["mean"]
    assert a["mean"] == pytest.approx(factor * b["mean"], abs=3.5 * error)


@pytest.mark.parametrize("variability", [False, True])
def test_one_earthquake_is_its_rate_times_the_scenario(variability):
    both = {
        **network(),
        "FAULTS": fault(),
        "VARIABILITY": variability,
        "FAULT_OFFSET": True,
        "LIQUEFACTION": layer([box(-3000, -500, -1500, 500)], grade=["high"]),
        "LIQUEFACTION_FIELD": "grade",
        "RETROFIT": True,
    }
    # Mw 7 needs more area than the fault has, so it ruptures whole in both.
    source = {
        "DISTRIBUTION": "single",
        "MMAX": 7,
        "RATE": RATE,
        "RETURN_PERIODS": f"100;{20 / RATE}",
    }
    annual = Run("annualfirerisk", **both, **source, EARTHQUAKES=14_000)
    scenario = Run("firerisk", **both, MAGNITUDE=7, ITERATIONS=14_000)
    for case in ("as_built", "retrofit"):
        for key in (
            ("leaks", ""),
            ("breaks", ""),
            ("ignitions", ""),
            ("people", "heat_4"),
            ("deaths", ""),
        ):
            agree(annual.total(*key, case=case), scenario.total(*key, case=case), RATE)
    pipes = [column(run["OUTPUT_PIPES"], "fires") for run in (annual, scenario)]
    np.testing.assert_allclose(pipes[0], RATE * pipes[1], rtol=0.08)
    # One earthquake in twenty exceeds what comes once in twenty of their intervals.
    never, rare = column(
        where(annual["OUTPUT_RETURN_PERIODS"], metric="people", case="as_built"), "value"
    )
    assert never == 0
    assert rare == pytest.approx(
        scenario.total("people", "heat_4", case="as_built")["p95"], rel=0.07
    )


@pytest.mark.parametrize("models", ["BooreEtAl2014", "ChiouYoungs2014,AkkarBommer2010"])
def test_the_sampled_shaking_has_the_hazard_curve(models):
    both = {**sources(), "SITES": layer([point(0, 1000)]), "VS30": 300, "MODELS": models}
    sampled = Run("annualfirerisk", **{**network(), **both}, EARTHQUAKES=40_000)["OUTPUT_CURVES"]
    classical = Run("probabilistichazard", **both, IMTS="PGA,PGV", TRUNCATION=99, YEARS=1)[
        "OUTPUT_CURVES"
    ]
    for imt in ("PGA", "PGV"):
        expected, own = column(where(classical, imt=imt), "rate"), where(sampled, imt=imt)
        used = (expected > 1e-4) & (expected < 0.02)
        rate, error = column(own, "rate")[used], column(own, "se")[used]
        assert used.sum() > 8 and (error < 0.1 * rate).all()
        # The classical curve has its own 1 % from spacing the ruptures.
        assert (np.abs(rate - expected[used]) < 3.5 * error + 0.01 * rate).all()


@pytest.fixture(scope="module")
def regional(tmp_path_factory):
    folder = tmp_path_factory.mktemp("annual")
    files = {"OUTPUT_INDIVIDUAL_RISK": folder / "risk.tif", "OUTPUT_REPORT": folder / "report.html"}
    return Run("annualfirerisk", **network(), **sources(), **files)


def test_the_parts_add_up(regional):
    deaths = regional.total("deaths")["mean"]
    for output in ("OUTPUT_PIPES", "OUTPUT_STRETCHES", "OUTPUT_LANDUSE"):
        assert column(regional[output], "deaths").sum() == pytest.approx(deaths, rel=1e-4)
    assert regional["OUTPUT_LANDUSE"][0]["deaths_se"] == pytest.approx(
        regional.total("deaths")["se"], rel=1e-3
    )
    shares = where(regional["OUTPUT_SHARES"], metric="deaths")
    assert column(shares, "mean").sum() == pytest.approx(deaths, rel=1e-4)
    curve = where(regional["OUTPUT_FN"], metric="deaths")
    steps, rates = np.diff(column(curve, "at_least")), column(curve, "rate")
    assert steps @ rates[1:] < deaths < steps @ rates[:-1] + 0.01  # the mean is the area under it


def test_a_share_is_that_source_alone():
    given = {
        **network(),
        **sources(),
        "VS30": 200,
        "VARIABILITY": False,
        "FAULTS": fault(),
        "RATE": 0.01,
    }
    both, alone = (
        Run("annualfirerisk", **{**given, **more}, EARTHQUAKES=6000)
        for more in ({}, {"AREAS": None})
    )
    (share,) = [
        row for row in where(both["OUTPUT_SHARES"], metric="ignitions") if row["source"] != "area"
    ]
    agree(alone.total("ignitions"), share)
    assert 0.05 < share["share"] < 0.95


def test_standard_errors_match_the_spread_between_seeds():
    runs = [
        Run(
            "annualfirerisk",
            **network(),
            **{**sources(), "AREAS": None},
            EARTHQUAKES=1000,
            MAGNITUDE_STEP=0.5,
            SEED=seed,
            OUTPUT_CONTOURS=None,
        ).total("ignitions")
        for seed in range(12)
    ]
    assert 0.55 < column(runs, "mean").std(ddof=1) / column(runs, "se").mean() < 1.6


def test_individual_risk_times_the_people_is_the_deaths(regional):
    file = gdal.Open(regional.results["OUTPUT_INDIVIDUAL_RISK"])
    risk = np.frombuffer(file.ReadRaster(), "f4").reshape(file.RasterYSize, -1)
    west, size, _, north, *_ = file.GetGeoTransform()
    deaths = regional.total("deaths")["mean"]
    # Where the fires of one earthquake overlap, the raster counts both.
    assert 0.95 * deaths < risk.sum() * size**2 * DENSITY_PER_M2 < 1.3 * deaths
    center_m = (
        west - X0 + size * (np.average(np.arange(risk.shape[1]), weights=risk.sum(axis=0)) + 0.5)
    )
    assert center_m > 20  # the wind is from the west
    contours = regional["OUTPUT_CONTOURS"]
    assert {1e-5, 1e-6} <= set(column(contours, "risk"))
    for contour in contours:
        for vertex in list(contour["geometry"].vertices())[::50]:
            row, col = int((north - vertex.y()) / size), int((vertex.x() - west) / size)
            around = risk[row - 1 : row + 2, col - 1 : col + 2]
            assert around.min() <= contour["risk"] <= around.max() and abs(vertex.y() - Y0) < 3500


def test_all_winds_give_the_mean_over_single_winds(tmp_path):
    def across_the_pipe(**wind):
        run = Run(
            "annualfirerisk",
            **{**network(), "PIPES": layer([line((-600, 0), (600, 0))], mm=[500.0])},
            **sources(),
            **wind,
            EARTHQUAKES=1000,
            OUTPUT_INDIVIDUAL_RISK=tmp_path / "risk.tif",
        )
        assert run.warned("upwind") == ("WIND_FROM" in wind)
        file = gdal.Open(run.results["OUTPUT_INDIVIDUAL_RISK"])
        return np.frombuffer(file.ReadRaster(), "f4").reshape(file.RasterYSize, -1).sum(axis=1)

    single = np.mean([across_the_pipe(WIND_FROM=deg) for deg in range(10, 360, 40)], axis=0)
    found = across_the_pipe(ALL_WINDS=True)
    assert found.sum() == pytest.approx(single.sum(), rel=0.002)
    assert np.abs(found - single).sum() < 0.05 * single.sum()


def test_a_cone_has_round_contours():
    x, y = np.meshgrid(np.arange(50) + 0.5, np.arange(40) + 0.5)
    (ring,) = isolines(-np.hypot(x - 22, y - 19), -12.3)
    np.testing.assert_allclose(np.hypot(*(ring - (22, 19)).T), 12.3, atol=0.02)


def test_retrofit_priority_takes_it(regional):
    ranked = Run("retrofitpriority", INPUT=regional.layer("OUTPUT_STRETCHES"), BUDGET=100)
    saved = column(regional["OUTPUT_STRETCHES"], "ppl_saved").sum()
    assert ranked.results["BENEFIT"] == pytest.approx(saved, rel=1e-3)
    # New pipe has 0.3 of the fires, and the fires of other stretches cover a little of the ground.
    assert 0.65 < saved / regional.total("people", "heat_4")["mean"] < 0.7


def test_a_network_with_periods_on_any_number_of_threads():
    names = {parameter.name for parameter in annual_fire_risk.JOB.parameters}
    assert len(names) == len(list(annual_fire_risk.JOB.parameters))
    given = {
        name: value for name, value in sample_network(NAME_FIELD=None).items() if name in names
    }
    given.update(POINTS=SAMPLE / "epicenters.geojson", RATE=0.01, MMAX=7, EARTHQUAKES=600)
    a, b = (Run("annualfirerisk", **given, THREADS=count) for count in (1, 3))
    assert (
        column(a["OUTPUT_SUMMARY"], "mean").tolist() == column(b["OUTPUT_SUMMARY"], "mean").tolist()
    )
    assert a.total("consumers", period="evening")["mean"] > 0


def test_what_cannot_be_trusted_is_said():
    with refused("No source is within MAX_DISTANCE"):
        Run("annualfirerisk", **network(), POINTS=layer([point(0, 900_000)]), RATE=1, MMAX=6)
    run = Run("annualfirerisk", **network(), **sources(), EARTHQUAKES=100, CELL_SIZE=500)
    assert run.warned("Raise EARTHQUAKES") and run.warned("mean over cells of 500 m")
