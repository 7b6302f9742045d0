import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import (
    DATA,
    SCHUTTERWALD_GAS,
    UTM_SCALE,
    X0,
    Y0,
    Run,
    column,
    layer,
    line,
    one,
    point,
    raster,
    read_csv,
    refused,
    schutterwald,
    shared,
    where,
)


def flow(pipes, sources, demands, **more):
    """Sources and demands as {(x, y): value}, in bar and kg/s."""
    parameters = {
        "PIPES": pipes if hasattr(pipes, "fields") else layer(pipes),
        "SOURCES": layer([point(*xy) for xy in sources], p=[float(v) for v in sources.values()]),
        "SOURCE_PRESSURE_FIELD": "p",
        "DEMANDS": layer([point(*xy) for xy in demands], q=[float(v) for v in demands.values()]),
        "DEMAND_FIELDS": "q",
        "DIAMETER": 200,
        "EQUATION": "colebrook",
    }
    return Run("gasflow", **{**parameters, **more})


def check_single_pipes(cases):
    for case in ({name: float(value) for name, value in row.items()} for row in cases):
        ends = {(0, 0): case["p1_kPa_abs"] - 101.325, (1000, 0): case["p2_kPa_abs"] - 101.325}
        standard_density = case["isothermal_kg_s"] / case["isothermal_sm3_s"]
        for equation in ("panhandle_a", "panhandle_b", "weymouth", "colebrook"):
            run = flow(
                layer([line(*ends)], km=[case["length_km"]]),
                ends,
                {(0, 0): 0},
                LENGTH_FIELD="km",
                PRESSURE_UNIT="kPa",
                DIAMETER=case["inner_diameter_mm"],
                EQUATION=equation,
                GAS_GRAVITY=case["gas_gravity"],
                GAS_TEMPERATURE=case["T_K"] - 273.15,
                COMPRESSIBILITY=case["Z"],
                EFFICIENCY=case["efficiency"],
            )
            found = one(run["OUTPUT"])
            if equation == "colebrook":
                # The reference adds the gas's acceleration; with its friction factor, take that out.
                ratio = case["darcy_f"] * case["length_km"] * 1e6 / case["inner_diameter_mm"]
                gain = np.sqrt(1 + 2 * np.log(case["p1_kPa_abs"] / case["p2_kPa_abs"]) / ratio)
                assert found["reynolds"] == pytest.approx(case["reynolds"] * gain, rel=1e-3)
                assert found["flow_kgs"] == pytest.approx(case["isothermal_kg_s"] * gain, rel=1e-3)
            else:
                assert found["flow_kgs"] == pytest.approx(
                    case[f"{equation}_sm3_s"] * standard_density, rel=1e-3
                )


def test_single_pipes_match_fluids():
    check_single_pipes(read_csv(DATA / "single_pipes.csv"))


def test_all_reference_single_pipes():
    check_single_pipes(read_csv(shared("reference/gas-flow/single_pipe.csv")))


def test_looped_network_matches_pandapipes():
    nodes, pipes = (
        read_csv(shared(f"reference/gas-flow/looped_{name}.csv")) for name in ("nodes", "pipes")
    )
    xy = [(1000 * float(node["x_km"]), 1000 * float(node["y_km"])) for node in nodes]
    lines = [line(xy[int(pipe["from_node"])], xy[int(pipe["to_node"])]) for pipe in pipes]
    drawn = layer(lines, km=column(pipes, "length_km"), mm=column(pipes, "inner_diameter_mm"))
    found = flow(
        drawn,
        {xy[0]: 50},
        dict(zip(xy, column(nodes, "demand_kg_s"))),
        LENGTH_FIELD="km",
        DIAMETER_FIELD="mm",
        GAS_GRAVITY=0.70788 / 1.29226,
        VISCOSITY=10.759,
    )["OUTPUT"]
    expected = 50 - column(nodes, "p_bar_g")[column(pipes, "to_node").astype(int)]
    assert 50 - column(found, "p_to_bar") == pytest.approx(expected, rel=0.002)
    assert column(found, "flow_kgs") == pytest.approx(column(pipes, "mdot_kg_s"), rel=0.005)


@pytest.mark.parametrize("gas", [SCHUTTERWALD_GAS, {}])
def test_schutterwald_matches_pandapipes(gas):
    parameters, expected = schutterwald(**gas)
    run = Run("gasflow", **parameters)
    assert not run["OUTPUT_UNSUPPLIED"]
    assert 1 - column(run["OUTPUT"], "p_to_bar") == pytest.approx(expected, rel=0.05, abs=1e-4)


def test_junctions_snapping_crossings_and_islands():
    pipes = [
        line((0, 0), (1000, 0), (4000, 0)),
        line((2000, 0.6), (2000, 900)),  # a T that falls short
        line((1000, -500), (1000, 0), (1000, 500)),  # shares a vertex
        line((3000, -1000), (3000, 1000)),  # merely crosses
        line((4003, 0), (5000, 0)),  # too far
    ]
    demands = {(2010, 800): 1, (1000, 500): 0.5, (500, -20): 0.25, (5000, 0): 9}
    run = flow(pipes, {(-5, 5): 10}, demands)
    assert column(run["OUTPUT"], "flow_kgs") == pytest.approx(
        [1.75, 1, 0, np.nan, np.nan], abs=1e-6, nan_ok=True
    )
    assert [row["island"] for row in run["OUTPUT_UNSUPPLIED"]] == [1, 2]
    assert (
        run.warned("2 island(s)")
        and run.warned("demand is not met")
        and run["OUTPUT_DEMANDS"][3]["p_bar"] is None
    )
    assert len(flow(pipes, {(0, 0): 40}, demands, TOLERANCE=5)["OUTPUT_UNSUPPLIED"]) == 1


def test_a_ring_drawn_as_one_line_splits_the_flow():
    ring = [line((0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0))]
    found = one(flow(ring, {(0, 0): 10}, {(1000, 1000): 2})["OUTPUT"])
    assert (found["flow_kgs"], found["flow_end"]) == pytest.approx((1, -1), rel=1e-4)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.sampled_from(["panhandle_b", "weymouth", "colebrook"]))
def test_random_grids_balance_at_every_junction(seed, equation):
    random = np.random.default_rng(seed)
    links = [((x, y), (x + dx, y + 1 - dx)) for x in range(5) for y in range(5) for dx in (0, 1)]
    pipes = layer(
        [line(*(500 * np.array(link))) for link in links], mm=random.choice([50.0, 150, 900], 50)
    )
    demands = {
        (500 * x, 500 * y): random.choice([0, 0.01, 0.1]) for x in range(5) for y in range(5)
    }
    sources = {(0, 0): 20, (2000, 2000): random.uniform(19.9, 20)}
    found = flow(pipes, sources, demands, DIAMETER_FIELD="mm", EQUATION=equation)["OUTPUT"]
    for xy in demands.keys() - sources.keys():
        at = xy[0] // 500, xy[1] // 500
        arriving = sum(
            row["flow_kgs"] * ((b == at) - (a == at)) for row, (a, b) in zip(found, links)
        )
        assert arriving == pytest.approx(demands[xy], abs=1e-6)
    assert all(row["flow_kgs"] * (row["p_from_bar"] - row["p_to_bar"]) >= -1e-12 for row in found)


def test_still_gas_gains_gauge_pressure_uphill(tmp_path):
    # Over 100 m, air loses 1,196 Pa and methane at 1.033 bar only 687 Pa.
    hill = raster(tmp_path / "z.tif", [[0, 100], [0, 100]])
    level, rising = (
        [line((-500, 0), (500, 0))],
        [f"LINESTRING Z({X0 - 500} {Y0} 0,{X0 + 500} {Y0} 100)"],
    )
    for pipes, more in ((level, {"ELEVATION_RASTER": hill}), (rising, {})):
        found = one(flow(pipes, {(-500, 0): 0.02}, {(500, 0): 0}, **more)["OUTPUT"])
        assert (found["p_to_bar"] - 0.02) * 1e5 == pytest.approx(1196 - 687, rel=0.01)


def test_periods_units_and_the_reynolds_warning():
    demands = layer([point(10_000 * UTM_SCALE)], day=["3600"], night=[1800.0])
    run = flow(
        [line((0, 0), (10_000, 0))],
        {(0, 0): 17},
        {},
        DEMANDS=demands,
        DEMAND_FIELDS=["day", "night"],
        DEMAND_UNIT="m3/h",
        EQUATION=None,
    )
    assert [
        where(run["OUTPUT"], period=p)[0]["flow_kgs"] for p in ("day", "night")
    ] == pytest.approx([0.6785, 0.3393], rel=1e-3)
    assert run.warned("Reynolds", "panhandle_b")


def test_demand_that_cannot_be_met_says_where():
    with refused(
        r"cannot be met at 1 feature \(ids 2\).*longitude 51.09.*runs out in 1 feature \(ids 2\)"
    ):
        flow(
            [line((0, 0), (10, 0)), line((10, 0), (9000, 0))],
            {(0, 0): 4},
            {(5, 0): 1, (9000, 0): 30},
        )
