"""Reading the Open-PSA Model Exchange Format."""

from __future__ import annotations

import math
from dataclasses import replace

from ..base import text
from ..base.errors import InputError
from ..base.feedback import Feedback, first_few
from ..trees import common_cause, variants
from ..trees.model import Event, Gate, Tree
from .mef_event_trees import EventTrees
from .mef_expressions import Expressions
from .mef_formulas import REFERENCES, Formulas
from .mef_names import Definition, Names, attributes, body, name_of, parts
from .xml import Element, parse_xml

MAX_PHASES = 100
SUM_TOLERANCE = 1e-4  # of shares that add up to 1


def parse_mef(
    model: bytes | Element,
    name: str,
    mission_hours: float,
    feedback: Feedback | None = None,
    initiator: str | None = None,
) -> Tree:
    """Event trees are followed from `initiator`: blank for the only one, None for not at all."""
    root = parse_xml(model, name) if isinstance(model, bytes) else model
    feedback = feedback or Feedback()
    if root.tag != "opsa-mef":
        raise InputError(f"'{name}' is XML but not an Open-PSA model.")
    if root.find(".//include") is not None:
        raise InputError(f"'{name}' includes other files, so it must be read by its path.")
    if (hours := root.get("mission-time")) and text.number(hours) != mission_hours:
        feedback.warn(
            f"'{name}' has a mission time of {hours} hours, but MISSION_TIME, {mission_hours:g}, "
            "was used. Set MISSION_TIME to use the project's."
        )
    return _Reader(Names(root, name, feedback), mission_hours).read(initiator)


class _Reader:
    def __init__(self, names: Names, mission_hours: float) -> None:
        self._names, self._tree = names, Tree(names.file)
        self._formulas = Formulas(names, self._tree)
        self._expressions = Expressions(names, mission_hours)

    def read(self, initiator: str | None) -> Tree:
        names = self._names
        readers = {
            "define-gate": self._gate,
            "define-house-event": self._house_event,
            "define-basic-event": self._basic_event,
            "define-CCF-group": self._group,
            "define-substitution": self._substitution,
        }
        for definition in names.definitions:
            if read := readers.get(definition.element.tag):
                read(definition)
        alignments = names.all("alignment")
        if len(alignments) > 1:
            listed = first_few([one.name for one in alignments])
            raise names.error(f"has several alignments: {listed}. Keep the one to solve")
        for alignment in alignments:
            self._alignment(alignment)
        if initiator is not None:
            EventTrees(names, self._tree, self._expressions).follow(initiator)
        return self._tree

    def _content(self, definition: Definition) -> Element | None:
        found = parts(definition.element)
        if len(found) > 1:
            raise self._names.error(
                f"gives '{definition.name}' {len(found)} formulas or values. Keep one, or join them"
            )
        return found[0] if found else None

    def _gate(self, definition: Definition) -> None:
        (element, scope, name), formula = definition, self._content(definition)
        gate = Gate("and", ()) if formula is None else self._formulas.gate(formula, scope)
        self._tree.define(name, replace(gate, label=_label(element)))

    def _house_event(self, definition: Definition) -> None:
        (element, _, name), state = definition, self._content(definition)
        is_on = state is not None and self._names.truth(state, name)
        self._tree.define(name, Event(float(is_on), _label(element), is_house=True))

    def _probability(self, expression: Element | None, scope: str, owner: str) -> float:
        value = math.nan if expression is None else self._expressions.number(expression, scope)
        if not 0 <= value <= 1:
            raise self._names.error(f"gives '{owner}' the probability {value:g}, outside 0 to 1")
        return value

    def _basic_event(self, definition: Definition) -> None:
        (element, scope, name), value = definition, self._content(definition)
        probability = math.nan if value is None else self._probability(value, scope, name)
        own = attributes(element)
        support, fragility = (
            (own[a], own[b]) if a in own and b in own else None
            for a, b in (("low", "high"), ("median_pga", "beta"))
        )
        share = own.get("time_share", 0.0)
        if (
            (support and not 0 <= support[0] <= probability <= support[1] <= 1)
            or (fragility and min(fragility) <= 0)
            or not 0 <= share <= 1
        ):
            raise self._names.error(f"gives '{name}' impossible attributes")
        event = Event(
            probability, _label(element), support=support, fragility=fragility, time_share=share
        )
        self._tree.define(name, event)

    def _group(self, definition: Definition) -> None:
        (element, scope, name), names = definition, self._names
        model, said = name_of(element, "model").lower(), f"has a common-cause group '{name}'"
        members = [self._formulas.input(one, scope) for one in element.iterfind("members/*")]
        if model not in common_cause.FIRST_LEVEL or len(members) < 2:
            raise names.error(
                f"{said} that needs two members or more, and the model beta-factor, MGL, "
                "alpha-factor or phi-factor"
            )
        listed = list(element.iter("factor"))
        first = len(members) if model == "beta-factor" else common_cause.FIRST_LEVEL[model]
        levels, level = [], first - 1.0
        for one in listed:
            level = text.number(one.get("level")) if "level" in one.attrib else level + 1
            levels.append(level)
        if model == "beta-factor" and levels == [2]:  # the level of beta among the Greek letters
            levels = [first]
        are_in_order = sorted(levels) == list(range(first, first + len(levels)))
        if not levels or not are_in_order or max(levels) > len(members):
            raise names.error(
                f"{said} whose factors need one level each, from {first} up to at most {len(members)}"
            )
        factors = {
            int(k): self._probability(body(one), scope, name) for k, one in zip(levels, listed)
        }
        total = sum(factors.values())
        if first == 1 and abs(total - 1) > SUM_TOLERANCE:
            problem = f"{said} whose factors add up to {total:g}, not to 1"
            if model == "phi-factor" or not total:
                raise names.error(problem)
            names.feedback.warn(f"'{names.file}' {problem}. They were scaled.")
        chance = self._probability(body(element.find("distribution")), scope, name)
        shares = common_cause.shares(model, len(members), factors)
        chances = {k: share * chance for k, share in shares.items()}
        common_cause.add_group(self._tree, name, members, chances)

    def _substitution(self, definition: Definition) -> None:
        element, scope, name = definition
        said = f"has a substitution '{name}'"
        hypothesis, target = body(element.find("hypothesis")), body(element.find("target"))
        if element.find("source/*") is not None:
            raise self._names.error(
                f"{said} that exchanges events in cut sets, which has no exact probability. Put the "
                "exchange in the gates"
            )
        allowed = (*REFERENCES, "and", "or", "atleast")
        if (
            hypothesis is None
            or target is None
            or any(one.tag not in allowed for one in hypothesis.iter())
        ):
            raise self._names.error(
                f"{said} that needs a target, and a hypothesis without negation"
            )
        if any(one.tag == "gate" for one in (*hypothesis.iter(), *target.iter())):
            raise self._names.error(f"{said} that names a gate. Name basic events")
        self._tree.substitutions[name] = (
            self._formulas.input(hypothesis, scope),
            self._formulas.input(target, scope),
        )

    def _alignment(self, definition: Definition) -> None:
        (element, scope, name), names = definition, self._names
        phases = []
        for phase in element.findall("define-phase"):
            if any(one.tag != "set-house-event" for one in parts(phase)):
                raise names.error(
                    f"has a phase '{name_of(phase)}' that does more than set house events"
                )
            settings = dict(self._formulas.setting(one, scope) for one in parts(phase))
            phases.append((name_of(phase), text.number(phase.get("time-fraction")), settings))
        shares = [share for _, share, _ in phases]
        is_whole = abs(sum(shares) - 1) <= SUM_TOLERANCE
        if not is_whole or min(shares) <= 0 or len(phases) > MAX_PHASES:
            raise names.error(
                f"has an alignment '{name}' that needs at most {MAX_PHASES} phases, with time "
                "fractions above 0 that add up to 1"
            )
        variants.add_phases(self._tree, [(own, min(share, 1), on) for own, share, on in phases])
        names.feedback.info(f"Probabilities are means over the phases of '{name}', by their time.")
        if self._expressions.uses_mission_time:
            names.feedback.warn(
                f"In each phase of '{name}', rates act over the whole MISSION_TIME. SCRAM gives a "
                "phase only its fraction of that time, and so lower probabilities."
            )


def _label(element: Element) -> str:
    return text.label(element.findtext("label"))
