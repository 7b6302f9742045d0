"""Solves a fault tree exactly: probabilities, importance of events and minimal cut sets.

Repeated events are handled exactly, by a decision diagram. Name a gate to get the importance for
that branch. The fuzzy option gives intervals; the widths of the words are assumed, and an event
that follows its fragility has none. A tree that needs more nodes than the limit is refused.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats, ranks
from ...base.feedback import Feedback, span
from ...formats.mef_writer import write_mef
from ...trees import cut_sets
from ...trees.circuit import Circuit, importance
from ...trees.compiler import compile_tree
from ...trees.model import Tree
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, FileOutput, Table, TableOutput, ValueOutput, whole_numbers
from ..spec.parameters import Count, Flag, Group, Number
from .inputs.trees import MODEL, PGA, TOP, TreeKeys, read_probabilities, read_top, read_tree


class Keys(Group):
    model = MODEL
    top = TOP
    FUZZY = Flag("Give intervals from the experts' words")
    MEMBERSHIP = Number(
        "Membership at which to cut the intervals (0: widest)", 0.0, low=0, high=1, advanced=True
    )
    MAX_CUT_SETS = Count("Most cut sets to list", 1000, low=1, high=100_000, advanced=True)
    pga = PGA
    tree = TreeKeys


OUTPUTS = (
    TableOutput("OUTPUT_EVENTS", "Importance of events", located=False),
    TableOutput("OUTPUT_GATES", "Gate probabilities", located=False),
    TableOutput("OUTPUT_CUT_SETS", "Minimal cut sets", located=False),
    FileOutput("OUTPUT_MEF", "Tree as Open-PSA XML", False, "XML files (*.xml)"),
    REPORT,
    ValueOutput("PROBABILITY", "Probability of the top event"),
    ValueOutput("PROBABILITY_LOW", "Its lower bound"),
    ValueOutput("PROBABILITY_HIGH", "Its upper bound"),
)


@dataclass(frozen=True)
class Solution:
    tree: Tree
    top: str
    chance: dict[str, float]  # of every gate and event
    outputs: dict[str, Any]


def run(inputs: Inputs) -> Result:
    feedback, progress = inputs.feedback, inputs.feedback.progress
    tree = read_tree(inputs, inputs[PGA], inputs[Keys.FUZZY])
    top = read_top(inputs, tree)
    names = list(tree.bottom_up([top]))
    read_probabilities(tree, [name for name in names if name in tree.events])  # fails early
    chance: dict[str, float] = {}
    intervals: dict[str, Floats] = {}

    def evaluate(circuit: Circuit) -> None:
        edges = list(circuit.edges.values())
        chances = circuit.chances(read_probabilities(tree, circuit.events))[edges, 0]
        chance.update(zip(circuit.edges, chances.tolist()))
        if inputs[Keys.FUZZY]:
            intervals.update(zip(circuit.edges, _bounds(tree, circuit, inputs[Keys.MEMBERSHIP])))

    limit = inputs[TreeKeys.NODE_LIMIT]
    circuit = compile_tree(tree, [top], limit, span(progress, 0, 0.8), evaluate)
    evaluate(circuit)
    probability = read_probabilities(tree, circuit.events)
    feedback.info(
        f"'{top}' has probability {chance[top]:.3g}, from {len(circuit.events):,} basic events."
    )
    gates = [name for name in names[::-1] if name in tree.gates and tree.gates[name].is_named]
    outputs: dict[str, Any] = {"PROBABILITY": chance[top]}
    columns = {
        "gate": gates,
        "label": [tree.gates[name].label for name in gates],
        "operator": [tree.gates[name].operator for name in gates],
        "prob": [chance[name] for name in gates],
    }
    bounds = {}
    if inputs[Keys.FUZZY]:
        _explain_bounds(tree, feedback)
        low, high = np.array([intervals[name] for name in gates]).T
        bounds = {"prob_low": low, "prob_high": high}
        outputs.update(PROBABILITY_LOW=float(low[0]), PROBABILITY_HIGH=float(high[0]))
    outputs["OUTPUT_GATES"] = Table({**columns, **bounds})
    progress(0.85)
    circuit = circuit.only(top)
    outputs["OUTPUT_EVENTS"] = _events(tree, circuit, top, probability)
    if inputs.wants("OUTPUT_CUT_SETS", REPORT.name):
        limit = inputs[Keys.MAX_CUT_SETS]
        shares = np.array([tree.events[name].time_share for name in circuit.events])
        alone = np.where(shares > 0, shares, probability[:, 0])  # a phase counts by its time
        table = _cut_sets(circuit, top, alone, chance[top], limit, feedback)
        outputs["OUTPUT_CUT_SETS"] = table
    if inputs.wants("OUTPUT_MEF"):
        outputs["OUTPUT_MEF"] = write_mef(tree, top, chance)
    return Result(outputs, Solution(tree, top, chance, outputs))


def _explain_bounds(tree: Tree, feedback: Feedback) -> None:
    feedback.info("The widths of the experts' words are assumed; see the methods page.")
    if any(gate.operator in ("not", "xor") for gate in tree.gates.values()):
        feedback.info("With NOT or XOR gates, the intervals are safe but can be wider than needed.")


def _bounds(tree: Tree, circuit: Circuit, membership: float) -> Floats:
    """The low and high end for each of its edges."""
    ends = [tree.events[name].interval(membership) for name in circuit.events]
    low, high = np.reshape(ends, (-1, 2, 1)).swapaxes(0, 1)
    edges, choices = list(circuit.edges.values()), (np.minimum, np.maximum)
    return np.hstack([circuit.chances(low, high, choose)[edges] for choose in choices])


def _events(tree: Tree, circuit: Circuit, top: str, probability: Floats) -> Table:
    chances = circuit.chances(probability)
    birnbaum = circuit.birnbaum(top, probability, chances)[:, 0]
    is_failure = np.array([not tree.events[name].time_share for name in circuit.events], bool)
    rank = ranks(np.array([float(f"{value:.10g}") for value in birnbaum[is_failure]]))
    columns = {
        "event": np.array(circuit.events, dtype=object),
        "label": np.array([tree.events[name].label for name in circuit.events], dtype=object),
        "prob": probability[:, 0],
        **importance(chances[circuit.edges[top]], probability[:, 0], birnbaum),
    }
    columns = {name: values[is_failure] for name, values in columns.items()}
    columns["rank"] = whole_numbers(rank)
    order = np.argsort(rank, kind="stable")
    return Table({name: values[order] for name, values in columns.items()})


def _cut_sets(
    circuit: Circuit, top: str, probability: Floats, total: float, limit: int, feedback: Feedback
) -> Table:
    progress = span(feedback.progress, 0.9, 1)
    found, are_all = cut_sets.most_probable(circuit, top, probability, limit, progress)
    if are_all:
        feedback.info(f"There are {len(found):,} minimal cut sets.")
    else:
        feedback.warn(
            f"Only the {len(found):,} most probable minimal cut sets are listed. The "
            "probabilities are exact all the same."
        )
    chances = np.array([probability[list(events)].prod() for events in found])
    listed = ["; ".join(sorted(circuit.events[i] for i in events)) for events in found]
    columns = {
        "rank": np.arange(1, len(found) + 1),
        "cut_set": np.array(listed, dtype=object),
        "order": np.array(list(map(len, found)), dtype=int),
        "prob": chances,
        "share": chances / (total or np.nan),
    }
    return Table(columns)


JOB = Job(
    "Fault tree", __doc__, Keys, OUTPUTS, run, "FTA, Open-PSA, MEF, Birnbaum, cut sets, fuzzy, BDD"
)
