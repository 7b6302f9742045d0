"""Cleaning an earthquake catalog: one magnitude scale, no duplicates, no dependent events."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Bools, Floats, Ints, batches, fraction, ranges
from ..base.feedback import Progress, no_progress
from ..geo import earth

SECONDS_PER_DAY = 86_400
SAME_FILE_S, SAME_FILE_KM = 2.0, 10.0  # within one file, near events are usually distinct
DUPLICATE_MAGNITUDE = 1.0
MW, MS, MB, OTHER = "Mw", "Ms", "mb", "other"
SCORDILIS_RANGE = {MS: (3.0, 8.2), MB: (3.5, 6.2)}


@dataclass(frozen=True)
class Catalog:
    day: Floats  # since 1970, UTC, in the Gregorian calendar
    lonlat: Floats
    depth_km: Floats
    magnitude: Floats
    scale: Any  # MW, MS, MB or OTHER

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, index: Any) -> Catalog:
        return Catalog(**{name: values[index] for name, values in vars(self).items()})

    @property
    def is_usable(self) -> Bools:
        return np.isfinite(self.day + self.magnitude + self.lonlat[:, 0])

    @property
    def year(self) -> Floats:
        """With its fraction."""
        whole = np.floor(np.nan_to_num(self.day)).astype("datetime64[D]").astype("datetime64[Y]")
        following = whole + np.timedelta64(1, "Y")
        start, end = (first.astype("datetime64[D]").astype(float) for first in (whole, following))
        return 1970 + whole.astype(float) + (self.day - start) / (end - start)


def scordilis_mw(magnitude: Floats, scale: Any) -> Floats:
    """Scordilis (2006), global. Other scales pass unchanged."""
    from_ms = np.where(magnitude <= 6.15, 0.67 * magnitude + 2.07, 0.99 * magnitude + 0.08)
    return np.select([scale == MS, scale == MB], [from_ms, 0.85 * magnitude + 1.03], magnitude)


def duplicates(events: Catalog, file: Ints, window_s: float, window_km: float) -> Bools:
    """Of two reports of one event, the one with the worse scale, else the later listed."""
    worth = np.select([events.scale == scale for scale in (MW, MS, MB)], [0, 1, 2], 3)
    rank = np.argsort(np.argsort(worth, kind="stable"))
    order = np.argsort(events.day, kind="stable")
    seconds = events.day[order] * SECONDS_PER_DAY
    first = np.arange(1, len(order) + 1)
    stop = np.searchsorted(seconds, seconds + window_s + 1e-3, "right")
    xyz_km = earth.cartesian_m(events.lonlat) / 1000
    is_duplicate = np.zeros(len(order), dtype=bool)
    for batch in batches(stop - first, 1_000_000):
        earlier, later = ranges(first[batch], stop[batch])
        a, b = order[earlier + batch.start], order[later]
        apart_km = np.linalg.norm(xyz_km[a] - xyz_km[b], axis=1)
        differ = np.abs(events.magnitude[a] - events.magnitude[b])
        # A date without a time says little, so the rest must then agree closely.
        undated = (fraction(events.day[a]) == 0) & (fraction(events.day[b]) == 0)
        apart_s = seconds[later] - seconds[earlier + batch.start]
        close = (apart_s <= SAME_FILE_S) & (apart_km <= SAME_FILE_KM)
        close &= ~undated | (differ <= 0.11)
        alike = (apart_km <= window_km) & (differ <= DUPLICATE_MAGNITUDE)
        same = alike & (close | (file[a] != file[b]))
        is_duplicate[np.where(rank[a] > rank[b], a, b)[same]] = True
    return is_duplicate


def _gardner_knopoff(m: Floats) -> tuple[Floats, Floats]:
    log_days = np.where(m < 6.5, 0.5409 * m - 0.547, 0.032 * m + 2.7389)
    return 10 ** (0.1238 * m + 0.983), 10**log_days


def _uhrhammer(m: Floats) -> tuple[Floats, Floats]:
    return np.exp(-1.024 + 0.804 * m), np.exp(-2.87 + 1.235 * m)


def _gruenthal(m: Floats) -> tuple[Floats, Floats]:
    m = np.maximum(m, 0)
    days = np.where(m < 6.5, np.exp(-3.95 + np.sqrt(0.62 + 17.32 * m)), 10 ** (2.8 + 0.024 * m))
    return np.exp(1.77 + np.sqrt(0.037 + 1.02 * m)), days


# Each gives km and days for a magnitude, in the forms of OpenQuake's catalog toolkit.
WINDOWS: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "gardner_knopoff": _gardner_knopoff,
    "uhrhammer": _uhrhammer,
    "gruenthal": _gruenthal,
}


def mainshock_of(
    events: Catalog, window: str, foreshock_share: float = 1.0, progress: Progress = no_progress
) -> Ints:
    """Each event's mainshock. From the largest down, a free event claims the free ones around it."""
    order = np.argsort(events.day, kind="stable")
    day, magnitude = events.day[order], events.magnitude[order]
    direction = earth.cartesian_m(events.lonlat[order])
    direction /= np.linalg.norm(direction, axis=1)[:, None]
    reach_km, days = WINDOWS[window](magnitude)
    least_cosine = np.cos(1000 * reach_km / earth.MEAN_RADIUS_M)
    first = np.searchsorted(day, day - foreshock_share * days)
    stop = np.searchsorted(day, day + days, "right")
    owner = np.full(len(day), -1)
    for done, event in enumerate(np.argsort(-magnitude, kind="stable").tolist()):
        if done % 2000 == 0:
            progress(done / len(day))
        if owner[event] < 0:
            during = slice(first[event], stop[event])
            is_near = direction[during] @ direction[event] >= least_cosine[event]
            owner[during][is_near & (owner[during] < 0)] = event
    mainshock = np.empty(len(day), dtype=int)
    mainshock[order] = order[owner]
    return mainshock
