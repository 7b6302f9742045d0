import random

import numpy as np
import pytest

from quakeline.engine.base.errors import InputError
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.geo import angles, placement
from quakeline.engine.geo.layer import Layer
from quakeline.engine.geo.shapes import Shapes


def placed(kind=None, **columns):
    said, rows = [], len(next(iter(columns.values())))
    nowhere = Shapes.from_wkb([None] * rows)
    table = Layer("t", range(rows), columns, nowhere, Feedback(lambda _: None, said.append))
    return placement.located(table, kind).shapes, " ".join(said)


@pytest.mark.parametrize(
    "written",
    [
        "35°30'36\"N",
        "N 35 30 36",
        "35:30:36",
        "35-30-36N",
        "35d30m36s",
        "35º 30′ 36″ north",
        "35˚30´36´´",
        "35°30,6'",
        "35.51° N",
        "353036N",
        "3530.6N",
        "۳۵°۳۰′۳۶″ شمالی",
        "۳۵ درجه ۳۰ دقیقه ۳۶ ثانیه",
    ],
)
def test_an_angle_is_read_in_any_spelling(written):
    assert placed(lat=[written], lon=["51.2"])[0].xy[0] == pytest.approx([51.2, 35.51])


def test_south_and_west_are_negative_also_under_one_degree():
    shapes, _ = placed(lat=["-0°30'", "35d30m36sS", "1.5"], lon=["0 15 W", "1181500W", "2"])
    assert shapes.xy.ravel() == pytest.approx([-0.25, -0.5, -118.25, -35.51, 2, 1.5])


def test_minutes_seconds_and_hemisphere_may_have_their_own_columns():
    shapes, _ = placed(
        lat_deg=[35], lat_min=[30], lat_sec=[36], lon_deg=[118], lon_min=[15], lon_dir=["W"]
    )
    assert shapes.xy[0] == pytest.approx([-118.25, 35.51])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"lat": ["51°E"], "lon": ["35°N"]}, "swapped"),
        ({"lat": ["35°75'"], "lon": ["51"]}, "not an angle"),
        ({"lat": ['35°36"'], "lon": ["51"]}, "not an angle"),
        ({"lat": ["-35 N"], "lon": ["51"]}, "not an angle"),
        ({"wkt": ["POINT(500000 3900000)"]}, "degrees"),
        ({"wkt": ["SRID=32639;POINT(5 3)"]}, "SRID"),
        ({"a": ["POINT(5 3)"], "b": ["POINT(6 3)"]}, "several columns"),
    ],
)
def test_an_unclear_position_is_refused(columns, cause):
    with pytest.raises(InputError, match=cause):
        placed(**columns)


def test_wkt_gives_the_lines_of_a_table_that_also_has_coordinates():
    shapes, _ = placed(1, lon=[51], lat=[35], route=["linestring m (51 35 7, 51 35.001 8)"])
    assert shapes.lengths_m() == pytest.approx([110.94], rel=1e-3)


@pytest.mark.parametrize(
    ("stray", "clean"),
    [
        ("LINESTRING(51 35,0 0,51.01 35)", "LINESTRING(51 35,51.01 35)"),
        ("LINESTRING(0 0,51 35,52 35)", "LINESTRING(51 35,52 35)"),
        ("POLYGON((0 0,51 35,52 35,52 36,0 0))", "POLYGON((51 35,52 35,52 36,51 35))"),
        ("POLYGON((51 35,52 35,0 0,52 36,51 35))", "POLYGON((51 35,52 35,52 36,51 35))"),
        ("MULTIPOINT(51 35,0 0)", "POINT(51 35)"),
    ],
)
def test_a_stray_vertex_is_left_out(stray, clean):
    shapes, said = placed(wkt=[stray])
    assert "stray" in said
    assert np.array_equal(shapes.xy, placed(wkt=[clean])[0].xy)


def test_a_point_at_the_origin_is_unknown_unless_others_are_near():
    assert placed(lon=[51, 0, 52], lat=[35, 0, 35])[0].present.tolist() == [True, False, True]
    assert placed(lon=[0.1, 0], lat=[0.1, 0])[0].present.all()


@pytest.mark.parametrize(
    "wkt",
    [
        "LINESTRING(-0.1 0,0 0,0.1 0.1)",
        "POLYGON((0 0,10 0,10 10,0 10,0 0))",
        "POLYGON((51 35,53 35,53 35.01,51 35.01,51 35))",
        "LINESTRING(179.98 5,179.99 5,-179.99 5)",
    ],
)
def test_real_shapes_are_not_taken_for_strays(wkt):
    assert placed(wkt=[wkt])[1] == ""


def test_a_slipped_digit_is_pointed_out():
    assert "stray" in placed(wkt=["LINESTRING(51 35,5.1 35,51.01 35)"])[1]


@pytest.mark.parametrize("form", ["MULTIPOLYGON({},{})", "GEOMETRYCOLLECTION(POLYGON{},POLYGON{})"])
def test_parts_that_overlap_count_once(form):
    wkt = form.format("((1 1,3 1,3 3,1 3,1 1))", "((2 2,4 2,4 4,2 4,2 2))")
    assert placed(wkt=[wkt])[0].areas() == pytest.approx([7])


def test_any_text_gives_a_position_or_an_input_error():
    rng = random.Random(1)
    seeds = [
        "MULTIPOLYGON(((1 1,3 1,3 3,0 0,1 1),(2 2,2 1,1 2,2 2)),((2 2,4 2,4 4,2 2)))",
        "SRID=4326;LINESTRING ZM (51 35 1 2,0 0 3 4,51.1 35 5 6)",
        "GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(1 2,1 2))",
        "35°30'36.5\"N",
    ]
    pieces = [*"0159 .,-()°'\"eNW\0۳", "nan", "inf", "1e308", "EMPTY", ""]
    read = 0
    for _ in range(600):
        seed = rng.choice(seeds)
        letters = list(seed)
        for _ in range(rng.randint(1, 3)):
            letters[rng.randrange(len(letters))] = rng.choice(pieces)
        cell = "".join(letters)
        assert not np.isinf(angles.degrees(cell)[0])
        try:
            shapes, _ = placed(lat=[cell], lon=["5"]) if "°" in seed else placed(wkt=[cell])
        except InputError:
            continue
        read += 1
        assert (np.abs(shapes.xy) <= (540, 90)).all(), cell
    assert read > 30
