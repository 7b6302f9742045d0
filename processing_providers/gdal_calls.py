"""GDAL reports a failure by a message, a return value or an exception. Here each is an OSError."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


@contextmanager
def strictly() -> Iterator[None]:
    """Fails if GDAL reports a failure on this thread, even one that its caller passed over."""
    from osgeo import gdal

    failures: list[str] = []

    def note(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    except OSError as error:
        raise OSError(failures[0]) if failures else error from None
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise OSError(failures[0])


@contextmanager
def quietly() -> Iterator[None]:
    """For a question that may have no answer."""
    with suppress(OSError), strictly():
        yield


def open_file(path: Path | str, update: bool = False) -> Any:
    from osgeo import gdal

    flags = gdal.OF_VERBOSE_ERROR | (gdal.OF_VECTOR | gdal.OF_UPDATE if update else 0)
    dataset = gdal.OpenEx(str(path), flags)
    if dataset is None:
        raise OSError("it cannot be opened")
    return dataset


def layer_names(dataset: Any) -> list[str]:
    return [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]


def sql(dataset: Any, statement: str) -> list[list[Any]]:
    result = dataset.ExecuteSQL(statement)
    if result is None:
        return []
    try:
        return [list(row.items().values()) for row in result]
    finally:
        dataset.ReleaseResultSet(result)
