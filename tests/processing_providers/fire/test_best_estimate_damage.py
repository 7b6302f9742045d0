"""The damage of best_estimate against closed forms, on invented pipes."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from scipy import stats

from support import Run, box, column, layer, line, shared, uniform_shaking

BEST = {"ASSUMPTIONS": "best_estimate", "DIAMETER": 100, "PRESSURE": 20, "WIND_FROM": 270}
SURFACES = 1 / (1 + np.exp(12.51 - 2.053 * 6.8))
WELDED_BREAKS = 0.7 * 10 ** (-6.32 + 0.9 * 6.8) / 1.524  # the offset is 0.63 m


def per_km(pgv_cms):
    return np.exp(-11) * pgv_cms**2.5


def pipes(count=1, **columns):
    return layer([line((-5000, 300 * y), (5000, 300 * y)) for y in range(count)], **columns)


def repairs(run):
    return column(run["OUTPUT"], "repairs_km")


def agrees(row, expected, within=0.05):
    return abs(row["mean"] - expected) < min(4 * row["se"], within * expected)


def test_the_material_then_the_weld_then_the_year_decide(tmp_path):
    kinds = [
        ("steel", "", None, 0.2),
        ("steel", "", 1929, 1),
        ("welded steel", "ERW", 1930, 0.2),
        ("steel", "", 1945, 0.05),
        ("steel", "oxyacetylene", 1980, 1),
        ("", "SMAW", 1920, 0.05),
        ("cast iron", "SMAW", 1980, 1),
        ("PE", "", None, 0.05),
    ]
    material, weld, year, k = map(list, zip(*kinds))
    run = Run(
        "pipedamage",
        PIPES=pipes(len(kinds), year=[float(y or "nan") for y in year], stuff=material, weld=weld),
        MATERIAL_FIELD="stuff",
        WELD_FIELD="weld",
        YEAR_FIELD="year",
        **uniform_shaking(tmp_path),
        **BEST,
    )
    assert repairs(run) == pytest.approx(np.array(k) * 0.2952, rel=1e-3)
    assert run.warned("1 feature", "k = 0.2") and not run.warned("brittle")


def test_the_larger_component_is_converted_only_where_it_is_known(tmp_path):
    given = {"PIPES": pipes(), **uniform_shaking(tmp_path), **BEST}

    def pgv(**changes):
        return Run("pipedamage", **{**given, **changes})["OUTPUT"][0]["pgv_cms"]

    assert (pgv(), pgv(RASTER_COMPONENT="larger")) == pytest.approx((50, 50 / 1.21))
    gdal.Open(str(given["PGV_RASTER"]), gdal.GA_Update).SetMetadataItem("COMPONENT", "larger")
    assert (pgv(), pgv(RASTER_COMPONENT="larger")) == pytest.approx((50 / 1.21, 50 / 1.21))
    assert (pgv(ASSUMPTIONS="screening"), pgv(RASTER_COMPONENT="as_given")) == pytest.approx(
        (50, 50)
    )


@pytest.mark.parametrize(("event", "kind"), [("ACTUAL", "recorded"), ("SCENARIO", "modeled")])
def test_an_imported_shakemap_says_what_it_holds(tmp_path, event, kind):
    grid = Path(shared("data/shakemap/coso_junction_2020_grid_v4.xml")).read_text()
    (tmp_path / "grid.xml").write_text(grid.replace("ACTUAL", event))
    Run("importshakemap", INPUT=tmp_path / "grid.xml", OUTPUT_PGV=tmp_path / "pgv.tif")
    metadata = gdal.Open(str(tmp_path / "pgv.tif")).GetMetadata()
    assert (metadata["COMPONENT"], metadata["SHAKING"]) == ("larger", kind)


def test_sampled_shaking_is_truncated_and_leaves_a_recorded_mean(tmp_path):
    given = {"PIPES": pipes(), **uniform_shaking(tmp_path, pgv=120), **BEST, "ITERATIONS": 20_000}
    given.update(MODEL_UNCERTAINTY=False)
    at_median, sigma = 10 * 0.2 * per_km(120), np.hypot(0.35, 0.55)
    law = stats.truncnorm(-np.inf, np.log(300 / 120) / sigma, scale=2.5 * sigma)
    assert agrees(Run("firerisk", **given).total("repairs"), at_median * law.expect(np.exp))
    assert agrees(Run("firerisk", **given, RASTER_KIND="recorded").total("repairs"), at_median)


def test_uncertainty_widens_the_range_and_keeps_means_and_retrofit(tmp_path):
    run = Run(
        "firerisk",
        PIPES=pipes(2, stuff=["steel", "unshielded arc"]),
        MATERIAL_FIELD="stuff",
        **uniform_shaking(tmp_path, pgv=150),
        **BEST,
        VARIABILITY=False,
        RETROFIT=True,
        RETROFIT_MATERIAL="welded_steel",
        ITERATIONS=10_000,
        OUTPUT_REPORT=tmp_path / "report.html",
    )
    each, random, count = 10 * 0.2 * per_km(150), np.random.default_rng(1), 400_000
    weld = random.choice([0.25, 1, 5], count, p=[0.512, 0.392, 0.096])
    scatter = random.lognormal(-(1.15**2) / 2, 1.15, count)
    for case, rate in (("as_built", each * (1 + weld)), ("retrofit", each / 2)):
        row = run.total("repairs", case=case)
        assert agrees(row, np.mean(rate), within=0.02)
        slow, error = random.poisson(rate * scatter), 3 * np.sqrt(0.05 * 0.95 / 10_000)
        assert np.mean(slow < row["p95"]) - error < 0.95 < np.mean(slow <= row["p95"]) + error
    assert "comes from the scatter of the repair rates" in (tmp_path / "report.html").read_text()


@pytest.fixture
def crossed():
    """Two short pipes over a fault, so that shaking adds next to nothing."""
    short = [line((-1, y), (1, y)) for y in (0, 500)]
    return {
        "PIPES": layer(short, stuff=["SMAW", "cast iron"]),
        "MATERIAL_FIELD": "stuff",
        "FAULTS": layer([line((0, -9000), (0, 9000))], rake=[0.0], dip=[90.0], lower_km=[12.0]),
        **BEST,
    }


def test_a_crossing_breaks_once_or_holds(crossed):
    chances = SURFACES * np.array([WELDED_BREAKS, 0.95])
    found = Run("pipedamage", **crossed, MAGNITUDE=6.8)["OUTPUT"]
    for field in ("breaks", "p_fail"):
        assert column(found, field) == pytest.approx(chances, abs=0.002)
    scenario = Run("firerisk", **crossed, MAGNITUDE=6.8, RETROFIT=True)
    source = {"DISTRIBUTION": "single", "MMAX": 6.8, "RATE": 0.01, "EARTHQUAKES": 4000}
    annual = Run("annualfirerisk", **crossed, **source, RETROFIT=True)
    for case, expected in (("as_built", chances.sum()), ("retrofit", 2 * chances[0])):
        assert agrees(scenario.total("breaks", case=case), expected)
        assert agrees(annual.total("breaks", case=case), 0.01 * expected, within=0.08)
    assert scenario.total("breaks", case="as_built")["p95"] == 2


def test_a_year_is_the_rate_times_the_scenario(crossed):
    both = {
        **crossed,
        "PIPES": pipes(2, stuff=["steel", "PE"]),
        "FAULT_OFFSET": False,
        "VS30": 300,
        "MAX_PGV": 100,
        "LIQUEFACTION": layer([box(-1000, -500, -500, 500)], grade=["very high"]),
        "LIQUEFACTION_FIELD": "grade",
    }
    source = {"DISTRIBUTION": "single", "MMAX": 7, "RATE": 0.01, "EARTHQUAKES": 10_000}
    annual = Run("annualfirerisk", **both, **source)
    scenario = Run("firerisk", **both, MAGNITUDE=7, MODEL_UNCERTAINTY=False)
    for metric in ("leaks", "breaks"):
        assert agrees(annual.total(metric), 0.01 * scenario.total(metric)["mean"], within=0.08)
