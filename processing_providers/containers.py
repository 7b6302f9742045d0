"""Files that hold several tables, of which a run replaces only its own."""

from __future__ import annotations

import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QStorageInfo

from ..engine.base.feedback import Progress
from ..engine.base.staging import check_room
from .gdal_calls import layer_names, open_file, quietly, sql, strictly

DATABASES = ("GPKG", "SQLite")
WORKBOOKS = ("XLSX", "ODS")
ROWS_PER_CHECK = 10_000
_RESERVED = re.compile(r"layer_styles$|qgis_projects$|gpkg|rtree_|sqlite_", re.I)


def is_database(path: Path) -> bool:
    from osgeo import gdal

    with quietly():
        driver = gdal.IdentifyDriver(str(path)) if path.is_file() else None
        return driver is not None and driver.ShortName in DATABASES
    return False


def tables(path: Path) -> list[str]:
    """The vector tables or sheets, in GDAL's order."""
    with quietly():
        return layer_names(open_file(path))
    return []


def contents(path: Path) -> set[str]:
    """The names of a database's tables and rasters, in lower case."""
    names = tables(path)
    with quietly():
        names += [row[0] for row in sql(open_file(path), "SELECT table_name FROM gpkg_contents")]
    return {name.lower() for name in names}


def definition(path: Path, view: str) -> str:
    """The SQL of a view. Empty for a table."""
    with quietly():
        views = sql(open_file(path), "SELECT name, sql FROM sqlite_master WHERE type = 'view'")
        return next((text for name, text in views if name.lower() == view.lower()), "")
    return ""


def check_table(path: Path, table: str) -> None:
    """Refuses a name that a database uses for anything but a table of features."""
    is_taken = bool(_RESERVED.match(table))
    if is_database(path):
        with strictly():
            open_file(path, update=True)
        others = contents(path) - {name.lower() for name in tables(path)}
        is_taken = is_taken or table.lower() in others or bool(definition(path, table))
    if is_taken:
        raise OSError(f"the name '{table}' belongs to a raster, a view or the file itself")


def check_raster(path: Path) -> None:
    """GDAL cannot replace a raster within a transaction, so it takes the whole file."""
    if not is_database(path):
        return
    if tables(path) or contents(path) - {path.stem.lower()} or Path(f"{path}-wal").exists():
        raise OSError("it is open or holds other data. Save the raster to a file of its own")


def check_workbook(path: Path, sheet: str) -> None:
    """GDAL keeps only the values of other sheets, which is all that its own workbooks have."""
    if not {name.lower() for name in tables(path)} - {sheet.lower()}:
        return
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        for part in {"docProps/app.xml", "meta.xml"}.intersection(archive.namelist()):
            if not re.search(rb"(Application|generator)>(?!GDAL)", archive.read(part)):
                return
    raise OSError("its other sheets would lose their formulas and formats. Choose a new file")


@contextmanager
def transaction(
    path: Path, draft: Path, names: list[str], progress: Progress
) -> Iterator[Callable[[], None]]:
    """Copies tables of the draft into a database. They show once the yielded function is called.

    The file itself stays, since programs that have it open would corrupt or miss a new one.
    """
    check_room(path, path.stat().st_size + 2 * draft.stat().st_size)  # for the log and the table
    with strictly():
        database = open_file(path, update=True)
    is_pending = is_switched = False

    def commit() -> None:
        nonlocal is_pending
        with strictly():
            if database.CommitTransaction():
                raise OSError("the changes could not be saved")
        is_pending = False

    try:
        with quietly():
            # After a kill, readers pass over an unfinished log, while a journal locks them out.
            if sql(database, "PRAGMA journal_mode") != [["wal"]] and _is_local(path):
                is_switched = sql(database, "PRAGMA journal_mode = WAL") == [["wal"]]
        with strictly():
            if database.StartTransaction():
                raise OSError("another program is writing to it")
            is_pending = True
            # A write comes first: SQLite waits for another writer only if nothing was read yet.
            version = sql(open_file(path), "PRAGMA user_version")[0][0]
            sql(database, f"PRAGMA user_version = {version}")
        with strictly():
            _copy_tables(open_file(draft), database, names, progress)
            pages, size = (sql(database, f"PRAGMA page_{what}")[0][0] for what in ("count", "size"))
        check_room(path, int(pages) * int(size))  # or the result could never leave the log
        yield commit
    finally:
        with quietly():
            if is_pending:
                database.RollbackTransaction()
        with quietly():
            if is_switched:
                sql(database, "PRAGMA journal_mode = DELETE")
        with quietly():
            database = None  # closes the file


def _copy_tables(source: Any, database: Any, names: list[str], progress: Progress) -> None:
    """Row by row, since GDAL's own ways to copy a layer commit as they go."""
    for name in names:
        with quietly():
            database.GetLayerByName(name)  # SQLite lists a table without geometry only after this
        present = [other.lower() for other in layer_names(database)]
        if name.lower() in present and database.DeleteLayer(present.index(name.lower())):
            raise OSError(f"its table '{name}' cannot be replaced")
        table = source.GetLayerByName(name)
        if table is None:
            raise OSError(f"a table cannot be named '{name}'")
        options = [f"FID={table.GetFIDColumn()}"]
        if table.GetGeometryColumn():
            options.append(f"GEOMETRY_NAME={table.GetGeometryColumn()}")
        copy = database.CreateLayer(name, table.GetSpatialRef(), table.GetGeomType(), options)
        is_copied = copy is not None and not (
            any(map(copy.CreateField, table.schema))
            or any(map(copy.CreateFeature, _features(table, progress)))
            or copy.SyncToDisk()
        )
        if not is_copied or copy.GetFeatureCount() != table.GetFeatureCount():
            raise OSError(f"its table '{name}' would be incomplete")


def _features(table: Any, progress: Progress) -> Iterator[Any]:
    for number, feature in enumerate(iter(table.GetNextFeature, None)):
        if number % ROWS_PER_CHECK == 0:
            progress(0)
        yield feature


def _is_local(path: Path) -> bool:
    """A write-ahead log needs memory that all readers share, which a network drive lacks."""
    if sys.platform == "win32":
        return bool(core.QgsFileUtils.driveType(str(path)) != core.Qgis.DriveType.Remote)
    system = bytes(QStorageInfo(str(path)).fileSystemType())
    return not re.match(rb"nfs|cifs|smb|afp|webdav|fuse\.", system)
