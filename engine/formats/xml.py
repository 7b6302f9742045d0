"""Reading XML safely: no entities, no fetching, and a limit on nesting."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

# Only to build and write trees. All parsing is by the parser below, which refuses entities.
from xml.etree import ElementTree  # nosec B405
from xml.parsers import expat

from ..base.errors import InputError

MAX_DEPTH = 100

Element = ElementTree.Element
SubElement, indent, tostring = ElementTree.SubElement, ElementTree.indent, ElementTree.tostring


class Part(NamedTuple):
    parents: tuple[Element, ...]  # from the root down, without their children
    element: Element


def parse_xml(data: bytes, name: str) -> Element:
    """The root element. Tags and attributes lose their namespace prefixes."""
    (root,) = parts_of_xml([data], name, lambda *_: False)
    return root.element


def parts_of_xml(
    chunks: Iterable[bytes], name: str, is_parent: Callable[[Element, int], bool]
) -> Iterator[Part]:
    """The children of the elements that are parents at their depth, one by one, to save memory."""
    builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
    parents: list[Element] = []
    done: list[Part] = []
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if depth >= MAX_DEPTH:
            raise InputError(f"'{name}' is nested more than {MAX_DEPTH} levels deep.")
        if attributes and ":" in "".join(attributes):
            attributes = {_local(key): value for key, value in attributes.items()}
        element = builder.start(_local(tag), attributes)
        if depth == len(parents) and is_parent(element, depth):
            parents.append(element)
        depth += 1

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        element = builder.end(_local(tag))
        if depth < len(parents):
            parents.pop()
        elif depth == len(parents):
            done.append(Part(tuple(parents), element))
            if parents:
                parents[-1].remove(element)

    def refuse_entity(*_: Any) -> None:
        raise InputError(f"'{name}' uses XML entities, which are refused. Write their text out.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    for number, chunk in enumerate(chain(chunks, [b""])):
        try:
            parser.Parse(chunk if number else chunk.lstrip(b" \t\r\n"), not chunk)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(f"'{name}' is not well-formed XML: {error}.") from error
        yield from done
        done.clear()


def looks_like_xml(data: bytes) -> bool:
    return data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


def _local(name: str) -> str:
    return name.rpartition(":")[2]
