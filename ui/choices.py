"""What the panel is set to, in a form that can be compared, stored and passed to Processing."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject

from ..engine.jobs.spec.job import find_job
from ..engine.jobs.spec.parameters import AnyParameter, is_unset
from ..processing_providers.compat import tr

SCENARIO, ANNUAL = "firerisk", "annualfirerisk"
ENTRY = "quakeline", "panel"  # in the project


@dataclass(frozen=True)
class LayerRef:
    """A layer of the project. Unlike the layer, it may be held after the user has removed it."""

    id: str
    name: str = field(default="", compare=False)

    @classmethod
    def of(cls, layer: QgsMapLayer) -> LayerRef:
        return cls(layer.id(), layer.name())

    @property
    def layer(self) -> Any:
        return QgsProject.instance().mapLayer(self.id)


@dataclass(frozen=True)
class Choices:
    job: str
    values: Mapping[str, Any]  # LayerRefs and JSON's types. What is left alone is absent

    @classmethod
    def of(cls, job: str, parameters: Mapping[str, Any]) -> Choices:
        """Leaves out what is blank or foreign to that job."""
        given = ((name, parameters.get(name)) for name in parameters_of(job))
        values = {
            name: LayerRef.of(value) if isinstance(value, QgsMapLayer) else value
            for name, value in given
            if not is_unset(value)
        }
        return cls(job, values)

    @property
    def algorithm(self) -> str:
        return f"quakeline:{self.job}"

    def parameters(self) -> dict[str, Any]:
        return {name: v.id if isinstance(v, LayerRef) else v for name, v in self.values.items()}

    def write(self, project: QgsProject) -> None:
        stored: dict[str, Any] = {"job": self.job, "layers": {}, "files": {}, "values": {}}
        for name, value in self.values.items():
            if isinstance(value, LayerRef):
                stored["layers"][name] = value.id
            elif isinstance(value, str) and Path(value).is_absolute():
                stored["files"][name] = project.writePath(value)
            else:
                stored["values"][name] = value
        project.writeEntry(*ENTRY, json.dumps(stored, ensure_ascii=False))

    @classmethod
    def read(cls, project: QgsProject) -> Choices | None:
        try:
            stored = json.loads(project.readEntry(*ENTRY)[0])
            layers = {name: LayerRef(own) for name, own in stored["layers"].items()}
            files = {name: project.readPath(own) for name, own in stored["files"].items()}
            is_ours = stored["job"] in (SCENARIO, ANNUAL)
            return (
                cls.of(stored["job"], {**stored["values"], **layers, **files}) if is_ours else None
            )
        except (ValueError, KeyError, TypeError, AttributeError):
            return None


def parameters_of(job: str) -> dict[str, AnyParameter]:
    return {parameter.name: parameter for parameter in find_job(job).parameters}


def described(value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, LayerRef):
        return value.name
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, list):
        return ", ".join(map(described, value))
    if lonlat := point_of(value):
        return f"{lonlat[1]:.4f}°, {lonlat[0]:.4f}°"
    if words := words_of(value):
        return ", ".join(f"{word}: {material}" for word, material in words.items())
    return f"{value:g}" if isinstance(value, float) else str(value)


# What the user clicks or picks in the panel is passed as GeoJSON text, which needs no file.


def point_text(lon: float, lat: float) -> str:
    return _geojson("epicenter", [{}], {"type": "Point", "coordinates": [lon, lat]})


def words_text(materials: Mapping[str, str]) -> str:
    rows = [{"word": word, "material": material} for word, material in materials.items()]
    return _geojson("your words", rows, None)


def point_of(value: Any) -> tuple[float, float] | None:
    features = _features(value, "epicenter")
    return tuple(features[0]["geometry"]["coordinates"]) if features else None


def words_of(value: Any) -> dict[str, str]:
    rows = (feature["properties"] for feature in _features(value, "your words"))
    return {row["word"]: row["material"] for row in rows}


def _geojson(name: str, rows: list[dict[str, str]], geometry: Any) -> str:
    features = [{"type": "Feature", "properties": row, "geometry": geometry} for row in rows]
    whole = {"type": "FeatureCollection", "name": name, "features": features}
    return json.dumps(whole, separators=(",", ":"))


def _features(value: Any, name: str) -> list[Any]:
    is_typed = isinstance(value, str) and value.startswith(_geojson(name, [], None)[:-2])
    return json.loads(value)["features"] if is_typed else []
