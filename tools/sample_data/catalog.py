"""An invented earthquake catalog, drawn from known laws so that a fit to it can be checked."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from shapely.geometry import Point

from .files import Feature, lonlat

FIRST_YEAR, YEARS = 1900, 125
COMPLETE_FROM = {1990: 3.5, 1960: 4.5, 1900: 5.5}
LEAST = 3.45  # what rounds to 3.5
TITLES = ["time", "longitude", "latitude", "depth", "mag", "magType", "place", "mainshock"]


def _magnitudes(count: int, b: float, largest: float, random: Any) -> Any:
    return LEAST - np.log10(1 - random.random(count) * (1 - 10 ** (-b * (largest - LEAST)))) / b


def _inside(zone: Any, random: Any) -> Any:
    while True:
        xy = random.uniform(zone.bounds[:2], zone.bounds[2:])
        if zone.contains(Point(xy)):
            return xy


def _is_recorded(year: float, mw: float) -> bool:
    since = (start for start, least in COMPLETE_FROM.items() if mw >= least - 0.05)
    return min(since) <= FIRST_YEAR + year and year < YEARS


def draw(zones: list[Feature], random: Any) -> list[list[Any]]:
    events = []
    for zone, law in zones:
        b = law["b_value"]
        count = random.poisson(YEARS * 10 ** (law["a_value"] - b * LEAST))
        for mw in _magnitudes(count, b, law["m_max"], random):
            year, xy = random.uniform(0, YEARS), _inside(zone, random)
            events.append((year, xy, mw, 1))
            if mw > 5:  # aftershocks: within weeks, and about a rupture's length away
                count = random.poisson(10 ** (mw - 1.3 - LEAST))
                for own in _magnitudes(count, 1.0, mw - 0.5, random):
                    near = xy + random.normal(0, 10 ** (0.5 * mw + 0.6), 2)
                    events.append((year + 10 ** random.uniform(-4, -0.6), near, own, 0))
    events = sorted((own for own in events if _is_recorded(own[0], own[2])), key=lambda e: e[0])
    places = lonlat(np.array([xy for _, xy, *_ in events])).round(3)
    start = datetime(FIRST_YEAR, 1, 1)
    return [
        [
            f"{start + timedelta(days=365.24 * year):%Y-%m-%dT%H:%M:%SZ}",
            *place,
            round(random.uniform(4, 16)),
            round(mw, 1),
            "mw",
            "invented",
            mainshock,
        ]
        for (year, _, mw, mainshock), place in zip(events, places)
    ]
