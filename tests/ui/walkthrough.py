"""Runs inside the real QGIS window: a new user's first steps."""

import os
import shutil

import qgis.utils
from qgis import core, gui
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QPoint
from window import FOLDER, click, iface, parameters, seen, shoot, start, wait


def traces():
    window = iface.mainWindow()
    return [
        sum("QuakeLine" in action.text() for action in iface.pluginMenu().actions()),
        sum("fire risk" in action.text() for action in iface.pluginToolBar().actions()),
        len(window.findChildren(QtWidgets.QDockWidget, "QuakeLinePanel")),
        sum(
            isinstance(item, gui.QgsVertexMarker) and item.isVisible()
            for item in iface.mapCanvas().scene().items()
        ),
        int(core.QgsApplication.processingRegistry().providerById("quakeline") is not None),
    ]


def shown(panel, output):
    rules = panel.results.run.layer(output).renderer().rootRule().children()
    return [
        (rule.label(), sum(child.active() for child in rule.children()))
        for rule in rules
        if rule.active()
    ]


def use_the_panel():
    toolbar = iface.pluginToolBar()
    click(
        toolbar.widgetForAction(
            next(action for action in toolbar.actions() if "fire risk" in action.text())
        )
    )
    panel = qgis.utils.plugins["quakeline"].desktop.panel.bench
    click(panel.run_button)
    seen["empty"] = panel.message.text()
    click(panel.sample_button)
    wait()
    seen["suggested"] = {
        name: value for name, value in parameters(panel).items() if name.endswith(("FIELD", "UNIT"))
    }
    seen["sent"] = sorted(parameters(panel)), parameters(panel)["ASSUMPTIONS"]
    panel.form.put("ITERATIONS", int(os.environ.get("QUAKELINE_ITERATIONS", "500")))
    shoot("inputs")
    click(panel.run_button)
    wait(lambda: panel.worker.task is None)
    shoot("panel")
    seen["said"] = [panel.message.text(), *panel.results.grave.shown]
    shutil.copy(panel.results.run.report, FOLDER / "report.html")
    seen["layers"] = [
        node.name() for node in core.QgsProject.instance().layerTreeRoot().children()[0].children()
    ]
    seen["first"] = panel.results.headline.text(), shown(panel, "OUTPUT_ZONES")
    seen["pipes"] = [shown(panel, "OUTPUT_PIPES")]
    seen["example"] = panel.results.switches["example"].currentData()
    panel.results.switches["example"].setCurrentIndex(0)
    seen["typical"] = panel.results.no_fire.text(), shown(panel, "OUTPUT_ZONES")
    for name, index in (("period", 1), ("example", 1)):
        panel.results.switches[name].setCurrentIndex(index)
    panel.results.switches["zone"].setCurrentIndex(3)
    seen["switched"] = (
        panel.results.headline.text(),
        shown(panel, "OUTPUT_ZONES"),
        panel.results.chart.bars,
    )

    seen["pipes"].append(shown(panel, "OUTPUT_PIPES"))
    panel.results.switches["zone"].setCurrentIndex(0)
    click(panel.results.layout_button)
    (designer,) = iface.openLayoutDesigners()
    wait(then_ms=1500)
    shoot("layout", designer.window())
    seen["layout"] = [item.text() for item in designer.layout().items() if hasattr(item, "text")]
    designer.close()

    panel.tabs.setCurrentIndex(1)
    wait(lambda: panel.check.worker.task is None)
    shoot("check")
    seen["checked"] = panel.check.facts.text(), panel.check.cautions.shown
    panel.tabs.setCurrentIndex(0)
    panel.form.put("BUILDINGS", None)
    click(panel.form.pick)
    click(
        iface.mapCanvas().viewport(),
        QPoint(iface.mapCanvas().width() // 2, iface.mapCanvas().height() // 2),
    )
    seen["clicked"] = panel.form.clicked_lonlat
    panel.form.boxes["ITERATIONS"].setValue(200_000)
    click(panel.run_button)
    wait(lambda: panel.progress.value() > 9 or panel.worker.task is None)
    click(panel.run_button)
    wait(lambda: panel.worker.task is None)
    seen["canceled"] = (
        panel.message.text(),
        len(core.QgsProject.instance().layerTreeRoot().children()),
    )
    return panel


def use_the_dialogs(panel):
    import processing
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    panel.form.put("ITERATIONS", 50)
    given = parameters(panel)
    earlier = set(core.QgsProject.instance().mapLayers())
    click(panel.more_button)
    dialog = panel._options.dialog
    shoot("dialog", dialog)
    dialog.runButton().click()
    wait(dialog.results)
    loaded = core.QgsProject.instance().mapLayersByName("Pipe risk")
    seen["dialog"] = [
        (
            type(layer.renderer()).__name__,
            layer.attributeDisplayName(layer.fields().indexOf("fires")),
        )
        for layer in loaded
        if layer.id() not in earlier
    ]
    dialog.mainWidget().wrappers["SEED"].setParameterValue(5, core.QgsProcessingContext())
    dialog.close()
    seen["taken over"] = {n: v for n, v in parameters(panel).items() if v != given.get(n)}

    seen["opened"] = 0
    for algorithm in (
        core.QgsApplication.processingRegistry().providerById("quakeline").algorithms()
    ):
        other = processing.createAlgorithmDialog(algorithm.id())
        other.deleteLater()
        seen["opened"] += 1

    batch = BatchAlgorithmDialog(
        core.QgsApplication.processingRegistry().createAlgorithmById("quakeline:pipedamage")
    )
    table = batch.mainWidget()
    table.addRow()
    for row, magnitude in enumerate((6.0, 7.0)):
        values = {
            "PIPES": given["PIPES"].source(),
            "EPICENTERS": given["EPICENTERS"],
            "MAGNITUDE": magnitude,
        }
        context = processing.tools.dataobjects.createContext()
        for wrapper in filter(None, table.wrappers[row]):
            if wrapper.parameterDefinition().name() in values:
                wrapper.setParameterValue(values[wrapper.parameterDefinition().name()], context)
        table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUTPUT"]).setValue(
            str(FOLDER / f"batch{row}.csv")
        )
    batch.show()
    batch.runButton().click()
    wait((FOLDER / "batch1.csv").exists)
    wait()
    batch.close()


def use_a_raster_and_a_record(panel):
    """Both invented: ten people in every cell, and one wind."""
    from osgeo import gdal

    path = str(FOLDER / "people.tif")
    grid = gdal.GetDriverByName("GTiff").Create(path, 100, 100, 1, gdal.GDT_Float32)
    lon, lat = panel.form.clicked_lonlat
    grid.SetGeoTransform((lon - 0.05, 0.001, 0, lat + 0.05, 0, -0.001))
    grid.SetProjection(core.QgsCoordinateReferenceSystem("EPSG:4326").toWkt())
    grid.GetRasterBand(1).Fill(10)
    del grid
    (FOLDER / "rose.csv").write_text("direction,speed m/s,probability\n90,5,1\n")
    form = panel.form
    form.boxes["POPULATION_RASTER"].setLayer(
        core.QgsProject.instance().addMapLayer(core.QgsRasterLayer(path, "people"))
    )
    form.boxes["WIND_RECORD"].setFilePath(str(FOLDER / "rose.csv"))
    form.boxes["MAGNITUDE"].setValue(4)
    form.put("RETROFIT", None)
    form.boxes["ITERATIONS"].setValue(100)
    click(panel.run_button)
    wait(lambda: panel.worker.task is None)
    shoot("weak")
    seen["replaced"] = sorted(parameters(panel)), form.boxes["WIND_SPEED"].isEnabled()
    seen["weak"] = (
        panel.results.no_fire.isVisible(),
        panel.results.no_fire.text(),
        panel.message.text(),
    )
    form.boxes["ITERATIONS"].setValue(200_000)


def main():
    panel = use_the_panel()
    use_the_dialogs(panel)
    use_a_raster_and_a_record(panel)
    pipes = panel.form.boxes["PIPES"].currentLayer().clone()
    had_sources = "SOURCES" in parameters(panel)
    panel.form.boxes["PIPES"].setLayer(core.QgsProject.instance().addMapLayer(pipes))
    seen["sources"] = had_sources, "SOURCES" in parameters(panel)
    seen["loaded"] = traces()
    click(panel.run_button)  # unloading must also stop a run
    qgis.utils.unloadPlugin("quakeline")
    wait(lambda: not core.QgsApplication.taskManager().countActiveTasks())
    seen["unloaded"] = traces()


start(main)
