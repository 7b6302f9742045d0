"""The box of a flag or choice that may be left to the set of assumptions.

A checkbox always sends a value. Only Processing's dialogs import this module, by its name.
"""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import DIALOG_MODELER, WidgetWrapper
from qgis import core
from qgis.PyQt.QtWidgets import QComboBox

from .compat import python_value, tr

Source = core.QgsProcessingModelChildParameterSource
_SPELLINGS = {"true": "yes", "1": "yes", "false": "no", "0": "no"}


class BySetWrapper(WidgetWrapper):
    def createWidget(self, left_alone: str = "") -> QComboBox:
        definition, box = self.parameterDefinition(), QComboBox()
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._is_flag = definition.type() == "boolean"
        if self._is_flag:
            items = [(tr("Yes"), True), (tr("No"), False)]
        else:
            items = [(option, option) for option in definition.options()]
        if self.dialogType == DIALOG_MODELER:
            kinds = [type(definition), core.QgsProcessingParameterString]
            sources = self.dialog.getAvailableValuesOfType(kinds, None)
            items += [(self.dialog.resolveValueDescription(own), own) for own in sources]
        # Not in the box itself, where Qt would convert them.
        self._values: list[Any] = [None, *(value for _, value in items)]
        box.addItems([left_alone, *(label for label, _ in items)])
        box.currentIndexChanged.connect(lambda _: self.widgetValueHasChanged.emit(self))
        return box

    def value(self) -> Any:
        return self._values[self.widget.currentIndex()]

    def setValue(self, value: Any) -> None:
        value = value if isinstance(value, Source) else python_value(value)
        if isinstance(value, (str, int)):
            word = str(value).lower()
            word = _SPELLINGS.get(word, word) if self._is_flag else word
            value = {"": None, "yes": True, "no": False}.get(word, value)
        for index, own in enumerate(self._values):
            if type(own) is type(value) and own == value:
                self.widget.setCurrentIndex(index)
                return
        # Such as a model's expression, which must survive a visit to this dialog.
        self._values.append(value)
        self.widget.addItem(self._describe(value))
        self.widget.setCurrentIndex(len(self._values) - 1)

    def _describe(self, value: Any) -> str:
        if isinstance(value, Source):
            return value.expression() or value.parameterName() or value.outputName()
        return str(value)
