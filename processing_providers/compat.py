"""Every difference between QGIS 3.22 and 4.x that the plugin meets."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qgis import core
from qgis.core import (
    Qgis,
    QgsField,
)
from qgis.PyQt.QtCore import QCoreApplication, QDateTime, QMetaType, QVariant


def _enum(new: str, old: str) -> Any:
    """A member of `Qgis`, or of the class that held it before 3.30 or 3.36."""
    scope, member = new.split(".")
    if hasattr(getattr(Qgis, scope, None), member):
        return getattr(getattr(Qgis, scope), member)
    owner, member = old.split(".")
    return getattr(getattr(core, owner), member)


def _source_type(name: str) -> Any:
    return _enum(f"ProcessingSourceType.{name}", f"QgsProcessing.Type{name}")


def _wkb(name: str) -> Any:
    return _enum(f"WkbType.{name}", f"QgsWkbTypes.{name}")


SOURCE_TYPES = tuple(map(_source_type, ("VectorPoint", "VectorLine", "VectorPolygon")))
ANY_GEOMETRY, ANY_TABLE = _source_type("VectorAnyGeometry"), _source_type("Vector")
FILES = _source_type("File")
WKB_TYPES = tuple(map(_wkb, ("Point", "MultiLineString", "MultiPolygon")))
NO_GEOMETRY, UNKNOWN_GEOMETRY = _wkb("NoGeometry"), _wkb("Unknown")
ADVANCED = _enum(
    "ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.FlagAdvanced"
)
INTEGER = _enum("ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Integer")
DOUBLE = _enum("ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Double")
LAYER_FILTERS = {
    kind: _enum(f"LayerFilter.{kind.title()}Layer", f"QgsMapLayerProxyModel.{kind.title()}Layer")
    for kind in ("point", "line", "polygon", "raster")
}
LAYER_FILTERS["points or polygons"] = LAYER_FILTERS["point"] | LAYER_FILTERS["polygon"]
TIME_FROM_EXPRESSIONS = _enum(
    "VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions",
    "QgsVectorLayerTemporalProperties.ModeFeatureDateTimeStartAndEndFromExpressions",
)
METERS = _enum("DistanceUnit.Meters", "QgsUnitTypes.DistanceMeters")

_FIELD_TYPES: dict[type, Any] = (
    {str: QMetaType.Type.QString, float: QMetaType.Type.Double, int: QMetaType.Type.Int}
    if Qgis.QGIS_VERSION_INT >= 33800
    else {str: QVariant.String, float: QVariant.Double, int: QVariant.Int}
)
_NESTED_TYPE_IDS = (8, 9, 11)  # Qt's map, list and string list
_SIMPLE_TYPE_IDS = (1, 2, 4, 6, 10, 14, 16)  # truth values, numbers, text, dates and moments
_PYTHON_TYPES = (str, float, int, bool, type(None))


def make_field(name: str, kind: type) -> QgsField:
    return QgsField(name, _FIELD_TYPES[kind])


def is_text(field: QgsField) -> bool:
    return bool(field.type() == _FIELD_TYPES[str])


def is_nested(field: QgsField) -> bool:
    return getattr(field.type(), "value", field.type()) in _NESTED_TYPE_IDS


def is_simple(field: QgsField) -> bool:
    return getattr(field.type(), "value", field.type()) in _SIMPLE_TYPE_IDS


def stored_value(value: Any) -> Any:
    """Of a simple field, as a GeoPackage holds it."""
    if type(value) in _PYTHON_TYPES:
        return value
    if isinstance(value, QDateTime) and value.isValid():
        is_local = value.timeSpec() == type(value.timeSpec())(0)
        moment = (value if is_local else value.toUTC()).toPyDateTime()
        return moment.isoformat(timespec="milliseconds") + "Z" * (not is_local)
    return python_value(value)


def python_value(value: Any) -> Any:
    """NULL is a QVariant on Qt 5 and None on Qt 6. Dates become ISO text."""
    if type(value) in _PYTHON_TYPES:
        return value
    if isinstance(value, QVariant):
        return None if value.isNull() else value.value()
    for method in ("toPyDateTime", "toPyDate", "toPyTime"):
        if hasattr(value, method):
            if not value.isValid():
                return None
            if method == "toPyDateTime" and value.timeSpec() != type(value.timeSpec())(0):
                value = value.toUTC()
            return getattr(value, method)().isoformat()
    return value


def must_close_project_files() -> bool:
    """qgis_process 3.22 closes them after it has unloaded GDAL, and crashes on its way out."""
    is_command = Path(QCoreApplication.applicationFilePath()).name.startswith("qgis_process")
    return is_command and Qgis.QGIS_VERSION_INT < 34000


def tr(text: str) -> str:
    return QCoreApplication.translate("QuakeLine", text)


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
