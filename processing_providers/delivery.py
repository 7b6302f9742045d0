"""The outputs of one run: all are put in place, or none."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis import core

from ..engine.base.feedback import Progress, step
from ..engine.base.staging import Draft, Staging, placed, real_path, writing
from ..engine.jobs.spec.outputs import Grid, Table
from ..engine.jobs.spec.rows import AnyTable, LongTable
from . import containers, destinations, finishing, sources, writer
from .destinations import Destination
from .finishing import Finisher
from .styles import Style


class Delivery:
    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, warn: Callable[[str], None]
    ) -> None:
        self._algorithm, self._parameters, self._warn = algorithm, parameters, warn
        parsed = {
            own.name(): Destination.parse(own, parameters.get(own.name()), context)
            for own in algorithm.destinationParameterDefinitions()
        }
        self.asked = {name: destination for name, destination in parsed.items() if destination}
        self._changed: list[Destination] = []

    def check(self, sources: Iterable[str]) -> None:
        """Refuses an output that cannot be written, or that would replace one of the sources."""
        destinations.check(self.asked, sources)

    def write(
        self,
        outputs: Mapping[str, Any],
        styles: Mapping[str, Style],
        context: Any,
        progress: Progress,
    ) -> dict[str, str]:
        """Returns the path or the layer id of each output."""
        names = [name for name in self.asked if name in outputs]
        names.sort(key=lambda name: not self.asked[name].is_staged)  # a server cannot be undone
        finishers = {
            name: Finisher(outputs[name], styles.get(name))
            for name in names
            if not isinstance(outputs[name], str)
        }
        written = {}
        with ExitStack() as on_failure, _Drafts(context, self._warn) as drafts:
            temporary = set(context.temporaryLayerStore().mapLayers())
            on_failure.callback(_forget, context, temporary, context.layersToLoadOnCompletion())
            for number, name in enumerate(names):
                destination, value = self.asked[name], outputs[name]
                own = step(progress, number, len(names))
                own(0)
                with writing(destination.path or "its layer", name):
                    written[name] = (
                        drafts.write(name, value, destination, finishers.get(name), own)
                        if destination.is_staged
                        else self._write_directly(name, value, context, own)
                    )
            _hear_interrupt()
            progress(1)  # the last chance to cancel
            drafts.commit(lambda _: progress(1))
            on_failure.pop_all()
        self._changed = [self.asked[name] for name in names if self.asked[name].is_staged]
        for name, finisher in finishers.items():
            destination = self.asked[name]
            if destination.is_staged:
                written[name] = _with_table(written[name], destination)
            if destination.is_staged or isinstance(outputs[name], Grid):
                definition = self._algorithm.parameterDefinition(name)
                destination.load_on_completion(written[name], definition, context)
            finisher.attach(written[name], context)
        return written

    def refresh(self, context: Any) -> None:
        """On the main thread, after the run: layers that show a replaced result read it again."""
        project = context.project()
        for layer in project.mapLayers().values() if project and self._changed else ():
            if layer.providerType() in ("ogr", "gdal", "delimitedtext", "spatialite"):
                source = sources.decode(layer.source())
                if any(_shows(source, destination) for destination in self._changed):
                    _reload(layer)

    def _write_directly(self, name: str, value: Any, context: Any, progress: Progress) -> str:
        if isinstance(value, (Table, LongTable)):
            return writer.write_sink(
                name, value, self._algorithm, self._parameters, context, progress
            )
        if isinstance(value, str):
            raise OSError("this output needs the path of a file")
        writer.write_grid(value, self.asked[name].uri)
        return self.asked[name].uri


class _Drafts(Staging):
    """The files of a run until they are put in place. Tables of one file share a draft."""

    def __init__(self, context: Any, warn: Callable[[str], None]) -> None:
        super().__init__()
        self._context, self._warn = context, warn
        self._files: list[Draft] = []
        self._databases: dict[Draft, list[str]] = {}  # with the names of their tables

    def write(
        self,
        name: str,
        value: AnyTable | Grid | str,
        destination: Destination,
        finisher: Finisher | None,
        progress: Progress,
    ) -> str:
        """Returns the path that the output will have."""
        path = Path(destination.path or "")
        draft = self._find(path) or self._begin(path, destination)
        if draft in self._databases:
            self._databases[draft].append(destination.layer_name)
        file = draft.path
        try:
            if isinstance(value, (Table, LongTable)):
                file = writer.write_table(
                    name, value, destination, file, self._context, self._warn, progress
                )
            elif isinstance(value, Grid):
                writer.write_grid(value, str(file))
            else:
                file.write_text(value, encoding="utf-8")
        except OSError as error:
            draft.seal()  # names a full disk more plainly than a driver does
            raise OSError(str(error.strerror or error).replace(str(file), path.name)) from error
        if finisher and _takes_style(path, destination):
            self._add_style(path, finisher.style_text(file))
        draft.seal()
        return str(path if file == draft.path else real_path(path).with_name(file.name))

    def commit(self, progress: Progress) -> None:
        """What can be taken back comes first: the copying into databases, then the files."""
        with ExitStack() as transactions:
            commits = []
            for draft, tables in self._databases.items():
                path = real_path(draft.destination)
                with writing(draft.destination):
                    if containers.is_database(path):
                        begun = containers.transaction(path, draft.path, tables, progress)
                        commits.append((path, transactions.enter_context(begun)))
                    else:
                        self._files.append(draft)
            with placed(*self._files):
                for path, commit in commits:
                    with writing(path):
                        commit()

    def _find(self, path: Path) -> Draft | None:
        drafts = (*self._files, *self._databases)
        return next((one for one in drafts if sources.same_file(one.destination, path)), None)

    def _begin(self, path: Path, destination: Destination) -> Draft:
        draft = self.draft(path)
        if destination.driver in containers.DATABASES:
            self._databases[draft] = []
        else:
            self._files.append(draft)
        if destination.driver in containers.WORKBOOKS and _has_others(path, destination):
            shutil.copyfile(path, draft.path)
        return draft

    def _add_style(self, result: Path, text: str) -> None:
        """QGIS applies a .qml of the same name, so that a headless result also opens styled."""
        path = result.with_suffix(".qml")
        if not text or self._find(path):
            return
        if not finishing.may_replace(path, result):
            self._warn(
                f"'{path.name}' was kept, since it may be your own style. It may not fit this "
                "result: delete it to get a new one."
            )
            return
        draft = self.draft(path)
        draft.path.write_bytes(finishing.signed(text, result))
        draft.seal()
        self._files.append(draft)


def _hear_interrupt() -> None:
    """qgis_process learns of Ctrl+C through events, which it handles only now and then."""
    if core.QgsApplication.platform() == "qgis_process":
        for _ in range(2):  # the first round queues the cancel
            core.QgsApplication.processEvents()


def _has_others(path: Path, destination: Destination) -> bool:
    others = containers.contents(path) - {destination.layer_name.lower(), "layer_styles"}
    return bool(others)


def _takes_style(path: Path, destination: Destination) -> bool:
    """A .qml applies to every table of its file."""
    if destination.driver in containers.DATABASES:
        if destination.table:
            return False
        return path.with_suffix(".qml").exists() or not _has_others(path, destination)
    return destination.driver not in ("CSV", *containers.WORKBOOKS)


def _with_table(path: str, destination: Destination) -> str:
    if not destination.is_container:
        return path
    found = containers.contents(Path(path))
    is_alone = not destination.table and found == {destination.layer_name.lower()}
    return path if is_alone else f"{path}|layername={destination.layer_name}"


def _forget(context: Any, temporary: set[str], to_load: Any) -> None:
    store = context.temporaryLayerStore()
    for layer_id in set(store.mapLayers()) - temporary:
        store.removeMapLayer(layer_id)
    context.setLayersToLoadOnCompletion(to_load)


def _shows(source: sources.Source, destination: Destination) -> bool:
    if not any(sources.same_file(source.path, file) for file in destination.files()):
        return False
    return not destination.is_container or source.reads(destination.layer_name)


def _reload(layer: Any) -> None:
    if isinstance(layer, core.QgsVectorLayer):
        if layer.isEditable():
            return
        layer.reload()
        layer.updateFields()
        layer.updateExtents()
    else:
        # A reload would keep the raster's earlier size and extent.
        layer.reload()
        options = core.QgsDataProvider.ProviderOptions()
        layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
    layer.triggerRepaint()
