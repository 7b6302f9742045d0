import gzip
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from support import (
    UTM_SCALE,
    Run,
    bay_area,
    box,
    column,
    layer,
    line,
    one,
    point,
    raster,
    refused,
    shared,
    uniform_shaking,
)

# By hand for Mw 7, 0.3 g and water at 5 ft: Km 1.0981, Kw 1.04, Kd 0.7763.
P_HIGH, SPREAD_HIGH_IN = 0.2 / (1.0981 * 1.04), 0.7763 * (18 * 2.5 - 24)


@pytest.fixture
def wet(tmp_path):
    soils = layer(
        [box(0, -9, 1000, 9), box(1000, -9, 2000, 9), box(2000, -9, 3000, 9), box(0, -9, 500, 9)],
        liq=["H", " very LOW", "none", "L"],
    )
    return {
        "LIQUEFACTION": soils,
        "LIQUEFACTION_FIELD": "liq",
        "MAGNITUDE": 7,
        **uniform_shaking(tmp_path, 0.3),
    }


def test_liquefaction_by_hand_and_unknown_outside(wet):
    sites = layer([point(x) for x in (100, 1500, 2500, 9000)])
    run = Run("groundfailure", INPUT=sites, **wet)
    very_low = (4.16 * 0.3 - 1.08) * 0.1 * P_HIGH
    assert column(run["OUTPUT"], "p_liq") == pytest.approx(
        [P_HIGH, very_low, 0, np.nan], rel=1e-3, nan_ok=True
    )
    assert run["OUTPUT"][0]["pgd_m"] == pytest.approx(SPREAD_HIGH_IN * 0.0254, rel=1e-3)
    assert run["OUTPUT"][3]["pgd_m"] is None and run.warned("25 %", "unknown")
    deep = Run(
        "groundfailure",
        INPUT=sites,
        GROUNDWATER_DEPTH=30 * 0.3048,
        LIQUEFACTION_OUTSIDE="high",
        **wet,
    )
    assert deep["OUTPUT"][3]["p_liq"] == pytest.approx(P_HIGH * 1.04 / 1.59, rel=1e-3)
    with refused("Set MAGNITUDE"):
        Run("groundfailure", INPUT=sites, **{**wet, "MAGNITUDE": None})


def test_landslide_by_hand(tmp_path):
    # Class VII at 0.4 g: half the PGA is critical, so 2.1 cm a cycle, and Mw 7 has 11.26 cycles.
    slopes = layer([box(-9, -9, 9, 9), box(90, -9, 110, 9)], hazus=["vii", "1"])
    found = Run(
        "groundfailure",
        INPUT=layer([point(), point(100)]),
        LANDSLIDE=slopes,
        LANDSLIDE_FIELD="hazus",
        MAGNITUDE=7,
        **uniform_shaking(tmp_path, 0.4),
    )["OUTPUT"]
    assert [(row["p_slide"], row["pgd_m"]) for row in found] == [
        pytest.approx((0.15, 0.021 * 0.4 * 11.26), rel=1e-3),
        (0, 0),
    ]


def test_ground_failure_feeds_the_repair_rate_and_the_simulation(wet, tmp_path):
    pipes = {"PIPES": layer([line((0, 0), (1000 * UTM_SCALE, 0))]), "DIAMETER": 300, "PRESSURE": 4}
    ground = P_HIGH * SPREAD_HIGH_IN**0.56
    found = one(Run("pipedamage", **pipes, **wet)["OUTPUT"])
    assert (found["leaks"], found["breaks"]) == pytest.approx(
        (0.8 * 0.6648 + 0.2 * ground, 0.2 * 0.6648 + 0.8 * ground), rel=1e-3
    )
    breaks = Run("firerisk", **pipes, **wet, OUTPUT_ITERATIONS=None).total("breaks")
    assert breaks["mean"] == pytest.approx(found["breaks"], abs=4 * breaks["se"])
    given = Run("pipedamage", PGD_RASTER=raster(tmp_path / "d.tif", 0.254), **pipes, **wet)
    assert one(given["OUTPUT"])["by_ground"] == pytest.approx(3.631, rel=1e-3)

    wet["PGV_RASTER"] = raster(tmp_path / "still.tif", 0)
    sampled = Run(
        "firerisk", VARIABILITY=True, ITERATIONS=40_000, OUTPUT_ITERATIONS=None, **pipes, **wet
    ).total("breaks")
    pga = 0.3 * np.exp(np.hypot(0.35, 0.55) * norm.ppf(np.linspace(0, 1, 20_001)[1::2]))
    x = pga / 0.12
    inches = np.maximum(
        0.7763 * np.select([x > 3, x > 2], [70 * x - 180, 18 * x - 24], 12 * x - 12), 6
    )
    expected = 0.8 * np.mean(np.clip(7.67 * pga - 0.92, 0, 1) * P_HIGH * inches**0.56)
    assert sampled["mean"] == pytest.approx(expected, abs=4 * sampled["se"])


def test_fault_offset_at_crossings():
    quake = {"FAULTS": layer([line((0, -30_000), (0, 30_000))]), "MAGNITUDE": 7}
    pipes = layer(
        [
            line((-100, 0), (0, 0), (100, 0)),
            line((-50, 500), (50, 600), (-50, 700)),
            line((9, 0), (9, 90)),
        ]
    )
    run = Run("groundfailure", INPUT=pipes, **quake)
    offset_m, surfaces = 10 ** (-6.32 + 0.9 * 7), 1 / (1 + np.exp(12.51 - 2.053 * 7))
    assert column(run["OUTPUT_CROSSINGS"], "angle_deg") == pytest.approx([90, 45, 45], abs=0.01)
    assert column(run["OUTPUT"], "pgd_m") == pytest.approx([offset_m, offset_m, 0])
    assert Run("pipedamage", PIPES=pipes, **quake).warned("3 points", "FAULT_OFFSET")
    damage = Run("pipedamage", PIPES=pipes, FAULT_OFFSET=True, **quake)["OUTPUT"]
    assert column(damage, "by_ground") == pytest.approx(
        np.array([1, 2, 0]) * 0.782 * offset_m**0.56 * surfaces, rel=1e-3
    )
    breaks = Run("firerisk", PIPES=pipes, FAULT_OFFSET=True, OUTPUT_ITERATIONS=None, **quake).total(
        "breaks"
    )
    assert breaks["mean"] == pytest.approx(column(damage, "breaks").sum(), abs=4 * breaks["se"])


def test_gas_lines_cross_the_whole_hayward_fault_at_nine_points(tmp_path):
    given = bay_area(tmp_path)
    faults = f"{given['FAULTS']}|subset=name IN ('Hayward (No) 2011 CFM','Hayward (So) 2011 CFM')"
    assert (
        len(
            Run("groundfailure", INPUT=given["PIPES"], FAULTS=faults, MAGNITUDE=7)[
                "OUTPUT_CROSSINGS"
            ]
        )
        == 9
    )


GRID = """<?xml version="1.0"?><shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">
<event magnitude="6.4" event_description="Invented"/>
<grid_specification lon_min="179.5" lat_min="-20" lon_max="-179.5" lat_max="-19" nlon="3" nlat="2"/>
<grid_field index="1" name="LON" units="dd"/><grid_field index="2" name="LAT" units="dd"/>
<grid_field index="4" name="PGA" units="%g"/><grid_field index="3" name="PGV" units="cm/s"/>
<grid_data>179.5 -19 1 10
180 -19 2 20
-179.5 -19 3 30
179.5 -20 4 40
180 -20 5 50
-179.5 -20 6 60</grid_data></shakemap_grid>"""


def sampled(tmp_path, file, *lonlats):
    rasters = {"PGA": tmp_path / "a.tif", "PGV": tmp_path / "v.tif"}
    Run("importshakemap", INPUT=file, **{f"OUTPUT_{name}": path for name, path in rasters.items()})
    sites = layer([f"POINT({lon} {lat})" for lon, lat in lonlats], "EPSG:4326")
    found = Run(
        "shakingatassets", INPUT=sites, **{f"{name}_RASTER": path for name, path in rasters.items()}
    )
    return np.array([(row["pga_g"], row["pgv_cms"], row["mw"]) for row in found["OUTPUT"]])


@pytest.mark.parametrize("name", ["grid.xml", "grid.zip", "grid.xml.gz"])
def test_a_grid_across_the_antimeridian_plain_or_packed(tmp_path, name):
    (tmp_path / name).write_bytes(
        gzip.compress(GRID.encode()) if name.endswith("gz") else GRID.encode()
    )
    if name.endswith("zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("products/grid.xml", GRID)
            archive.writestr("products/uncertainty.xml", "<other/>")
    found = sampled(tmp_path, tmp_path / name, (179.3, -18.6), (-179.4, -20.2))
    assert found == pytest.approx(np.array([[0.1, 1, 6.4], [0.6, 6, 6.4]]))


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("-179.5 -20 6 60", "", "damaged"),
        ("%g", "gal", "not a known unit"),
        ("<shakemap_grid", '<!DOCTYPE a [<!ENTITY b "c">]><shakemap_grid', "entities"),
        ("</grid_data>", "", "not well-formed"),
    ],
)
def test_bad_grids_are_refused(tmp_path, old, new, message):
    (tmp_path / "grid.xml").write_text(GRID.replace(old, new))
    with refused(message):
        Run("importshakemap", INPUT=tmp_path / "grid.xml")


@pytest.mark.parametrize(
    "name, pga, pgv", [("loma_prieta_1989_grid_v3.5", 2, 3), ("coso_junction_2020_grid_v4", 3, 4)]
)
def test_real_grids_keep_their_values_in_place(tmp_path, name, pga, pgv):
    file = Path(shared(f"data/shakemap/{name}.xml"))
    nodes = np.loadtxt(file.read_text().split("grid_data>")[1].splitlines()[1:-1])[::997]
    assert sampled(tmp_path, file, *nodes[:, :2])[:, :2] == pytest.approx(
        nodes[:, [pga, pgv]] / (100, 1), rel=1e-5
    )


def test_rupture_files(tmp_path):
    ring = [[51, 35, 2], [51, 35.2, 2], [50.9, 35.2, 11.1], [50.9, 35, 11.1], [51, 35, 2]]
    event = {"mag": 6.5, "lon": 50.95, "lat": 35.1, "depth": 6, "rake": 0, "mech": "RS", "id": "x"}
    document = {
        "metadata": event,
        "features": [{"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}}],
    }
    (tmp_path / "rupture.json").write_text(json.dumps(document))
    found = one(Run("importshakemap", INPUT=tmp_path / "rupture.json")["OUTPUT_RUPTURES"])
    assert [
        found[name] for name in ("dip_deg", "dip_dir", "rake_deg", "length_km")
    ] == pytest.approx([45, 270, 90, 22.19], abs=0.1)
    site = layer(["POINT(51 35.1)"], "EPSG:4326")
    assert one(Run("shakingatassets", INPUT=site, RUPTURE=tmp_path / "rupture.json")["OUTPUT"])[
        "rrup_km"
    ] == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(
    "name, dip, length", [("loma_prieta_1989", 70, 40), ("san_andreas_m7.9_scenario", 90, 337)]
)
def test_real_ruptures(name, dip, length):
    found = one(
        Run("shakingfield", RUPTURE=shared(f"data/shakemap/{name}_rupture.json"))["OUTPUT_RUPTURES"]
    )
    assert (found["dip_deg"], found["length_km"]) == pytest.approx((dip, length), rel=0.03)
    assert found["geometry"].isGeosValid()
