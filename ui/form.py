"""The panel's inputs, as the parameters of the scenario or the annual risk."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QTimer, pyqtSignal

from ..engine.jobs.gas.inputs.network import NetworkKeys
from ..engine.jobs.gas.inputs.pipes import MM_PER, PA_PER
from ..engine.jobs.spec.assumptions import SETS, TABLE
from ..engine.jobs.spec.parameters import OfLayer
from ..processing_providers.compat import tr
from ..processing_providers.own_results import only_own_lines
from . import suggest
from .boxes import FieldBox, FieldsBox, LayerBox, text_label
from .choices import (
    ANNUAL,
    SCENARIO,
    Choices,
    LayerRef,
    described,
    parameters_of,
    point_of,
    words_of,
)
from .form_rows import form_rows

# What a raster, a file or a precision takes the place of.
REPLACES = {
    "SHAKEMAP": ("EPICENTERS", "MAGNITUDE", "MAGNITUDE_FIELD", "NAME_FIELD", "FAULTS", "REGION"),
    "POPULATION_RASTER": ("POPULATION", "POPULATION_FIELD"),
    "WIND_RECORD": ("WIND_SPEED", "WIND_FROM"),
    "PRECISION": ("ITERATIONS", "EARTHQUAKES"),
}
UNITS = {"DIAMETER": MM_PER, "PRESSURE": PA_PER}
SCENARIO_ONLY = ("NAME_FIELD",)  # the annual risk has one of another layer


class Form(QtWidgets.QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.job = SCENARIO
        self._rows = form_rows()
        self.boxes = {name: box for row in self._rows.values() for name, box in row.items()}
        self.others: dict[str, Any] = {}  # values that no box shows
        self._layers: dict[str, LayerRef | None] = {}
        self._added = set(QgsProject.instance().mapLayers())
        self.pick = QtWidgets.QPushButton(tr("Pick"), checkable=True)
        self.pick.setToolTip(tr("Click the epicenter on the map"))
        self.others_label = text_label(is_rich=True)
        self._lay_out()
        self._connect()
        self.suggest_pipes()
        self._refresh()

    def choices(self) -> Choices:
        shown = {name: self.boxes[name].chosen() for name in self._shown()}
        values = {**{name: v for name, v in shown.items() if v is not None}, **self._live_others()}
        return Choices.of(self.job, {n: v for n, v in values.items() if n not in self._replaced()})

    def show_choices(self, choices: Choices) -> None:
        self.job, self.others = choices.job, {}
        others = dict(choices.values)
        for name in sorted(self.boxes, key=UNITS.__contains__):
            value = choices.values.get(name) if name in self._shown() else None
            if name in UNITS and value is None:
                unit = self.boxes[f"{name}_UNIT"].chosen()
                self.boxes[name].choose(None)
                self._unit_sizes[name] = next(iter(UNITS[name].values()))
                self._convert(name, unit)
            elif self.boxes[name].choose(value) and name in self._shown():
                others.pop(name, None)
        self.others = others
        self._added.clear()
        self._refresh()

    def show_job(self, job: str) -> None:
        self.job = job
        self._refresh()

    def put(self, name: str, value: Any) -> None:
        """Sets one parameter, or with None leaves it alone."""
        is_shown = name in self._shown() and self.boxes[name].choose(value)
        self.others.pop(name, None)
        if not is_shown and value is not None:
            self.others[name] = value
        self._refresh()

    @property
    def clicked_lonlat(self) -> tuple[float, float] | None:
        return point_of(self.choices().values.get("EPICENTERS"))

    def suggest_pipes(self) -> None:
        """Only a layer that has just come: what the user has left empty stays so."""
        layer, pipes = only_own_lines(), self.boxes["PIPES"]
        is_new = layer is not None and layer.id() in self._added
        if is_new and not pipes.chosen() and layer != self.boxes["FAULTS"].currentLayer():
            pipes.setLayer(layer)
        self._added.clear()

    def _shown(self) -> set[str]:
        names = self.boxes.keys() & parameters_of(self.job).keys()
        return names.difference(SCENARIO_ONLY if self.job == ANNUAL else ())

    def _replaced(self) -> set[str]:
        in_use = (name for name in self._shown() & REPLACES.keys() if self.boxes[name].chosen())
        return {replaced for name in in_use for replaced in REPLACES[name]}

    def _live_others(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.others.items()
            if not isinstance(value, LayerRef) or value.layer is not None
        }

    def _lay_out(self) -> None:
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(4, 4, 4, 4)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        self._lines: list[tuple[str, QtWidgets.QWidget, QtWidgets.QWidget]] = []
        for number, (text, boxes) in enumerate(self._rows.items()):
            label, line = QtWidgets.QLabel(text), QtWidgets.QWidget()
            if not boxes:
                label.setStyleSheet("font-weight: bold; margin-top: 5px")
                grid.addWidget(label, number, 0, 1, 2)
                continue
            row = QtWidgets.QHBoxLayout(line)
            row.setContentsMargins(0, 0, 0, 0)
            row.setSpacing(3)
            for name, box in boxes.items():
                row.addWidget(box, int(not name.endswith("_UNIT")))
                if isinstance(box, QtWidgets.QAbstractSpinBox):
                    box.setMinimumWidth(70)
                parameter = {**parameters_of(ANNUAL), **parameters_of(SCENARIO)}.get(name)
                box.setToolTip(tr(parameter.label) if parameter else "")
            if "EPICENTERS" in boxes:
                row.addWidget(self.pick)
            label.setBuddy(next(iter(boxes.values())))
            grid.addWidget(label, number, 0)
            grid.addWidget(line, number, 1)
            self._lines.append((next(iter(boxes)), label, line))
        grid.addWidget(self.others_label, grid.rowCount(), 0, 1, 2)
        grid.setRowStretch(grid.rowCount(), 1)

    def _connect(self) -> None:
        boxes, parameters = self.boxes, parameters_of(SCENARIO)
        for name, box in boxes.items():
            parameter = parameters.get(name)
            if isinstance(box, (FieldBox, FieldsBox)) and isinstance(parameter, OfLayer):
                boxes[parameter.parent].changed.connect(
                    partial(self._follow, name, parameter.parent)
                )
        boxes["POPULATION"].changed.connect(partial(self._follow, "POPULATION_FIELD", "LANDUSE"))
        self._unit_sizes = {name: next(iter(sizes.values())) for name, sizes in UNITS.items()}
        for name in UNITS:
            boxes[f"{name}_UNIT"].currentTextChanged.connect(partial(self._convert, name))
        for name in ("PIPES", "DIAMETER_FIELD"):
            boxes[name].changed.connect(self._suggest_diameter_unit)
        boxes["PRESSURE_FIELD"].changed.connect(self._suggest_pressure_unit)
        for name, box in boxes.items():
            if isinstance(box, LayerBox):
                box.changed.connect(partial(self._forget_fields, name))
            box.changed.connect(partial(self._take, name))
        self.others_label.linkActivated.connect(lambda name: self.put(name, None))
        # Later, when all the layers of a project that is being opened are there.
        self._after_adding = QTimer(self, singleShot=True, timeout=self.suggest_pipes)
        QgsProject.instance().layersAdded.connect(self._note_added)
        QgsProject.instance().layersRemoved.connect(self._refresh)

    def _take(self, name: str, *_: Any) -> None:
        """A box that the user sets has the last word."""
        if self.boxes[name].chosen() is not None:
            self.others.pop(name, None)
        self._refresh()

    def _forget_fields(self, name: str, *_: Any) -> None:
        """The fields of one layer, and the gas sources of one network, must not pass to the next."""
        layer = self.boxes[name].chosen()
        if layer != self._layers.get(name):
            parameters = parameters_of(self.job).values()
            fields = (own for own in parameters if getattr(own, "parent", "") == name)
            for parameter in (*fields, *(NetworkKeys if name == "PIPES" else ())):
                self.others.pop(parameter.name, None)
        self._layers[name] = layer

    def _follow(self, name: str, parent: str, *_: Any) -> None:
        layer = self.boxes[parent].currentLayer()
        if name == "POPULATION_FIELD" and self.boxes["POPULATION"].chosen():
            layer = self.boxes["POPULATION"].currentLayer()
        self.others.pop(name, None)
        self.boxes[name].setLayer(layer)
        self.boxes[name].choose(suggest.field_for(name, layer) or None)

    def _note_added(self, layers: list[Any]) -> None:
        self._added.update(layer.id() for layer in layers)
        self._after_adding.start()

    def _convert(self, name: str, unit: str) -> None:
        """The constant keeps its size when its unit changes."""
        box, size = self.boxes[name], UNITS[name][unit]
        if size != self._unit_sizes[name]:
            box.setValue(float(f"{box.value() * self._unit_sizes[name] / size:.4g}"))
        self._unit_sizes[name] = size

    def _suggest_diameter_unit(self, *_: Any) -> None:
        layer, field = self.boxes["PIPES"].currentLayer(), self.boxes["DIAMETER_FIELD"].chosen()
        self.boxes["DIAMETER_UNIT"].choose(suggest.diameter_unit(layer, field or ""))

    def _suggest_pressure_unit(self, field: str) -> None:
        self.boxes["PRESSURE_UNIT"].choose(suggest.pressure_unit(field))

    def _refresh(self, *_: Any) -> None:
        shown, replaced = self._shown(), self._replaced()
        for name, *widgets in self._lines:
            for widget in widgets:
                widget.setVisible(name in shown)
        for name, box in self.boxes.items():
            box.setEnabled(name not in replaced)
        self.pick.setEnabled("EPICENTERS" not in replaced)
        self._show_set()
        self._show_others()
        self.changed.emit()

    def _show_set(self) -> None:
        """Boxes that are left alone show what the chosen set does."""
        column = SETS.index(self.boxes["ASSUMPTIONS"].chosen())
        self.boxes["MATERIAL"].show_assumed(TABLE["MATERIAL"][column])
        self.boxes["VARIABILITY"].show_assumed(self.job == ANNUAL or TABLE["VARIABILITY"][column])
        degrees = TABLE["WIND_FROM"][column]
        self.boxes["WIND_FROM"].setSpecialValueText(
            tr("any direction") if degrees is None else f"{tr('As assumed')}: {degrees:g}°"
        )

    def _show_others(self) -> None:
        others = dict(Choices.of(self.job, self._live_others()).values)
        clicked = others.pop("EPICENTERS") if point_of(others.get("EPICENTERS")) else None
        self.boxes["EPICENTERS"].setAllowEmptyLayer(
            True, described(clicked) if clicked else tr("Click on the map")
        )
        if words_of(others.get("MATERIAL_MAP")):
            del others["MATERIAL_MAP"]  # the check shows them
        items = (
            f"{name}&nbsp;{escape(described(value))}&nbsp;<a href='{name}'>✕</a>"
            for name, value in others.items()
        )
        self.others_label.setText(f"<b>{tr('Also set')}</b><br><small>{', '.join(items)}</small>")
        self.others_label.setVisible(bool(others))
