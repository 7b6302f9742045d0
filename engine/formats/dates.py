"""Reading dates and times as catalogs and spreadsheets write them, from any century."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..base import text
from ..base.arrays import Floats

DATE_ORDERS = ("detect", "day_first", "month_first")
SPREADSHEET_EPOCH_DAY = -25_569  # 30 December 1899
MS_PER_DAY = 86_400_000
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = (
    r"(\d{1,2}):(\d\d)(?::(\d\d?(?:[.,]\d*)?))?\s*([ap])?(?:\.?m\.?)?"
    r"\s*(?:z|utc|gmt)?(?:([+-]\d\d):?(\d\d)?)?"
)
_DATE_AND_CLOCK = re.compile(rf"(.*?)(?:[\st,]+|^){_CLOCK}")
_ISO = re.compile(r"(-?\d{3,4})[-/. ](\d\d?)(?:[-/. ](\d\d?))?")
# numpy reads these fast.
_FULL_ISO = re.compile(r"[012]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,3})?Z?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{3,4}|\d\d)")
_NTH = r"(\d\d?)(?:st|nd|rd|th)?"
_WORDS = re.compile(rf"(?:{_NTH}[-/. ]*)?([a-z]{{3}})[a-z]*[-/. ]*(?:{_NTH}[, ]+)?(\d{{3,4}}|\d\d)")


class AmbiguousDate(ValueError):
    pass


def days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Since 1970 in the Gregorian calendar. A month or day of 0 or NaN is unknown, and is the first."""
    month, day = (np.maximum(np.nan_to_num(part), 1) for part in (month, day))
    valid = (np.abs(year) <= 3000) & (month <= 12) & (day <= 31)
    since_1970 = np.where(valid, (np.floor(year) - 1970) * 12 + month - 1, 0)
    months = since_1970.astype("int64").astype("datetime64[M]")
    following = months + np.timedelta64(1, "M")
    start, end = (first.astype("datetime64[D]").astype(float) for first in (months, following))
    # The Julian calendar of old records has a 29 February that the Gregorian lacks.
    valid &= day <= end - start + (month == 2) * (year < 1753)
    return np.where(valid, start + day - 1 + (year - np.floor(year)) * 365.2425, np.nan)


def parse(values: Sequence[Any], order: str = "detect") -> Floats:
    """Days since 1970, UTC; NaN for what is no date. The column settles whether days come first."""
    if len(values) and all(
        isinstance(value, str) and _FULL_ISO.fullmatch(value) for value in values
    ):
        with suppress(ValueError):
            stamps = np.array([value.rstrip("Z") for value in values], "datetime64[ms]")
            return stamps.astype(float) / MS_PER_DAY
    rows = [_split(text.plain(value).lower()) for value in values]
    year, month, day, clock, swappable = np.array(rows, dtype=float).reshape(-1, 5).T
    swappable = swappable > 0
    if order == "detect" and (swappable & (month != day)).any():
        day_first, month_first = (month[swappable] > 12).any(), (day[swappable] > 12).any()
        if day_first == month_first:
            example = values[int(np.flatnonzero(swappable & (month != day))[0])]
            raise AmbiguousDate(f"'{example}' can have its day or its month first. Set DATE_ORDER.")
        order = "day_first" if day_first else "month_first"
    swap = swappable & (order == "day_first")
    return days(year, np.where(swap, day, month), np.where(swap, month, day)) + clock


def clock_days(values: Sequence[Any]) -> Floats:
    """Times of day as fractions of it; NaN for what is none."""
    matches = (_DATE_AND_CLOCK.fullmatch(text.plain(value).lower()[:80]) for value in values)
    return np.array([_clock(match) if match else np.nan for match in matches])


def iso(day: Floats) -> list[str | None]:
    ms = np.round(np.nan_to_num(day) * MS_PER_DAY).astype("int64")
    stamps = ms.astype("datetime64[ms]").astype(str).tolist()
    return [f"{stamp}Z" if known else None for stamp, known in zip(stamps, np.isfinite(day))]


def _split(written: str) -> tuple[float, ...]:
    """Year, month, day, the fraction of the day, and whether month and day might be swapped."""
    match = _DATE_AND_CLOCK.fullmatch(written[:80])
    date, clock = (match[1], _clock(match)) if match else (written[:80].removesuffix("z"), 0.0)
    if date[:1].isalpha():
        date = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ", "", date)
    if (found := _ISO.fullmatch(date)) and (found[3] or "." not in date):
        return float(found[1]), float(found[2]), float(found[3] or 1), clock, False
    if found := _YEAR_LAST.fullmatch(date):
        return _year(found[3], written), float(found[1]), float(found[2]), clock, True
    if (found := _WORDS.fullmatch(date)) and found[2] in _MONTHS:
        month, day = _MONTHS.index(found[2]) + 1, float(found[1] or found[3] or 1)
        return _year(found[4], written), month, day, clock, False
    if re.fullmatch(r"\d{8}", date):
        return float(date[:4]), float(date[4:6]), float(date[6:]), clock, False
    number = float(date.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d*)?", date) else np.nan
    if 3000 < number < 100_000:
        return 1970.0, 1.0, 1.0, number + SPREADSHEET_EPOCH_DAY + clock, False
    if 1e9 < abs(number) < 1e13:  # milliseconds, as in ComCat's GeoJSON
        return 1970.0, 1.0, 1.0, number / MS_PER_DAY if abs(number) > 5e9 else np.nan, False
    return number, 1.0, 1.0, clock, False


def _year(digits: str, written: str) -> float:
    if len(digits) == 2:
        raise AmbiguousDate(f"'{written}' has a year of two digits. Write years in full.")
    return float(digits)


def _clock(match: re.Match[str]) -> float:
    _, hour, minute, second, half, zone_hour, zone_minute = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    zone_sign = -1 if zone_hour and zone_hour[0] == "-" else 1
    zone_minutes = zone_sign * (abs(int(zone_hour or 0)) * 60 + int(zone_minute or 0))
    seconds = float((second or "0").replace(",", "."))
    valid = hours <= 24 and int(minute) < 60 and seconds <= 61
    return (hours * 60 + int(minute) - zone_minutes + seconds / 60) / 1440 if valid else np.nan
