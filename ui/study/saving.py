"""Saves a run as a study, all or nothing, with its report beside it."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis import core
from qgis.PyQt.QtXml import QDomDocument

from ...engine.base.errors import InputError
from ...engine.base.feedback import Feedback, Progress, step
from ...engine.base.resources import version
from ...engine.base.staging import Staging, check_writable, placed, writing
from ...engine.geo.codes import Decoded
from ...engine.geo.layer import Layer
from ...engine.jobs.spec import parameters as p
from ...engine.jobs.spec.outputs import Table
from ...processing_providers import containers, sources, vectors, writer
from ...processing_providers.compat import tr
from ...processing_providers.destinations import Destination
from ...processing_providers.gdal_calls import open_file, sql, strictly
from ...processing_providers.snapshots import VectorSnapshot
from ..choices import LayerRef, parameters_of
from ..runs import SUMMARY, Run
from . import contents
from .contents import DEFAULT, INPUT, PARAMETER, RESULT, STUDY
from .files import Files
from .rasters import band_tables, write_bands

ADD_COLUMN_ROW = (
    "INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name) VALUES ({})"
)


class Saving:
    """Made on the main thread, where layers may be touched. `write` may run on any."""

    def __init__(self, run: Run, path: Path) -> None:
        if run.layer(SUMMARY) is None:
            raise InputError(tr("The results were removed from the project. Run again, then save."))
        self.path, self._run = path, run
        self._report = Path(run.report).read_bytes() if run.report else b""
        self._check_destination()
        self._context = core.QgsProcessingContext()
        self._context.setTransformContext(core.QgsProject.instance().transformContext())
        self._steps: list[Callable[[Path, Progress], None]] = []
        self._files: list[Files] = []
        declared = parameters_of(run.choices.job)
        self._contents: contents.Contents = {
            STUDY: self._about(),
            PARAMETER: {},
            DEFAULT: {
                name: getattr(own.default, "value", own.default)
                for name, own in declared.items()
                if name not in run.choices.values
            },
            INPUT: {},
            RESULT: {},
        }
        for name, value in run.choices.values.items():
            self._add_input(declared[name], value)
        for output in run.layers:
            if run.layer(output) is not None:
                self._add_result(output, run.layer(output))

    @property
    def input_sources(self) -> dict[str, str]:
        tables = ((name, own.get("table")) for name, own in self._contents[INPUT].items())
        return {name: f"{self.path}|layername={table}" for name, table in tables if table}

    def write(self, progress: Progress) -> None:
        with writing(self.path, tr("The study")), Staging() as staging:
            drafts = [staging.draft(self.path)]
            for number, write in enumerate(self._steps):
                write(drafts[0].path, step(progress, number, len(self._steps)))
            copies = (copy for own in self._files for copy in own.copies())
            contents.write(drafts[0].path, self._contents, copies)
            if self._report:
                drafts.append(staging.draft(self.path.with_suffix(".html")))
                drafts[1].path.write_bytes(self._report)
            for draft in drafts:
                draft.seal()
            progress(1)
            with placed(*drafts):
                pass

    def _about(self) -> dict[str, Any]:
        run = self._run
        return {
            "format": contents.FORMAT,
            "version": version(),
            "qgis": core.Qgis.QGIS_VERSION,
            "algorithm": run.choices.job,
            "title": run.title,
            "run_at": datetime.fromtimestamp(run.started).astimezone().isoformat("T", "seconds"),
            "warnings": [[str(own), int(own.weight), own.gist] for own in run.warnings],
            "report_sha256": hashlib.sha256(self._report).hexdigest(),
        }

    def _check_destination(self) -> None:
        """Only an earlier study is replaced, and only if nothing else would go with it."""
        path, report, earlier = self.path, self.path.with_suffix(".html"), {}
        with writing(path, tr("The study")):
            check_writable(path)
            if path.exists():
                layers = core.QgsProject.instance().mapLayers().values()
                uris = (layer.source() for layer in layers)
                is_shown = any(
                    sources.same_file(own.path, path) for uri in uris for own in sources.behind(uri)
                )
                if is_shown or Path(f"{path}-wal").exists():
                    raise OSError(tr("it is open. Choose another name"))
                try:
                    found = contents.read(path)
                except InputError:
                    raise OSError(
                        tr("it is not a study, and would be lost. Choose another name")
                    ) from None
                earlier = found[STUDY]
                if containers.contents(path) - contents.tables_of(found):
                    raise OSError(
                        tr("tables were added to it, and would be lost. Choose another name")
                    )
        with writing(report, tr("The report")):
            check_writable(report)
            digest = hashlib.sha256(report.read_bytes()).hexdigest() if report.exists() else None
            if digest not in (None, earlier.get("report_sha256")):
                raise OSError(tr("another file has that name. Choose another name for the study"))

    def _add_input(self, parameter: p.AnyParameter, value: Any) -> None:
        name, read = parameter.name, self._run.read.get(parameter.name)
        layer: Any = value.layer if isinstance(value, LayerRef) else None
        is_ref = isinstance(value, LayerRef)
        looks = {"name": value.name, "style": _style(layer)} if is_ref else {}
        if isinstance(read, Layer) and read.native and not vectors.is_geojson_text(value):
            table = f"input_{name.lower()}"
            self._contents[INPUT][name] = {"name": read.name, "style": "", **looks, "table": table}
            self._steps.append(partial(self._write_vector, table, lambda: read))
        elif is_ref or (not parameter.is_plain and _names_a_file(parameter, value)):
            if is_ref and layer is None:
                raise InputError(
                    tr("'{name}' was removed. Run again, then save.").format(name=value.name)
                )
            linked = (
                parameter.linked(value)
                if isinstance(parameter, p.File) and parameter.linked
                else []
            )
            files = Files(name, layer.source() if is_ref else value, linked, self._run.started)
            if is_ref:
                is_raster = isinstance(layer, core.QgsRasterLayer)
                looks.update(
                    is_raster=is_raster, provider=layer.providerType(), crs=layer.crs().toWkt()
                )
            self._files.append(files)
            self._contents[INPUT][name] = {**looks, **files.entry(self.path)}
        else:
            self._contents[PARAMETER][name] = self._renamed(parameter, value)

    def _renamed(self, parameter: p.AnyParameter, value: Any) -> Any:
        """A GeoPackage cannot have two fields that differ only in case."""
        read = self._run.read.get(getattr(parameter, "parent", ""))
        if not (
            isinstance(parameter, (p.Field, p.Fields)) and isinstance(read, Layer) and read.native
        ):
            return value
        names = _table(read).source_names(ignore_case=True)
        fields = parameter.clean(value)
        return (
            [names.get(own, own) for own in fields]
            if isinstance(fields, list)
            else names.get(fields, fields)
        )

    def _add_result(self, output: str, layer: Any) -> None:
        table = output.removeprefix("OUTPUT_").lower()
        entry: dict[str, Any] = {"name": layer.name(), "style": _style(layer)}
        self._contents[RESULT][output] = entry
        if isinstance(layer, core.QgsRasterLayer):
            bands = band_tables(table, layer.source())
            entry.update(is_raster=True, bands=bands)
            self._steps.append(partial(write_bands, layer.source(), bands))
            return
        entry["table"] = table
        snapshot = VectorSnapshot(layer, None, None)
        given = p.Source("", located=layer.isSpatial(), name=output), table, snapshot
        read = partial(vectors.read_vector, *given, self._context.transformContext(), Feedback())
        self._steps.append(partial(self._write_vector, table, read))

    def _write_vector(
        self, table: str, read: Callable[[], Layer], file: Path, progress: Progress
    ) -> None:
        layer = read()
        destination = Destination(file, table, "GPKG", id_column="fid")
        writer.write_table(
            table, _table(layer), destination, file, self._context, Feedback().warn, progress
        )
        if isinstance(layer.columns, Decoded):
            _write_codes(file, table, layer)


def _names_a_file(parameter: p.AnyParameter, value: Any) -> bool:
    return isinstance(
        parameter, (p.File, p.Source, p.RasterSource)
    ) and not vectors.is_geojson_text(value)


def _table(layer: Layer) -> Table:
    """A table is read in the order of its ids, and the numbers depend on that order."""
    ids = np.array(layer.ids, dtype=np.int64)
    is_kept = (np.diff(ids, prepend=-1) > 0).all() and (ids < 2**31).all()
    return Table({"fid": ids if is_kept else np.arange(1, len(ids) + 1)}, layer)


def _style(layer: Any) -> str:
    if layer is None:
        return ""
    kinds, document = core.QgsMapLayer.StyleCategory, QDomDocument()
    if isinstance(layer, core.QgsVectorLayer):  # but no joins, virtual fields or actions
        chosen = kinds.Symbology | kinds.Labeling | kinds.Rendering | kinds.Temporal
        chosen |= kinds.Fields  # for the aliases
        layer.exportNamedStyle(document, core.QgsReadWriteContext(), chosen)
        root = document.documentElement()
        root.removeChild(root.firstChildElement("expressionfields"))
    else:
        layer.exportNamedStyle(document)
    return str(document.toString())


def _write_codes(file: Path, table: str, layer: Any) -> None:
    """As domains, which qgis_process reads too. It would pass over a value map in the style."""
    from osgeo import ogr

    names = _table(layer).source_names(ignore_case=True)
    for field, meanings in layer.columns.meanings.items():
        if not hasattr(ogr, "CreateCodedFieldDomain"):
            raise OSError(f"the codes of '{field}' need GDAL 3.3 or later")
        with strictly():
            database = open_file(file, update=True)
            schema = database.GetLayerByName(table).GetLayerDefn()
            kind = schema.GetFieldDefn(schema.GetFieldIndex(names[field])).GetType()
            domain = f"{table}_{schema.GetFieldIndex(names[field])}"
            database.AddFieldDomain(ogr.CreateCodedFieldDomain(domain, "", kind, 0, dict(meanings)))
            column = names[field].replace("'", "''")
            row = f"'{table}', '{column}', '{domain}'"
            sql(database, ADD_COLUMN_ROW.format(row))
            del schema, database
