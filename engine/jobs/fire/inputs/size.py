"""Refusing a simulation whose results cannot be held."""

from __future__ import annotations

from ...spec.limits import FEWER_SCENARIOS, require_room
from .buildings import BuildingKeys
from .land import LandKeys
from .study import FireStudy

SERIES = 16  # numbers kept of each iteration, in 4 bytes each


def require_memory(study: FireStudy, scenarios: int, draws: int, draws_key: str) -> None:
    """`draws` are the iterations or sampled earthquakes, which the parameter `draws_key` sets."""
    inputs, variants = study.inputs, len(study.consequences.variants)
    runs, stretches = scenarios * variants, int(study.stretches.of_segment.max()) + 1
    places = {  # the rows and columns of one run
        "OUTPUT_PIPES": (len(study.pipes.diameter_mm), 16),
        "OUTPUT_STRETCHES": (stretches, 12),
        "OUTPUT_LANDUSE": (len(inputs[LandKeys.LANDUSE] or ()), 8),
        "OUTPUT_BUILDINGS": (len(inputs[BuildingKeys.BUILDINGS] or ()), 5),
        "OUTPUT_ITERATIONS": (draws, SERIES),
    }
    series_bytes = 4.0 * SERIES * draws * variants
    if inputs.wants("OUTPUT_REPORT"):  # compares four series of every run
        series_bytes += 4.0 * 4 * draws * runs
    sizes = {name: (runs * rows, own) for name, (rows, own) in places.items() if inputs.wants(name)}
    largest = f", leave out {max(sizes, key=sizes.__getitem__)}" if sizes else ""
    require_room(
        inputs,
        sizes,
        f"The rows of {scenarios:,} scenario(s) in {variants} variant(s), with {draws:,} draws each,",
        f"{FEWER_SCENARIOS if scenarios > 1 else 'Run on a smaller area'}{largest}, or lower {draws_key}.",
        series_bytes,
    )
