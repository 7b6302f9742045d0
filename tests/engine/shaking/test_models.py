from dataclasses import replace

import numpy as np
import pytest

from places import DATA, read_csv, shared
from quakeline.engine.base.errors import InputError
from quakeline.engine.shaking import measures, scaling
from quakeline.engine.shaking.model import Context, WeightedModels
from quakeline.engine.shaking.models import MODELS

REGIONAL = read_csv(DATA / "ground_motion_regions.csv")
STORED = read_csv(DATA / "ground_motion.csv") + REGIONAL
VERIFIED = sorted({row["model"] for row in STORED})
COLUMNS = {
    "magnitude": "mag", "rake_deg": "rake", "vs30_ms": "vs30", "rjb_km": "rjb", "rrup_km": "rrup",
    "rx_km": "rx", "rhypo_km": "rhypo", "dip_deg": "dip", "ztor_km": "ztor", "width_km": "width",
    "hypo_depth_km": "hypo_depth", "vs30_measured": "vs30measured", "z1pt0_m": "z1pt0",
    "z2pt5_km": "z2pt5",
}  # fmt: skip


def check(name, cases):
    assert cases
    for case in cases:
        given = {ours: float(case[theirs]) for ours, theirs in COLUMNS.items()}
        context = Context(**given, ry0_km=float(case.get("ry0", 0)))
        motion = MODELS[name].motion(case["imt"], context)
        assert motion.ln_median == pytest.approx(np.log(float(case["median"])), abs=1e-5)
        for deviation in ("sigma", "tau", "phi"):
            if case[deviation]:
                assert getattr(motion, deviation) == pytest.approx(
                    float(case[deviation]) * (1 if deviation == "sigma" else to_total(name, case)),
                    abs=1e-5,
                )


def to_total(name, case):
    """This model's published tau and phi miss its published sigma by their rounding."""
    if name != "Atkinson2008prime":
        return 1
    return float(case["sigma"]) / np.hypot(float(case["tau"]), float(case["phi"]))


@pytest.mark.parametrize("name", VERIFIED)
def test_models_match_openquake(name):
    check(name, [row for row in STORED if row["model"] == name])


@pytest.mark.parametrize("name", VERIFIED)
def test_models_match_all_reference_cases(name):
    folder = "world-hazard" if name in {row["model"] for row in REGIONAL} else "ground-motion"
    check(name, read_csv(shared(f"reference/{folder}/verify_{name}.csv")))


@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_models_declare_the_depths_that_they_read(model):
    at = Context(6.5, 90.0, 400.0, 10.0, 30.0, 12.0, 35.0, 45.0, 3.0, 15.0, 12.0)
    for depth, km in (("ztor_km", 8.0), ("hypo_depth_km", 40.0)):
        a, b = (model.motion("PGA", own).ln_median for own in (at, replace(at, **{depth: km})))
        assert (a != b) == (depth in model.depths)


def test_areas_match_openquake():
    for row in read_csv(shared("reference/world-hazard/verify_scaling.csv")):
        relation, magnitude, rake_deg = row["relation"], float(row["mag"]), float(row["rake"])
        area_km2 = scaling.area_km2(magnitude, rake_deg, relation)
        assert scaling.is_relation(relation)
        assert area_km2 == pytest.approx(float(row["area_km2"]), rel=1e-6)
        assert scaling.magnitude_from_area(area_km2, rake_deg, relation) == pytest.approx(magnitude)


def test_zare_is_in_our_units_and_never_rises_with_distance():
    # By hand: log10 PGA = 0.360 * 7 - 0.0003 X - log10 X - 0.916 in m/s², X = 14.14 km.
    near = Context(7.0, 0.0, 760.0, rhypo_km=np.hypot(10, 10))
    assert MODELS["Zare1999"].motion("PGA", near).median == pytest.approx(0.287, abs=5e-4)
    assert MODELS["Zare1999"].motion("PGV", near).median == pytest.approx(19.96, abs=0.05)
    far = Context(7.0, 0.0, 760.0, rhypo_km=np.linspace(0, 2000, 500))
    assert (np.diff(MODELS["Zare1999"].motion("PGV", far).median) <= 0).all()


AT = Context(6.5, 90.0, 400.0, rjb_km=np.array([12.0]))


def test_weights_give_the_geometric_mean():
    models = MODELS["BooreEtAl2014"], MODELS["KaleEtAl2015Iran"]
    a, b = (model.motion("PGV", AT).median for model in models)
    assert WeightedModels(models, (0.7, 0.3)).motion("PGV", AT).median == pytest.approx(
        a**0.7 * b**0.3
    )


def test_periods_are_interpolated_but_not_extrapolated():
    model = MODELS["AkkarBommer2010"]
    a, middle, b = (model.motion(measures.spectral(t), AT).median for t in (1, 1.05**0.5, 1.05))
    assert middle == pytest.approx(np.sqrt(a * b))
    with pytest.raises(InputError, match="to 3 s"):
        model.motion("SA(4.0)", AT)


def test_intensity_follows_worden():
    assert measures.mmi_from_pgv(np.array([1.0, 10.0, 1e4])) == pytest.approx([3.78, 6.05, 10])
    assert measures.mmi_from_pga(np.array([100 / 980.665])) == pytest.approx(5.8)
