"""An F-N curve against its criterion, as a table and in words."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....base.arrays import Floats
from ....base.rounding import number
from ....fire.simulation.criteria import FEW_EVENTS, Criterion, Curves
from ....fire.simulation.windows import Windows

CAVEAT = (
    "Criteria cover all causes of failure, and this curve only earthquakes: below the line it "
    "proves nothing."
)


class Comparison:
    def __init__(self, criterion: Criterion, curves: Curves, windows: Windows | None) -> None:
        self.criterion, self.curve = criterion, curves.worst(criterion)
        self.ratios = self.curve.ratios(criterion)
        self._firm = _largest(
            np.where(curves.is_thin, np.nan, curves.ratios(criterion)), curves.deaths
        )
        is_placed = windows and len(self.ratios)
        self._place = windows.middle(self.curve.window[0]) if windows and is_placed else None

    @property
    def subject(self) -> str:
        length_km = self.criterion.length_km
        return f"the worst {length_km:g} km of route" if length_km else "all pipes together"

    @property
    def is_exceeded(self) -> bool:
        return bool((self.ratios > 1).any())

    def columns(self) -> dict[str, Any]:
        curve, (lon, lat) = self.curve, (np.nan, np.nan) if self._place is None else self._place
        return {
            "at_least": curve.deaths,
            "rate": curve.rate,
            "se": curve.error,
            "sampled": curve.sampled.astype(int),
            "few_events": curve.is_thin.astype(int),
            "line_rate": self.criterion.limit(curve.deaths),
            "line_ratio": self.ratios,
            "route_lon": lon,
            "route_lat": lat,
        }

    def verdict(self) -> str:
        criterion, curve = self.criterion, self.curve
        text = f"{criterion.title}, against {self.subject}"
        if np.isnan(self.ratios).all():
            return f"{text}: no sampled earthquake has {criterion.least_deaths:g} or more deaths there."
        if self._place is not None:
            text += f" (around longitude {self._place[0]:.4f}, latitude {self._place[1]:.4f})"
        top, side = np.nanargmax(self.ratios), "above" if self.is_exceeded else "below"
        text += f": {side} the line. The largest ratio is {_largest(self.ratios, curve.deaths)}."
        if curve.is_thin[top]:
            text += (
                f" It rests on few sampled earthquakes ({curve.sampled[top]:.0f}), and the largest "
                "of many uncertain ratios tends to be too high: raise EARTHQUAKES."
            )
            if self._firm:
                text += f" The largest anywhere that rests on {FEW_EVENTS} or more is {self._firm}."
        if criterion.point:
            deaths, limit = criterion.point
            rate = curve.rate[curve.deaths >= deaths].max(initial=0)
            text += f" At the point itself, N = {deaths:g}, the ratio is {rate / limit:.3g}."
        return text


def _largest(ratios: Floats, deaths: Floats) -> str:
    if np.isnan(ratios).all():
        return ""
    top = np.nanargmax(ratios)
    return f"{ratios[top]:.3g}, at N = {number(deaths[top])}"
