"""Solves one fault tree for every feature, with basic events taken from its fields.

A field named as an event gives its probability, as a number or a word. Other events keep the
tree's value, or follow the feature's PGA if they have a fragility. The leading cause is the
event whose removal would lower the top probability most; cause_shr is by what share.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...base import memory
from ...base.arrays import Bools, Floats
from ...base.errors import InputError
from ...base.feedback import Progress, first_few, span
from ...geo.layer import Layer
from ...shaking.measures import PGA
from ...trees import words
from ...trees.circuit import Circuit, importance
from ...trees.compiler import compile_tree
from ...trees.model import Event, Tree
from ..shaking.inputs.asset_shaking import (
    AssetShaking,
    asset_shaking_parameters,
    field_parameter,
    read_asset_shaking,
)
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import TableOutput
from ..spec.parameters import REQUIRED, Group, Source, Text, folded
from ..spec.rows import Rows
from .inputs.trees import MODEL, TOP, TreeKeys, read_top, read_tree

VALUES_AT_ONCE = 2_000_000


class Keys(Group):
    INPUT = Source("Features", REQUIRED, located=False)
    model = MODEL
    top = TOP
    EVENT_FIELDS = Text("Fields not named as their events, as event=field; event=field")
    tree = TreeKeys
    shaking = folded(asset_shaking_parameters([PGA]), field_parameter(PGA))


def run(inputs: Inputs) -> Result:
    layer, tree = inputs[Keys.INPUT], read_tree(inputs)
    top = read_top(inputs, tree)
    progress = inputs.feedback.progress
    circuit = compile_tree(tree, [top], inputs[TreeKeys.NODE_LIMIT], span(progress, 0, 0.2))
    circuit = circuit.only(top)
    events = {name: tree.events[name] for name in circuit.events}
    memory.require(
        8.0 * len(events) * len(layer),
        f"{len(events):,} events on {len(layer):,} features",
        "Select fewer features in each run.",
    )
    is_failure = np.array([not event.time_share for event in events.values()], dtype=bool)
    _mention_fixed(layer, tree, top)
    own = _from_fields(layer, events, inputs[Keys.EVENT_FIELDS] or "")
    scenarios: Iterable[AssetShaking] = [
        AssetShaking({}, {PGA: np.full(len(layer), np.nan)}, np.nan)
    ]
    if any(event.fragility and name not in own for name, event in events.items()):
        scenarios = read_asset_shaking(inputs, PGA, columns=4)
    rows = Rows(layer, aliases={"p_top": f"Probability of {top}"})
    for shaking in scenarios:
        probability, pga_g = np.empty((len(events), len(layer))), shaking.values[PGA]
        for row, (name, event) in enumerate(events.items()):
            probability[row] = own[name] if name in own else event.given_shaking(pga_g)
        rows.add({**shaking.labels, **_solve(circuit, top, probability, is_failure, progress)})
    return Result({"OUTPUT": rows.table()})


def _mention_fixed(layer: Layer, tree: Tree, top: str) -> None:
    fixed = [
        name
        for name in tree.bottom_up([top])
        if (tree.gates[name].is_event if name in tree.gates else tree.events[name].is_house)
        and layer.find(name)
    ]
    if fixed:
        layer.feedback.warn(
            f"The fields {first_few(fixed)} were not used: house events and members of common-cause "
            "groups keep the tree's values. Make them plain events to set them by feature."
        )


def _from_fields(layer: Layer, events: dict[str, Event], paired: str) -> dict[str, Floats]:
    """The probabilities of the events that have a field."""
    names = list(events)
    pairs = [item.split("=") for item in paired.replace(",", ";").split(";") if item.strip()]
    by_key = {name.casefold(): name for name in names}
    if any(len(pair) != 2 or pair[0].strip().casefold() not in by_key for pair in pairs):
        raise InputError(
            f"EVENT_FIELDS must be pairs such as event=field, of these events: {first_few(names, 20)}."
        )
    fields = {name: layer.find(name) for name in names}
    fields.update({by_key[event.strip().casefold()]: field.strip() for event, field in pairs})
    found = {}
    for name, field in fields.items():
        if field:
            layer.feedback.progress(0.2)
            values = words.triangles(layer.column(field), layer.decimal_mark)[:, 1]
            default = events[name].probability
            instead = (
                "so the result is NULL" if np.isnan(default) else f"used the tree's {default:g}"
            )
            layer.warn(
                np.isnan(values),
                f"'{field}' is not a probability or a word from very low to very high; {instead}.",
            )
            found[name] = np.where(np.isnan(values), default, values)
    varying = [name for name in names if name in found or events[name].fragility]
    missing = [name for name in names if name not in varying and np.isnan(events[name].probability)]
    if missing or not varying:
        raise InputError(
            f"Layer '{layer.name}' has no field for the events {first_few(missing or names)}. Name its "
            "fields as the events, or pair them in EVENT_FIELDS."
        )
    layer.feedback.info(
        f"From fields or shaking: {first_few(varying, 50)}. The other "
        f"{len(names) - len(varying)} events are as in the tree."
    )
    return found


def _solve(
    circuit: Circuit, top: str, probability: Floats, is_failure: Bools, progress: Progress
) -> dict[str, Floats]:
    """The leading cause is the event with the highest criticality; of equals, the first by name."""
    by_name = np.argsort(circuit.events)
    count = probability.shape[1]
    p_top, share, cause = np.empty(count), np.empty(count), np.empty(count, dtype=int)
    size = max(VALUES_AT_ONCE // circuit.count // 2, 1)
    for start in range(0, count, size):
        progress(0.3 + 0.7 * start / count)
        part = slice(start, start + size)
        own = probability[:, part]
        chances = circuit.chances(own)
        p_top[part] = chances[circuit.edges[top]]
        critical = importance(p_top[part], own, circuit.birnbaum(top, own, chances))["critical"]
        critical[~is_failure] = 0
        share[part] = critical.max(axis=0)
        cause[part] = by_name[critical[by_name].round(12).argmax(axis=0)]
    return {
        "p_top": p_top,
        "cause": np.array([*circuit.events, None])[np.where(share > 0, cause, -1)],
        "cause_shr": share,
    }


JOB = Job(
    "Fault tree by feature",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Fault tree by feature"),),
    run,
    "FTA, canal reaches, stations, leading cause, map",
)
