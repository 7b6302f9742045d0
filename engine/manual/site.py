"""All files of the manual. They keep the places that their sources have in the plugin's folder."""

from __future__ import annotations

import posixpath
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from ..base.resources import RESOURCES, version
from .markdown import Document

ROOT = RESOURCES.parent
START = "README.md"
FOLDER = "help"  # in the plugin's ZIP
_STYLE = "resources/manual.css"
_IMAGES = (".png", ".jpg", ".jpeg", ".svg", ".gif", ".webp")
_NOT_IN_THE_ZIP = ("tests", "tools", "Makefile", "pyproject.toml", ".ci")
_FIRST = (
    "docs/tutorials/README.md",
    "docs/tutorials/gas_fire.md",
    "docs/inputs.md",
    "docs/algorithms.md",
    "docs/fields.md",
)
_LAST = ("docs/architecture.md", "CHANGELOG.md")


def source_files() -> list[Path]:
    docs = (own for own in (ROOT / "docs").rglob("*") if own.suffix in (".md", *_IMAGES))
    return [ROOT / START, ROOT / "CHANGELOG.md", ROOT / _STYLE, *sorted(docs)]


def html_name(page: str) -> str:
    return "index.html" if page == START else f"{page.removesuffix('.md')}.html"


def reference_pages() -> dict[str, dict[str, str]]:
    """By their heading in the navigation. They replace the committed ones, which can be stale."""
    from . import reference  # needs scipy and shapely; the other pages say how to get those

    return {
        "": {
            "docs/algorithms.md": reference.overview(has_pages=True),
            "docs/fields.md": reference.dictionary(),
        },
        **{
            section: {f"docs/algorithms/{j.id}.md": reference.algorithm_page(j) for j in jobs}
            for section, jobs in reference.sections().items()
        },
    }


def files(reference: Mapping[str, Mapping[str, str]], root_uri: str = "") -> dict[str, bytes]:
    """`root_uri` leads to the plugin's other files, for a manual that is not in its `FOLDER`."""
    sources = {own.relative_to(ROOT).as_posix(): own.read_bytes() for own in source_files()}
    copied = {name: data for name, data in sources.items() if not name.endswith(".md")}
    pages = {name: data.decode() for name, data in sources.items() if name not in copied}
    sections = {name: section for section, own in reference.items() for name in own if section}
    pages.update({name: text for own in reference.values() for name, text in own.items()})

    def resolve(page: str, target: str) -> str | None:
        path, mark, anchor = target.partition("#")
        if ":" in path or not path:
            return target
        name = posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(path)))
        if name in pages or name in copied:
            return _from(page, html_name(name) if name in pages else name) + mark + anchor
        if name.split("/")[0] in _NOT_IN_THE_ZIP:
            return None
        return f"{root_uri}/{name}" if root_uri else _from(page, f"../{name}")

    documents = {name: Document(text, partial(resolve, name)) for name, text in pages.items()}
    groups = _groups(list(pages), sections)
    return {
        **copied,
        **{html_name(name): _page(name, documents, groups).encode() for name in pages},
    }


def _from(page: str, name: str) -> str:
    return "../" * page.count("/") + name


def _groups(pages: list[str], sections: Mapping[str, str]) -> dict[str, list[str]]:
    """The pages under each heading of the navigation: a folder of docs/, or a section of jobs."""
    places = {START: -99, **{name: n - 9 for n, name in enumerate(_FIRST)}}
    places.update({name: n + 1 for n, name in enumerate(_LAST)})
    groups: dict[str, list[str]] = {"": [], "Tutorials": []}
    groups.update({section: [] for section in sections.values()})
    for name in sorted(pages, key=lambda name: (places.get(name, 0), name.count("/"))):
        # A page named as a folder, such as methods.md, leads that folder's pages.
        leads = any(
            own.startswith(f"{name.removesuffix('.md')}/") for own in pages if own not in sections
        )
        folders = name.removesuffix(".md").split("/")[1 : None if leads else -1]
        folder = "".join(folders[:1]).replace("_", " ").capitalize()
        groups.setdefault(sections.get(name, folder), []).append(name)
    return {heading: names for heading, names in groups.items() if names}


def _title(name: str, document: Document) -> str:
    return document.headings[0][2] if document.headings else posixpath.basename(name)


def _page(page: str, documents: Mapping[str, Document], groups: Mapping[str, list[str]]) -> str:
    document, navigation = documents[page], []
    parts = "".join(
        f'<a class="part" href="#{anchor}">{text}</a>'
        for level, anchor, text in document.headings
        if level == 2
    )
    for heading, names in groups.items():
        links = "\n".join(
            f'<a href="{_from(page, html_name(name))}"'
            + ' aria-current="page"' * (name == page)
            + f">{'Start' if name == START else _title(name, documents[name])}</a>"
            + parts * (name == page)
            for name in names
        )
        opened = " open" * (page in names)
        folded = f"<details{opened}><summary>{heading}</summary>{links}</details>"
        navigation.append(folded if heading else links)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{_title(page, document)} · QuakeLine manual</title>
<link rel="stylesheet" href="{_from(page, _STYLE)}"></head>
<body><nav><b>QuakeLine {version()}</b>{"".join(navigation)}</nav>
<main>{document.html}</main></body></html>
"""
