"""Pipes as a utility records them give the results of a clean layer. The data are invented."""

import warnings

import numpy as np
import pytest
from shapely.geometry import LineString, Point

geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")

from quakeline.engine.frames.running import run  # noqa: E402


def frame(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


LINES = [LineString([(52 + i / 100, 35), (52 + (i + 1) / 100, 35)]) for i in range(3)]
QUAKE = {"epicenters": frame([Point(52, 35.05)]), "magnitude": 6}


def result(algorithm, output="output", **parameters):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        table = run(algorithm, outputs=[output], progress=False, **parameters)[output]
    return table, " ".join(str(own.message) for own in said)


def test_own_words_units_and_dates():
    fields = {"material_field": "m", "year_field": "y", "diameter_field": "d", **QUAKE}
    clean = frame(LINES, m=["steel", "cast_iron", "?"], y=[1925] * 3, d=[152.4] * 3, p=[0.075] * 3)
    kept = frame(
        LINES,
        m=["PE coated steel", "G", "Q7"],
        y=pandas.to_datetime(["1925-06-01"] * 3),
        d=['6"', "NPS 6", "152,4 mm"],
        press_mbar=[75] * 3,
    )
    words = pandas.DataFrame({"ours": ["cast iron"], "code": ["g"]})
    right, _ = result("pipedamage", pipes=clean, pressure_field="p", **fields)
    got, said = result(
        "pipedamage", pipes=kept, pressure_field="press_mbar", material_map=words, **fields
    )
    assert np.allclose(got[["leaks", "pir_m"]], right[["leaks", "pir_m"]])
    assert "'Q7' 0.913 km" in said


@pytest.mark.parametrize(
    "algorithm, output, fields, more",
    [
        ("pipedamage", "output", ["leaks", "p_fail", "pir_m"], QUAKE),
        ("firerisk", "pipes", ["fires", "pir_m"], {**QUAKE, "iterations": 20}),
    ],
)
def test_abandoned_pipes_keep_a_row_of_nulls(algorithm, output, fields, more):
    pipes = frame(LINES, status=["active", "active", "Retired"])
    got, _ = result(algorithm, output, pipes=pipes, status_field="status", **more)
    right, _ = result(algorithm, output, pipes=pipes[:2], **more)
    assert np.allclose(got[fields][:2], right[fields])
    assert got[fields].iloc[2].isna().all() and got.geometry[2].equals(LINES[2])


def test_no_gas_flows_through_a_planned_pipe():
    job = {
        "pipes": frame(LINES, status=["active", "planned", "active"]),
        "sources": frame([Point(52, 35)]),
        "source_pressure": 4,
    }
    got, _ = result("gasflow", status_field="status", **job)
    assert got["p_min_bar"].isna().tolist() == [False, True, True]
    got, said = result("gasflow", **job)
    assert got["p_min_bar"].notna().all() and "STATUS_FIELD" in said
