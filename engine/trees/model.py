"""Gates, basic events and event-tree paths, and the checks on their structure."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..base.errors import InputError
from ..base.feedback import first_few

OPERATORS = ("and", "or", "atleast", "not", "xor")
MAX_EVENTS = 10_000
Order = Callable[[str], float]  # the key by which a gate's inputs are sorted


@dataclass(frozen=True)
class Gate:
    operator: str
    inputs: tuple[str, ...]
    least: int = 0  # for atleast
    label: str = ""
    is_named: bool = True  # False for a formula nested in another
    is_event: bool = False  # an event of the file: a member of a common cause, or set by phases


@dataclass(frozen=True)
class Event:
    probability: float = np.nan  # NaN: given per feature, or by the fragility
    label: str = ""
    support: tuple[float, float] | None = None  # the feet of its fuzzy triangle
    fragility: tuple[float, float] | None = None  # median PGA in g, and beta
    is_house: bool = False  # a switch, on or off, and no failure
    time_share: float = 0.0  # above 0 for what picks a phase of the mission, and is no failure

    def given_shaking(self, pga_g: Any) -> Any:
        if self.fragility is None:
            return self.probability
        return ndtr(np.log(np.maximum(pga_g, 1e-12) / self.fragility[0]) / self.fragility[1])

    def shaken(self, pga_g: float) -> Event:
        """A fragility replaces the plain probability, and with it the triangle around that."""
        if self.fragility is None:
            return self
        return replace(self, probability=float(self.given_shaking(pga_g)), support=None)

    def interval(self, membership: float) -> tuple[float, float]:
        own = self.probability
        low, high = self.support or (own, own)
        return own - (1 - membership) * (own - low), own + (1 - membership) * (high - own)


@dataclass(frozen=True)
class Path:
    """One way through an event tree."""

    sequence: str
    steps: tuple[str, ...]  # as shown to users
    conditions: tuple[str, ...]  # gates or events that all hold on it
    factor: float = 1.0
    consequence: float = np.nan


@dataclass
class Tree:
    name: str
    gates: dict[str, Gate] = field(default_factory=dict)
    events: dict[str, Event] = field(default_factory=dict)
    paths: list[Path] = field(default_factory=list)
    # By name: a hypothesis, and what must also hold where it does.
    substitutions: dict[str, tuple[str, str]] = field(default_factory=dict)

    def define(self, name: str, item: Gate | Event) -> None:
        if name in self.gates or name in self.events:
            raise InputError(f"'{self.name}' defines '{name}' twice. Remove or rename one.")
        if isinstance(item, Event):
            self.events[name] = item
        else:
            self.gates[name] = item

    def nested(self, gate: Gate) -> str:
        """Adds a gate that has no name of its own."""
        name = f"({gate.operator} {len(self.gates)})"
        self.define(name, replace(gate, is_named=False))
        return name

    def constant(self, is_true: bool) -> str:
        name = f"({is_true})".lower()
        self.events[name] = Event(float(is_true), is_house=True)
        return name

    def check(self) -> None:
        if len(self.events) > MAX_EVENTS:
            raise InputError(
                f"'{self.name}' has {len(self.events):,} basic events; the limit is {MAX_EVENTS:,}."
            )
        users = [(name, gate.inputs) for name, gate in self.gates.items()]
        users += [(path.sequence, path.conditions) for path in self.paths]
        users += self.substitutions.items()
        undefined = [
            f"'{used}' in '{user}'"
            for user, inputs in users
            for used in inputs
            if used not in self.gates and used not in self.events
        ]
        if undefined:
            raise InputError(f"'{self.name}' uses what it does not define: {first_few(undefined)}.")
        for name, gate in self.gates.items():
            count = len(gate.inputs)
            if not count or (gate.operator == "not" and count > 1):
                raise InputError(
                    f"'{self.name}': the {gate.operator} gate '{name}' cannot have {count} inputs."
                )
            if gate.operator == "atleast" and not 1 <= gate.least <= count:
                raise InputError(
                    f"'{self.name}': gate '{name}' needs a number from 1 to its {count} inputs, "
                    f"not {gate.least}."
                )
        list(self.bottom_up(self.gates))  # raises on a cycle

    def top(self) -> str:
        used = {name for gate in self.gates.values() for name in gate.inputs}
        own = (name for name, gate in self.gates.items() if gate.is_named and not gate.is_event)
        tops = [name for name in own if name not in used]
        if len(tops) != 1:
            found = f"several top gates: {first_few(tops)}. Name one in TOP" if tops else "no gate"
            raise InputError(f"'{self.name}' has {found}.")
        return tops[0]

    def bottom_up(self, roots: Iterable[str], order: Order | None = None) -> Iterator[str]:
        """Each gate and event under the roots once, depth first, inputs before their gates."""
        done: set[str] = set()
        trail: dict[str, Iterator[str]] = {"": iter(roots)}
        while trail:
            parent = next(reversed(trail))
            name = next(trail[parent], None)
            if name is None:
                del trail[parent]
                if trail:
                    done.add(parent)
                    yield parent
            elif name in trail:
                loop = [*list(trail)[list(trail).index(name) :], name]
                raise InputError(f"'{self.name}' has a cycle: {' → '.join(loop[-20:])}.")
            elif name not in done:
                inputs = self.gates[name].inputs if name in self.gates else ()
                trail[name] = iter(sorted(inputs, key=order) if order else inputs)
