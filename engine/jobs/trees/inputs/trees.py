"""Reading a fault tree or event tree file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.feedback import first_few
from ....formats import mef_files, tables
from ....formats.mef_reader import parse_mef
from ....formats.tree_table import parse_tree_table
from ....trees import variants
from ....trees.model import Tree
from ...spec.inputs import Inputs
from ...spec.parameters import REQUIRED, Count, File, Group, Number, Numbers, Text

NOTE = """
Tree files. Open-PSA XML (also a SCRAM project, or a text file that lists XML files), or a table
with a row per gate or event and the columns name, type (and, or, not, xor, atleast 2, house; blank
for an event), inputs (apart by semicolons) and probability. A probability is a number, or very low,
low, medium, high or very high (0.07 to 0.93). Instead, an event can have columns expert1, expert2…;
rate and unit; or median_pga and beta. Examples are in the plugin's folder resources/examples.
"""


class TreeKeys(Group):
    MISSION_TIME = Number(
        "Time over which rates act (hours; their own unit if they state none)",
        8760.0,
        low=0,
        high=1e12,
        advanced=True,
    )
    EXPERT_WEIGHTS = Numbers(
        "Weights of the expert columns (blank: equal)", low=0, high=1e6, advanced=True
    )
    NODE_LIMIT = Count(
        "Most nodes of the decision diagram", 8_000_000, low=10, high=200_000_000, advanced=True
    )


MODEL = File(
    "Tree (table or Open-PSA XML)",
    REQUIRED,
    patterns="*.csv *.xlsx *.ods *.xml *.txt",
    linked=mef_files.linked_paths,
    note=NOTE,
    name="MODEL",
)
TOP = Text("Gate to solve (blank: the top)", name="TOP")
PGA = Number("PGA (g), for events that have a fragility", low=0, high=5, advanced=True, name="PGA")


def read_tree(
    inputs: Inputs, pga_g: float | None = None, is_fuzzy: bool = False, initiator: str | None = None
) -> Tree:
    path, hours, feedback = inputs[MODEL], inputs[TreeKeys.MISSION_TIME], inputs.feedback
    name, data = Path(path).name, tables.read_bytes(path)
    if mef_files.is_model(data):
        tree = parse_mef(mef_files.read_model(Path(path)), name, hours, feedback, initiator)
    else:
        table = tables.table_layer(tables.read_table(path, feedback), name, feedback)
        tree = parse_tree_table(table, hours, inputs[TreeKeys.EXPERT_WEIGHTS])
        if initiator:
            feedback.warn("INITIATING_EVENT was ignored: a table holds one event tree.")
    tree.check()
    if pga_g is not None:
        replaced = [name for name, own in tree.events.items() if own.fragility and own.support]
        if replaced and is_fuzzy:
            feedback.info(
                f"At a PGA these follow their fragilities, which have no interval: {first_few(replaced)}."
            )
        tree.events = {name: event.shaken(pga_g) for name, event in tree.events.items()}
    return tree


def read_top(inputs: Inputs, tree: Tree) -> str:
    """The gate to solve, which from here on holds the tree's substitutions and phases."""
    top = _named_gate(tree, inputs[TOP] or "") if inputs[TOP] else tree.top()
    variants.restrict(tree, top, inputs.feedback)
    if not inputs[TOP]:
        unused = tree.events.keys() - {*tree.bottom_up([top]), "(true)", "(false)"}
        if unused:
            inputs.feedback.warn(f"No gate uses these events: {first_few(sorted(unused))}.")
    return top


def _named_gate(tree: Tree, wanted: str) -> str:
    if wanted in tree.gates:
        return wanted
    matches = [name for name in tree.gates if text.key(name) == text.key(wanted)]
    if not matches:
        raise InputError(
            f"'{tree.name}' has no gate '{wanted}'. Its gates are: {first_few(list(tree.gates), 20)}."
        )
    if len(matches) > 1:
        raise InputError(f"TOP: '{wanted}' can mean {first_few(matches)}. Spell it as one of them.")
    return matches[0]


def read_probabilities(tree: Tree, names: Sequence[str]) -> Floats:
    """(events, 1). Without PGA, an event with a fragility takes its plain probability."""
    found = np.array([tree.events[name].probability for name in names], dtype=float)
    missing = [name for name, value in zip(names, found) if np.isnan(value)]
    if missing:
        can_shake = any(tree.events[name].fragility for name in missing)
        remedy = " Set PGA for those with a fragility." if can_shake else ""
        raise InputError(f"'{tree.name}' gives no probability for {first_few(missing)}.{remedy}")
    return found[:, None]
