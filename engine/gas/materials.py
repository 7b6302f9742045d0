"""Pipe materials: their ordinary names and their factors on the repair rate."""

from __future__ import annotations

import re

import numpy as np

from ..base import text
from ..base.arrays import Floats, Ints
from ..base.resources import read_column, read_rows

TABLE = "tables/pipe_materials.csv"
MATERIALS = tuple(row["material"] for row in read_rows(TABLE))
DUCTILE, STEEL, WELDED_STEEL = map(MATERIALS.index, ("ductile", "steel", "welded_steel"))
DUCTILE_STEEL_FROM_YEAR = 1935  # Hazus
LARGE_FROM_MM = 400.0  # ALA's 16 inches, or DN400; unconfirmed


def recognize(name: str) -> int | None:
    words = text.key(name)
    matches = (i for i, row in enumerate(read_rows(TABLE)) if re.search(row["pattern"], words))
    return next(matches, None)


def is_assumed(material: int, model: str) -> bool:
    return model in read_rows(TABLE)[material]["assumed"].split()


def factors(model: str, material: Ints, diameter_mm: Floats) -> tuple[Floats, Floats]:
    """On the rate from shaking and on the rate from ground failure."""
    if model == "hazus":
        factor = read_column(TABLE, "hazus")[material]
        return factor, factor
    shaking, ground = (
        np.where(
            np.round(diameter_mm) >= LARGE_FROM_MM,
            read_column(TABLE, f"{name}_large")[material],
            read_column(TABLE, name)[material],
        )
        for name in ("ala_k1", "ala_k2")
    )
    return shaking, ground
