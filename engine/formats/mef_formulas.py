"""The Boolean formulas of an Open-PSA model, as gates of a tree."""

from __future__ import annotations

from ..base import text
from ..trees.model import OPERATORS, Gate, Tree
from .mef_names import Names, body, name_of, parts
from .xml import Element

REFERENCES = ("gate", "basic-event", "house-event", "event")
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}


class Formulas:
    def __init__(self, names: Names, tree: Tree) -> None:
        self._names, self._tree = names, tree

    def input(self, formula: Element, scope: str) -> str:
        """The name under which the tree has the formula."""
        if formula.tag in REFERENCES:
            found = self._names.find("event", name_of(formula), scope)
            return found.name if found else name_of(formula) or "(no name)"
        if formula.tag == "constant":
            return self._tree.constant(self._names.truth(formula, "constant"))
        return self._tree.nested(self.gate(formula, scope))

    def gate(self, formula: Element, scope: str) -> Gate:
        tag, nested = formula.tag, self._tree.nested
        if tag in (*REFERENCES, "constant"):
            return Gate("or", (self.input(formula, scope),))
        inputs = tuple([self.input(child, scope) for child in parts(formula)])
        if tag in _NEGATED:
            return Gate("not", (nested(Gate(_NEGATED[tag], inputs)),))
        if tag == "imply" and len(inputs) == 2:
            return Gate("or", (nested(Gate("not", inputs[:1])), inputs[1]))
        if tag == "cardinality":
            return self._between(inputs, _whole(formula, "min"), _whole(formula, "max"))
        if tag not in OPERATORS:
            raise self._names.error(
                f"uses the gate <{tag}> with {len(inputs)} inputs, which is not supported"
            )
        return Gate(tag, inputs, max(_whole(formula, "min"), 0) if tag == "atleast" else 0)

    def setting(self, instruction: Element, scope: str) -> tuple[str, bool]:
        """The house event of a <set-house-event>, and its new state."""
        found = self._names.need("event", name_of(instruction), scope)
        if found.element.tag != "define-house-event":
            raise self._names.error(f"sets '{found.name}', which is no house event")
        return found.name, self._names.truth(body(instruction), found.name)

    def _between(self, inputs: tuple[str, ...], least: int, most: int) -> Gate:
        if not 0 <= least <= most:
            raise self._names.error(
                "has a <cardinality> that needs a min of 0 or more, up to its max"
            )
        tree = self._tree
        terms = [tree.nested(Gate("atleast", inputs, least)) if least else tree.constant(True)]
        if most < len(inputs):
            terms.append(
                tree.nested(Gate("not", (tree.nested(Gate("atleast", inputs, most + 1)),)))
            )
        return Gate("and", tuple(terms))


def _whole(element: Element, attribute: str) -> int:
    number = text.number(element.get(attribute))
    return int(number) if number % 1 == 0 else -1
