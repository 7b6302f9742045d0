"""Reading numbers and class names as people type them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .arrays import Floats
from .errors import InputError

_SAME_SIGNS = str.maketrans(
    "۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩٫،؛−–يك", "01234567890123456789.,;--یک", "٬\u200e\u200f\ufeff"
)
_BLANKS = {"", "null", "none", "nan", "na", "n/a", "#n/a", "-", "--", "?"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_GROUPED = {
    group: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d+)?")
    for group, decimal in ((",", "."), (".", ","))
}
_WITH_DECIMALS = {mark: re.compile(rf"[+-]?\d*\{mark}\d+(e[+-]?\d+)?") for mark in ",."}
BOTH_MARKS = "both"  # of a table that has decimal points and decimal commas


class AmbiguousNumber(InputError):
    def __init__(self, position: int, text: str) -> None:
        super().__init__(
            f"'{text}' can be read with a decimal mark or with a thousands separator. "
            "Write numbers without thousands separators and with a decimal point."
        )
        self.position = position


def plain(value: Any) -> str:
    """Trimmed text with Western digits; empty for NULL."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_SAME_SIGNS)
    return text.strip()


def label(value: Any) -> str:
    """Text as the user wrote it, less the padding."""
    return " ".join(value.split()) if isinstance(value, str) else plain(value)


def key(value: Any) -> str:
    """The form in which names are compared: no case, padding or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", plain(value).casefold()))


def is_blank(value: Any) -> bool:
    return plain(value).casefold() in _BLANKS


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that the texts prove, if they prove exactly one."""
    proven: set[str] = set()
    for text in texts:
        readings = _readings(_compact(text)) if "," in text or "." in text else {}
        if len(readings) == 1:
            proven.update(readings)
    return proven.pop() if len(proven) == 1 else None


def numbers(values: Sequence[Any], table_mark: str | None = None) -> Floats:
    """NaN for what is not a number. The other values, then the table, decide what 1,234 means."""
    if (plain_numbers := _plain_numbers(values, table_mark)) is not None:
        return np.where(np.isfinite(plain_numbers), plain_numbers, np.nan)
    texts = texts_in(values)
    mark = decimal_mark(texts) or table_mark
    parsed = {}
    for text in texts:
        readings = _readings(_compact(text))
        if len(set(readings.values())) < 2:
            parsed[text] = next(iter(readings.values()), math.nan)
        elif (
            mark == BOTH_MARKS
            or (mark is None and "," in text)
            or (mark == "," and table_mark != "," and "." in text)
        ):
            raise AmbiguousNumber(list(values).index(text), text)
        else:
            parsed[text] = readings[mark or "."]
    result = np.array(
        [parsed[value] if isinstance(value, str) else _as_float(value) for value in values], float
    )
    return np.where(np.isfinite(result), result, np.nan)


def texts_in(values: Sequence[Any]) -> set[str]:
    """Quick for a field of numbers, which has none."""
    if not any(issubclass(kind, str) for kind in set(map(type, values))):
        return set()
    return {value for value in values if isinstance(value, str)}


def thousands_point(values: Sequence[Any]) -> str | None:
    """A value such as 1.250 among whole numbers that are larger than it would be as a decimal."""
    texts = {value.strip() for value in texts_in(values)}
    dotted = sorted(own for own in texts if "." in own)
    if not dotted or not all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", own) for own in dotted):
        return None
    least = min(dotted, key=float)
    whole = [float(own) for own in texts if own.isdecimal()]
    return least if max(whole, default=0) > 10 * float(least) else None


def number(value: Any) -> float:
    return float(numbers([value])[0])


def number_list(text: str, what: str) -> list[float]:
    """Numbers apart by commas, or by semicolons or spaces if they have decimal commas."""
    text = plain(text).strip("[]() ")
    if ";" in text:
        items = text.split(";")
    elif re.fullmatch(r"\d+,\d+(\s+\d+(,\d+)?)+", text):
        items = text.split()
    else:
        items = re.split(r"[,\s]+", text)
    items = [item.strip() for item in items if item.strip()]
    values = [number(item.replace(",", ".")) for item in items]
    for item, value in zip(items, values):
        if math.isnan(value):
            raise InputError(f"{what}: '{item}' is not a number. Write a list such as 0.5, 1, 2.")
    return values


def _plain_numbers(values: Sequence[Any], table_mark: str | None) -> Floats | None:
    """The quick way, where every value is a number as Python reads it, or empty."""
    try:
        if set(map(type, values)) != {str}:
            return None if texts_in(values) else np.array(values, float)
        if table_mark in (",", BOTH_MARKS) or "_" in "".join(values):
            return None
        return np.array([float(value or "nan") for value in values])
    except (TypeError, ValueError, OverflowError):
        return None


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _compact(text: str) -> str:
    text = plain(text).lower()
    return re.sub("[ '’]", "", text) if _SPACED.fullmatch(text) else text


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark for which the text is a number."""
    if text.startswith("(") and text.endswith(")"):
        return dict.fromkeys(".,", _preferred(text[1:-1].split(",")))
    readings = {}
    for mark, group in ((".", ","), (",", ".")):
        if _GROUPED[group].fullmatch(text):
            readings[mark] = float(text.replace(group, "").replace(mark, "."))
        elif _WITH_DECIMALS[mark].fullmatch(text) or mark not in text and _is_whole(text):
            readings[mark] = float(text.replace(mark, "."))
    return readings


def _is_whole(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _WITH_DECIMALS["."].fullmatch(text)


def _preferred(slots: list[str]) -> float:
    """GEM writes (preferred, least, most), with any of them left out."""
    values = [float(slot) if _NUMBER.fullmatch(slot.strip()) else math.nan for slot in slots]
    if len(values) != 3:
        return math.nan
    bounds = [value for value in values[1:] if not math.isnan(value)]
    return sum(bounds) / len(bounds) if math.isnan(values[0]) and bounds else values[0]


def is_number(text: str) -> bool:
    return bool(_readings(_compact(text)))
