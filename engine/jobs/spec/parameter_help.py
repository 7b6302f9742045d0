"""What users read about a parameter. The words are in resources/tables/parameter_help.csv."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from ...base.resources import read_rows
from .assumptions import SETS, TABLE
from .inputs import shown
from .parameters import BY_SET, AnyParameter, Count, Number, Numbers, Options

# A label names its unit first in parentheses, and what a blank means last.
_UNIT = re.compile(
    r"\((km|mm a year|mm|m/s|m|cm/s|g|s|bar|°C|%|µPa s|Mw|degrees|minutes|hours|years|sigmas)"
    r"(?:[;)]| from )"
)
_BLANK = re.compile(r"blank: ([^)]+)\)")
_RUN_IN_HEADING = re.compile(r"^[A-Z]\w+( \w+){0,2}\. ")


class Entry(NamedTuple):
    place: int  # in the table
    topic: str
    text: str
    source: str  # of the default


@cache
def _entries() -> dict[tuple[str, str], Entry]:
    return {
        (algorithm, row["parameter"]): Entry(place, row["topic"], row["help"], row["source"])
        for place, row in enumerate(read_rows("tables/parameter_help.csv"))
        for algorithm in row["algorithms"].split() or [""]
    }


def entry(algorithm: str, parameter: AnyParameter) -> Entry:
    known, name = _entries(), parameter.name
    return known.get((algorithm, name)) or known.get(("", name), Entry(len(known), "Other", "", ""))


def unit(parameter: AnyParameter) -> str:
    found = _UNIT.search(parameter.label)
    return found[1] if found else ""


def takes(parameter: AnyParameter) -> str:
    """With the range and the unit of a number."""
    if not isinstance(parameter, (Number, Count, Numbers)):
        return parameter.takes
    limits = f"{parameter.low:,.10g} to {parameter.high:,.10g} {unit(parameter)}".strip()
    return f"numbers from {limits}" if isinstance(parameter, Numbers) else limits


def default(algorithm: str, parameter: AnyParameter) -> str:
    """With its unit and its source. Empty where a blank only leaves the input out."""

    def with_unit(value: object) -> str:
        text = f"{value:,}" if type(value) is int else shown(parameter.name, value)
        return f"{text} {unit(parameter)}".strip() if text[-1].isdigit() else text

    if parameter.required:
        return "required"
    if parameter.default is BY_SET:
        pairs = list(zip(SETS, TABLE[parameter.name]))[::-1]
        text = ", ".join(f"{with_unit(value)} under {own}" for own, value in pairs)
    elif parameter.default is not None:
        text = with_unit(parameter.default)
    elif blank := _BLANK.search(parameter.label):
        text = blank[1]
    else:
        return ""
    source = entry(algorithm, parameter).source
    return f"{text} ({source})" if source else text


def note(parameter: AnyParameter) -> str:
    return " ".join(parameter.note.split())


def paragraphs(algorithm: str, parameter: AnyParameter, with_options: bool = False) -> list[str]:
    """What it does; its range and default; its note. Dialogs list the options themselves."""
    facts = []
    if isinstance(parameter, (Number, Count, Numbers, *[Options] * with_options)):
        facts.append(f"Takes {takes(parameter)}.")
    if not parameter.required and (usual := default(algorithm, parameter)):
        is_blank = parameter.default in (None, BY_SET)
        facts.append(f"{'If left blank' if is_blank else 'Default'}: {usual}.")
    more = _RUN_IN_HEADING.sub("", note(parameter))
    return list(filter(None, (entry(algorithm, parameter).text, " ".join(facts), more)))
