"""The probabilities and expected consequences of an event tree's sequences."""

from __future__ import annotations

import re

import numpy as np

from ...base import text
from ...base.errors import InputError
from ...base.feedback import first_few
from ...trees.compiler import compile_tree
from ...trees.model import Event, Gate, Tree
from ..spec.outputs import REPORT, Job, Result, Table, TableOutput, ValueOutput
from ..spec.parameters import Inputs, Number, Text
from .inputs.trees import PGA, TREE_PARAMETERS, read_probabilities, read_tree

PARAMETERS = (
    TREE_PARAMETERS[0],
    Number("FREQUENCY", "Frequency of the initiating event (such as a year)", 1.0, low=0, high=1e9),
    Text("CONSEQUENCES", "Consequences not in the file, as sequence=number; sequence=number"),
    PGA,
    *TREE_PARAMETERS[1:],
)
OUTPUTS = (
    TableOutput("OUTPUT", "Sequences", located=False),
    REPORT,
    ValueOutput("EXPECTED", "Expected consequence"),
)


def run(inputs: Inputs) -> Result:
    tree = read_tree(inputs)
    if not tree.paths:
        raise InputError(
            f"'{tree.name}' has no event tree. In a table, give rows of the type 'sequence'."
        )
    # Branches can share basic events, so a path is one formula and not a product of its branches.
    tree.events["(always)"] = Event(1.0, is_house=True)
    roots = [tree.nested(Gate("and", ("(always)", *path.conditions))) for path in tree.paths]
    any_path = tree.nested(Gate("or", tuple(roots)))
    circuit = compile_tree(tree, [any_path], inputs["NODE_LIMIT"], inputs.feedback.progress)
    chances = circuit.chances(read_probabilities(tree, circuit.events))[:, 0]
    factors = np.array([path.factor for path in tree.paths])
    of_path = factors * chances[[circuit.edges[root] for root in roots]]
    if (factors == 1).all() and of_path.sum() > chances[circuit.edges[any_path]] + 1e-9:
        inputs.feedback.warn(
            "Some sequences can happen together, so their probabilities count that twice."
        )
    if abs(of_path.sum() - 1) > 1e-6:
        inputs.feedback.warn(
            f"The sequences add up to {of_path.sum():.6g}, not to 1. Check for a missing branch."
        )

    consequence, names = (
        _consequences(inputs, tree),
        np.array([path.sequence for path in tree.paths]),
    )
    sequences = list(dict.fromkeys(names.tolist()))
    probability, weighted = (
        np.array([values[names == name].sum() for name in sequences])
        for values in (of_path, of_path * consequence)
    )
    expected = inputs["FREQUENCY"] * weighted
    columns = {
        "sequence": sequences,
        "prob": probability,
        "frequency": inputs["FREQUENCY"] * probability,
        "conseq": weighted / np.where(probability > 0, probability, np.nan),
        "expected": expected,
        "share": expected / (expected.sum() or np.nan),
    }
    return Result(
        {"OUTPUT": Table(columns), "EXPECTED": float(expected.sum())}, (tree, of_path, columns)
    )


def _consequences(inputs: Inputs, tree: Tree) -> np.ndarray:
    names, given = {text.key(path.sequence) for path in tree.paths}, {}
    for item in filter(
        str.strip, re.split(r";|,(?=[^;=]*[^\d\s;=][^;=]*=)", inputs["CONSEQUENCES"] or "")
    ):
        name, _, value = item.rpartition("=")
        given[text.key(name)] = text.number(value)
        if text.key(name) not in names or np.isnan(given[text.key(name)]):
            raise InputError(
                f"CONSEQUENCES: '{item.strip()}' is not a sequence of the tree, '=' and a number."
            )
    found = np.array([given.get(text.key(path.sequence), path.consequence) for path in tree.paths])
    missing = list(
        dict.fromkeys(path.sequence for path, value in zip(tree.paths, found) if np.isnan(value))
    )
    if missing:
        inputs.feedback.warn(
            f"No consequence is given for {first_few(missing)}, so the expected total is unknown."
        )
    return found


JOB = Job(PARAMETERS, OUTPUTS, run)
