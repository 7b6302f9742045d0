"""Whatever is done to a file, its parser gives a result or our own error, in little time and memory.

QUAKELINE_FUZZ=20 tries 20 times as many inputs, and other ones.
"""

import json
import os
import random
import re
import zipfile
from contextlib import suppress
from io import BytesIO

import invented_catalogs
import invented_sources
import logic_tree_files
import numpy as np
import pytest
from capped import capped
from hypothesis import given, settings
from hypothesis import strategies as st
from world_sources import build, rates_of

from places import DATA, EXAMPLES
from quakeline.engine import frames
from quakeline.engine.base import text
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.formats import dates
from quakeline.engine.formats.nrml import read_source_models
from quakeline.engine.formats.rupture_file import parse_rupture
from quakeline.engine.formats.tables import parse_table, read_table, table_layer
from quakeline.engine.jobs.fire.inputs.wind_record import read_record

pytestmark = pytest.mark.filterwarnings("ignore::quakeline.engine.frames.QuakeLineWarning")
EFFORT = int(os.environ.get("QUAKELINE_FUZZ", "1"))
STORED = DATA / "stored"
JUNK = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "99999999999999999999",
    "1,5",
    "x",
    '"',
    "<",
    "[]",
    "null",
    "\0",
    *("1e308", "1e-320", "-0", "inf", "9" * 400, " " * 3000, "۱۳۶۹", "²", "\n", "#", "{}", "true"),
]
WORD = re.compile(r"[\w.\-]+")
RUPTURE = {
    "metadata": {"mag": 7.0, "lon": 51.4, "lat": 35.5, "depth": 8, "rake": 90, "mech": "RS"},
    "features": [
        {
            "geometry": {
                "type": "MultiPolygon",
                "coordinates": [
                    [
                        [
                            [51.3, 35.5, 1],
                            [51.6, 35.5, 1],
                            [51.6, 35.6, 15],
                            [51.3, 35.6, 15],
                            [51.3, 35.5, 1],
                        ]
                    ]
                ],
            }
        }
    ],
}
FILES = {
    "tree.csv": ("faulttree", "model", (EXAMPLES / "canal_tree.csv").read_text("utf-8")),
    "tree.xml": ("faulttree", "model", (STORED / "tree.xml").read_text("utf-8")),
    "sources.xml": ("importsourcemodel", "input", (STORED / "sources.xml").read_text()),
    "grid.xml": ("importshakemap", "input", (STORED / "grid.xml").read_text()),
    "events.xml": ("preparecatalog", "files", (STORED / "events.xml").read_text()),
    "events.csv": (
        "preparecatalog",
        "files",
        "time,lon,lat,mag,magType\n2003-12-26 01:56,58.3,29,6.6,mw\n",
    ),
    "rupture.json": ("shakingfield", "rupture", json.dumps(RUPTURE)),
    **{name: ("preparecatalog", "files", own) for name, own in invented_catalogs.FILES.items()},
}
WINDS = {
    "record.csv": "time,direction,speed (km/h)\n"
    + "".join(f"2020-01-01 {hour:02}:00,{hour * 37 % 360},{hour + 3}\n" for hour in range(24)),
    "rose.csv": "direction,speed_min,speed_max (m/s),percent\nN,1,3,40\nWSW,3,,50\ncalm,,,10\n",
    "year.epw": "LOCATION,Invented\nDATA PERIODS,1\n"
    + "".join(f"{'0,' * 20}{hour * 37 % 360},{hour / 4},0\n" for hour in range(24)),
}


def damaged(content, draw):
    for _ in range(draw.randint(1, 3)):
        words = list(WORD.finditer(content)) or [re.match("", content)]
        first, other = draw.choice(words), draw.choice(words)
        start, end = first.span()
        lines = content.split("\n")
        line = draw.randrange(len(lines))
        content = draw.choice(
            [
                *[content[:start] + draw.choice([*JUNK, other[0]]) + content[end:]] * 6,
                content[:start] + draw.choice(JUNK) + content[max(end, other.end()) :],
                content[:start] + re.sub(r"\d", draw.choice("09"), first[0]) + content[end:],
                content[: draw.randint(start, end)],
                "\n".join(lines[:line] + lines[line + 1 :]),
                "\n".join(lines[: line + 1] + lines[line:]),
            ]
        )
    return content


def survives(read, content, count, damage=damaged):
    assert read(content)
    draw = random.Random(EFFORT)
    for _ in range(count * EFFORT):
        written = damage(content, draw)
        try:
            with capped(), suppress(frames.InputError):
                assert read(written)
        except Exception as error:
            raise AssertionError(f"{error!r} for {written!r}") from error


@pytest.mark.parametrize("name", FILES)
def test_files(name, tmp_path):
    algorithm, parameter, content = FILES[name]
    more = {"extent": (51, 35, 51.5, 35.5), "cell_size": 20_000} if parameter == "rupture" else {}

    def read(written):
        (tmp_path / name).write_text(written, encoding="utf-8")
        return frames.run(algorithm, **{parameter: str(tmp_path / name)}, **more)

    survives(read, content, 80)


@pytest.mark.parametrize("parameter", ["SOURCE_MODEL", "MODEL_TREE"])
def test_logic_trees(parameter, tmp_path):
    files = logic_tree_files.small_trees(tmp_path)
    (tmp_path / "site.csv").write_text("lon,lat\n51.5,35.6\n")
    given = {"sites": tmp_path / "site.csv", "levels": "0.1", "magnitude_step": 0.5, **files}

    def read(written):
        files[parameter].write_text(written, encoding="utf-8")
        found = frames.run("probabilistichazard", outputs=["curves", "quantiles"], **given)
        return all(table.poe.between(0, 1).all() for table in found.values())

    survives(read, files[parameter].read_text("utf-8"), 80)


@pytest.mark.parametrize("kind", invented_sources.EVERY_KIND)
def test_source_models(kind, tmp_path):
    site = invented_sources.lonlat((0, 0))

    def read(written):
        (tmp_path / "m.xml").write_text(written, encoding="utf-8")
        sources = build(read_source_models([tmp_path / "m.xml"]), site)
        rates = rates_of(sources, site, "ChiouYoungs2014", {"PGA": np.array([0.1])})
        return np.isfinite(rates).all() and frames.run(
            "importsourcemodel", input=str(tmp_path / "m.xml")
        )

    text = invented_sources.model(invented_sources.EVERY_KIND[kind])
    survives(read, text.replace("Active Shallow Crust", "Active"), 25)


@pytest.mark.parametrize("name", WINDS)
def test_winds(name, tmp_path):
    def read(written):
        (tmp_path / name).write_text(written, encoding="utf-8")
        log = Feedback()
        return read_record(table_layer(read_table(tmp_path / name, log), name, log)) is not None

    survives(read, WINDS[name], 80)


def test_zipped_shakemaps(tmp_path):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("grid.xml"), FILES["grid.xml"][2], zipfile.ZIP_DEFLATED)

    def read(data):
        (tmp_path / "grid.zip").write_bytes(data)
        return frames.run("importshakemap", input=str(tmp_path / "grid.zip"))

    def flipped(data, draw):
        at = draw.randrange(len(data))
        return data[:at] + bytes([draw.randrange(256)]) + data[at + 1 :]

    survives(read, packed.getvalue(), 150, flipped)


@settings(max_examples=300 * EFFORT)
@given(st.binary(max_size=60) | st.text(',;\t"\n\r a1.#', max_size=60).map(str.encode))
def test_tables(data):
    with capped(), suppress(frames.InputError):
        table = parse_table(data, "table.csv", Feedback())
        assert all(len(values) == len(table.lines) for values in table.columns.values())


@settings(max_examples=400 * EFFORT)
@given(st.lists(st.text("0123456789.,-+e/:TZ ()%٫۶²Jan", max_size=22), max_size=3))
def test_numbers_and_dates(written):
    for parse in (text.numbers, dates.parse, lambda own: dates.clocks(own)[0]):
        with capped(), suppress(frames.InputError):
            assert len(parse(written)) == len(written)


def test_a_rupture_with_a_number_too_large_for_a_float():
    with pytest.raises(frames.InputError, match="too large"):
        parse_rupture(json.dumps(RUPTURE).replace("51.3", "9" * 400).encode(), "r", Feedback())
