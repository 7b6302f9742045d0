"""Catalogs as agencies write them."""

import warnings
from datetime import date, datetime, timedelta

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from invented_catalogs import FILES, ISF, NDK, TIMES, ZMAP, table

from quakeline.engine import frames
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.formats import dates
from quakeline.engine.formats.calendars import solar_hijri_days
from quakeline.engine.formats.tables import parse_table

MINUTES = ["1990-06-20T21:00:00.000Z", "2003-12-26T01:06:00.000Z"]
SOLAR = table("time", "1369/03/31 00:30:11", "1382-10-05T04:36:02")


@pytest.fixture
def prepare(tmp_path):
    def run(content, name="events.csv", key="files", **more):
        (tmp_path / name).write_text(content, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = frames.preparecatalog(**{key: str(tmp_path / name)}, **more)
        return result["output"], " ".join(str(one.message) for one in caught)

    return run


@pytest.mark.parametrize("key", ["files", "input"])
@pytest.mark.parametrize("name", FILES)
def test_layouts(prepare, name, key):
    events, said = prepare(FILES[name], name, key)
    assert list(events["utc"]) == TIMES
    found = np.array([events.geometry.x, events.geometry.y, events["depth_km"], events["mw"]])
    assert found.T.ravel() == pytest.approx([49.4, 36.96, 18, 7.4, 58.31, 29, 10, 6.6], abs=1e-3)
    warning = {"persian.csv": "UTC_OFFSET", "events.zmap": "taken as Mw"}.get(name)
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("titles", "first", "second", "times"),
    [
        ("time", "19900620210011", "20031226010602", TIMES),
        ("date", "19900620210011.0", "20031226010602000", TIMES),
        ("time", "19900620T210011Z", "20031226T043602+0330", TIMES),
        ("time", "19900620 210011", "20031226_010602", TIMES),
        ("time", "19900620.210011", "2003-12-26 010602", TIMES),
        ("time", "199006202100", "200312260106", MINUTES),
        ("time", "645915611000", "1072400762000", TIMES),
        ("time", "645915611", "1072400762", TIMES),
        ("date,time", "1990-06-20,2100", "2003-12-26,106", MINUTES),
        ("date,time", "1990-06-20,21.00.11", "2003-12-26,1.06.02", TIMES),
        ("date,time", "1990-06-20,1899-12-30 21:00:11", "2003-12-26,1899-12-30 01:06:02", TIMES),
        ("date,time", "33044,0.87512731481", "37981,0.04585648148", TIMES),
        ("date,time", "19900620,19900620210011", "20031226,20031226010602", TIMES),
        ("date,hour,min,sec", "19900620,21,0,11", "20031226,1,6,2", TIMES),
        ("year,month,day,time", "1990,6,20,210011.0", "2003,12,26,10602.0", TIMES),
        ("YYYY,MM,DD,HH,MM,SS", "1990,6,20,21,0,11", "2003,12,26,1,6,2", TIMES),
        ("Da,Hr,Sec,Mn,Mo,Yr", "20,21,11,0,6,1990", "26,1,2,6,12,2003", TIMES),
        ("date,time", "19 900 620,210 011", "20 031 226,10 602", TIMES),
        ("Y,M,D,H,M,S", "1990,6,20,21,0,11", "2003,12,26,1,6,2", TIMES),
        ("year", "1992.5", "1993.5", ["1992-07-02T00:00:00.000Z", "1993-07-02T12:00:00.000Z"]),
        ("time", "08561222", "8930323", ["0856-12-22T00:00:00.000Z", "0893-03-23T00:00:00.000Z"]),
    ],
)
def test_times(prepare, titles, first, second, times):
    assert list(prepare(table(titles, first, second))[0]["utc"]) == times


def test_a_decimal_year_that_is_rounded_into_the_next(prepare):
    rows = ["1990.47,6,20", "1991.00,12,31", "1992.10,2,6"]
    content = "year,month,day,lon,lat,mw\n" + "".join(f"{row},50,30,5\n" for row in rows)
    assert prepare(content)[0]["utc"][1].startswith("1990-12-31")


def test_one_slip_does_not_change_how_a_column_is_read():
    days = dates.parse(["19900620", "199006200", "20031226"])
    assert dates.iso(days) == ["1990-06-20T00:00:00.000Z", None, "2003-12-26T00:00:00.000Z"]


def test_times_as_numbers_in_a_frame():
    columns = {"lon": [49.4, 58.3], "lat": [37, 29], "mw": [7.4, 6.6]}
    events = pandas.DataFrame({"time": [19900620210011.0, 20031226010602.0], **columns})
    assert list(frames.preparecatalog(input=events)["output"]["utc"]) == TIMES


def test_mn_is_a_minute_and_a_magnitude(prepare):
    content = "Yr,Mo,Da,Hr,Mn,Sec,Lat,Lon,MN\n1990,6,20,21,7,11,37,49,4.2\n"
    events, _ = prepare(content)
    assert (events["utc"][0], events["mw"][0]) == ("1990-06-20T21:07:11.000Z", 4.2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table("time", "900620210011", "031226010602"), "two digits"),
        (table("date", "900620", "031226"), "two digits"),
        (table("yr,mo,da", "90,6,20", "3,12,26"), "two digits"),
        (table("time", "1.99006E+13", "2.00312E+13"), "spreadsheet has rounded"),
        (table("date,time", "19900620,75611", "20031226,3962"), "no time of day"),
        (table("year,mese,day", "1990,6,20", "2003,12,26"), "no month"),
        (SOLAR, "Solar Hijri.*CALENDAR"),
        (NDK[:-90], "line 6"),
        (ISF.replace("  36.9600", " 36.9600"), "line 5"),
        (ZMAP + "50 30 2004 1 1\n", "line 3"),
    ],
    ids=range(10),
)
def test_refusals(prepare, content, cause):
    with pytest.raises(frames.InputError, match=cause):
        prepare(content)


def test_calendar_and_offset(prepare):
    events, said = prepare(SOLAR, calendar="solar_hijri", utc_offset=3.5)
    assert list(events["utc"]) == TIMES and not said
    assert prepare(SOLAR, calendar="gregorian")[0]["utc"][0].startswith("1369-03-31")
    events, said = prepare(table("date", "1336-10-21", "1780-01-08"))
    assert events["utc"][0].startswith("1336-10-21") and not said


def test_solar_hijri_new_years_and_leap_days():
    new_years = {1354: (1975, 21), 1375: (1996, 20), 1399: (2020, 20), 1404: (2025, 21)}
    found = solar_hijri_days(np.array(list(new_years), float), np.ones(4), np.ones(4))
    assert list(found) == [(date(y, 3, d) - date(1970, 1, 1)).days for y, d in new_years.values()]
    years = np.arange(1365.0, 1410)
    leap = years[np.isfinite(solar_hijri_days(years, 0 * years + 12, 0 * years + 30))]
    assert list(leap) == [1366, 1370, 1375, 1379, 1383, 1387, 1391, 1395, 1399, 1403, 1408]


def test_a_bulletin_without_a_prime_origin_says_so(prepare):
    events, said = prepare(ISF.replace(" (#PRIME)\n", ""))
    assert events["utc"][0].endswith("21:00:31.000Z") and "(#PRIME)" in said


def test_a_bulletins_explosions_are_dropped(prepare):
    assert list(prepare(ISF.replace("ke ISC", "kn ISC", 1))[0]["mw"]) == [6.6]


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("#,name\n1,a\n", {"#": ["1"], "name": ["a"]}),
        ("#,name\nx,a\n", {"#": ["x"], "name": ["a"]}),
        ("#id,name\n#1,a\n2,b\n", {"#id": ["#1", "2"], "name": ["a", "b"]}),
        ("# one, two\n# three\nid,name\n1,a\n# end\n", {"id": ["1"], "name": ["a"]}),
    ],
)
def test_comments_take_no_row(content, columns):
    assert parse_table(content.encode(), "t", Feedback()).columns == columns


@given(
    st.lists(st.datetimes(datetime(1500, 1, 1), datetime(2050, 1, 1)), min_size=1, max_size=5),
    st.sampled_from([10, 12, 14, 17]),
)
def test_compact_times_come_back(times, digits):
    written = [f"{time:%Y%m%d%H%M%S%f}"[:digits] for time in times]
    full = (datetime.strptime(one.ljust(17, "0"), "%Y%m%d%H%M%S%f") for one in written)
    right = [(time - datetime(1970, 1, 1)) / timedelta(days=1) for time in full]
    assert dates.parse(written) == pytest.approx(right, abs=1e-9, rel=0)
