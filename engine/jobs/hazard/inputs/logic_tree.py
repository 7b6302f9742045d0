"""Reading the sources and the models of a probabilistic job as one logic tree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....base.arrays import Floats
from ....hazard.logic_tree import Fork, LogicTree, ModelSet, Part
from ....hazard.sources import Source
from ....shaking.model import Model, WeightedModels
from ...shaking.inputs.ground_motion import check_ranges
from ...spec.inputs import Inputs
from .model_tree import read_region_models
from .region_names import RegionNames
from .source_checks import check_sources
from .source_tree import Reach, read_source_paths


def read_tree(inputs: Inputs, imts: Sequence[str], reach: Reach, vs30_ms: Floats) -> LogicTree:
    """With the sources that are within reach. Weights by measure are in the order of `imts`."""
    names = RegionNames(inputs)
    forks, variants, regions = read_source_paths(inputs, names, reach)
    near = {names.of(source) for sources, _ in variants for source in sources}
    parts: list[Part] = []
    for own in read_region_models(inputs, names, imts, regions, near):
        models = ModelSet(own.label, own.models, len(forks), own.stand_ins)
        forks.append(Fork(own.weights))
        shaken: list[Source] = []
        for sources, on in variants:
            some = [
                _in_region(source, names.of(source).kind, own.models)
                for source in sources
                if names.of(source) in own.regions
            ]
            if some:
                parts.append(Part(some, models, on))
                shaken += some
        if shaken:
            weighted = WeightedModels(own.models, tuple(own.weights[:, 0]))
            magnitudes = np.concatenate([source.magnitudes for source in shaken])
            check_ranges(inputs, weighted, magnitudes, vs30_ms, reach.max_km)
            check_sources(inputs, weighted, shaken)
    return LogicTree(forks, parts)


def _in_region(source: Source, kind: str | None, models: Sequence[Model]) -> Source:
    """Where its region's name tells nothing, the models that a tree gives it may."""
    kinds = {model.region for model in models}
    kind = kind or (kinds.pop() if len(kinds) == 1 else None)
    return source if kind == source.region else replace(source, region=kind)
