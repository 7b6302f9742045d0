"""The section on fires in buildings of both fire reports."""

from __future__ import annotations

import numpy as np

from ..base.rounding import Amount, between, number
from ..fire.simulation import summary
from ..fire.simulation.totals import Totals
from ..fire.spread.city import CAUSES, City
from ..jobs.fire.inputs.buildings import WHAT_IT_IS
from ..jobs.fire.inputs.city import fire_service
from ..jobs.fire.inputs.study import FireStudy
from . import plots
from .page import Page
from .palette import BUILDING, NOTHING, class_breaks

METRICS = "building_ignitions", "buildings_burned", "floor_burned_m2", "residents_burned"
HEADINGS = "", "All causes", "Pipe fires", "Gas in buildings", "Other causes"
MAX_OUTLINES = 5000  # more buildings are drawn as dots


def section(page: Page, study: FireStudy, totals: Totals, per: str = "") -> None:
    """With `per`, the totals are rates, which have no range."""
    if study.city is None:
        return

    def cell(metric: str, cause: str) -> str:
        if (metric, cause) not in totals.series:
            return ""
        values = summary.unknown_without_people(metric, totals.series[metric, cause], study.land)
        if per or np.isnan(values[0]):
            return Amount(number(values.mean(), 2))
        return Amount(f"{number(values.mean(), 2)} ({between(*np.percentile(values, (5, 95)))})")

    page.heading(f"Fires in buildings{per}", 3)
    page.table(
        HEADINGS,
        [
            (summary.METRIC_LABELS[metric], *(cell(metric, own) for own in ("", *CAUSES)))
            for metric in METRICS
        ],
    )
    page.text(
        "Means, with the 5 to 95 % range. "
        * (not per)
        + "A building is put down to pipe fires only if it would have stood without them, so that "
        "column is all that work on the pipes can save. Deaths in these fires are not estimated.",
        "note",
    )
    page.text(
        f"{fire_service(study.city.engines)} {WHAT_IT_IS} Ignitions were fitted to US earthquakes, and "
        "are 3 to 5 times low on Loma Prieta."
    )
    burned = totals.building_sums["p_burn"]
    _map(page, study.city, -np.expm1(-burned) if per else burned, per)


def _map(page: Page, city: City, chance: np.ndarray, per: str) -> None:
    buildings, present = city.buildings, city.buildings.footprints.present
    figure, view = plots.map_panel(buildings.lonlat[present])
    breaks = class_breaks(chance, len(BUILDING), skewed=True)
    level = np.where(chance > 0, np.searchsorted(breaks, chance, "right"), -1)
    for index, low in enumerate([None, 0.0, *breaks], -1):
        own, color = present & (level == index), NOTHING if low is None else BUILDING[index]
        if not own.any():
            continue
        if len(buildings) <= MAX_OUTLINES:
            outlines = buildings.footprints.keep_parts(own[buildings.footprints.owner])
            view.polygons(outlines, facecolor=color, edgecolor=color, linewidth=0.3)
        else:
            view.axes.plot(
                *view.km(buildings.lonlat[own]).T, ".", color=color, markersize=1, rasterized=True
            )
        view.key(
            "0" if low is None else f"from {number(low)}" if low else "above 0",
            color=color,
            linewidth=6,
        )
    view.legend(f"Chance of\nburning{per}")
    page.figure(figure, f"Each building's chance of burning{per}.")
