"""Runs inside the real QGIS window: checking, keeping, repeating and comparing a study."""

import os
import shutil
from pathlib import Path

import qgis.utils
from qgis import core
from qgis.PyQt import QtWidgets
from window import FOLDER, click, iface, point_text, seen, shoot, start, wait

project = core.QgsProject.instance()
SAMPLE = Path(os.environ["QGIS_PLUGINPATH"], "quakeline", "resources", "sample").resolve()
OWN = FOLDER / "own files"


def bench():
    desktop = qgis.utils.plugins["quakeline"].desktop
    desktop.show_panel()
    return desktop.panel.bench


def run(own):
    click(own.run_button)
    wait(lambda: own.worker.task is None, 50)
    assert not own.message.text(), own.message.text()
    return [[row["metric"], row["mean"], row["se"]] for row in own.results.run.summary]


def save(own, path):
    own.study.save(str(path))
    wait(lambda: own.study.task is None, 50)
    return own.message.text()


def copied(own, action):
    QtWidgets.QApplication.clipboard().setText("")
    next(found for found in own.study.actions() if action in found.text()).trigger()
    return QtWidgets.QApplication.clipboard().text() or own.message.text()


def named(own):
    values = own.form.choices().values
    return {name: getattr(value, "name", value) for name, value in values.items()}


def check(own):
    own.tabs.setCurrentIndex(0)
    own.tabs.setCurrentIndex(1)
    wait(lambda: own.check.worker.task is None, 50)
    return own.check.facts.text()


def own_network():
    """Invented. Temporary, with codes for its materials, a virtual field and an unsaved edit."""
    fields = "field=mat:integer&field=inches:double&field=MAOP_psi:double"
    pipes = core.QgsVectorLayer(f"LineString?crs=EPSG:32639&{fields}", "Our mains", "memory")
    pipes.startEditing()
    for row, attributes in enumerate([[1, 12, 300], [2, 20, 600], [3, None, 60], [2, 8, 600]]):
        feature, north = core.QgsFeature(pipes.fields()), 3_937_000 + 900 * row
        feature.setGeometry(core.QgsGeometry.fromWkt(f"LineString(537500 {north}, 540500 {north})"))
        feature.setAttributes(attributes)
        pipes.addFeature(feature)
        if row == 2:
            pipes.commitChanges(False)
    codes = [{"cast iron": "1"}, {"XQ7": "2"}, {"PE": "3"}]
    pipes.setEditorWidgetSetup(0, core.QgsEditorWidgetSetup("ValueMap", {"map": codes}))
    pipes.addExpressionField("inches * 25.4", core.QgsField("diameter", pipes.fields()[1].type()))
    return project.addMapLayer(pipes)


def vs30_raster():
    from osgeo import gdal

    grid = gdal.GetDriverByName("GTiff").Create(str(OWN / "vs30.tif"), 4, 4, 1, gdal.GDT_Int16)
    grid.SetGeoTransform((50, 1, 0, 38, 0, -1))
    grid.SetProjection(core.QgsCoordinateReferenceSystem("EPSG:4326").toWkt())
    grid.GetRasterBand(1).Fill(280)
    del grid
    layer = project.addMapLayer(core.QgsRasterLayer(str(OWN / "vs30.tif"), "Soils"))
    layer.renderer().setOpacity(0.05)
    return layer


def set_up_and_check():
    OWN.mkdir()
    (OWN / "rose.csv").write_text("direction,speed m/s,probability\n90,5,0.7\n200,2,0.3\n")
    own = bench()
    form = own.form
    land = core.QgsVectorLayer(str(SAMPLE / "landuse.geojson"), "Land use")
    form.boxes["LANDUSE"].setLayer(project.addMapLayer(land))
    form.put("POPULATION_FIELD", ["morning", "evening"])
    form.boxes["PIPES"].setLayer(own_network())
    form.boxes["VS30_RASTER"].setLayer(vs30_raster())
    point = point_text(51.43, 35.59)
    given = {"EPICENTERS": point, "WIND_RECORD": str(OWN / "rose.csv"), "SEED": 7}
    for name, value in {**given, "ITERATIONS": 300, "MAGNITUDE": 6.93}.items():
        form.put(name, value)
    shoot("inputs")
    seen["unmapped"] = check(own), list(own.check.word_boxes)
    shoot("check")
    own.check.word_boxes["XQ7"].choose("cast_iron")
    wait(lambda: own.check.worker.task is None, 50)
    seen["mapped"] = own.check.facts.text()
    return own


def keep_and_repeat(own):
    seen["first"], seen["choices"] = run(own), named(own)
    seen["unsaved command"] = copied(own, "qgis_process")
    pipes = own.form.boxes["PIPES"].currentLayer()
    pipes.rollBack()  # the study holds what was run, not what the layer has become
    (FOLDER / "other.html").write_text("mine")
    shutil.copy(OWN / "vs30.tif", FOLDER / "mine.gpkg")
    seen["refused"] = [save(own, FOLDER / name) for name in ("mine.gpkg", "other.gpkg")]
    seen["saved"] = [save(own, OWN / "study's.gpkg") for _ in range(2)]
    seen["command"], python = copied(own, "qgis_process"), copied(own, "Python")
    found = {}
    exec(python, found)
    rows = project.mapLayer(found["results"]["OUTPUT_SUMMARY"]).getFeatures()
    seen["python"] = [row["mean"] for row in rows if row["metric"] == "leaks"]

    iface.newProject(False)
    moved = FOLDER / "client"
    shutil.copytree(OWN, FOLDER / "for the command")
    moved.mkdir()
    for name in ("study's.gpkg", "study's.html"):
        shutil.copy(OWN / name, moved)
    (OWN / "rose.csv").write_text("direction,speed m/s,probability\n10,9,1.0\n200,2,0.0\n")
    (OWN / "vs30.tif").unlink()
    own = bench()
    own.study.open_file(str(moved / "study's.gpkg"))
    shoot("opened")
    summary = [[row["metric"], row["mean"], row["se"]] for row in own.results.run.summary]
    risk = own.results.run.layer("OUTPUT_PIPES")
    seen["opened"] = {
        "said": own.message.text(),
        "choices": named(own),
        "summary": summary,
        "report": own.results.run.report,
        "style": [risk.renderer().type(), risk.attributeAlias(risk.fields().indexOf("fires"))],
    }
    seen["again"] = run(own)
    seen["same"] = own.compare.table.text()
    seen["open"] = save(own, moved / "study's.gpkg")
    shutil.copytree(FOLDER / "for the command", OWN, dirs_exist_ok=True)
    return own


def compare(own):
    own.form.put("MAGNITUDE", 5.5)
    run(own)
    own.tabs.setCurrentIndex(3)
    seen["compared"] = own.compare.table.text()
    click(own.compare.maps_button)
    wait(then_ms=800)
    shoot("compare")
    seen["height"] = iface.mainWindow().height()
    seen["scales"] = [canvas.scale() for canvas in iface.mapCanvases()]
    ids = {own.id for own in own.results.run.layers.values()}
    seen["maps"] = [
        sorted({layer.id() in ids for layer in canvas.layers() if layer.name() == "Pipe risk"})
        for canvas in iface.mapCanvases()
    ]


def keep_in_the_project(own):
    options = qgis.utils.sys.modules["quakeline.ui.all_options"].AllOptions(own.form.choices())
    context = core.QgsProcessingContext()
    options.dialog.mainWidget().wrappers["HUMIDITY"].setParameterValue(20, context)
    own.form.show_choices(options.outcome()[0])
    before = named(own)
    project.write(str(FOLDER / "client" / "project.qgs"))
    iface.newProject(False)
    blank = named(bench())
    project.read(str(FOLDER / "client" / "project.qgs"))
    wait()
    seen["project"] = before, blank, named(bench()), project.isDirty()


def annual():
    iface.newProject(False)
    own = bench()
    own.load_sample("annualfirerisk")
    for name, value in {"EARTHQUAKES": 1500, "RETROFIT": None, "CELL_SIZE": 50}.items():
        own.form.put(name, value)
    first = run(own)
    shoot("annual")
    seen["annual said"] = own.results.meaning.text()
    values = own.results.run.layer("OUTPUT_INDIVIDUAL_RISK").dataProvider().bandStatistics(1)
    said = save(own, FOLDER / "annual.gpkg")
    assert said.startswith("Saved"), said
    iface.newProject(False)
    own = bench()
    own.study.open_file(str(FOLDER / "annual.gpkg"))
    kept = own.results.run.layer("OUTPUT_INDIVIDUAL_RISK").dataProvider().bandStatistics(1)
    seen["annual"] = own.job_box.currentText(), first, run(own), [values.sum, kept.sum]


def main():
    own = keep_and_repeat(set_up_and_check())
    compare(own)
    keep_in_the_project(own)
    annual()


start(main)
