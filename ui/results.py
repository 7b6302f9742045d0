"""A finished run: its layer group, its headline numbers, and the switches between its variants."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from qgis import core
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ..engine.fire.spread.city import PIPES
from ..engine.reports.page import number
from ..engine.reports.palette import ZONE_LABELS
from ..processing_providers.compat import python_value, tr
from .chart import BarChart

# From the top down.
LAYERS = (
    "OUTPUT_ZONES",
    "OUTPUT_PIPES",
    "OUTPUT_SECTIONS",
    "OUTPUT_BURNED",
    "OUTPUT_BUILDINGS",
    "OUTPUT_LANDUSE",
    "OUTPUT_SUMMARY",
)
EXAMPLE_KEY = ("scenario", "period", "case", "example")
ZONE_OF_RISK_LAYERS = "heat_4"


def _captions() -> dict[str, str]:
    return {
        "OUTPUT_ZONES": tr("Fire zones"),
        "OUTPUT_PIPES": tr("Pipe risk (4 kW/m²)"),
        "OUTPUT_LANDUSE": tr("Land use reached (4 kW/m²)"),
        "OUTPUT_SECTIONS": tr("Gas lost by section"),
        "OUTPUT_BURNED": tr("Burned buildings"),
        "OUTPUT_BUILDINGS": tr("Chance of burning"),
        "OUTPUT_SUMMARY": tr("Summary"),
    }


class Results(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._summary: list[dict[str, Any]] = []
        self._report = ""
        self._with_fires: set[tuple[str, ...]] = set()
        self.no_fire = QtWidgets.QLabel()
        self.no_fire.setWordWrap(True)
        self.layer_ids: dict[str, str] = {}
        self.switches = {
            name: QtWidgets.QComboBox()
            for name in ("scenario", "period", "case", "zone", "example")
        }
        self.headline, self.chart_title, self.chart = (
            QtWidgets.QLabel(),
            QtWidgets.QLabel(),
            BarChart(),
        )
        self.headline.setTextFormat(Qt.TextFormat.RichText)
        self.open_report = QtWidgets.QPushButton(tr("Open the report"))
        self.open_report.clicked.connect(
            lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(self._report))
        )
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for names in (("scenario", "period", "case"), ("zone", "example")):
            row = QtWidgets.QHBoxLayout()
            for name in names:
                row.addWidget(self.switches[name])
                self.switches[name].currentIndexChanged.connect(self._refresh)
            layout.addLayout(row)
        for widget in (self.no_fire, self.headline, self.open_report, self.chart_title, self.chart):
            layout.addWidget(widget)

    def take(self, results: dict[str, Any], context: core.QgsProcessingContext, title: str) -> None:
        project = core.QgsProject.instance()
        group, self.layer_ids = project.layerTreeRoot().insertGroup(0, title), {}
        for output in filter(results.get, LAYERS):
            layer = context.takeResultLayer(results[output])
            layer.setName(_captions()[output])
            group.addLayer(project.addMapLayer(layer, False)).setExpanded(output == "OUTPUT_ZONES")
            self.layer_ids[output] = layer.id()
        if "OUTPUT_LANDUSE" in self.layer_ids:
            project.mapLayer(self.layer_ids["OUTPUT_LANDUSE"]).setOpacity(0.5)
        group.setExpanded(False)  # the view only follows a change
        group.setExpanded(True)
        summary = project.mapLayer(self.layer_ids["OUTPUT_SUMMARY"])
        self._summary, self._report = [], results.get("OUTPUT_REPORT", "")
        rows = [
            dict(zip(summary.fields().names(), map(python_value, row.attributes())))
            for row in summary.getFeatures()
        ]
        options = {
            name: {row[name]: row[name].replace("as_built", tr("as built")) for row in rows}
            for name in ("scenario", "period", "case")
        }
        options["zone"] = {
            "": tr("All zones"),
            **{zone: tr(label) for zone, label in ZONE_LABELS.items()},
        }
        options["example"] = {
            "typical": tr("Fires of a typical iteration"),
            "bad": tr("Fires of a bad iteration"),
        }
        for name, box in self.switches.items():
            box.clear()
            for value, label in options[name].items():
                box.addItem(label, value)
            box.setVisible(box.count() > 1)
        zones = project.mapLayer(self.layer_ids.get("OUTPUT_ZONES", ""))
        self._with_fires = {
            tuple(python_value(zone[name]) or "" for name in EXAMPLE_KEY)
            for zone in (zones.getFeatures() if zones else ())
        }
        if not self._has_fires("typical") and self._has_fires("bad"):
            self.switches["example"].setCurrentIndex(1)
        self._summary = rows
        self.open_report.setVisible(bool(self._report))
        self._refresh()

    def _has_fires(self, example: str) -> bool:
        variant = (self.switches[name].currentData() or "" for name in EXAMPLE_KEY[:-1])
        return (*variant, example) in self._with_fires

    def _explain_empty_map(self) -> None:
        means = tr("Pipes and land use show the mean of all iterations.")
        self.no_fire.setText(
            f"{tr('A typical iteration has no fire zones.')} {means}"
            if self._has_fires("bad")
            else f"{tr('Even a bad iteration (1 in 20) has no fire zones.')} {means}"
        )
        self.no_fire.setVisible(not self._has_fires("typical"))

    def _refresh(self, *_: Any) -> None:
        if not self._summary:
            return
        self._explain_empty_map()
        chosen = {name: box.currentData() for name, box in self.switches.items()}
        for output, layer_id in self.layer_ids.items():
            layer = core.QgsProject.instance().mapLayer(layer_id)
            if layer and isinstance(layer.renderer(), core.QgsRuleBasedRenderer):
                # A legend that has the fires of only one iteration does not filter by it.
                is_empty = output == "OUTPUT_ZONES" and not self._has_fires(chosen["example"])
                _show_only(layer, chosen, is_empty)
        zone = chosen["zone"] or ZONE_OF_RISK_LAYERS
        own = [
            row
            for row in self._summary
            if all(row[name] == chosen[name] for name in ("scenario", "period", "case"))
            and row["zone"] in ("", zone)
        ]
        totals = {row["metric"]: row for row in own if not row["class"]}
        within = tr("within {zone}").format(
            zone=tr(ZONE_LABELS[zone]).replace(" kW/", "\u00a0kW/\u2060")
        )
        names = {
            "leaks": tr("leaks"),
            "breaks": tr("breaks"),
            "ignitions": tr("fires"),
            "area_m2": f"m² {within}",
            "people": f"{tr('people')} {within}",
            "deaths": tr("deaths"),
        }
        if "buildings_burned" in totals:
            totals["by_pipes"] = next(
                row for row in own if (row["metric"], row["class"]) == ("buildings_burned", PIPES)
            )
            names["building_ignitions"] = tr("fires in buildings")
            names["buildings_burned"] = tr("buildings burned")
            names["by_pipes"] = tr("of them by pipe fires")
        if "gas_lost_kg" in totals:
            names["gas_lost_kg"] = tr("kg of gas lost")
        cells = [
            "<td "
            f"width='33%'><big><big><b>{_rounded(totals[metric]['mean'])}</b></big></big><br>{escape(name)}<br>"
            f"<small>{tr('5–95 %')}: {_rounded(totals[metric]['p05'])} – "
            f"{_rounded(totals[metric]['p95'])}</small></td>"
            for metric, name in names.items()
        ]
        self.headline.setWordWrap(True)
        lines = (
            f"<tr>{''.join(cells[first : first + 3])}</tr>" for first in range(0, len(cells), 3)
        )
        self.headline.setText(f"<table width='100%' cellpadding='3'>{''.join(lines)}</table>")
        metric = "area_m2" if totals["people"]["mean"] is None else "people"
        self.chart.show_values(
            {row["class"]: row["mean"] for row in own if row["class"] and row["metric"] == metric}
        )
        self.chart_title.setText(
            tr("Mean {what}, by land use").format(what=names[metric]) if self.chart.bars else ""
        )


def _rounded(value: float | None) -> str:
    """A small mean keeps two digits, and never turns into 0 or an exponent."""
    if value is not None and 0 < value < 1:
        return np.format_float_positional(value, 2, fractional=False, trim="-")
    return number(value)


def _show_only(layer: core.QgsVectorLayer, chosen: dict[str, str], is_empty: bool) -> None:
    """Ticks the legend's entries for the chosen variant and zone, as the user could by hand."""
    sample, scope = core.QgsFeature(layer.fields()), core.QgsExpressionContext()
    for name in set(chosen) & set(layer.fields().names()):
        sample[name] = chosen[name]
    scope.setFeature(sample)
    scope.setFields(layer.fields())
    for rule in layer.renderer().rootRule().descendants():
        test = core.QgsExpression(rule.filterExpression())
        used = test.referencedColumns()
        if used and used <= set(chosen):
            is_chosen = (used == {"zone"} and not chosen["zone"]) or bool(test.evaluate(scope))
            rule.setActive(is_chosen and not is_empty)
    layer.emitStyleChanged()
    layer.triggerRepaint()
