import os
from pathlib import Path

import pytest
from real_window import in_window

from quakeline.ui import suggest
from support import column, layer, line, read_csv


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = Path(os.environ.get("QUAKELINE_WALKTHROUGH") or tmp_path_factory.mktemp("walk"))
    return in_window("walkthrough.py", folder), folder


def test_three_clicks_lead_to_a_styled_group_with_numbers(walk):
    seen, _ = walk
    assert "Choose the gas pipes" in seen["empty"]
    assert (
        seen["suggested"]["DIAMETER_FIELD"] == "diam_mm"
        and seen["suggested"]["MAGNITUDE_FIELD"] == "mw"
    )
    assert seen["layers"][:2] == ["Fire zones", "Pipe risk"] and seen["said"] == [""]
    assert {"Chance of burning", "Rupture", "Shaking", "Summary"} < set(seen["layers"])
    ((label, zones),) = seen["first"][1]
    assert "day, bad" in label and zones > 3 and seen["example"] == "bad"


def test_the_sample_checks_without_a_warning(walk):
    facts, warnings = walk[0]["checked"]
    assert "cast iron" in facts and "over 40 bar" in facts and warnings == []


def test_one_click_makes_a_layout_with_the_figures(walk):
    assert {"Gas fires after an earthquake", "leaks", "deaths"} < set(walk[0]["layout"])


def test_other_pipes_do_not_inherit_the_gas_sources(walk):
    assert walk[0]["sources"] == [True, False]


def test_the_panel_starts_from_the_best_estimate_and_sends_nothing_left_alone(walk):
    names, assumptions = walk[0]["sent"]
    assert assumptions == "best_estimate"
    assert not {"WIND_FROM", "VARIABILITY", "MATERIAL"} & set(names)
    report = (walk[1] / "report.html").read_text(encoding="utf-8")
    assert "Set of assumptions: best_estimate" in report and "from a crater" in report
    assert "Everyone is outdoors" not in report and "You set" not in report


def test_switches_change_the_map_and_the_numbers(walk):
    headline, groups, bars = walk[0]["switched"]
    assert [(label.endswith("night, bad"), count) for label, count in groups] == [
        (True, 1)
    ] and bars
    ((by_day, _),), ((by_night, _),) = walk[0]["pipes"]
    assert by_day.replace("day", "night") == by_night != by_day
    assert "37.5\u00a0kW" in headline and headline != walk[0]["first"][0]


def test_clicking_an_epicenter_and_canceling(walk):
    assert walk[0]["clicked"] == pytest.approx([-27, 34.34], abs=0.01)
    assert walk[0]["canceled"] == ["Canceled.", 2]


def test_dialogs_and_batch_mode(walk):
    seen, folder = walk
    assert seen["dialog"] == [["QgsRuleBasedRenderer", "Expected fires"]] and seen["opened"] >= 25
    weaker, stronger = (
        column(read_csv(folder / f"batch{row}.csv"), "leaks").sum() for row in (0, 1)
    )
    assert 0 < weaker < stronger


def test_a_raster_and_a_record_replace_the_boxes_beside_them(walk):
    names, is_speed_enabled = walk[0]["replaced"]
    assert {"POPULATION_RASTER", "WIND_RECORD"} <= set(names) and not is_speed_enabled
    assert not {"POPULATION_FIELD", "WIND_SPEED"} & set(names)


def test_a_map_without_fires_is_explained(walk):
    text, groups = walk[0]["typical"]
    assert "typical iteration has no fire" in text and groups == []
    is_shown, text, said = walk[0]["weak"]
    assert is_shown and "no fire zones" in text, said


def test_unloading_leaves_nothing(walk):
    assert walk[0]["loaded"] == [1] * 5 and walk[0]["unloaded"] == [0] * 5


def test_units_are_suggested_from_names_and_values():
    pipes = layer(
        [line((0, 0), (9, 0))] * 2, Diameter_R=["a", "b"], Diameter=[-99, 30], MAOP_psi=[400, 900]
    )
    assert (
        suggest.field_for("DIAMETER_FIELD", pipes) == "Diameter"
        and suggest.diameter_unit(pipes, "Diameter") == "in"
    )
    assert suggest.pressure_unit(suggest.field_for("PRESSURE_FIELD", pipes)) == "psi"


def test_what_is_changed_in_all_options_comes_back_to_the_panel(walk):
    assert walk[0]["taken over"] == {"SEED": 5}
