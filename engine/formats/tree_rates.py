"""The failure rates and times of a tree table, with their units."""

from __future__ import annotations

import math
import re

import numpy as np

from ..base import text
from ..base.arrays import Floats
from ..geo.layer import Layer
from ..trees.laws import HOURS_PER_YEAR

_SPANS = {
    "s sec second seconds": 1 / 3600,
    "min minute minutes": 1 / 60,
    "h hr hrs hour hours hourly ساعت": 1.0,
    "d day days daily روز": 24.0,
    "wk week weeks weekly هفته": 168.0,
    "mo month months monthly ماه": HOURS_PER_YEAR / 12,
    "a y yr yrs year years annum annual yearly سال": HOURS_PER_YEAR,
    "fpmh": 1e6,
    "fit fits": 1e9,
    "demand demands": math.inf,
}
_HOURS = {word: hours for words, hours in _SPANS.items() for word in words.split()}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_UNIT = re.compile(
    r"(?:(?:failures?|events?|[f1](?= ?/| per)) ?)?(?:per |in |در |/ ?)?"
    r"(?:(thousand|million|billion|10{1,9})|(?:1e\+?|10\^)0?(\d))? ?([^\W\d]+)\.?(?: ?\^?-1)?"
)
_WITH_UNIT = re.compile(r"([\d.,]+(?:e[+-]?\d+)?)\s*((?:1 ?/|[^\d\s.,]).*)?")
_RATE_FIELD = re.compile(r"(?:failure rate|rate|lambda|λ)(?: (.+))?")
_TIME_FIELD = re.compile(r"(?:mission time|time)(?: (.+))?")


def unit_hours(written: str) -> float:
    """The hours in a unit of time, or in the time that a rate is per. Infinite for a demand."""
    found = _UNIT.fullmatch(" ".join(text.plain(written).lower().split()))
    if not found:
        return math.nan
    multiple = _MULTIPLES.get(found[1]) or float(found[1] or 10 ** int(found[2] or 0))
    return multiple * _HOURS.get(found[3], math.nan)


def rate_probabilities(table: Layer, mission_hours: float) -> Floats:
    """1 − exp(−rate × time) for every row; NaN without a rate."""
    every = np.ones(len(table), dtype=bool)
    rate, per = _measured(table, _RATE_FIELD, every, "rate unit", "rate units", "unit", "units")
    has_rate, has_unit = ~np.isnan(rate), ~np.isnan(per)
    time, unit = _measured(table, _TIME_FIELD, has_rate, "time unit", "time units")
    is_mission, is_bare = np.isnan(time), ~np.isnan(time) & np.isnan(unit)
    table.refuse(has_rate & np.isinf(unit), "a time cannot be in demands. Give hours or years.")
    table.refuse(np.isinf(per) & (rate > 1), "a rate per demand cannot be above 1.")
    is_hourly = np.isin(per, (1, 1e6, 1e9))  # rates per hour, per million hours and in FIT
    is_other = has_rate & np.isfinite(per) & ~is_hourly
    table.warn(
        is_other & is_bare,
        "the time has no unit, so it was taken in that of its rate (years for one per year). "
        "Write the 'unit' after the time.",
    )
    if has_unit.any() or not np.isnan(unit).all():
        table.warn(
            has_rate & ~has_unit,
            "the rate has no 'unit', so it was taken in that of its time (hours for MISSION_TIME).",
        )
    if (has_rate & is_mission).any():
        units = "hours" if has_unit.any() else "of their units of time"
        is_short = mission_hours <= 100 and (is_other & is_mission & (per > 168)).any()
        say = table.feedback.warn if is_short else table.feedback.info
        say(f"Rates act over {mission_hours:g} {units} (MISSION_TIME).")
    unit = np.where(is_mission, 1, np.where(is_bare, np.where(is_other, per, 1), unit))
    with np.errstate(over="ignore", invalid="ignore"):
        exposure = np.where(is_mission, mission_hours, time) * np.where(has_unit, unit / per, 1)
        return np.where(np.isinf(per), rate, -np.expm1(-rate * exposure))


def _measured(
    table: Layer, pattern: re.Pattern[str], needed: np.ndarray, *unit_fields: str
) -> tuple[Floats, Floats]:
    """Numbers, and the hours of their units: from the cell, a column of units or the header."""
    values, hours = np.full((2, len(table)), np.nan)
    unit_field = table.find(*unit_fields)
    for field in table.columns:
        header = pattern.fullmatch(text.key(field))
        if not header:
            continue
        named = unit_hours(re.sub(r"^1 (?=\D)", "", header[1] or ""))
        if header[1] and math.isnan(named):
            continue
        cells = [text.plain(cell).lower() for cell in table.column(field)]
        split = [None if text.is_number(cell) else _WITH_UNIT.fullmatch(cell) for cell in cells]
        bare = [found[1] if found else cell for found, cell in zip(split, table.column(field))]
        own = text.numbers(bare, table.decimal_mark) if any(split) else table.raw_numbers(field)
        is_given = ~table.blank(field)
        table.refuse(is_given & ~(own >= 0), f"'{field}' is not a number of 0 or more.")
        table.refuse(is_given & ~np.isnan(values), f"'{field}' repeats another column. Keep one.")
        units = np.full(len(table), named)
        typed = [found[2] or "" if found else "" for found in split]
        for source, written in ((field, typed), (unit_field, table.labels(unit_field))):
            is_stated = (
                is_given & needed & np.array([not text.is_blank(one) for one in written], bool)
            )
            stated = np.array([unit_hours(one) for one in written])
            table.refuse(
                is_stated & np.isnan(stated),
                f"the unit in '{source}' is not known. Use hours, days, months, years, FIT or per demand.",
            )
            table.refuse(
                is_stated & ~np.isnan(units) & (units != stated),
                f"'{field}' has two units that differ. Keep one.",
            )
            units = np.where(is_stated, stated, units)
        values, hours = np.where(is_given, own, values), np.where(is_given, units, hours)
    return values, hours
