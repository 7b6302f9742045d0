"""Fits the Gutenberg-Richter law and the largest magnitude, for a catalog or per polygon.

Weichert uses every complete period and Aki-Utsu only the latest. Kijko-Sellevoll adds historical
events and magnitude errors; a period can have its own, as in 1960:4.8:0.3. The historical part must
hold every event from its magnitude up. Mmax is Kijko and Sellevoll's estimate, or NULL where the
catalog does not bound it.

The output serves as the area sources of the hazard algorithms. The a-value is annual and for the
whole polygon. An estimated completeness is a first guess: check it in the report.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import MultiPoint

from ...base import text
from ...base.arrays import Bools, Floats
from ...base.errors import InputError
from ...base.feedback import Feedback
from ...geo import earth
from ...geo.layer import POINTS, POLYGONS
from ...geo.shapes import Shapes
from ...geo.spatial import points_in_polygons
from ...hazard import completeness, recurrence
from ...hazard.catalog import Catalog
from ...hazard.completeness import Completeness
from ...hazard.recurrence import LEAST_EVENTS, NO_HISTORY, Fit, History, Sample
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import REPORT, Table, TableOutput, ValueOutput, stack
from ..spec.parameters import REQUIRED, Choice, Count, Group, Number, Source, Text, on
from .inputs.catalog import CatalogKeys, read_mainshocks

FEW_EVENTS = 30
WHOLE = "whole catalog"


class Keys(Group):
    INPUT = Source("Prepared catalog", REQUIRED, kind=POINTS)
    AREAS = Source("Source polygons (blank: the whole catalog)", kind=POLYGONS)
    METHOD = Choice("Method", "weichert", options=recurrence.METHODS)
    COMPLETENESS = Text("Complete from year:magnitude, such as 1985:4.0,1960:4.8 (blank: estimate)")
    END_YEAR = Count("Last year of the catalog (blank: of its last event)", low=-3000, high=3000)
    FIXED_B = Number("Fixed b-value (blank: estimate)", low=0.1, high=4, advanced=True)
    MAGNITUDE_BIN = Number("Magnitude bin", 0.1, low=0.01, high=0.5, advanced=True)
    MAGNITUDE_ERROR = Number("Error of instrumental magnitudes", 0.2, low=0, high=1, advanced=True)
    HISTORICAL_MAGNITUDE = Number(
        "Kijko-Sellevoll: earlier events are all known from this magnitude",
        low=3,
        high=10,
        advanced=True,
    )
    HISTORICAL_START = Number(
        "and from this year (blank: shortly before the first of them)",
        low=-3000,
        high=3000,
        advanced=True,
    )
    HISTORICAL_ERROR = Number("Error of historical magnitudes", 0.4, low=0, high=1, advanced=True)
    catalog = on("INPUT", CatalogKeys)


VALUES = {
    "B_VALUE": "b_value",
    "B_SIGMA": "b_sigma",
    "A_VALUE": "a_value",
    "RATE": "rate_mc",
    "MMAX": "m_max",
    "MMAX_SIGMA": "m_max_sd",
}
OUTPUTS = (
    TableOutput("OUTPUT", "Area sources", kind=POLYGONS),
    REPORT,
    *(ValueOutput(name, f"{field} of the whole catalog") for name, field in VALUES.items()),
    ValueOutput("COMPLETENESS_USED", "Completeness", is_text=True),
)


@dataclass(frozen=True)
class Estimate:
    name: str
    sample: Sample
    fit: Fit
    m_max: float
    magnitude_error: float

    @property
    def is_found(self) -> bool:
        return not np.isnan(self.fit.rate)

    @property
    def columns(self) -> dict[str, float]:
        observed = self.sample.magnitude.max(initial=-np.inf)
        return {
            "events": self.fit.count,
            "a_value": self.fit.a,
            "b_value": float(self.fit.b),
            "b_sigma": float(self.fit.sigma_b),
            "mc": self.fit.magnitude,
            "rate_mc": float(self.fit.rate),
            "rate_sd": float(self.fit.sigma_rate),
            "m_observed": float(observed),
            "m_max": float(self.m_max),
            "m_max_sd": float(np.hypot(self.magnitude_error, self.m_max - observed)),
        }


def run(inputs: Inputs) -> Result:
    layer, last_year, width = inputs[Keys.INPUT], inputs[Keys.END_YEAR], inputs[Keys.MAGNITUDE_BIN]
    events = read_mainshocks(inputs, layer)
    end = 1 + (np.floor(events.year.max(initial=-np.inf)) if last_year is None else last_year)
    events = events[events.year < end]
    if len(events) < LEAST_EVENTS:
        raise InputError(f"Layer '{layer.name}' has only {len(events)} mainshocks up to END_YEAR.")
    year, magnitude = events.year, completeness.binned(events.magnitude, width)
    table, errors = _read_completeness(inputs, year, magnitude, end)
    whole = Sample(year, magnitude, table, width)
    history = _read_history(inputs, whole, errors)
    method, fixed_b = inputs[Keys.METHOD], inputs[Keys.FIXED_B]

    def estimate(name: str, own: Bools) -> Estimate:
        inputs.feedback.progress(0)
        sample = replace(whole, year=year[own], magnitude=magnitude[own])
        fit, m_max = recurrence.fit_by(method, sample, errors, history, fixed_b)
        found = Estimate(name, sample, fit, m_max, magnitude_error=inputs[Keys.MAGNITUDE_ERROR])
        _tell(inputs.feedback, found)
        return found

    estimates, areas = [estimate(WHOLE, np.ones(len(year), dtype=bool))], inputs[Keys.AREAS]
    if not estimates[0].is_found:
        raise InputError(
            f"The catalog gives no b-value with the completeness {table}: too few events, or "
            "too narrow a range."
        )
    if areas:
        plane = earth.Mercator.around(events.lonlat)
        event, polygon = points_in_polygons(
            plane.points_to_map(events.lonlat), areas.shapes.on_map(plane)
        )
        for i, name in enumerate(areas.unique_names(areas.find("name"))):
            estimates.append(estimate(name, np.isin(np.arange(len(year)), event[polygon == i])))
        output = Table(stack(each.columns for each in estimates[1:]), areas)
    else:
        inputs.feedback.info("The output's polygon is the hull of the epicenters.")
        columns = stack([{"name": WHOLE, **estimates[0].columns}])
        output = Table(columns, shapes=_hull(events), kind=POLYGONS, crs=layer.crs)
    values = {name: float(estimates[0].columns[field]) for name, field in VALUES.items()}
    return Result({"OUTPUT": output, "COMPLETENESS_USED": str(table), **values}, estimates)


def _read_completeness(
    inputs: Inputs, year: Floats, magnitude: Floats, end: float
) -> tuple[Completeness, Floats]:
    """The table, and the magnitude error of each of its periods."""
    width, written = inputs[Keys.MAGNITUDE_BIN], inputs[Keys.COMPLETENESS]
    error = inputs[Keys.MAGNITUDE_ERROR]
    if not written:
        table = completeness.estimate(year, magnitude, end, width)
        inputs.feedback.warn(
            f"Completeness was estimated as {table}. Check it in the report; the rates depend on it."
        )
        return table, np.full(len(table.years), error)
    written = re.sub(r"\s*:\s*", ":", text.plain(written))
    items = re.split(r"[;\s]+|,(?=\s*-?\d+(?:\.\d+)?:)", written.replace(", ", " "))
    parts = [item.replace(",", ".").split(":") for item in items if item]
    rows = [text.numbers([*own, str(error)][:3]) for own in parts]
    if not rows or any(
        len(row) < 3 or np.isnan(row).any() or not 0 <= row[2] <= 1 or abs(row[1]) > 10
        for row in rows
    ):
        raise InputError(
            f"COMPLETENESS '{written}' must be year:magnitude pairs, such as 1985:4.0,1960:4.8."
        )
    years, thresholds, errors = np.array(sorted(map(tuple, rows), reverse=True)).T
    if years[0] >= end or (np.diff(years) >= 0).any() or (np.diff(thresholds) < 0).any():
        raise InputError(
            f"COMPLETENESS '{written}': years must be before {end:g}, and earlier years need "
            "larger magnitudes."
        )
    if years[-1] < np.floor(year.min()) - 0.2 * (end - year.min()):
        inputs.feedback.warn(
            f"COMPLETENESS starts in {years[-1]:g}, long before the first event ({year.min():.0f})."
        )
    return Completeness(years, np.round(np.ceil(thresholds / width - 1e-6) * width, 6), end), errors


def _read_history(inputs: Inputs, whole: Sample, errors: Floats) -> History:
    """Polygons share it, as they share the completeness."""
    start, threshold = inputs[Keys.HISTORICAL_START], inputs[Keys.HISTORICAL_MAGNITUDE]
    history = NO_HISTORY
    if threshold is None and start is None:
        return history
    if threshold is not None and inputs[Keys.METHOD] == "kijko_sellevoll":
        history = History.before(whole, start, threshold, inputs[Keys.HISTORICAL_ERROR])
    if not history.years:
        inputs.feedback.warn(
            "No historical part was used. It needs METHOD kijko_sellevoll, HISTORICAL_MAGNITUDE, "
            f"and events or a HISTORICAL_START before {whole.completeness.years[-1]:g}."
        )
        return NO_HISTORY
    count = history.holds(whole).sum()
    inputs.feedback.info(
        f"The historical part is taken to hold every event from Mw {history.threshold:.4g} "
        f"between {history.start:.0f} and {history.end:g}: {count:,} events."
    )
    if len(whole.complete) >= LEAST_EVENTS:
        recent = recurrence.kijko_sellevoll(whole, errors, NO_HISTORY, inputs[Keys.FIXED_B])
        if missing := history.missing_events(whole, *recent):
            inputs.feedback.warn(
                f"The historical part has {count:,} events where the complete periods suggest "
                f"{count + missing:,.0f}. If it is incomplete, the rates are too low: raise "
                "HISTORICAL_MAGNITUDE or HISTORICAL_START."
            )
    return history


def _tell(feedback: Feedback, estimate: Estimate) -> None:
    name, sample, fit = estimate.name, estimate.sample, estimate.fit
    if not estimate.is_found:
        feedback.warn(
            f"{name}: {len(sample.complete)} complete events give no estimate. Set FIXED_B, or "
            "enlarge the polygon."
        )
        return
    feedback.info(
        f"{name}: b = {fit.b:.3g} ± {np.nan_to_num(fit.sigma_b):.2g}; {fit.rate:.3g} ± "
        f"{fit.sigma_rate:.2g} a year from Mw {fit.magnitude:.4g}; {fit.count:,} events."
    )
    if fit.count < FEW_EVENTS:
        feedback.warn(f"{name}: only {fit.count} complete events, so the estimate is weak.")
    if np.isnan(estimate.m_max):
        feedback.warn(
            f"{name}: there is no finite estimate of Mmax; the catalog does not bound it. The largest "
            f"observed is {sample.magnitude.max():g}. Choose MMAX from the faults when you compute hazard."
        )


def _hull(events: Catalog) -> Shapes:
    plane = earth.LocalPlane(earth.center(events.lonlat))
    points_km = np.unique(plane.to_km(events.lonlat).round(0), axis=0)
    ends = np.flatnonzero(np.diff(points_km[:, 0], prepend=-np.inf, append=np.inf))
    points_km = points_km[
        np.append(ends[:-1], ends[1:] - 1)
    ]  # the southmost and northmost at each x
    hull = MultiPoint(points_km).convex_hull.buffer(1, 2)
    return Shapes.from_wkb([hull.wkb]).divided(10).transformed(plane.to_lonlat)


JOB = Job(
    "Recurrence",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "Gutenberg-Richter, b-value, Weichert, Kijko, Mmax, completeness",
)
