"""resources/sample/: an invented District 20 of Tehran, with the study's epicenters.

Users' projects and the example models point at these files, so they must not change.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Transformer

FOLDER = Path(__file__).resolve().parents[2] / "resources" / "sample"
NOTICE = "Invented sample data: not real pipes, demands, land use, people or power lines."
ORIGIN = np.array([537_000.0, 3_936_600.0])  # UTM 39N
BLOCK_M = 400.0
BLOCKS = 12  # a side; 23 km² in all, as in the study
TO_LONLAT = Transformer.from_crs(32639, 4326, always_xy=True)
# Sadeghian and Omidvar: name, Mw, depth in km, easting, northing.
EPICENTERS = (
    ("North Rey", 6.7, 5, 538241.76, 3941413.46),
    ("South Rey", 6.7, 5, 539140.02, 3938452.77),
    ("North Tehran", 7.2, 5, 534701.02, 3961075.23),
)
# People per hectare in the morning and in the evening.
DENSITY = {
    "residential": (150, 230),
    "industrial": (50, 8),
    "educational": (260, 10),
    "governmental": (110, 6),
}

Feature = tuple[str, Any, dict[str, Any]]


def place(points: Any) -> list[Any]:
    """From block units to longitude and latitude, with a slight skew so that it is no chessboard."""
    u, v = np.asarray(points, dtype=float).T
    x, y = ORIGIN[0] + BLOCK_M * (u + 0.06 * v), ORIGIN[1] + BLOCK_M * (v + 0.09 * u - 0.5)
    return list(np.round(np.column_stack(TO_LONLAT.transform(x, y)), 8).tolist())


def pipes() -> list[Feature]:
    west = [((3, 12 - step), (3, 11 - step)) for step in range(12)]
    east = [((9, top), (9, bottom)) for top, bottom in ((12, 10), (10, 8), (8, 5), (5, 2), (2, 0))]
    links = [((3, 8), (9, 8)), ((3, 2), (9, 2))]
    spurs = [((3, v), (0, v)) for v in (1, 4, 7, 10)] + [((9, v), (12, v)) for v in (2, 5, 10)]
    inner = [((6, 8), (6, 11)), ((6, 2), (6, 6))]
    groups = (
        ("West main", west, 508, "steel, gas welded"),
        ("East main", east, 762, "steel, gas welded"),
        ("Link", links, 203, "cast iron"),
        ("Spur", spurs, 152, "cast iron"),
        ("Service line", inner, 110, "PE"),
    )
    return [
        (
            "LineString",
            place(line),
            {"name": f"{name} {number}", "diam_mm": mm, "press_bar": 17, "material": material},
        )
        for name, lines, mm, material in groups
        for number, line in enumerate(lines, 1)
    ]


def landuse() -> list[Feature]:
    random = np.random.default_rng(20)
    features: list[Feature] = []
    for u, v in np.ndindex(2 * BLOCKS, 2 * BLOCKS):
        industry = 0.55 if v < 7 else 0.07
        use = random.choice([*DENSITY, ""], p=[0.74 - industry, industry, 0.05, 0.04, 0.17])
        if use:
            square = (
                np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * 0.44 + 0.03 + (u / 2, v / 2)
            )
            hectares = (0.44 * BLOCK_M) ** 2 / 1e4
            morning, evening = np.round(
                np.array(DENSITY[use]) * hectares * random.uniform(0.6, 1.4)
            )
            people = {"morning": int(morning), "evening": int(evening)}
            features.append(("Polygon", [place(square)], {"use": str(use), **people}))
    return features


def power_lines() -> list[Feature]:
    beside = 0.03  # 12 m from the street's middle
    lines: list[Any] = [((u + beside, 0), (u + beside, 12)) for u in (3, 6, 9)]
    lines += [((0, v + beside), (12, v + beside)) for v in (2, 4, 8, 10)]
    return [("LineString", place(line), {"kv": 20}) for line in lines]


def sources() -> list[Feature]:
    inlets = {"West station": (3, 12), "East station": (9, 12)}
    return [
        ("Point", place([at])[0], {"name": name, "press_bar": 17}) for name, at in inlets.items()
    ]


def demands() -> list[Feature]:
    """Winter demand in standard m³/h. The two ends of the mains feed districts farther south."""
    ends = [(0, v) for v in (1, 4, 7, 10)] + [(12, v) for v in (2, 5, 10)] + [(6, 11), (6, 6)]
    loads = {
        **dict.fromkeys(ends, (6_000, 9_000, 6_500)),
        (3, 0): (150_000, 210_000, 90_000),
        (9, 0): (380_000, 520_000, 240_000),
    }
    return [
        ("Point", place([at])[0], dict(zip(("morning", "evening", "consumers"), load)))
        for at, load in loads.items()
    ]


def epicenters() -> list[Feature]:
    return [
        (
            "Point",
            np.round(TO_LONLAT.transform(x, y), 7).tolist(),
            {"name": name, "mw": mw, "depth_km": depth},
        )
        for name, mw, depth, x, y in EPICENTERS
    ]


def write(name: str, features: list[Feature], notice: str = NOTICE) -> None:
    rows = ",\n".join(
        json.dumps(
            {"type": "Feature", "properties": fields, "geometry": {"type": kind, "coordinates": xy}}
        )
        for kind, xy, fields in features
    )
    head = (
        f'{{"type": "FeatureCollection", "name": "{name}", "description": "{notice}", "features": ['
    )
    (FOLDER / f"{name}.geojson").write_text(f"{head}\n{rows}\n]}}\n", encoding="utf-8")


def write_all() -> None:
    for make in (pipes, landuse, power_lines, sources, demands):
        write(make.__name__, make())
    write("epicenters", epicenters(), "The three scenarios of Sadeghian and Omidvar.")
