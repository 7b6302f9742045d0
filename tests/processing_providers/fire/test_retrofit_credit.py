"""The credit of a pipe or stretch, against really replacing it."""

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
    uniform_shaking,
    where,
)

KM = 1000 * UTM_SCALE
CREDITS = {
    "fire_saved": ("ignitions", ""),
    "ppl_saved": ("people", "heat_4"),
    "dth_saved": ("deaths", ""),
}
TREE = [[(0, 0), (900, 0)], [(900, 0), (1800, 0), (1800, 500)], [(1400, 0), (1400, -900)]]
LOOP = [*TREE[:2], [(1800, 500), (0, 500), (0, 0)]]


def town(folder, lines, **more):
    """Fires crowd, and most people live far from the source."""
    return {
        "PIPES": layer([line(*points) for points in lines], n=list(range(len(lines)))),
        "DIAMETER": 300,
        "PRESSURE": 17,
        "SOURCES": layer([point()]),
        "SOURCE_PRESSURE": 17,
        "DEMANDS": layer([point(1800, 300), point(1400, -800), point(400, 0)], homes=[70, 20, 5]),
        "DEMAND": 0.01,
        "CONSUMERS_FIELD": "homes",
        "LANDUSE": layer([box(-900, -2000, 900, 2000), box(900, -2000, 3000, 2000)], n=[5e3, 5e4]),
        "POPULATION_FIELD": "n",
        "ITERATIONS": 4000,
        "OUTPUT_ITERATIONS": None,
        "OUTPUT_ZONES": None,
        **uniform_shaking(folder, pga=1.5, pgv=130),
        **more,
    }


@pytest.mark.parametrize(
    "lines, more",
    [(TREE, {}), (LOOP, {}), (TREE, {"SOURCES": None, "DEMANDS": None, "ITERATIONS": 1000})],
    ids=["tree", "loop", "no sources"],
)
def test_a_pipes_credit_is_what_replacing_it_prevents(tmp_path, lines, more):
    for n in range(len(lines)):
        run = Run(
            "firerisk", **town(tmp_path, lines, **more), RETROFIT=True, RETROFIT_FILTER=f"n = {n}"
        )
        pipe = one(run["OUTPUT_PIPES"], pipe_no=n + 1, case="as_built")
        for field, key in CREDITS.items():
            measured = run.total(*key, case="retrofit")
            assert pipe[field] == pytest.approx(
                measured["reduction"], abs=3 * measured["reduct_se"]
            )
            assert measured["reduct_se"] < 0.03 * run.total(*key, case="as_built")["mean"]
        if not more:
            kept = run.total("consumers", case="retrofit")["reduction"]
            assert kept > 0 and pipe["cut_saved"] == pytest.approx(kept, rel=1e-4)
            blamed = column(where(run["OUTPUT_PIPES"], case="as_built"), "cut_off").sum()
            assert blamed == pytest.approx(run.total("consumers", case="as_built")["mean"], 1e-4)


def test_a_stretchs_credit_is_that_of_a_pipe_of_its_length(tmp_path):
    whole, cut = (
        Run("firerisk", **town(tmp_path, lines))
        for lines in ([[(0, 0), (1980, 0)]], [[(x, 0), (x + 495, 0)] for x in range(0, 1980, 495)])
    )
    for field in (*CREDITS, "cut_saved"):
        np.testing.assert_allclose(
            column(whole["OUTPUT_STRETCHES"], field), column(cut["OUTPUT_PIPES"], field), rtol=0.01
        )
    # The first stretch shields the crowded end from its gas.
    plan = Run("retrofitpriority", INPUT=whole.layer("OUTPUT_STRETCHES"), BUDGET=10)
    last = plan["OUTPUT"][-1]
    assert (last["stretch"], last["selected"]) == (1, 0) and last["benefit"] < 0
    assert plan.warned("replacing it alone")
    plan = Run(
        "retrofitpriority",
        INPUT=whole.layer("OUTPUT_PIPES"),
        MEASURE="consumers",
        BUDGET=10,
        OUTPUT_REPORT=tmp_path / "plan.html",
    )
    assert plan.results["BENEFIT"] == pytest.approx(whole["OUTPUT_PIPES"][0]["cut_saved"])


def test_the_credit_on_one_fed_line_has_a_closed_form(tmp_path):
    """Repairs are fed up to the first break, so 5 (1 - exp(-breaks)) of them release gas."""
    lines = [[(0, 0), (2 * KM, 0)], [(2 * KM, 0), (10 * KM, 0)]]
    given = town(tmp_path, lines, DEMANDS=None, LANDUSE=None, POPULATION_FIELD=None)
    given.update(uniform_shaking(tmp_path, pga=3), ITERATIONS=20_000)
    run = Run("firerisk", **given, IGNITION="power_lines", SPARK_PROBABILITY=1)
    left_km = 10 - 0.7 * np.array([2, 8])
    expected = 0.8 * 5 * (np.exp(-0.2 * 0.6648 * left_km) - np.exp(-2 * 0.6648))
    np.testing.assert_allclose(column(run["OUTPUT_PIPES"], "fire_saved"), expected, atol=0.04)


@pytest.mark.parametrize("name", ["stretch", "Stretch", "pipe_no", "case", "period", "scenario"])
def test_the_users_own_fields_merge_nothing(tmp_path, name):
    lines = [line((0, y), (990, y)) for y in range(0, 8000, 2000)]
    pipes = layer(lines, **{name: ["retrofit", "b", "b", "b"]})
    risk = Run("firerisk", PIPES=pipes, ITERATIONS=100, **uniform_shaking(tmp_path, 0.9, 100))
    for output, count in (("OUTPUT_PIPES", 4), ("OUTPUT_STRETCHES", 8)):
        plan = Run("retrofitpriority", INPUT=risk.layer(output), MEASURE="fires", BUDGET=10)
        assert len(plan["OUTPUT"]) == count
        assert plan.results["BENEFIT"] == pytest.approx(0.7 * risk.total("ignitions")["mean"], 1e-5)


def test_without_damage_there_is_no_credit(tmp_path):
    given = {**town(tmp_path, LOOP, ITERATIONS=5), **uniform_shaking(tmp_path, 0.001, 0.01)}
    pipes = Run("firerisk", **given)["OUTPUT_PIPES"]
    assert [column(pipes, field).tolist() for field in (*CREDITS, "cut_saved")] == [[0] * 3] * 4


def test_an_annual_result_has_no_scenarios_whatever_its_pipes_say():
    pipes = layer([line((0, y), (990, y)) for y in (0, 2000)], scenario=["a", "b"], stretch=[1, 1])
    source = {"POINTS": layer([point()]), "RATE": 0.1, "MMAX": 7, "EARTHQUAKES": 100}
    risk = Run("annualfirerisk", PIPES=pipes, **source, OUTPUT_CONTOURS=None)
    given = {"INPUT": risk.layer("OUTPUT_PIPES"), "MEASURE": "fires"}
    assert len(Run("retrofitpriority", **given)["OUTPUT"]) == 2
    with refused("has no scenario 'a'"):
        Run("retrofitpriority", **given, SCENARIO="a")
