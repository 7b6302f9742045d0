"""Days since 1970 from a year, month and day. A month or day of 0 or NaN is the first."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats

NOWRUZ_1348_DAY = -286  # 21 March 1969


def gregorian_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """A year's fraction counts only where there is no month."""
    fraction = np.where(month >= 1, 0, year - np.floor(year))
    month, day = (np.maximum(np.nan_to_num(part), 1) for part in (month, day))
    valid = (np.abs(year) <= 3000) & (month <= 12) & (day <= 31)
    since_1970 = np.where(valid, (np.floor(year) - 1970) * 12 + month - 1, 0)
    months = since_1970.astype("int64").astype("datetime64[M]")
    start, end, next_year = (
        (months + np.timedelta64(later, "M")).astype("datetime64[D]").astype(float)
        for later in (0, 1, 12)
    )
    # The Julian calendar of old records has a 29 February that the Gregorian lacks.
    valid &= day <= end - start + (month == 2) * (year < 1753)
    return np.where(valid, start + day - 1 + fraction * (next_year - start), np.nan)


def solar_hijri_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """By the cycle of 8 leap years in 33, which is the official calendar from 1178 to 1633."""
    fraction = np.where(month >= 1, 0, year - np.floor(year))
    month, day = (np.maximum(np.nan_to_num(part), 1) for part in (month, day))
    whole = np.floor(np.clip(year, 0, 3000))
    start, length = _nowruz(whole), _nowruz(whole + 1) - _nowruz(whole)
    into_year = 30 * (month - 1) + np.minimum(month - 1, 6) + day - 1
    valid = (year >= 1) & (month <= 12) & (day <= 30 + (month <= 6)) & (into_year < length)
    return np.where(valid, start + into_year + fraction * length, np.nan)


def _nowruz(year: Floats) -> Floats:
    leap_days = np.floor((8 * year + 21) / 33) - (8 * 1348 + 21) // 33
    return NOWRUZ_1348_DAY + 365 * (year - 1348) + leap_days
