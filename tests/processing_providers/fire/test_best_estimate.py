"""The sets of assumptions, and the fires of the best estimate."""

import numpy as np
import pytest
from osgeo import gdal

from quakeline.engine.jobs.spec.assumptions import TABLE
from quakeline.engine.jobs.spec.job import find_job, job_modules
from quakeline.engine.jobs.spec.parameters import BY_SET
from support import Run, box, column, layer, line, one, point, refused, sample, uniform_shaking

BEST = {"ASSUMPTIONS": "best_estimate"}


def test_the_table_and_the_parameters_agree():
    following = set()
    for job in map(find_job, job_modules()):
        own = {parameter.name for parameter in job.parameters if parameter.default is BY_SET}
        assert not own or any(parameter.name == "ASSUMPTIONS" for parameter in job.parameters)
        following |= own
    assert following == {name for name in TABLE if name.isupper()}


def test_no_name_is_screening_with_one_warning():
    unnamed, named = (
        Run("firerisk", **sample(**more)) for more in ({}, {"ASSUMPTIONS": "screening"})
    )
    assert np.array_equal(*(column(run["OUTPUT_SUMMARY"], "mean") for run in (unnamed, named)))
    (warning,) = set(unnamed.log.warnings) - set(named.log.warnings)
    assert "best_estimate" in warning


def test_what_the_user_sets_wins():
    def shift_m(**given):
        run = Run("firezones", INPUT=layer([point()]), DIAMETER=762, PRESSURE=26, **given)
        return one(run["OUTPUT"], zone="heat_12.5")["shift_m"], run.log.notes[0]

    (free, _), (buried, usual), (own, mine) = (
        shift_m(),
        shift_m(**BEST),
        shift_m(**BEST, JET="horizontal"),
    )
    assert own == free > 5 * buried
    assert "JET crater" in usual and "JET horizontal (yours)" in mine


def strip(tmp_path, land, **more):
    """A north-south line that breaks often, and whose every release burns."""
    given = {
        "PIPES": layer([line((0, -200), (0, 200))]),
        "DIAMETER": 762,
        "PRESSURE": 26,
        "MATERIAL": "cast_iron",
        "LANDUSE": layer(land, day=[6000.0] * len(land), night=[6000.0] * len(land)),
        "POPULATION_FIELD": "day",
        "VARIABILITY": False,
        "ITERATIONS": 3000,
        **uniform_shaking(tmp_path, 0.8, 100),
    }
    return Run("firerisk", **BEST, **given | more)


def test_people_upwind_are_not_safe_and_any_wind_treats_both_sides_alike(tmp_path):
    sides = [box(-300, -900, -10, 900), box(10, -900, 300, 900)]
    west, east = column(
        strip(tmp_path, sides, WIND_FROM=270, WIND_SPEED=10)["OUTPUT_LANDUSE"], "deaths"
    )
    assert 0.1 * east < west < 0.8 * east
    west, east = column(strip(tmp_path, sides, WIND_SPEED=10)["OUTPUT_LANDUSE"], "deaths")
    assert west == pytest.approx(east, rel=0.15)


def test_deaths_are_those_outdoors_and_indoors_by_their_shares(tmp_path):
    def deaths(**more):
        run = strip(tmp_path, [box(-900, -900, 900, 900)], ITERATIONS=300, **more)
        return [row["mean"] for row in run["OUTPUT_SUMMARY"] if row["metric"] == "deaths"]

    (outdoors,), (indoors,) = deaths(INDOOR_SHARE=0), deaths(INDOOR_SHARE=1)
    assert 0 < indoors < 0.5 * outdoors
    expected = [share * indoors + (1 - share) * outdoors for share in (0.93, 0.99)]
    assert deaths(POPULATION_FIELD="day;night") == pytest.approx(expected, rel=1e-4)
    with refused("one for each of the 1 period"):
        deaths(INDOOR_SHARE="0.5;0.9")


def test_a_distribution_main_releases_less_than_its_bore_would():
    def flow(bar, **given):
        run = Run("firezones", INPUT=layer([point()]), DIAMETER=100, PRESSURE=bar, **given)
        return run["OUTPUT"][0]["flow_kgs"]

    assert flow(1, **BEST) < 0.6 * flow(1) and flow(20, **BEST) == flow(20)


def test_individual_risk_is_for_someone_outdoors(tmp_path):
    def risk(name, **more):
        path = tmp_path / f"{name}.tif"
        Run(
            "annualfirerisk",
            PIPES=layer([line((0, -200), (0, 200))]),
            FAULTS=layer([line((3000, -9000), (3000, 9000))]),
            LANDUSE=layer([box(-900, -900, 900, 900)], n=[5000.0]),
            **{"POPULATION_FIELD": "n", "MMAX": 7, "RATE": 0.01, "EARTHQUAKES": 2000},
            **{"OUTPUT_INDIVIDUAL_RISK": path, "OUTPUT_CONTOURS": None, **BEST, **more},
        )
        return gdal.Open(str(path)).ReadAsArray()

    sheltered = risk("in", INDOOR_SHARE=1)
    assert sheltered.any() and np.array_equal(sheltered, risk("out", INDOOR_SHARE=0))


def test_a_model_goes_on_without_fires():
    none = layer([], kind="Polygon")
    run = Run("fireexposure", ZONES=none, LANDUSE=layer([box(0, 0, 9, 9)]))
    assert run["OUTPUT"][0]["area_m2"] == 0 and run.warned("nothing is exposed")
