"""Gives the probability and expected consequence of each sequence of an event tree.

In a table, a row of type 'sequence' lists its branches as inputs, such as 'cracks; not
detected', and has a consequence. A branch is an event or a fault tree of the same table.
Branches that share events are handled exactly.
"""

from __future__ import annotations

import re

import numpy as np

from ...base import text
from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.feedback import Feedback, first_few
from ...trees.compiler import compile_tree
from ...trees.model import Gate, Path
from ...trees.variants import provisos
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, Table, TableOutput, ValueOutput
from ..spec.parameters import Group, Number, Text
from .inputs.trees import MODEL, PGA, TreeKeys, read_probabilities, read_tree


class Keys(Group):
    model = MODEL
    FREQUENCY = Number("Frequency of the initiating event (such as a year)", 1.0, low=0, high=1e9)
    CONSEQUENCES = Text("Consequences not in the file, as sequence=number; sequence=number")
    INITIATING_EVENT = Text(
        "Initiating event or event tree, if the file has several", advanced=True
    )
    pga = PGA
    tree = TreeKeys


OUTPUTS = (
    TableOutput("OUTPUT", "Sequences", located=False),
    REPORT,
    ValueOutput("EXPECTED", "Expected consequence"),
)


def run(inputs: Inputs) -> Result:
    tree = read_tree(inputs, inputs[PGA], initiator=(inputs[Keys.INITIATING_EVENT] or "").strip())
    if not tree.paths:
        raise InputError(
            f"'{tree.name}' has no event tree. In a table, give rows of the type 'sequence'."
        )
    # Branches can share basic events, so a path is one formula and not a product of its branches.
    conditions = [name for path in tree.paths for name in path.conditions]
    always = (tree.constant(True), *provisos(tree, conditions, inputs.feedback))
    roots = [tree.nested(Gate("and", (*always, *path.conditions))) for path in tree.paths]
    any_path = tree.nested(Gate("or", tuple(roots)))
    limit = inputs[TreeKeys.NODE_LIMIT]
    circuit = compile_tree(tree, [any_path, *roots], limit, inputs.feedback.progress)
    chances = circuit.chances(read_probabilities(tree, circuit.events))[:, 0]
    factors = np.array([path.factor for path in tree.paths])
    of_path = factors * chances[[circuit.edges[root] for root in roots]]
    if (factors == 1).all() and of_path.sum() > chances[circuit.edges[any_path]] + 1e-9:
        inputs.feedback.warn(
            "Some sequences can happen together, so their probabilities count that twice."
        )
    if abs(of_path.sum() - 1) > 1e-6:
        cause = (
            "Substitutions remove some cases."
            if tree.substitutions
            else "Check for a missing branch."
        )
        inputs.feedback.warn(f"The sequences add up to {of_path.sum():.6g}, not to 1. {cause}")

    consequence = _consequences(inputs[Keys.CONSEQUENCES] or "", tree.paths, inputs.feedback)
    names = np.array([path.sequence for path in tree.paths])
    sequences = list(dict.fromkeys(names.tolist()))
    probability, weighted = (
        np.array([values[names == name].sum() for name in sequences])
        for values in (of_path, of_path * consequence)
    )
    expected = inputs[Keys.FREQUENCY] * weighted
    columns = {
        "sequence": sequences,
        "prob": probability,
        "frequency": inputs[Keys.FREQUENCY] * probability,
        "conseq": weighted / np.where(probability > 0, probability, np.nan),
        "expected": expected,
        "share": expected / (expected.sum() or np.nan),
    }
    outputs = {"OUTPUT": Table(columns), "EXPECTED": float(expected.sum())}
    return Result(outputs, (tree, of_path, columns))


def _consequences(typed: str, paths: list[Path], feedback: Feedback) -> Floats:
    """Of each path: the one typed for its sequence, else the file's."""
    names, given = {text.key(path.sequence) for path in paths}, {}
    for item in filter(str.strip, re.split(r";|,(?=[^;=]*[^\d\s;=][^;=]*=)", typed)):
        name, _, value = item.rpartition("=")
        given[text.key(name)] = text.number(value)
        if text.key(name) not in names or np.isnan(given[text.key(name)]):
            raise InputError(
                f"CONSEQUENCES: '{item.strip()}' is not a sequence of the tree, '=' and a number."
            )
    found = np.array([given.get(text.key(path.sequence), path.consequence) for path in paths])
    unknown = (path.sequence for path, value in zip(paths, found) if np.isnan(value))
    if missing := list(dict.fromkeys(unknown)):
        feedback.warn(
            f"No consequence is given for {first_few(missing)}, so the expected total is unknown."
        )
    return found


JOB = Job("Event tree", __doc__, Keys, OUTPUTS, run, "ETA, sequences, consequence, Open-PSA")
