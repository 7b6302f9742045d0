"""Reading CSV files and spreadsheets, however they were saved."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..base import text
from ..base.errors import InputError
from ..base.feedback import Feedback, first_few
from ..geo.layer import Layer, is_coordinate
from ..geo.shapes import Shapes
from . import comments, isf, ndk, table_rows, wind_epw, zmap

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".epw", ".tmy3", ".ndk", ".isf", ".zmap")
SHEET_SUFFIXES = (".xlsx", ".ods", ".xls")
TABLE_SUFFIXES = TEXT_SUFFIXES + SHEET_SUFFIXES
MAX_FILE_BYTES = 500_000_000
DELIMITERS = ",;\t|#"
SNIFF_LINES = 200
SNIFF_CHARACTERS = 20_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

csv.field_size_limit(MAX_FILE_BYTES)  # the WKT of one outline can be long

Row = tuple[int, list[str]]  # its line number and its cells


@dataclass(frozen=True)
class TextTable:
    columns: dict[str, list[str]]
    lines: list[int]  # each row's line in the file
    decimal_mark: str | None
    short_lines: list[int] = field(default_factory=list)  # rows with fewer cells than the header
    units: dict[str, str] = field(default_factory=dict)  # by column, from a row of units


def read_bytes(path: str | Path) -> bytes:
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"'{path}' is larger than {MAX_FILE_BYTES // 10**6} MB. Split it.")
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}.") from error


def read_table(path: str | Path, feedback: Feedback, sheet: str | None = None) -> TextTable:
    name = Path(path).name
    if Path(path).suffix.lower() in SHEET_SUFFIXES:
        return _table(_sheet_rows(path, sheet, feedback), name, None, feedback)
    return parse_table(read_bytes(path), name, feedback)


def parse_table(data: bytes, name: str, feedback: Feedback) -> TextTable:
    content = re.sub(r"\r+\n?", "\n", decode(data, name, feedback)).rstrip("\x1a\0")
    content = (
        re.sub(r'(?<=[^\0])\0+(?=[,;\t|"\n])', "", content)
        if "\0" not in content.partition("\n")[0]
        else content
    )
    content = re.sub(r"\A```\w*(\n.*\n)```\s*\Z", r"\1", content, flags=re.DOTALL)
    if "\0" in content:
        raise InputError(f"'{name}' is not a text table. Save it as CSV or XLSX.")
    for layout in (ndk, isf, zmap):
        if layout.matches(content[:SNIFF_CHARACTERS].replace("\xa0", " ")):
            events = layout.events(content.replace("\xa0", " "), name, feedback)
            columns = {
                title: [cells[at] for _, cells in events] for at, title in enumerate(layout.COLUMNS)
            }
            return TextTable(columns, [line for line, _ in events], ".")
    content = comments.blanked(wind_epw.as_table(content), _delimiter)
    declared = re.match(r'"?sep=(.)"?\n', content)
    if declared:
        content = "\n" + content[declared.end() :]
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _delimiter(content)
    feedback.progress(0)
    rows = _split(content, delimiter, name)
    feedback.progress(0)
    return _table(rows, name, "," if delimiter == ";" else None, feedback)


def decode(data: bytes, name: str, feedback: Feedback) -> str:
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:400].count(0) > len(data[:400]) // 5:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"'{name}' is damaged: it is not valid {encoding}.") from error
    # Persian words are runs of high bytes, where Western accents stand alone.
    runs = re.findall(rb"[\x80-\xff]+", data)
    page = 1256 if sum(map(len, runs)) >= 2 * len(runs) else 1252
    feedback.warn(
        f"'{name}' is not in UTF-8 and was read as Windows-{page}. "
        "If names look wrong, save it as UTF-8."
    )
    return data.decode(f"cp{page}", errors="replace")


def _delimiter(content: str) -> str:
    content = content.lstrip("\n")
    lines = [line for line in content.split("\n", SNIFF_LINES)[:SNIFF_LINES] if line.strip()]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def score(delimiter: str) -> tuple[int, bool, int]:
        counts = Counter(line.count(delimiter) for line in bare)
        counts.pop(0, None)
        usual = max(counts, key=lambda count: (counts[count], count), default=0)
        # In a tie the commas are decimal commas.
        return sum(counts.values()) + counts[usual], delimiter != ",", usual

    best = max(DELIMITERS, key=score)
    return best if score(best)[0] else ","


def _split(content: str, delimiter: str, name: str) -> list[Row]:
    def parse(**options: Any) -> list[Row]:
        reader = csv.reader(io.StringIO(content), delimiter=delimiter, **options)
        return [(reader.line_num, cells) for cells in reader]

    try:
        if content.startswith("STATE_CODE_001"):  # the US bridge inventory quotes with apostrophes
            return [
                (number, _split_line(line, delimiter, "'"))
                for number, line in enumerate(content.split("\n"), 1)
            ]
        rows = parse(strict=True, skipinitialspace=True)
        width = max((len(cells) for _, cells in rows), default=0)
        # Two stray quotes can swallow whole rows into one cell.
        if not any("\n" in c and c.count(delimiter) >= width - 1 > 1 for _, r in rows for c in r):
            return rows
    except csv.Error:
        pass
    try:
        lines = content.split("\n")
        return [(number, _split_line(line, delimiter)) for number, line in enumerate(lines, 1)]
    except csv.Error as error:
        raise InputError(f"'{name}' cannot be read as a table: {error}.") from error


def _split_line(line: str, delimiter: str, quote: str = '"') -> list[str]:
    """Quotes count only where they pair up within the line."""
    quoting: Any = csv.QUOTE_NONE if line.count(quote) % 2 else csv.QUOTE_MINIMAL
    reader = csv.reader(
        [line], delimiter=delimiter, quoting=quoting, quotechar=quote, skipinitialspace=True
    )
    return next(reader, [])


def _sheet_rows(path: str | Path, sheet: str | None, feedback: Feedback) -> list[Row]:
    from osgeo import gdal  # comes with QGIS; notebooks read spreadsheets with pandas

    options = {f"OGR_{kind}_HEADERS": "DISABLE" for kind in ("XLSX", "ODS", "XLS")}
    options.update({f"OGR_{kind}_FIELD_TYPES": "STRING" for kind in ("XLSX", "ODS", "XLS")})
    try:
        for option, value in options.items():
            gdal.SetThreadLocalConfigOption(option, value)
        book = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        page = book and (book.GetLayerByName(sheet) if sheet else book.GetLayer(0))
        if page is None:
            raise RuntimeError("it has no such sheet, or is not a spreadsheet")
        if not sheet and book.GetLayerCount() > 1:
            feedback.warn(f"'{Path(path).name}' has several sheets; '{page.GetName()}' was read.")
        return [
            (line, [row.GetFieldAsString(index) for index in range(row.GetFieldCount())])
            for line, row in enumerate(page, 1)
        ]
    except RuntimeError as error:
        raise InputError(f"Cannot read '{path}': {error}.") from error
    finally:
        for option in options:
            gdal.SetThreadLocalConfigOption(option, None)


def _table(rows: list[Row], name: str, usual_mark: str | None, feedback: Feedback) -> TextTable:
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in rows]
    rows = [(line, cells) for line, cells in rows if any(cells)]
    if not rows:
        raise InputError(f"'{name}' is empty.")
    at = _header_position(rows)
    header = rows[at][1]
    if at:
        feedback.info(f"'{name}': the header is on line {rows[at][0]}; what is above is a title.")
    body = [(line, cells) for line, cells in rows[at + 1 :] if cells != header]
    unit_row: list[str] = []
    if len(body) > 1 and table_rows.is_units(body[0][1], body[1][1]):
        line, unit_row = body.pop(0)
        feedback.info(f"'{name}': line {line} was read as the units of the columns.")
    if table_rows.is_total([cells for _, cells in body]):
        feedback.warn(f"'{name}': line {body.pop()[0]} holds totals, and was left out.")
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"'{name}', line {line}, has {len(cells)} cells but the header has {len(header)}. "
                "Put text or numbers that contain the delimiter in double quotes."
            )
    width = max(index for index, title in enumerate(header) if title) + 1
    short = [line for line, cells in body if len(cells) < width]
    if short:
        feedback.warn(
            f"'{name}': {len(short)} rows have fewer cells than the header, and their last "
            f"columns were taken as blank (lines {first_few(short)})."
        )
    columns: dict[str, list[str]] = {}
    units = {}
    for index, title in enumerate(header):
        values = [cells[index] if index < len(cells) else "" for _, cells in body]
        if title or any(values):
            title = text.label(title) or f"field_{index + 1}"
            if title.casefold() in map(str.casefold, columns):
                feedback.warn(
                    f"'{name}' has two columns named '{title}'; the first keeps the name."
                )
                title = f"{title}_{index + 1}"
            columns[title] = values
            units[title] = "".join(unit_row[index : index + 1])
    return TextTable(
        columns, [line for line, _ in body], _decimal_mark(columns, usual_mark), short, units
    )


def _decimal_mark(columns: dict[str, list[str]], usual_mark: str | None) -> str | None:
    """Coordinates are often pasted from elsewhere, so they count only if nothing else tells."""
    marks = {name: text.decimal_mark(set(own[:SNIFF_LINES])) for name, own in columns.items()}
    proven = {mark for name, mark in marks.items() if mark and not is_coordinate(name)}
    proven = proven or set(filter(None, marks.values()))
    if len(proven) > 1:
        return text.BOTH_MARKS if usual_mark else None
    if proven:
        return proven.pop()
    samples = (cell for own in columns.values() for cell in own[:SNIFF_LINES])
    return None if any(re.fullmatch(r"-?\d+\.\d+", cell) for cell in samples) else usual_mark


def _header_position(rows: list[Row]) -> int:
    """The first row that fills most of the columns that the table uses."""
    filled = [sum(map(bool, cells)) for _, cells in rows[:SNIFF_LINES]]
    needed = max(min(2, max(filled)), 0.6 * max(filled))
    return next(position for position, count in enumerate(filled) if count >= needed)


def table_layer(table: TextTable, name: str, feedback: Feedback) -> Layer:
    return Layer(
        name,
        table.lines,
        table.columns,
        Shapes.from_wkb([None] * len(table.lines)),
        feedback,
        decimal_mark=table.decimal_mark,
        id_kind="lines",
        suspect_ids=table.short_lines,
        column_units=table.units,
    )
