"""Following the event trees of an Open-PSA model to their sequences."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..base.feedback import first_few
from ..trees.model import Path, Tree
from ..trees.variants import Switchboard
from .mef_expressions import Expressions, Place
from .mef_formulas import Formulas
from .mef_names import Definition, Names, attributes, name_of, parts
from .xml import Element

MAX_PATHS, MAX_STEPS, MAX_STEPS_OF_PATH = 10_000, 300_000, 2000


@dataclass(frozen=True)
class _Walk:
    """A path so far."""

    ahead: tuple[tuple[Element, str], ...]  # the instructions to come, each with its event tree
    taken: int = 0
    steps: tuple[str, ...] = ()
    states: Mapping[str, str] = field(default_factory=dict)
    houses: Mapping[str, bool] = field(default_factory=dict)
    formulas: tuple[tuple[str, Mapping[str, bool]], ...] = ()  # with the house events for each
    factor: float = 1.0
    end: Definition | None = None

    def entering(self, instructions: list[Element], scope: str) -> _Walk:
        return replace(self, ahead=(*((one, scope) for one in instructions), *self.ahead))


class EventTrees:
    def __init__(self, names: Names, tree: Tree, expressions: Expressions) -> None:
        self._names, self._tree, self._expressions = names, tree, expressions
        self._formulas, self._switchboard = Formulas(names, tree), Switchboard(tree)
        self._initiator = ""

    def follow(self, wanted: str) -> None:
        """Adds the paths from the initiating event or event tree of that name, or the only one."""
        start = self._start(wanted)
        waiting = [self._enter(_Walk(()), start)] if start else []
        for _ in range(MAX_STEPS):
            if not waiting:
                return
            walk = waiting.pop()
            if (
                walk.taken + len(walk.ahead) > MAX_STEPS_OF_PATH
                or len(self._tree.paths) > MAX_PATHS
            ):
                break
            if walk.ahead:
                onward = replace(walk, ahead=walk.ahead[1:], taken=walk.taken + 1)
                waiting += self._step(onward, *walk.ahead[0])[::-1]
            else:
                self._finish(walk)
        raise self._names.error(
            f"has an event tree with a cycle of branches, rules or links, or over {MAX_PATHS:,} paths"
        )

    def _start(self, wanted: str) -> Definition | None:
        names = self._names
        starts = [one for one in names.all("initiating-event") if one.element.get("event-tree")]
        if not starts:
            holders = names.all("sequence") + names.all("rule")
            links = (link for one in holders for link in one.element.iter("event-tree"))
            linked = {names.need("event-tree", name_of(link)).name for link in links}
            trees = names.all("event-tree")
            starts = [one for one in trees if one.name not in linked] or trees[:1]
        known = first_few([one.name for one in starts], 20)
        if wanted:
            found = names.find("initiating-event", wanted) or names.find("event-tree", wanted)
            if not found:
                raise names.error(f"has no initiating event '{wanted}'. It has: {known or 'none'}")
            starts = [found]
        if len(starts) > 1:
            raise names.error(f"has several event trees: {known}. Name one in INITIATING_EVENT")
        if starts and starts[0].element.tag == "define-initiating-event":
            self._initiator = starts[0].name.casefold()
            return names.need("event-tree", name_of(starts[0].element, "event-tree"))
        return starts[0] if starts else None

    def _enter(self, walk: _Walk, event_tree: Definition) -> _Walk:
        starts = event_tree.element.findall("initial-state")
        if len(starts) != 1:
            raise self._names.error(f"needs one <initial-state> in '{event_tree.name}'")
        return replace(walk, end=None).entering(parts(starts[0]), event_tree.name)

    def _step(self, walk: _Walk, element: Element, scope: str) -> list[_Walk]:
        tag, children, names = element.tag, parts(element), self._names
        if tag in ("fork", "branch", "sequence", "event-tree") and walk.ahead:
            raise names.error(f"has <{walk.ahead[0][0].tag}> after a <{tag}>. Put it before")
        if tag == "collect-formula":
            added = ((self._formulas.input(child, scope), walk.houses) for child in children)
            return [replace(walk, formulas=(*walk.formulas, *added))]
        if tag == "collect-expression":
            factor = math.prod(self._number(child, walk, scope) for child in children)
            return [replace(walk, factor=walk.factor * factor)]
        if tag == "set-house-event":
            return [self._set(walk, element, scope)]
        if tag == "block":
            return [walk.entering(children, scope)]
        if tag == "if" and len(children) in (2, 3):
            holds = self._number(children[0], walk, scope)
            return [walk.entering(children[1:2] if holds else children[2:], scope)]
        if tag in ("rule", "branch"):
            return [walk.entering(parts(names.need(tag, name_of(element), scope).element), scope)]
        if tag == "event-tree":
            return [self._enter(walk, names.need(tag, name_of(element)))]
        if tag == "sequence":
            end = self._sequence(name_of(element), scope)
            return [replace(walk, end=end).entering(parts(end.element), scope)]
        if tag == "fork" and children:
            return self._fork(walk, element, scope)
        raise names.error(f"has a <{tag}> in its event tree that is incomplete or not supported")

    def _number(self, expression: Element, walk: _Walk, scope: str) -> float:
        return self._expressions.number(expression, scope, Place(self._initiator, walk.states))

    def _set(self, walk: _Walk, element: Element, scope: str) -> _Walk:
        name, is_on = self._formulas.setting(element, scope)
        direction = name_of(element, "direction") or "forward"
        if direction not in ("forward", "backward", "both"):
            raise self._names.error(f"sets '{name}' in no known direction: '{direction}'")
        if direction != "forward":
            earlier = tuple((one, {**houses, name: is_on}) for one, houses in walk.formulas)
            walk = replace(walk, formulas=earlier)
        return (
            walk if direction == "backward" else replace(walk, houses={**walk.houses, name: is_on})
        )

    def _fork(self, walk: _Walk, fork: Element, scope: str) -> list[_Walk]:
        event, paths = name_of(fork, "functional-event"), fork.findall("path")
        states = [name_of(path, "state") for path in paths]
        if not paths or len(set(states)) < len(states):
            raise self._names.error(f"forks at '{event}' into no state, or into one state twice")
        return [
            replace(
                walk,
                steps=(*walk.steps, f"{event}: {state}"),
                states={**walk.states, event.casefold(): state.casefold()},
            ).entering(parts(path), scope)
            for state, path in zip(states, paths)
        ]

    def _sequence(self, name: str, scope: str) -> Definition:
        """That of this event tree, or else the only one so named in another."""
        names = self._names
        if own := names.find("sequence", name, scope):
            return own
        others = [names.find("sequence", name, one.name) for one in names.all("event-tree")]
        found = [one for one in others if one]
        return found[0] if len(found) == 1 else names.need("sequence", name, scope)

    def _finish(self, walk: _Walk) -> None:
        if not walk.end:
            raise self._names.error("has an event-tree path that ends in no sequence")
        name = name_of(walk.end.element)
        if not 0 <= walk.factor < math.inf:
            raise self._names.error(f"gives a path to '{name}' the probability {walk.factor:g}")
        conditions = tuple(self._switchboard.switched(*one) for one in walk.formulas)
        consequence = attributes(walk.end.element).get("consequence", math.nan)
        self._tree.paths.append(Path(name, walk.steps, conditions, walk.factor, consequence))
