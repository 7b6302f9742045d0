"""Reading a tree from a table with one row per gate, event or sequence."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..base import text
from ..base.arrays import Bools, Floats
from ..base.errors import InputError
from ..geo.layer import Layer
from ..trees import words
from ..trees.model import Event, Gate, Path, Tree
from .tree_rates import rate_probabilities

COLUMNS = {
    "name": ("name", "id", "event", "node", "نام"),
    "type": ("type", "gate", "operator", "kind", "نوع"),
    "inputs": ("inputs", "children", "input"),
    "parent": ("parent", "parents"),
    "label": ("label", "description", "شرح"),
}
EVENT_TYPES = ("", "basic", "event", "basic event", "undeveloped")
HOUSE_TYPES = ("house", "house event", "switch")
STATES = {
    **dict.fromkeys(("true", "on", "yes"), 1.0),
    **dict.fromkeys(("false", "off", "no"), 0.0),
}
PROBABILITY = ("probability", "p", "prob", "احتمال")
_AT_LEAST = re.compile(r"(?:at ?least|vote|k of n|k n)? ?(\d*)(?: ?(?:of|oo)? ?\d+)?")
_NEGATION = re.compile(r"(?:not\s+|[~!¬]\s*)(.+)", re.IGNORECASE)


def parse_tree_table(
    table: Layer, mission_hours: float, expert_weights: Sequence[float] | None
) -> Tree:
    if not table.find(*COLUMNS["name"]) or not table.find(*COLUMNS["inputs"], *COLUMNS["parent"]):
        raise InputError(
            f"'{table.name}' needs the columns name, type, inputs (or parent) and probability."
        )
    names, types, listed, parents, labels = (
        table.labels(table.find(*usual)) for usual in COLUMNS.values()
    )
    types = [text.key(kind).removesuffix(" gate") for kind in types]
    table.refuse(np.array([not name for name in names], dtype=bool), "no name.")
    tree = Tree(table.name)
    spelling = {_folded(name): name for name, kind in zip(names, types) if kind != "sequence"}

    def resolve(written: str) -> str:
        negated = _NEGATION.fullmatch(written)
        if negated and _folded(written) not in spelling:
            return tree.nested(Gate("not", (spelling.get(_folded(negated[1]), negated[1]),)))
        return spelling.get(_folded(written), written)

    children: dict[str, list[str]] = {}
    for row, (name, own) in enumerate(zip(names, parents)):
        for parent in _split(own, spelling):
            if _folded(parent) not in spelling:
                table.refuse(np.arange(len(table)) == row, f"its parent '{parent}' is not defined.")
            children.setdefault(spelling[_folded(parent)], []).append(name)
    is_house = np.array([kind in HOUSE_TYPES for kind in types], dtype=bool)
    events = _events(table, labels, is_house, mission_hours, expert_weights)
    sequences: dict[str, str] = {}  # the first spelling of each
    least = np.nan_to_num(table.raw_numbers(table.find("k", "min")))
    consequences = table.raw_numbers(table.find("consequence", "loss"))
    for row, (name, kind) in enumerate(zip(names, types)):
        steps = [*_split(listed[row], spelling), *children.get(name, ())]
        inputs, vote = tuple(map(resolve, steps)), _AT_LEAST.fullmatch(kind)
        if kind == "sequence":
            first = sequences.setdefault(_folded(name), name)
            tree.paths.append(Path(first, tuple(steps), inputs, consequence=consequences[row]))
        elif kind in EVENT_TYPES + HOUSE_TYPES and not inputs:
            tree.define(spelling[_folded(name)], events[row])
        elif kind in ("and", "or", "not", "xor"):
            tree.define(spelling[_folded(name)], Gate(kind, inputs, label=labels[row]))
        elif kind and vote:
            gate = Gate("atleast", inputs, least=int(vote[1][:9] or least[row]), label=labels[row])
            tree.define(spelling[_folded(name)], gate)
        else:
            table.refuse(
                np.arange(len(table)) == row,
                f"'{name}' needs a type: and, or, not, xor, atleast 2, sequence, house, "
                "or none and no inputs.",
            )
    return tree


def _folded(name: str) -> str:
    return text.plain(name).casefold()


def _split(cell: str, spelling: dict[str, str]) -> list[str]:
    """At semicolons or commas; failing those at spaces, unless the whole is one name."""
    if not cell or _folded(cell) in spelling:
        return [cell] if cell else []
    if re.search("[;,؛،]", cell):
        return [item.strip() for item in re.split("[;,؛،]", cell) if item.strip()]
    negated = _NEGATION.fullmatch(cell)
    if negated and _folded(negated[1]) in spelling:
        return [cell]
    return re.findall(r"(?i:not\s+)?\S+", cell)


def _states(table: Layer, is_house: Bools) -> Floats:
    """1 for a house event that is on, and 0 for one that is off."""
    found = np.full(len(table), np.nan)
    for field in filter(None, (table.find(*PROBABILITY), table.find("state", "value"))):
        for row in np.flatnonzero(is_house & ~table.blank(field)):
            cell = text.plain(table.column(field)[row]).lower()
            state = STATES.get(cell, text.number(cell.replace(",", ".")))
            state = state if state in (0, 1) else -1
            found[row] = state if np.isnan(found[row]) or found[row] == state else -1
    table.refuse(
        is_house & ~(found >= 0),
        "a house event needs one state as its probability: 1, true or on; or 0, false or off.",
    )
    return found


def _triangles(table: Layer, field: str, is_house: Bools) -> Floats:
    cells = ["" if house else cell for cell, house in zip(table.column(field), is_house)]
    found = words.triangles(cells, table.decimal_mark)
    table.refuse(
        np.isnan(found[:, 1]) & ~table.blank(field) & ~is_house,
        f"'{field}' must be a number from 0 to 1, or a word from very low to very high.",
    )
    return found


def _events(
    table: Layer,
    labels: list[str],
    is_house: Bools,
    mission_hours: float,
    weights: Sequence[float] | None,
) -> list[Event]:
    """For every row: its probability, else its experts' weighted mean, else its rate's."""
    experts = [
        field for field in table.columns if text.key(field).startswith(("expert", "کارشناس"))
    ]
    weights = weights or [1.0] * len(experts)
    if len(weights) != len(experts):
        raise InputError(
            f"EXPERT_WEIGHTS has {len(weights)} weights, but '{table.name}' has {len(experts)} "
            "columns named expert."
        )

    def positive(*usual: str) -> Floats:
        field = table.find(*usual)
        values = table.raw_numbers(field)
        if field:
            table.refuse(
                ~(values >= 0) & ~table.blank(field), f"'{field}' is not a number of 0 or more."
            )
        return values

    by_rate, states = rate_probabilities(table, mission_hours), _states(table, is_house)
    found = np.repeat(by_rate[:, None], 3, axis=1)  # (rows, 3): low, probability, high
    if experts:
        opinions = np.array([_triangles(table, field, is_house) for field in experts])
        shares = np.array(weights)[:, None, None] * ~np.isnan(opinions)
        total, weighted = shares.sum(axis=0), (shares * np.nan_to_num(opinions)).sum(axis=0)
        np.divide(weighted, total, out=found, where=total > 0)
    if field := table.find(*PROBABILITY):
        stated = _triangles(table, field, is_house)
        found = np.where(np.isnan(stated), found, stated)
    for foot, name in ((0, "low"), (2, "high")):
        found[:, foot] = np.where(np.isnan(own := positive(name)), found[:, foot], own)
    table.refuse(
        (np.diff(found, axis=1) < -1e-12).any(axis=1) | (found[:, 2] > 1 + 1e-12),
        "low, probability and high must rise in that order, up to 1.",
    )
    median, beta = positive("median_pga"), positive("beta")
    table.refuse(
        ~np.isnan(median) & ~((median > 0) & (beta > 0)),
        "a fragility needs median_pga and beta above 0.",
    )
    return [
        Event(states[row], label, is_house=True)
        if is_house[row]
        else Event(
            probability=middle,
            label=label,
            support=(low, high) if low < high else None,
            fragility=(median[row], beta[row]) if median[row] > 0 else None,
        )
        for row, ((low, middle, high), label) in enumerate(zip(np.minimum(found, 1), labels))
    ]
