"""A logic tree: forks with weighted branches, and the sources that lie on each path.

A plain run is a tree too, whose only forks are the models of each region.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints
from ..shaking.model import Model, WeightedModels
from .sources import Source

Step = tuple[int, int]  # the numbers of a fork and of one of its branches
Steps = dict[int, int]  # a path, or part of one: the branch taken at each fork


class Fork(NamedTuple):
    weights: Floats  # (branches, measures), or (branches, 1) if they hold for all measures
    after: frozenset[Step] = frozenset()  # if any, only paths through one of these meet the fork

    def is_met_by(self, path: Steps) -> bool:
        return not self.after or any(path.get(fork) == branch for fork, branch in self.after)


class ModelSet(NamedTuple):
    """The models of one region, which are the branches of a fork."""

    region: str
    models: tuple[Model, ...]
    fork: int
    stand_ins: Mapping[str, str] = {}  # by name: the models of a published tree that one replaces


class Part(NamedTuple):
    """Sources that come and go together, and share their models."""

    sources: Sequence[Source]
    models: ModelSet
    on: Sequence[Steps] = ({},)  # they count once for each of these that a path includes


@dataclass(frozen=True)
class LogicTree:
    forks: Sequence[Fork]
    parts: Sequence[Part]

    @property
    def model_sets(self) -> list[ModelSet]:
        found = {part.models.fork: part.models for part in self.parts}
        return [found[fork] for fork in sorted(found)]

    @property
    def source_names(self) -> list[str]:
        return list(dict.fromkeys(one.name for part in self.parts for one in part.sources))

    def weight_of(self, part: Part) -> float:
        """Of the paths that have it."""
        return sum(
            math.prod(float(self.forks[fork].weights[branch, 0]) for fork, branch in path.items())
            for path in part.on
        )

    def weighted(self, models: ModelSet, measure: int = 0) -> WeightedModels:
        """Those that have weight for one measure."""
        weights = of_measure(self.forks[models.fork].weights, measure)
        used = np.flatnonzero(weights)
        return WeightedModels(tuple(models.models[i] for i in used), tuple(weights[used].tolist()))

    def terms(self) -> Iterator[tuple[Steps, int, int]]:
        """A path's rate is the sum over those that it includes: steps, part and model."""
        for number, part in enumerate(self.parts):
            for path in part.on:
                for model in range(len(part.models.models)):
                    yield {**path, part.models.fork: model}, number, model


def of_measure(weights: Floats, measure: int) -> Floats:
    return weights[:, measure if weights.shape[1] > 1 else 0]


def with_earlier(forks: Sequence[Fork], numbers: Iterable[int]) -> list[int]:
    """These forks and all that decide whether a path meets them, in order."""
    found, pending = set(), set(numbers)
    while pending:
        number = pending.pop()
        found.add(number)
        pending |= {fork for fork, _ in forks[number].after} - found
    return sorted(found)


def list_paths(
    forks: Sequence[Fork], numbers: Iterable[int], most: int, through: Step | None = None
) -> list[Steps] | None:
    """All ways through these forks, or None if there are more than `most`."""
    paths: list[Steps] = [{}]
    for number in numbers:
        fork = forks[number]
        if through and number == through[0]:
            paths = [{**path, number: through[1]} for path in paths if fork.is_met_by(path)]
            continue
        are_met = [fork.is_met_by(path) for path in paths]
        if len(paths) + sum(are_met) * (len(fork.weights) - 1) > most:
            return None
        branches = range(len(fork.weights))
        paths = [
            longer
            for path, is_met in zip(paths, are_met)
            for longer in ([{**path, number: branch} for branch in branches] if is_met else [path])
        ]
    return paths


def sample_paths(forks: Sequence[Fork], count: int, measure: int, seed: int) -> Ints:
    """(forks, paths): the branch taken, or -1. A Latin hypercube, so each gets its share."""
    rng, taken = np.random.default_rng(seed), np.full((len(forks), count), -1, dtype=np.int32)
    for number, fork in enumerate(forks):
        is_met = np.full(count, not fork.after)
        for earlier, branch in fork.after:
            is_met |= taken[earlier] == branch
        met = int(is_met.sum())
        ends = np.cumsum(of_measure(fork.weights, measure))
        marks = (rng.permutation(met) + rng.random(met)) / max(met, 1)
        taken[number, is_met] = np.searchsorted(ends[:-1] / ends[-1], marks, "right")
    return taken
