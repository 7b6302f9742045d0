"""Reading earthquake catalogs, by the column names that agencies use."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....base import text
from ....base.arrays import Bools
from ....base.errors import InputError
from ....base.feedback import Feedback
from ....formats import dates, tables
from ....formats.quakeml import parse_quakeml
from ....formats.xml import looks_like_xml
from ....geo import placement
from ....geo.crs import WGS84
from ....geo.layer import POINTS, Layer
from ....geo.shapes import Shapes
from ....hazard.catalog import MB, MS, MW, OTHER, Catalog
from ...spec.inputs import Inputs
from ...spec.parameters import Choice, Field, Group, Number
from . import event_times

MAGNITUDE_FIELDS = ("mw", "mag", "magnitude", "m", "ms", "mb", "ml", "mn", "بزرگا", "بزرگی")
SCALE_FIELDS = ("magtype", "mag type", "magnitude type", "magnitudetype", "mtype")
DEPTH_FIELDS = ("depth_km", "depth", "dep", "عمق", "عمق کیلومتر", "عمق km")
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
    CALENDAR = Choice("Calendar", "detect", options=event_times.CALENDARS, advanced=True)
    UTC_OFFSET = Number(
        "Hours ahead of UTC, for times without a zone (blank: 0)", low=-12, high=14, advanced=True
    )


def read_file(path: str, feedback: Feedback) -> Layer:
    name, data = Path(path).name, tables.read_bytes(path)
    if not looks_like_xml(data):
        return placement.located(
            tables.table_layer(tables.read_table(path, feedback), name, feedback), POINTS
        )
    layer = tables.table_layer(parse_quakeml(data, name, feedback), name, feedback)
    return placement.located(replace(layer, id_kind="events"), POINTS)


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
    fields = [picked] if picked else _magnitude_fields(layer)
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
    how = event_times.Reading(
        time_field=inputs[CatalogKeys.TIME_FIELD],
        order=inputs[CatalogKeys.DATE_ORDER],
        calendar=inputs[CatalogKeys.CALENDAR],
        utc_offset_hours=inputs[CatalogKeys.UTC_OFFSET],
    )
    inputs.feedback.progress(0)
    day = event_times.read_days(layer, how)
    inputs.feedback.progress(0)
    return Catalog(day, layer.shapes.anchors(), depth_km, magnitude, scale)


def read_mainshocks(inputs: Inputs, layer: Layer) -> Catalog:
    """The usable events of a prepared catalog."""
    events = read_catalog(inputs, layer)
    return events[usable_mainshocks(inputs, layer, events)]


def usable_mainshocks(inputs: Inputs, layer: Layer, events: Catalog) -> Bools:
    layer.warn(~events.is_usable, "no date, position or magnitude, so left out.")
    if not layer.find("mainshock"):
        inputs.feedback.warn(
            f"Layer '{layer.name}' has no field 'mainshock', so it was taken as declustered and in "
            "Mw. If it is not, run Prepare catalog first."
        )
        return events.is_usable
    dependent = layer.raw_numbers("mainshock") == 0
    inputs.feedback.info(
        f"'{layer.name}': {dependent.sum():,} foreshocks and aftershocks are left out."
    )
    return events.is_usable & ~dependent


def not_earthquakes(layer: Layer) -> Bools:
    labels = layer.labels(layer.find(*KIND_FIELDS))
    keys = {label: text.key(label) for label in set(labels)}
    kinds = [keys[label] for label in labels]
    # A column named `type` may hold something else, such as the magnitude's.
    if not any(kind in EARTHQUAKE_KINDS or OTHER_KIND.search(kind) for kind in keys.values()):
        return np.zeros(len(layer), dtype=bool)
    usual = ("", *EARTHQUAKE_KINDS)
    return np.array([kind not in usual and "earthquake" not in kind for kind in kinds])


def _magnitude_fields(layer: Layer) -> list[str]:
    """Where M or Mn is the month or minute, a later column of that name is the magnitude."""
    taken = event_times.part_fields(layer).values()
    free = [name for name in layer.columns if name not in taken]
    fields = []
    for name in filter(None, map(layer.find, MAGNITUDE_FIELDS)):
        repeated = rf"{re.escape(text.key(name))}( \d+)?"
        fields += (
            [other for other in free if re.fullmatch(repeated, text.key(other))]
            if name in taken
            else [name]
        )
    return fields


def _scale(name: str) -> str | None:
    word = text.key(name).replace(" ", "")
    if word.startswith("mw"):
        return MW
    if word.startswith("ms"):
        return MS
    return MB if word == "mb" else OTHER if word in ("ml", "mn") else None
