"""Colors and class limits, shared by the map styles and the reports."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats

HEAT = ("#f9d976", "#f6a93b", "#ea6a2a", "#c62828", "#6d0f2b")
SHAKING = ("#e8f1f5", "#bfe0dc", "#f3eb9a", "#f9c65c", "#f08c3a", "#d6452c", "#8c1428")
LAND = ("#ece7f2", "#c5c1e0", "#9a8fc7", "#7456a8", "#46207d")
WATER = ("#c6dbef", "#8fbcdf", "#4f97cb", "#2166ac", "#0b3468")
RATING = ("#4f9d69", "#f2c84b", "#ea6a2a", "#8c1428")
SERIES = ("#1f5f99", "#d9731a", "#2e8b57", "#b02a37", "#6f4aa0", "#8a6d3b", "#1b9aaa", "#777777")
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


def class_breaks(values: Floats, classes: int, skewed: bool) -> list[float]:
    """Round limits between at most that many classes. Skewed values get limits in equal ratios."""
    values = values[values > 0] if skewed else values[np.isfinite(values)]
    if not len(values) or values.min() == values.max():
        return []
    low, high = np.percentile(values, 10 if skewed else 0), values.max()
    if skewed and high > 5 * low:
        for steps in ((1, 2, 5), (1, 3), (1,)):
            powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
            ladder = [float(f"{step}e{power}") for power in powers for step in steps]
            inside = [limit for limit in ladder if low < limit < high]
            if len(inside) <= classes:
                break
        return inside[1 - classes :]
    low = values.min()
    power = 10.0 ** np.floor(np.log10((high - low) / classes))
    for step in (1, 2, 2.5, 5, 10, 20):
        first, last = np.floor(low / (step * power)) + 1, np.ceil(high / (step * power))
        if last - first < classes:
            break
    return [float(f"{multiple * step * power:.10g}") for multiple in np.arange(first, last)]
