"""USGS ShakeMap grids, versions 3.5 and 4."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

import numpy as np

from ..base import text
from ..base.arrays import Floats
from ..base.errors import InputError
from ..geo.crs import WGS84
from ..geo.raster import GridFrame
from .tables import MAX_FILE_BYTES
from .xml import Element, looks_like_xml, parse_xml

_TO_G = {"pctg": 0.01, "%g": 0.01, "g": 1.0}
# The factors from the units that ShakeMaps use to g, cm/s and m/s.
UNITS = {
    "PGA": _TO_G,
    "PSA03": _TO_G,
    "PSA10": _TO_G,
    "PSA30": _TO_G,
    "PGV": {"cms": 1.0, "cm/s": 1.0},
    "MMI": {"intensity": 1.0, "mmi": 1.0},
    "SVEL": {"ms": 1.0, "m/s": 1.0},
}


@dataclass(frozen=True)
class ShakeMap:
    title: str
    magnitude: float
    frame: GridFrame
    fields: dict[str, Floats]  # (rows, columns), in our units
    is_recorded: bool  # of a real earthquake, not of a scenario or a test


def parse_grid(data: bytes, name: str) -> ShakeMap:
    root = parse_xml(data, name)
    specification, body = root.find("grid_specification"), root.find("grid_data")
    if root.tag != "shakemap_grid" or specification is None or body is None:
        raise InputError(f"'{name}' is not a ShakeMap grid. Download the event's grid.xml.")
    frame = _frame(specification, name)
    columns = sorted(root.findall("grid_field"), key=lambda field: text.number(field.get("index")))
    try:
        table = np.array((body.text or "").split(), dtype=float).reshape(
            frame.rows * frame.columns, len(columns)
        )
    except ValueError as error:
        raise InputError(
            f"'{name}' is damaged: its data are not {frame.columns} × {frame.rows} rows of "
            f"{len(columns)} numbers. Download it again."
        ) from error
    raw = {column.get("name", "").upper(): values for column, values in zip(columns, table.T)}
    units = {column.get("name", "").upper(): column.get("units", "").lower() for column in columns}
    if not {"LON", "LAT"} <= raw.keys() or not {"PGA", "PGV"} & raw.keys():
        raise InputError(
            f"'{name}' has no PGA or PGV by LON and LAT. Use grid.xml, not uncertainty.xml."
        )
    order = _cell_order(frame, raw["LON"], raw["LAT"], name)
    fields = {}
    for field in UNITS.keys() & raw.keys():
        if units[field] not in UNITS[field]:
            raise InputError(
                f"'{name}' gives {field} in '{units[field]}', which is not a known unit."
            )
        values = raw[field][order].reshape(frame.rows, frame.columns) * UNITS[field][units[field]]
        fields[field] = np.where(values >= 0, values, np.nan)
    event = next((element.attrib for element in root.iter("event")), {})
    title = event.get("event_description") or root.get("event_id") or "1"
    is_recorded = root.get("shakemap_event_type", "").upper() == "ACTUAL"
    return ShakeMap(title, text.number(event.get("magnitude")), frame, fields, is_recorded)


def _frame(specification: Element, name: str) -> GridFrame:
    """The nodes are the cells' centers. The nominal spacing is rounded, so the bounds give it."""
    keys = "lon_min", "lon_max", "lat_min", "lat_max", "nlon", "nlat"
    west, east, south, north, columns, rows = text.numbers([specification.get(key) for key in keys])
    span = (float(east) - float(west)) % 360 if np.isfinite([east, west]).all() else 0
    if not (span > 0 and -90 <= south < north <= 90 and columns >= 2 and rows >= 2):
        raise InputError(f"'{name}' has impossible bounds in its grid_specification.")
    width, height = span / (columns - 1), (north - south) / (rows - 1)
    return GridFrame(
        WGS84, west - width / 2, north + height / 2, width, height, int(rows), int(columns)
    )


def _cell_order(frame: GridFrame, lon: Floats, lat: Floats, name: str) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        row = np.floor((frame.north - lat) / frame.cell_height)
        cell = row * frame.columns + np.floor((lon - frame.west) % 360 / frame.cell_width)
    order = np.argsort(cell, kind="stable")
    if not np.array_equal(cell[order], np.arange(len(cell))):
        raise InputError(f"'{name}' is damaged: its positions do not fill its grid_specification.")
    return order


def unpack(data: bytes, name: str) -> tuple[bytes, bytes]:
    """The grid and the rupture; empty where the file has none."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _limited(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
        if not data.startswith(b"PK"):
            return (
                (data, b"")
                if looks_like_xml(data) or not name.lower().endswith("json")
                else (b"", data)
            )
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [
                member
                for member in archive.namelist()
                if not PurePosixPath(member).name.startswith(".")
            ]

            def ending(suffix: str) -> list[str]:
                return [member for member in members if member.lower().endswith(suffix)]

            grids = [
                member
                for member in ending("grid.xml")
                if PurePosixPath(member).name.lower() == "grid.xml"
            ]
            grids, ruptures = grids or ending(".xml"), ending("rupture.json")
            if len(grids) != 1:
                raise InputError(
                    f"'{name}' must hold one grid.xml; it has {len(grids)} XML files. Unzip it."
                )
            rupture = _limited(archive.open(ruptures[0]), name) if len(ruptures) == 1 else b""
            return _limited(archive.open(grids[0]), name), rupture
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"'{name}' cannot be unpacked: {error}.") from error


def _limited(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    data = stream.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"'{name}' unpacks to more than {MAX_FILE_BYTES // 10**6} MB.")
    return data
