"""Writing the samples. Shapes are in meters east and north of the town's market."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Transformer
from shapely.geometry import mapping

FOLDER = Path(__file__).resolve().parents[2] / "resources" / "samples"
NOTICE = "Invented sample data: no real place, network, people, faults or earthquakes."
# In the open Atlantic, so that no real place is given a fault or a risk.
EPSG, ORIGIN = 32626, np.array([500_000.0, 3_800_000.0])

Feature = tuple[Any, dict[str, Any]]


def lonlat(xy: Any) -> Any:
    to_degrees = Transformer.from_crs(EPSG, 4326, always_xy=True)
    return np.column_stack(to_degrees.transform(*(ORIGIN + xy).T))


def _placed(coordinates: Any) -> Any:
    if np.isscalar(coordinates[0]):
        return np.round(ORIGIN + coordinates, 1).tolist()
    return [_placed(part) for part in coordinates]


def write_layer(name: str, features: Iterable[Feature]) -> None:
    def text(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"))

    def row(shape: Any, fields: dict[str, Any]) -> str:
        geometry = {"type": shape.geom_type, "coordinates": _placed(mapping(shape)["coordinates"])}
        return text({"type": "Feature", "properties": fields, "geometry": geometry})

    path = FOLDER / f"{name}.geojson"
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    head = text({"type": "FeatureCollection", "name": path.stem, "description": NOTICE, "crs": crs})
    rows = ",\n".join(row(*feature) for feature in features)
    path.write_text(f'{head[:-1]},"features":[\n{rows}\n]}}\n', encoding="utf-8")


def write_table(name: str, titles: list[str], rows: Iterable[Iterable[Any]]) -> None:
    with (FOLDER / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([titles, *rows])
