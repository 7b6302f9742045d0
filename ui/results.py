"""A finished run: its headline numbers, and the switches between its variants."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis import core
from qgis.PyQt import QtWidgets

from ..engine.base.feedback import Weight
from ..engine.reports.palette import ZONE_LABELS
from ..processing_providers.compat import python_value, tr
from . import figures
from .boxes import narrow, text_label
from .cautions import Cautions
from .chart import BarChart
from .figures import VARIANT, Figure
from .runs import Run

EXAMPLE_KEY = (*VARIANT, "example")


class Results(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.run: Run | None = None
        self._with_fires: set[tuple[str, ...]] = set()
        self.switches = {
            name: narrow(QtWidgets.QComboBox()) for name in (*VARIANT, "zone", "example")
        }
        self.no_fire, self.chart_title, self.meaning = text_label(), text_label(), text_label()
        self.headline, self.chart = text_label(is_rich=True), BarChart()
        self.grave, self.cautions = Cautions(), Cautions()
        self.report_button = QtWidgets.QPushButton(tr("Report"))
        self.layout_button = QtWidgets.QPushButton(tr("Print layout"))
        self.save_button = QtWidgets.QPushButton(tr("Save study…"))
        for box in self.switches.values():
            box.currentIndexChanged.connect(self._refresh)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        for widgets in (
            [self.grave],
            [self.switches[name] for name in VARIANT],
            [self.switches["zone"], self.switches["example"]],
            *([own] for own in (self.headline, self.meaning, self.no_fire)),
            [self.report_button, self.layout_button, self.save_button],
            *([own] for own in (self.cautions, self.chart_title, self.chart)),
        ):
            row = QtWidgets.QHBoxLayout()
            for widget in widgets:
                row.addWidget(widget)
            layout.addLayout(row)
        layout.addStretch()

    def show_run(self, run: Run) -> None:
        self.run = None  # until the switches are filled
        zones = run.layer("OUTPUT_ZONES")
        options = {
            name: {
                own[name]: figures.variant_label(name, own[name]) for own in figures.variants(run)
            }
            for name in VARIANT
        }
        options["zone"] = {"": tr("All zones"), **{z: tr(text) for z, text in ZONE_LABELS.items()}}
        options["example"] = {"typical": tr("Typical iteration")}
        if zones is not None:
            options["example"]["bad"] = tr("Bad (1 in 20)")
        for name, box in self.switches.items():
            box.clear()
            for value, label in options[name].items():
                box.addItem(label, value)
            box.setVisible(box.count() > 1)
        self._with_fires = {
            tuple(python_value(zone[name]) or "" for name in EXAMPLE_KEY)
            for zone in (() if zones is None else zones.getFeatures())
        }
        if not self._has_fires("typical") and self._has_fires("bad"):
            self.switches["example"].setCurrentIndex(1)
        self.grave.show_warnings([own for own in run.warnings if own.weight == Weight.GRAVE])
        self.cautions.show_warnings([own for own in run.warnings if own.weight < Weight.GRAVE])
        self.meaning.setText(figures.meaning(run))
        self.report_button.setEnabled(bool(run.report))
        self.save_button.setEnabled(bool(run.read))
        self.run = run
        self._refresh()

    @property
    def chosen(self) -> dict[str, str]:
        return {name: box.currentData() or "" for name, box in self.switches.items()}

    def headlines(self, run: Run) -> list[Figure]:
        zone = self.chosen["zone"] or figures.mapped_zone(run)
        return figures.headlines(figures.rows_for(run, self.chosen, zone), zone)

    def _has_fires(self, example: str) -> bool:
        return (*map(self.chosen.get, VARIANT), example) in self._with_fires

    def _explain_empty_map(self, run: Run) -> None:
        means = tr("Pipes and land use show the mean of all iterations.")
        self.no_fire.setText(
            f"{tr('A typical iteration has no fire zones.')} {means}"
            if self._has_fires("bad")
            else f"{tr('Even a bad iteration (1 in 20) has no fire zones.')} {means}"
        )
        self.no_fire.setVisible("OUTPUT_ZONES" in run.layers and not self._has_fires("typical"))

    def _refresh(self, *_: Any) -> None:
        run, chosen = self.run, self.chosen
        if run is None:
            return
        self._explain_empty_map(run)
        for output in run.layers:
            # A legend that has the fires of only one iteration does not filter by it.
            is_empty = output == "OUTPUT_ZONES" and not self._has_fires(chosen["example"])
            show_only(run.layer(output), chosen, is_empty)
        shown = self.headlines(run)
        cells = [
            f"<td width='33%'><big><big><b>{own.mean}</b></big></big><br>{escape(own.name)}<br>"
            f"<small>{own.spread}</small></td>"
            for own in shown
        ]
        lines = (f"<tr>{''.join(cells[at : at + 3])}</tr>" for at in range(0, len(cells), 3))
        self.headline.setText(f"<table width='100%' cellpadding='3'>{''.join(lines)}</table>")
        totals = {own.row["metric"]: own for own in shown}
        charted = totals["area_m2" if totals["people"].row["mean"] is None else "people"]
        self.chart.show_values(
            {
                row["class"]: row["mean"]
                for row in figures.rows_for(run, chosen, charted.row["zone"])
                if row["class"] and row["metric"] == charted.row["metric"]
            }
        )
        title = tr("Mean {what}, by land use").format(what=charted.name)
        self.chart_title.setText(title if self.chart.bars else "")


def show_only(layer: Any, chosen: dict[str, str], is_empty: bool = False) -> None:
    """Ticks the legend's entries for the chosen variant and zone, as the user could by hand."""
    if layer is None or not isinstance(layer.renderer(), core.QgsRuleBasedRenderer):
        return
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
