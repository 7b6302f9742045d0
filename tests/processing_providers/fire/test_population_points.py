import pytest

from support import X0, Y0, Run, box, layer, line, one, point, refused, uniform_shaking


def exposed(homes):
    return Run(
        "fireexposure",
        ZONES=layer([box(-50, -50, 50, 50)], zone=["heat_4"]),
        LANDUSE=layer([box(-90, -90, 0, 90)], use=["homes"]),
        LANDUSE_FIELD="use",
        POPULATION=homes,
        POPULATION_LAYER_FIELD="pop",
    )


def test_a_zone_holds_the_points_in_it_and_a_multipoint_shares_its_people():
    homes = [f"MULTIPOINT({X0 - 10} {Y0})", f"MULTIPOINT({X0 + 10} {Y0},{X0 + 99} {Y0})"]
    run = exposed(layer(homes, pop=[7, 10]))
    assert [one(run["OUTPUT"], class_=name)["people"] for name in ("", "homes")] == [12, 7]
    assert not run.log.warnings


def test_lines_hold_no_people():
    with refused("polygons or points"):
        exposed(layer([line((0, 0), (9, 0))], pop=[1]))


def test_people_at_points_live_in_the_building_beside_them(tmp_path):
    run = Run(
        "firerisk",
        **uniform_shaking(tmp_path, pgv=200),
        PIPES=layer([line((0, -5), (900, -5))]),
        DIAMETER=500,
        PRESSURE=40,
        BUILDINGS=layer([box(0, 0, 20, 20), box(40, 0, 60, 20)]),
        POPULATION=layer([point(5, 5), point(50, -8), point(900, 900)], pop=[3, 4, 50]),
        POPULATION_LAYER_FIELD="pop",
        ITERATIONS=50,
        OUTPUT_REPORT=tmp_path / "report.html",
    )
    assert "The buildings hold 7 residents." in run.log.notes
    assert not run.warned("area reached is outside")
    assert run.total("people", "heat_4")["mean"] == pytest.approx(3.5, abs=3.49)
