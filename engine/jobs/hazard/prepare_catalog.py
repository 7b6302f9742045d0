"""Merges earthquake catalogs, drops duplicates, converts to Mw and marks the mainshocks.

Give a layer, files as downloaded (ComCat or ISC-GEM CSV, QuakeML, FDSN text, ndk, ISF, ZMAP,
or any table with longitude, latitude, a date and a magnitude), or both.
Blasts and other non-earthquakes are dropped. The
log counts every dropped event, and they can be a layer with their reasons.

Ms and mb become Mw by Scordilis (2006); other and unmarked scales are taken as Mw. Foreshocks
and aftershocks stay in the output with mainshock = 0.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from ...base.arrays import Bools
from ...base.errors import InputError
from ...base.feedback import span
from ...formats import dates
from ...geo import earth
from ...geo.layer import POINTS, Layer
from ...hazard import catalog
from ...hazard.catalog import Catalog
from ..spec.inputs import Inputs
from ..spec.job import Job, Result
from ..spec.outputs import Table, TableOutput
from ..spec.parameters import Choice, Count, Field, Files, Group, Number, Source, on
from .inputs import catalog as reading


class Keys(Group):
    INPUT = Source("Catalog layer", kind=POINTS)
    FILES = Files("Catalog files (CSV, QuakeML, FDSN text, ndk, ISF, ZMAP)")
    CONVERSION = Choice("Conversion to Mw", "scordilis_2006", options=("scordilis_2006", "none"))
    DECLUSTER = Choice("Declustering window", "gardner_knopoff", options=(*catalog.WINDOWS, "none"))
    SITES = Source("Keep events near these sites", kind=POINTS)
    RADIUS = Number("Radius around them (km)", 300.0, low=1, high=20_000)
    START_YEAR = Count("First year", low=-3000, high=3000)
    END_YEAR = Count("Last year", low=-3000, high=3000)
    MIN_MAGNITUDE = Number("Least Mw", low=-3, high=10)
    fields = on("INPUT", reading.CatalogKeys)
    MAGNITUDE_TYPE_FIELD = Field(
        "Magnitude type field (blank: by its name)", parent="INPUT", advanced=True
    )
    FORESHOCK_WINDOW = Number(
        "Foreshock window, as a share of the aftershock window", 1.0, low=0, high=1, advanced=True
    )
    DUPLICATE_SECONDS = Number(
        "Duplicates in two catalogs are within (s)", 30.0, low=0, high=86_400, advanced=True
    )
    DUPLICATE_KM = Number("and within (km)", 100.0, low=0, high=1000, advanced=True)


OUTPUTS = (
    TableOutput("OUTPUT", "Prepared catalog", kind=POINTS),
    TableOutput("OUTPUT_DROPPED", "Dropped events", by_default=False, kind=POINTS),
)


def run(inputs: Inputs) -> Result:
    feedback = inputs.feedback
    layers = [layer] if (layer := inputs[Keys.INPUT]) else []
    layers += [reading.read_file(path, feedback) for path in inputs[Keys.FILES] or ()]
    if not layers:
        raise InputError("There is no catalog. Give INPUT or FILES.")
    scale_field = inputs[Keys.MAGNITUDE_TYPE_FIELD]
    parts = [vars(reading.read_catalog(inputs, layer, scale_field)) for layer in layers]
    events = Catalog(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    merged = reading.merge(layers)
    file = np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    if inputs[Keys.CONVERSION] != "none":
        events = _in_mw(merged, events)
    reason = np.full(len(events), "", dtype=object)

    def drop(chosen: Bools, why: str) -> None:
        reason[chosen & (reason == "")] = why

    merged.warn(~events.is_usable, "no usable date, position or magnitude, so dropped.")
    drop(~events.is_usable, "no date, position or magnitude")
    drop(np.concatenate([reading.not_earthquakes(layer) for layer in layers]), "not an earthquake")
    # Ties go to the earlier in this order, so that the order of a file's rows decides nothing.
    order = np.lexsort((*events.lonlat.round(6).T, -events.magnitude, events.day, file))
    kept, repeated = order[reason[order] == ""], np.zeros(len(events), dtype=bool)
    repeated[kept] = catalog.duplicates(
        events[kept], file[kept], inputs[Keys.DUPLICATE_SECONDS], inputs[Keys.DUPLICATE_KM]
    )
    drop(repeated, "duplicate")
    # Before the filters, so that a mainshock just outside still claims its aftershocks.
    kept, mainshock = order[reason[order] == ""], np.arange(len(events))
    window, foreshock_share = inputs[Keys.DECLUSTER], inputs[Keys.FORESHOCK_WINDOW]
    if window != "none":
        shown = span(feedback.progress, 0.2, 1)
        mainshock[kept] = kept[catalog.mainshock_of(events[kept], window, foreshock_share, shown)]
    for why, chosen in _outside(inputs, events).items():
        drop(chosen, why)

    rows, dropped = np.flatnonzero(reason == ""), np.flatnonzero(reason != "")
    losses = "".join(
        f" Dropped {count:,}: {why}." for why, count in Counter(reason[dropped]).items()
    )
    if not len(rows):
        raise InputError(f"No event is left of {len(events):,}.{losses}")
    is_main = mainshock == np.arange(len(events))
    say = feedback.warn if {"duplicate", "not an earthquake"} & set(reason) else feedback.info
    say(
        f"Kept {len(rows):,} of {len(events):,} events, of which {is_main[rows].sum():,} are "
        f"mainshocks.{losses}"
    )
    has_company = np.bincount(mainshock, minlength=len(events)) > 1
    columns = {
        "utc": np.array(dates.iso(events.day), dtype=object),
        "year_dec": events.year,
        "depth_km": events.depth_km,
        "mw": events.magnitude.round(3),
        "mw_from": events.scale,
        "mainshock": is_main,
        "cluster": (np.cumsum(has_company) * has_company)[mainshock],
        "catalog": np.array([layer.name for layer in layers], dtype=object)[file],
    }
    prepared = Table({name: values[rows] for name, values in columns.items()}, merged, rows)
    reasons = Table({"reason": reason[dropped]}, merged, dropped)
    return Result({"OUTPUT": prepared, "OUTPUT_DROPPED": reasons})


def _in_mw(layer: Layer, events: Catalog) -> Catalog:
    layer.feedback.info("Ms and mb were converted to Mw by Scordilis (2006).")
    for scale, (low, high) in catalog.SCORDILIS_RANGE.items():
        beyond = (events.scale == scale) & ((events.magnitude < low) | (events.magnitude > high))
        layer.warn(
            beyond, f"{scale} is outside the relation's range of {low:g} to {high:g}; extrapolated."
        )
    layer.warn(
        (events.scale == catalog.OTHER) & events.is_usable,
        "the magnitude is not marked as Mw, Ms or mb; taken as Mw.",
    )
    return replace(events, magnitude=catalog.scordilis_mw(events.magnitude, events.scale))


def _outside(inputs: Inputs, events: Catalog) -> dict[str, Bools]:
    first, last, least = inputs[Keys.START_YEAR], inputs[Keys.END_YEAR], inputs[Keys.MIN_MAGNITUDE]
    year, nearest_m = np.floor(events.year), np.zeros(len(events))
    if sites := inputs[Keys.SITES]:
        nearest_m = earth.nearest_m(np.nan_to_num(events.lonlat), sites.shapes.xy)
    return {
        "outside the years": (year < (-np.inf if first is None else first))
        | (year > (np.inf if last is None else last)),
        "too small": events.magnitude < (-np.inf if least is None else least - 1e-9),
        "outside the radius": nearest_m > 1000 * inputs[Keys.RADIUS],
    }


JOB = Job(
    "Prepare catalog",
    __doc__,
    Keys,
    OUTPUTS,
    run,
    "ComCat, QuakeML, FDSN, ISC, GCMT, ZMAP, Jalali, decluster, Gardner-Knopoff, magnitude",
)
