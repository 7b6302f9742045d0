"""Writing a fault tree in the Open-PSA Model Exchange Format."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

from ..trees.model import Event, Tree
from .xml import Element, SubElement, indent, tostring


def write_mef(tree: Tree, top: str, probability: Mapping[str, float]) -> str:
    """The tree under `top`. Rates and words are written as the probabilities that they gave."""
    names = list(tree.bottom_up([top]))[::-1]
    identifiers = _identifiers(names)
    root = Element("opsa-mef")
    gates = SubElement(root, "define-fault-tree", name=f"{identifiers[top]}-tree")
    data = SubElement(root, "model-data")
    tags = {name: "house-event" if e.is_house else "basic-event" for name, e in tree.events.items()}
    tags.update(dict.fromkeys(tree.gates, "gate"))
    for name in names:
        item = tree.gates.get(name) or tree.events[name]
        parent = data if isinstance(item, Event) else gates
        element = SubElement(parent, f"define-{tags[name]}", name=identifiers[name])
        if label := item.label or (name if identifiers[name] != name else ""):
            SubElement(element, "label").text = re.sub(r"[\x00-\x1f]", " ", label)
        if isinstance(item, Event):
            _write_event(element, item, probability.get(name, math.nan))
            continue
        # Other programs want one input bare, and none twice.
        repeats_count = item.operator in ("atleast", "xor")
        inputs = item.inputs if repeats_count else tuple(dict.fromkeys(item.inputs))
        is_bare = len(inputs) == 1 and item.operator != "not"
        formula = element if is_bare else SubElement(element, item.operator)
        if formula.tag == "atleast":
            formula.tag = {1: "or", len(inputs): "and"}.get(item.least, "atleast")
            formula.attrib.update({"min": str(item.least)} if formula.tag == "atleast" else {})
        for position, used in enumerate(inputs):
            if formula.tag == "xor" and 0 < position < len(inputs) - 1:  # MEF's xor takes two
                formula = SubElement(formula, "xor")
            SubElement(formula, tags[used], name=identifiers[used])
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _write_event(element: Element, event: Event, probability: float) -> None:
    if event.is_house:
        SubElement(element, "constant", value=str(bool(event.probability)).lower())
        return
    extra = {
        **dict(zip(("low", "high"), event.support or ())),
        **dict(zip(("median_pga", "beta"), event.fragility or ())),
        **({"time_share": event.time_share} if event.time_share else {}),
    }
    attributes = SubElement(element, "attributes") if extra else element
    for name, value in extra.items():
        SubElement(attributes, "attribute", name=name, value=repr(float(value)))
    SubElement(element, "float", value=repr(float(probability)))


def _identifiers(names: list[str]) -> dict[str, str]:
    """MEF names have no spaces or dots, and do not start with a digit."""
    taken, found = {name.casefold() for name in names}, {}
    for name in names:
        clean = "-".join(filter(None, re.sub(r"[^\w-]+", "_", name).strip("_").split("-")))
        clean = clean if clean[:1].isalpha() else f"e{clean}"
        while clean != name and clean.casefold() in taken:
            clean += "_"
        taken.add(clean.casefold())
        found[name] = clean
    return found
