"""Coefficient tables that ship in resources/."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path

import numpy as np

from .arrays import Floats

RESOURCES = Path(__file__).resolve().parents[2] / "resources"


@cache
def read_rows(relative_path: str) -> tuple[dict[str, str], ...]:
    """The rows of a CSV table. Lines that start with # give its source and units."""
    with (RESOURCES / relative_path).open(encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(line for line in file if not line.startswith("#")))


def read_column(relative_path: str, name: str) -> Floats:
    return np.array([float(row[name] or "nan") for row in read_rows(relative_path)])


def version() -> str:
    metadata = (RESOURCES.parent / "metadata.txt").read_text(encoding="utf-8")
    return metadata.split("\nversion=")[1].split()[0]
