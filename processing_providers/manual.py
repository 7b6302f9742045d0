"""Where the manual is. The ZIP has it ready; a clone writes it into the profile when it is needed."""

from __future__ import annotations

import tempfile
from functools import lru_cache
from pathlib import Path

from qgis.core import QgsApplication

from ..engine.manual import site
from .compat import CORE_PACKAGES, missing_packages


def page(name: str = "") -> Path:
    """The HTML of a page of docs/, such as "methods/gas.md", or else of the start."""
    folder = site.ROOT / site.FOLDER
    if not folder.is_dir():
        folder = _written(tuple((own, own.stat().st_mtime_ns) for own in site.source_files()))
    found = (folder / site.html_name(own) for own in (f"docs/{name}", name) if name)
    return next(filter(Path.is_file, found), folder / site.html_name(site.START))


@lru_cache(maxsize=1)
def _written(state_of_sources: object) -> Path:
    """Once for each load of the code, and again when a source changes."""
    reference = {} if missing_packages(CORE_PACKAGES) else site.reference_pages()
    files = site.files(reference, site.ROOT.as_uri())
    try:
        return _write(files, Path(QgsApplication.qgisSettingsDirPath(), "quakeline_manual"))
    except OSError:
        return _write(files, Path(tempfile.mkdtemp(prefix="quakeline_manual_")))


def _write(files: dict[str, bytes], folder: Path) -> Path:
    folder = folder.absolute()
    for name, data in files.items():
        file = folder / name
        if not file.is_file() or file.read_bytes() != data:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(data)
    for file in folder.rglob("*.html"):
        if file.relative_to(folder).as_posix() not in files:
            file.unlink(missing_ok=True)
    return folder
