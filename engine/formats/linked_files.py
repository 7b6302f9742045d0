"""The rule for a file that another file names: it is a plain local file, and limits hold for all."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from ..base.errors import InputError
from . import tables

MAX_FILES, MAX_CHAIN = 1000, 20
_URL_OR_SHARE = re.compile(r"[A-Za-z][\w+.-]+:|//|/\?\?/")  # one letter and a colon is a drive


def is_plain_file(path: Path) -> bool:
    """Not a folder, a device or a pipe."""
    try:
        return path.is_file()
    except OSError:
        return False


def local_file(written: str, chain: Sequence[Path]) -> Path:
    """The file that the last of `chain` names. Each file of the chain was named by the one before."""
    name, said = written.strip().replace("\\", "/"), f"'{chain[-1].name}' names '{written}'"
    if _URL_OR_SHARE.match(name):
        raise InputError(
            f"{said}, a URL or a network share. Copy the file beside it, and give its name alone."
        )
    path = chain[-1].parent / name
    if not is_plain_file(path):
        raise InputError(
            f"{said}, which is missing or is no plain file. Paths start at the folder of the file "
            "that names them."
        )
    if any(map(path.samefile, chain)):
        raise InputError(f"{said}, which leads back to it. Remove that loop.")
    if len(chain) >= MAX_CHAIN:
        raise InputError(f"{said}, more than {MAX_CHAIN} files deep. Name them all in the first.")
    return path


class LinkedFiles:
    """Reads the files of one model. A file counts each time that it is read."""

    def __init__(self) -> None:
        self.paths: list[Path] = []
        self._bytes = 0

    def read(self, path: Path) -> bytes:
        self.paths.append(path)
        self._bytes += path.stat().st_size if is_plain_file(path) else 0
        if len(self.paths) > MAX_FILES or self._bytes > tables.MAX_FILE_BYTES:
            raise InputError(
                f"'{self.paths[0].name}' with the files that it names is larger than "
                f"{tables.MAX_FILE_BYTES // 10**6} MB or {MAX_FILES:,} files. Split the model."
            )
        return tables.read_bytes(path)
