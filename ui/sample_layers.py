"""The samples' files, and how each looks on the map."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QColor

from ..processing_providers.compat import RESOURCES, tr

FOLDER = RESOURCES / "samples"
INK, FAULT_COLOR, WATER = "#17324d", "#7a3b69", "#6fa8cf"
MARK = "quakeline/sample"  # the property by which a project's sample layers are known

Look = Callable[[], Any]  # makes a renderer


@dataclass(frozen=True)
class SampleLayer:
    file: str  # in FOLDER
    title: str
    look: Look | None = None
    label_field: str = ""
    is_shown: bool = True
    farthest_label_scale: int = 0  # 0: at any scale

    @property
    def path(self) -> Path:
        return FOLDER / self.file

    def open(self) -> Any:
        if self.path.suffix == ".csv" and self.look:
            query = "?type=csv&xField=longitude&yField=latitude&crs=EPSG:4326"
            address = QUrl.fromLocalFile(str(self.path)).toEncoded().data().decode() + query
            layer = core.QgsVectorLayer(address, self.title, "delimitedtext")
        else:
            layer = core.QgsVectorLayer(str(self.path), self.title)
        layer.setReadOnly(True)
        layer.setCustomProperty(MARK, self.file)
        about = layer.metadata()
        about.setAbstract(tr("Invented sample data of QuakeLine."))
        layer.setMetadata(about)
        if self.look:
            layer.setRenderer(self.look())
        if self.label_field:
            layer.setLabeling(_labels(self, layer.geometryType()))
            layer.setLabelsEnabled(True)
        return layer


def _labels(own: SampleLayer, geometry: Any) -> Any:
    settings, text, halo = (
        core.QgsPalLayerSettings(),
        core.QgsTextFormat(),
        core.QgsTextBufferSettings(),
    )
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setBuffer(halo)
    text.setSize(8.5)
    text.setColor(QColor(INK))
    settings.setFormat(text)
    settings.fieldName, settings.dist = own.label_field, 2
    settings.minimumScale = own.farthest_label_scale
    settings.scaleVisibility = bool(own.farthest_label_scale)
    if geometry == core.QgsWkbTypes.geometryType(core.QgsWkbTypes.parseType("LineString")):
        settings.placement = core.QgsPalLayerSettings.Placement.Line
    return core.QgsVectorLayerSimpleLabeling(settings)


def _marker(shape: str, color: str, size: float, outline: str = "white") -> Any:
    return core.QgsMarkerSymbol.createSimple(
        {"name": shape, "color": color, "size": str(size), "outline_color": outline}
    )


def _line(color: str, width: float, style: str = "solid") -> Any:
    return core.QgsLineSymbol.createSimple(
        {"color": color, "width": str(width), "line_style": style}
    )


def _fill(color: str, **more: str) -> Any:
    return core.QgsFillSymbol.createSimple({"color": color, "outline_style": "no", **more})


def _block(color: str) -> Any:
    """Blocks reach to the middle of the streets, so their outlines draw those."""
    street = {"outline_width": "9", "outline_width_unit": "RenderMetersInMapUnits"}
    return _fill(color, outline_style="solid", outline_color="white", joinstyle="round", **street)


def _plain(make: Callable[..., Any], *arguments: Any, **more: str) -> Look:
    return lambda: core.QgsSingleSymbolRenderer(make(*arguments, **more))


def _by(expression: str, classes: dict[str, tuple[str, Any]]) -> Any:
    return core.QgsCategorizedSymbolRenderer(
        expression,
        [core.QgsRendererCategory(value, own, label) for value, (label, own) in classes.items()],
    )


def _pipes() -> Any:
    return _by(
        "if(press_bar > 7, 'transmission', material)",
        {
            "transmission": (tr("Transmission line, steel"), _line(INK, 1.0)),
            "cast iron": (tr("Cast iron main"), _line("#b4531f", 0.5)),
            "steel": (tr("Steel main"), _line("#3c6e9f", 0.4)),
            "polyethylene": (tr("Polyethylene main"), _line("#d6a800", 0.4)),
        },
    )


def _landuse() -> Any:
    return _by(
        "use",
        {
            "center": (tr("Center"), _block("#eedbd3")),
            "residential": (tr("Residential"), _block("#ebe7df")),
            "industrial": (tr("Industrial"), _block("#ddd9e6")),
            "school": (tr("School"), _block("#f5ecc4")),
            "park": (tr("Park"), _block("#c3dfb5")),
            "farmland": (tr("Farmland"), _fill("#f1f5e8")),
        },
    )


def _buildings() -> Any:
    return _by(
        "if(material = 'wood', 'wood', 'other')",
        {
            "wood": (tr("Wood"), _fill("#b9a58c")),
            "other": (tr("Brick, concrete or steel"), _fill("#8f949b")),
        },
    )


def _valves() -> Any:
    return _by(
        "type",
        {
            "manual": (tr("Manual"), _marker("circle", "white", 1.1, INK)),
            "remote": (tr("Remote"), _marker("diamond", "white", 2.8, INK)),
        },
    )


def _catalog() -> Any:
    classes = ((3.5, 4.4, 1.0), (4.5, 5.4, 2.0), (5.5, 6.4, 3.4), (6.5, 7.4, 5.2))
    ranges = [
        core.QgsRendererRange(
            low - 0.05, high + 0.05, _marker("circle", "23,50,77,150", size), f"Mw {low}–{high}"
        )
        for low, high, size in classes
    ]
    return core.QgsGraduatedSymbolRenderer("mag", ranges)


_OUTLINED = _plain(_fill, "0,0,0,0", outline_style="solid", outline_color=FAULT_COLOR)

PIPES = SampleLayer("town/pipes.geojson", tr("Gas pipes"), _pipes)
VALVES = SampleLayer("town/valves.geojson", tr("Valves"), _valves)
SOURCES = SampleLayer(
    "town/sources.geojson",
    tr("Gas sources"),
    _plain(_marker, "square", INK, 3),
    "name",
    farthest_label_scale=60_000,
)
DEMANDS = SampleLayer(
    "town/demands.geojson", tr("Consumers"), _plain(_marker, "circle", WATER, 1.6), is_shown=False
)
BUILDINGS = SampleLayer("town/buildings.geojson", tr("Buildings"), _buildings)
LANDUSE = SampleLayer("town/landuse.geojson", tr("Land use"), _landuse)
EPICENTERS = SampleLayer(
    "region/epicenters.geojson", tr("Epicenters"), _plain(_marker, "star", FAULT_COLOR, 6)
)
FAULTS = SampleLayer("region/faults.geojson", tr("Faults"), _plain(_line, FAULT_COLOR, 0.6), "name")
CATALOG = SampleLayer("region/catalog.csv", tr("Earthquake catalog"), _catalog)
MAINSHOCKS = SampleLayer("region/mainshocks.csv", tr("Mainshocks"), _catalog)
ZONES = SampleLayer("region/zones.geojson", tr("Zones"), _OUTLINED, is_shown=False)
AREAS = SampleLayer("region/areas.geojson", tr("Area sources"), _OUTLINED, "name")
SITES = SampleLayer(
    "region/sites.geojson", tr("Sites"), _plain(_marker, "square", "#b4531f", 3.2), "name"
)
DAMS = SampleLayer("region/dams.geojson", tr("Dams"), _plain(_marker, "triangle", INK, 4), "name")
BRIDGES = SampleLayer("region/bridges.geojson", tr("Bridges"), _plain(_marker, "circle", INK, 2.4))
RIVERS = SampleLayer("region/rivers.geojson", tr("Rivers"), _plain(_line, WATER, 0.6))
HIGHWAYS = SampleLayer("region/highways.geojson", tr("Highways"), _plain(_line, "#a9a39a", 0.7))
TREE = SampleLayer("trees/gate_station.csv", tr("Fault tree"))
