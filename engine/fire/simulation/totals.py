"""Adding up the chunks of a simulation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats, Ints, sum_by
from ..flames.zones import ZONES
from .consequences import Tally

CLASS_SAMPLE_ITERATIONS = 10_000  # a class's percentiles come from these, to bound memory
BY_ZONE = ("area_m2", "people")
BY_PLACE = ("stretch_sums", "pipe_credits", "parcel_sums", "building_sums", "section_sums")


class Totals:
    """Of one variant. A series is one number per iteration, keyed by metric and zone or cause."""

    def __init__(self, iterations: int, group: Ints | None = None) -> None:
        """`group` is each iteration's group of neighboring strata, if they are stratified."""
        self.iterations, self._group = iterations, group
        self.series: dict[tuple[str, str], Floats] = {}
        self.stretch_sums: dict[str, Floats] = {}
        self.pipe_credits: dict[str, Floats] = {}
        self.parcel_sums: dict[str, Floats] = {}
        self.building_sums: dict[str, Floats] = {}
        self.section_sums: dict[str, Floats] = {}
        self.class_sums: dict[str, Floats] = {}  # (zones, classes), weighted
        self.class_squares: dict[str, Floats] = {}
        self.unpeopled_m2 = 0.0
        self._class_samples: dict[str, list[Floats]] = {metric: [] for metric in BY_ZONE}
        self._done = 0

    def add(self, tally: Tally, weights: Floats) -> None:
        rows = slice(self._done, self._done + len(weights))
        series = dict(tally.counts)
        for metric in BY_ZONE:
            by_class = getattr(tally, metric)
            series.update({(metric, zone): v for zone, v in zip(ZONES, by_class.sum(axis=2))})
            weighted = by_class * weights[:, None]
            accumulate(self.class_sums, {metric: weighted.sum(axis=1)})
            accumulate(self.class_squares, {metric: (weighted**2).sum(axis=1)})
            if self._done < CLASS_SAMPLE_ITERATIONS:
                self._class_samples[metric].append(by_class.astype(np.float32))
        for key, values in series.items():
            if key not in self.series:
                self.series[key] = np.zeros(self.iterations, dtype=np.float32)
            self.series[key][rows] = values
        for name in BY_PLACE:
            accumulate(getattr(self, name), getattr(tally, name))
        self.unpeopled_m2 += tally.unpeopled_m2
        self._done = rows.stop

    def standard_error(self, values: Floats) -> float:
        """Of their mean. What differs between groups is no error, since each has its exact share."""
        group = np.zeros(len(values), dtype=int) if self._group is None else self._group
        count = np.bincount(group)
        if count.min() < 2:
            group, count = 0 * group, count.sum(keepdims=True)
        squares = sum_by(group, (values - (sum_by(group, values, 0) / count)[group]) ** 2, 0)
        variance = (squares * count / (count - 1)).sum() if len(values) > 1 else np.nan
        return float(np.sqrt(variance) / len(values))

    def class_sample(self, metric: str) -> Floats:
        """(zones, iterations, classes)"""
        return np.concatenate(self._class_samples[metric], axis=1)

    def forget_classes(self) -> None:
        """Frees the largest arrays once they are summarized."""
        self._class_samples.clear()

    def keep_only(self, keys: Sequence[tuple[str, str]]) -> None:
        """These series, and nothing by place."""
        self.series = {key: self.series[key] for key in keys}
        self._group = None
        for name in BY_PLACE:
            getattr(self, name).clear()


def accumulate(sums: dict[str, Floats], more: dict[str, Floats]) -> None:
    for name, values in more.items():
        if name in sums:
            sums[name] += values
        else:
            sums[name] = values.astype(float)
