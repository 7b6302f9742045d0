import pytest

from support import Run, box, layer, line, point, uniform_shaking

MAIN = line((0, 0), (1000, 0))
REPEAT = "2 features (ids 1, 2)", "on top of each other", "0.4 km (28.6 %", "delete the duplicates"


@pytest.mark.parametrize("name", ["pipedamage", "firerisk", "gasflow"])
def test_stacked_pipes_are_reported(name, tmp_path):
    given = {
        "pipedamage": uniform_shaking(tmp_path),
        "firerisk": {**uniform_shaking(tmp_path), "ITERATIONS": 10},
        "gasflow": {
            "SOURCES": layer([point()], bar=[17.0]),
            "SOURCE_PRESSURE_FIELD": "bar",
            "DEMANDS": layer([point(1000, 0)], kgs=[0.1]),
            "DEMAND_FIELDS": "kgs",
        },
    }[name]
    assert Run(name, PIPES=layer([MAIN, line((1000, 0), (600, 0))]), **given).warned(*REPEAT)
    assert not Run(name, PIPES=layer([MAIN, line((1000, 0), (600, 90))]), **given).warned("on top")


def test_only_polygons_that_both_hold_people_are_reported():
    def run(people):
        land = layer([box(0, 0, 1000, 1000)] * 2, people=people)
        zones = layer([box(0, 0, 50, 50)])
        return Run("fireexposure", ZONES=zones, LANDUSE=land, POPULATION_FIELD="people")

    assert run([10, 10]).warned("ids 1, 2", "on top of each other", "about 1 km² (50 %")
    assert not run([10, 0]).warned("on top") and not run([0, 0]).warned("on top")
