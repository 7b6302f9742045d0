import numpy as np
import pytest

from support import (
    UTM_SCALE,
    Run,
    box,
    column,
    layer,
    line,
    one,
    point,
    refused,
    sample,
    sample_network,
    uniform_shaking,
    where,
)

KM = 1000 * UTM_SCALE
BREAKS_KM, REPAIRS_KM = 0.2 * 0.6648, 0.6648


@pytest.fixture
def fed(tmp_path):
    """Every release that is fed ignites: at 3 g, 80 % of the circuits fail."""
    return {
        "PIPES": layer([line((0, 0), (4 * KM, 0)), line((10 * KM, 0), (4 * KM, 0))], n=[1, 2]),
        "DIAMETER": 500,
        "SOURCES": layer([point()]),
        "SOURCE_PRESSURE": 20,
        "DEMANDS": layer([point(10 * KM)], low=[1.0], high=[50.0], homes=[300]),
        "DEMAND_FIELDS": ["low", "high"],
        "CONSUMERS_FIELD": "homes",
        "IGNITION": "power_lines",
        "SPARK_PROBABILITY": 1,
        "OUTPUT_ITERATIONS": None,
        **uniform_shaking(tmp_path, pga=3),
    }


def near(row, expected):
    return row["mean"] == pytest.approx(expected, abs=4 * row["se"])


def test_nothing_burns_beyond_the_first_break(fed):
    run, cut = Run("firerisk", **fed), 1 - np.exp(-10 * BREAKS_KM)
    assert near(run.total("breaks", period="low"), 10 * BREAKS_KM)
    assert near(run.total("ignitions", period="low"), 0.8 * REPAIRS_KM * cut / BREAKS_KM)
    assert near(run.total("lost_kgs", period="high"), 50 * cut) and near(
        run.total("consumers", period="low"), 300 * cut
    )


def test_a_second_source_keeps_the_far_side_fed(fed):
    fed.update(
        SOURCES=layer([point(), point(10 * KM)]),
        DEMANDS=layer([point(5 * KM)], low=[1.0], high=[2.0], homes=[1]),
    )
    run = Run("firerisk", **fed)
    fed_km = 2 * (1 - np.exp(-10 * BREAKS_KM)) / BREAKS_KM - 10 * np.exp(-10 * BREAKS_KM)
    assert near(run.total("ignitions", period="low"), 0.8 * REPAIRS_KM * fed_km)
    assert near(run.total("consumers", period="low"), (1 - np.exp(-5 * BREAKS_KM)) ** 2)


def test_fires_have_the_pressure_of_their_place_and_period(fed):
    flow = {
        name: value for name, value in fed.items() if not name.endswith(("RASTER", "ITERATIONS"))
    }
    end_bar = one(Run("gasflow", **flow)["OUTPUT"], period="high", n=2)["p_from_bar"]
    fires = [row for row in Run("firerisk", **fed)["OUTPUT_ZONES"] if row["damage"] == "break"]
    at_source = one(
        Run("firezones", INPUT=layer([point()]), DIAMETER=500, PRESSURE=20)["OUTPUT"], zone="heat_4"
    )
    assert where(fires, period="high") and end_bar < 18
    for fire in fires:
        share = (fire["geometry"].centroid().asPoint().x() - fire["shift_m"] - 500_000) / (10 * KM)
        absolute = np.sqrt(
            21.013**2 + share * ((end_bar + 1.013) ** 2 - 21.013**2) * (fire["period"] == "high")
        )
        assert fire["flow_kgs"] == pytest.approx(
            at_source["flow_kgs"] * absolute / 21.013, rel=0.003
        )


def test_people_differ_by_period_and_pair_by_name(fed):
    land = layer([box(-900, -900, 11_000, 900)], low=[1000], high=[0])
    run = Run("firerisk", LANDUSE=land, POPULATION_FIELD=["high", "low"], ITERATIONS=200, **fed)
    assert (
        run.total("people", "heat_4", period="low")["mean"]
        > 0
        == run.total("people", "heat_4", period="high")["mean"]
    )


def test_retrofit_on_common_random_numbers(fed):
    plain = {
        name: value for name, value in fed.items() if not name.startswith(("SOURCE", "DEMAND"))
    }
    run = Run("firerisk", RETROFIT=True, RETROFIT_FILTER='"n" = 2', **plain)
    before, after = (run.total("leaks", case=case) for case in ("as_built", "retrofit"))
    saved = 0.7 * 0.8 * 6 * REPAIRS_KM
    assert (
        before["mean"] == Run("firerisk", **plain).total("leaks")["mean"]
        and before["reduction"] is None
    )
    assert after["reduction"] == pytest.approx(saved, abs=4 * after["reduct_se"])
    assert after["reduct_se"] == pytest.approx((saved / 10_000) ** 0.5, rel=0.05)
    assert after["reduct_pct"] == pytest.approx(42, abs=4 * after["pct_se"])
    assert len({row["fires"] for row in run["OUTPUT_PIPES"] if row["n"] == 1}) == 1
    with refused("RETROFIT_FILTER"):
        Run("firerisk", RETROFIT=True, RETROFIT_FILTER='"nowhere" = 2', **plain)


def test_priority_finds_the_crowded_stretch_and_a_rerun_confirms_its_gain(tmp_path):
    given = {
        "DIAMETER": 150,
        "PRESSURE": 10,
        "LANDUSE": layer(
            [box(0, -500, 4000, 500), box(4000, -500, 5000, 500)], people=[4000, 50_000]
        ),
        "POPULATION_FIELD": "people",
        "OUTPUT_ITERATIONS": None,
        **uniform_shaking(tmp_path),
    }
    pipes = layer([line((0, 0), (4000, 0)), line((4000, 0), (4990, 0))], price=[1.0, 1000.0])
    risk = Run("firerisk", PIPES=pipes, **given)
    plan = Run(
        "retrofitpriority",
        INPUT=risk.layer("OUTPUT_STRETCHES"),
        BUDGET=1,
        OUTPUT_REPORT=tmp_path / "r.html",
    )
    assert [row["price"] for row in plan["OUTPUT"] if row["selected"]] == [1000, 1000]
    assert (np.diff(column(plan["OUTPUT"], "per_cost")) <= 0).all()
    check = Run(
        "firerisk", PIPES=plan.layer(), RETROFIT=True, RETROFIT_FILTER="selected = 1", **given
    )
    measured = check.total("people", "heat_4", case="retrofit")
    assert plan.results["BENEFIT"] == pytest.approx(
        measured["reduction"], abs=5 * measured["reduct_se"]
    )
    by_cost = Run(
        "retrofitpriority", INPUT=risk.layer("OUTPUT_PIPES"), COST_FIELD="price", BUDGET=10
    )
    assert [(row["price"], row["selected"]) for row in by_cost["OUTPUT"]] == [(1, 1), (1000, 0)]


def test_the_sample_in_every_variant(tmp_path):
    run = Run("firerisk", **sample_network(RETROFIT=True, OUTPUT_REPORT=tmp_path / "r.html"))
    assert len(where(run["OUTPUT_SUMMARY"], metric="consumers")) == 3 * 2 * 2 and not run.warned(
        "island"
    )
    assert "What the retrofit removes" in (tmp_path / "r.html").read_text()
    plan = Run("retrofitpriority", INPUT=run.layer("OUTPUT_PIPES"), SCENARIO="south rey")["OUTPUT"]
    assert len(plan) == 28 and 0 in column(plan, "benefit")
    with refused("has no field 'ppl_saved'"):
        Run("retrofitpriority", INPUT=sample()["PIPES"])
