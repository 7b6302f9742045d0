"""Reading the criterion for the F-N curve."""

from __future__ import annotations

from ....base.feedback import Weight
from ....fire.simulation.criteria import CRITERIA, Criterion
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Group, Number

NOTE = """
Criterion. The Dutch pipeline line of 2010 is per km, so it is set against the worst kilometer of
route; that the Dutch test does so is unconfirmed. HSE's point, with its usual extension, is set
against all pipes together. Criteria cover all causes of failure, and this only earthquakes, so a
curve below the line proves nothing.
"""


class CriterionKeys(Group):
    CRITERION = Choice(
        "Criterion for the F-N curve",
        "none",
        advanced=True,
        options=("none", *CRITERIA, "custom"),
        note=NOTE,
    )
    CRITERION_RATE = Number(
        "Custom line F = C / N^a: C (a year)", low=1e-12, high=1e3, advanced=True
    )
    CRITERION_SLOPE = Number("Custom line: a", low=0, high=5, advanced=True)
    CRITERION_MIN_N = Number("Custom line: smallest N (blank: 1)", low=1, high=1e6, advanced=True)
    CRITERION_LENGTH = Number(
        "Custom line: length of route (km; blank: all pipes together)",
        low=0.1,
        high=1000,
        advanced=True,
    )


def read_criterion(inputs: Inputs, has_people: bool) -> Criterion | None:
    choice = inputs[CriterionKeys.CRITERION]
    if choice != "none" and not has_people:
        raise CriterionKeys.CRITERION.error(
            "it counts deaths, so give POPULATION_FIELD or POPULATION_RASTER."
        )
    if choice == "custom":
        return Criterion(
            title="Custom line",
            rate=inputs.need(CriterionKeys.CRITERION_RATE),
            slope=inputs.need(CriterionKeys.CRITERION_SLOPE),
            least_deaths=inputs[CriterionKeys.CRITERION_MIN_N] or 1,
            length_km=inputs[CriterionKeys.CRITERION_LENGTH],
        )
    for key in CriterionKeys:
        if isinstance(key, Number) and inputs[key] is not None:
            inputs.feedback.warn(f"{key} plays no part unless CRITERION is custom.", Weight.MINOR)
    return CRITERIA.get(choice)
