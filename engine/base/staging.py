"""Writing that is all or nothing: drafts beside their destinations, put in place together."""

from __future__ import annotations

import errno
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from .errors import InputError

PREFIX = ".quakeline-"
PROBE_BYTES = 4096  # a block of most file systems
# What replaces a file's suffix in the names of the other files of its data set.
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".idm", ".ind"),
    ".dbf": (".cpg", ".idm", ".ind"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt",),
    ".asc": (".prj",),
    ".bil": (".hdr", ".prj", ".stx"),
    ".sdat": (".sgrd", ".prj"),
    ".rst": (".rdc",),
    ".img": (".ige", ".rrd"),
}
_CACHES = (".aux.xml", ".ovr", ".msk")  # added to the whole name


class WriteError(InputError, OSError):
    """A result could not be written. Scripts may catch it as either kind."""


def data_set(path: Path) -> list[Path]:
    """The file, and all that would describe the wrong data if it alone were replaced."""
    suffixes = _SIDECARS.get(path.suffix.lower(), ())
    if path.suffix.isupper():
        suffixes += (path.suffix.lower(), *map(str.upper, suffixes))
    return [
        path,
        *map(path.with_suffix, suffixes),
        *(path.with_name(path.name + suffix) for suffix in _CACHES),
    ]


def real_path(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(path))


@contextmanager
def writing(path: object, name: str = "The result") -> Iterator[None]:
    """Turns a failure of the disk or of a driver into an error for users."""
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        cause = str(error.strerror or error).rstrip(". ")
        raise WriteError(f"{name} cannot be written to '{path}': {cause}.") from error


def check_writable(path: Path) -> None:
    """Never opens the file: closing it would drop the locks that SQLite holds in this process."""
    path = real_path(path)
    if not path.parent.is_dir():
        raise OSError("its folder does not exist")
    if path.exists() and not path.is_file():
        raise OSError("it is a folder or a device")
    if any(file.exists() and not os.access(file, os.W_OK) for file in data_set(path)):
        raise OSError("it is read-only")
    # One try only. On Windows, `tempfile` answers a denial with two billion other names.
    probe = path.with_name(_unused_name())
    os.close(os.open(probe, os.O_WRONLY | os.O_CREAT | os.O_EXCL))
    probe.unlink()


def check_room(path: Path, size: int) -> None:
    """Fails if the file cannot grow to that many bytes."""
    if size - path.stat().st_size > shutil.disk_usage(path.parent).free:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    if sys.platform != "win32":
        import resource

        if 0 <= resource.getrlimit(resource.RLIMIT_FSIZE)[0] < size:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))


class Draft:
    """A data set that is written to `path`, in a hidden folder beside its destination."""

    def __init__(self, destination: Path) -> None:
        self.destination, self._target = destination, real_path(destination)
        _sweep(self._target.parent)
        self._folder = self._target.with_name(_unused_name())
        self._new, self._old = self._folder / "new", self._folder / "old"
        is_renamed = self._target.suffix != destination.suffix  # by a link
        self.path = self._new / (destination if is_renamed else self._target).name
        self._placed: list[Path] = []
        self._lock: IO[str] | None = None
        self._is_settled = True

    def open(self) -> None:
        for folder in (self._folder, self._new, self._old):
            folder.mkdir()
        self._lock = (self._folder / "lock").open("w", encoding="utf-8")
        if sys.platform != "win32":
            with suppress(OSError):
                _take(self._lock)
        self._lock.write(self._target.name)
        self._lock.flush()

    def seal(self) -> None:
        """Flushes the files to the disk, and fails if one of them has no room to grow.

        Many drivers ignore a failed write, so a file that ends at a limit was probably cut there.
        """
        for path in filter(Path.is_file, self._new.rglob("*")):
            with path.open("r+b") as file:
                size = file.seek(0, os.SEEK_END)
                file.write(bytes(PROBE_BYTES))
                file.flush()
                file.truncate(size)
                os.fsync(file.fileno())

    def place(self) -> None:
        moves = {self._target.with_name(file.name): file for file in self._new.iterdir()}
        if self.path.exists():  # the main file comes last
            moves.pop(self._target.with_name(self.path.name), None)
            moves[self._target] = self.path
        for target, file in moves.items():
            _copy_permissions(target, file)
        earlier = list(filter(Path.is_file, dict.fromkeys([*data_set(self._target), *moves])))
        self._is_settled = False
        # One file is swapped in one step. Of several, the main one leaves first, so that a mix of
        # old and new can never be opened.
        for file in earlier:
            stays = file == self._target and list(moves) == [file]
            if file.exists() and not (stays and _link(file, self._old / file.name)):
                file.replace(self._old / file.name)
        for target, file in moves.items():
            file.replace(target)
            self._placed.append(target)

    def undo(self) -> None:
        for file in reversed(self._placed):
            if not os.path.lexists(self._old / file.name):
                shutil.rmtree(file) if file.is_dir() else file.unlink()
        _restore(self._old, self._target)
        self._is_settled = True

    def keep(self) -> None:
        self._is_settled = True

    def close(self) -> None:
        if self._lock:
            with suppress(OSError):
                self._lock.close()
        if self._is_settled:  # otherwise the folder has the only copy of an earlier result
            shutil.rmtree(self._folder, ignore_errors=True)


class Staging(ExitStack):
    """Hands out drafts. Leaving the block removes whatever was not put in place."""

    def draft(self, destination: Path) -> Draft:
        draft = Draft(destination)
        self.callback(draft.close)
        draft.open()
        return draft


@contextmanager
def placed(*drafts: Draft) -> Iterator[None]:
    """Puts the drafts in place, and takes all of them back if one fails or the block does."""
    begun = []
    try:
        for draft in drafts:
            begun.append(draft)
            with writing(draft.destination):
                draft.place()
        yield
    except BaseException:
        for draft in reversed(begun):
            with suppress(OSError):
                draft.undo()
        raise
    for draft in drafts:
        draft.keep()


@contextmanager
def replacing(path: Path, name: str) -> Iterator[Path]:
    """Gives the path of one draft, which takes the file's place if the block ends well."""
    with writing(path, name), Staging() as staging:
        check_writable(path)
        draft = staging.draft(path)
        try:
            yield draft.path
        finally:
            draft.seal()  # also names a full disk more plainly than GDAL does
        with placed(draft):
            pass


def _unused_name() -> str:
    return PREFIX + uuid.uuid4().hex[:12]


def _link(file: Path, name: Path) -> bool:
    """False on a file system without hard links."""
    with suppress(OSError):
        os.link(file, name)
    return name.exists()


def _copy_permissions(earlier: Path, file: Path) -> None:
    with suppress(OSError):
        shutil.copymode(earlier, file)
        if sys.platform != "win32":
            status = earlier.stat()
            os.chown(file, -1, status.st_gid)
            os.chown(file, status.st_uid, -1)


def _restore(old: Path, main: Path) -> None:
    for file in sorted(old.iterdir(), key=lambda file: file.name == main.name):
        file.replace(main.with_name(file.name))


def _take(lock: IO[str]) -> None:
    import fcntl

    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _sweep(parent: Path) -> None:
    """Removes the drafts of killed runs, and restores a data set that one had moved aside."""
    for folder in parent.glob(PREFIX + "?" * 12):
        with suppress(OSError, ValueError):  # above all, where its run is alive and holds the lock
            with (folder / "lock").open("r+", encoding="utf-8") as lock:
                if sys.platform != "win32":
                    _take(lock)
                main = parent.joinpath("any").with_name(lock.read())
            if sys.platform == "win32":
                (folder / "lock").unlink()  # refused while it is open
            if (folder / "old" / main.name).exists() and not main.exists():
                _restore(folder / "old", main)
            shutil.rmtree(folder)
