"""The study's own tables. docs/study.md describes the format."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from ...engine.base.errors import InputError
from ...processing_providers.compat import tr
from ...processing_providers.gdal_calls import open_file, sql, strictly

FORMAT = 1
ENTRIES, FILES, STYLES = "quakeline_study", "quakeline_files", "layer_styles"
# The parts of ENTRIES.
STUDY, PARAMETER, DEFAULT, INPUT, RESULT = "study", "parameter", "default", "input", "result"
Contents = dict[str, dict[str, Any]]  # by part, then by name

_COLUMNS = {
    ENTRIES: "part TEXT, name TEXT, value TEXT",
    FILES: "parameter TEXT, name TEXT, content BLOB",
    STYLES: "f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT, f_geometry_column TEXT, "
    "styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, "
    "owner TEXT, ui TEXT, update_time DATETIME",
}


def write(draft: Path, contents: Contents, files: Iterator[tuple[str, str, bytes]]) -> None:
    """Into a GeoPackage that holds the layers already, and that nothing has open."""
    entries = [(part, name, v) for part, named in contents.items() for name, v in named.items()]
    try:
        with closing(sqlite3.connect(draft)) as database, database:
            for table, columns in _COLUMNS.items():
                database.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY, {columns})")
                database.execute(
                    "INSERT INTO gpkg_contents (table_name, data_type, identifier) "
                    "VALUES (?, 'attributes', ?)",
                    (table, table),
                )
            database.executemany(
                "INSERT INTO quakeline_study VALUES (NULL, ?, ?, ?)",
                ((part, name, json.dumps(v, ensure_ascii=False)) for part, name, v in entries),
            )
            database.executemany("INSERT INTO quakeline_files VALUES (NULL, ?, ?, ?)", files)
            # So that its vector layers open styled without the plugin, too.
            database.executemany(
                "INSERT INTO layer_styles SELECT NULL, '', '', :table, "
                "COALESCE((SELECT column_name FROM gpkg_geometry_columns WHERE table_name = :table), ''), "
                ":table, :style, '', 1, '', '', NULL, NULL",
                (own for own in _vector_layers(contents) if own["style"]),
            )
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def read(path: Path) -> Contents:
    contents: Contents = {part: {} for part in (STUDY, PARAMETER, DEFAULT, INPUT, RESULT)}
    try:
        for part, name, value in _rows(path, "SELECT part, name, value FROM quakeline_study"):
            contents.setdefault(part, {})[name] = json.loads(value)
        is_newer = contents[STUDY]["format"] > FORMAT
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            tr("'{name}' is not a study that QuakeLine saved, or it is damaged.").format(
                name=path.name
            )
        ) from error
    if is_newer:
        raise InputError(
            tr("'{name}' was saved by QuakeLine {version}. Upgrade the plugin to open it.").format(
                name=path.name, version=contents[STUDY].get("version")
            )
        )
    return contents


def read_files(path: Path) -> Iterator[tuple[str, str, bytes]]:
    for parameter, name, content in _rows(
        path, "SELECT parameter, name, hex(content) FROM quakeline_files"
    ):
        yield parameter, name, bytes.fromhex(content)


def tables_of(contents: Contents) -> set[str]:
    bands = (table for own in contents[RESULT].values() for table in own.get("bands", ()))
    return {*_COLUMNS, *bands, *(own["table"] for own in _vector_layers(contents))}


def _vector_layers(contents: Contents) -> list[dict[str, Any]]:
    return [own for part in (INPUT, RESULT) for own in contents[part].values() if "table" in own]


def _rows(path: Path, query: str) -> list[list[Any]]:
    """Through GDAL: a second copy of SQLite would drop its locks on a file that QGIS has open."""
    with strictly():
        return sql(open_file(path), query)
