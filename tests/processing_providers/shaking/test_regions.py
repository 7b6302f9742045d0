"""Each scenario has a region, with its own models and rupture. All places and pipes are invented."""

import json

import numpy as np
import pyproj
import pytest

from quakeline.engine.jobs.hazard.inputs.surroundings import GIVEN
from quakeline.engine.shaking.model import Context
from quakeline.engine.shaking.models import MODELS
from support import GEOD, Run, box, column, layer, line, one, point, refused

HERE = [point()]
WGS84 = "EPSG:4326"
TRENCH = [line((-150_000, -500_000), (-150_000, 500_000))]  # it dips east, under HERE
DEFAULTS = {
    "active": ["BooreEtAl2014"],
    "stable": ["AtkinsonBoore2006Modified2011"],
    "interface": ["KuehnEtAl2020SInter", "ParkerEtAl2020SInter"],
    "slab": ["KuehnEtAl2020SSlab", "ParkerEtAl2020SSlab"],
}


def median_pga(region, **given):
    at = Context(rake_deg=0.0, vs30_ms=760.0, **given)
    return np.exp(np.mean([MODELS[name].motion("PGA", at).ln_median for name in DEFAULTS[region]]))


def above_point(region, km):
    return median_pga(region, magnitude=6.0, rjb_km=0.0, rrup_km=km, ztor_km=km, hypo_depth_km=km)


def at_assets(**given):
    return Run("shakingatassets", **{"INPUT": layer(HERE), **given})


@pytest.mark.parametrize("field", ["region", "TRT", "setting"])
def test_a_layer_mixes_regions_each_at_its_usual_depth(field):
    names = ["Active Shallow Crust", "Craton", "Subduction Interface", "Subduction IntraSlab"]
    run = at_assets(
        EPICENTERS=layer(HERE * 4, **{field: names}),
        MAGNITUDE=6,
        REGION_FIELD="setting" if field == "setting" else None,
    )
    wanted = list(map(above_point, DEFAULTS, (10.0, 10.0, 25.0, 60.0)))
    assert column(run["OUTPUT"], "pga_g") == pytest.approx(wanted, rel=1e-6)
    assert not run.warned("does not fit")


def test_names_that_tell_nothing_are_said_and_provinces_are_places():
    run = at_assets(EPICENTERS=layer(HERE * 2, region=["Slab", "Domain_Q"]), MAGNITUDE=6)
    assert run.warned("Domain_Q")
    run = at_assets(EPICENTERS=layer(HERE * 2, region=["Deep Springs", "Zagros"]), MAGNITUDE=6)
    assert column(run["OUTPUT"], "pga_g") == pytest.approx(above_point("active", 10.0))
    assert run.warned("Deep Springs", "a place") and not run.warned("Zagros")


def test_the_constant_overrides_a_noticed_field_aloud():
    run = at_assets(EPICENTERS=layer(HERE, trt=["slab"]), MAGNITUDE=6, REGION="interface", DEPTH=10)
    assert one(run["OUTPUT"])["pga_g"] == pytest.approx(above_point("interface", 10.0))
    assert run.warned("fields say slab")


@pytest.mark.parametrize(
    "region, km, advice",
    [
        (None, 110, "Choose slab"),
        (None, 45, "Choose interface"),
        ("interface", 90, "Choose slab"),
        ("slab", 8, "active"),
    ],
)
def test_a_depth_that_does_not_fit_names_a_region(region, km, advice):
    run = at_assets(EPICENTERS=layer(HERE), MAGNITUDE=6, REGION=region, DEPTH=km)
    assert run.warned("does not fit", advice, "REGION")


def test_each_earthquake_takes_a_fault_of_its_own_region():
    faults = layer(
        [*TRENCH, line((1000, -60_000), (1000, 60_000))],
        name="faults",
        fault_name=["trench", "crust"],
        slip_type=["Subduction_Thrust", "Dextral"],
    )
    quakes = layer(HERE * 3, mag=[9.0, 7.0, 7.0], region=["interface", "active", "slab"])
    great, crustal, deep = Run("shakingfield", EPICENTERS=quakes, FAULTS=faults)["OUTPUT_RUPTURES"]
    assert (great["fault"], great["region"], great["rake_deg"]) == ("trench", "interface", 90)
    assert great["length_km"] == pytest.approx(614, abs=1)
    assert great["width_km"] == pytest.approx(45 / np.sin(np.radians(15)))
    assert great["depth_km"] == pytest.approx(150 * np.tan(np.radians(15)), rel=0.01)
    assert crustal["fault"] == "crust" and (deep["length_km"], deep["depth_km"]) == (0, 60)


def test_depths_that_are_given_hold_even_if_they_are_those_of_crust():
    run = Run(
        "shakingfield", FAULTS=layer(TRENCH), REGION="interface", UPPER_DEPTH=0, LOWER_DEPTH=20
    )
    found = one(run["OUTPUT_RUPTURES"])
    assert found["mw"] == pytest.approx(4.868 + 1.392 * 3, abs=0.01) and found["ztor_km"] == 0
    assert found["width_km"] == pytest.approx(20 / np.sin(np.radians(15)))
    assert run.warned("leave only 77 km")


def test_the_stable_models_say_where_to_doubt_them():
    given = {"FAULTS": layer([line((0, -30_000), (0, 30_000))]), "REGION": "stable", "RAKE": 0}
    assert at_assets(**given).warned("median PGA is over")
    assert at_assets(STABLE_MODELS="Atkinson2008prime", **given).warned("unconfirmed", "swapped")


def test_a_slab_rupture_lies_about_its_hypocenter():
    quake = layer(HERE, mag=[7.0], depth=[90.0], strike=[0.0], dip=[60.0], region=["slab"])
    # This site is square to the plane from the hypocenter.
    sites = layer([point(90_000 * 3**0.5 * 0.9996)])
    assert one(at_assets(INPUT=sites, EPICENTERS=quake)["OUTPUT"])["rrup_km"] == pytest.approx(
        180, rel=1e-3
    )
    found = one(Run("shakingfield", EPICENTERS=quake)["OUTPUT_RUPTURES"])
    assert (found["length_km"], found["width_km"]) == pytest.approx((38.4, 27.2), abs=0.1)
    assert found["ztor_km"] == pytest.approx(90 - 27.16 / 2 * 3**0.5 / 2, abs=0.1)


def megathrust(lon, lat, strike_deg, along_km, depth_km):
    """Longitude, latitude and depth on a surface that dips 15° from a geodesic through that place."""
    along_km, depth_km = (grid.ravel() for grid in np.meshgrid(along_km, depth_km))
    same = np.ones(len(along_km))
    lons, lats, back = GEOD.fwd(lon * same, lat * same, strike_deg * same, 1e3 * along_km + 1e-3)
    lons, lats, _ = GEOD.fwd(lons, lats, back + 270, 1e3 * depth_km / np.tan(np.radians(15)))
    return np.column_stack([lons, lats, depth_km])


def great_rupture_file(folder, lon, lat, strike_deg):
    corners = megathrust(lon, lat, strike_deg, [-500.0, 500.0], [5.0, 50.0])[[0, 1, 3, 2, 0]]
    hypocenter = dict(
        zip(("lon", "lat", "depth"), megathrust(lon, lat, strike_deg, [-400.0], [30.0])[0])
    )
    geometry = {"type": "Polygon", "coordinates": [corners.tolist()]}
    document = {"metadata": {"mag": 9.0, **hypocenter}, "features": [{"geometry": geometry}]}
    (folder / "rupture.json").write_text(json.dumps(document))
    return folder / "rupture.json"


@pytest.mark.parametrize(
    "place", [(-73.5, -36.0, 15.0), (179.0, 50.5, 270.0), (-177.0, -25.0, 195.0)]
)
@pytest.mark.parametrize("source", ["FAULTS", "RUPTURE"])
def test_distances_to_1000_km_of_rupture_are_those_through_the_earth(tmp_path, place, source):
    trace = megathrust(*place, np.linspace(-500, 500, 41), [0.0])
    given = {
        "FAULTS": layer([f"LINESTRING({', '.join(f'{x} {y}' for x, y, _ in trace)})"], WGS84),
        "RUPTURE": great_rupture_file(tmp_path, *place),
    }
    sites = megathrust(*place, [-800.0, -480.0, 0.0, 300.0, 560.0], [-30.0, 25.0, 60.0, 130.0])
    run = at_assets(
        INPUT=layer([f"POINT({x} {y})" for x, y, _ in sites], WGS84),
        REGION="interface",
        MAGNITUDE=9,
        **{source: given[source]},
    )
    mesh = megathrust(*place, np.linspace(-500, 500, 501), np.linspace(5, 50, 91))
    to_xyz = pyproj.Transformer.from_crs(4979, 4978, always_xy=True).transform
    mesh_m = np.column_stack(to_xyz(*(mesh * (1, 1, -1000)).T))
    sites_m = np.column_stack(to_xyz(*(sites * (1, 1, 0)).T))
    true_km = np.array([np.linalg.norm(mesh_m - site, axis=1).min() for site in sites_m]) / 1000
    assert column(run["OUTPUT"], "rrup_km") == pytest.approx(true_km, rel=0.01)


@pytest.mark.parametrize("source", ["epicenter", "plane", "trace", "file"])
def test_a_great_interface_earthquake_runs_through_fire_risk(tmp_path, source):
    quake = {
        "epicenter": {"EPICENTERS": layer([point(-60_000)])},
        "plane": {"EPICENTERS": layer([point(-60_000)]), "DIP_DIRECTION": 90},
        "trace": {"FAULTS": layer(TRENCH), "UPPER_DEPTH": 0},
        "file": {"RUPTURE": great_rupture_file(tmp_path, 49.5, 35.7, 0.0)},
    }[source]
    given = {
        "PIPES": layer([line((0, 0), (3000, 0)), line((-151_000, 0), (-149_000, 0))]),
        "LIQUEFACTION": layer([box(-9000, -9000, 9000, 9000)]),
        "LIQUEFACTION_CLASS": "high",
        "ASSUMPTIONS": "best_estimate",
        "REGION": "interface",
        "MAGNITUDE": 9,
        **quake,
    }
    run = Run(
        "firerisk",
        ITERATIONS=50,
        OUTPUT_REPORT=tmp_path / "report.html" if source == "trace" else None,
        **given,
    )
    assert run.warned("tsunami", "subsidence", "duration") and run.warned(
        "lateral spread", "1.25 times"
    )
    assert run.warned("point source", "614 × 189 km") == (source == "epicenter")
    assert not run["OUTPUT_CROSSINGS"]
    assert 10 < run["OUTPUT_PIPES"][0]["pgv_cms"] < 50
    if source == "trace":
        assert "tsunami" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_deterministic_hazard_reaches_the_land_above_an_interface():
    faults = layer(
        [*TRENCH, line((90_000, 0), (90_000, 9000))], slip_type=["Subduction Thrust", "Normal"]
    )
    run = Run("deterministichazard", SITES=layer([point(10_000)]), FAULTS=faults)
    found, _ = run["OUTPUT_FAULTS"]
    rrup_km = 160 / 0.9996 * np.sin(np.radians(15))
    assert (found["mw"], found["rrup_km"]) == pytest.approx((9.044, rrup_km), rel=2e-3)
    wanted = median_pga("interface", magnitude=9.044, rrup_km=rrup_km, ztor_km=5.0)
    assert found["pga_g"] == pytest.approx(wanted, rel=5e-3)


def test_fosm_takes_the_regions_models_and_adds_up_regions():
    run = Run("fosmhazard", REGION="slab", **dict(zip(GIVEN, (6.0, 0.0, 60.0, 0.0, 0.1))))
    assert 10 ** column(run["OUTPUT_MOMENTS"], "mean_log").mean() == pytest.approx(
        above_point("slab", 60.0)
    )

    def rate(regions):
        catalog = layer(
            [point(9000 * n) for n in range(6)] * len(regions),
            mag=[5.0, 5.5, 6.0] * 2 * len(regions),
            year=list(range(2000, 2006)) * len(regions),
            region=np.repeat(regions, 6),
        )
        run = Run("fosmhazard", SITES=layer(HERE), CATALOG=catalog, LEVELS="0.05")
        return one(run["OUTPUT_CURVES"], model="weighted")["rate"]

    assert rate(["active", "slab"]) == pytest.approx(rate(["active"]) + rate(["slab"]))


def test_weights_are_those_of_the_region():
    given = {"EPICENTERS": layer(HERE), "MAGNITUDE": 6, "REGION": "slab"}
    alone = at_assets(SLAB_MODELS="ParkerEtAl2020SSlab", **given)
    weighted = at_assets(SLAB_WEIGHTS="0,1", **given)
    assert one(weighted["OUTPUT"])["pga_g"] == pytest.approx(one(alone["OUTPUT"])["pga_g"])
    with refused("SLAB_WEIGHTS needs one weight"):
        at_assets(SLAB_WEIGHTS="1", **given)


@pytest.mark.parametrize("name", ["groundfailure", "damrisk", "bridgedamage"])
def test_other_damage_algorithms_take_the_region(name):
    bridges = layer(HERE, hwb=["HWB5"])
    more = {
        "groundfailure": {
            "INPUT": layer(HERE),
            "LANDSLIDE": layer([box(-900, -900, 900, 900)]),
            "LANDSLIDE_CLASS": "X",
        },
        "damrisk": {"INPUT": layer(HERE), "HEIGHT": 60, "CAPACITY": 100},
        "bridgedamage": {"INPUT": bridges, "CLASS_FIELD": "hwb"},
    }[name]
    run = Run(name, EPICENTERS=layer(HERE), MAGNITUDE=9, REGION="interface", **more)
    at = Context(9.0, 90.0, 760.0, rrup_km=25.0, ztor_km=25.0)
    imt, field = ("SA(1.0)", "sa1_0_g") if name == "bridgedamage" else ("PGA", "pga_g")
    a, b = (MODELS[model].motion(imt, at).median for model in DEFAULTS["interface"])
    assert one(run["OUTPUT"])[field] == pytest.approx((a * b) ** 0.5) and run.warned("tsunami")
    assert run.warned("extrapolated beyond") == (name != "bridgedamage")
