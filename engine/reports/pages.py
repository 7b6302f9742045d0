"""The report of each algorithm that has one. Importing this loads matplotlib."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..jobs.spec.inputs import Inputs
from ..jobs.spec.job import Job
from . import annual, appendix, bridges, catalog, dams, fire, fragility, hazard, retrofit, trees
from .page import Page

REPORTS: dict[str, Callable[[Inputs, Any], Page]] = {
    "firerisk": fire.report,
    "annualfirerisk": annual.report,
    "retrofitpriority": retrofit.report,
    "recurrence": catalog.recurrence_report,
    "probabilistichazard": hazard.curves_report,
    "disaggregation": hazard.disaggregation_report,
    "fosmhazard": catalog.fosm_report,
    "fitfragility": fragility.report,
    "damrisk": dams.report,
    "bridgedamage": bridges.report,
    "faulttree": trees.fault_tree_report,
    "eventtree": trees.event_tree_report,
    "failuremodes": trees.failure_modes_report,
}


def report_html(job: Job, inputs: Inputs, details: Any) -> str:
    read = set(inputs.read)  # before the report reads more
    page = REPORTS[job.id](inputs, details)
    appendix.add(page, job, inputs, read)
    return page.html()
