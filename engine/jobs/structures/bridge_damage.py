"""The chance of each damage state, and the traffic status, of each bridge."""

from __future__ import annotations

import numpy as np

from ...geo.layer import Layer
from ...shaking import measures
from ...structures import bridges
from ...structures.fragility import STATES, state_probabilities
from ..shaking.inputs.asset_shaking import asset_shaking_parameters, read_asset_shaking
from ..spec.outputs import Job, Result, TableOutput, per_feature
from ..spec.parameters import Inputs, Source
from .inputs.bridges import BRIDGE_PARAMETERS, read_fitted, read_hazus, unrated_rows

SA10, SA03 = measures.spectral(1.0), measures.spectral(0.3)
STATE_FIELDS = ("p_none", "p_slight", "p_moderate", "p_extens", "p_complete")

PARAMETERS = (
    Source("INPUT", "Bridges", required=True, located=False),
    *BRIDGE_PARAMETERS,
    *asset_shaking_parameters([SA10, SA03, measures.PGA]),
)


def run(inputs: Inputs) -> Result:
    layer: Layer = inputs["INPUT"]
    reasons = unrated_rows(layer)
    note = np.select(list(reasons.values()), list(reasons), "")
    hazus = None if inputs["FRAGILITY"] else read_hazus(inputs)
    if hazus:
        imt, classes = SA10, hazus.names
    else:
        imt, classes, curves = read_fitted(inputs)
    blocks = []
    for shaking in read_asset_shaking(inputs, imt, [SA03] if hazus else []):
        intensity = shaking.values[imt]
        if hazus:
            if np.isnan(shaking.values[SA03]).all():
                inputs.feedback.warn(
                    "Without SA(0.3), the shape factor is left out, which can understate slight damage."
                )
            curves = bridges.hazus_curves(
                hazus.number, hazus.spans, hazus.skew_deg, intensity, shaking.values[SA03]
            )
        chances = state_probabilities(curves.at(intensity[:, None]))
        chances[np.isnan(chances).any(axis=1) | (note != "")] = np.nan
        # The median state: the worst that is at least as likely reached as not.
        state = np.where(
            np.isnan(chances[:, 0]), -1, (np.cumsum(chances, axis=1)[:, :-1] <= 0.5).sum(axis=1)
        )
        blocks.append(
            {
                **shaking.labels,
                **(
                    {measures.field_name(name): values for name, values in shaking.values.items()}
                    if shaking.labels
                    else {}
                ),
                "frag_class": [None if why else name for name, why in zip(classes, note)],
                **dict(zip(STATE_FIELDS, chances.T)),
                "p_closed": chances[:, 3:].sum(axis=1),
                "state": np.array(["none", *STATES, None])[state],
                "traffic": np.array([*bridges.TRAFFIC, None])[state],
                "note": note,
            }
        )
    return Result({"OUTPUT": per_feature(layer, blocks)})


JOB = Job(PARAMETERS, (TableOutput("OUTPUT", "Bridge damage"),), run)
