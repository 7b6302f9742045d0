"""Rows reach a file the same, whether they were held or waited on disk, and whoever wrote them."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import ogr
from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from quakeline.engine.base import memory
from quakeline.engine.jobs.spec import limits
from quakeline.engine.jobs.spec import rows as gathering
from quakeline.engine.jobs.spec.outputs import Table
from quakeline.processing_providers import geopackage
from support import X0, Y0, Run, layer, line, point, refused, rows, sample


@pytest.fixture
def quakes():
    return {"EPICENTERS": layer([point(0, 0), point(9000, 0), point(0, 9000)]), "MAGNITUDE": 6}


def contents(path):
    """QGIS stores an empty geometry where there is none."""
    shapes = ((row, row["geometry"]) for row in rows(path))
    return [{**row, "geometry": own.isEmpty() or own.asWkt()} for row, own in shapes]


def is_sound(path):
    with closing(sqlite3.connect(path)) as database:
        checks = "SELECT rtreecheck('rtree_a_geom')", "PRAGMA integrity_check"
        return all(database.execute(check).fetchone() == ("ok",) for check in checks)


def typed_assets(kind, shapes):
    fields = "n:integer big:long x:double words:string day:date at:datetime yes:boolean"
    made = core.QgsVectorLayer(
        f"{kind}?crs=EPSG:32639&field=" + fields.replace(" ", "&field="), "assets", "memory"
    )
    day = QDate(1994, 1, 17)
    values = [1, 2**40, 0.1, "لوله 'a'", day, QDateTime(day, QTime(4, 30, 55)), True]
    for number, shape in enumerate(shapes):
        feature = core.QgsFeature(made.fields())
        feature.setAttributes([None] * len(values) if number % 2 else values)
        feature.setGeometry(core.QgsGeometry.fromWkt(shape))
        assert made.dataProvider().addFeature(feature)
    return made


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        ("Point", [point(1, 2), point(3, 4), ""]),
        ("LineString", [line((0, 0), (5, 9)), "", line((1, 1), (-4, 2), (3, 3))]),
        ("PointZ", [f"PointZ({X0} {Y0} 7)", f"PointZ({X0} {Y0 + 1} 8)"]),
        ("Polygon", [f"Polygon(({X0} {Y0},{X0 + 5} {Y0},{X0} {Y0 + 5},{X0} {Y0}))"] * 2),
    ],
)
def test_a_geopackage_holds_what_qgis_would_write(tmp_path, monkeypatch, quakes, kind, shapes):
    assets, filled, fill = typed_assets(kind, shapes), [], geopackage.fill
    monkeypatch.setattr(geopackage, "fill", lambda *given: filled.append(fill(*given)))
    Run("shakingatassets", INPUT=assets, **quakes, OUTPUT=tmp_path / "ours.gpkg")
    monkeypatch.setattr(geopackage, "can_fill", lambda _: False)
    Run("shakingatassets", INPUT=assets, **quakes, OUTPUT=tmp_path / "theirs.gpkg")
    assert len(filled) == 1
    assert contents(tmp_path / "ours.gpkg") == contents(tmp_path / "theirs.gpkg")
    ours, theirs = (core.QgsVectorLayer(str(tmp_path / f"{n}.gpkg")) for n in ("ours", "theirs"))
    assert ours.featureCount() == theirs.featureCount() == 3 * len(shapes)
    assert ours.extent().toString(0) == theirs.extent().toString(0)


@pytest.mark.parametrize("count", [1, 17, 18, 1500])
def test_the_spatial_index_finds_all_and_follows_edits(tmp_path, monkeypatch, quakes, count):
    monkeypatch.setattr(gathering, "HELD_VALUES", 100)
    xy, path = (
        np.random.default_rng(count).uniform(0, 1000, (count, 2)).round(),
        tmp_path / "a.gpkg",
    )
    Run("shakingatassets", INPUT=layer([point(*own) for own in xy]), **quakes, OUTPUT=path)
    file = ogr.Open(str(path), 1)
    table = file.GetLayer(0)

    def found(west, south, east, north):
        table.SetSpatialFilterRect(X0 + west, Y0 + south, X0 + east, Y0 + north)
        return sorted(feature.GetFID() for feature in table)

    for low, high in ((-1, 1001), (200.5, 450.5), (700.5, 730.5)):
        inside = np.tile(((xy > low) & (xy < high)).all(axis=1), 3)
        assert found(low, low, high, high) == (np.flatnonzero(inside) + 1).tolist()
    assert is_sound(path)
    added = ogr.Feature(table.GetLayerDefn())
    added.SetGeometry(ogr.CreateGeometryFromWkt(point(5000, 5000)))
    assert table.CreateFeature(added) == table.DeleteFeature(1) == 0
    assert found(-1, -1, 6000, 6000) == list(range(2, 3 * count + 2))
    table.StartTransaction()
    assert not any(map(table.DeleteFeature, range(2, 3 * count + 1)))
    table.CommitTransaction()
    assert found(-1, -1, 6000, 6000) == [3 * count + 1]
    table = file = None
    assert is_sound(path)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp"])
def test_rows_that_waited_on_disk_are_the_same(tmp_path, monkeypatch, suffix):
    names = "PIPES", "STRETCHES", "ZONES", "LANDUSE", "SUMMARY", "ITERATIONS"

    def written(folder):
        folder.mkdir()
        files = {f"OUTPUT_{name}": folder / f"{name}.{suffix}" for name in names}
        found = Run("firerisk", **sample(ITERATIONS=20, RETROFIT=True), **files).results
        styles = [own.read_text().count("<rule ") for own in sorted(folder.glob("*.qml"))]
        return [contents(found[name]) for name in files], styles

    held = written(tmp_path / "held")
    monkeypatch.setattr(gathering, "HELD_VALUES", 1000)
    assert written(tmp_path / "waited") == held


def test_a_sample_keeps_the_extremes_and_gaps(monkeypatch):
    monkeypatch.setattr(gathering, "HELD_VALUES", 10)
    monkeypatch.setattr(gathering, "SAMPLED_ROWS", 2)
    values, gathered = np.zeros((3, 1000)), gathering.Rows()
    values[1, [17, 400, 800]] = np.nan, 9.0, -2.0
    for name, own in zip("abc", values):
        gathered.add({"scenario": name, "value": own})
    table = gathered.table()
    assert not isinstance(table, Table)
    found = table.sample.columns
    assert len(found["value"]) < 20
    assert set(found["scenario"]) == set("abc")
    assert np.isnan(found["value"]).any()
    assert (np.nanmin(found["value"]), np.nanmax(found["value"])) == (-2, 9)
    np.testing.assert_array_equal(table.whole().columns["value"], values.ravel())


def test_rows_for_a_file_need_little_memory(tmp_path, monkeypatch):
    monkeypatch.setenv(memory.SETTING, "0.02")
    given = {
        "INPUT": layer([point(0, y) for y in range(2000)]),
        "EPICENTERS": layer([point(x, 0) for x in range(100)]),
        "MAGNITUDE": 5,
    }
    with refused("Saved to a file from QGIS, rows need little memory"):
        Run("shakingatassets", **given)
    Run("shakingatassets", **given, OUTPUT=tmp_path / "a.gpkg")
    assert core.QgsVectorLayer(str(tmp_path / "a.gpkg")).featureCount() == 200_000
    monkeypatch.setattr(limits, "MAX_STREAMED_ROWS", 199_999)
    with refused("the limit is 199,999"):
        Run("shakingatassets", **given, OUTPUT=tmp_path / "a.gpkg")
