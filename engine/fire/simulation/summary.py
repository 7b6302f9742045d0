"""The statistics of a simulation, as table rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ..exposure.land import Land
from ..flames.zones import ZONES
from ..spread.city import HOUSE_GAS, OTHER, PIPES
from .totals import BY_ZONE, Totals

PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}
EXAMPLES = {"typical": 0.5, "bad": 0.95}
NEED_PEOPLE = ("people", "deaths", "ppl_saved", "dth_saved", "residents_burned")
REDUCTION_FIELDS = ("reduction", "reduct_se", "reduct_pct", "pct_se")
METRIC_LABELS = {
    "repairs": "Repairs",
    "leaks": "Leaks",
    "breaks": "Breaks",
    "ignitions": "Fires",
    "area_m2": "Area (m²)",
    "people": "People",
    "deaths": "Deaths",
    "lost_kgs": "Demand cut off (kg/s)",
    "consumers": "Consumers cut off",
    "consumers_shut_off": "Consumers cut off once valves close",
    "gas_lost_kg": "Gas lost (kg)",
    "fire_minutes": "Minutes of burning, over all fires",
    "building_ignitions": "Fires started in buildings",
    "buildings_burned": "Buildings burned",
    "floor_burned_m2": "Floor area burned (m²)",
    "residents_burned": "Residents of burned buildings",
}
SHORT_METRICS = {
    "area_m2": "m2",
    "people": "pp",
    "building_ignitions": "ign",
    "buildings_burned": "bld",
    "floor_burned_m2": "floor",
    "residents_burned": "resid",
}
SHORT_TOTALS = {
    "consumers_shut_off": "shut_off",
    "gas_lost_kg": "gas_kg",
    "fire_minutes": "fire_min",
}
SHORT_CAUSES = {"": "all", PIPES: "pipe", HOUSE_GAS: "gas", OTHER: "else"}


def unknown_without_people(metric: str, values: Floats, land: Land) -> Floats:
    return values if land.has_people or metric not in NEED_PEOPLE else np.full(values.shape, np.nan)


def summary_rows(totals: Totals, land: Land) -> Iterator[dict[str, Any]]:
    """Blocks of rows: each total, with its causes as classes, then each class within each zone."""
    for (metric, zone), series in totals.series.items():
        values = unknown_without_people(metric, series, land)
        moments = {"mean": values.mean(dtype=float), "se": totals.standard_error(values)}
        zone, cause = (zone, "") if metric in BY_ZONE else ("", zone)
        yield {"metric": metric, "zone": zone, "class": cause, **moments, **_percentiles(values, 0)}
    if not land.class_names:
        return
    shown = np.ones(len(land.classes), dtype=bool)
    shown[-1] = totals.class_sums["area_m2"][:, -1].any()
    count = totals.iterations
    for metric in BY_ZONE:
        mean, squares, sample = (
            unknown_without_people(metric, values[..., shown], land)
            for values in (
                totals.class_sums[metric],
                totals.class_squares[metric],
                totals.class_sample(metric),
            )
        )
        variance = np.maximum(count * squares - mean**2, 0) / (count - 1 or np.nan)
        yield {
            "metric": metric,
            "zone": np.array(ZONES)[:, None],
            "class": np.array(land.classes)[shown],
            "mean": mean,
            "se": np.sqrt(variance),
            **_percentiles(sample, 1),
        }


def reductions(
    as_built: Totals, retrofit: Totals, land: Land
) -> dict[tuple[str, str], dict[str, float]]:
    """Per series. The errors are of the paired differences, and of their ratio by the delta method."""
    found = {}
    for key, series in as_built.series.items():
        before = unknown_without_people(key[0], series, land).astype(float)
        saved = before - retrofit.series[key]
        mean = before.mean() or np.nan
        share = saved.mean() / mean
        values = (
            saved.mean(),
            as_built.standard_error(saved),
            100 * share,
            100 * as_built.standard_error(saved - share * before) / mean,
        )
        found[key] = dict(zip(REDUCTION_FIELDS, values))
    return found


def _percentiles(values: Floats, axis: int) -> dict[str, Floats]:
    with np.errstate(invalid="ignore"):
        found = np.percentile(values.astype(float), list(PERCENTILES.values()), axis=axis)
    return dict(zip(PERCENTILES, found))


def series_field(metric: str, zone: str) -> str:
    """Such as `pp_h12_5` for the people in heat_12.5."""
    if metric not in SHORT_METRICS:
        return SHORT_TOTALS.get(metric, metric)
    if metric not in BY_ZONE:
        return f"{SHORT_METRICS[metric]}_{SHORT_CAUSES[zone]}"
    kind, level = zone.split("_")
    return f"{SHORT_METRICS[metric]}_{kind[0]}{level.replace('.', '_')}"


def example_iterations(totals: Totals, *keys: tuple[str, str]) -> dict[str, int]:
    """Ranked by the first of these series, and by the next where that ties."""
    order = np.lexsort([totals.series[key] for key in keys[::-1]])
    return {name: int(order[round(rank * (len(order) - 1))]) for name, rank in EXAMPLES.items()}
