"""Fire spread on its own, and fires in buildings within the simulations."""

import numpy as np
import pytest
from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, QSize, QTime

from support import (
    Run,
    box,
    column,
    converted,
    layer,
    line,
    one,
    point,
    refused,
    uniform_shaking,
    where,
)

# Hamada for 10 m houses 1 m apart in calm air, times 0.25.
MINUTES_PER_HOUSE = 11 / (0.25 * 95.01 / 60)


def street(count=5, y=0, **fields):
    return layer([box(11 * i, y, 11 * i + 10, y + 10) for i in range(count)], **fields)


def spread(buildings, **given):
    return Run(
        "firespread",
        BUILDINGS=buildings,
        **{"IGNITIONS": layer([point(5, 5)]), "WIND_SPEED": 0} | given,
    )


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857"])
def test_fire_goes_down_a_street_at_hamadas_speed(crs):
    found = spread(converted(street(), crs) if crs else street(), HOURS=1.5)["OUTPUT"]
    expected = [0, 1, 2, 3, np.nan] * np.array(MINUTES_PER_HOUSE)
    assert column(found, "arrive_min") == pytest.approx(expected, rel=2e-3, nan_ok=True)
    assert column(found, "cluster").tolist() == [1] * 5


def test_gaps_are_between_outlines_and_grow_downwind():
    buildings = layer(
        [box(-200, 0, 10, 10), box(22, 0, 30, 10), box(50, 0, 60, 10), box(-230, 0, -220, 10)]
    )
    calm, gale = (spread(buildings, WIND_SPEED=ms)["OUTPUT"] for ms in (0, 15))
    assert column(calm, "cluster").tolist() == column(gale, "cluster").tolist() == [1, 1, 2, 3]
    assert [np.isfinite(column(own, "arrive_min")).sum() for own in (calm, gale)] == [2, 3]
    assert gale[3]["arrive_min"] is None


def test_buildings_that_cannot_burn_stop_the_fire():
    kinds = ["Wood frame", "yes", "Reinforced concrete", "no", "timber"]
    run = spread(street(built=kinds), COMBUSTIBLE_FIELD="built")
    assert run.results["BUILDINGS_BURNED"] == 2 and len(set(column(run["OUTPUT"], "cluster"))) == 4


def test_odd_footprints_work_and_points_are_refused():
    bow_tie = box(0, 0, 10, 10).split(", ")
    bow_tie[1], bow_tie[2] = bow_tie[2], bow_tie[1]
    two = f"MULTIPOLYGON({box(8, 0, 20, 10)[7:]}, {box(100, 0, 110, 10)[7:]})"
    run = spread(layer([", ".join(bow_tie), two, None, box(115, 0, 120, 10)], kind="MultiPolygon"))
    assert run.results["BUILDINGS_BURNED"] == 3 and run["OUTPUT"][2]["cluster"] is None
    with refused("no polygons, only points"):
        spread(layer([point()]))
    with refused("No point of .* within 12 m"):
        spread(street(), IGNITIONS=layer([point(900, 900)]))


def test_the_time_slider_plays_the_fire():
    run = spread(street())
    drawn, settings = run.layer(), core.QgsMapSettings()
    settings.setLayers([drawn])
    settings.setExtent(drawn.extent())
    settings.setOutputSize(QSize(540, 100))
    start = QDateTime(QDate(2000, 1, 1), QTime(0, 0))
    assert drawn.temporalProperties().isActive()

    def burning(minutes):
        settings.setIsTemporal(True)
        settings.setTemporalRange(core.QgsDateTimeRange(start, start.addSecs(60 * minutes)))
        scope = core.QgsExpressionContext()
        scope.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
        settings.setExpressionContext(scope)
        job = core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        image, middles = job.renderedImage(), range(50, 540, 110)
        for x in middles:  # a building that waits for the fire keeps its outline
            assert any(image.pixelColor(x, y).name() != "#ffffff" for y in range(100))
        return sum(image.pixelColor(x, 50).blue() < 200 for x in middles)

    assert [burning(minutes) for minutes in (10, 60, 115)] == [1, 3, 5]


def simulate(tmp_path, buildings, pga=0.8, pgv=1.0, **more):
    given = {
        "PIPES": layer([line((-30, -2000), (-30, -1900))]),
        "ASSUMPTIONS": "best_estimate",
        "VARIABILITY": False,
        "MODEL_UNCERTAINTY": False,
        "ITERATIONS": 4000,
        "BUILDINGS": buildings,
        **uniform_shaking(tmp_path, pga, pgv),
    }
    return Run("firerisk", **given | more)


def of_cause(run, metric, cause, case="as_built"):
    return one(run["OUTPUT_SUMMARY"], metric=metric, class_=cause, case=case)


def agrees(row, expected):
    return abs(row["mean"] - expected) < 4 * row["se"] + 2e-3 * expected


TOWERS = {"FLOORS": 150}
PER_TOWER = 3.755 * 100 * 150 / 1e6  # Hazus at 0.8 g


def test_shaking_starts_fires_by_floor_area_and_a_building_burns_once(tmp_path):
    people = {
        "POPULATION": layer([box(-50, -50, 200, 50)], n=[300.0]),
        "POPULATION_LAYER_FIELD": "n",
    }
    run = simulate(tmp_path, street(10), **TOWERS, **people, OUTPUT_REPORT=tmp_path / "report.html")
    any_fire = -np.expm1(-10 * PER_TOWER)
    assert agrees(run.total("building_ignitions"), 10 * PER_TOWER)
    assert agrees(of_cause(run, "building_ignitions", "gas in buildings"), 2.5 * PER_TOWER)
    for metric, whole in (
        ("buildings_burned", 10),
        ("floor_burned_m2", 150_000),
        ("residents_burned", 300),
    ):
        assert agrees(run.total(metric), whole * any_fire)
    assert column(run["OUTPUT_BUILDINGS"], "p_burn") == pytest.approx([any_fire] * 10, abs=0.03)
    assert len(where(run["OUTPUT_BURNED"], example="bad")) == 10
    assert "Nobody fights the fires" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_engines_hold_fires(tmp_path):
    run = simulate(tmp_path, street(10), **TOWERS, FIRE_ENGINES=5)
    mean = 10 * PER_TOWER
    single = mean * np.exp(-mean)
    assert agrees(run.total("buildings_burned"), single + 10 * (-np.expm1(-mean) - single))


def test_buildings_and_pipes_feel_the_same_shaking(tmp_path):
    many = layer([box(40 * i, 0, 40 * i + 25, 200) for i in range(5)])
    pipes = layer([line((0, -y), (200, -y)) for y in range(20, 120, 2)])
    more = {"ASSUMPTIONS": "screening", "VARIABILITY": True, "ITERATIONS": 1500, "PIPES": pipes}
    run = simulate(tmp_path, many, 0.3, 50, **TOWERS, **more)
    rows = run["OUTPUT_ITERATIONS"]
    assert (
        np.corrcoef(*(np.log1p(column(rows, name)) for name in ("repairs", "ign_all")))[0, 1] > 0.4
    )
    variance = 0.35**2 + 0.55**2
    rate = 0.581895 * 0.09 * np.exp(2 * variance) - 0.029444 * 0.3 * np.exp(variance / 2)
    assert agrees(run.total("building_ignitions"), rate * 25_000 * 150 / 92_903)


def line_of_three(**more):
    """Three pipes in a row, with a street beside each of the last two."""
    houses = [box(x + 11 * i, 10, x + 11 * i + 10, 20) for x in (1450, 2450) for i in range(9)]
    pipes = layer([line((1000 * i, 0), (1000 * i + 1000, 0)) for i in range(3)], n=[0, 1, 2])
    flames = {"DIAMETER": 900, "PRESSURE": 60, "MATERIAL": "cast_iron", "WIND_FROM": 0}
    return layer(houses), {
        "PIPES": pipes,
        "pgv": 90,
        "FLOORS": 60,
        "RETROFIT": True,
        **flames,
        **more,
    }


@pytest.mark.parametrize("supplied, replaced", [(False, 1), (True, 0), (True, 1)])
def test_a_retrofit_is_credited_with_the_buildings_that_it_saves(tmp_path, supplied, replaced):
    source = {"SOURCES": layer([point()]), "SOURCE_PRESSURE": 60} if supplied else {}
    houses, given = line_of_three(RETROFIT_FILTER=f"n = {replaced}", **source)
    run = simulate(tmp_path, houses, **given)
    for cause in ("gas in buildings", "other"):
        assert of_cause(run, "buildings_burned", cause, "retrofit")["reduction"] == 0
    saved, pipes = (
        run.total("buildings_burned", case="retrofit"),
        where(run["OUTPUT_PIPES"], case="as_built"),
    )
    assert abs(saved["reduction"]) > 5 * saved["reduct_se"] and (saved["reduction"] < 0) == (
        not replaced
    )
    assert pipes[replaced]["bld_saved"] == pytest.approx(saved["reduction"], abs=saved["reduct_se"])
    by_pipes = of_cause(run, "buildings_burned", "pipes")["mean"]
    assert column(pipes, "bld_burned").sum() == pytest.approx(by_pipes, rel=1e-4)
    ranked = Run("retrofitpriority", INPUT=run.layer("OUTPUT_PIPES"), MEASURE="buildings")["OUTPUT"]
    assert ranked[-1]["n"] == 0 and ranked[0]["benefit"] == max(column(pipes, "bld_saved"))


def test_a_year_is_the_rate_times_one_earthquake():
    houses, given = line_of_three()
    del given["pgv"], given["RETROFIT"]
    quake = {"FAULTS": layer([line((-9000, 900), (9000, 900))]), "BUILDINGS": houses, **given}
    quake |= {"ASSUMPTIONS": "best_estimate", "MODEL_UNCERTAINTY": False, "VS30": 300}
    one_quake = Run("firerisk", **quake, MAGNITUDE=7, ITERATIONS=3000)
    sources = {"DISTRIBUTION": "single", "MMAX": 7, "RATE": 0.01, "EARTHQUAKES": 3000}
    year = Run("annualfirerisk", **quake, **sources, OUTPUT_CONTOURS=None)
    for metric in ("building_ignitions", "buildings_burned"):
        ours, theirs = year.total(metric), one_quake.total(metric)
        assert abs(100 * ours["mean"] - theirs["mean"]) < 4 * np.hypot(
            100 * ours["se"], theirs["se"]
        )
    chances = column(year["OUTPUT_BUILDINGS"], "p_burn")
    assert chances.sum() == pytest.approx(year.total("buildings_burned")["mean"], rel=0.01)
