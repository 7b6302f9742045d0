"""Figures, names and tables as reports write them."""

import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from places import ROOT
from quakeline.engine.base.rounding import between, percent
from quakeline.engine.reports import names, repeat, tables
from quakeline.engine.reports.page import number


@pytest.mark.parametrize(
    "value, digits, text",
    [
        (39575.2, 2, "40,000"),
        (71846.0, 2, "72,000"),
        (999.6, 3, "1,000"),
        (np.float32(0.1), 3, "0.1"),
        (-1234.5, 3, "-1,230"),
        (0.000123, 2, "0.00012"),
        (1.23e-6, 2, "1.2×10⁻⁶"),
        (9.99e-5, 2, "0.0001"),
        (-0.0, 2, "0"),
        (1971, 2, "1971"),
        (np.int64(71846), 2, "71,846"),
        (None, 2, "–"),
        (np.inf, 2, "–"),
    ],
)
def test_number(value, digits, text):
    assert number(value, digits) == text


@given(st.floats(-300, 300), st.integers(1, 3))
def test_a_figure_is_near_its_value_and_has_no_more_digits(power, digits):
    head, _, raised = number(10**power, digits).replace(",", "").partition("×10")
    exponent = raised.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")) or "0"
    assert float(f"{head}e{exponent}") / 10**power == pytest.approx(1, abs=5 * 10.0**-digits)
    assert 1 <= len(head.replace(".", "").strip("0")) <= digits


def test_nearly_certain_is_not_certain():
    assert [percent(own) for own in (0.9996, 1, 0.123)] == ["over 99 %", "100 %", "12 %"]
    assert between(3.01, 3.04) == "3" and between(0, 1260) == "0 to 1,300"


def test_the_page_loads_without_matplotlib():
    code = (
        "import sys; sys.modules['matplotlib'] = None; import plugin_loader; "
        "import quakeline.engine.reports.page"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT / "tools", check=True)


@pytest.mark.parametrize(
    "words, isolated",
    [
        ("Scenario گسل 9 (NTF) شمالی: 27 km", ["گسل 9 (NTF) شمالی"]),
        ("in روز, شب and 3 more", ["روز", "شب"]),
        ("Layer 'لوله <b> 2', 3 features", ["لوله &lt;b&gt; 2"]),
        (f"{names.isolated('خط 4 east')} (id 3)", ["خط 4 east"]),
        ("the pipe's 'a' and 'b'", []),
    ],
)
def test_names_that_run_right_to_left_are_isolated_whole(words, isolated):
    assert re.findall("<bdi>(.*?)</bdi>", names.sentence_html(words)) == isolated


def test_a_wide_table_is_split_and_repeats_its_names():
    header = ["Site", *(f"T{i}" for i in range(30))]
    markup = tables.table_html(header, [["<here>", *(1000.0 * (i + 10) for i in range(30))]], 2)
    assert markup.count("<table") == markup.count("&lt;here&gt;") > 1
    assert re.findall(r">(\d\d),000<", markup) == [str(i + 10) for i in range(30)]


def test_only_local_files_are_named(tmp_path):
    (tmp_path / "a.zip").touch()
    assert repeat.local_file(f"{tmp_path}/a.zip|layername=b")[1] == "a.zip|layername=b"
    assert repeat.local_file(f"/vsizip/{tmp_path}/a.zip/x/b.shp")[1] == "/vsizip/a.zip/x/b.shp"
    for origin in ("PG:dbname=gas password=invented", "", "x" * 5000):
        assert repeat.local_file(origin) is None
