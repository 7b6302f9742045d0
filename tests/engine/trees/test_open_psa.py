"""Open-PSA models and tree tables against closed forms, and SCRAM 0.16.2 where it says so."""

import os
from math import exp
from pathlib import Path

import pytest

from quakeline.engine.base.errors import InputError
from quakeline.engine.formats import linked_files, tables
from tree_files import TIME, event_tree, events, fork, house, refer, solve, tag, top, write

RATE = refer("rate", kind="parameter")
TWO_OF_THREE = tag("define-gate", tag("atleast", refer(*"abc"), min=2), name="top")


def chance(folder, *parts):
    """The top's probability, which the written file must give again, with the same cut sets."""
    found = solve(write(folder, *parts))
    (folder / "again.xml").write_text(found["OUTPUT_MEF"], encoding="utf-8")
    again = solve(folder / "again.xml")
    assert again["PROBABILITY"] == pytest.approx(found["PROBABILITY"])
    sets = [one["OUTPUT_CUT_SETS"].columns["prob"] for one in (found, again)]
    assert sets[0] == pytest.approx(sets[1])
    return found["PROBABILITY"]


@pytest.mark.parametrize(
    "value, right",
    [
        (tag("ite", tag("lt", TIME, 5), tag("log", -1), tag("mod", 7, 7)), 0),
        (tag("switch", tag("case", tag("df", 1, 1), 0.1), tag("case", tag("not", 0), 0.2), 1), 0.2),
        (tag("sin", tag("div", "<pi/>", 6)), 0.5),
        (tag("histogram", 0.1, tag("bin", 0.3, 1), tag("bin", 0.5, 3)), 0.35),
        (tag("periodic-test", 1e-3, 100, 50, 250), 1 - exp(-0.1)),
        (tag("periodic-test", 1e-3, 0.02, 120, 40, 1030), 0.0921604),  # SCRAM
        (
            tag("periodic-test", 1e-3, 3e-3, 0.02, 120, 40, 0.1, 20, 1, 0.7, 0.1, 70),
            0.172658,
        ),  # SCRAM
        (tag("periodic-test", 1e-3, 3e-3, 0.02, 120, 40, 0.1, 20, 0, 0.7, 0.1, 50), 1),
    ],
)
def test_expressions(tmp_path, value, right):
    assert chance(tmp_path, top("or", refer(" A ")), events(a=value)) == pytest.approx(right, 1e-5)


@pytest.mark.parametrize("unit, rate", [("years-1", 0.0876), ("fit", 1e4), ("hours-1", 1e-5)])
def test_a_unit_is_converted_once(tmp_path, unit, rate):
    half = tag("define-parameter", rate / 2, name="half", unit=unit)
    whole = tag(
        "define-parameter", tag("mul", 2, refer("half", kind="parameter")), name="rate", unit=unit
    )
    found = chance(
        tmp_path, top("or", refer("a")), half, whole, events(a=tag("exponential", RATE, TIME))
    )
    assert found == pytest.approx(1 - exp(-0.0876))


@pytest.mark.parametrize(
    "model, by_scram", [("alpha-factor", 0.00961303), ("phi-factor", 0.00931333)]
)
def test_common_causes(tmp_path, model, by_scram):
    factors = tag("factors", *(tag("factor", one) for one in (0.9, 0.07, 0.03)))
    content = tag("members", refer(*"abc")), tag("distribution", 0.03), factors
    group = tag("define-CCF-group", *content, name="g", model=model)
    assert chance(tmp_path, TWO_OF_THREE, group) == pytest.approx(by_scram, 1e-5)


def substitution(*more):
    return tag("define-substitution", tag("hypothesis", tag("and", refer(*"ab"))), *more, name="s")


def test_a_recovery_rule(tmp_path):
    rule, data = substitution(tag("target", refer("r"))), events(**dict.fromkeys("abcr", 0.1))
    assert chance(tmp_path, TWO_OF_THREE, rule, data) == pytest.approx(0.028 - 0.01 * 0.9)


def test_phases_show_in_cut_sets_but_are_no_failures(tmp_path):
    phases = [
        tag("define-phase", house("out", name == "z", "set"), name=name, time_fraction=share)
        for name, share in zip("xyz", (0.6, 0.3, 0.1))
    ]
    model = (
        top("and", refer("a"), tag("or", refer("b", "out"))),
        events(a=0.02, b=0.1),
        house("out", 0),
    )
    assert chance(tmp_path, *model, tag("define-alignment", *phases, name="year")) == pytest.approx(
        0.0038
    )
    found = solve(tmp_path / "model.xml")
    sets, importance = found["OUTPUT_CUT_SETS"].columns, found["OUTPUT_EVENTS"].columns
    assert dict(zip(sets["cut_set"], sets["prob"])) == pytest.approx(
        {"(phase z); a": 0.002, "(phase x); a; b": 0.0012, "(phase y); a; b": 0.0006}
    )
    assert dict(zip(importance["event"], importance["birnbaum"])) == pytest.approx(
        {"a": 0.19, "b": 0.018}
    )


def test_rules_conditions_and_links(tmp_path):
    is_off = tag("test-functional-event", name="grid", state="off")
    rule = tag("define-rule", tag("if", is_off, tag("block", house("dark", 1, "set"))), name="r")
    onward = refer("next", kind="sequence")
    start = fork(
        "grid",
        on=tag("collect-expression", 0.7) + onward,
        off=tag("collect-expression", 0.3) + onward,
    )
    pumps = (
        refer("r", kind="rule")
        + tag("collect-formula", refer("top"))
        + refer("dry", kind="sequence")
    )
    path = write(
        tmp_path,
        event_tree("first", start, next=refer("second", kind="event-tree")),
        event_tree("second", pumps, dry=""),
        event_tree("other", refer("end", kind="sequence"), end=""),
        rule + top("or", refer("a", "dark")) + events(a=0.1) + house("dark", 0),
    )
    found = solve(path, "eventtree", INITIATING_EVENT="First")["OUTPUT"].columns
    assert dict(zip(found["sequence"], found["prob"])) == pytest.approx({"dry": 0.37})
    with pytest.raises(InputError, match="first, other. Name one"):
        solve(path, "eventtree")


@pytest.mark.parametrize(
    "more, message",
    [
        (events(a=0.1) + events(a=0.2), "'a' twice"),
        (house("a", "maybe"), "true or false"),
        (substitution(tag("source", refer("a")), tag("target", refer("b"))), "'s' that exchanges"),
        (
            tag("define-parameter", 1, name="rate", unit="years-1")
            + events(a=tag("exponential", RATE, 9)),
            "without a unit",
        ),
        (tag("include", href="model.xml"), "loop"),
        (tag("include", file="."), "no plain file"),
    ],
)
def test_what_is_unclear_is_named(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        solve(write(tmp_path, top("or", refer("a")), more))


def test_several_files_and_their_limits(tmp_path, monkeypatch):
    write(tmp_path, events(a=0.25), name="the data.xml")
    write(tmp_path, top("or", refer("a")), name="tree.xml")
    (tmp_path / "list.txt").write_text("# invented\ntree.xml\nthe data.xml\n")
    model = write(tmp_path, tag("include", file="tree.xml"), tag("include", href="the%20data.xml"))
    assert solve(model)["PROBABILITY"] == solve(tmp_path / "list.txt")["PROBABILITY"] == 0.25
    monkeypatch.setattr(tables, "MAX_FILE_BYTES", model.stat().st_size + 20)
    with pytest.raises(InputError, match="with the files that it names"):
        solve(model)


def test_nesting_counts_across_files(tmp_path):
    for name, inner in (("inner.xml", ""), ("model.xml", tag("include", file="inner.xml"))):
        write(tmp_path, "<model-data>" * 60, inner, "</model-data>" * 60, name=name)
    with pytest.raises(InputError, match="with its includes is nested"):
        solve(tmp_path / "model.xml")


@pytest.mark.parametrize(
    "name", ["https://a.invalid/a.xml", "file:a.xml", r"\\a.invalid\b", "//a.invalid/b"]
)
def test_a_url_is_refused_before_any_look(monkeypatch, name):
    monkeypatch.setattr(linked_files, "is_plain_file", lambda _: pytest.fail("looked for it"))
    with pytest.raises(InputError, match="a URL or a network share"):
        linked_files.local_file(name, [Path("model.xml")])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe.xml")
    with pytest.raises(InputError, match="no plain file"):
        solve(write(tmp_path, tag("include", file="pipe.xml")))


@pytest.mark.parametrize(
    "header, cells",
    [
        ("rate,unit", "0.0876,per year"),
        ("rate,unit", "0.0876,1/yr"),
        ("rate,unit", "0.0876,years-1"),
        ("rate,unit", "10,per 1e6 h"),
        ("rate,time", "10000 FIT,365 days"),
        ("rate,time", "0.0438/yr,2 years"),
        ("Failure rate (1/h),time_years", "1e-5,1"),
        ("rate_per_year,time (h)", "0.0876,8760"),
        ("rate,time", "0.0438,2"),
    ],
)
def test_units_and_house_events_in_tables(tmp_path, header, cells):
    rows = f"name,type,inputs,p,{header}\ntop,and,a; h,,,\nh,House,,TRUE,,\na,,,,{cells}\n"
    (tmp_path / "tree.csv").write_text(rows)
    assert solve(tmp_path / "tree.csv")["PROBABILITY"] == pytest.approx(1 - exp(-0.0876))
