"""What QGIS loads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

TRANSLATIONS = Path(__file__).resolve().parent / "resources" / "i18n"


class QuakeLinePlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self.desktop: Any = None
        self._translator = QTranslator()
        if self._translator.load(f"quakeline_{QgsApplication.locale()}", str(TRANSLATIONS)):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        from .processing_providers.provider import QuakeLineProvider

        if self._provider is None:
            self._provider = QuakeLineProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .ui.desktop import Desktop

        self.initProcessing()
        self.desktop = Desktop(self._iface)

    def unload(self) -> None:
        if self.desktop is not None:
            self.desktop.remove()
        if self._provider is not None:
            self._provider.retire()
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self.desktop = self._provider = None
        QCoreApplication.removeTranslator(self._translator)
