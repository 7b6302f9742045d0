"""Giving each region of the sources its models: those of MODEL_TREE, or else the user's choice."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....base import text
from ....base.arrays import Floats
from ....base.errors import InputError
from ....formats.nrml.logic_trees import ANY, ModelBranch, RegionSet, read_model_tree
from ....shaking.model import Model
from ...shaking.inputs.ground_motion import KEYS_OF_REGION, model_named, read_models
from ...shaking.inputs.model_table import MODEL_TABLE
from ...spec.inputs import Inputs
from ...spec.parameters import AnyParameter, Choice, File, Group
from .region_names import REGION_MAP, Region, RegionNames

NOTE = """
Logic trees. SOURCE_MODEL may be an OpenQuake source tree, and MODEL_TREE a ground-motion tree,
which then takes the place of the models chosen here. Published trees nearly always name models
that QuakeLine lacks, and are then refused. Leave MODEL_TREE blank to run the sources with our
models, or set MISSING_MODELS to replace, which keeps the branches that we have. Either way the
result is not the published hazard, and the log and the report say so.
"""
# The values of options that leave a model as we have it.
NEUTRAL = {
    "sigma_mu_epsilon": ("0", "0.0", "0."),
    "region": ("glo", "global"),
    "m9_basin_term": ("false",),
    "usgs_basin_scaling": ("false",),
    "cb14_basin_term": ("false",),
}
OUR_KEYS = ", ".join(str(keys[0]) for keys in KEYS_OF_REGION.values())


class ModelTreeKeys(Group):
    MODEL_TREE = File("Ground-motion logic tree (NRML)", patterns="*.xml", note=NOTE)
    MISSING_MODELS = Choice(
        "Models of the tree that QuakeLine lacks",
        "refuse",
        options=("refuse", "replace"),
        advanced=True,
    )
    region_map = REGION_MAP


class RegionModels(NamedTuple):
    """One fork of the tree. Where no source is within reach it has weights, but no models."""

    label: str
    regions: list[Region]
    weights: Floats  # (branches, measures or 1)
    models: tuple[Model, ...] = ()
    stand_ins: Mapping[str, str] = {}


def read_region_models(
    inputs: Inputs,
    names: RegionNames,
    imts: Sequence[str],
    regions: Sequence[Region],
    near: Collection[Region],
) -> list[RegionModels]:
    """`regions` are those of all sources, and `near` those of the ones within reach."""
    path = inputs[ModelTreeKeys.MODEL_TREE]
    read = read_model_tree(Path(path), imts, inputs.feedback) if path else []
    sets = {own.region_name: own for own in read}
    names.check(regions, sets)
    if not sets:
        return _ours(inputs, names, imts, regions, near)
    served: dict[str | None, list[Region]] = {name: [] for name in (*sets, None)}
    for region in regions:
        served[_set_of(inputs if region in near else inputs.quiet(), names, region, sets)].append(
            region
        )
    unserved = [region for region in served.pop(None) if region in near]
    needed = [name for name in sets if set(served[name]) & set(near)]
    _require_models(inputs, [sets[name] for name in needed], unserved, list(sets))
    replaced = [
        name for name in needed if not names.kind_of(name) and _needs_ours(inputs, sets[name])
    ]
    names.require_kinds([*(region for name in replaced for region in served[name]), *unserved])
    ours: list[AnyParameter] = [key for keys in KEYS_OF_REGION.values() for key in keys]
    ignored = [str(key) for key in (*ours, MODEL_TABLE) if _is_set(inputs, key)]
    if ignored and inputs[ModelTreeKeys.MISSING_MODELS] == "refuse":
        inputs.feedback.warn(f"MODEL_TREE takes the place of {', '.join(ignored)}.")
    found = [
        _of_tree(inputs, names, imts, own, served[name])
        if name in needed
        else RegionModels(name, served[name], own.weights)
        for name, own in sets.items()
        if served[name]
    ]
    return found + _ours(inputs, names, imts, unserved, near)


def _is_set(inputs: Inputs, key: AnyParameter) -> bool:
    return bool(inputs[key] != (key.default and key.clean(key.default)))


def _ours(
    inputs: Inputs,
    names: RegionNames,
    imts: Sequence[str],
    regions: Sequence[Region],
    near: Collection[Region],
) -> list[RegionModels]:
    names.require_kinds([region for region in regions if region in near])
    found = []
    for kind in KEYS_OF_REGION:
        own = [region for region in regions if region.kind == kind]
        is_near = any(region in near for region in own)
        if own:
            models = read_models(inputs if is_near else inputs.quiet(), kind)
            for model in models.models if is_near else ():
                for imt in imts:
                    model.require(imt)
            weights = np.array(models.weights)[:, None]
            found.append(RegionModels(kind, own, weights, models.models if is_near else ()))
    return found


def _set_of(
    inputs: Inputs, names: RegionNames, region: Region, sets: Collection[str]
) -> str | None:
    """That of its name, else the one that it is mapped to, else the only one of its kind."""
    for wanted in filter(None, (region.name, names.target_of(region.name), ANY)):
        if wanted in sets:
            return wanted
        alike = [name for name in sets if text.key(name) == text.key(wanted) != ""]
        if len(alike) == 1:
            return alike[0]
    alike = [name for name in sets if region.kind and names.kind_of(name) == region.kind]
    if len(alike) != 1:
        return None
    is_guess = region.name not in ("", region.kind) and not names.target_of(region.name)
    (inputs.feedback.warn if is_guess else inputs.feedback.info)(
        f"MODEL_TREE has no set named '{region}', so those sources take its set '{alike[0]}'."
    )
    return alike[0]


def _has_options(branch: ModelBranch) -> bool:
    return any(
        value.strip("\"'").lower() not in NEUTRAL.get(key, ())
        for key, value in branch.options.items()
    )


def _lacking(inputs: Inputs, own: RegionSet) -> list[ModelBranch]:
    return [
        branch
        for branch, weights in zip(own.branches, own.weights)
        if weights.any() and (_has_options(branch) or not model_named(inputs.quiet(), branch.name))
    ]


def _needs_ours(inputs: Inputs, own: RegionSet) -> bool:
    return any(not model_named(inputs.quiet(), branch.name) for branch in _lacking(inputs, own))


def _require_models(
    inputs: Inputs, sets: Sequence[RegionSet], unserved: Sequence[Region], set_names: Sequence[str]
) -> None:
    problems = []
    lacking = {own.region_name: dict.fromkeys(map(str, _lacking(inputs, own))) for own in sets}
    if listed := [f"for '{name}': {', '.join(own)}" for name, own in lacking.items() if own]:
        problems.append(
            f"MODEL_TREE names models, or options of models, that QuakeLine lacks; {'; '.join(listed)}."
        )
    if unserved:
        problems.append(
            f"MODEL_TREE has no one set for the sources of {', '.join(repr(str(r)) for r in unserved)}. "
            f"REGION_MAP can give them one, as in '{unserved[0]}={set_names[0]}'; its sets are "
            f"{', '.join(map(repr, set_names))}."
        )
    if problems and inputs[ModelTreeKeys.MISSING_MODELS] == "refuse":
        raise InputError(
            f"{' '.join(problems)} Set MISSING_MODELS to replace, to use our models of each region "
            f"for those alone. Or leave MODEL_TREE blank, to use ours throughout ({OUR_KEYS})."
        )
    for region in unserved:
        inputs.feedback.warn(
            f"MODEL_TREE has no one set for '{region}', so those sources take QuakeLine's models."
        )


def _of_tree(
    inputs: Inputs, names: RegionNames, imts: Sequence[str], own: RegionSet, regions: list[Region]
) -> RegionModels:
    lacking, label = _lacking(inputs, own), own.region_name
    models: dict[str, Model] = {}
    weights: dict[str, Floats] = {}
    replaced: dict[str, list[str]] = {}
    for branch, row in zip(own.branches, own.weights):
        if not row.any():
            continue
        if model := model_named(inputs, branch.name):
            shares, instead = [(model, 1.0)], "that model without options"
        else:
            ours = read_models(inputs.quiet(), _kind_of_set(names, label, regions))
            shares = [(model, share) for model, share in zip(ours.models, ours.weights) if share]
            instead = " and ".join(model.name for model, _ in shares)
        for model, share in shares:
            models[model.name] = model
            weights[model.name] = weights.get(model.name, 0) + share * row
            if branch in lacking:
                replaced.setdefault(model.name, []).append(str(branch))
                model_named(inputs, model.name)  # for its doubts
        if branch in lacking:
            inputs.feedback.warn(
                f"In '{label}', {branch} of MODEL_TREE was replaced by {instead}. The result is "
                "not that tree's hazard."
            )
    for name, model in models.items():
        for imt in np.array(imts)[weights[name] > 0].tolist():
            model.require(imt)
        by_measure = ", ".join(f"{w:.3g} for {imt}" for imt, w in zip(imts, weights[name]))
        weight = by_measure if np.ptp(weights[name]) else f"{weights[name][0]:.3g}"
        inputs.feedback.info(f"Model {name} in '{label}', weight {weight}: {model.citation}.")
    return RegionModels(
        label=label,
        regions=regions,
        weights=np.array(list(weights.values())),
        models=tuple(models.values()),
        stand_ins={name: ", ".join(branches) for name, branches in replaced.items()},
    )


def _kind_of_set(names: RegionNames, label: str, regions: Sequence[Region]) -> str:
    if kind := names.kind_of(label):
        return kind
    kinds = {str(region.kind) for region in regions}
    if len(kinds) > 1:
        raise InputError(
            f"The set '{label}' of MODEL_TREE serves several kinds of region, so none of our "
            "models can take its place. Leave MODEL_TREE blank."
        )
    return kinds.pop()
