"""Common-cause groups, by the four models of the Open-PSA Model Exchange Format."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from ..base.errors import InputError
from .model import MAX_EVENTS, Event, Gate, Tree

FIRST_LEVEL = {"beta-factor": 2, "mgl": 2, "alpha-factor": 1, "phi-factor": 1}


def shares(model: str, size: int, factors: Mapping[int, float]) -> dict[int, float]:
    """By k: the chance of one cause that fails k given members, as a share of a member's total."""
    if model == "beta-factor":
        (beta,) = factors.values()
        return {1: 1 - beta, size: beta}
    if model == "phi-factor":
        return dict(factors)
    if model == "alpha-factor":  # for tests that are not staggered
        total = sum(k * alpha for k, alpha in factors.items())
        return {k: k * alpha / total / math.comb(size - 1, k - 1) for k, alpha in factors.items()}
    return {
        k: math.prod(factors[level] for level in range(2, k + 1))
        * (1 - factors.get(k + 1, 0))
        / math.comb(size - 1, k - 1)
        for k in range(1, max(factors) + 1)
    }


def add_group(tree: Tree, group: str, members: Sequence[str], chances: Mapping[int, float]) -> None:
    """Each member becomes an OR gate of its causes, which are named as [a] and [a b]."""
    sizes = [k for k, chance in chances.items() if chance or k == 1]
    if len(tree.events) + sum(math.comb(len(members), k) for k in sizes) > MAX_EVENTS:
        raise InputError(
            f"'{tree.name}': the common-cause group '{group}' takes it past {MAX_EVENTS:,} basic "
            "events. Use fewer members or the beta-factor model."
        )
    causes: dict[str, list[str]] = {member: [] for member in members}
    for k in sizes:
        for failed in combinations(members, k):
            name = f"[{' '.join(failed)}]"
            label = f"Common cause in {group}" if k > 1 else f"{failed[0]} alone"
            tree.define(name, Event(chances[k], label))
            for member in failed:
                causes[member].append(name)
    for member, own in causes.items():
        tree.define(member, Gate("or", tuple(own), label=f"Member of {group}", is_event=True))
