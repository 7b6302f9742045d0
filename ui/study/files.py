"""Inputs that are files: rasters, records, source models. A study holds a copy, unless they are large."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils

from ...engine.base.errors import InputError
from ...engine.base.staging import data_set
from ...processing_providers import sources
from ...processing_providers.compat import tr
from ...processing_providers.gdal_calls import open_file, quietly
from . import contents

MOST_BYTES = 50_000_000  # of one input


class Files:
    """Those of one input. `source` is its path, or a layer's source that holds the path."""

    def __init__(self, name: str, source: str, linked: list[str], since: float) -> None:
        self.name, self.source = name, source
        found = [own.path for own in sources.behind(source)] + list(map(Path, linked))
        with quietly():
            found += map(Path, open_file(source).GetFileList() or ())
        beside = (file for path in found if path.name for file in data_set(path))
        self.paths = [own.absolute() for own in dict.fromkeys(beside) if own.is_file()]
        # QGIS itself writes statistics beside a raster.
        self._data = [own for own in self.paths if not own.name.endswith(".aux.xml")]
        if not self._data or any(own.stat().st_mtime > since for own in self._data):
            raise InputError(
                tr(
                    "{name} is not a file, or has changed since the run. Run again, then save."
                ).format(name=name)
            )
        self._folder = Path(os.path.commonpath([own.parent for own in self.paths]))
        self._is_small = sum(own.stat().st_size for own in self.paths) <= MOST_BYTES

    def entry(self, study: Path) -> dict[str, Any]:
        try:
            from_study = Path(os.path.relpath(self._folder, study.parent)).as_posix()
        except ValueError:  # another drive
            from_study = self._folder.as_posix()
        source = self.source.replace("\\", "/").replace(self._folder.as_posix(), "{folder}", 1)
        sizes = {self._relative(own): own.stat().st_size for own in self._data}
        folders = [from_study, self._folder.as_posix()]
        return {"source": source, "folders": folders, "sizes": sizes, "is_held": self._is_small}

    def copies(self) -> Iterator[tuple[str, str, bytes]]:
        for path in self.paths if self._is_small else ():
            yield self.name, self._relative(path), path.read_bytes()

    def _relative(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()


def source_of(study: Path, name: str, entry: dict[str, Any]) -> tuple[str, str]:
    """The file where it was, if it is as it was, else the study's copy. And a problem, if any."""
    held = {file: data for own, file, data in contents.read_files(study) if own == name}
    folders = [(study.parent / own).resolve() for own in entry["folders"]]

    def is_same(folder: Path, file: str, size: int) -> bool:
        path = folder / file
        is_alike = path.is_file() and path.stat().st_size == size
        return is_alike and (file not in held or path.read_bytes() == held[file])

    same = (own for own in folders if all(is_same(own, *one) for one in entry["sizes"].items()))
    folder, problem = next(same, None), ""
    if folder is None and held:
        folder = _unpacked(held)
    elif folder is None:
        folder = folders[0]
        problem = tr(
            "{name} was too large to keep in the study, and '{file}' is missing or has changed."
        )
    file = next(iter(entry["sizes"]))
    return entry["source"].replace("{folder}", folder.as_posix()), problem.format(
        name=name, file=file
    )


def _unpacked(held: dict[str, bytes]) -> Path:
    folder = Path(QgsProcessingUtils.tempFolder()).resolve() / uuid.uuid4().hex
    for name, content in held.items():
        path = (folder / name).resolve()
        if folder not in path.parents:
            raise InputError(
                tr("The study is damaged: it names the file '{name}'.").format(name=name)
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return folder
