"""The dictionary of output fields, from three tables in resources/tables."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from ...base.resources import read_rows


class Meaning(NamedTuple):
    field: str  # * stands for any letters
    unit: str
    text: str


class Contents(NamedTuple):
    row: str  # what the table has a row for
    fields: list[Meaning]


@cache
def _meanings() -> dict[tuple[str, str], Meaning]:
    return {
        (where, row["field"]): Meaning(row["field"], row["unit"], row["meaning"])
        for row in read_rows("tables/field_meanings.csv")
        for where in row["where"].split() or [""]
    }


def meaning(algorithm: str, output: str, field: str) -> Meaning:
    known = _meanings()
    places = (f"{algorithm}:{output}", algorithm, "")
    return next((known[at, field] for at in places if (at, field) in known), Meaning(field, "", ""))


def contents(algorithm: str, output: str) -> Contents | None:
    """None for an output that is no table."""
    for row in read_rows("tables/output_fields.csv"):
        if (row["algorithm"], row["output"]) == (algorithm, output):
            fields = [meaning(algorithm, output, field) for field in row["fields"].split()]
            return Contents(row["row"], fields)
    return None


@cache
def words() -> dict[str, dict[str, str]]:
    """By field, the meaning of each word that it holds."""
    found: dict[str, dict[str, str]] = {}
    for row in read_rows("tables/field_values.csv"):
        found.setdefault(row["field"], {})[row["value"]] = row["meaning"]
    return found
