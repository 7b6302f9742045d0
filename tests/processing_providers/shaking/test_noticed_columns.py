"""Depth, rake and Vs30 columns are used or mentioned, whatever else is picked."""

import json

import pytest

from support import Run


def events(tmp_path, *z, **fields):
    point = {"type": "Point", "coordinates": [52, 35.7, *z]}
    path = tmp_path / "events.geojson"
    path.write_text(json.dumps({"type": "Feature", "properties": fields, "geometry": point}))
    return path


@pytest.mark.parametrize(
    "z, fields, given, depth_km, warning",
    [
        ((), {"depth": 25}, {"MAGNITUDE_FIELD": "mag", "DEPTH": 10}, 25, None),
        ((), {"depth_m": 25_000}, {"MAGNITUDE": 5}, 25, "as its name says"),
        ((), {"depth": 25}, {"MAGNITUDE": 5, "DEPTH": 7}, 7, "DEPTH_FIELD"),
        ((25,), {"magType": "mww"}, {}, 25, None),
        ((25,), {}, {}, 10, "have a Z"),
        ((), {"vs30": 200}, {}, 10, "VS30_FIELD"),
    ],
)
def test_columns_are_used_or_mentioned(tmp_path, z, fields, given, depth_km, warning):
    path = events(tmp_path, *z, mag=5.8, rake=90, **fields)
    run = Run("shakingatassets", INPUT=path, EPICENTERS=path, **given)
    assert any(f"depth {depth_km} km, rake 90°" in note for note in run.log.notes)
    assert warning is None or run.warned(warning)
