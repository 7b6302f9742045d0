"""A sample for every job, declared once for the menu, `make demo` and the tutorials' tests."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QTimer

from ..processing_providers.compat import tr
from . import sample_layers as layers
from .sample_layers import FOLDER, MARK, SampleLayer


@dataclass(frozen=True)
class Sample:
    job: str  # the algorithm's id, without the provider
    title: str
    tutorial: str  # relative to docs/
    layers: tuple[SampleLayer, ...]  # from the top of the map down
    view: SampleLayer | None  # what to zoom to
    parameters: Mapping[str, Any]  # SampleLayers, Paths and JSON's types

    def values(self, of_layer: Callable[[SampleLayer], Any]) -> dict[str, Any]:
        def plain(value: Any) -> Any:
            if isinstance(value, SampleLayer):
                return of_layer(value)
            if isinstance(value, list):
                return list(value)
            return str(value) if isinstance(value, Path) else value

        return {name: plain(value) for name, value in self.parameters.items()}

    def on_files(self) -> dict[str, Any]:
        """The parameters for a run without a project."""
        return self.values(lambda layer: str(layer.path))


_SCENARIOS = {
    "EPICENTERS": layers.EPICENTERS,
    "NAME_FIELD": "name",
    "MAGNITUDE_FIELD": "mw",
    "DEPTH_FIELD": "depth_km",
    "FAULTS": layers.FAULTS,
}
_TOWN = {
    "ASSUMPTIONS": "best_estimate",
    "VS30": 350,
    "PIPES": layers.PIPES,
    "DIAMETER_FIELD": "diam_mm",
    "PRESSURE_FIELD": "press_bar",
    "MATERIAL_FIELD": "material",
    "YEAR_FIELD": "year",
    "LANDUSE": layers.LANDUSE,
    "LANDUSE_FIELD": "use",
    "POPULATION_FIELD": ["day", "night"],
    "WIND_RECORD": FOLDER / "town" / "wind.csv",
    "RETROFIT": True,
}
_BUILDINGS_AND_VALVES = {
    "BUILDINGS": layers.BUILDINGS,
    "FLOORS_FIELD": "floors",
    "COMBUSTIBLE_FIELD": "material",
    "VALVES": layers.VALVES,
    "VALVE_TYPE_FIELD": "type",
}
_FLOW = {
    "SOURCES": layers.SOURCES,
    "SOURCE_PRESSURE_FIELD": "press_bar",
    "DEMANDS": layers.DEMANDS,
    "DEMAND_FIELDS": ["day", "night"],
    "DEMAND_UNIT": "m3/h",
    "CONSUMERS_FIELD": "consumers",
    "EQUATION": "colebrook",
}
_TOWN_LAYERS = (layers.FAULTS, layers.PIPES, layers.BUILDINGS, layers.LANDUSE)

_ALL = (
    Sample(
        job="firerisk",
        title=tr("Gas fires after an earthquake"),
        tutorial="tutorials/gas_fire.md",
        layers=(layers.EPICENTERS, layers.SOURCES, layers.DEMANDS, layers.VALVES, *_TOWN_LAYERS),
        view=layers.PIPES,
        parameters={**_SCENARIOS, **_TOWN, **_BUILDINGS_AND_VALVES, **_FLOW},
    ),
    Sample(
        job="annualfirerisk",
        title=tr("Annual risk and retrofit"),
        tutorial="tutorials/annual_risk.md",
        layers=_TOWN_LAYERS,
        view=layers.PIPES,
        parameters={"FAULTS": layers.FAULTS, **_TOWN, "EARTHQUAKES": 60_000},
    ),
    Sample(
        job="hazardmap",
        title=tr("From a catalog to a hazard map"),
        tutorial="tutorials/hazard_map.md",
        layers=(layers.CATALOG, layers.ZONES, layers.AREAS),
        view=layers.AREAS,
        parameters={"AREAS": layers.AREAS, "CELL_SIZE": 8000},
    ),
    Sample(
        job="fosmhazard",
        title=tr("Quick hazard at a site (FOSM)"),
        tutorial="tutorials/fosm.md",
        layers=(layers.SITES, layers.MAINSHOCKS),
        view=layers.MAINSHOCKS,
        parameters={
            "SITES": layers.SITES,
            "NAME_FIELD": "name",
            "CATALOG": layers.MAINSHOCKS,
            "RADIUS": 100,
            "MIN_MAGNITUDE": 4.5,
            "START_YEAR": 1960,
            "END_YEAR": 2024,
        },
    ),
    Sample(
        job="damrisk",
        title=tr("Dams"),
        tutorial="tutorials/dams.md",
        layers=(layers.EPICENTERS, layers.DAMS, layers.FAULTS, layers.RIVERS),
        view=layers.RIVERS,
        parameters={
            "INPUT": layers.DAMS,
            "HEIGHT_FIELD": "height_m",
            "CAPACITY_FIELD": "volume_hm3",
            "YEAR_FIELD": "year",
            "EVACUEES_FIELD": "evacuees",
            "DAMAGE_FIELD": "damage",
            "TYPE_FIELD": "dam_type",
            # This dialog's magnitude field is of the dams; the epicenters' is found by its name.
            **{name: value for name, value in _SCENARIOS.items() if name != "MAGNITUDE_FIELD"},
        },
    ),
    Sample(
        job="bridgedamage",
        title=tr("Bridges"),
        tutorial="tutorials/bridges.md",
        layers=(layers.EPICENTERS, layers.BRIDGES, layers.FAULTS, layers.HIGHWAYS, layers.RIVERS),
        view=layers.HIGHWAYS,
        parameters={
            "INPUT": layers.BRIDGES,
            "YEAR_FIELD": "year_built",
            "MATERIAL_FIELD": "material",
            "DESIGN_FIELD": "design",
            "SPANS_FIELD": "spans",
            "SPAN_LENGTH_FIELD": "span_m",
            "SKEW_FIELD": "skew",
            "VS30": 350,
            **_SCENARIOS,
        },
    ),
    Sample(
        job="faulttree",
        title=tr("Fault tree"),
        tutorial="tutorials/fault_tree.md",
        layers=(layers.TREE,),
        view=None,
        parameters={"MODEL": layers.TREE.path, "PGA": 0.4, "FUZZY": True},
    ),
)
SAMPLES = {sample.job: sample for sample in _ALL}


def load(job: str) -> dict[str, Any]:
    """Adds the layers that the project lacks, and returns the algorithm's parameters."""
    sample, project = SAMPLES[job], core.QgsProject.instance()
    above = None
    for own in sample.layers:
        layer = _in_project(own) or _add(own, above)
        above = project.layerTreeRoot().findLayer(layer.id())
    return sample.values(_in_project)


def zoom(job: str, iface: Any) -> None:
    """To a loaded sample, once QGIS has made its own zoom to a project's first layer."""
    if view := SAMPLES[job].view:
        QTimer.singleShot(0, partial(_zoom_to, view, iface.mapCanvas()))


def open_dialog(job: str, iface: Any) -> Any:
    """Loads the sample, and shows and returns Processing's dialog on it."""
    import processing

    algorithm = core.QgsApplication.processingRegistry().algorithmById(f"quakeline:{job}")
    # Left unsaid, an input could take a layer of the user's that happens to fit.
    blank = {
        own.name(): None
        for own in algorithm.parameterDefinitions()
        if own.type() in ("source", "raster")
    }
    dialog = processing.createAlgorithmDialog(algorithm.id(), {**blank, **load(job)})
    # Results arrive above the active layer, and must not be hidden by the sample.
    top = core.QgsProject.instance().layerTreeRoot().findLayers()[0]
    iface.setActiveLayer(top.layer())
    zoom(job, iface)
    dialog.show()
    return dialog


def _in_project(own: SampleLayer) -> Any:
    """A layer that the user has filtered, or pointed at other data, is no longer the sample."""
    for layer in core.QgsProject.instance().mapLayers().values():
        if layer.customProperty(MARK) == own.file and layer.isValid() and not layer.subsetString():
            parts = core.QgsProviderRegistry.instance().decodeUri(
                layer.providerType(), layer.source()
            )
            if Path(parts.get("path", "")).resolve() == own.path:
                return layer
    return None


def _add(own: SampleLayer, above: Any) -> Any:
    project, title = core.QgsProject.instance(), tr("QuakeLine samples (invented)")
    root, layer = project.layerTreeRoot(), own.open()
    group = root.findGroup(title) or root.insertGroup(0, title)
    nodes = group.children()
    place = nodes.index(above) + 1 if above in nodes else 0
    node = group.insertLayer(place, project.addMapLayer(layer, False))
    node.setItemVisibilityChecked(own.is_shown)
    return layer


def _zoom_to(view: SampleLayer, canvas: Any) -> None:
    if layer := _in_project(view):
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        extent.scale(1.08)
        canvas.setExtent(extent)
        canvas.refresh()
