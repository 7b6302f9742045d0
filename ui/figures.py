"""The headline figures of a run, from its summary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..engine.fire.spread.city import PIPES
from ..engine.reports.page import number
from ..engine.reports.palette import ZONE_LABELS
from ..processing_providers.compat import tr
from .choices import ANNUAL
from .runs import Run

VARIANT = ("scenario", "period", "case")
Row = Mapping[str, Any]


class Figure(NamedTuple):
    name: str
    row: Row

    @property
    def mean(self) -> str:
        return number(self.row["mean"], 2)

    @property
    def spread(self) -> str:
        """A range, or for the annual risk a standard error."""
        if "p05" not in self.row:
            return f"± {number(self.row['se'], 1)}"
        return f"{number(self.row['p05'], 2)} – {number(self.row['p95'], 2)}"


def variants(run: Run) -> list[dict[str, str]]:
    found = (tuple(row.get(name) or "" for name in VARIANT) for row in run.summary)
    return [dict(zip(VARIANT, values)) for values in dict.fromkeys(found)]


def variant_label(name: str, value: str) -> str:
    return tr(value.replace("_", " ")) if name == "case" else value


def variant_title(run: Run, variant: Mapping[str, str]) -> str:
    """Names only what tells it from the run's other variants."""
    varies = (name for name in VARIANT if len({own[name] for own in variants(run)}) > 1)
    return ", ".join(variant_label(name, variant[name]) for name in varies)


def mapped_zone(run: Run) -> str:
    return str(run.choices.values.get("ZONE", next(iter(ZONE_LABELS))))


def rows_for(run: Run, variant: Mapping[str, str], zone: str) -> list[Row]:
    return [
        row
        for row in run.summary
        if all((row.get(name) or "") == variant[name] for name in VARIANT)
        and (row["zone"] or "") in ("", zone)
    ]


def headlines(rows: Sequence[Row], zone: str) -> list[Figure]:
    found = {(row["metric"], row["class"] or ""): row for row in rows}
    within = tr("within {zone}").format(
        zone=tr(ZONE_LABELS[zone]).replace(" kW/", "\u00a0kW/\u2060")
    )
    names = {
        ("leaks", ""): tr("leaks"),
        ("breaks", ""): tr("breaks"),
        ("ignitions", ""): tr("pipe fires"),
        ("area_m2", ""): f"m² {within}",
        ("people", ""): f"{tr('people')} {within}",
        ("deaths", ""): tr("deaths"),
        ("building_ignitions", ""): tr("fires in buildings"),
        ("buildings_burned", ""): tr("buildings burned"),
        ("buildings_burned", PIPES): tr("of them by pipe fires"),
        ("gas_lost_kg", ""): tr("kg of gas lost"),
        ("consumers", ""): tr("consumers cut off"),
        ("consumers_shut_off", ""): tr("consumers shut off"),
    }
    if ("consumers_shut_off", "") in found and found["consumers_shut_off", ""]["mean"] is not None:
        del names["consumers", ""]  # they are among those
    else:
        del names["consumers_shut_off", ""]
    return [Figure(name, found[key]) for key, name in names.items() if key in found]


def meaning(run: Run) -> str:
    if run.choices.job == ANNUAL:
        return tr("Means a year, ± their standard error of sampling.")
    return tr("Means, with the range that holds 9 iterations in 10.")
