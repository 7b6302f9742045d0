"""The reports of `faulttree`, `eventtree` and `failuremodes`."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.rounding import between, counted, number, percent
from ..jobs.spec.inputs import Inputs
from ..jobs.trees import event_tree, fault_tree
from ..jobs.trees.fault_tree import Solution
from ..trees.model import Tree
from . import outline, plots
from .names import isolated
from .outline import Node
from .page import Page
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
    page: Page,
    columns: Mapping[str, Any],
    titles: Mapping[str, str],
    limit: int | None = None,
    keys: int = 1,
) -> None:
    page.table(list(titles.values()), zip(*(columns[name][:limit] for name in titles)), keys)


def _bars(axes: Any, names: Any, values: Floats, title: str) -> None:
    leading = np.argsort(-np.nan_to_num(values), kind="stable")[:TOP_BARS][::-1]
    labels = [plots.literal(names[i], 30) for i in leading]
    axes.barh(
        range(len(labels)), np.nan_to_num(values[leading]), color=SERIES[0], tick_label=labels
    )
    plots.label(axes, title, "")


def fault_tree_report(inputs: Inputs, solution: Solution) -> Page:
    page, outputs = Page("Fault tree", inputs), solution.outputs
    events = outputs["OUTPUT_EVENTS"].columns
    cards: dict[str, Any] = {
        f"Probability of {isolated(solution.top)}": outputs["PROBABILITY"],
        "Basic events": len(events["event"]),
    }
    if inputs[fault_tree.Keys.FUZZY]:
        low, high = outputs["PROBABILITY_LOW"], outputs["PROBABILITY_HIGH"]
        cards["Fuzzy interval"] = between(low, high, 3)
    page.answer(*_top_event(solution))
    page.cards(cards)
    page.heading("Importance of the events")
    if len(events["event"]):
        figure, (left, right) = plots.panels(2, 3.8)
        _bars(left, events["event"], events["birnbaum"], "Birnbaum: how much the top depends on it")
        _bars(
            right, events["event"], events["critical"], "Criticality: what removing it would save"
        )
        page.figure(figure, "The leading events.")
    page.heading("Most probable minimal cut sets")
    _table(page, outputs["OUTPUT_CUT_SETS"].columns, CUT_SET_COLUMNS, TOP_CUT_SETS)
    page.warnings()
    page.heading("All events")
    _table(page, events, EVENT_COLUMNS, keys=2)
    page.heading("The tree")
    page.drawing(
        outline.draw(_outline(solution)),
        "Gates are square and basic events round. A gate marked … is drawn elsewhere or left out.",
    )
    return page.assuming(
        [
            INDEPENDENT,
            "Cut sets overlap, so their shares can add up to more than 1. Negated events are "
            "left out of them.",
        ]
    )


def _top_event(solution: Solution) -> list[str]:
    chance, events = solution.outputs["PROBABILITY"], solution.outputs["OUTPUT_EVENTS"].columns
    odds = f", or 1 in {number(1 / chance, 2)}" if 0 < chance < 0.5 else ""
    said = [
        f"The top event, {isolated(solution.top)}, has a probability of {number(chance)}{odds}."
    ]
    saved = np.nan_to_num(np.asarray(events["critical"], dtype=float))
    if (saved > 0).any():
        name, label = (events[own][saved.argmax()] for own in ("event", "label"))
        about = f" ({isolated(label, 80)})" if label else ""
        said.append(
            f"Ruling out {isolated(name, 60)}{about} would lower it most, by {percent(saved.max())}."
        )
    return said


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


def event_tree_report(inputs: Inputs, details: tuple[Tree, Floats, dict[str, Any]]) -> Page:
    (tree, of_path, columns), page = details, Page("Event tree", inputs)
    expected = np.nan_to_num(columns["expected"])
    if expected.sum() > 0:
        page.answer(
            f"The expected consequence is {number(expected.sum())}. The sequence "
            f"“{isolated(columns['sequence'][expected.argmax()])}” adds most to it: "
            f"{percent(expected.max() / expected.sum())}."
        )
    else:
        top = np.argmax(columns["prob"])
        page.answer(
            f"The likeliest sequence is {isolated(columns['sequence'][top])}, with a probability of "
            f"{number(columns['prob'][top])}. No sequence adds to an expected consequence."
        )
    page.cards(
        {
            "Expected consequence": columns["expected"].sum(),
            "Initiating frequency": inputs[event_tree.Keys.FREQUENCY],
            "Sequences": len(columns["sequence"]),
        }
    )
    page.heading("Sequences")
    _table(page, columns, SEQUENCE_COLUMNS)
    page.warnings()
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
    return page.assuming([INDEPENDENT])


def failure_modes_report(inputs: Inputs, details: tuple[list[str], dict[str, Any]]) -> Page:
    (names, columns), page = details, Page("Failure modes and effects", inputs)
    priority = np.nan_to_num(np.asarray(columns["rpn"], dtype=float))
    page.answer(
        f"Action is needed on {sum(map(bool, columns['action'])):,} of "
        f"{counted(len(names), 'failure mode')}.",
        f"The first is “{isolated(names[priority.argmax()], 80)}”, with a risk priority number of "
        f"{number(priority.max())}." * bool(priority.any()),
    )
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
    _table(page, {**columns, "name": names, "action": action}, MODE_COLUMNS, keys=2)
    page.warnings()
    return page.assuming(["Scores only order the modes: twice the number is not twice the risk."])
