import pytest

from support import X0, Y0, Run, box, layer, line, one, point, raster, uniform_shaking, where


def km(rows, **wanted):
    return {row["item"]: row["value"] for row in where(rows, **wanted)}


@pytest.fixture
def pipes():
    return layer(
        [
            line((0, y), (length, y))
            for y, length in ((0, 1000), (100, 2000), (200, 4000), (300, 500))
        ],
        mat=["cast iron", "PE", "XQ7", "PE"],
        bar=[0.02, 7.0, None, 60.0],
        mm=[100.0, None, 300.0, 300.0],
        status=["active", "active", "active", "abandoned"],
    )


def check(pipes, **more):
    fields = {"MATERIAL_FIELD": "mat", "PRESSURE_FIELD": "bar", "DIAMETER_FIELD": "mm"}
    given = {"ASSUMPTIONS": "best_estimate", "STATUS_FIELD": "status", "PRESSURE": 4}
    return Run("checkgasinputs", PIPES=pipes, **fields, **given, **more)["OUTPUT"]


def test_lengths_by_material_pressure_and_what_is_assumed(pipes):
    rows = check(pipes)
    for topic, expected in {
        "material": {"cast_iron": 1, "polyethylene": 2, "steel": 4},
        "word": {"cast iron": 1, "PE": 2, "XQ7": 4},
        "pressure": {"up to 0.1 bar": 1, "1 to 7 bar": 6},
        "assumed": {"Material": 4, "Diameter": 2, "Pressure": 4, "Vs30": 7},
    }.items():
        assert km(rows, topic=topic) == pytest.approx(expected, rel=1e-3)
    assert one(rows, topic="assumed", item="Pressure")["note"] == "4 bar"
    assert one(rows, topic="people")["value"] is None


def test_people_and_the_pipe_that_is_not_covered(pipes, tmp_path):
    land = layer([box(-500, -500, 900, 900), box(-500, 900, 0, 1000)], name="land", n=[70, 30])
    vs30 = raster(tmp_path / "vs30.tif", 300, west=X0 - 1000, north=Y0 + 2000, size=4000)
    rows = check(pipes, LANDUSE=land, POPULATION_FIELD="n", VS30_RASTER=vs30)
    assert km(rows, topic="people") == {"n": 100}
    # Pipe within 100 m of a polygon counts as covered, since streets lie between parcels.
    assert km(rows, topic="cover") == pytest.approx({"land": 4, "vs30": 1}, abs=0.15)


def test_the_shaking_is_that_of_the_run(pipes, tmp_path):
    rows = check(pipes, **uniform_shaking(tmp_path, pgv=42))
    assert list(km(rows, topic="shaking").values()) == pytest.approx([42])
    quake = {"EPICENTERS": layer([point(0, 9000)]), "MAGNITUDE": 6}
    nearest = Run("shakingatassets", INPUT=layer([point(25, 200)]), **quake)["OUTPUT"][0]
    assert one(check(pipes, **quake), topic="shaking")["value"] == pytest.approx(
        nearest["pgv_cms"], rel=1e-3
    )
