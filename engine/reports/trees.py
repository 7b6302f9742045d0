"""The reports of `faulttree`, `eventtree` and `failuremodes`."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..jobs.spec.inputs import Inputs
from ..jobs.trees import event_tree, fault_tree
from ..jobs.trees.fault_tree import Solution
from ..trees.model import Tree
from . import outline, plots
from .outline import Node
from .page import Page, number
from .palette import SERIES

MAX_DRAWN, MAX_DEPTH, TOP_BARS, TOP_CUT_SETS = 120, 12, 15, 25
EVENT_COLUMNS = {
    "rank": "Rank",
    "event": "Event",
    "label": "",
    "prob": "Probability",
    "birnbaum": "Birnbaum",
    "critical": "Criticality",
    "diagnosis": "Diagnosis",
    "raw": "RAW",
    "rrw": "RRW",
}
CUT_SET_COLUMNS = {"cut_set": "Events", "prob": "Probability", "share": "Share of the top"}
SEQUENCE_COLUMNS = {
    "sequence": "Sequence",
    "prob": "Probability",
    "frequency": "Frequency",
    "conseq": "Consequence",
    "expected": "Expected",
    "share": "Share",
}
MODE_COLUMNS = {
    "rank": "Rank",
    "name": "Failure mode",
    "sev_score": "Severity",
    "occ_score": "Occurrence",
    "det_score": "Detection",
    "rpn": "Priority",
    "action": "Action",
}
INDEPENDENT = "Basic events are independent of each other; a common cause is an event of its own."


def _table(
    page: Page, columns: Mapping[str, Any], titles: Mapping[str, str], limit: int | None = None
) -> None:
    page.table(list(titles.values()), zip(*(columns[name][:limit] for name in titles)))


def _bars(axes: Any, names: Any, values: Floats, title: str) -> None:
    leading = np.argsort(-np.nan_to_num(values), kind="stable")[:TOP_BARS][::-1]
    labels = [plots.literal(names[i])[:40] for i in leading]
    axes.barh(
        range(len(labels)), np.nan_to_num(values[leading]), color=SERIES[0], tick_label=labels
    )
    plots.label(axes, title, "")


def fault_tree_report(inputs: Inputs, solution: Solution) -> str:
    page, outputs = Page("Fault tree", inputs), solution.outputs
    events = outputs["OUTPUT_EVENTS"].columns
    cards: dict[str, Any] = {
        f"Probability of {solution.top}": number(outputs["PROBABILITY"], 6),
        "Basic events": len(events["event"]),
    }
    if inputs[fault_tree.Keys.FUZZY]:
        low, high = outputs["PROBABILITY_LOW"], outputs["PROBABILITY_HIGH"]
        cards["Fuzzy interval"] = f"{number(low)} – {number(high)}"
    page.cards(cards)
    page.warnings()
    page.heading("The tree")
    page.drawing(
        outline.draw(_outline(solution)),
        "Gates are square and basic events round. A gate marked … is drawn elsewhere or left out.",
    )
    page.heading("Importance of the events")
    if len(events["event"]):
        figure, (left, right) = plots.panels(2, 3.8)
        _bars(left, events["event"], events["birnbaum"], "Birnbaum: how much the top depends on it")
        _bars(
            right, events["event"], events["critical"], "Criticality: what removing it would save"
        )
        page.figure(figure, "The leading events.")
    _table(page, events, EVENT_COLUMNS)
    page.heading("Most probable minimal cut sets")
    _table(page, outputs["OUTPUT_CUT_SETS"].columns, CUT_SET_COLUMNS, TOP_CUT_SETS)
    return page.finish(
        [
            INDEPENDENT,
            "Cut sets overlap, so their shares can add up to more than 1. Negated events are "
            "left out of them.",
        ]
    )


def _outline(solution: Solution) -> Node:
    """Breadth first, so that a large tree loses its deepest parts."""
    tree, holder = solution.tree, Node("")
    waiting, opened, drawn = deque([(holder, solution.top, 0)]), set(), 1
    while waiting:
        parent, name, depth = waiting.popleft()
        gate, chance = tree.gates.get(name), number(solution.chance[name])
        label = (gate or tree.events[name]).label
        node = Node(name, chance, f"{name}: {label}" if label else name, is_leaf_style=not gate)
        parent.children.append(node)
        if gate:
            opens = (
                name not in opened and drawn + len(gate.inputs) <= MAX_DRAWN and depth < MAX_DEPTH
            )
            is_vote = gate.operator == "atleast"
            kind = f"{gate.least} of {len(gate.inputs)}" if is_vote else gate.operator.upper()
            node.title = name if gate.is_named else ""
            node.detail = f"{kind} · {chance}{'' if opens else ' …'}"
            if opens:
                opened.add(name)
                drawn += len(gate.inputs)
                waiting.extend((node, used, depth + 1) for used in gate.inputs)
    return holder.children[0]


def event_tree_report(inputs: Inputs, details: tuple[Tree, Floats, dict[str, Any]]) -> str:
    (tree, of_path, columns), page = details, Page("Event tree", inputs)
    page.cards(
        {
            "Expected consequence": columns["expected"].sum(),
            "Initiating frequency": inputs[event_tree.Keys.FREQUENCY],
            "Sequences": len(columns["sequence"]),
        }
    )
    page.warnings()
    page.heading("Sequences")
    _table(page, columns, SEQUENCE_COLUMNS)
    nodes: dict[tuple[str, ...], Node] = {(): Node("Initiating event")}
    for path, chance in zip(tree.paths[:MAX_DRAWN], of_path):
        steps = path.steps[: 2 * MAX_DEPTH]
        for depth, step in enumerate(steps, 1):
            start = steps[:depth]
            if start not in nodes:
                through = (p for one, p in zip(tree.paths, of_path) if one.steps[:depth] == start)
                nodes[start] = Node(step, number(sum(through)))
                nodes[start[:-1]].children.append(nodes[start])
        nodes[steps].children.append(Node(path.sequence, number(chance), is_leaf_style=True))
    page.heading("The tree")
    page.drawing(
        outline.draw(nodes[()]),
        "Each box has the probability of getting that far, given the initiating event.",
    )
    return page.finish([INDEPENDENT])


def failure_modes_report(inputs: Inputs, details: tuple[list[str], dict[str, Any]]) -> str:
    (names, columns), page = details, Page("Failure modes and effects", inputs)
    page.warnings()
    page.heading("Ranking")
    figure, (left, right) = plots.panels(2, 3.8)
    _bars(left, names, columns["rpn"], "Risk priority number")
    matrix = np.outer(np.arange(1, 11), np.arange(1, 11))
    right.imshow(matrix, origin="lower", extent=(0.5, 10.5, 0.5, 10.5), cmap="YlOrRd", alpha=0.55)
    cells: dict[tuple[float, float], list[str]] = {}
    for *scores, rank in zip(columns["occ_score"], columns["sev_score"], columns["rank"]):
        if rank is not None:
            cells.setdefault((round(scores[0]), round(scores[1])), []).append(str(rank))
    for place, own in cells.items():
        shown = ",".join(own[:2]) + "…" * (len(own) > 2)
        right.text(*place, shown, ha="center", va="center", fontsize=8)
    right.grid(False)
    plots.label(right, "Occurrence", "Severity")
    page.figure(figure, "The leading modes, and their ranks on the risk matrix.")
    action = ["yes" if flag else "" for flag in columns["action"]]
    _table(page, {**columns, "name": names, "action": action}, MODE_COLUMNS)
    return page.finish(["Scores only order the modes: twice the number is not twice the risk."])
