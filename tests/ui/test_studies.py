import os
import re
import shlex
import shutil
import sqlite3
import subprocess
from pathlib import Path

import pytest
from real_window import in_window

from headless import scratch_profile
from quakeline.engine.base.errors import InputError
from quakeline.ui import commands
from quakeline.ui.compare import change
from quakeline.ui.study import contents, files


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = Path(os.environ.get("QUAKELINE_WALKTHROUGH") or tmp_path_factory.mktemp("studies"))
    return in_window("studies.py", folder), folder


def words(html):
    return " ".join(re.sub("<[^>]*>|&nbsp;", " ", html).split())


def test_the_check_shows_what_was_understood_and_maps_a_word(walk):
    (before, unknown), after = walk[0]["unmapped"], words(walk[0]["mapped"])
    assert unknown == ["XQ7"] and "Material: steel 6 km" in words(before)
    assert "cast iron 9 km" in after and "Material:" not in after
    # 60, 300 and twice 600 psi; one diameter is blank.
    assert "1 to 7 bar 3 km 16 to 40 bar 3 km over 40 bar 6 km" in after
    assert "Diameter: 300 mm 3 km" in after


def test_a_study_opens_elsewhere_as_it_was_and_gives_the_same_numbers(walk):
    seen, opened = walk[0], walk[0]["opened"]
    assert opened["said"] == "" and opened["report"].endswith("client/study's.html")
    assert opened["summary"] == seen["first"] == seen["again"] and seen["first"][0][1] > 1
    assert opened["style"] == ["RuleRenderer", "Expected fires"]
    record = opened["choices"].pop("WIND_RECORD")
    assert record != seen["choices"]["WIND_RECORD"]  # that one was changed
    assert {**opened["choices"], "WIND_RECORD": None} == {**seen["choices"], "WIND_RECORD": None}


def test_an_annual_study_keeps_its_raster(walk):
    job, first, again, (risk, kept) = walk[0]["annual"]
    assert job == "Annual risk" and first == again and kept == pytest.approx(risk) and risk > 0
    assert "a year" in walk[0]["annual said"]


def test_a_study_replaces_only_a_study(walk):
    seen, folder = walk
    assert "not a study" in seen["refused"][0] and "another file" in seen["refused"][1]
    assert (folder / "other.html").read_text() == "mine" and not (folder / "other.gpkg").exists()
    assert all(said.startswith("Saved") for said in seen["saved"]) and "is open" in seen["open"]


def test_the_copied_command_and_python_repeat_the_run(walk, tmp_path):
    seen, _ = walk
    assert "save the study" in seen["unsaved command"]
    assert seen["python"] == [mean for metric, mean, _ in seen["first"] if metric == "leaks"]
    command = shlex.split(seen["command"].replace("\\\n", ""))
    with scratch_profile() as environment:
        done = subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, check=False
        )
    assert done.returncode == 0, done.stderr
    rows = sqlite3.connect(tmp_path / "quakeline_summary.gpkg").execute(
        "SELECT metric, mean, se FROM quakeline_summary"
    )
    assert list(map(list, rows)) == seen["first"]


def test_two_runs_side_by_side(walk):
    same, other = words(walk[0]["same"]), words(walk[0]["compared"])
    assert same.count("=") >= 6 and "None." in same
    assert "MAGNITUDE: 6.93 → 5.5" in other and "=" not in other
    assert walk[0]["maps"] == [[True], [False]]
    assert walk[0]["scales"][1] == pytest.approx(walk[0]["scales"][0], rel=0.01)


def test_the_window_stays_on_a_small_screen(walk):
    assert walk[0]["height"] == 728


def test_a_difference_within_the_error_is_marked():
    a = {"mean": 10.0, "se": 0.3}
    assert change(a, {"mean": 10.9, "se": 0.4}) == "≈ 1.1"
    assert change(a, {"mean": 12.0, "se": 0.4}) == "1.2"


def test_the_choices_live_in_the_project(walk):
    before, blank, after, is_dirty = walk[0]["project"]
    assert after == before and before["HUMIDITY"] == 20 and not is_dirty
    assert "PIPES" not in blank and "HUMIDITY" not in blank


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("DROP TABLE quakeline_study", "not a study"),
        ("UPDATE quakeline_study SET value = '{' WHERE name = 'title'", "damaged"),
        ("UPDATE quakeline_study SET value = '99' WHERE name = 'format'", "Upgrade"),
    ],
)
def test_a_damaged_or_newer_study_is_refused(walk, tmp_path, change, message):
    path = Path(shutil.copy(walk[1] / "annual.gpkg", tmp_path))
    with sqlite3.connect(path) as database:
        database.execute(change)
    with pytest.raises(InputError, match=message):
        contents.read(path)


def test_a_study_unpacks_its_files_only_into_their_folder():
    with pytest.raises(InputError, match="damaged"):
        files._unpacked({"../rose.csv": b""})


@pytest.mark.parametrize("argument", ['--A={"b":"c d"}', "--B=C:\\my data\\", '--C=\\"x y'])
def test_windows_quoting_is_that_of_python(argument):
    assert commands._for_cmd(argument) == subprocess.list2cmdline([argument])
