"""Which files and tables lie behind the source of a layer."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from qgis.core import QgsDataSourceUri
from qgis.PyQt.QtCore import QUrl

from ..engine.base.staging import real_path
from . import containers
from .gdal_calls import open_file, quietly


@dataclass(frozen=True)
class Source:
    path: Path
    table: str | int | None = 0  # a name or a position; None where any table may be read
    query: str = ""

    def reads(self, table: str) -> bool:
        own = self.table
        if own is None:
            return table.lower() in containers.contents(self.path)
        if isinstance(own, int):
            own = "".join(containers.tables(self.path)[own : own + 1])
        query = f"{self.query} {containers.definition(self.path, own)}"
        named = re.search(rf"\b(from|join)\b.*(?<!\w){re.escape(table)}(?!\w)", query, re.I | re.S)
        return own.lower() == table.lower() or bool(named)


def same_file(one: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return one.samefile(other)
    with suppress(OSError, ValueError):
        return real_path(one) == real_path(other)
    return False


def decode(uri: str) -> Source:
    if uri.lower().startswith("file:"):
        return Source(Path(re.sub(r"^/(?=[A-Za-z]:)", "", QUrl(uri).toLocalFile())))
    if re.match(r"(\w{2,}:)?dbname=", uri):
        parts = QgsDataSourceUri(uri[uri.index("dbname=") :])
        return Source(Path(parts.database()), parts.table() or 0, parts.sql())
    file, *options = re.split(r"\|(?=\w+=|option:)", uri)
    named = {key.lower(): value for key, _, value in (text.partition("=") for text in options)}
    position = named.get("layerid", "")
    table = named.get("layername") or (int(position) if position.isdecimal() else 0)
    return Source(Path(file), table, named.get("subset", ""))


def behind(uri: str, seen: frozenset[str] = frozenset()) -> Iterator[Source]:
    """Also what an archive's path, a subdataset, a VRT or a virtual layer refers to."""
    if uri in seen:
        return
    seen |= {uri}
    for inner in re.findall(r"[?&]layer=\w+:([^:&]+)", uri):
        yield from behind(unquote(inner), seen)
    if uri.startswith("/vsi"):
        path = decode(re.sub(r"^(/vsi\w+/)+|[{}]", "", uri)).path
        yield from map(Source, filter(os.path.isfile, (path, *path.parents)))
        return
    prefixed = re.match(r'(?!file:)[A-Za-z]\w+:(?!dbname=)"?((?:[A-Za-z]:)?[^:"]+)"?:?(.*)', uri)
    source = Source(decode(prefixed[1]).path, prefixed[2] or 0) if prefixed else decode(uri)
    if source.path.name:
        yield source
    if isinstance(source.table, str):  # the path may be a folder of Shapefiles
        yield Source(source.path / f"{source.table}.shp")
    if source.path.suffix.lower() == ".vrt":
        files: list[str] = []
        with quietly():
            files = open_file(source.path).GetFileList() or []
        for file in files:
            yield from (Source(part.path, None) for part in behind(file, seen))


def same_server_table(one: str, other: str) -> bool:
    """For URIs of a database server, with or without the provider's name in front."""
    parts = (QgsDataSourceUri(re.sub(r"^\w+:(//)?", "", uri)) for uri in (one, other))
    first, second = (
        (p.service(), p.host(), p.database(), p.schema() or "public", p.table()) for p in parts
    )
    return bool(first[-1]) and first == second
