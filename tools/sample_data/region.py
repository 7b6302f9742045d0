"""resources/samples/region: the invented faults, earthquakes, dams and bridges around the town."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.affinity import translate
from shapely.geometry import LineString, Point, Polygon

from . import catalog
from .files import Feature, write_layer, write_table
from .streets import curve

FAULT_FIELDS = ("name", "slip_mmyr", "dip", "dip_dir", "rake", "upper_km", "lower_km")
# Traces, and all other places here, are in km.
FAULTS = (
    (
        [(-15, -31), (-5, -14), (1.5, 0), (6.5, 15), (16, 30)],
        ("Valley fault", 3.0, 90, 115, 180, 0, 15),
    ),
    ([(-34, 4), (-22, 9), (-10, 9), (1, 13)], ("Ridge thrust", 0.8, 40, 345, 90, 0, 15)),
    ([(22, -34), (30, -20), (35, -4), (44, 10)], ("Lake fault", 0.5, 55, 115, -90, 0, 14)),
)
# Name, fault, share of the way along it, Mw and depth in km.
EPICENTERS = (("Valley fault Mw 6.9", 0, 0.44, 6.9, 9), ("Ridge thrust Mw 6.5", 1, 0.72, 6.5, 8))
# Corners, name, a-value, b-value and largest magnitude.
ZONES = (
    ([(-75, -95), (-15, -110), (75, 90), (15, 110), (-42, 15)], "Fault belt", 4.3, 1.0, 7.2),
    ([(-75, -95), (-42, 15), (15, 110), (-120, 120), (-160, 0)], "Western hills", 3.9, 1.0, 6.8),
    ([(-15, -110), (130, -120), (165, 10), (75, 90)], "Eastern plain", 4.2, 1.1, 6.5),
)
RIVERS = (
    ("Long River", [(-30, 30), (-17, 19), (-8, 6), (-3, -4), (8, -12), (24, -16), (42, -28)]),
    ("East River", [(30, 28), (20, 16), (17, 3), (15, -6), (16, -14.2)]),
    ("West Brook", [(-38, -14), (-26, -9), (-14, -8), (-3, -4)]),
)
HIGHWAYS = (
    ("Highway 1", [(-40, -2), (-20, -4), (0, -1.6), (20, 3), (44, -2)]),
    ("Highway 2", [(2, -32), (3, -16), (-1.8, 0), (-4, 16), (2, 31)]),
    ("Highway 3", [(-30, -26), (-19, -10), (-15, 8), (0, 21), (34, 20)]),
)
DAM_FIELDS = ("name", "dam_type", "height_m", "volume_hm3", "year", "evacuees", "damage")
# River, and share of the way down it.
DAMS = (
    (0, 0.08, ("High Gorge", "concrete arch", 96, 210, 1968, 2500, "high")),
    (0, 0.27, ("Ridge", "earthfill", 48, 65, 1931, 9000, "high")),
    (0, 0.58, ("Town Weir", "concrete gravity", 9, 0.6, 1912, 40, "low")),
    (0, 0.90, ("Lowland", "earthfill", 18, 130, 1987, 300, "moderate")),
    (1, 0.12, ("Upper East", "rockfill", 72, 140, 2004, 800, "moderate")),
    (1, 0.70, ("Mill Pond", "earthfill", 14, 1.8, 1924, 120, "moderate")),
    (2, 0.15, ("Farm", "earthfill", 8, 0.08, 1979, 0, "none")),
    (2, 0.72, ("West Brook", "rockfill", 33, 12, 1958, 1500, "high")),
)
# The National Bridge Inventory's material and design codes, with usual spans in m.
BRIDGE_TYPES = ((1, 1, 12), (2, 5, 30), (3, 2, 26), (4, 2, 40), (5, 2, 28), (6, 5, 42))


def _line(points_km: Any) -> LineString:
    return curve(1000 * np.array(points_km), 24)


def _along(points_km: Any, share: float) -> Point:
    return _line(points_km).interpolate(share, normalized=True)


def _epicenter(fault: int, share: float, depth_km: float) -> Point:
    """Above the point of the fault's plane that lies at that depth."""
    trace, (_, _, dip, toward, *_) = FAULTS[fault]
    off_m, toward = 1000 * depth_km / np.tan(np.radians(dip)), np.radians(toward)
    return translate(_along(trace, share), off_m * np.sin(toward), off_m * np.cos(toward))


def _bridges(random: Any) -> list[Feature]:
    """Where a highway meets a river, and overpasses between."""
    bridges: list[Feature] = []
    for _, points in HIGHWAYS:
        road = _line(points)
        met = (road.intersection(_line(river)) for _, river in RIVERS)
        places = [at for at in met if at.geom_type == "Point" and not at.is_empty]
        spaced = (
            _along(points, s + random.uniform(-0.02, 0.02)) for s in np.linspace(0.04, 0.96, 12)
        )
        places += [at for at in spaced if all(at.distance(other) > 1500 for other in places)]
        for at in sorted(places, key=road.project):
            material, design, span_m = BRIDGE_TYPES[random.integers(len(BRIDGE_TYPES))]
            fields = {
                "name": f"Bridge {len(bridges) + 1}",
                "year_built": int(random.integers(1948, 2016)),
                "material": material,
                "design": design,
                "spans": int(random.choice([1, 2, 3, 3, 4, 5])),
                "span_m": round(span_m * random.uniform(0.8, 1.2)),
                "skew": int(random.choice([0, 0, 10, 20, 35, 45])),
            }
            bridges.append((at, fields))
    return bridges


def write_all() -> None:
    write_layer("region/faults", [(_line(at), dict(zip(FAULT_FIELDS, own))) for at, own in FAULTS])
    write_layer(
        "region/epicenters",
        [
            (_epicenter(fault, share, depth), {"name": name, "mw": mw, "depth_km": depth})
            for name, fault, share, mw, depth in EPICENTERS
        ],
    )
    areas = [
        (Polygon(1000 * np.array(at)), {"name": name, "a_value": a, "b_value": b, "m_max": top})
        for at, name, a, b, top in ZONES
    ]
    write_layer("region/areas", areas)
    write_layer("region/zones", [(shape, {"name": law["name"]}) for shape, law in areas])
    events = catalog.draw(areas, np.random.default_rng(1))
    write_table("region/catalog", catalog.TITLES[:-1], (row[:-1] for row in events))
    write_table("region/mainshocks", catalog.TITLES, (row for row in events if row[-1]))
    sites = (("Town", 0, 0), ("Hill village", -85e3, 30e3), ("Plain village", 100e3, -40e3))
    write_layer("region/sites", [(Point(x, y), {"name": name}) for name, x, y in sites])
    for name, lines in (("rivers", RIVERS), ("highways", HIGHWAYS)):
        write_layer(f"region/{name}", [(_line(at), {"name": own}) for own, at in lines])
    write_layer(
        "region/dams",
        [(_along(RIVERS[i][1], share), dict(zip(DAM_FIELDS, own))) for i, share, own in DAMS],
    )
    write_layer("region/bridges", _bridges(np.random.default_rng(2)))
