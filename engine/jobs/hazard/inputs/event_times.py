"""When a catalog's events happened, from whichever fields say so."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ....base import text
from ....base.arrays import Bools, Floats, fraction
from ....base.errors import InputError
from ....formats import dates
from ....formats.calendars import gregorian_days, solar_hijri_days
from ....formats.dates import Written
from ....geo.layer import Layer

CALENDARS = ("detect", "gregorian", "solar_hijri")
TIME_FIELDS = (
    *("utc", "time", "datetime", "date time", "origin time", "origintime", "event time"),
    *("time utc", "origin time utc", "utc time", "timestamp", "hhmmss", "hhmm", "time hhmmss"),
    *("local time", "time local", "زمان", "زمان وقوع", "تاریخ و زمان", "تاریخ و ساعت"),
    *("ساعت", "ساعت وقوع", "زمان محلی", "وقت محلی", "ساعت محلی"),
)
DATE_FIELDS = (
    *("date", "origin date", "event date", "date utc", "yyyymmdd", "date yyyymmdd", "local date"),
    *("تاریخ", "تاریخ وقوع", "تاریخ میلادی", "تاریخ شمسی"),
)
PART_FIELDS = {
    "year": (
        *("year", "yr", "yyyy", "yy", "سال"),
        *("decimal year", "decimalyear", "decyear", "dec year", "year dec", "decyr"),
    ),
    "month": ("month", "mo", "mon", "mth", "ماه"),
    "day": ("day", "dy", "da", "dd", "روز"),
    "hour": ("hour", "hr", "hh", "ho", "hours"),
    "minute": ("minute", "min", "mi", "minutes", "دقیقه"),
    "second": ("second", "sec", "ss", "seconds", "secs", "ثانیه"),
}
# Names that also mean other things, such as Nuttli's magnitude, count only beside their neighbors.
BESIDE = (
    ("month", "mm|mn|m", "year", 1),
    ("month", "mm|mn|m", "day", -1),
    ("month", "mm|mn|m", "day", 1),
    ("day", "d", "month", 1),
    ("day", "d", "month", -1),
    ("hour", "h|ساعت", "minute", -1),
    ("hour", "h", "day", 1),
    ("minute", "mm|mn|m", "hour", 1),
    ("second", "s|se|sc", "minute", 1),
)
MODERN_SOLAR_YEARS = (1279, 1450)  # from 1900
ENOUGH_TO_TELL = 20  # events; no catalog has so many, and all from the 14th century


class Reading(NamedTuple):
    time_field: str | None
    order: str
    calendar: str
    utc_offset_hours: float | None


def part_fields(layer: Layer) -> dict[str, str]:
    """The fields that hold the year, the month and so on."""
    found = {part: name for part, usual in PART_FIELDS.items() if (name := layer.find(*usual))}
    names = list(layer.columns)
    keys = [re.sub(r" \d+$", "", text.key(name)) for name in names]  # as numbered when repeated
    for at in range(len(names) - 2):
        if keys[at] == "y" and keys[at + 1] in ("m", "mm", *PART_FIELDS["month"]):
            found.setdefault("year", names[at])
    for part, pattern, neighbor, step in BESIDE:
        at = names.index(found[neighbor]) + step if neighbor in found else -1
        is_free = 0 <= at < len(names) and part not in found and names[at] not in found.values()
        if is_free and re.fullmatch(pattern, keys[at]):
            values = layer.raw_numbers(names[at])
            depths_or_sizes = part != "second" and (fraction(values) > 0).any()
            if not depths_or_sizes and not (part == "hour" and (values > 24).any()):
                found[part] = names[at]
    for part, around in (("month", {"year", "day"}), ("minute", {"hour", "second"})):
        free = (name for name, key in zip(names, keys) if key in ("mm", "mn"))
        for name in free if around <= set(found) else ():
            if name not in found.values() and not (fraction(layer.raw_numbers(name)) > 0).any():
                found.setdefault(part, name)
    return found


def read_days(layer: Layer, how: Reading) -> Floats:
    """Since 1970, UTC."""
    try:
        written, fields = _written(layer, how)
    except dates.AmbiguousDate as error:
        raise InputError(f"Layer '{layer.name}': {error}") from error
    if written.note:
        is_doubtful = written.note.startswith(("seconds", "years"))
        say = layer.feedback.warn if is_doubtful else layer.feedback.info
        say(f"Layer '{layer.name}': the numbers in '{fields[0]}' were read as {written.note}.")
    is_solar = _is_solar_hijri(layer, written, fields, how.calendar)
    is_solar = is_solar & (written.year <= MODERN_SOLAR_YEARS[1])
    day = np.where(is_solar, solar_hijri_days(*written[:3]), gregorian_days(*written[:3]))
    if not np.isfinite(day).any():
        raise InputError(
            f"Layer '{layer.name}' has no dates in a field named time, date or year. Set "
            "TIME_FIELD, or write dates such as 1990-06-20 21:00:11."
        )
    is_unzoned = np.isfinite(written.clock) & ~written.is_zoned
    names = text.key(" ".join(fields))
    seems_local = re.search("local|محلی", names) or (is_solar.any() and "utc" not in names)
    if how.utc_offset_hours is None and seems_local and is_unzoned.any():
        layer.feedback.warn(
            f"Layer '{layer.name}': the times were taken as UTC. If they are local, set "
            "UTC_OFFSET (3.5 for Iran)."
        )
    return day + np.nan_to_num(written.clock) - is_unzoned * (how.utc_offset_hours or 0) / 24


def _written(layer: Layer, how: Reading) -> tuple[Written, list[str]]:
    """The dates, and the fields that they are from."""
    parts = part_fields(layer)
    time_field = how.time_field or layer.find(*TIME_FIELDS)
    if time_field and layer.find(time_field) in parts.values():
        time_field = None
    date_field = layer.find(*DATE_FIELDS)
    if time_field and layer.find(time_field) == date_field:
        time_field = layer.find(*TIME_FIELDS)
    elif time_field and _holds_dates(layer, time_field, date_field, parts, how.order):
        date_field, time_field = time_field, None
        if how.time_field and layer.find(date_field) != layer.find(*TIME_FIELDS):
            time_field = layer.find(*TIME_FIELDS)
            if time_field and _holds_dates(layer, time_field, date_field, parts, how.order):
                time_field = None
    if how.time_field and layer.find(how.time_field) == parts.get("year"):
        date_field = None
    written = dates.split(layer.column(date_field), how.order) if date_field else None
    if written is None or np.isnan(written.year).all():
        written, date_field = _from_parts(layer, parts), parts.get("year")
    fields = [name for name in (date_field, time_field) if name]
    has_clock = np.nan_to_num(written.clock) != 0
    has_clock |= (fraction(written.year) > 0) & ~(written.month >= 1)
    if has_clock.all():
        return written, fields[:1]
    if time_field and time_field not in parts.values():
        clock, is_zoned = _clocks(layer, time_field)
    else:
        clock, is_zoned = _clock_from_parts(layer, parts), np.zeros(len(layer), dtype=bool)
    takes = ~has_clock & np.isfinite(clock)
    clock, is_zoned = (
        np.where(takes, clock, written.clock),
        np.where(takes, is_zoned, written.is_zoned),
    )
    return written._replace(clock=clock, is_zoned=is_zoned), fields


def _holds_dates(
    layer: Layer, field: str, date_field: str | None, parts: dict[str, str], order: str
) -> bool:
    """Rather than times of day. 2100.5 can be either, so the other fields decide."""
    if not date_field and "year" not in parts:
        return True
    values = layer.column(field)
    filled = [value for value in values if not text.is_blank(value)]
    sample = filled[:: len(filled) // 200 + 1]
    if 2 * sum(map(dates.is_short_number, sample)) <= len(sample):
        clock_like = (
            re.fullmatch(r"\d\d?[-.]\d\d?[-.]\d\d(\.\d+)?", text.plain(v)) for v in sample
        )
        if all(clock_like):
            return False
        day = dates.parse(sample, "day_first")
        day = np.where(np.isnan(day), dates.parse(sample, "month_first"), day)
        # Spreadsheets give a time of day the date on which their count starts.
        return bool(((day > -600_000) & (np.abs(day - dates.SPREADSHEET_EPOCH_DAY - 1) > 2)).any())
    number = layer.raw_numbers(field)
    year = np.where(number > 3000, 1900 + number / 365.25, number)
    known = (
        dates.split(layer.column(date_field), order) if date_field else _from_parts(layer, parts)
    )
    known_year = 1970 + (gregorian_days(*known[:3]) + np.nan_to_num(known.clock)) / 365.25
    agrees = np.abs(year - known_year) < 1.01
    return bool(2 * agrees.sum() > len(filled) and (fraction(number) > 0).any())


def _clocks(layer: Layer, field: str) -> tuple[Floats, Bools]:
    clock, is_zoned, numbers_are = dates.clocks(layer.column(field))
    unread = np.isnan(clock) & ~layer.blank(field)
    if numbers_are and unread.mean() > 0.2:
        layer.refuse(unread, f"'{field}' is no time of day as {numbers_are}. Write it as 21:00:11.")
    if numbers_are:
        say = layer.feedback.warn if numbers_are == "hours" else layer.feedback.info
        say(f"Layer '{layer.name}': the numbers in '{field}' were read as {numbers_are}.")
    layer.warn(unread, f"'{field}' is no time of day; the date alone was used.")
    return clock, is_zoned


def _from_parts(layer: Layer, parts: dict[str, str]) -> Written:
    year, month, day = (layer.raw_numbers(parts.get(part)) for part in ("year", "month", "day"))
    known = year[np.isfinite(year)]
    if len(known) and ((known >= 0) & (known < 100)).all():
        raise dates.AmbiguousDate(f"'{parts['year']}' has years of two digits. Write them in full.")
    if len(known) and "month" not in parts and not fraction(known).any():
        if "day" in parts:
            raise dates.AmbiguousDate(f"it has '{parts['day']}' but no month. Name a field month.")
        layer.feedback.warn(
            f"Layer '{layer.name}' has no field named month or date, so its events were put on the "
            "first day of their year."
        )
    elif len(known) and "month" in parts and "day" not in parts:
        if fraction(known).any():
            month = np.where(fraction(year) > 0, np.nan, month)
        else:
            layer.feedback.warn(
                f"Layer '{layer.name}' has no field named day, so its events were put on the first "
                "day of their month."
            )
    if "month" not in parts:
        day = np.full(len(layer), np.nan)
    if 2 * np.count_nonzero(fraction(known)) > len(known):
        # The last days of 1990 are rounded up to 1991.0.
        step = next(
            (s for s in (0.1, 0.01) if np.allclose(known, (known / s).round() * s, 0)), 0.001
        )
        year = year - ((fraction(year) == 0) & (month == 12) & (31 - day <= 366 * step / 2))
    return Written(year, month, day, np.full(len(layer), np.nan), np.zeros(len(layer), dtype=bool))


def _clock_from_parts(layer: Layer, parts: dict[str, str]) -> Floats:
    clock = np.array([layer.raw_numbers(parts.get(part)) for part in ("hour", "minute", "second")])
    if "hour" in parts and "second" in parts and "minute" not in parts:
        layer.feedback.warn(f"Layer '{layer.name}' has no field named minute, so minutes are 0.")
    is_wrong = (clock < 0) | (clock > np.array([[24], [60], [61]]))
    layer.warn(is_wrong.any(axis=0), "an impossible hour, minute or second; taken as 0.")
    days = np.array([3600, 60, 1]) @ np.nan_to_num(np.where(is_wrong, 0, clock)) / 86_400
    return np.where(np.isnan(clock[0]), np.nan, days)


def _is_solar_hijri(layer: Layer, written: Written, fields: list[str], calendar: str) -> Bools:
    """Prepare catalog's own field is Gregorian whatever the file was."""
    no, yes = np.zeros(len(layer), dtype=bool), np.ones(len(layer), dtype=bool)
    if calendar == "gregorian" or fields[:1] == ["utc"] and written.is_zoned.all():
        return no
    if calendar == "solar_hijri":
        return yes
    year, (first, last) = written.year[np.isfinite(written.year)], MODERN_SOLAR_YEARS
    could_be = (year >= first) & (year <= last)
    if not could_be.any() or ((year > last) & (year < 1900)).any():
        return no
    is_persian = any(map(dates.is_persian, [*fields, *layer.column(fields[0])[:200]]))
    if (year >= 1900).any() or not (could_be.all() or is_persian):
        if year.min() >= first or could_be.mean() > 0.5:
            layer.warn(
                (written.year >= first) & (written.year <= last),
                "the year may be Solar Hijri, and was taken as Gregorian. Set CALENDAR.",
            )
        return no
    if not is_persian and len(year) < ENOUGH_TO_TELL:
        raise InputError(
            f"Layer '{layer.name}': years such as {year[0]:.0f} can be Solar Hijri (Jalali) or "
            "Gregorian. Set CALENDAR."
        )
    layer.feedback.warn(
        f"Layer '{layer.name}': years such as {year.max():.0f} were read as Solar Hijri (Jalali) and "
        "converted. If they are not, set CALENDAR."
    )
    return yes
