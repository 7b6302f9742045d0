"""Warnings about what the models make of probabilistic sources."""

from __future__ import annotations

from collections.abc import Sequence

from ....base.feedback import first_few
from ....hazard.event_set import is_blind
from ....hazard.listed_source import ListedSource
from ....hazard.sources import Source, singles
from ....shaking.model import WeightedModels
from ...shaking.inputs.ground import WHAT_IS_BLIND, GroundKeys
from ...shaking.inputs.ground_motion import check_depth
from ...spec.inputs import Inputs


def check_sources(inputs: Inputs, models: WeightedModels, sources: Sequence[Source]) -> None:
    deepest = max(sources, key=lambda source: source.deepest_km)
    check_depth(inputs, models, deepest.deepest_km, f"The deepest source, {deepest.name}")
    grids = [
        one.name
        for source in sources
        for one in singles(source)
        if isinstance(one, ListedSource) and any(surface.is_points for surface in one.surfaces)
    ]
    if grids and "rx_km" in models.distances:
        inputs.feedback.warn(
            f"The gridded ruptures of {first_few(grids)} have no dip, width or top edge, which "
            "some models need. Those of the rectangle that fits their points were used."
        )
    blind = list(dict.fromkeys(source.name for source in sources if is_blind(source)))
    with_offset = inputs.get(GroundKeys.FAULT_OFFSET)
    if blind and with_offset:
        inputs.feedback.warn(
            f"{len(blind):,} source(s) give no fault offset, since they are {WHAT_IS_BLIND}: "
            f"{first_few(blind)}."
        )
