"""Reading dates and times as catalogs and spreadsheets write them, from any century."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date as Date
from typing import Any, NamedTuple

import numpy as np

from ..base import text
from ..base.arrays import Bools, Floats
from ..base.errors import InputError
from .calendars import gregorian_days

DATE_ORDERS = ("detect", "day_first", "month_first")
SPREADSHEET_EPOCH_DAY = -25_569  # 30 December 1899
MS_PER_DAY = 86_400_000
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PERSIAN_MONTHS = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"
_ZONE = r"\s*(z|utc|gmt)?(?:([+-]\d\d?):?(\d\d)?)?"
_CLOCK = rf"(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d*)?))?\s*([ap])?(?:\.?m\.?)?{_ZONE}"
_DATE_AND_CLOCK = re.compile(rf"(.*?)(?:[\st,_]+|^){_CLOCK}")
_LOOSE_CLOCK = re.compile(r"^(\d\d?)[-.h ] ?(\d\d?)[-.m ] ?(\d\d?(?:[.,]\d+)?)s?$")
_COMPACT = re.compile(
    rf"(\d{{8}}|\d{{4}}[-/.]\d\d[-/.]\d\d)[t _.-]?(\d\d)(\d\d)?(?:(\d\d)[.,]?(\d*))?({_ZONE})"
)
_ISO = re.compile(r"(-?\d{3,4})[-/. ](\d\d?)(?:[-/. ](\d\d?))?")
# numpy reads these fast.
_FULL_ISO = re.compile(r"(?!1[234])[012]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,3})?Z?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{3,4}|\d\d)")
_NTH = r"(\d\d?)(?:st|nd|rd|th)?"
_WORDS = re.compile(rf"(?:{_NTH}[-/. ]*)?([a-z]{{3}})[a-z]*[-/. ]*(?:{_NTH}[, ]+)?(\d{{3,4}}|\d\d)")
_PERSIAN_WORDS = re.compile(r"(\d\d?) *(\w+?)(?: ?ماه)? +(\d{4})")
_NUMBER = re.compile(r"(-?)(\d+)(?:[.,](\d*))?")
_GROUPED = re.compile(r"\d{1,3}([,. ])\d{3}(\1\d{3})+")
_MONTH_DAY = r"(0\d|1[012])([012]\d|3[01])"
_HOUR, _SIXTY = r"([01]\d|2[0-4])", r"([0-5]\d|60)"
_LONG_YEAR_FIRST = re.compile(rf"([01]\d|20)\d\d{_MONTH_DAY}{_HOUR}({_SIXTY}({_SIXTY}\d*)?)?")
_SHORT_YEAR_FIRST = re.compile(rf"\d\d{_MONTH_DAY}({_HOUR}{_SIXTY}{{1,2}})?")


class AmbiguousDate(InputError):
    pass


class Written(NamedTuple):
    """Dates as they are written, before a calendar is chosen."""

    year: Floats  # a count of days from 1970 has that year, and the count as its clock
    month: Floats
    day: Floats
    clock: Floats  # days; NaN where there is none
    is_zoned: Bools  # the clock is known to be UTC
    note: str = ""  # how bare numbers were understood


def parse(values: Sequence[Any], order: str = "detect") -> Floats:
    """Days since 1970, UTC, of Gregorian dates; NaN for what is no date."""
    written = split(values, order)
    return gregorian_days(*written[:3]) + np.nan_to_num(written.clock)


def split(values: Sequence[Any], order: str = "detect") -> Written:
    """The column settles whether days come first, and what long numbers are."""
    if len(values) and all(
        isinstance(value, str) and _FULL_ISO.fullmatch(value) for value in values
    ):
        with suppress(ValueError):
            stamps = np.array([value.rstrip("Z") for value in values], "datetime64[ms]")
            ones, is_zoned = np.ones(len(values)), np.array([value[-1] == "Z" for value in values])
            return Written(1970 * ones, ones, ones, stamps.astype(float) / MS_PER_DAY, is_zoned)
    texts = [_bare(value) for value in values]
    per_day, note = _long_numbers(texts)
    rows = [_split(one, per_day) for one in texts]
    year, month, day, clock, zoned, swappable = np.array(rows, dtype=float).reshape(-1, 6).T
    swappable = swappable > 0
    if order == "detect" and (swappable & (month != day)).any():
        day_first, month_first = (month[swappable] > 12).any(), (day[swappable] > 12).any()
        if day_first == month_first:
            example = values[int(np.flatnonzero(swappable & (month != day))[0])]
            raise AmbiguousDate(f"'{example}' can have its day or its month first. Set DATE_ORDER.")
        order = "day_first" if day_first else "month_first"
    swap = swappable & (order == "day_first")
    month, day = np.where(swap, day, month), np.where(swap, month, day)
    return Written(year, month, day, clock, zoned > 0, note)


def clocks(values: Sequence[Any]) -> tuple[Floats, Bools, str]:
    """Times of day as fractions of it, or NaN; which name a zone; how bare numbers were read."""
    texts = [_bare(value) for value in values]
    thousands = [re.fullmatch(r"(\d{1,3})[,. ](\d{3})", one) for one in texts]
    if any(found and int(found[1]) > 24 for found in thousands):  # so not decimal hours
        texts = [found[1] + found[2] if found else one for found, one in zip(thousands, texts)]
    numbers = [found for one in texts if (found := _NUMBER.fullmatch(one)) and not found[1]]
    width, note = max((len(found[2]) for found in numbers), default=0), ""
    if numbers:
        is_fraction = any(found[3] for found in numbers) and not any(int(f[2]) for f in numbers)
        note = "hhmmss" if width > 4 else "hhmm" if width > 2 else "hours"
        note = "fractions of a day" if is_fraction else note
    rows = np.array([_lone_clock(one, note) for one in texts], dtype=float).reshape(-1, 2)
    return rows[:, 0], rows[:, 1] > 0, note


def is_short_number(value: Any) -> bool:
    """Such as can be a time of day, a year or a spreadsheet's day."""
    return bool(re.fullmatch(r"\d{1,6}([.,]\d*)?", text.plain(value)))


def is_persian(value: Any) -> bool:
    return isinstance(value, str) and bool(re.search("[\u0600-\u06ff]", value))


def iso(day: Floats) -> list[str | None]:
    ms = np.round(np.nan_to_num(day) * MS_PER_DAY).astype("int64")
    stamps = ms.astype("datetime64[ms]").astype(str).tolist()
    return [f"{stamp}Z" if known else None for stamp, known in zip(stamps, np.isfinite(day))]


def _bare(value: Any) -> str:
    """Without the thousands separators that a spreadsheet puts into 19900620."""
    written = text.plain(value).lower()[:80]
    return re.sub(r"\D", "", written) if _GROUPED.fullmatch(written) else written


def _long_numbers(texts: list[str]) -> tuple[int | None, str]:
    """Their count per day if they count from 1970, and what they are in words.

    Fewer than 1 in 100 counts pass for a date and time, so the majority tells them apart.
    """
    for one in texts:
        if re.fullmatch(r"\d[.,]\d{1,9}e\+?(09|1\d)", one):
            raise AmbiguousDate(
                f"'{one}' is a time that a spreadsheet has rounded. Export it again, as text."
            )
    numbers = [found for one in texts if (found := _NUMBER.fullmatch(one)) and len(found[2]) > 5]
    digits = [found[1] + found[2] for found in numbers if len(found[2]) not in (7, 8)]

    def mostly(pattern: re.Pattern[str]) -> bool:
        return 2 * sum(bool(pattern.fullmatch(_padded(one))) for one in digits) > len(digits)

    filled = [one for one in texts if one]
    if 4 * len(digits) <= len(filled):  # a slip of the pen decides nothing
        are_years = filled and all(re.fullmatch(r"\d{1,4}", one) for one in filled)
        return None, "years alone" if are_years else ""
    is_long, is_short = mostly(_LONG_YEAR_FIRST), mostly(_SHORT_YEAR_FIRST)
    # 101112131415 is rather of 2010 than of 1011.
    if is_long and not (is_short and max(_padded(one)[:2] for one in digits) < "13"):
        return None, "year, month, day and time, run together"
    if is_short or all(len(one) == 6 for one in digits) and len(digits) == len(numbers):
        raise AmbiguousDate(
            f"'{digits[0]}' seems to have a year of two digits, or no day. Write dates in full, "
            "such as 1990-06-20 21:00:11."
        )
    if 2 * len(digits) <= len(numbers):
        return None, ""
    if max(len(one.lstrip("-")) for one in digits) > 10:
        return MS_PER_DAY, "milliseconds since 1970"  # as in ComCat's GeoJSON
    return (86_400, "seconds since 1970") if max(map(len, digits)) > 8 else (None, "")


def _padded(digits: str) -> str:
    """With the leading zero that a number loses."""
    return "0" + digits if len(digits) in (7, 9, 11, 13) else digits


def _split(written: str, per_day: int | None) -> tuple[float, ...]:
    """Year, month, day, clock, whether it has a zone, and whether month and day might be swapped."""
    if number := _NUMBER.fullmatch(written):
        value = float(written.replace(",", "."))
        if per_day:
            days = value / per_day
            return (1970 if value and abs(days) < 1.2e5 else np.nan), 1, 1, days, True, False
        if len(number[2]) == 8 and number[3] and len(number[3]) not in (4, 6):
            written = f"{number[2]} 0:0"  # a fraction of the day
            return (*_split(written, None)[:3], value % 1, False, False)
        written = number[1] + _padded(number[2]) + written[number.end(2) :]
        if len(number[2]) in (10, 12):
            written = re.sub(r"[.,]0*$", "", written)
    if found := _COMPACT.fullmatch(written):
        seconds = f"{found[4] or 0}.{found[5] or 0}"
        written = f"{found[1]} {found[2]}:{found[3] or 0}:{seconds}{found[6]}"
    match = _DATE_AND_CLOCK.fullmatch(written)
    clock, is_zoned = _clock(match) if match else (np.nan, False)
    year, month, day, is_swappable = _date(match[1] if match else written.removesuffix("z"))
    if match and np.isnan(clock):
        year = np.nan
    if 3000 < year < 100_000 and np.isnan(month):
        days = year + SPREADSHEET_EPOCH_DAY
        if match or year % 1:
            return 1970, 1, 1, days + np.nan_to_num(clock), is_zoned, False
        whole = Date.fromordinal(int(days) + Date(1970, 1, 1).toordinal())
        year, month, day = whole.year, whole.month, whole.day
    return year, month, day, clock, is_zoned, is_swappable


def _date(date: str) -> tuple[float, float, float, bool]:
    date = date.rstrip(" -")
    if date[:1].isalpha():
        date = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ", "", date)
    if (found := _ISO.fullmatch(date)) and (found[3] or "." not in date):
        return float(found[1]), float(found[2]), float(found[3] or 1), False
    if found := _YEAR_LAST.fullmatch(date):
        return _year(found[3], date), float(found[1]), float(found[2]), True
    if (found := _WORDS.fullmatch(date)) and found[2] in _MONTHS:
        month, day = _MONTHS.index(found[2]) + 1, float(found[1] or found[3] or 1)
        return _year(found[4], date), month, day, False
    if (found := _PERSIAN_WORDS.fullmatch(date)) and found[2] in _PERSIAN_MONTHS.split():
        return float(found[3]), _PERSIAN_MONTHS.split().index(found[2]) + 1, float(found[1]), False
    if re.fullmatch(r"\d{8}", date):
        return float(date[:4]), float(date[4:6]), float(date[6:]), False
    number = float(date.replace(",", ".")) if _NUMBER.fullmatch(date) else np.nan
    return number, np.nan, np.nan, False


def _year(digits: str, written: str) -> float:
    if len(digits) == 2:
        raise AmbiguousDate(f"'{written}' has a year of two digits. Write years in full.")
    return float(digits)


def _lone_clock(written: str, numbers_are: str) -> tuple[float, bool]:
    if (found := _NUMBER.fullmatch(written)) and not found[1]:
        value = float(written.replace(",", "."))
        if not numbers_are.startswith("hhmm"):
            days = value / 24 if numbers_are == "hours" else value
            return (days if days <= 1 else np.nan), False
        if numbers_are == "hhmm":
            value = int(value) * 100 + value % 1 * 60
        written = f"{value // 10_000:.0f}:{value // 100 % 100:.0f}:{value % 100:.4f}"
    written = re.sub(r"^t?(\d\d)(\d\d)(\d\d[.\d]*z?)$", r"\1:\2:\3", written)
    match = _DATE_AND_CLOCK.fullmatch(_LOOSE_CLOCK.sub(r"\1:\2:\3", written))
    return _clock(match) if match else (np.nan, False)


def _clock(match: re.Match[str]) -> tuple[float, bool]:
    _, hour, minute, second, half, utc, zone_hour, zone_minute = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    zone_sign = -1 if zone_hour and zone_hour[0] == "-" else 1
    zone_minutes = zone_sign * (abs(int(zone_hour or 0)) * 60 + int(zone_minute or 0))
    seconds = float((second or "0").replace(",", "."))
    valid = hours <= 24 and int(minute) < 60 and seconds <= 61
    days = (hours * 60 + int(minute) - zone_minutes + seconds / 60) / 1440
    return (days if valid else np.nan), bool(utc or zone_hour)
