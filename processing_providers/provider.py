"""Registers the algorithms with Processing."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import lifetime
from .compat import CORE_PACKAGES, ICON, missing_packages, tr


class QuakeLineProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "quakeline"

    def name(self) -> str:
        return "QuakeLine"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def warningMessage(self) -> str:
        return missing_packages(CORE_PACKAGES)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff", "img", "asc"]

    def retire(self) -> None:
        """Call before removing the provider."""
        lifetime.retire_algorithms()

    def loadAlgorithms(self) -> None:
        if missing_packages(CORE_PACKAGES):
            self.addAlgorithm(_MissingPackages())
            return
        # These import the packages that were just checked.
        from ..engine.jobs.spec.job import find_job, job_modules
        from .base import Algorithm

        for name in job_modules():
            self.addAlgorithm(Algorithm(find_job(name)))


class _MissingPackages(QgsProcessingAlgorithm):
    """Stands in for the main job where the engine cannot be imported, to say why."""

    def name(self) -> str:
        return "firerisk"

    def displayName(self) -> str:
        return tr("Gas fire risk (packages are missing)")

    def createInstance(self) -> QgsProcessingAlgorithm:
        return _MissingPackages()

    def initAlgorithm(self, config: Any = None) -> None:
        pass

    def canExecute(self) -> tuple[bool, str]:
        return False, missing_packages(CORE_PACKAGES)

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> Any:
        raise QgsProcessingException(missing_packages(CORE_PACKAGES))
