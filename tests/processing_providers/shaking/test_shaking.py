import numpy as np
import pytest
from osgeo import gdal

from support import UTM, X0, Y0, Run, column, layer, line, one, point, raster, refused, shared

# Boore et al. (2014) at Mw 7, strike-slip, Vs30 760 and 10, 30 and 100 km.
BOORE_PGA, BOORE_PGV = [0.244, 0.107, 0.028], [22.4, 8.9, 2.5]


def sites(*xy):
    return layer([point(1000 * x, 1000 * y) for x, y in xy])


def quake(x=0, y=0, **more):
    return {"EPICENTERS": sites((x, y)), "MAGNITUDE": 7, **more}


def north_south(**fields):
    return layer([line((0, -80_000), (0, 80_000))], **{k: [v] for k, v in fields.items()})


def test_point_source():
    found = Run(
        "shakingatassets", INPUT=sites((10, 0), (0, 30), (-100, 0)), **quake(SA_PERIODS="0.3,1")
    )["OUTPUT"]
    assert column(found, "pga_g") == pytest.approx(BOORE_PGA, abs=6e-4)
    assert column(found, "pgv_cms") == pytest.approx(BOORE_PGV, abs=0.06)
    assert column(found, "rrup_km") == pytest.approx(np.hypot([10, 30, 100], 10), rel=1e-3)
    assert found[0]["scenario"] == "1" and found[0]["sa0_3_g"] > found[0]["sa1_0_g"]


def test_a_rupture_crosses_touching_features_and_slides_at_the_faults_end():
    faults = layer(
        [line((0, 0), (0, 20_000)), line((0, 45_000), (0, 20_000)), line((0, 45_000), (0, 90_000))]
    )
    found = Run(
        "shakingatassets", INPUT=sites((10, 50), (0, 70), (0, -5)), **quake(0.5, 5, FAULTS=faults)
    )
    length = 10 ** (-2.57 + 0.62 * 7)
    assert column(found["OUTPUT"], "rjb_km") == pytest.approx([10, 70 - length, 5], abs=0.05)


@pytest.mark.parametrize("direction, side", [("E", 1), ("west", -1), ("250", -1)])
def test_gem_fields_give_the_dip_and_the_hanging_wall(direction, side):
    faults = north_south(average_dip="(30,20,40)", dip_dir=direction, slip_type="Reverse")
    source = quake(FAULTS=faults, MODELS="ChiouYoungs2014")
    hanging, foot = Run("shakingatassets", INPUT=sites((15 * side, 0), (-15 * side, 0)), **source)[
        "OUTPUT"
    ]
    assert (hanging["rjb_km"], hanging["rrup_km"]) == pytest.approx((0, 15 * 0.5), abs=0.02)
    assert hanging["pga_g"] > 2 * foot["pga_g"]
    rupture = one(Run("shakingfield", **source)["OUTPUT_RUPTURES"])
    assert (rupture["dip_deg"], rupture["rake_deg"]) == pytest.approx((30, 90))
    plan_km2 = 10 ** (-2.42 + 0.58 * 7) * 10 ** (-1.61 + 0.41 * 7) * np.cos(np.radians(30))
    assert rupture["geometry"].area() / 1e6 == pytest.approx(plan_km2, rel=0.01)


def test_far_from_faults_it_is_a_point_and_faults_alone_rupture_whole():
    far = Run("shakingatassets", INPUT=sites((0, 0)), **quake(30, 0, FAULTS=north_south()))
    assert far["OUTPUT"][0]["rjb_km"] == pytest.approx(30, rel=1e-3) and far.warned(
        "point source", "30.0 km"
    )
    whole = one(Run("shakingatassets", INPUT=sites((10, 79)), FAULTS=north_south())["OUTPUT"])
    assert (whole["rjb_km"], whole["mw"]) == pytest.approx(
        (10, 5.16 + 1.12 * np.log10(160)), rel=1e-3
    )


def test_vs30_comes_from_the_field_then_the_raster_then_the_constant(tmp_path):
    assets = layer(
        [point(-9000), point(-9000), point(9000), point(90_000)], vs=["250", "-99", None, ""]
    )
    soil = raster(tmp_path / "vs30.tif", [[400, -1], [400, -1]], no_data=-1)
    run = Run(
        "shakingatassets", INPUT=assets, VS30_FIELD="vs", VS30_RASTER=soil, VS30=600, **quake()
    )
    assert column(run["OUTPUT"], "vs30_ms").tolist() == [250, 400, 600, 600]
    assert run.warned("3 features", "'vs'") and run.warned("no usable Vs30")


def test_rasters_round_trip_and_what_lies_outside_is_null(tmp_path):
    pga, pgv = tmp_path / "pga.tif", tmp_path / "pgv.tif"
    epicenters = layer([point(), point(0, 9000)], name="e", title=["شمال", "b"], mw=[7.0, 6.0])
    source = {"EPICENTERS": epicenters, "NAME_FIELD": "title", "MAGNITUDE_FIELD": "mw"}
    extent = f"{X0 - 20_250},{X0 + 20_250},{Y0 - 10_250},{Y0 + 10_250} [{UTM}]"
    Run("shakingfield", EXTENT=extent, CELL_SIZE=500, OUTPUT_PGA=pga, OUTPUT_PGV=pgv, **source)
    file = gdal.Open(str(pga))
    assert (file.RasterCount, file.RasterXSize, file.RasterYSize) == (2, 81, 41)
    assets = sites((10, 0), (-3, 7), (50, 0))
    mapped = Run("shakingatassets", INPUT=assets, PGA_RASTER=pga, PGV_RASTER=pgv)
    for direct, sampled in zip(
        Run("shakingatassets", INPUT=assets, **source)["OUTPUT"], mapped["OUTPUT"]
    ):
        assert (sampled["scenario"], sampled["mw"]) == (direct["scenario"], direct["mw"])
        assert sampled["pgv_cms"] == (
            pytest.approx(direct["pgv_cms"], rel=1e-5) if direct["rjb_km"] < 40 else None
        )
    assert mapped.warned("1 feature", "outside")


def test_unconfirmed_models_and_ranges_are_said():
    run = Run(
        "shakingatassets",
        INPUT=sites((250, 0)),
        **quake(MAGNITUDE=7.9, MODELS=["Zare1999", "AkkarBommer2010"]),
    )
    assert run.warned("Zare1999", "unconfirmed") and run.warned("AkkarBommer2010", "7.6")
    assert run.warned("100 km range")


@pytest.mark.parametrize(
    "change, message",
    [
        ({"MAGNITUDE": None}, "need MAGNITUDE"),
        ({"MAGNITUDE": 70}, "MAGNITUDE"),
        ({"MODELS": "Boore"}, "not one of"),
        ({"WEIGHTS": "0.5,0.5"}, "one weight for each"),
        ({"MAGNITUDE_FIELD": "mag"}, "no field 'mag'"),
        ({"EPICENTERS": None}, "no earthquake"),
        ({"CELL_SIZE": 1, "OUTPUT_PGA": "TEMPORARY_OUTPUT"}, "Raise CELL_SIZE"),
    ],
)
def test_bad_earthquakes_are_refused(change, message):
    with refused(message):
        Run("shakingfield", **{**quake(), **change})


def test_percent_of_g_is_refused(tmp_path):
    with refused("percent of g"):
        Run("shakingatassets", INPUT=sites((0, 0)), PGA_RASTER=raster(tmp_path / "a.tif", 35))


@pytest.mark.parametrize("file", ["faults_gem.geojson", "faults_usgs_quaternary.gpkg"])
def test_hayward_ruptures_its_full_length_on_real_traces(file):
    epicenter = layer(["POINT(-122.216 37.832)"], "EPSG:4326")
    run = Run(
        "shakingfield", EPICENTERS=epicenter, MAGNITUDE=7, FAULTS=shared(f"data/bay_area/{file}")
    )
    rupture = one(run["OUTPUT_RUPTURES"])
    assert "ayward" in rupture["fault"] and rupture["length_km"] == pytest.approx(58.9, rel=0.02)
