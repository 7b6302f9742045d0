"""Gives each bridge the chance of each damage state, and its traffic status.

The curves are Hazus's, for classes assigned from the items of the National Bridge Inventory with
skew and span factors; or your fitted ones, matched by class or by the years in names such as
'before 1971' and '1996-present'. The inventory's text file is read as it is. Two details of the
Hazus classes are unconfirmed: see the log.

State and traffic are those of the median outcome; p_closed is the chance of extensive or complete
damage. Ground failure is not included.
"""

from __future__ import annotations

import numpy as np

from ...shaking import measures
from ...structures import bridges
from ...structures.fragility import STATES, state_probabilities
from ..shaking.inputs.asset_shaking import asset_shaking_parameters, read_asset_shaking
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, TableOutput
from ..spec.parameters import REQUIRED, Group, Source
from ..spec.rows import Rows
from .inputs.bridges import BridgeKeys, read_fitted, read_hazus, unrated_rows

SA10, SA03 = measures.spectral(1.0), measures.spectral(0.3)
STATE_FIELDS = ("p_none", "p_slight", "p_moderate", "p_extens", "p_complete")


class Keys(Group):
    INPUT = Source("Bridges", REQUIRED, located=False)
    bridge = BridgeKeys
    shaking = asset_shaking_parameters([SA10, SA03, measures.PGA])


def run(inputs: Inputs) -> Result:
    layer, fitted = inputs[Keys.INPUT], inputs[BridgeKeys.FRAGILITY]
    reasons = unrated_rows(layer)
    note = np.select(list(reasons.values()), list(reasons), "")
    if fitted:
        hazus = None
        imt, classes, curves = read_fitted(inputs, layer, fitted)
    else:
        hazus = read_hazus(inputs, layer)
        imt, classes = SA10, hazus.names
    rows, reported = Rows(layer), []
    for shaking in read_asset_shaking(inputs, imt, [SA03] if hazus else [], columns=13):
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
        state = (np.cumsum(chances, axis=1)[:, :-1] <= 0.5).sum(axis=1)
        state[np.isnan(chances[:, 0])] = -1
        measured = {measures.field_name(name): values for name, values in shaking.values.items()}
        block = {
            **shaking.labels,
            **(measured if shaking.labels else {}),
            "frag_class": [None if why else name for name, why in zip(classes, note)],
            **dict(zip(STATE_FIELDS, chances.T)),
            "p_closed": chances[:, 3:].sum(axis=1),
            "state": np.array(["none", *STATES, None])[state],
            "traffic": np.array([*bridges.TRAFFIC, None])[state],
            "note": note,
        }
        rows.add(block)
        reported += [(block, intensity)] * inputs.wants(REPORT.name)
    return Result({"OUTPUT": rows.table()}, (imt, reported))


JOB = Job(
    "Bridge damage",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Bridge damage"), REPORT),
    run,
    "bridges, Hazus, NBI, fragility, traffic, closure",
    shown="INPUT CLASS_FIELD YEAR_FIELD SA10_FIELD SA03_FIELD FRAGILITY EPICENTERS "
    "MAGNITUDE_FIELD MAGNITUDE FAULTS VS30 SHAKEMAP SA10_RASTER SA03_RASTER",
)
