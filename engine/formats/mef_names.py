"""What an Open-PSA model defines, and which definition a name means."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..base import text
from ..base.errors import InputError
from ..base.feedback import Feedback, first_few
from .xml import Element

NOTES = ("label", "attributes")
MAX_NESTING = 150
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("gate", "basic-event", "house-event")  # these share their names


class Definition(NamedTuple):
    element: Element
    scope: str
    name: str  # with its scope, if it is private


class Names:
    """A name is looked for as written, and then in any letter case."""

    def __init__(self, root: Element, file: str, feedback: Feedback) -> None:
        self.file, self.feedback = file, feedback
        self.definitions: list[Definition] = []
        self._exact: dict[tuple[str, str], Definition] = {}  # by kind and name
        self._folded: dict[tuple[str, str], dict[str, Definition]] = {}
        self._repeated: list[str] = []
        self._collect(root, "", False)
        if self._repeated:
            feedback.warn(
                f"'{file}' defines these twice, alike; each counts once: {first_few(self._repeated)}."
            )

    def error(self, problem: str) -> InputError:
        return InputError(f"'{self.file}' {problem}.")

    def all(self, kind: str) -> list[Definition]:
        return [one for one in self.definitions if one.element.tag == f"define-{kind}"]

    def find(self, kind: str, name: str, scope: str = "") -> Definition | None:
        spellings = (f"{scope}.{name}", name)
        for spelling in spellings:
            if found := self._exact.get((kind, spelling)):
                return found
        for spelling in spellings:
            alike = self._folded.get((kind, spelling.casefold()), {})
            if len(alike) > 1:
                raise self.error(
                    f"uses '{name}', which can mean {' or '.join(alike)}. Spell it as it is defined"
                )
            if alike:
                return next(iter(alike.values()))
        return None

    def need(self, kind: str, name: str, scope: str = "") -> Definition:
        found = self.find(kind, name, scope)
        if not found:
            raise self.error(f"uses the {kind.replace('-', ' ')} '{name}' but does not define it")
        return found

    def truth(self, constant: Element | None, owner: str) -> bool:
        value = "" if constant is None else constant.get("value", "").strip().lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f"gives '{owner}' the value '{value}'. Write true or false")
        return value in ("true", "1")

    def _collect(self, container: Element, scope: str, is_private: bool) -> None:
        for element in container:
            role = element.get("role", "").strip()
            private = {"private": True, "public": False}.get(role, is_private)
            if element.tag in _CONTAINERS:
                self._collect(element, _path(scope, name_of(element)), private)
            elif element.tag.startswith("define-"):
                is_local = container.tag == "define-event-tree"
                if not self._add(element, scope, private or is_local):
                    continue
                if element.tag == "define-event-tree":
                    self._collect(element, name_of(element), False)
                elif element.tag == "define-CCF-group":
                    for member in element.iterfind("members/*"):
                        self._add(Element("define-member", name=name_of(member)), scope, private)

    def _add(self, element: Element, scope: str, is_private: bool) -> bool:
        own, kind = name_of(element), element.tag.removeprefix("define-")
        if not own and kind != "substitution":
            raise self.error(f"has a <{element.tag}> without a name")
        own = own or f"number {len(self.all(kind)) + 1}"
        kind = "event" if kind in (*_EVENTS, "member") else kind
        path = _path(scope, own)
        definition = Definition(element, scope, path if is_private else own)
        for key in (definition.name, path):
            earlier = self._exact.get((kind, key))
            if earlier:
                is_alike = earlier.scope == scope and _content(earlier.element) == _content(element)
                if not is_alike or element.tag == "define-member":
                    raise self.error(f"defines '{definition.name}' twice. Remove or rename one")
                self._repeated.append(definition.name)
                return False
        self.definitions.append(definition)
        for key in (path, definition.name):
            self._exact[kind, key] = definition
            self._folded.setdefault((kind, key.casefold()), {})[definition.name] = definition
        return True


def name_of(element: Element, attribute: str = "name") -> str:
    return element.get(attribute, "").strip()


def parts(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in NOTES]


def body(element: Element | None) -> Element | None:
    return None if element is None else next(iter(parts(element)), None)


def attributes(element: Element) -> dict[str, float]:
    values = {
        name_of(one).lower(): text.number(one.get("value"))
        for one in element.iterfind("attributes/attribute")
    }
    return {name: value for name, value in values.items() if not math.isnan(value)}


def _path(scope: str, name: str) -> str:
    return ".".join(filter(None, (scope, name)))


def _content(element: Element) -> list[tuple[str, dict[str, str], int]]:
    return [(one.tag, one.attrib, len(one)) for one in element.iter()]
