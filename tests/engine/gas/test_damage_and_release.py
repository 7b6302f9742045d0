import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakeline.engine.gas import materials, release
from quakeline.engine.gas.damage import REPAIR_MODELS


def test_repair_rates_match_the_published_values():
    hazus, ala = REPAIR_MODELS["hazus"], REPAIR_MODELS["ala_2001"]
    assert hazus.shaking_per_km(np.array([50, 100])) == pytest.approx([0.6648, 3.162], rel=2e-4)
    assert hazus.ground_per_km(1, 0.254) == pytest.approx(3.631, rel=2e-4)
    assert ala.shaking_per_km(1) == pytest.approx(0.002415, rel=5e-4)
    assert ala.ground_per_km(1, 1) == pytest.approx(11.22, rel=5e-4)


@pytest.mark.parametrize(
    "names, material",
    [
        ("Cast Iron| CI |cast-iron|چدن", "cast_iron"),
        ("ductile iron|DI|Ductile Cast Iron", "ductile_iron"),
        ("PE|HDPE|pe100|MDPE 80|Polyethylene|پلی‌اتیلن", "polyethylene"),
        ("welded steel|Steel, arc-welded|API 5L X52", "welded_steel"),
        ("gas welded steel|steel (oxy-acetylene welded)", "gas_welded_steel"),
        ("STEEL|bare steel|steel pipe|non-welded steel", "steel"),
        ("Brittle|non-ductile", "brittle"),
        ("AC|asbestos cement", "asbestos_cement"),
    ],
)
def test_ordinary_material_names(names, material):
    assert {materials.MATERIALS[materials.recognize(name)] for name in names.split("|")} == {
        material
    }


def test_every_material_is_known_by_its_own_name_and_others_are_not():
    assert [materials.recognize_with_weld(name) for name in materials.MATERIALS] == list(range(14))
    assert [materials.recognize(name) for name in ("", "pipe", "unknown type", "copper")] == [
        None
    ] * 4


def test_choked_flow_matches_the_worked_example():
    assert release.hole_flow_kgs(100, 4e6, 285.15, 1.0) == pytest.approx(56.06, rel=2e-4)


def test_slow_flow_tends_to_bernoulli():
    density = 101_325 * 0.016043 / (8.31446 * 285.15)
    expected = np.pi / 4 * 0.025**2 * np.sqrt(2 * density * 200)
    assert release.hole_flow_kgs(25, 200, 285.15, 1.0) == pytest.approx(expected, rel=1e-3)


@given(st.floats(1, 1e7), st.floats(1.001, 1.01))
def test_flow_rises_smoothly_through_choking(pressure_pa, factor):
    low, high = release.hole_flow_kgs(25, np.array([1, factor]) * pressure_pa, 285.15, 0.62)
    assert low < high < low * factor


def test_break_flow_reproduces_the_regulatory_radius():
    # C-FER's point source at 15.8 kW/m² gives the 0.69 of 49 CFR 192.903; San Bruno's is 124 m.
    flow = release.break_flow_kgs(762, 1000 * 6894.757 - 101_325, 288.0)
    radius_m = np.sqrt(0.35 * 0.2 * flow * 50e3 / (4 * np.pi * 15.8))
    assert radius_m == pytest.approx(release.impact_radius_m(762, 1000 * 6894.757), rel=0.01)
    assert release.impact_radius_m(762, 386 * 6894.757) == pytest.approx(124, abs=0.5)


def test_hole_sizes_follow_the_study():
    assert release.hole_choices(np.array([1.9, 2, 7.8, 8, 30]) * 25.4).tolist() == [1, 2, 2, 3, 3]
