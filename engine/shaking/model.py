"""What a ground-motion model is, and how several combine by weight."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.resources import read_rows
from .measures import period_of, spectral
from .regions import ACTIVE
from .scaling import signed_rake_deg

LN_10 = float(np.log(10))
# Assumed for models that give only a total sigma. The others here have 0.37 to 0.58.
ASSUMED_TAU_SHARE = 0.5


class Motion(NamedTuple):
    """Natural logs of g or cm/s: the median, and its between- and within-event deviations."""

    ln_median: Floats
    tau: Floats
    phi: Floats

    @classmethod
    def from_total(cls, ln_median: Floats, sigma: Any) -> Motion:
        return cls(ln_median, sigma * ASSUMED_TAU_SHARE, sigma * np.sqrt(1 - ASSUMED_TAU_SHARE**2))

    @property
    def median(self) -> Floats:
        return np.exp(self.ln_median)

    @property
    def sigma(self) -> Floats:
        return np.hypot(self.tau, self.phi)


@dataclass(frozen=True)
class Context:
    """A rupture seen from sites. Numbers and arrays broadcast; each model reads what it needs."""

    magnitude: Any
    rake_deg: Any
    vs30_ms: Any
    rjb_km: Any = None
    rrup_km: Any = None
    rx_km: Any = None  # positive on the hanging wall
    rhypo_km: Any = None
    dip_deg: Any = 90.0
    ztor_km: Any = 0.0
    width_km: Any = 0.0
    hypo_depth_km: Any = 10.0
    vs30_measured: Any = False
    z1pt0_m: Any = None  # None: the model's own default for this Vs30
    z2pt5_km: Any = None
    ry0_km: Any = 0.0  # beyond the nearer end of the rupture, along its mean strike

    def __post_init__(self) -> None:
        object.__setattr__(self, "rake_deg", signed_rake_deg(self.rake_deg))


Row = SimpleNamespace
Rows = Mapping[str, Row]


@dataclass(frozen=True)
class Model:
    """`formula` gets the rows of resources/ground_motion/<name>.csv by intensity measure."""

    name: str
    citation: str
    formula: Callable[[Rows, str, Context], Motion]
    distances: tuple[str, ...]  # the Context fields it reads; `max_distance_km` is of the first
    magnitudes: tuple[float, float]
    max_distance_km: float
    vs30_ms: tuple[float, float] = (150, 1500)
    total_sigma_only: bool = False
    unconfirmed: str = ""
    variant: tuple[tuple[str, str], ...] = field(default=())  # picks rows by (column, value)
    max_depth_km: float = 30.0  # of the hypocenter; assumed for shallow crust unless a model says
    region: str = ACTIVE
    depths: tuple[str, ...] = ()  # which of hypo_depth_km and ztor_km it reads
    unconfirmed_ranges: bool = False  # they were not compared with the paper
    coefficients: str = ""  # the name of their table, if it is another model's
    min_distance_km: float = 0.0
    measures: tuple[str, ...] = ()  # of a model that has no coefficients
    outside: str = ""  # what happens beyond its ranges, if the formula is not simply extended

    @property
    def rows(self) -> Rows:
        if self.measures:
            return dict.fromkeys(self.measures, Row())
        return _rows(self.coefficients or self.name, self.variant)

    def has(self, imt: str) -> bool:
        return imt in self.rows or self._bracket(imt) is not None

    def motion(self, imt: str, context: Context) -> Motion:
        if imt in self.rows:
            return Motion(*np.broadcast_arrays(*self.formula(self.rows, imt, context)))
        self.require(imt)
        short, long, share = self._bracket(imt) or (0, 0, 0)
        pairs = zip(self.motion(spectral(short), context), self.motion(spectral(long), context))
        return Motion(*(a + share * (b - a) for a, b in pairs))

    def require(self, imt: str) -> None:
        if not self.has(imt):
            measures = [imt for imt in self.rows if period_of(imt) is None]
            if self._periods:
                measures.append(f"SA from {self._periods[0]:g} to {self._periods[-1]:g} s")
            raise InputError(f"The model {self.name} has no {imt}. It gives {', '.join(measures)}.")

    @property
    def _periods(self) -> list[float]:
        return sorted(period for period in map(period_of, self.rows) if period)

    def _bracket(self, imt: str) -> tuple[float, float, float] | None:
        """The tabulated periods on both sides, and the place between them in log period."""
        period = period_of(imt)
        for short, long in zip(self._periods, self._periods[1:]):
            if period and short < period < long:
                return short, long, float(np.log(period / short) / np.log(long / short))
        return None


@cache
def _rows(name: str, variant: tuple[tuple[str, str], ...]) -> Rows:
    labels = {"imt", *dict(variant)}
    return {
        row["imt"]: Row(**{key: float(text) for key, text in row.items() if key not in labels})
        for row in read_rows(f"ground_motion/{name}.csv")
        if all(row[column] == value for column, value in variant)
    }


@dataclass(frozen=True)
class WeightedModels:
    models: tuple[Model, ...]
    weights: tuple[float, ...]  # they add up to 1

    @property
    def distances(self) -> set[str]:
        return {name for model in self.models for name in model.distances}

    def has(self, imt: str) -> bool:
        return all(model.has(imt) for model in self.models)

    def motion(self, imt: str, context: Context) -> Motion:
        """The weighted mean of the log medians and of the variances."""
        if len(self.models) == 1:
            return self.models[0].motion(imt, context)
        terms = [(w, model.motion(imt, context)) for w, model in zip(self.weights, self.models)]
        return Motion(
            np.sum([weight * motion.ln_median for weight, motion in terms], axis=0),
            np.sqrt(sum(weight * motion.tau**2 for weight, motion in terms)),
            np.sqrt(sum(weight * motion.phi**2 for weight, motion in terms)),
        )
