"""The formulas for a long line and for a closed section, against values worked out elsewhere."""

import numpy as np
import pytest

from places import read_csv, shared
from quakeline.engine.gas.valves.blowdown import blowdown_s, held_kg_m, long_line_kg

KELVIN = 285.15


def test_known_values():
    times = blowdown_s(
        np.array([0.743, 0.3]), np.array([8000, 5000]), np.array([0.743, 0.025]), KELVIN
    )
    assert times == pytest.approx([327, 6445.7], rel=1e-3)
    assert 2 * long_line_kg(0.743, 26.6e5, KELVIN, 1800) == pytest.approx(543_461, rel=1e-3)


def test_a_pinhole_empties_the_pipe_like_a_tank():
    choked_ms = np.sqrt(1.31 * 518.26 * KELVIN * (2 / 2.31) ** (2.31 / 0.31))
    tank_s = np.log(10) * 100 * (0.9 / 0.001) ** 2 / choked_ms
    assert blowdown_s(0.9, 100, 0.001, KELVIN) == pytest.approx(tank_s, rel=1e-4)


def test_all_reference_values():
    for name in ("blowdown", "long_line"):
        rows = read_csv(shared(f"reference/spread/{name}.csv"))
        v = {field: np.array([float(row[field] or "nan") for row in rows]) for field in rows[0]}
        bore_m, pa = v["bore_mm"] / 1000, v["pressure_barg"] * 1e5
        if name == "long_line":
            found = 2 * long_line_kg(bore_m, pa, KELVIN, 60 * v["minutes"])
            assert found == pytest.approx(v["released_both_ends_kg"], rel=1e-3)
            continue
        to_vacuum_kg = held_kg_m(bore_m, pa + 101_325, KELVIN) * v["length_m"]
        assert to_vacuum_kg == pytest.approx(v["inventory_kg"], rel=1e-3, abs=0.05)
        for percent in (50, 75, 90):
            found = blowdown_s(bore_m, v["length_m"], v["hole_mm"] / 1000, KELVIN, percent / 100)
            assert found == pytest.approx(v[f"t{percent}_s"], rel=1e-3, abs=0.06)
