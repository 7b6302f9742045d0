"""A user's own model, as a table. Those here are made from a built-in model, or invented."""

import pickle
from itertools import product

import numpy as np
import pytest

from quakeline.engine.shaking.model import Context
from quakeline.engine.shaking.models import MODELS
from quakeline.engine.shaking.tabulated import MotionGrid, Tabulated
from support import Run, box, column, layer, line, one, point, refused

# PGA is 10^(Mw - 5) / R in g, which the interpolation must give exactly.
POWER_LAW = """mw,rhypo_km,imt,median,unit,sigma
5,10,PGA,0.1,g,0.6
5,100,PGA,0.01,g,0.6
6,10,PGA,1,g,0.8
6,100,PGA,0.1,g,0.8
"""


def written(folder, content):
    (folder / "model.csv").write_text(content, encoding="utf-8")
    return folder / "model.csv"


def above(table, magnitude=5.5, km=20, **given):
    here = layer([point()])
    given = {"MAGNITUDE": magnitude, "DEPTH": km, **given}
    return Run("shakingatassets", INPUT=here, EPICENTERS=here, MODEL_TABLE=table, **given)


@pytest.fixture(scope="module")
def boore(tmp_path_factory):
    axes = np.arange(4.5, 7.6, 0.25), [0, *np.geomspace(0.7, 400, 36)], [250, 330, 400, 760]
    m, km, vs30 = np.array(list(product(*axes))).T
    columns = {"mw": m, "rjb_km": km, "vs30": vs30}
    for imt, name, unit in (("PGA", "pga", "g"), ("PGV", "pgv", "cms"), ("SA(1.0)", "sa1_0", "g")):
        motion = MODELS["BooreEtAl2014"].motion(imt, Context(m, 0.0, vs30, rjb_km=km))
        columns.update(
            {f"{name}_{unit}": motion.median, f"{name}_tau": motion.tau, f"{name}_phi": motion.phi}
        )
    path = tmp_path_factory.mktemp("table") / "boore.csv"
    np.savetxt(
        path, np.array(list(columns.values())).T, "%.7g", ",", header=",".join(columns), comments=""
    )
    return path


def test_a_table_of_a_model_gives_that_models_hazard(boore):
    given = {
        "SITES": layer([point(3000), point(40_000)], v=[360.0, 760.0]),
        "VS30_FIELD": "v",
        "AREAS": layer([box(-20_000, -20_000, 20_000, 20_000)], rate=[0.05], m_max=[7.0]),
        "RAKE": 0,
        "IMTS": "PGA, SA(1.0)",
        "LEVELS": "0.01,0.05,0.15",
    }
    own, built_in = (
        Run("probabilistichazard", MODEL_TABLE=table, **given) for table in (boore, None)
    )
    assert any("your table" in note for note in own.log.notes)
    assert column(own["OUTPUT_CURVES"], "rate") == pytest.approx(
        column(built_in["OUTPUT_CURVES"], "rate"), rel=0.02
    )


def test_a_table_of_a_model_gives_that_models_fires(boore):
    given = {
        "PIPES": layer([line((0, 0), (9000, 0))]),
        "EPICENTERS": layer([point()]),
        "MAGNITUDE": 6.9,
    }
    own, built_in = (
        Run("firerisk", MODEL_TABLE=table, ITERATIONS=50, VARIABILITY=True, **given)
        for table in (boore, None)
    )
    assert one(own["OUTPUT_PIPES"])["pgv_cms"] == pytest.approx(
        one(built_in["OUTPUT_PIPES"])["pgv_cms"], rel=0.01
    )
    assert not own.warned("total sigma")


@pytest.mark.parametrize(
    "magnitude, km, pga_g, sigma, said",
    [
        (5.5, 20, 10**0.5 / 20, 0.7, None),
        (6.5, 20, 10**1.5 / 20, 0.8, "magnitude range"),
        (5, 200, 0.005, 0.6, "100 km range"),
        (5, 2, 0.1, 0.6, "nearer than"),
    ],
)
def test_inside_and_outside_its_range(tmp_path, magnitude, km, pga_g, sigma, said):
    run = above(written(tmp_path, POWER_LAW), magnitude, km)
    assert (one(run["OUTPUT"])["pga_g"], one(run["OUTPUT"])["pga_sigma"]) == pytest.approx(
        (pga_g, sigma)
    )
    assert run.warned(said or "", "last slope") == bool(said) and run.warned("no field vs30")


@pytest.mark.parametrize(
    "unit, in_g", [("%g", 0.01), ("cm/s²", 1 / 980.665), ("m/s/s", 1 / 9.80665)]
)
def test_units_components_and_log10(tmp_path, unit, in_g):
    content = POWER_LAW.replace(",g,", f",{unit},larger,").replace(
        "unit,sigma", "unit,component,sigma_log10"
    )
    found = one(above(written(tmp_path, content), 6, 10)["OUTPUT"])
    assert (found["pga_g"], found["pga_sigma"]) == pytest.approx((in_g / 1.1, 0.8 * np.log(10)))


def test_it_serves_its_regions_and_can_be_weighed(tmp_path):
    table = written(
        tmp_path, POWER_LAW.replace("\n", ",slab\n").replace("sigma,slab", "sigma,region")
    )

    def pga_g(table, **given):
        return one(above(table, 6, 50, REGION="slab", **given)["OUTPUT"])["pga_g"]

    assert pga_g(table) == pytest.approx(0.2) and above(table).warned(
        "no rows for the region active"
    )
    both = pga_g(table, SLAB_MODELS=["ParkerEtAl2020SSlab", "table"], SLAB_WEIGHTS="0.75,0.25")
    assert both == pytest.approx(pga_g(None, SLAB_MODELS="ParkerEtAl2020SSlab") ** 0.75 * 0.2**0.25)
    with refused("needs MODEL_TABLE"):
        above(None, MODELS="table")


@pytest.mark.parametrize(
    "old, new, phrase",
    [
        ("6,10,PGA,1,g,0.8\n", "", "no PGA for mw 6, rhypo_km 10"),
        ("6,100,", "6,10,", "more than once for mw 6, rhypo_km 10"),
        ("rhypo_km", "distance", "how the distance is measured"),
        (",g,", ",cm/s,", "unit of PGA"),
        ("unit", "note", "unit of PGA is not stated"),
        ("0.01,g", "-4.6,g", "not its log"),
        ("PGA,1,", "PGA,980,", "Check its unit"),
        ("sigma", "tau", "needs sigma"),
        (",0.8\n", ",\n", "'sigma' is not a number"),
        ("median", "value", "needs the fields"),
    ],
)
def test_faults_in_a_table_are_named(tmp_path, old, new, phrase):
    with refused(phrase):
        above(written(tmp_path, POWER_LAW.replace(old, new)))


def test_equal_tables_are_equal_also_on_another_worker():
    def formula(value):
        grid = MotionGrid(
            np.array([5.0, 6]), np.array([1.0, 9]), np.ones(1), np.full((3, 2, 2, 1), value)
        )
        return Tabulated("rjb_km", {"PGA": grid})

    assert len({formula(0.5), pickle.loads(pickle.dumps(formula(0.5))), formula(0.6)}) == 2


def test_annual_risk_takes_a_table(boore):
    given = {
        "PIPES": layer([line((0, 0), (2000, 0))]),
        "POINTS": layer([point(5000)], rate=[0.05], m_max=[7.0]),
        "RAKE": 0,
        "EARTHQUAKES": 300,
    }
    own, built_in = (Run("annualfirerisk", MODEL_TABLE=table, **given) for table in (boore, None))
    assert any("your table" in note for note in own.log.notes)
    fires = [one(run["OUTPUT_PIPES"])["fires"] for run in (own, built_in)]
    assert fires[0] == pytest.approx(fires[1], rel=0.05)
