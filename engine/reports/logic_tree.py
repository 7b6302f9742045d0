"""The part of a report that says which models shook the earthquakes of each region."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..hazard.logic_tree import LogicTree
from ..jobs.hazard.inputs.model_tree import ModelTreeKeys
from ..jobs.hazard.inputs.sources import SourceKeys
from ..jobs.spec.inputs import Inputs
from .page import Page


def describe_tree(page: Page, inputs: Inputs, tree: LogicTree, imts: Sequence[str]) -> None:
    """Nothing for layers of one region, whose models are among the methods."""
    sets, has_tree = tree.model_sets, inputs[ModelTreeKeys.MODEL_TREE]
    if not (has_tree or inputs[SourceKeys.SOURCE_MODEL] or sets[1:]):
        return
    page.heading("Ground-motion models")
    if not has_tree:
        page.text(
            "These are QuakeLine's models for each region, not those of a ground-motion tree. "
            "If the sources are from a published model, the hazard differs from the published one."
        )
    elif any(own.stand_ins for own in sets):
        page.text(
            "Some branches of the ground-motion tree were replaced, so this is not that tree's hazard. "
            "Fewer different models also understate its spread."
        )
    weights = [tree.forks[own.fork].weights[:, : len(imts)] for own in sets]
    vary = any(np.ptp(own, axis=1).any() for own in weights)
    headers = [f"Weight, {imt}" for imt in imts] if vary else ["Weight"]
    rows = [
        (own.region, model.name, *np.resize(row, len(headers)), own.stand_ins.get(model.name, ""))
        for own, shares in zip(sets, weights)
        for model, row in zip(own.models, shares)
    ]
    end = None if any(row[-1] for row in rows) else -1
    page.table(("Region", "Model", *headers, "Stands in for")[:end], [row[:end] for row in rows])
