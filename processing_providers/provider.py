"""Registers the algorithms with Processing."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import lifetime
from .compat import tr

RESOURCES = Path(__file__).resolve().parent.parent / "resources"
ICON = RESOURCES / "icons" / "quakeline.svg"
CORE_PACKAGES = ("numpy", "scipy", "shapely")


def missing_packages(names: tuple[str, ...]) -> str:
    """What to tell the user; empty if all are there."""
    missing = [name for name in names if find_spec(name) is None]
    if not missing:
        return ""
    return tr(
        "QuakeLine needs the Python package(s) {names}. Install them for the Python that QGIS "
        "uses (Debian and Ubuntu: apt install {debian}; Windows: the OSGeo4W setup; macOS: pip "
        "from the QGIS application), then restart QGIS."
    ).format(names=", ".join(missing), debian=" ".join(f"python3-{name}" for name in missing))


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
        for algorithm in import_module(".algorithms", __package__).ALGORITHMS:
            self.addAlgorithm(algorithm())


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
