"""Whatever is done to a file, its parser gives a result or our own error."""

import json
import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from places import DATA, EXAMPLES
from quakeline.engine import frames
from quakeline.engine.base import text
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.formats import dates
from quakeline.engine.formats.tables import parse_table

pytestmark = pytest.mark.filterwarnings("ignore::quakeline.engine.frames.QuakeLineWarning")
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
}


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        words = list(WORD.finditer(content)) or [re.match("", content)]
        first, other = draw(st.sampled_from(words)), draw(st.sampled_from(words))
        end = draw(st.sampled_from([first.end()] * 5 + [max(first.end(), other.end())]))
        content = (
            content[: first.start()] + draw(st.sampled_from([*JUNK, other[0]])) + content[end:]
        )
    return content


@pytest.mark.parametrize("name", FILES)
def test_files(name, tmp_path):
    algorithm, parameter, content = FILES[name]
    more = {"extent": (51, 35, 51.5, 35.5), "cell_size": 20_000} if parameter == "rupture" else {}

    def read(written):
        (tmp_path / name).write_text(written, encoding="utf-8")
        return frames.run(algorithm, **{parameter: str(tmp_path / name)}, **more)

    @settings(max_examples=150)
    @given(damaged(content))
    def survives(written):
        with suppress(frames.InputError):
            assert isinstance(read(written), dict)

    assert read(content)
    survives()


@settings(max_examples=300)
@given(st.binary(max_size=60) | st.text(',;\t"\n\r a1.#', max_size=60).map(str.encode))
def test_tables(data):
    with suppress(frames.InputError):
        table = parse_table(data, "table.csv", Feedback())
        assert all(len(values) == len(table.lines) for values in table.columns.values())


@settings(max_examples=400)
@given(st.lists(st.text("0123456789.,-+e/:TZ ()%٫۶²Jan", max_size=22), max_size=3))
def test_numbers_and_dates(written):
    for parse in (text.numbers, dates.parse, lambda own: dates.clocks(own)[0]):
        with suppress(frames.InputError):
            assert len(parse(written)) == len(written)
