"""Input boxes that change only when the user means them to."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QEvent, QObject, Qt

from ..processing_providers.compat import LAYER_FILTERS, tr


def narrow(box: Any) -> Any:
    box.setSizeAdjustPolicy(
        QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
    )
    box.setMinimumContentsLength(4)
    return box


class LayerBox(QgsMapLayerComboBox):
    """Starts empty, and is empty again when its layer goes. Qt would take the next in the list."""

    def __init__(self, kind: str, empty: str) -> None:
        super().__init__()
        self.setFilters(LAYER_FILTERS[kind])
        self.setAllowEmptyLayer(True, empty)
        self.setLayer(None)
        self.model().rowsAboutToBeRemoved.connect(self._let_go)
        narrow(self)

    def setLayer(self, layer: Any) -> None:
        if layer is None:
            self.setCurrentIndex(0)  # QGIS would leave no row current, and Qt then picks one
            self.layerChanged.emit(None)
        else:
            super().setLayer(layer)

    def _let_go(self, _: Any, first: int, last: int) -> None:
        if 0 < first <= self.currentIndex() <= last:
            self.setLayer(None)


class FieldBox(QgsFieldComboBox):
    """Likewise empty when its field is deleted."""

    def __init__(self) -> None:
        super().__init__()
        self.setAllowEmptyFieldName(True)
        self.model().rowsAboutToBeRemoved.connect(self._let_go)
        narrow(self)

    def _let_go(self, _: Any, first: int, last: int) -> None:
        if first <= self.currentIndex() <= last:
            self.setCurrentIndex(0)
            self.fieldChanged.emit("")


class BySetBox(QtWidgets.QComboBox):
    """Its first entry has no value, and so leaves the parameter to the set of assumptions."""

    def __init__(self, labels: dict[Any, str]) -> None:
        super().__init__()
        self._labels = labels
        self.addItem("")
        for value, label in labels.items():
            self.addItem(label, value)
        narrow(self).setMinimumContentsLength(14)

    def show_assumed(self, value: Any) -> None:
        self.setItemText(0, f"{tr('As assumed')}: {self._labels[value]}")


class WheelScrolls(QObject):
    """Over any box in the area, the wheel scrolls the area and leaves the value alone."""

    def __init__(self, area: QtWidgets.QScrollArea) -> None:
        super().__init__(area)
        for box in area.findChildren((QtWidgets.QComboBox, QtWidgets.QAbstractSpinBox)):
            box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            box.installEventFilter(self)

    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel:
            return False
        QtWidgets.QApplication.sendEvent(self.parent().verticalScrollBar(), event)
        event.accept()
        return True
