"""From a vector layer or a table, as QGIS shows it, to the engine's Layer."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from qgis import core

from ..engine.base.errors import InputError
from ..engine.base.feedback import Feedback, Weight
from ..engine.formats import tables, vector_files
from ..engine.geo.crs import WGS84, Crs
from ..engine.geo.layer import Layer
from ..engine.geo.mending import gis_layer
from ..engine.jobs.spec import parameters as p
from . import compat, sources
from .gdal_calls import layer_names, quietly
from .snapshots import VectorSnapshot
from .transforms import engine_crs

FEATURES_PER_CHECK = 500
SAMPLE_BYTES = 40_000  # of a text table, to find its decimal mark


@dataclass(frozen=True)
class Features:
    """A layer's own features, which outputs copy."""

    fields: core.QgsFields
    wkb_type: Any
    items: list[core.QgsFeature]
    geometry_types: set[Any]  # that occur

    @cached_property
    def values(self) -> list[tuple[Any, ...]]:
        """By field."""
        return list(zip(*(item.attributes() for item in self.items))) or [()] * len(self.fields)


class _Columns(Mapping[str, Sequence[Any]]):
    """Converts a field only when it is read."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._index = {name: index for index, name in enumerate(features.fields.names())}
        self._read: dict[str, list[Any]] = {}

    def __getitem__(self, name: str) -> list[Any]:
        if name not in self._read:
            index = self._index[name]
            self._read[name] = [compat.python_value(item[index]) for item in self._features.items]
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._index

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)


def table_file(value: Any) -> tuple[Path, str | None] | None:
    """The file and sheet, if the value is the path of a CSV file or a spreadsheet."""
    if not isinstance(value, str) or is_geojson_text(value):
        return None
    path, *options = value.removeprefix("CSV:").split("|")
    sheets = [
        option.removeprefix("layername=") for option in options if option.startswith("layername=")
    ]
    if Path(path).suffix.lower() in tables.TABLE_SUFFIXES and len(sheets) == len(options):
        return (Path(path), next(iter(sheets), None)) if Path(path).is_file() else None
    return None


def is_ours_to_open(value: Any) -> bool:
    """Whether it is a path that Processing may refuse, and that we read or can say more about."""
    if not isinstance(value, str):
        return False
    if is_geojson_text(value):
        return True
    is_shapefile = value.lower().endswith((".shp", ".zip")) and Path(value).is_file()
    return bool(table_file(value)) or is_shapefile or vector_files.is_in_archive(value)


def is_geojson_text(value: Any) -> bool:
    return isinstance(value, str) and bool(re.match(r'\s*\{\s*"', value))


def open_unlisted(value: Any) -> core.QgsVectorLayer | None:
    """Processing takes GeoJSON text, and in 3.22 a path into an archive, for a missing file."""
    if is_geojson_text(value):
        named = re.match(r'[^[]*"name":\s*"([^"]*)', value)
        return core.QgsVectorLayer(
            value.replace("|", "\\u007c"), named[1] if named else "GeoJSON", "ogr"
        )
    if not vector_files.is_in_archive(value):
        return None
    return core.QgsVectorLayer(value, Path(value.split("|")[0]).stem, "ogr")


def read_vector(
    parameter: p.Source, given: str, vector: VectorSnapshot | None, transforms: Any, log: Feedback
) -> Layer:
    # GDAL guesses less about a plain table than we do, and can drop its rows silently.
    file = table_file(given) if vector is None else vector.is_plain_file and table_file(vector.uri)
    if file:
        layer = tables.table_layer(tables.read_table(file[0], log, file[1]), file[0].name, log)
        return layer.decoded(vector.meanings) if vector else layer
    if (vector is None or vector.provider == "ogr") and not is_geojson_text(given):
        _check_file(vector.uri if vector else given, vector is not None, log)
    if vector is None:
        hint = " Name a file in it: /vsizip/ARCHIVE.zip/FILE." * given.lower().endswith(".zip")
        if given.lower().endswith("json") and Path(given).is_file():
            hint = " GeoJSON must be plain JSON in UTF-8."
        raise parameter.error(f"'{given}' cannot be opened as a layer.{hint}")
    named = re.search(r"\|layername=([^|]+)", given)
    name = named[1] if named else vector.name
    layer = _features(vector, name, _crs(vector, name, parameter.located, transforms, log), log)
    return _beside_text_file(layer, vector).decoded(vector.meanings)


def _check_file(uri: str, is_open: bool, log: Feedback) -> None:
    from osgeo import gdal

    path, table = uri.split("|")[0], sources.decode(uri).table
    vector_files.check_shapefile(path, table if isinstance(table, str) else None, log)
    is_named = re.search(r"\|(layername=|layerid=|subset=\s*select)", uri, re.IGNORECASE)
    if is_open and not is_named and vector_files.may_hold_layers(path):
        names = []
        with quietly():
            zipped = path.lower().endswith(".zip") and not path.startswith("/vsi")
            file = gdal.OpenEx("/vsizip/" * zipped + path, gdal.OF_VECTOR)
            names = layer_names(file) if file else []
        vector_files.warn_of_other_layers(path, names, log)


def _crs(
    vector: VectorSnapshot, name: str, is_needed: bool, transforms: Any, log: Feedback
) -> Crs | None:
    if vector.wkb_type == compat.NO_GEOMETRY or not (is_needed or vector.crs.isValid()):
        return None
    if not vector.crs.isValid() and vector.provider == "ogr" and _text_file(vector):
        log.info(f"'{name}' is a table; its coordinates were taken as WGS 84.")
        return WGS84
    return engine_crs(vector.crs, f"Layer '{name}'", transforms)


def _features(vector: VectorSnapshot, name: str, crs: Crs | None, log: Feedback) -> Layer:
    items: list[core.QgsFeature] = []
    blobs, invalid, types = [], [], set()
    for item in vector.features():
        if len(items) % FEATURES_PER_CHECK == 0:
            log.progress(0)
        items.append(item)
        geometry = item.geometry()
        if not geometry.isNull():
            types.add(geometry.wkbType())
        blob, is_invalid = _linear_wkb(geometry) if crs else (None, False)
        blobs.append(blob)
        invalid.append(is_invalid)
    if any("\ufffd" in str(item.attributes()) for item in items[:: 1 + len(items) // 200]):
        log.warn(
            f"Layer '{name}' has text that is not in its encoding, so different names may look the "
            "same. Set the encoding in the layer's properties, or save the file as UTF-8."
        )
    features = Features(vector.fields, vector.wkb_type, items, types)
    ids = [item.id() for item in items]
    return gis_layer(name, ids, _Columns(features), blobs, crs, log, invalid, features)


def _linear_wkb(geometry: core.QgsGeometry) -> tuple[bytes | None, bool]:
    """WKB without curves, and whether it needs repair."""
    if geometry.isNull() or geometry.isEmpty():
        return None, False
    if core.QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry = core.QgsGeometry(geometry.constGet().segmentize())
    return bytes(geometry.asWkb()), not geometry.isGeosValid()


def _text_file(vector: VectorSnapshot) -> Path | None:
    if vector.provider not in ("ogr", "delimitedtext") or is_geojson_text(vector.uri):
        return None
    path = sources.decode(vector.uri.removeprefix("CSV:")).path
    return path if path.suffix.lower() in tables.TEXT_SUFFIXES and path.is_file() else None


def _beside_text_file(layer: Layer, vector: VectorSnapshot) -> Layer:
    """Adds what our own reader knows of a CSV file: its decimal mark, and rows that QGIS lost."""
    path, mark = _text_file(vector), None
    if path is None:
        return layer
    with suppress(InputError):
        data = tables.read_bytes(path)
        cut = data.find(b"\n", SAMPLE_BYTES)
        mark = tables.parse_table(data[:cut] if cut > 0 else data, "", Feedback()).decimal_mark
        if vector.is_whole and data.rstrip().count(b"\n") > len(layer):
            rows = len(tables.parse_table(data, "", Feedback()).lines)
            if rows > len(layer):
                layer.feedback.warn(
                    f"QGIS shows {len(layer):,} of the {rows:,} rows of '{path.name}', and only "
                    "those were read. Look for stray quotes and bad coordinates in the file.",
                    Weight.GRAVE,
                )
    return replace(layer, decimal_mark=mark)
