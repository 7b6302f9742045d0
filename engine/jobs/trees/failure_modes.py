"""Scores and ranks a table of failure modes and effects.

The risk priority number is severity × occurrence × detection, each from 1 to 10; the words
very low to very high count as 1, 3, 5, 7 and 9. Ties go to the more severe mode. The scores
only order the modes: twice the number is not twice the risk.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, ranks
from ...base.errors import InputError
from ...geo.layer import Layer
from ...trees.words import word_rank
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, Table, TableOutput, whole_numbers
from ..spec.parameters import REQUIRED, Field, Group, Number, Source


class Keys(Group):
    INPUT = Source("Failure modes", REQUIRED, located=False)
    NAME_FIELD = Field("Failure mode field", parent="INPUT")
    SEVERITY_FIELD = Field("Severity field (1 to 10, or very low to very high)", parent="INPUT")
    OCCURRENCE_FIELD = Field("Occurrence field (1 to 10, or very low to very high)", parent="INPUT")
    DETECTION_FIELD = Field("Detection field (1: surely found in time, to 10)", parent="INPUT")
    ACTION_PRIORITY = Number(
        "Flag for action from this priority number", 125.0, low=1, high=1000, advanced=True
    )
    ACTION_SEVERITY = Number("Or from this severity", 9.0, low=1, high=11, advanced=True)


USUAL_NAMES = {
    Keys.SEVERITY_FIELD: ("severity", "sev", "s", "consequence", "شدت"),
    Keys.OCCURRENCE_FIELD: ("occurrence", "likelihood", "occ", "o", "وقوع"),
    Keys.DETECTION_FIELD: ("detection", "det", "d", "کشف"),
}


def run(inputs: Inputs) -> Result:
    layer = inputs[Keys.INPUT]
    severity, occurrence, detection = (_scores(layer, key, inputs[key]) for key in USUAL_NAMES)
    priority = severity * occurrence * detection
    rank = ranks(priority + severity / 1000)  # severity breaks ties
    action = (priority >= inputs[Keys.ACTION_PRIORITY]) | (severity >= inputs[Keys.ACTION_SEVERITY])
    columns = {
        "sev_score": severity,
        "occ_score": occurrence,
        "det_score": detection,
        "sev_x_occ": severity * occurrence,
        "rpn": priority,
        "rank": whole_numbers(rank),
        "action": whole_numbers(np.where(np.isnan(priority) & ~action, np.nan, action)),
    }
    order = np.argsort(rank, kind="stable")
    ranked = {name: values[order] for name, values in columns.items()}
    name_field = inputs[Keys.NAME_FIELD] or layer.find("failure_mode", "mode", "name")
    names = layer.unique_names(name_field)
    return Result({"OUTPUT": Table(ranked, layer, order)}, ([names[row] for row in order], ranked))


def _scores(layer: Layer, key: Field, picked: str | None) -> Floats:
    usual, is_detection = USUAL_NAMES[key], key == Keys.DETECTION_FIELD
    field = picked or layer.find(*usual)
    if not field and is_detection:
        layer.feedback.warn(
            "There is no detection field, so every mode scores 10 for it: none is found in time."
        )
        return np.full(len(layer), 10.0)
    if not field:
        raise InputError(f"Layer '{layer.name}' has no field named {usual[0]}. Set {key}.")
    word = np.array([word_rank(label) for label in layer.labels(field)], dtype=float)
    if is_detection:
        layer.refuse(
            ~np.isnan(word),
            f"'{field}' must be a number, since 'high' can mean easy or hard to detect.",
        )
    scores = np.where(np.isnan(word), layer.raw_numbers(field), 1 + 2 * word)
    usable = (scores >= 1) & (scores <= 10)
    layer.warn(~usable, f"'{field}' is not a score from 1 to 10, so it is not ranked.")
    return np.where(usable, scores, np.nan)


JOB = Job(
    "Failure modes",
    __doc__,
    Keys,
    (TableOutput("OUTPUT", "Ranked failure modes"), REPORT),
    run,
    "FMEA, FMECA, RPN, risk matrix",
)
