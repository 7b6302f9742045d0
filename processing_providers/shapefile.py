"""What a Shapefile cannot hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from qgis import core

from ..engine.base.errors import InputError
from ..engine.jobs.spec.outputs import Table
from . import compat

DRIVER = "ESRI Shapefile"
MAX_TEXT_BYTES = 254


def narrowed(fields: core.QgsFields) -> core.QgsFields:
    """QGIS would ask for 255 characters, and GDAL would complain of every text field."""
    result = core.QgsFields()
    for field in map(core.QgsField, fields):
        if compat.is_text(field) and not 0 < field.length() <= MAX_TEXT_BYTES:
            field.setLength(MAX_TEXT_BYTES)
        result.append(field)
    return result


def check_text(output: str, table: Table, warn: Callable[[str], None]) -> None:
    """A result is never cut: a list of rates would end in a wrong number."""
    for name, values in table.columns.items():
        if np.asarray(values).dtype.kind in "OU" and _too_long(values):
            raise InputError(
                f"{output}: the text of '{name}' is longer than the {MAX_TEXT_BYTES} bytes that a "
                "Shapefile holds. Save it as GeoPackage."
            )
    copied = table.source.columns if table.source else {}
    cut = ", ".join(f"'{name}'" for name, values in copied.items() if _too_long(values))
    if cut:
        warn(
            f"{output}: a Shapefile cuts the text of {cut} to {MAX_TEXT_BYTES} bytes. A GeoPackage "
            "keeps it whole."
        )


def _too_long(values: Iterable[Any]) -> bool:
    return any(
        isinstance(value, str) and len(value.encode(errors="replace")) > MAX_TEXT_BYTES
        for value in values
    )
