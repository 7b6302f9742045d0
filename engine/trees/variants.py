"""Trees that change: house events set on a path or in a phase, and substitutions."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..base.errors import InputError
from ..base.feedback import Feedback
from .model import Event, Gate, Tree

MAX_COPIED = 500_000


class Switchboard:
    """Copies of gates with some house events set. Gates that do not change are shared."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._known: dict[tuple[str, frozenset[tuple[str, bool]]], str] = {}
        self._steps = 0

    def switched(self, root: str, settings: Mapping[str, bool]) -> str:
        key, tree = (root, frozenset(settings.items())), self._tree
        if settings and key not in self._known:
            copies = {name: tree.constant(is_on) for name, is_on in settings.items()}
            for name in list(tree.bottom_up([root])):
                self._steps += 1
                gate = tree.gates.get(name)
                if gate and name not in copies and any(used in copies for used in gate.inputs):
                    inputs = tuple(copies.get(used, used) for used in gate.inputs)
                    copies[name] = tree.nested(replace(gate, inputs=inputs))
            if self._steps > MAX_COPIED:
                raise InputError(f"'{tree.name}' sets house events in too many ways. Split it.")
            self._known[key] = copies.get(root, root)
        return self._known.get(key, root)


def add_phases(tree: Tree, phases: Sequence[tuple[str, float, Mapping[str, bool]]]) -> None:
    """From each phase's name, share of the time, and house events.

    The phase is that of the first of a row of independent events that holds. Their chances are
    such that each phase has its share, so every gate's probability is its mean over the phases.
    """
    during: list[str] = []
    not_earlier: list[str] = []
    for place, (name, share, _) in enumerate(phases):
        left, event = sum(later for _, later, _ in phases[place:]), f"(phase {name})"
        tree.define(event, Event(share / left, f"During {name}", time_share=share))
        during.append(tree.nested(Gate("and", (*not_earlier, event))))
        not_earlier.append(tree.nested(Gate("not", (event,))))
    for house in dict.fromkeys(name for _, _, settings in phases for name in settings):
        usual = tree.events.pop(house)
        on = [gate for gate, own in zip(during, phases) if own[2].get(house, usual.probability)]
        inputs = tuple(on) or (tree.constant(False),)
        tree.define(house, Gate("or", inputs, label=usual.label, is_event=True))


def provisos(tree: Tree, roots: Sequence[str], feedback: Feedback) -> tuple[str, ...]:
    """What must hold along with the roots: some phase, and the substitutions that concern them."""
    phases = tuple(name for name, event in tree.events.items() if event.time_share)
    if not phases and not tree.substitutions:
        return ()
    under, found = set(tree.bottom_up(roots)), []
    if under.intersection(phases):  # certain, but it puts the phase in each cut set
        found.append(tree.nested(Gate("or", phases)))
    for name, (hypothesis, target) in tree.substitutions.items():
        if _can_hold(tree, hypothesis, under):
            found.append(tree.nested(Gate("or", (tree.nested(Gate("not", (hypothesis,))), target))))
            feedback.info(f"The substitution '{name}' was applied.")
        else:
            feedback.info(f"The substitution '{name}' concerns other events, and was not applied.")
    return tuple(found)


def restrict(tree: Tree, top: str, feedback: Feedback) -> None:
    """Puts the provisos into the gate that is to be solved."""
    if more := provisos(tree, [top], feedback):
        gate = tree.gates[top]
        tree.gates[top] = replace(gate, operator="and", inputs=(tree.nested(gate), *more))


def _can_hold(tree: Tree, formula: str, events: Collection[str]) -> bool:
    """With those events alone. The formula has no negation."""
    holds: dict[str, bool] = {}
    for name in tree.bottom_up([formula]):
        gate = tree.gates.get(name)
        if gate and not gate.is_event:
            needed = {"and": len(gate.inputs), "atleast": gate.least}.get(gate.operator, 1)
            holds[name] = sum(holds[used] for used in gate.inputs) >= needed
        else:
            holds[name] = name in events
    return holds[formula]
