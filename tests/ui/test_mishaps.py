"""QUAKELINE_ALL=1 tries every mishap at every moment in every way of running."""

import pytest
from real_window import in_window

from quakeline.processing_providers.own_results import may_be_result
from support import Run, layer, line, sample


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return in_window("mishaps.py", tmp_path_factory.mktemp("mishaps"))


def test_a_run_gives_its_undisturbed_result_or_none(seen):
    assert seen["undisturbed"] > 0 and len(seen["disturbed"]) >= 12
    for story, leaks in seen["disturbed"].items():
        mishap, _, way = story.split()
        is_stopped = mishap == "reload_plugin" or (mishap, way) == ("close_project", "by_panel")
        assert leaks == (None if is_stopped else seen["undisturbed"]), story


def test_qgis_quits_cleanly_on_runs_that_are_going(seen):
    assert seen["going at quit"] == 3
    assert seen["asked to exit"] == [[None, None], "Canceled."]


def test_a_result_is_never_chosen_for_the_user(seen):
    first, second = seen["twice"]
    assert first == second
    assert seen["pipes"] == {
        "toolbox": "Gas pipes",
        "dialog": "Gas pipes",
        "removed": None,
        "dialog, only results": None,
        "reopened": None,
        "from file": None,
        "own": "Mains",
        "after a run": "Transmission",
    }
    assert seen["land removed"] is None and seen["field deleted"] == ""


def test_a_result_chosen_on_purpose_draws_a_warning(seen):
    # Three scenarios in two periods: five sixths are repeats.
    assert "on top of each other" in seen["on purpose"] and "87.5 %" in seen["on purpose"]  # 7 of 8


def test_results_are_told_from_own_pipes():
    run = Run("firerisk", **sample(ITERATIONS=10))
    assert may_be_result(run.layer("OUTPUT_PIPES")) and may_be_result(run.layer("OUTPUT_STRETCHES"))
    assert not may_be_result(layer([line((0, 0), (9, 0))], length_km=[1], note=["b"]))


def test_the_wheel_scrolls_the_panel_and_changes_nothing(seen):
    before, after, scrolled = seen["wheel"]
    assert before == after and len(scrolled) > 20 and all(scrolled)


def test_a_new_project_gets_a_new_panel(seen):
    assert seen["anew"]["choices"] == seen["anew"]["defaults"]
    assert seen["anew"]["shown"] == [True, False, False]


def test_reports_and_models_survive_a_reload(seen):
    first, second = seen["reports"]
    assert first == second and "pipes.gpkg (12 features" in second
    assert seen["model after reload"] == seen["undisturbed"]
