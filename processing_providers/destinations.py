"""Where outputs go, and the checks that come before any work."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from qgis import core

from ..engine.base.errors import InputError
from ..engine.base.staging import check_writable, data_set, real_path, writing
from . import containers, shapefile, sources
from .compat import python_value

TEMPORARY = "TEMPORARY_OUTPUT"
_IN_FILE = re.compile(r"(ogr|spatialite):(//)?(?=dbname=)|ogr:", re.I)
_ELSEWHERE = re.compile(r"(?!file:)\w{2,}:|/vsi", re.I)
_PRJ_OWNERS = (".shp", ".asc", ".bil", ".sdat")


@dataclass(frozen=True)
class Destination:
    path: Path | None  # None for a temporary layer or a database server
    table: str | None = None  # where the user named one
    driver: str = ""  # of a table's file
    uri: str = ""
    geometry_column: str = ""
    settings: Any = None  # Processing's QgsProcessingOutputLayerDefinition, if it gave one
    id_column: str = ""  # a column of the table that becomes the ids of a database's rows

    @classmethod
    def parse(cls, definition: Any, value: Any, context: Any) -> Destination | None:
        """None where the output is not asked for."""
        settings = value if isinstance(value, core.QgsProcessingOutputLayerDefinition) else None
        value = settings.sink if settings else value
        if isinstance(value, core.QgsProperty):
            value, _ = value.valueAsString(context.expressionContext())
        uri, is_table = str(python_value(value) or ""), definition.type() == "sink"
        if not uri:
            return None
        if uri == TEMPORARY and not is_table:
            uri = definition.generateTemporaryDestination()
        in_file = _IN_FILE.match(uri)
        if uri == TEMPORARY or (_ELSEWHERE.match(uri) and not in_file):
            return cls(None, uri=uri, settings=settings)
        text = uri[in_file.end() :] if in_file else uri
        source = sources.decode(text)
        path, driver = source.path.absolute(), ""
        table = source.table if isinstance(source.table, str) else None
        if is_table:
            driver = core.QgsVectorFileWriter.driverForExtension(path.suffix[1:].lower())
            if uri.startswith("spatialite:"):
                driver = "SQLite"
            elif path.suffix.lower() == ".mif":
                driver = "MapInfo MIF"
            if not driver:
                path, driver = Path(f"{path}.gpkg"), "GPKG"
            elif driver == shapefile.DRIVER and path.suffix.lower() not in (".shp", ".dbf"):
                path = Path(f"{path}.shp")
        elif not path.suffix and not path.is_dir():
            path = Path(f"{path}.{definition.defaultFileExtension()}")
        column = core.QgsDataSourceUri(text).geometryColumn() if in_file else ""
        return cls(path, table, driver, uri, column, settings)

    @property
    def is_streamed(self) -> bool:
        """A temporary layer and a workbook hold all their rows in memory."""
        is_temporary = self.uri == TEMPORARY or self.uri.startswith("memory:")
        return not is_temporary and self.driver not in containers.WORKBOOKS

    @property
    def layer_name(self) -> str:
        name = self.table or (self.path.stem if self.path else "")
        if self.driver == "SQLite":  # as its driver would change it
            return re.sub("['#-]", "_", name).encode().lower().decode()
        return name

    @property
    def is_container(self) -> bool:
        return self.driver in (*containers.DATABASES, *containers.WORKBOOKS)

    @property
    def is_staged(self) -> bool:
        """QGIS itself writes the others, and what is appended to a layer."""
        return self.path is not None and not (self.settings and self.settings.useRemapping())

    def files(self) -> list[Path]:
        return data_set(real_path(self.path)) if self.path else []

    def holds(self, uri: str) -> bool:
        """Whether writing here would replace that input, or a part of it."""
        if self.path is None:
            if self.uri.startswith("/vsi"):
                return sources.decode(self.uri).path == sources.decode(uri).path
            return sources.same_server_table(self.uri, uri)
        for source in sources.behind(uri):
            if sources.same_file(self.path, source.path):
                if not (self.table and self.is_container) or source.reads(self.layer_name):
                    return True
            elif any(
                sources.same_file(own, other)
                for other in filter(os.path.exists, data_set(source.path))
                for own in self.files()
            ):
                return True
        return False

    def overlaps(self, other: Destination) -> bool:
        if self.path is None or other.path is None:
            return sources.same_server_table(self.uri, other.uri)
        if sources.same_file(self.path, other.path):
            is_shared = self.is_container and other.is_container
            return not is_shared or self.layer_name.lower() == other.layer_name.lower()
        # Windows and macOS ignore case.
        own, others = ({str(file).casefold() for file in each.files()} for each in (self, other))
        return bool(own & others)

    def load_on_completion(self, location: str, definition: Any, context: Any) -> None:
        project = self.settings and self.settings.destinationProject
        if project is None or definition.type() == "fileDestination":
            return
        hints = core.QgsProcessingUtils.LayerHint
        details = core.QgsProcessingContext.LayerDetails(
            self.settings.destinationName or definition.description(),
            project,
            definition.name(),
            hints.Vector if definition.type() == "sink" else hints.Raster,
        )
        context.addLayerToLoadOnCompletion(location, details)


def check(destinations: Mapping[str, Destination], inputs: Iterable[str]) -> None:
    inputs = list(inputs)
    for name, destination in destinations.items():
        if any(map(destination.holds, inputs)):
            where = destination.path or "table"
            raise InputError(f"{name} would overwrite the input '{where}'. Choose another file.")
    for (name, one), (other_name, other) in combinations(destinations.items(), 2):
        if one.overlaps(other):
            remedy = "Give each its own file, or its own table of a GeoPackage."
            where = one.path or "the same table"
            raise InputError(
                f"{name} and {other_name} would both be written to '{where}'. {remedy}"
            )
    for name, destination in destinations.items():
        if destination.path:
            with writing(destination.path, name):
                check_writable(destination.path)
                _check_neighbors(destination, real_path(destination.path))


def _check_neighbors(destination: Destination, path: Path) -> None:
    """Refuses a write that would take other data with it."""
    name = destination.layer_name
    if destination.driver in containers.DATABASES:
        containers.check_table(path, name)
    elif destination.driver in containers.WORKBOOKS:
        containers.check_workbook(path, name)
    else:
        containers.check_raster(path)
        if destination.table and len(containers.tables(path)) > 1:
            raise OSError("its other layers cannot be kept. Choose a GeoPackage or a new file")
    own = destination.files()
    for other in filter(Path.exists, map(path.with_suffix, _PRJ_OWNERS)):
        shared = [file for file in data_set(other) if file in own and file.exists()]
        if shared and other not in own:
            raise OSError(f"'{shared[0].name}' belongs to '{other.name}'. Choose another name")
