"""Colors and class limits, shared by the map styles and the reports."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats

# On one map fires are warm, pipes violet, land blue, buildings green, and the shaking nearly gray.
# Each ramp darkens steadily, and stays apart from the others for color-blind readers too.
HEAT = ("#f9d976", "#f6a93b", "#ea6a2a", "#c62828", "#6d0f2b")
PIPE = ("#b55ccc", "#9a3fd0", "#7420b0", "#4c1080", "#1e0838")
LAND = ("#c5e1ff", "#99c9fe", "#69b0f9", "#4a8ae0", "#1267e3")
BUILDING = ("#9befb7", "#56cf9c", "#258a8a", "#0e6e67", "#06423f")
SHAKING = ("#faf9f6", "#e1ddd5", "#c6c0b5", "#a8a094", "#867d71", "#625a50", "#3d362e")
WATER = ("#c6dbef", "#8fbcdf", "#4f97cb", "#2166ac", "#0b3468")
RATING = ("#4f97cb", "#f2c84b", "#ea6a2a", "#8c1428")
SERIES = ("#1f5f99", "#d9731a", "#2e8b57", "#b02a37", "#6f4aa0", "#8a6d3b", "#1b9aaa", "#777777")
KINDS = ("#1f5f99", "#e69f00", "#8fd0f5", "#b02a37", "#222222", "#f0e442")  # without an order
NOTHING, UNKNOWN = "#d5d9dd", "#8a9199"

# From the widest to the narrowest, which is the order of drawing.
ZONE_COLORS = {
    "heat_4": "#fdd45c",
    "death_1": "#fba23c",
    "heat_12.5": "#f47b2a",
    "death_10": "#e4502a",
    "heat_37.5": "#b71c1c",
    "death_99": "#5c0a1e",
    "blast_2psi": "#1f5fd0",
}
ZONE_LABELS = {
    "heat_4": "4 kW/m²",
    "heat_12.5": "12.5 kW/m²",
    "heat_37.5": "37.5 kW/m²",
    "death_1": "1 % lethality",
    "death_10": "10 % lethality",
    "death_99": "99 % lethality",
    "blast_2psi": "2 psi blast",
}


def shades(ramp: Sequence[str], count: int) -> list[str]:
    """That many colors, evenly from one end of the ramp to the other."""
    rgb = np.array([list(bytes.fromhex(color[1:])) for color in ramp])
    at = np.linspace(0, len(ramp) - 1, count) if count > 1 else [(len(ramp) - 1) / 2]
    mixed = np.column_stack([np.interp(at, range(len(ramp)), channel) for channel in rgb.T])
    return [f"#{bytes(color.tolist()).hex()}" for color in mixed.round().astype(int)]


def class_breaks(values: Floats, classes: int, skewed: bool) -> list[float]:
    """Round limits between at most that many classes. Skewed values get limits in equal ratios."""
    values = values[values > 0] if skewed else values[np.isfinite(values)]
    if not len(values) or values.min() == values.max():
        return []
    low, high = np.percentile(values, 10 if skewed else 0), values.max()
    if skewed and high > 5 * low:
        for steps in ((1, 2, 5), (1,)):
            powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
            ladder = [float(f"{step}e{power}") for power in powers for step in steps]
            inside = [limit for limit in ladder if low < limit < high]
            if len(inside) <= classes:
                break
        return inside[1 - classes :]
    low = values.min()
    power = 10.0 ** np.floor(np.log10((high - low) / classes))
    for step in (1, 2, 5, 10, 20):
        first, last = np.floor(low / (step * power)) + 1, np.ceil(high / (step * power))
        if last - first < classes:
            break
    return [float(f"{multiple * step * power:.10g}") for multiple in np.arange(first, last)]
