"""A run replaces what it was told to write, completely, and nothing else."""

import os
import resource
import signal
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from osgeo import gdal
from qgis import core

from plugin_loader import ROOT
from quakeline.processing_providers import sources
from quakeline.processing_providers.destinations import Destination
from support import Log, Run, layer, point, raster, refused, rows, sample

VECTORS = ("gpkg", "sqlite", "shp", "geojson", "geojsonl", "csv", "xlsx", "ods", "gml", "fgb")


def quake():
    return {"EPICENTERS": layer([point(0, 3000)]), "MAGNITUDE": 6.5}


def shake(output, count=2, **more):
    more.setdefault("INPUT", layer([point(n) for n in range(count)], n=list(range(count))))
    return Run("shakingatassets", OUTPUT=output, **quake(), **more)


def field(output, cell=2000, **more):
    return Run("shakingfield", OUTPUT_PGA=output, CELL_SIZE=cell, **quake(), **more)


def table(file, name):
    escaped = str(file).replace("'", "\\'")
    return f"ogr:dbname='{escaped}' table=\"{name}\" (geom)"


def add(file, name, source=None):
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = core.QgsVectorFileWriter.driverForExtension(file.suffix)
    options.layerName = name
    if file.exists():
        options.actionOnExistingFile = core.QgsVectorFileWriter.CreateOrOverwriteLayer
    source = source or layer([point()], note=[name], n=[1])
    context = core.QgsCoordinateTransformContext()
    assert not core.QgsVectorFileWriter.writeAsVectorFormatV3(source, str(file), context, options)[
        0
    ]
    return file


def disk(folder):
    return {str(path): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def counts(file):
    dataset = gdal.OpenEx(str(file), gdal.OF_VECTOR)
    layers = map(dataset.GetLayer, range(dataset.GetLayerCount()))
    return {own.GetName(): sum(1 for _ in own) for own in layers}


def query(file, statement):
    with closing(sqlite3.connect(file)) as database:
        return database.execute(statement).fetchall()


@contextmanager
def size_limit(size):
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.fixture
def project():
    yield core.QgsProject.instance()
    core.QgsProject.instance().clear()


@pytest.mark.parametrize("suffix", [*VECTORS, "kml", "tab", "dbf", "SHP", "tif", "img", "asc"])
def test_a_write_that_is_cut_fails_and_keeps_the_earlier_result(tmp_path, capsys, suffix):
    whole, folder = tmp_path / "whole", tmp_path / "o'b ری"
    write, small, large = (field, 8000, 1500) if suffix in "tif img asc" else (shake, 2, 600)
    for own, size in ((whole, large), (folder, small)):
        own.mkdir()
        found = write(own / f"a.{suffix}", size).results
        assert Path(found.get("OUTPUT") or found["OUTPUT_PGA"]).is_file()
    before = disk(folder)
    size = max(file.stat().st_size for file in whole.iterdir() if file.suffix != ".qml")
    for limit in (size // 2, size - 100):
        with size_limit(limit), refused("cannot be written .*(too large|disk space|I/O)"):
            write(folder / f"a.{suffix}", large)
        assert disk(folder) == before


@pytest.mark.parametrize("suffix", [*VECTORS, "tab", "mif"])
def test_a_rerun_replaces_the_result(tmp_path, suffix):
    shake(tmp_path / f"a.{suffix}", 5)
    run = shake(tmp_path / f"a.{suffix}", 3)
    assert run.results["OUTPUT"] == str(tmp_path / f"a.{suffix}")
    assert len(run["OUTPUT"]) == 3 and not run.warned("kept") and not list(tmp_path.glob(".*"))


def test_stale_indexes_and_statistics_go(tmp_path):
    stale = [tmp_path / name for name in ("a.qix", "a.sbn", "b.tif.aux.xml", "b.tif.ovr")]
    for file in stale:
        file.write_text("stale")
    shake(tmp_path / "a.shp")
    field(tmp_path / "b.tif")
    assert not any(file.exists() and file.read_text() == "stale" for file in stale)
    with refused("'a.prj' belongs to 'a.shp'"):
        field(tmp_path / "a.asc")
    with refused("'a.dbf' belongs to 'a.shp'"):
        shake(tmp_path / "a.dbf")


def test_a_cancel_at_any_moment_leaves_the_disk_as_it_was(tmp_path):
    class Canceling(Log):
        def __init__(self, percent):
            super().__init__()
            self.progressChanged.connect(lambda done: done >= percent and self.cancel())

    outputs = {
        "OUTPUT_PIPES": add(tmp_path / "a.gpkg", "survey"),
        "OUTPUT_ZONES": tmp_path / "zones.shp",
        "OUTPUT_SUMMARY": tmp_path / "summary.csv",
    }
    Run("firerisk", **sample(ITERATIONS=10, **outputs))
    before = disk(tmp_path)
    for percent in (50, 95.5, 97, 98.5):
        with refused("Canceled"):
            Run("firerisk", Canceling(percent), **sample(ITERATIONS=20, **outputs))
        assert disk(tmp_path) == before


def test_an_output_that_cannot_be_placed_takes_the_others_back(tmp_path, monkeypatch):
    outputs = {
        "OUTPUT_PIPES": add(tmp_path / "a.gpkg", "a"),
        "OUTPUT_ZONES": add(tmp_path / "zones.shp", "zones"),
        "OUTPUT_SUMMARY": tmp_path / "summary.csv",
        "OUTPUT_LANDUSE": tmp_path / "land.geojson",
    }
    replace, before = Path.replace, set(disk(tmp_path))
    for locked in ("summary.csv", "land.geojson", "zones.qml"):

        def in_use(file, target, locked=locked):
            if target.name == locked:
                raise PermissionError(13, "In use")
            return replace(file, target)

        monkeypatch.setattr(Path, "replace", in_use)
        with refused(f"{locked}': In use"):
            Run("firerisk", **sample(ITERATIONS=10, **outputs))
        assert counts(tmp_path / "a.gpkg") == {"a": 1} and set(disk(tmp_path)) == before
        assert rows(tmp_path / "zones.shp")[0]["note"] == "zones"


KILLED = """
import os, sys
from pathlib import Path
import plugin_loader
from quakeline.processing_providers.containers import transaction
with transaction(Path(sys.argv[1]), Path(sys.argv[2]), ["a"], lambda _: None):
    os.kill(os.getpid(), 9)
"""


def test_a_kill_inside_a_geopackage_leaves_it_readable(tmp_path):
    file = add(add(tmp_path / "a.gpkg", "survey"), "a")
    draft = add(tmp_path / "b.gpkg", "a", layer([point()] * 15_000, text=["x" * 250] * 15_000))
    paths = os.pathsep.join([str(ROOT / "tools"), *sys.path])
    ended = subprocess.run(
        [sys.executable, "-c", KILLED, file, draft], env={**os.environ, "PYTHONPATH": paths}
    )
    assert ended.returncode == -9 and counts(file) == {"survey": 1, "a": 1}
    shake(file, 3)
    assert counts(file) == {"survey": 1, "a": 3}


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "xlsx", "ods"])
def test_other_tables_stay(tmp_path, suffix):
    file = add(tmp_path / f"o'b ری.{suffix}", "survey")
    for count in (2, 3):
        assert len(shake(file, count)["OUTPUT"]) == count
        assert len(shake(table(file, "نتیجه 1"), count)["OUTPUT"]) == count
    assert len(shake(f"{file}|layername=more", 4)["OUTPUT"]) == 4
    assert sorted(counts(file).values()) == [1, 3, 3, 4] and list(tmp_path.iterdir()) == [file]


def test_rasters_and_styles_of_a_geopackage_stay(tmp_path):
    file = tmp_path / "a.gpkg"
    gdal.Translate(str(file), raster(tmp_path / "r.tif", 7), creationOptions=["RASTER_TABLE=dem"])
    core.QgsVectorLayer(f"{add(file, 'survey')}|layername=survey").saveStyleToDatabase(
        "mine", "", True, ""
    )
    shake(file)
    shake(file, 3)
    for name in ("DEM", "layer_styles"):
        with refused("belongs to a raster"):
            shake(table(file, name))
    with refused("holds other data"):
        field(file)
    assert gdal.Open(str(file)).ReadAsArray().tolist() == [[7]]
    assert query(file, "SELECT styleName FROM layer_styles") == [("mine",)]
    assert query(file, "SELECT count(*) FROM rtree_a_geom") == [(3,)]
    assert query(file, "PRAGMA integrity_check") == [("ok",)]


def test_a_workbook_of_a_spreadsheet_program_is_not_rewritten(tmp_path):
    file = tmp_path / "a.xlsx"
    with (
        zipfile.ZipFile(add(tmp_path / "b.xlsx", "costs")) as old,
        zipfile.ZipFile(file, "w") as new,
    ):
        for name in old.namelist():
            made_by = "<Properties><Application>Calc</Application></Properties>"
            new.writestr(name, made_by if name == "docProps/app.xml" else old.read(name))
    with refused("other sheets"):
        shake(file)


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_geopackage_that_is_open_in_the_project(tmp_path, project, is_edited):
    file = add(add(tmp_path / "a.gpkg", "survey"), "pipes")
    survey, pipes = (
        project.addMapLayer(core.QgsVectorLayer(f"{file}|layername={name}"))
        for name in ("survey", "pipes")
    )
    assert len(rows(survey)) == len(rows(pipes)) == 1
    if is_edited:
        assert survey.startEditing() and survey.changeAttributeValue(1, 1, "edited")
    outputs = {f"OUTPUT_{name.upper()}": table(file, name) for name in ("pipes", "zones")}
    run = Run("firerisk", project=project, **sample(ITERATIONS=10, **outputs))
    assert pipes.featureCount() == len(rows(pipes)) == 3 * 28 and "fires" in rows(pipes)[0]
    assert run["OUTPUT_ZONES"] and (not is_edited or survey.commitChanges())
    assert rows(survey)[0]["note"] == ("edited" if is_edited else "survey")
    assert counts(file)["pipes"] == 3 * 28


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "tif"])
def test_a_loaded_result_shows_the_rerun(tmp_path, project, suffix):
    file = tmp_path / f"a.{suffix}"
    write, kind = (field, core.QgsRasterLayer) if suffix == "tif" else (shake, core.QgsVectorLayer)
    write(file, 2000 if suffix == "tif" else 2)
    loaded = project.addMapLayer(kind(str(file)))
    sink = core.QgsProcessingOutputLayerDefinition(str(file), project)
    sink.destinationName = "Mine"
    run = write(sink, 4000 if suffix == "tif" else 5, project=project)
    if suffix == "tif":
        assert loaded.width() == gdal.Open(str(file)).RasterXSize
        assert loaded.renderer().type() == "singlebandpseudocolor"
    else:
        assert len(rows(loaded)) == loaded.featureCount() == 5
    details = run.context.layersToLoadOnCompletion()
    assert list(details) == [str(file)] and details[str(file)].name == "Mine"
    assert details[str(file)].postProcessor()


def test_only_our_unedited_style_is_replaced(tmp_path):
    style = tmp_path / "a.qml"
    shake(tmp_path / "a.gpkg")
    first = style.read_bytes()
    assert not shake(tmp_path / "a.gpkg", 9).warned("kept") and style.read_bytes() != first
    second = style.read_bytes()
    assert field(tmp_path / "a.tif").warned("'a.qml' was kept") and style.read_bytes() == second
    edited = second.replace(b"<layerOpacity>1", b"<layerOpacity>0.5")
    style.write_bytes(edited)
    assert shake(tmp_path / "a.gpkg").warned("'a.qml' was kept") and style.read_bytes() == edited


def test_an_input_is_known_however_it_is_spelled(tmp_path, monkeypatch):
    file = add(add(tmp_path / "a.gpkg", "first"), "second")
    shapes = add(tmp_path / "s.shp", "s")
    (tmp_path / "soft.gpkg").symlink_to(file)
    os.link(file, tmp_path / "hard.gpkg")
    (tmp_path / "v.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="s"><SrcDataSource relativeToVRT="1">s.shp'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    (tmp_path / "p q.csv").write_text("lon,lat\n51,35.7\n")
    text = f"{(tmp_path / 'p q.csv').as_uri()}?type=csv&xField=lon&yField=lat&crs=EPSG:4326"
    monkeypatch.chdir(tmp_path)
    second = f"{file}|layername=second"
    for source, output in [
        (file, "a"),
        (file, "./soft.gpkg"),
        (file, "hard.gpkg"),
        (file, file.as_uri()),
        (file, table(file, "FIRST")),
        (f"{file}|layerid=1", "a.gpkg|layername=second"),
        (second, f'ogr:dbname={file} table="Second" (geom)'),
        (second, f"ogr:{file}"),
        (shapes, "s.dbf"),
        (shapes, "s.SHP"),
        (tmp_path / "v.vrt", shapes),
        (core.QgsVectorLayer(text, "p", "delimitedtext"), "p q.csv"),
    ]:
        with refused("would overwrite the input"):
            shake(output, INPUT=source)
    assert len(shake(table(file, "first"), INPUT=second)["OUTPUT"]) == 1
    assert len(shake(table(file, "third"), INPUT=file)["OUTPUT"]) == 1
    assert Destination(shapes).holds(f"/vsizip/{shapes}/inner.shp")
    assert Destination(file).holds(f"GPKG:{file}:dem")
    assert not Destination(file).holds("Point?" + "&field=a:double" * 500)


def test_uris_of_windows_and_of_servers():
    assert sources.decode("file:///C:/data/q.csv?type=csv").path == Path("C:/data/q.csv")
    assert sources.decode("file://server/share/q.csv").path == Path("//server/share/q.csv")
    assert [s.path for s in sources.behind("C:/data/q.gpkg")] == [Path("C:/data/q.gpkg")]
    uri = 'dbname=\'gas\' host=db table="public"."{}" (geom)'
    destination = Destination(None, uri="postgres://" + uri.format("pipes"))
    assert destination.holds(uri.format("pipes")) and not destination.holds(uri.format("other"))


def test_two_outputs_cannot_name_one_table(tmp_path):
    file = tmp_path / "a.gpkg"
    for other in (table(file, "A"), tmp_path / "a", tmp_path / "A.gpkg"):
        with refused("both be written"):
            Run("firerisk", **sample(OUTPUT_PIPES=file, OUTPUT_ZONES=other))


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "shp", "geojson"])
def test_fields_that_clash_keep_their_values(tmp_path, suffix):
    values = {"type": "a", "TYPE": "b", "geom": "c", "geometry": "d", "ogc_fid": "e", "fid": "f"}
    source = tmp_path / "in.geojson"
    feature = {"type": "Feature", "properties": values}
    feature["geometry"] = {"type": "Point", "coordinates": [51, 35.7]}
    source.write_text(str(feature).replace("'", '"'))
    for _ in range(2):  # a new file, then one that exists
        (row,) = shake(tmp_path / f"a.{suffix}", INPUT=source)["OUTPUT"]
        opened = core.QgsVectorLayer(str(tmp_path / f"a.{suffix}"))
        assert set("abcdef") <= set(map(str, next(opened.getFeatures()).attributes()))
        assert row["geom"] == "c" and row["geometry"].asPoint().x() == 51


def test_a_run_waits_for_another_writer_and_loses_nothing(tmp_path):
    file = add(tmp_path / "a.gpkg", "survey")
    script = (
        "import sqlite3, sys, time; db = sqlite3.connect(sys.argv[1]); db.execute('BEGIN IMMEDIATE');"
        "db.execute('CREATE TABLE notes (text)'); print(flush=True); time.sleep(1); db.commit()"
    )
    with subprocess.Popen([sys.executable, "-c", script, file], stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        shake(file)
    assert other.returncode == 0 and query(file, "SELECT * FROM notes") == []
    assert counts(file)["a"] == 2


def test_a_canceled_run_leaves_no_temporary_layer():
    context = core.QgsProcessingContext()
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("quakeline:firerisk")
    given = {k: str(v) if isinstance(v, Path) else v for k, v in sample(ITERATIONS=10).items()}
    sink = core.QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", core.QgsProject.instance())
    feedback = Log()
    feedback.progressChanged.connect(lambda done: done > 97 and feedback.cancel())
    with refused("Canceled"):
        algorithm.run(
            {**given, "OUTPUT_PIPES": sink, "OUTPUT_ZONES": sink}, context, feedback, {}, False
        )
    layers = context.temporaryLayerStore().mapLayers().values()
    assert "memory" not in [own.providerType() for own in layers]
    assert not context.layersToLoadOnCompletion()


@pytest.mark.parametrize("uri", ["{}.shp", "{}.sqlite", "spatialite://dbname='{}.db' table=\"t\""])
def test_a_table_without_geometry_is_replaced(tmp_path, uri):
    for iterations in (5, 7):
        given = sample(ITERATIONS=iterations, OUTPUT_ITERATIONS=uri.format(tmp_path / "a"))
        found = rows(Run("firerisk", **given).results["OUTPUT_ITERATIONS"])
        assert len({row["iteration"] for row in found}) == iterations
