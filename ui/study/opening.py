"""Opens a study: its inputs and results join the project, and it becomes a run again."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtXml import QDomDocument

from ...engine.base.errors import InputError
from ...engine.base.feedback import Caution, Weight
from ...engine.base.resources import version
from ...processing_providers.compat import tr
from ..choices import Choices
from ..runs import SUMMARY, Run, add_results
from . import contents, files
from .contents import INPUT, PARAMETER, RESULT, STUDY
from .rasters import joined_source


def open_study(path: Path) -> tuple[Run, list[str]]:
    """Also what keeps it from giving the same numbers again."""
    found, problems = contents.read(path), []
    about, inputs = found[STUDY], {}
    results = {name: _layer(path, own) for name, own in found[RESULT].items()}
    for name, entry in found[INPUT].items():
        source, problem = ("", "") if "table" in entry else files.source_of(path, name, entry)
        inputs[name] = _layer(path, entry, source) if "name" in entry else source
        problems += [problem] * bool(problem)
    held = [inputs[name] for name, own in found[INPUT].items() if "table" in own]
    if SUMMARY not in results or not all(own.isValid() for own in (*held, *results.values())):
        raise InputError(tr("Tables are missing from '{name}'.").format(name=path.name))
    if about["version"] != version():
        problem = tr(
            "It was run with QuakeLine {version}, so a new run may differ: see the changelog."
        )
        problems.append(problem.format(version=about["version"]))

    project = core.QgsProject.instance()
    group = project.layerTreeRoot().insertGroup(0, tr("Inputs of {name}").format(name=path.stem))
    layers = [own for own in inputs.values() if not isinstance(own, str)]
    for layer in sorted(layers, key=_drawing_order):
        group.addLayer(project.addMapLayer(layer, False))
    group.setExpanded(False)
    report = path.with_suffix(".html")
    run = Run(
        title=path.stem,
        choices=Choices.of(about["algorithm"], {**found[PARAMETER], **inputs}),
        layers=add_results(path.stem, results),
        report=str(report) if report.exists() else "",
        warnings=[Caution(text, Weight(weight), gist) for text, weight, gist in about["warnings"]],
        started=datetime.fromisoformat(about["run_at"]).timestamp(),
    )
    return run, problems


def _layer(study: Path, entry: dict[str, Any], source: str = "") -> Any:
    if entry.get("is_raster"):
        layer = core.QgsRasterLayer(source or joined_source(study, entry["bands"]), entry["name"])
    else:
        uri = source or f"{study}|layername={entry['table']}"
        layer = core.QgsVectorLayer(uri, entry["name"], entry.get("provider", "ogr"))
        layer.setReadOnly(True)  # they are the record of that run
    if entry.get("crs"):
        layer.setCrs(core.QgsCoordinateReferenceSystem.fromWkt(entry["crs"]))
    document = QDomDocument()
    if entry["style"] and layer.isValid() and document.setContent(entry["style"])[0]:
        layer.importNamedStyle(document)
    return layer


def _drawing_order(layer: Any) -> tuple[int, int]:
    """Points first and rasters last. Many small polygons lie over a few large ones."""
    if isinstance(layer, core.QgsRasterLayer):
        return 9, 0
    kind = layer.geometryType()
    return int(getattr(kind, "value", kind)), -layer.featureCount()
