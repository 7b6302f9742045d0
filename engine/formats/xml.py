"""Reading XML safely: no entities, no fetching, and a limit on nesting."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..base.errors import InputError

MAX_DEPTH = 100


def parse_xml(data: bytes, name: str) -> Element:
    """The root element. Tags and attributes lose their namespace prefixes."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise InputError(f"'{name}' is nested more than {MAX_DEPTH} levels deep.")
        builder.start(_local(tag), {_local(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    def refuse_entity(*_: Any) -> None:
        raise InputError(f"'{name}' uses XML entities, which are refused. Write their text out.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(data.lstrip(b" \t\r\n"), True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"'{name}' is not well-formed XML: {error}.") from error
    return builder.close()


def looks_like_xml(data: bytes) -> bool:
    return data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


def _local(name: str) -> str:
    return name.rpartition(":")[2]
