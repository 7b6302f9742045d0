"""Which ruptures offset the ground, and how often a pipe meets them."""

import numpy as np
import pytest

from rupture_cases import rupture_file
from support import Run, box, column, layer, line

# Hazus for brittle pipe over 100 m, at Mw 7 strike-slip (Wells and Coppersmith 1993, 1994).
PER_CROSSING = 0.1 * (10 ** (-6.32 + 0.9 * 7) / 0.0254) ** 0.56 / (1 + np.exp(12.51 - 2.053 * 7))
STRAIGHT = [(0, -25_000), (0, 25_000)]
BENT = [(3000, -25_000), (0, 0), (0, 0), (3000, 25_000)]
ACROSS = [line((-3010, 0), (12_000, 0))]


def damage(pipes, **more):
    given = {"MAGNITUDE": 7, "FAULT_OFFSET": True, "MATERIAL_FIELD": "material", **more}
    materials = given.pop("materials", ["cast iron"] * len(pipes))
    return Run("pipedamage", PIPES=layer(pipes, material=materials), **given)


@pytest.mark.parametrize("trace", [STRAIGHT, BENT])
@pytest.mark.parametrize(
    "count, pipes",
    [
        (1, [[(-900, 0), (900, 0)]]),
        (1, [[(0, 0), (-900, 0)], [(0, 0), (900, 0)]]),
        (1, [[(-900, 0), (0, 0)], [(500, 500), (600, 500)], [(900, 0), (0, 0)]]),
        (1, [[(-900, 0), (0, 0), (0, 0), (900, 0)]]),
        (1, [[(-900, 0), (-0.3, 0)], [(0.3, 0), (900, 0)]]),
        (1, [[(-900, 0), (0, 0)]]),
        (1, [[(900, 0), (0, 0)]]),
        (1, [[(-900, 0), (0, 0)], [(0, 0), (900, 90)], [(0, 0), (900, -90)]]),
        (2, [[(-900, -90), (900, 90)], [(-900, 90), (900, -90)]]),
        (2, [[(0, 0), (x, y)] for x in (-900, 900) for y in (-90, 90)]),
        (2, [[(-900, 0), (900, 0)]] * 2),
        (0, [[(-900, 0), (-5, 0)]]),
    ],
)
def test_crossings_are_counted_once(trace, count, pipes):
    run = damage([line(*pipe) for pipe in pipes], FAULTS=layer([line(*trace)]))
    assert len(run["OUTPUT_CROSSINGS"]) == count
    assert column(run["OUTPUT"], "by_ground").sum() == pytest.approx(count * PER_CROSSING)


def test_a_pipe_along_the_trace_meets_it_once():
    pipes = [line((-500, 0), (0, 0), (0, 700)), line((500, 2000), (0, 2000), (0, 700))]
    assert len(damage(pipes, FAULTS=layer([line(*STRAIGHT)]))["OUTPUT_CROSSINGS"]) == 1


@pytest.mark.parametrize("materials", [["cast iron", "PE"], ["PE", "cast iron"]])
def test_the_weaker_of_two_pipes_that_join_on_the_trace_takes_the_damage(materials):
    pipes, faults = [line((0, 0), (-900, 0)), line((0, 0), (900, 0))], layer([line(*STRAIGHT)])
    found = damage(pipes, FAULTS=faults, materials=materials)["OUTPUT"]
    expected = [PER_CROSSING * (material == "cast iron") for material in materials]
    assert column(found, "by_ground") == pytest.approx(expected)
    ground = Run("groundfailure", INPUT=layer(pipes), FAULTS=faults, MAGNITUDE=7)["OUTPUT"]
    assert column(ground, "offset_m") == pytest.approx([10 ** (-6.32 + 0.9 * 7)] * 2)


@pytest.mark.parametrize(
    "fields, why",
    [
        ({"upper_km": [3.0]}, "blind"),
        ({"slip_type": ["Blind Thrust"]}, "blind"),
        ({"slip_type": ["Anticline"]}, "blind"),
        ({"lower_km": [30.0]}, "below 10 km"),
    ],
)
def test_blind_and_buried_ruptures_offset_nothing(fields, why):
    quake = {"FAULTS": layer([line(*STRAIGHT)], **fields), "DEPTH": 10 if why == "blind" else 22}
    run = damage(ACROSS, **quake)
    assert run["OUTPUT"][0]["by_ground"] == 0 and run.warned("no fault offset", why)
    ground = Run("groundfailure", INPUT=layer(ACROSS), MAGNITUDE=7, **quake)
    assert ground["OUTPUT"][0]["offset_m"] == 0 and not ground["OUTPUT_CROSSINGS"]


@pytest.mark.parametrize("planes, count", [([(0, 15)], 1), ([(5, 15)], 0), ([(0, 5), (5, 15)], 1)])
def test_only_a_files_planes_at_the_surface_offset_it(tmp_path, planes, count):
    found = damage(ACROSS, RUPTURE=rupture_file(tmp_path, planes))["OUTPUT"]
    assert found[0]["by_ground"] == pytest.approx(count * PER_CROSSING)


def annual(pipes, **sources):
    given = {"DISTRIBUTION": "single", "MMAX": 7, "RATE": 0.01, "EARTHQUAKES": 300, **sources}
    pipes = layer(pipes, material=["cast iron"] * len(pipes))
    fixed = {"FAULT_OFFSET": True, "OFFSET_LENGTH": 1000, "VARIABILITY": False}
    return Run("annualfirerisk", PIPES=pipes, MATERIAL_FIELD="material", **fixed | given)


HALVES = [line((0, 0), (-10, 0)), line((0, 0), (10, 0))]
BREAKS_A_YEAR = 0.01 * 0.8 * 10 * PER_CROSSING


@pytest.mark.parametrize(
    "fields, count",
    [({"upper_km": [0.0]}, 1), ({"upper_km": [4.0]}, 0), ({"slip_type": ["Blind Thrust"]}, 0)],
)
def test_annual_offsets_of_a_fault(fields, count):
    run = annual(HALVES, FAULTS=layer([line((0, -9000), (0, 9000))], **fields))
    breaks = column(run["OUTPUT_PIPES"], "breaks").sum()
    assert breaks / BREAKS_A_YEAR == pytest.approx(count, abs=0.1)
    assert run.warned("no fault offset") == (not count)


def test_an_areas_offsets_fall_evenly_and_only_from_shallow_ruptures():
    pipes = [line((x, 0), (x + 250, 0)) for x in range(0, 1500, 250)]
    area = {"AREAS": layer([box(0, -2000, 1500, 2000)], strike=[0.0], lower_km=[40.0])}
    breaks = column(annual(pipes, EARTHQUAKES=1200, **area)["OUTPUT_PIPES"], "breaks")
    assert breaks == pytest.approx(np.full(6, BREAKS_A_YEAR / 6), rel=0.25)
    deep, shaken = (
        annual(pipes, DEPTH=30, FAULT_OFFSET=wanted, **area)["OUTPUT_PIPES"]
        for wanted in (True, False)
    )
    assert column(deep, "breaks").sum() == pytest.approx(column(shaken, "breaks").sum(), rel=0.5)
