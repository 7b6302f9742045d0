"""Invented rupture files."""

import json

from support import lonlat


def rupture_file(folder, planes=((1, 15),), east_m=0, **event):
    """Vertical planes along x = 0, each from its top to its bottom in km."""
    rings = [
        [[*lonlat(0, y * 15_000), km] for y, km in ((-1, a), (1, a), (1, b), (-1, b), (-1, a))]
        for a, b in planes
    ]
    lon, lat = lonlat(east_m, 0)
    document = {
        "metadata": {"mag": 6.8, "lon": lon, "lat": lat, "depth": 10, "mech": "SS", **event},
        "features": [{"geometry": {"type": "MultiPolygon", "coordinates": [rings]}}],
    }
    (folder / "rupture.json").write_text(json.dumps(document))
    return folder / "rupture.json"
