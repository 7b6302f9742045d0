"""Adding up the chunks of an annual simulation, replicate by replicate."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from .burning import Burning, BurningSums
from .consequences import Tally
from .criteria import StepSums
from .totals import BY_PLACE, BY_ZONE, Totals, accumulate

REPLICATES = 20


class AnnualTotals:
    """Of one variant. In `yearly`, each replicate's estimate counts as an iteration."""

    def __init__(self, slots: int) -> None:
        self.yearly = Totals(REPLICATES)
        self.burning = BurningSums(slots)
        self.steps = StepSums()
        self._series: list[dict[tuple[str, str], Floats]] = []
        self._stretch_sums: list[dict[str, Floats]] = []
        self._parcel_squares: dict[str, Floats] = {}

    def start(self, earthquakes: int) -> None:
        self._replicate, self._weights = Totals(earthquakes), [np.empty(0)]

    def add(self, tally: Tally, weights: Floats, burning: Burning) -> None:
        self._replicate.add(tally, weights)
        self._weights.append(weights)
        self.burning.add(burning, 1 / REPLICATES)

    def finish(self) -> None:
        done, weights = self._replicate, np.concatenate(self._weights)
        counts = {
            key: (values * weights).sum(keepdims=True)
            for key, values in done.series.items()
            if key[0] not in BY_ZONE
        }
        area_m2, people = (done.class_sums[metric][:, None] for metric in BY_ZONE)
        places = {
            place: {name: values / REPLICATES for name, values in getattr(done, place).items()}
            for place in BY_PLACE
        }
        tally = Tally(
            counts, area_m2, people, unpeopled_m2=done.unpeopled_m2 / REPLICATES, **places
        )
        self.yearly.add(tally, np.array([1 / REPLICATES]))
        self._series.append(done.series)
        self._stretch_sums.append(
            {name: done.stretch_sums[name] for name in ("ignitions", "people", "deaths")}
        )
        accumulate(
            self._parcel_squares, {name: values**2 for name, values in done.parcel_sums.items()}
        )

    def of_earthquakes(self, metric: str, zone: str = "") -> Floats:
        return np.concatenate([series[metric, zone] for series in self._series]).astype(float)

    def of_stretches(self, name: str) -> Floats:
        """(replicates, stretches)"""
        return np.array([sums[name] for sums in self._stretch_sums])

    def parcel_error(self, name: str) -> Floats:
        spread = self._parcel_squares[name] / REPLICATES - self.yearly.parcel_sums[name] ** 2
        return np.sqrt(np.maximum(spread, 0) / (REPLICATES - 1))
