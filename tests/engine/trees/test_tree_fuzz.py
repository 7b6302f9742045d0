"""Damaged tree files give a probability or an InputError."""

import os
import random
from contextlib import suppress
from copy import deepcopy
from xml.etree.ElementTree import fromstring, tostring

from quakeline.engine.base.errors import InputError
from quakeline.engine.formats.mef_expressions import FUNCTIONS
from tree_files import TIME, event_tree, events, fork, house, refer, solve, tag, top, write

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "200"))
ODD = [
    "",
    "0",
    "-1",
    "2",
    "1e308",
    "1e-320",
    "nan",
    "top",
    "a",
    "H",
    "years",
    "fit",
    "true",
    "r",
    "t",
    "5/yr",
    "house",
]
ONWARD = (
    refer("r", kind="rule") + tag("collect-formula", refer("top")) + refer("s", kind="sequence")
)
MODEL = tag(
    "opsa-mef",
    top("or", tag("cardinality", refer(*"abc"), min=1, max=2), tag("and", refer(*"dhe"))),
    tag(
        "define-CCF-group",
        tag("members", refer(*"ab")),
        tag("distribution", 0.1),
        tag("factor", 0.1, level=2),
        name="g",
        model="MGL",
    ),
    tag("define-parameter", 0.1, name="p", unit="years-1"),
    events(
        c=tag("exponential", refer("p", kind="parameter"), TIME),
        d=tag("ite", 1, tag("histogram", 0, tag("bin", 1, 1)), 0),
    ),
    events(e=tag("periodic-test", 1e-3, 3e-3, 0.02, 120, 40, 0.1, 20, 1, 0.7, 0.1, 700)),
    tag("include", href="part.xml", xpointer="xpointer(/opsa-mef/*)"),
    tag("define-substitution", tag("hypothesis", refer("c")), tag("target", refer("d")), name="u"),
    tag(
        "define-alignment",
        tag("define-phase", house("h", 1, "set"), name="x", time_fraction=1),
        name="y",
    ),
    tag("define-rule", tag("if", 1, house("h", 0, "set")), name="r"),
    event_tree("t", fork("f", yes=ONWARD, no=tag("collect-expression", 0.5) + ONWARD), s=""),
)
TABLE = """name,type,inputs,p,rate,unit,time
top,2 of 3,a; b; h,,,,
a,,,,0.1,per year,2 d
b,,,low,,,
h,house,,on,,,
s,sequence,not top,,,,"""


def check(path):
    with suppress(InputError):
        assert 0 <= solve(path)["PROBABILITY"] <= 1 + 1e-12
    with suppress(InputError):
        assert (solve(path, "eventtree")["OUTPUT"].columns["prob"] >= 0).all()


def test_damaged_models(tmp_path):
    write(tmp_path, house("h", 0), name="part.xml")
    path, dice = tmp_path / "model.xml", random.Random(1)
    path.write_text(MODEL)
    assert solve(path)["PROBABILITY"] > 0
    for _ in range(ROUNDS):
        root = fromstring(MODEL)
        for _ in range(dice.randint(1, 2)):
            one, other = dice.choices(list(root.iter()), k=2)
            change = dice.randrange(6)
            if change < 3 and one.attrib:
                one.set(dice.choice(list(one.attrib)), dice.choice(ODD))
            elif change == 3:
                one.append(deepcopy(other))
            elif change == 4 and len(one):
                del one[dice.randrange(len(one))]
            else:
                one.tag = dice.choice([other.tag, dice.choice(list(FUNCTIONS))])
        path.write_bytes(tostring(root))
        check(path)


def test_damaged_tables(tmp_path):
    path, dice = tmp_path / "tree.csv", random.Random(1)
    for _ in range(ROUNDS // 2):
        rows = [line.split(",") for line in TABLE.splitlines()]
        for row in dice.choices(rows, k=2):
            row[dice.randrange(len(row))] = dice.choice(ODD + dice.choice(rows))
        path.write_text("\n".join(map(",".join, rows[: dice.choice([1, 6, 6, 6, 6])])))
        check(path)
