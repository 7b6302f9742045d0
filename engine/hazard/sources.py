"""The kinds of earthquake source, and groups of sources that depend on each other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Union

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..geo.earth import LocalPlane
from .area_source import AreaSource
from .fault_source import FaultSource
from .listed_source import ListedSource
from .mesh_source import MeshSource
from .rupture_layout import Spacing
from .rupture_sets import RuptureSet, equivalent_rate

Single = Union[FaultSource, AreaSource, MeshSource, ListedSource]


@dataclass(frozen=True)
class SourceGroup:
    """Sources of which only one occurs, or which occur together. They share one plane."""

    name: str
    plane: LocalPlane
    members: Sequence[Single]
    weights: Sequence[float]  # if they exclude each other
    probability: float  # that any occurs
    years: float  # that the probability refers to; one year stands for an episode of a cluster
    cluster_rate: float | None = None  # episodes a year
    region: str | None = None
    region_name: str = ""

    def combined(self, member_rates: Iterable[Floats]) -> Floats:
        """The group's rates of exceedance, from those that its members have alone."""
        if self.weights:
            chances = (-np.expm1(-rates * self.years) for rates in member_rates)
            chance = sum(weight * own for weight, own in zip(self.weights, chances))
        else:
            chance = -np.expm1(-sum(member_rates) * self.years)
        chance = self.probability * np.asarray(chance)
        if self.cluster_rate is None:
            return equivalent_rate(chance, self.years)
        return self.cluster_rate * chance

    @cached_property
    def singles(self) -> list[Single]:
        """The members at their mean annual rates."""
        share = self.probability * (1 if self.cluster_rate is None else self.cluster_rate)
        return [
            replace(member, name=self.name, rates=member.rates * share * weight)
            for member, weight in zip(self.members, self.weights or [1] * len(self.members))
        ]

    @property
    def magnitudes(self) -> Floats:
        return np.concatenate([one.magnitudes for one in self.singles])

    @property
    def rates(self) -> Floats:
        return np.concatenate([one.rates for one in self.singles])

    @property
    def outline_km(self) -> Floats:
        return np.vstack([one.outline_km for one in self.members])

    @property
    def upper_km(self) -> float:
        return min(one.upper_km for one in self.members)

    @property
    def deepest_km(self) -> float:
        return max(one.deepest_km for one in self.members)

    def rupture_sets(self, sites: cKDTree, spacing: Spacing, max_km: float) -> Iterator[RuptureSet]:
        for one in self.singles:
            yield from one.rupture_sets(sites, spacing, max_km)


Source = Union[Single, SourceGroup]


def singles(source: Source, share: float = 1.0) -> list[Single]:
    """As independent sources, at that share of its mean annual rates. For sampling, not for curves."""
    found = source.singles if isinstance(source, SourceGroup) else [source]
    return found if share == 1 else [replace(one, rates=one.rates * share) for one in found]
