import os
from pathlib import Path

import pytest
from real_window import in_window


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = Path(os.environ.get("QUAKELINE_WALKTHROUGH") or tmp_path_factory.mktemp("dialogs"))
    return in_window("dialogs.py", folder)


@pytest.mark.parametrize("place", ["dialog", "batch", "new step"])
def test_a_new_user_gets_the_best_estimate_and_overrides_nothing(seen, place):
    assert seen[place] == {"ASSUMPTIONS": "best_estimate"}


def test_only_what_the_user_sets_is_sent(seen):
    assert seen["changed"] == {"ASSUMPTIONS": "screening", "VARIABILITY": False, "JET": "crater"}


def test_a_step_that_names_no_set_is_saved_as_it_was(seen):
    assert seen["old step"] == {
        "MATERIAL": "ductile",
        "VARIABILITY": "vary",
        "FAULT_OFFSET": "1 > 0",
    }


def test_the_widgets_are_loaded_only_by_a_dialog(seen):
    assert not seen["loaded early"]


def test_no_folded_box_takes_a_layer_of_the_project_or_any_other_value(seen):
    assert seen["pipes offered"] and seen["set in silence"] == []


def test_each_box_shows_its_help(seen):
    assert seen["without a tip"] == []
