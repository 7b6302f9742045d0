"""The report of each algorithm that has one. Importing this loads matplotlib."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..jobs.spec.inputs import Inputs
from . import annual, catalog, fire, fragility, hazard, retrofit, trees

REPORTS: dict[str, Callable[[Inputs, Any], str]] = {
    "firerisk": fire.report,
    "annualfirerisk": annual.report,
    "retrofitpriority": retrofit.report,
    "recurrence": catalog.recurrence_report,
    "probabilistichazard": hazard.curves_report,
    "disaggregation": hazard.disaggregation_report,
    "fosmhazard": catalog.fosm_report,
    "fitfragility": fragility.report,
    "faulttree": trees.fault_tree_report,
    "eventtree": trees.event_tree_report,
    "failuremodes": trees.failure_modes_report,
}
