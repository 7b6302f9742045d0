"""Wind roses and hourly records."""

import numpy as np
import pytest

from places import shared
from quakeline.engine.base.errors import InputError
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.formats import tables
from quakeline.engine.jobs.fire.inputs.wind_record import read_record


def read(content):
    log = Feedback()
    data = content.encode() if isinstance(content, str) else content
    return read_record(tables.table_layer(tables.parse_table(data, "w", log), "w", log)), log


@pytest.mark.parametrize(
    ("name", "mean_ms", "calm", "from_270", "from_300"),
    [
        ("CA-San_Francisco_Intl_Ap.tmy3", 4.67, 8.9, 25.4, 20.2),
        ("wind_rose_san_francisco.csv", 4.67, 8.9, 25.4, 20.2),
        ("IRN_Tehran-Mehrabad.407540_ITMY.epw", 2.72, 25.9, 13.0, 8.5),
        ("wind_rose_tehran.csv", 2.72, 25.9, 13.0, 8.5),
    ],
)
def test_real_records(name, mean_ms, calm, from_270, from_300):
    winds, log = read(tables.read_bytes(shared(f"data/city/{name}")))
    assert f"{mean_ms} m/s, {calm} % calm, most often from about 270°" in log.notes[-1]
    assert not log.warnings and (winds.sector_deg == 30) == ("rose" in name)
    for center, percent in ((270, from_270), (300, from_300)):
        inside = (winds.from_deg >= center - 15) & (winds.from_deg < center + 15)
        assert 100 * winds.probability[inside].sum() == pytest.approx(percent, abs=0.05)


@pytest.mark.parametrize(
    ("unit", "ms"), [("m/s", 10), ("km/h", 2.7778), ("knots", 5.1444), ("mph", 4.4704)]
)
def test_a_rose_of_words_and_classes(unit, ms):
    winds, log = read(
        f"Direction,Speed min ({unit}),Speed max ({unit}),Frequency (%)\n"
        "Calm,,,10\nWNW,5,15,60\nnorth-east,5,15,30\nS,5,15,0"
    )
    assert winds.speed_ms == pytest.approx([0, ms, ms], rel=1e-4) and not log.warnings
    assert winds.from_deg == pytest.approx([np.nan, 45, 292.5], nan_ok=True)
    assert winds.probability == pytest.approx([0.1, 0.3, 0.6]) and winds.sector_deg == 22.5


def test_missing_hours_are_dropped_and_counted():
    hours = ["90,4", "999,3", "90,999", "-9900,-9900", "999,0", "90,4", "90,4"]
    epw = "LOCATION,x\n" + "COMMENTS\n" * 6 + "DATA PERIODS,1\n"
    winds, log = read(epw + "\n".join("1," * 20 + hour + ",0" for hour in hours))
    assert winds.probability.tolist() == [0.25, 0.75] and winds.speed_ms.tolist() == [0, 4]
    assert "3 features (lines 10, 11, 12)" in log.warnings[-1]


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        ("toward,speed_ms\n1,2", "no column of wind directions"),
        ("direction,0-2,2-4\nN,3,4", "no column of speeds"),
        ("direction,speed (ft/s)\nN,3", "known unit"),
        ("dir,speed_ms,speed_kt\nN,3,6", "all but one"),
        ("dir,speed_ms,occurrence\nN,3,70\nS,3,30", "a rose or a record"),
        ("dir,speed_ms,count,percent\nN,3,70,30\nS,3,30,70", "disagree"),
        ("dir,speed_ms,count\nN,3,70\nTotal,3,70", "delete those rows"),
        ("dir,speed_ms,hours\n" + "".join(f"N,3,{hour}\n" for hour in range(24)), "clock"),
    ],
)
def test_unclear_tables(content, phrase):
    with pytest.raises(InputError, match=phrase):
        read(content)


def test_guesses_are_named():
    _, log = read("dir,speed,probability\nN,3,0.5\nS,3,0.3")
    assert "adds up to 0.8" in log.warnings[0] and "taken as m/s" in log.warnings[1]
