"""Values that stand for "unknown", and the years in dates."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import text
from .arrays import Bools, Floats

NINES = (999, 999.9, 999.99, 9998, 9999, 9999.9, 9999.99, 99_999, 999_999, 9_999_999, 99_999_999)
DOUBTFUL = (99, 99.9, 99.99, 888, 8888, *NINES)
APART = 2.0  # times the largest other value
# Day zero of spreadsheets and databases, and their last day.
_NO_DATE = re.compile(
    r"(1900\D0?1\D0?1|1899\D12\D3[01]|0?1\D0?1\D1900|19000101|1753\D01\D01)(?!\d)"
)
_UNIX_ZERO = re.compile(r"1970-01-01")
_NEW_YEAR = re.compile(r"\d{4}-01-01")
_COMPACT = re.compile(r"(\d{4})(0[1-9]|1[0-2])([0-2]\d|3[01])(t?\d{6})?")


def standing_apart(values: Floats, codes: Sequence[float]) -> Bools:
    """The codes that are far above every other value, or are all that there is."""
    is_code = np.isin(values, [*codes, *np.array(codes, np.float32).tolist()])
    others = values[~is_code & np.isfinite(values)]
    return is_code & (values / APART > others.max(initial=0))


def empty_dates(values: Sequence[Any]) -> Bools:
    """The dates that programs write where none was entered."""
    texts = [text.plain(value) for value in values]
    days = {own for own in texts if own and not _UNIX_ZERO.match(own)}
    # Where only years are known, every date is a first of January.
    has_days = sum(bool(_NEW_YEAR.match(own)) for own in days) < len(days) / 2
    empty = {own for own in set(texts) if _NO_DATE.match(own) or has_days and _UNIX_ZERO.match(own)}
    return np.array([own in empty for own in texts], dtype=bool)


def year_of(value: Any) -> float:
    """From a number, a date, or a text with one year of four digits. Else NaN."""
    words = text.plain(value).lower()
    if compact := _COMPACT.fullmatch(words):
        return float(compact[1])
    if re.fullmatch(r"[12][.,]\d{3}", words):
        return float(words[0] + words[2:])
    if text.is_number(words):
        return float(text.numbers([words], ".")[0])
    if re.search(r"[<>≤≥]|\b(pre|post|before|after|prior)|قبل|بعد", words):
        return math.nan
    day = re.sub(r"(?<=\d)[t ]\d\d?:\d\d.*", "", words)
    years = set(re.findall(r"(?<!\d)\d{4}(?!\d)", day))
    return float(years.pop()) if len(years) == 1 else math.nan
