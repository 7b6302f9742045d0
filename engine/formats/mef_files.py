"""Joining the files of an Open-PSA model: includes, a SCRAM project, or a list of files."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from ..base.errors import InputError
from .linked_files import LinkedFiles, is_plain_file, local_file
from .xml import MAX_DEPTH, Element, looks_like_xml, parse_xml

ROOT = "opsa-mef"
_PLAIN_POINTER = re.compile(r"""xpointer\(((?://?(?:[\w-]+|\*)(?:\[@\w+=['"][^'"]*['"]\])?)+)\)""")


def is_model(data: bytes) -> bool:
    return looks_like_xml(data) or bool(_listed(data))


def read_model(path: Path, files: LinkedFiles | None = None) -> Element:
    """All the files as one document. A project's mission time is the root's `mission-time`."""
    return _document([path], files or LinkedFiles(), 0)


def linked_paths(path: str) -> list[str]:
    """The files that a model draws on. Its errors are left for the run to report."""
    files = LinkedFiles()
    with suppress(InputError):
        data = LinkedFiles().read(Path(path)) if is_plain_file(Path(path)) else b""
        if _listed(data) or re.search(b"include|scram", data.replace(b"\0", b"")):
            read_model(Path(path), files)
    return [str(one) for one in files.paths]


def _listed(data: bytes) -> list[str]:
    """The lines of a text that holds only names of XML files, and comments after #."""
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    if looks_like_xml(data) or len(data) > 1_000_000:
        return []
    lines = [line.strip(' \t"') for line in data.decode(encoding, "replace").splitlines()]
    names = [line for line in lines if line and not line.startswith("#")]
    return names if all(name.lower().endswith((".xml", ".opsa")) for name in names) else []


def _document(chain: list[Path], files: LinkedFiles, depth: int) -> Element:
    data = files.read(chain[-1])
    names, root = _listed(data), Element(ROOT)
    if not names:
        found = parse_xml(data, chain[-1].name)
        if found.tag != "scram":
            _expand(found, chain, files, depth + 1)
            return found
        names = [file.text or "" for file in found.iterfind("*/file")]
        if hours := found.findtext("options/limits/mission-time"):
            root.set("mission-time", hours.strip())
    for name in names:
        part = _document([*chain, local_file(name, chain)], files, depth)
        if part.tag != ROOT:
            raise InputError(f"'{chain[-1].name}' lists '{name}', which is not an Open-PSA model.")
        root.extend(part)
    return root


def _expand(parent: Element, chain: list[Path], files: LinkedFiles, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(
            f"'{chain[0].name}' with its includes is nested more than {MAX_DEPTH} levels deep."
        )
    children: list[Element] = []
    for child in parent:
        if child.tag == "include":
            children += _included(child, chain, files, depth)
            continue
        children.append(child)
        if len(child):
            _expand(child, chain, files, depth + 1)
    parent[:] = children


def _included(include: Element, chain: list[Path], files: LinkedFiles, depth: int) -> list[Element]:
    name = include.get("file") or unquote(include.get("href", ""))
    if include.get("parse", "xml") != "xml" or "base" in include.attrib:
        raise InputError(
            f"'{chain[-1].name}' includes '{name}' as text or from an xml:base. Give the plain path "
            "of an XML file."
        )
    root = _document([*chain, local_file(name, chain)], files, depth)
    pointer = include.get("xpointer", "").strip()
    found = _pointed(root, pointer) if pointer else [root]
    if not found:
        raise InputError(
            f"'{chain[-1].name}' includes '{name}' by the pointer '{pointer}', which finds nothing "
            "or is not supported. Use a plain path, such as xpointer(/opsa-mef/*)."
        )
    return [part for one in found for part in (one if one.tag == ROOT else [one])]


def _pointed(root: Element, pointer: str) -> list[Element]:
    holder = Element("document")
    holder.append(root)
    if steps := re.fullmatch(r"element\(((?:/[1-9]\d{0,8})+)\)", pointer):
        found = [holder]
        for step in map(int, steps[1].split("/")[1:]):
            found = [child for one in found for child in one[step - 1 : step]]
        return found
    path = _PLAIN_POINTER.fullmatch(pointer)
    if path and path[1].count("//") < 2:
        with suppress(SyntaxError):
            return list(dict.fromkeys(holder.findall(f".{path[1]}")))
    return []
