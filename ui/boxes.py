"""Input boxes that change only when the user means them to.

Each has `changed`, `chosen()` and `choose(value)`, which says whether the box can show that value.
None is a box that is left alone.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.gui import QgsCheckableComboBox, QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QPalette

from ..processing_providers.compat import LAYER_FILTERS, tr
from .choices import LayerRef

DECIMALS = 6


def narrow(box: Any, letters: int = 4) -> Any:
    box.setSizeAdjustPolicy(
        QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
    )
    box.setMinimumContentsLength(letters)
    return box


class LayerBox(QgsMapLayerComboBox):
    """Starts empty, and is empty again when its layer goes. Qt would take the next in the list."""

    def __init__(self, kind: str, empty: str) -> None:
        super().__init__()
        self.changed = self.layerChanged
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

    def chosen(self) -> LayerRef | None:
        return None if self.currentLayer() is None else LayerRef.of(self.currentLayer())

    def choose(self, value: Any) -> bool:
        self.setLayer(value.layer if isinstance(value, LayerRef) else None)
        if self.chosen() != value:
            self.setLayer(None)
        return self.chosen() == value

    def _let_go(self, _: Any, first: int, last: int) -> None:
        if 0 < first <= self.currentIndex() <= last:
            self.setLayer(None)


class FieldBox(QgsFieldComboBox):
    """Likewise empty when its field is deleted."""

    def __init__(self) -> None:
        super().__init__()
        self.changed = self.fieldChanged
        self.setAllowEmptyFieldName(True)
        self.model().rowsAboutToBeRemoved.connect(self._let_go)
        narrow(self)

    def chosen(self) -> str | None:
        return self.currentField() or None

    def choose(self, value: Any) -> bool:
        is_there = value is not None and value in self.fields().names()
        self.setField(value if is_there else "")
        return self.chosen() == value

    def _let_go(self, _: Any, first: int, last: int) -> None:
        if first <= self.currentIndex() <= last:
            self.setCurrentIndex(0)
            self.fieldChanged.emit("")


class FieldsBox(QgsCheckableComboBox):
    def __init__(self, empty: str) -> None:
        super().__init__()
        self.changed = self.checkedItemsChanged
        self.setDefaultText(empty)
        narrow(self)

    def setLayer(self, layer: Any) -> None:
        self.clear()
        self.addItems([] if layer is None else layer.fields().names())
        self.deselectAllOptions()

    def chosen(self) -> list[str] | None:
        return self.checkedItems() or None

    def choose(self, value: Any) -> bool:
        names = value.split(";") if isinstance(value, str) else value
        self.deselectAllOptions()
        self.setCheckedItems(names or [])
        if self.chosen() != names:  # also for another order, which pairs the periods
            self.deselectAllOptions()
        return self.chosen() == names


class ChoiceBox(QtWidgets.QComboBox):
    """With labels by value. The first is the default."""

    def __init__(self, labels: Mapping[Any, str], letters: int = 4) -> None:
        super().__init__()
        self.changed = self.currentIndexChanged
        self._labels = labels
        self.addItems(labels.values())
        narrow(self, letters)

    def chosen(self) -> Any:
        return list(self._labels)[self.currentIndex()]

    def choose(self, value: Any) -> bool:
        values = list(self._labels)
        self.setCurrentIndex(values.index(value) if value in values else 0)
        return value is None or value in values


class BySetBox(ChoiceBox):
    """Its first entry has no value, and so leaves the parameter to the set of assumptions."""

    def __init__(self, labels: Mapping[Any, str]) -> None:
        super().__init__({None: "", **labels}, letters=13)

    def show_assumed(self, value: Any) -> None:
        self.setItemText(0, f"{tr('As assumed')}: {self._labels[value]}")


class NumberBox(QtWidgets.QDoubleSpinBox):
    """Shows no more decimals than it needs. A default below the range stands for blank."""

    def __init__(
        self,
        default: float,
        low: float,
        high: float,
        suffix: str = "",
        step: float = 1,
        blank: str = "",
    ) -> None:
        super().__init__()
        self.changed, self._default, self._low = self.valueChanged, default, low
        self.setDecimals(DECIMALS if isinstance(default, float) else 0)
        self.setRange(min(low, default), high)
        self.setValue(default)
        self.setSuffix(suffix)
        self.setSingleStep(step)
        self.setSpecialValueText(blank)

    def textFromValue(self, value: float) -> str:
        point = self.locale().decimalPoint()
        text = super().textFromValue(value)
        return text.rstrip(self.locale().zeroDigit()).rstrip(point) if point in text else text

    def chosen(self) -> float | None:
        return type(self._default)(self.value()) if self.value() >= self._low else None

    def choose(self, value: Any) -> bool:
        self.setValue(value if isinstance(value, (int, float)) else self._default)
        return value is None or self.chosen() == value


class FileBox(QgsFileWidget):
    def __init__(self, patterns: str) -> None:
        super().__init__()
        self.changed = self.fileChanged
        self.setFilter(f"{tr('Supported files')} ({patterns});;{tr('All files')} (*.*)")

    def chosen(self) -> str | None:
        return self.filePath() or None

    def choose(self, value: Any) -> bool:
        self.setFilePath(value or "")
        return True


class FlagBox(QtWidgets.QCheckBox):
    def __init__(self, label: str) -> None:
        super().__init__(label)
        self.changed = self.toggled

    def chosen(self) -> bool | None:
        return self.isChecked() or None

    def choose(self, value: Any) -> bool:
        self.setChecked(value is True)
        return value is None or isinstance(value, bool)


class Scrolled(QtWidgets.QScrollArea):
    """Over any of its boxes, the wheel scrolls the area and leaves the value alone."""

    def __init__(self, body: QtWidgets.QWidget) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        self.setWidget(body)
        self.setMinimumWidth(body.minimumSizeHint().width() + 20)
        self._guard = WheelGuard(self)
        self.guard_boxes()

    def guard_boxes(self) -> None:
        """Again after boxes were added."""
        self._guard.watch(self)


class WheelGuard(QObject):
    def watch(self, widget: QtWidgets.QWidget) -> None:
        kinds = QtWidgets.QComboBox, QtWidgets.QAbstractSpinBox
        for box in (widget, *widget.findChildren(kinds)):
            if isinstance(box, kinds):
                box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
                box.installEventFilter(self)

    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel:
            return False
        if isinstance(self.parent(), QtWidgets.QScrollArea):
            QtWidgets.QApplication.sendEvent(self.parent().verticalScrollBar(), event)
        event.accept()
        return True


def text_label(is_rich: bool = False) -> QtWidgets.QLabel:
    label = QtWidgets.QLabel()
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.RichText if is_rich else Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
    label.setMinimumWidth(1)  # a long path must not widen the panel
    return label


def alarm_color() -> str:
    """A red that can be read on the theme's background. Themes color only some kinds of widget."""
    label = QtWidgets.QLabel()
    label.ensurePolished()
    text = label.palette().color(QPalette.ColorGroup.Active, QPalette.ColorRole.WindowText)
    return "#ff8a80" if text.lightness() > 128 else "#b71c1c"
