import numpy as np
import pytest
from osgeo import gdal
from scipy.stats import norm

from support import (
    EXAMPLES,
    Run,
    column,
    layer,
    one,
    point,
    read_csv,
    refused,
    shared,
    uniform_shaking,
    where,
)

QUICK = ["baobab1", "chinese", "das9204", "das9209", "edf9206", "isp9607", "ftr10"]


def model(tmp_path, content, name="tree.csv"):
    (tmp_path / name).write_text(content)
    return tmp_path / name


def test_canal_tree_from_a_spreadsheet_and_back_from_xml(tmp_path):
    sheet = tmp_path / "canal.xlsx"
    gdal.VectorTranslate(str(sheet), str(EXAMPLES / "canal_tree.csv"), format="XLSX")
    run = Run(
        "faulttree",
        MODEL=sheet,
        FUZZY=True,
        OUTPUT_MEF=tmp_path / "c.xml",
        OUTPUT_REPORT=tmp_path / "r.html",
    )
    assert run.results["PROBABILITY"] == pytest.approx(0.291675, abs=5e-7)
    assert run["OUTPUT_EVENTS"][0]["event"] == "equity" and one(run["OUTPUT_EVENTS"], event="e40")[
        "birnbaum"
    ] == pytest.approx(0.09705, abs=2e-5)
    assert Run("faulttree", MODEL=tmp_path / "c.xml", FUZZY=True).results[
        "PROBABILITY_HIGH"
    ] == pytest.approx(run.results["PROBABILITY_HIGH"])
    assert not run.warned("Only the") and len(run["OUTPUT_CUT_SETS"]) == 64
    branch = Run("faulttree", MODEL=sheet, TOP="Efficiency")
    assert branch.results["PROBABILITY"] == pytest.approx(0.10420, abs=1e-5)
    assert one(branch["OUTPUT_EVENTS"], event="e40")["birnbaum"] == pytest.approx(0.12274, abs=2e-5)


def test_reference_models_match_scram():
    for row in read_csv(shared("reference/fault-trees/expected.csv")):
        if row["model"].startswith("examples") or row["model"][7:-4] in QUICK:
            counts = row["minimal_cut_sets"] and int(row["minimal_cut_sets"]) < 1000
            run = Run(
                "faulttree",
                MODEL=shared(f"reference/fault-trees/{row['model']}"),
                **({} if counts else {"OUTPUT_CUT_SETS": None}),
            )
            assert run.results["PROBABILITY"] == pytest.approx(
                float(row["top_probability"]), rel=1e-5, abs=0
            )
            assert not counts or len(run["OUTPUT_CUT_SETS"]) == int(row["minimal_cut_sets"])


def test_importance_matches_scram():
    table = read_csv(shared("reference/fault-trees/importance.csv"))
    for name in {row["model"] for row in table}:
        found = Run("faulttree", MODEL=shared(f"reference/fault-trees/{name}"))["OUTPUT_EVENTS"]
        for row in where(table, model=name):
            ours = [
                one(found, event=row["event"])[field]
                for field in ("birnbaum", "critical", "diagnosis", "raw", "rrw")
            ]
            assert ours == pytest.approx(
                [float(row[f]) for f in ("birnbaum", "criticality", "diagnosis", "raw", "rrw")],
                rel=1e-5,
            )


def test_a_typed_table_with_parents_experts_rates_and_votes(tmp_path):
    table = """Pumps

Name;Gate;Parent;Probability;Rate;Expert A;Expert B
No water;2 of 3;;;;;
Pump 1;;no water;10 %;;;
Pump 2;;No water;;1e-4;;
Pump 3;;NO WATER;;;Low;very high
"""
    run = Run(
        "faulttree",
        MODEL=model(tmp_path, table),
        EXPERT_WEIGHTS="3,1",
        MISSION_TIME=1000,
        FUZZY=True,
    )

    def two_of_three(c, a=0.1, b=-np.expm1(-0.1)):  # noqa: B008
        return a * b + a * c + b * c - 2 * a * b * c

    assert [run.results[f"PROBABILITY{end}"] for end in ("_LOW", "", "_HIGH")] == pytest.approx(
        [two_of_three(c) for c in (0.275, 0.42, 0.55)]
    )


@pytest.mark.parametrize(
    "rows, message",
    [
        ("t,or,a b,\na,and,b t,\nb,,,0.1", "cycle: t → a → t"),
        ("t,or,a b,\na,,,0.1", "'b' in 't'"),
        ("t,or,a,\na,,,1.5", r"lines 3\): 'probability' must be"),
        ("t,or,a,\na,,,", "no probability for a"),
        ("t,or,a,\nu,or,a,\na,,,0.1", "several top gates: t, u"),
        ("t,maybe,a,\na,,,0.1", "needs a type"),
        ("t,or,a,\na,,,0.1\nA,,,0.2", "twice"),
    ],
)
def test_bad_trees_are_named(tmp_path, rows, message):
    with refused(message):
        Run("faulttree", MODEL=model(tmp_path, f"name,type,inputs,probability\n{rows}\n"))


def test_entities_and_oversized_trees_are_refused(tmp_path):
    with refused("entities"):
        Run(
            "faulttree",
            MODEL=model(
                tmp_path, '<!DOCTYPE a [<!ENTITY b "c">]><opsa-mef>&b;</opsa-mef>', "t.xml"
            ),
        )
    with refused("Raise NODE_LIMIT"):
        Run("faulttree", MODEL=EXAMPLES / "canal_tree.csv", NODE_LIMIT=50)


def test_a_tree_for_each_feature_with_words_defaults_and_shaking(tmp_path):
    tree = model(
        tmp_path,
        "name,type,inputs,probability,median_pga,beta\nt,or,gate both,,,\nboth,and,silt "
        "quake,,,\ngate,,,0.01,,\nsilt,,,,,\nquake,,,,0.4,0.5\n",
    )
    reaches = layer([point()] * 3, GATE=[0.3, None, 0.1], mud=["0,1", "Very high", ""])
    run = Run(
        "faulttreefeatures",
        INPUT=reaches,
        MODEL=tree,
        EVENT_FIELDS="silt=mud",
        PGA_RASTER=uniform_shaking(tmp_path, 0.6)["PGA_RASTER"],
    )
    quake = norm.cdf(np.log(1.5) / 0.5)
    assert column(run["OUTPUT"], "p_top") == pytest.approx(
        [1 - 0.7 * (1 - 0.1 * quake), 1 - 0.99 * (1 - 0.93 * quake), np.nan], nan_ok=True
    )
    # Silt and quake are equally critical, so the first by name leads.
    assert [row["cause"] for row in run["OUTPUT"]] == ["gate", "quake", None] and run.warned(
        "the tree's 0.01"
    )


def test_the_examples_by_hand(tmp_path):
    assert Run("faulttree", MODEL=EXAMPLES / "ignition_tree.csv").results[
        "PROBABILITY"
    ] == pytest.approx(0.3 * 0.31 * 0.6)
    run = Run(
        "eventtree",
        MODEL=EXAMPLES / "dam_event_tree.csv",
        FREQUENCY=0.002,
        OUTPUT_REPORT=tmp_path / "r.html",
    )
    eroding, both_work = 0.2 * 0.04, 0.85 * 0.75
    warned, unwarned = (
        eroding * both_work * 0.1 * 0.95,
        eroding * (1 - both_work + both_work * 0.1 * 0.05),
    )
    assert (
        column(run["OUTPUT"], "prob")[3:] == pytest.approx([warned, unwarned])
        and not run.log.warnings
    )
    assert run.results["EXPECTED"] == pytest.approx(0.002 * (4 * warned + 120 * unwarned))
    ranked = Run(
        "failuremodes", INPUT=EXAMPLES / "failure_modes.csv", OUTPUT_REPORT=tmp_path / "f.html"
    )["OUTPUT"]
    assert [(row["rpn"], row["action"]) for row in ranked] == [
        (210, 1),
        (180, 1),
        (105, 0),
        (80, 0),
        (24, 0),
    ]


def test_event_trees_match_scram():
    table = read_csv(shared("reference/fault-trees/event_tree_expected.csv"))
    for row in table:
        found = Run("eventtree", MODEL=shared(f"reference/fault-trees/{row['model']}"))["OUTPUT"]
        assert one(found, sequence=row["sequence"])["prob"] == pytest.approx(
            float(row["probability"]), rel=1e-5
        )


def test_overlapping_sequences_are_said(tmp_path):
    tree = model(
        tmp_path, "name,type,inputs,probability\nx,sequence,a,\ny,sequence,b,\na,,,0.5\nb,,,0.4\n"
    )
    run = Run("eventtree", MODEL=tree, CONSEQUENCES="x=1,5; y=10")
    assert (
        run.warned("together")
        and run.warned("0.9, not to 1")
        and run.results["EXPECTED"] == pytest.approx(4.75)
    )
