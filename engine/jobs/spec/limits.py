"""What the rows of a result take in memory while a job holds them."""

from __future__ import annotations

from ...base import memory
from ...geo.layer import Layer

BYTES_PER_VALUE = 16  # in its block, and again once the blocks are stacked
FEWER_SCENARIOS = "Use fewer scenarios (epicenters, faults or raster bands)"


def rows_bytes(rows: float, columns: int) -> float:
    return float(rows) * (columns + 1) * BYTES_PER_VALUE


def require_rows(rows: float, columns: int, what: str, remedy: str) -> None:
    memory.require(rows_bytes(rows, columns), f"The {rows:,.0f} rows of {what}", remedy)


def require_scenario_rows(scenarios: int, layer: Layer, columns: int) -> None:
    require_rows(
        scenarios * len(layer),
        columns,
        f"{scenarios:,} scenarios on {len(layer):,} features of '{layer.name}'",
        f"{FEWER_SCENARIOS} or fewer features in each run.",
    )
