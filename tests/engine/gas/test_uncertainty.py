import numpy as np
import pytest
from scipy import stats

from quakeline.engine.gas import materials
from quakeline.engine.gas.crossing import break_chance
from quakeline.engine.gas.damage import REPAIR_MODELS
from quakeline.engine.gas.uncertainty import WELD_CHANCES, WELD_FACTORS, SharedDraws, whole_run
from quakeline.engine.shaking.residuals import mean_gain, truncated


def test_orourke_gives_the_values_of_opensra():
    model = REPAIR_MODELS["orourke_2020"]
    assert model.shaking_per_km(np.array([50, 100])) == pytest.approx([0.2952, 1.670], rel=1e-3)
    assert model.ground_per_km(1, np.array([0.1, 0.5])) == pytest.approx([0, 8.365], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "for_gas", "for_water"),
    [
        ("Oxyacetylene", "gas_welded_steel", "gas_welded_steel"),
        ("steel, bare arc", "unshielded_arc_steel", "steel"),
        ("un-shielded arc welded", "unshielded_arc_steel", "welded_steel"),
        ("Steel SMAW", "shielded_arc_steel", "steel"),
        ("ERW", "welded_steel", "welded_steel"),
        ("bare steel", "steel", "steel"),
        ("butt welded PE", "polyethylene", "polyethylene"),
    ],
)
def test_welds_are_told_apart_only_for_the_gas_rates(name, for_gas, for_water):
    assert materials.MATERIALS[materials.recognize_with_weld(name)] == for_gas
    assert materials.MATERIALS[materials.recognize(name)] == for_water


def test_the_chance_of_a_break_at_a_fault():
    offsets_m = np.array([0.01, 0.2, 0.5, 1, 2, 5])
    welded = [0.005, 0.09, 0.23, 0.46, 0.92, 0.95]
    assert break_chance(offsets_m, True) == pytest.approx(welded, abs=0.005)
    assert break_chance(offsets_m[1:], False) == pytest.approx([0.5, 0.75, 0.95, 0.95, 0.95])


def test_the_weld_chances_keep_the_mean_with_the_greatest_entropy():
    assert (WELD_CHANCES.sum(), WELD_CHANCES @ WELD_FACTORS) == pytest.approx((1, 1))
    slopes = np.diff(np.log(WELD_CHANCES)) / np.diff(WELD_FACTORS)
    assert slopes[0] == pytest.approx(slopes[1], rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_the_factors_keep_the_mean_and_are_lognormal(seed):
    factors, _ = whole_run(np.random.default_rng(seed), 500, np.array([1, 0.7, 0.3]), True)
    for scatter, sigma in ((factors.shaking, 1.15), (factors.ground, 0.74)):
        assert (factors.weld * scatter).mean() == pytest.approx(1, abs=0.01)
        assert stats.kstest(np.log(scatter), stats.norm(-(sigma**2) / 2, sigma).cdf)[0] < 0.01


def test_small_parts_of_a_run_keep_the_tail():
    random = np.random.default_rng(1)
    slopes = np.array([1, 0.7, 0.3])
    parts = [
        SharedDraws.at(random, random.normal(size=2), random.random(2), slopes) for _ in range(2000)
    ]
    scatter = np.log(np.concatenate([part.shaking for part in parts]))
    assert stats.kstest(scatter, stats.norm(-(1.15**2) / 2, 1.15).cdf).pvalue > 0.01
    assert np.mean([part.weld for part in parts]) == pytest.approx(1, abs=0.07)


def test_stratifying_the_severity_keeps_the_draws_independent():
    draws, group = whole_run(np.random.default_rng(2), 20_000, np.array([1, 0.7, 0.3]), True)
    normals = draws.motion, np.log(draws.shaking), np.log(draws.ground), draws.weld
    assert np.corrcoef(normals) == pytest.approx(np.eye(4), abs=0.025)
    assert stats.kstest(draws.motion, "norm").pvalue > 0.01
    assert np.bincount(group).min() == 4


@pytest.mark.parametrize("limit", [0.3, 2.0, 3.0])
def test_truncated_residuals_follow_the_truncated_normal(limit):
    shares, law = np.linspace(0.0001, 0.9999, 99), stats.truncnorm(-np.inf, limit, scale=1.5)
    sigma, room = np.array(1.5), np.array(1.5 * limit)
    assert truncated(1.5 * stats.norm.ppf(shares), sigma, room) == pytest.approx(law.ppf(shares))
    assert mean_gain(sigma, room) == pytest.approx(law.expect(np.exp), rel=1e-5)
