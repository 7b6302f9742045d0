"""Warnings about what the models make of probabilistic sources."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....base.feedback import first_few
from ....hazard.event_set import is_blind
from ....hazard.fault_source import FaultSource
from ....hazard.sources import Source
from ....shaking.model import WeightedModels
from ...shaking.inputs.ground import WHAT_IS_BLIND, GroundKeys
from ...shaking.inputs.ground_motion import check_depth
from ...spec.inputs import Inputs


def check_sources(inputs: Inputs, models: WeightedModels, sources: Sequence[Source]) -> None:
    deepest = max(sources, key=_deepest_km)
    check_depth(inputs, models, _deepest_km(deepest), f"The deepest source, {deepest.name}")
    blind = list(dict.fromkeys(source.name for source in sources if is_blind(source)))
    with_offset = inputs.get(GroundKeys.FAULT_OFFSET)
    if blind and with_offset:
        inputs.feedback.warn(
            f"{len(blind):,} source(s) give no fault offset, since they are {WHAT_IS_BLIND}: "
            f"{first_few(blind)}."
        )


def _deepest_km(source: Source) -> float:
    """Of its hypocenters. On a fault that is the middle of the smallest rupture at the bottom."""
    if isinstance(source, FaultSource):
        one = np.ones(1)
        return float(source.placed(source.magnitudes.min(), one, one, one).hypocenter_km[0, 2])
    return max(mechanism.depth_km for mechanism in source.mechanisms)
