"""Reading earthquake catalogs, by the column names that agencies use."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats
from ....base.errors import InputError
from ....base.feedback import Feedback
from ....formats import dates, tables
from ....formats.quakeml import parse_quakeml
from ....formats.xml import looks_like_xml
from ....geo.crs import WGS84
from ....geo.layer import POINTS, Layer
from ....geo.shapes import Shapes
from ....hazard.catalog import MB, MS, MW, OTHER, SECONDS_PER_DAY, Catalog
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field, Group

TIME_FIELDS = (
    "utc",
    "time",
    "datetime",
    "date time",
    "origin time",
    "origintime",
    "event time",
    "time utc",
)
DATE_FIELDS = ("date", "origin date", "event date", "تاریخ")
MAGNITUDE_FIELDS = ("mw", "mag", "magnitude", "m", "ms", "mb", "ml", "mn", "بزرگا", "بزرگی")
SCALE_FIELDS = ("magtype", "mag type", "magnitude type", "magnitudetype", "mtype")
DEPTH_FIELDS = ("depth_km", "depth", "عمق")
KIND_FIELDS = ("type", "eventtype", "event type")
EARTHQUAKE_CODES = ("eq", "ke", "se", "fe", "de", "uk")
EARTHQUAKE_KINDS = ("earthquake", "null", "not reported", "unknown", *EARTHQUAKE_CODES)
OTHER_KIND = re.compile("blast|explosion|quarry|nuclear|collapse|burst|slide|boom|not existing")
LEAST_MAGNITUDE, LARGEST_MAGNITUDE = -3, 10


class CatalogKeys(Group):
    MAGNITUDE_FIELD = Field("Magnitude field (blank: by its name)", advanced=True)
    TIME_FIELD = Field("Date and time field (blank: by its name)", advanced=True)
    DEPTH_FIELD = Field("Depth field (km; blank: by its name)", advanced=True)
    DATE_ORDER = Choice(
        "Dates such as 01/02/2003", "detect", options=dates.DATE_ORDERS, advanced=True
    )


def read_file(path: str, feedback: Feedback) -> Layer:
    name, data = Path(path).name, tables.read_bytes(path)
    if not looks_like_xml(data):
        return tables.table_layer(tables.read_table(path, feedback), name, feedback).located(POINTS)
    layer = tables.table_layer(parse_quakeml(data, name, feedback), name, feedback)
    return replace(layer, id_kind="events").located(POINTS)


def merge(layers: Sequence[Layer]) -> Layer:
    """One table with the columns of all."""
    if len(layers) == 1:
        return layers[0]
    spelling = {name.casefold(): name for layer in reversed(layers) for name in layer.columns}
    names = dict.fromkeys(spelling[name.casefold()] for layer in layers for name in layer.columns)
    columns = {
        name: [label for layer in layers for label in layer.labels(layer.find(name))]
        for name in names
    }
    ids = [f"{layer.name}:{own}" for layer in layers for own in layer.ids]
    shapes = Shapes.concatenate([layer.shapes for layer in layers])
    crs = layers[0].crs or WGS84
    return Layer("catalogs", ids, columns, shapes, layers[0].feedback, crs=crs, id_kind="rows")


def read_catalog(inputs: Inputs, layer: Layer, scale_field: str | None = None) -> Catalog:
    """One event per feature, with NaN for what it lacks."""
    picked = inputs[CatalogKeys.MAGNITUDE_FIELD]
    fields = [picked] if picked else [name for name in map(layer.find, MAGNITUDE_FIELDS) if name]
    if not fields:
        raise InputError(
            f"Layer '{layer.name}' has no field named mag or magnitude. Set MAGNITUDE_FIELD."
        )
    stated = layer.labels(scale_field or layer.find(*SCALE_FIELDS))
    magnitude, scale = np.full(len(layer), np.nan), np.full(len(layer), OTHER, dtype=object)
    for field in fields:  # a row takes the first that it has
        values = layer.raw_numbers(field)
        takes = np.isnan(magnitude) & (values >= LEAST_MAGNITUDE) & (values <= LARGEST_MAGNITUDE)
        takes &= (values != 0) | (len(fields) == 1)
        by_label = {label: _scale(field) or _scale(label) or OTHER for label in set(stated)}
        magnitude[takes] = values[takes]
        scale[takes] = np.array([by_label[label] for label in stated], dtype=object)[takes]
    depth_field = inputs[CatalogKeys.DEPTH_FIELD] or layer.find(*DEPTH_FIELDS)
    depth_km = layer.numbers(depth_field, None, (-10, 800), blank_is_usual=True)
    day = _days(layer, inputs[CatalogKeys.TIME_FIELD], inputs[CatalogKeys.DATE_ORDER])
    return Catalog(day, layer.shapes.anchors(), depth_km, magnitude, scale)


def read_mainshocks(inputs: Inputs, layer: Layer) -> Catalog:
    """The usable events of a prepared catalog."""
    events = read_catalog(inputs, layer)
    layer.warn(~events.is_usable, "no date, position or magnitude, so left out.")
    if not layer.find("mainshock"):
        inputs.feedback.warn(
            f"Layer '{layer.name}' has no field 'mainshock', so it was taken as declustered and in "
            "Mw. If it is not, run Prepare catalog first."
        )
        return events[events.is_usable]
    dependent = layer.raw_numbers("mainshock") == 0
    inputs.feedback.info(
        f"'{layer.name}': {dependent.sum():,} foreshocks and aftershocks are left out."
    )
    return events[events.is_usable & ~dependent]


def not_earthquakes(layer: Layer) -> Bools:
    labels = layer.labels(layer.find(*KIND_FIELDS))
    keys = {label: text.key(label) for label in set(labels)}
    kinds = [keys[label] for label in labels]
    # A column named `type` may hold something else, such as the magnitude's.
    if not any(kind in EARTHQUAKE_KINDS or OTHER_KIND.search(kind) for kind in keys.values()):
        return np.zeros(len(layer), dtype=bool)
    usual = ("", *EARTHQUAKE_KINDS)
    return np.array([kind not in usual and "earthquake" not in kind for kind in kinds])


def _scale(name: str) -> str | None:
    word = text.key(name).replace(" ", "")
    if word.startswith("mw"):
        return MW
    if word.startswith("ms"):
        return MS
    return MB if word == "mb" else OTHER if word in ("ml", "mn") else None


def _days(layer: Layer, time_field: str | None, order: str) -> Floats:
    time_field, date_field = time_field or layer.find(*TIME_FIELDS), layer.find(*DATE_FIELDS)
    day = np.full(len(layer), np.nan)
    try:
        if time_field:
            day = dates.parse(layer.column(time_field), order)
        if np.isfinite(day).any() and not (date_field and np.nanmax(day) < -600_000):
            lacks_clock = time_field == date_field and time_field != layer.find("time")
            clock_field = layer.find("time") if lacks_clock else None
        else:
            clock_field = time_field
            day = dates.parse(layer.column(date_field), order) if date_field else _from_parts(layer)
    except dates.AmbiguousDate as error:
        raise InputError(f"Layer '{layer.name}': {error}") from error
    if not np.isfinite(day).any():
        raise InputError(
            f"Layer '{layer.name}' has no dates in a field named time, date or year. Set TIME_FIELD."
        )
    return day + np.nan_to_num(dates.clock_days(layer.column(clock_field))) if clock_field else day


def _from_parts(layer: Layer) -> Floats:
    date_names = ("year", "yr", "سال"), ("month", "mo", "mon"), ("day", "dy")
    clock_names = ("hour", "hr"), ("minute", "min"), ("second", "sec")
    date = [layer.raw_numbers(layer.find(*usual)) for usual in date_names]
    clock = [layer.raw_numbers(layer.find(*usual)) for usual in clock_names]
    return dates.days(*date) + np.array([3600, 60, 1]) @ np.nan_to_num(clock) / SECONDS_PER_DAY
