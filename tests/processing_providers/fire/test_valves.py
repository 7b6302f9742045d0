"""Valves in the simulations, on invented networks."""

import numpy as np
import pytest

from support import (
    UTM_SCALE,
    Run,
    column,
    layer,
    line,
    one,
    point,
    refused,
    sample_network,
    uniform_shaking,
    where,
)

KM = 1000 * UTM_SCALE
REPAIRS_KM = 0.6648
HELD_KG_KM = 4308 / 5 * 17 / 18.01325  # 300 mm at 17 bar, above the air's pressure


def valves(*km, **fields):
    return layer([point(x * KM) for x in km], **fields)


@pytest.fixture
def bare(tmp_path):
    return {
        "PIPES": layer([line((0, 0), (2 * KM, 0)), line((6 * KM, 0), (2 * KM, 0))]),
        "DIAMETER": 300,
        "PRESSURE": 17,
        "VALVES": valves(2, 3),
        "ITERATIONS": 1000,
        "IGNITION": "power_lines",
        **uniform_shaking(tmp_path, pga=3),
    }


@pytest.fixture
def fed(bare):
    homes = valves(0.5, 2.2, 2.8, 5, homes=[1, 10, 100, 1000])
    more = {"SOURCES": valves(0), "SOURCE_PRESSURE": 17, "DEMANDS": homes, "DEMAND": 0.01}
    return {**bare, **more, "CONSUMERS_FIELD": "homes"}


def test_sections_and_their_closing_times(bare):
    given = layer(
        [point(0), point(2 * KM, 5), point(3 * KM), point(4 * KM, 90)],
        how=["Remote control", "ASV", "non-automatic", "RCV"],
        minutes=[10, None, None, 1],
    )
    bare.update(VALVES=given, VALVE_TYPE_FIELD="how", CLOSING_TIME_FIELD="minutes")
    run = Run("firerisk", **bare)
    found, km = run["OUTPUT_SECTIONS"], np.array([2, 3, 1])
    assert run.warned("left out") and column(found, "close_min").tolist() == [30, 75, 75]
    assert column(found, "length_km") == pytest.approx(km, rel=1e-4)
    assert [row["geometry"].length() for row in found] == pytest.approx(km * KM, rel=1e-4)
    assert column(found, "held_kg") == pytest.approx(km * HELD_KG_KM, rel=1e-3)
    assert column(found, "shut") == pytest.approx(1 - np.exp(-REPAIRS_KM * km), abs=0.05)
    assert found[0]["served"] is None
    assert column(found, "gas_kg").sum() == pytest.approx(
        run.total("gas_lost_kg")["mean"], rel=1e-5
    )
    with refused("No valve .* within 25 m"):
        Run("firerisk", **{**bare, "VALVES": valves(9)})


def test_any_number_of_breaks_draws_two_ends_and_one_inventory(bare):
    bare.update(PIPES=layer([line((0, 0), (10 * KM, 0))]), VALVES=valves(0, 10), CLOSING_TIME=30)
    run = Run("firerisk", **bare)
    rows = run["OUTPUT_ITERATIONS"]
    breaks, leaks, gas_kg = (column(rows, name) for name in ("breaks", "leaks", "gas_kg"))
    least_kg = 40_342 + 10 * HELD_KG_KM
    assert gas_kg[breaks > 1].min() == pytest.approx(least_kg, rel=1e-3)
    assert gas_kg[breaks > 0].min() == pytest.approx(least_kg, rel=1e-3)
    assert not gas_kg[breaks + leaks == 0].any()
    burning = where(run["OUTPUT_ZONES"], damage="break")
    assert burning and column(burning, "burn_min") == pytest.approx(30 + 279.6 / 60, rel=1e-3)


def test_a_main_loses_its_steady_flow(bare):
    bare["VALVES"] = valves(0, 6)
    lost = [
        Run("firerisk", **{**bare, "PRESSURE": 1, "CLOSING_TIME": minutes}).total("gas_lost_kg")[
            "mean"
        ]
        for minutes in (0, 30, 90)
    ]
    assert lost[2] - lost[0] == pytest.approx(3 * (lost[1] - lost[0]), rel=1e-4)


def test_closure_cuts_off_all_downstream(fed):
    run = Run("firerisk", **fed)
    expected = np.array([1, 110, 1000]) @ (1 - np.exp(-REPAIRS_KM * np.array([2, 3, 6])))
    found = run.total("consumers_shut_off")
    assert found["mean"] == pytest.approx(expected, abs=4 * found["se"])
    rows = run["OUTPUT_ITERATIONS"]
    assert set(column(rows, "shut_off")) == {0, 1000, 1110, 1111}
    assert (column(rows, "shut_off") >= column(rows, "consumers")).all()


def test_a_valve_on_a_junction_parts_all_its_pipes(bare):
    pipes = layer([line((0, 0), (6 * KM, 0)), line((2 * KM, 0), (2 * KM, KM))])
    run = Run("firerisk", **{**bare, "PIPES": pipes, "VALVES": valves(2)})
    assert run.warned("on a junction") and len(run["OUTPUT_SECTIONS"]) == 3
    ring = layer([line((0, 0), (3 * KM, 0), (3 * KM, KM), (0, 0))])
    run = Run("firerisk", **{**bare, "PIPES": ring, "VALVES": valves(2)})
    assert run.warned("bypassed") and run.warned("no valve")
    assert [row["change"] for row in run["OUTPUT_VALVE_PRIORITY"]] == ["add"]


def sample_valves():
    pipes = Run("firerisk", **sample_network(ITERATIONS=1))
    middles = [
        row["geometry"].interpolate(row["geometry"].length() * 0.4).asWkt()
        for row in where(pipes["OUTPUT_PIPES"], period="morning", scenario="North Rey")
    ]
    return layer(middles[::2], pipes.layer("OUTPUT_PIPES").crs().authid())


def test_closing_never_changes_deaths():
    given, placed = sample_network(RETROFIT=True, ITERATIONS=100), sample_valves()
    runs = [
        Run("firerisk", **given, **more)["OUTPUT_ITERATIONS"]
        for more in ({}, *({"VALVES": placed, "CLOSING_TIME": minutes} for minutes in (1, 500)))
    ]
    for name in ("deaths", "ignitions", "consumers"):
        without, quick, slow = (column(rows, name).tolist() for rows in runs)
        assert without == quick == slow and sum(without) > 0
    assert column(runs[2], "gas_kg").sum() > column(runs[1], "gas_kg").sum() > 0


@pytest.mark.parametrize("sources", [(0,), (0, 6)])
def test_each_plan_saves_what_a_rerun_with_it_saves(fed, sources):
    times = {2: 75.0, 3: 120.0, 4.2: 50.0}

    def run(times):
        given = valves(*times, minutes=list(times.values()))
        more = {"VALVES": given, "SOURCES": valves(*sources), "ITERATIONS": 200}
        return Run("firerisk", **{**fed, **more}, CLOSING_TIME_FIELD="minutes")

    before = run(times)
    plans, origin = before["OUTPUT_VALVE_PRIORITY"], valves(0).extent().xMinimum()
    assert plans[0]["gas_rank"] == 1 and column(plans, "sup_saved").max() > 0
    for number in set(column(plans, "plan")):
        rows = where(plans, plan=number)
        plan, km = (
            rows[0],
            [round((row["geometry"].asPoint().x() - origin) / KM, 4) for row in rows],
        )
        own = one(before["OUTPUT_SECTIONS"], section=plan["section"])["close_min"]
        after = run({**times, **dict.fromkeys(km, 30.0 if plan["change"] == "power" else own)})
        for metric, field in (("gas_lost_kg", "gas_saved"), ("consumers_shut_off", "sup_saved")):
            saved = before.total(metric)["mean"] - after.total(metric)["mean"]
            assert plan[field] == pytest.approx(saved, rel=0.01, abs=1e-3), (plan, metric)


def test_a_year_is_the_rate_times_one_earthquake(fed):
    quake = {
        name: value for name, value in fed.items() if not name.endswith(("RASTER", "ITERATIONS"))
    }
    quake.update(FAULTS=layer([line((-9000, 900), (9000, 900))]), VS30=300, VARIABILITY=True)
    once = Run("firerisk", **quake, MAGNITUDE=7, ITERATIONS=2000)
    sources = {"DISTRIBUTION": "single", "MMAX": 7, "RATE": 0.01, "EARTHQUAKES": 2000}
    year = Run("annualfirerisk", **quake, **sources, OUTPUT_CONTOURS=None)
    for metric, field in (("gas_lost_kg", "gas_kg"), ("consumers_shut_off", "shut_off")):
        ours, theirs = year.total(metric), once.total(metric)
        assert abs(100 * ours["mean"] - theirs["mean"]) < 4 * np.hypot(
            100 * ours["se"], theirs["se"]
        )
        assert column(year["OUTPUT_SECTIONS"], field).sum() == pytest.approx(ours["mean"], rel=1e-4)
