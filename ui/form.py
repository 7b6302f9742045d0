"""The panel's inputs, as the parameters of `firerisk`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import (
    QgsCheckableComboBox,
    QgsDoubleSpinBox,
    QgsFieldComboBox,
    QgsFileWidget,
    QgsSpinBox,
)
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QTimer

from ..engine.jobs.gas.inputs.pipes import (
    ASSUMED_DIAMETER_MM,
    ASSUMED_PRESSURE_PA,
    MM_PER,
    PA_PER,
    MaterialKeys,
)
from ..engine.jobs.spec.assumptions import BEST_ESTIMATE, SCREENING, SETS, TABLE
from ..processing_providers.compat import tr
from ..processing_providers.own_results import only_own_lines
from . import suggest
from .boxes import BySetBox, FieldBox, LayerBox, narrow


def _choices(options: Any) -> QtWidgets.QComboBox:
    box = QtWidgets.QComboBox()
    box.addItems(options)
    return box


def _number(
    value: float, low: float, high: float, decimals: int, suffix: str = "", prefix: str = ""
) -> QgsDoubleSpinBox:
    box = QgsDoubleSpinBox()
    box.setShowClearButton(False)
    box.setDecimals(decimals)
    box.setRange(low, high)
    box.setValue(value)
    box.setSuffix(suffix)
    box.setPrefix(prefix)
    return box


class Form(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.clicked_lonlat: QgsPointXY | None = None
        self._added = set(QgsProject.instance().mapLayers())
        self.assumptions = QtWidgets.QComboBox()
        self.assumptions.addItem(tr("Best estimate"), BEST_ESTIMATE)
        self.assumptions.addItem(tr("Screening (very cautious)"), SCREENING)
        self.epicenters, self.faults = (
            LayerBox("point", tr("Click on the map")),
            LayerBox("line", tr("None")),
        )
        self.pick = QtWidgets.QPushButton(tr("Pick"))
        self.pick.setCheckable(True)
        self.pick.setToolTip(tr("Click the epicenter on the map"))
        self.magnitude, self.magnitude_field = _number(7, 2, 9.6, 1, prefix="Mw "), FieldBox()
        self.magnitude.setSingleStep(0.1)
        self.vs30, self.vs30_raster = (
            _number(760, 50, 4000, 0, " m/s"),
            LayerBox("raster", tr("No raster")),
        )
        self.pipes = LayerBox("line", tr("Choose a layer"))
        self.diameter_field, self.pressure_field, self.material_field = (
            FieldBox(),
            FieldBox(),
            FieldBox(),
        )
        self.diameter, self.diameter_unit = (
            _number(ASSUMED_DIAMETER_MM, 0.1, 2500, 1),
            _choices(MM_PER),
        )
        self.pressure, self.pressure_unit = (
            _number(ASSUMED_PRESSURE_PA / PA_PER["bar"], 0, 30_000, 2),
            _choices(PA_PER),
        )
        self.material = BySetBox({name: name for name in MaterialKeys.MATERIAL.options})
        self.landuse, self.landuse_field = LayerBox("polygon", tr("None")), FieldBox()
        self.population, self.people_fields = (
            LayerBox("polygon", tr("In the land use")),
            narrow(QgsCheckableComboBox()),
        )
        self.people_fields.setDefaultText(tr("Unknown"))
        self.people_fields.setToolTip(
            tr("People per polygon. Tick several fields for several periods.")
        )
        self.wind_speed, self.wind_from = (
            _number(4, 0, 40, 1, " m/s"),
            _number(-1, -1, 360, 0, "°", tr("from ")),  # the lowest value leaves it to the set
        )
        self.population_raster = LayerBox("raster", tr("None"))
        self.population_raster.setToolTip(tr("People per cell, instead of polygons"))
        self.buildings, self.floors_field = LayerBox("polygon", tr("None")), FieldBox()
        self.floors_field.setToolTip(tr("The number of floors"))
        self.valves, self.valve_type_field = LayerBox("point", tr("None")), FieldBox()
        self.valve_type_field.setToolTip(tr("Manual or powered"))
        self.wind_record = QgsFileWidget()
        self.wind_record.setToolTip(tr("A wind rose, or an hourly record as CSV, EPW or TMY3"))
        self.iterations = QgsSpinBox()
        self.iterations.setShowClearButton(False)
        self.iterations.setRange(1, 1_000_000)
        self.iterations.setValue(10_000)
        self.variability = BySetBox({True: tr("sampled"), False: tr("median")})
        self.retrofit = QtWidgets.QCheckBox(tr("Retrofit"))
        for box in (self.magnitude, self.diameter, self.pressure, self.material):
            box.setToolTip(tr("Used where the field gives no value"))
        self._lay_out()
        self._connect()
        self._suggest_pipes()

    def _lay_out(self) -> None:
        layout = QtWidgets.QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(3)
        rows = {
            tr("Assumptions"): (self.assumptions,),
            tr("Epicenter"): (self.epicenters, self.pick),
            tr("Magnitude"): (self.magnitude_field, self.magnitude),
            tr("Faults"): (self.faults,),
            tr("Vs30"): (self.vs30_raster, self.vs30),
            tr("Shaking"): (self.variability,),
            tr("Gas pipes"): (self.pipes,),
            tr("Diameter"): (self.diameter_field, self.diameter, self.diameter_unit),
            tr("Pressure"): (self.pressure_field, self.pressure, self.pressure_unit),
            tr("Material"): (self.material_field, self.material),
            tr("Land use"): (self.landuse, self.landuse_field),
            tr("People"): (self.population, self.people_fields),
            tr("People raster"): (self.population_raster,),
            tr("Buildings"): (self.buildings, self.floors_field),
            tr("Valves"): (self.valves, self.valve_type_field),
            tr("Wind"): (self.wind_speed, self.wind_from),
            tr("Wind record"): (self.wind_record,),
            tr("Iterations"): (self.iterations, self.retrofit),
        }
        for label, widgets in rows.items():
            row = QtWidgets.QHBoxLayout()
            for widget in widgets:
                row.addWidget(
                    widget,
                    int(
                        widget is widgets[0]
                        or isinstance(widget, (QgsFieldComboBox, QgsCheckableComboBox))
                    ),
                )
            layout.addRow(label, row)

    def _show_set(self, *_: Any) -> None:
        """Boxes that are left alone show what the chosen set does."""
        column = SETS.index(self.assumptions.currentData())
        self.material.show_assumed(TABLE["MATERIAL"][column])
        self.variability.show_assumed(TABLE["VARIABILITY"][column])
        degrees = TABLE["WIND_FROM"][column]
        self.wind_from.setSpecialValueText(
            tr("any direction") if degrees is None else f"{tr('As assumed')}: {degrees:g}°"
        )

    def _replaced(self) -> dict[str, tuple[QtWidgets.QWidget, bool]]:
        """By parameter: its box, and whether a raster or a record takes its place."""
        has_raster = self.population_raster.currentLayer() is not None
        has_record = bool(self.wind_record.filePath())
        return {
            "POPULATION": (self.population, has_raster),
            "POPULATION_FIELD": (self.people_fields, has_raster),
            "WIND_SPEED": (self.wind_speed, has_record),
            "WIND_FROM": (self.wind_from, has_record),
        }

    def _gray_out_replaced(self, *_: Any) -> None:
        for box, is_replaced in self._replaced().values():
            box.setEnabled(not is_replaced)

    def _connect(self) -> None:
        for signal in (self.population_raster.layerChanged, self.wind_record.fileChanged):
            signal.connect(self._gray_out_replaced)
        self.assumptions.currentIndexChanged.connect(self._show_set)
        self._show_set()
        for layers, fields, parameter in (
            (self.epicenters, self.magnitude_field, "MAGNITUDE_FIELD"),
            (self.pipes, self.diameter_field, "DIAMETER_FIELD"),
            (self.pipes, self.pressure_field, "PRESSURE_FIELD"),
            (self.pipes, self.material_field, "MATERIAL_FIELD"),
            (self.landuse, self.landuse_field, "LANDUSE_FIELD"),
            (self.buildings, self.floors_field, "FLOORS_FIELD"),
            (self.valves, self.valve_type_field, "VALVE_TYPE_FIELD"),
        ):

            def follow(
                layer: QgsVectorLayer | None, fields: Any = fields, parameter: str = parameter
            ) -> None:
                fields.setLayer(layer)
                fields.setField(suggest.field_for(parameter, layer))

            layers.layerChanged.connect(follow)
            follow(layers.currentLayer())
        self._units = {self.diameter: MM_PER["mm"], self.pressure: PA_PER["bar"]}
        self.diameter_unit.currentTextChanged.connect(
            lambda unit: self._convert(self.diameter, MM_PER[unit])
        )
        self.pressure_unit.currentTextChanged.connect(
            lambda unit: self._convert(self.pressure, PA_PER[unit])
        )
        for signal in (self.pipes.layerChanged, self.diameter_field.fieldChanged):
            signal.connect(self._suggest_diameter_unit)
        self.pressure_field.fieldChanged.connect(self._suggest_pressure_unit)
        for box in (self.landuse, self.population):
            box.layerChanged.connect(self._suggest_people)
        self._suggest_diameter_unit()
        self._suggest_pressure_unit()
        # Later, when all the layers of a project that is being opened are there.
        self._after_adding = QTimer(self, singleShot=True, timeout=self._suggest_pipes)
        QgsProject.instance().layersAdded.connect(self._note_added)

    def _note_added(self, layers: list[Any]) -> None:
        self._added.update(layer.id() for layer in layers)
        self._after_adding.start()

    def _suggest_pipes(self) -> None:
        """Only a layer that has just come: what the user has left empty stays so."""
        layer = only_own_lines()
        is_new = layer is not None and layer.id() in self._added
        if is_new and self.pipes.currentLayer() is None and layer != self.faults.currentLayer():
            self.pipes.setLayer(layer)
        self._added.clear()

    def _convert(self, box: QgsDoubleSpinBox, unit: float) -> None:
        """The constant keeps its size when its unit changes."""
        box.setValue(box.value() * self._units[box] / unit)
        self._units[box] = unit

    def _suggest_diameter_unit(self, *_: Any) -> None:
        self.diameter_unit.setCurrentText(
            suggest.diameter_unit(self.pipes.currentLayer(), self.diameter_field.currentField())
        )

    def _suggest_pressure_unit(self, *_: Any) -> None:
        self.pressure_unit.setCurrentText(suggest.pressure_unit(self.pressure_field.currentField()))

    def _suggest_people(self, *_: Any) -> None:
        layer = self.population.currentLayer() or self.landuse.currentLayer()
        self.people_fields.clear()
        self.people_fields.addItems(layer.fields().names() if layer else [])
        self.people_fields.deselectAllOptions()
        self.people_fields.setCheckedItems([suggest.field_for("POPULATION_FIELD", layer)])

    def set_epicenter(self, lonlat: QgsPointXY) -> None:
        self.clicked_lonlat = lonlat
        self.epicenters.setAllowEmptyLayer(True, f"{lonlat.y():.4f}°, {lonlat.x():.4f}°")
        self.epicenters.setLayer(None)

    def parameters(self) -> dict[str, Any]:
        epicenters = self.epicenters.currentLayer()
        values = {
            "EPICENTERS": epicenters or self._clicked_layer(),
            "NAME_FIELD": suggest.field_for("NAME_FIELD", epicenters),
            "DEPTH_FIELD": suggest.field_for("DEPTH_FIELD", epicenters),
            "MAGNITUDE_FIELD": self.magnitude_field.currentField(),
            "POPULATION_FIELD": self.people_fields.checkedItems(),
            "WIND_FROM": self.wind_from.value() if self.wind_from.value() >= 0 else None,
            "WIND_RECORD": self.wind_record.filePath(),
            "RETROFIT": self.retrofit.isChecked(),
        }
        # The other widgets are named as their parameters.
        for name in (
            "faults",
            "vs30_raster",
            "pipes",
            "landuse",
            "population",
            "population_raster",
            "buildings",
            "valves",
        ):
            values[name.upper()] = getattr(self, name).currentLayer()
        for name in (
            "diameter_field",
            "pressure_field",
            "material_field",
            "landuse_field",
            "floors_field",
            "valve_type_field",
        ):
            values[name.upper()] = getattr(self, name).currentField()
        for name in ("assumptions", "material", "variability"):
            values[name.upper()] = getattr(self, name).currentData()
        for name in ("diameter_unit", "pressure_unit"):
            values[name.upper()] = getattr(self, name).currentText()
        for name in (
            "magnitude",
            "vs30",
            "diameter",
            "pressure",
            "wind_speed",
            "iterations",
        ):
            values[name.upper()] = getattr(self, name).value()
        values.update({name: None for name, (_, is_out) in self._replaced().items() if is_out})
        return {
            name: value
            for name, value in values.items()
            if value is not None and value not in ("", [])
        }

    def _clicked_layer(self) -> QgsVectorLayer | None:
        if self.clicked_lonlat is None:
            return None
        layer, feature = (
            QgsVectorLayer("Point?crs=EPSG:4326", tr("Clicked epicenter"), "memory"),
            QgsFeature(),
        )
        feature.setGeometry(QgsGeometry.fromPointXY(self.clicked_lonlat))
        layer.dataProvider().addFeatures([feature])
        return layer
