"""Runs inside the real QGIS window: a new user's first steps."""

import shutil

import qgis.utils
from qgis import core, gui
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QPoint
from window import FOLDER, click, iface, seen, shoot, start, wait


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
    rules = (
        core.QgsProject.instance()
        .mapLayer(panel.results.layer_ids[output])
        .renderer()
        .rootRule()
        .children()
    )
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
    panel = qgis.utils.plugins["quakeline"].desktop.panel
    click(panel.run_button)
    seen["empty"] = panel.message.text()
    click(panel.sample_button)
    wait()
    seen["suggested"] = {
        name: value
        for name, value in panel.form.parameters().items()
        if name.endswith(("FIELD", "UNIT"))
    }
    seen["sent"] = sorted(panel.form.parameters()), panel.form.parameters()["ASSUMPTIONS"]
    click(panel.run_button)
    wait(lambda: panel.task is None)
    seen["said"] = panel.message.text()
    shutil.copy(panel.results._report, FOLDER / "report.html")
    seen["layers"] = [
        node.name() for node in core.QgsProject.instance().layerTreeRoot().children()[0].children()
    ]
    seen["first"] = panel.results.headline.text(), shown(panel, "OUTPUT_ZONES")
    seen["example"] = panel.results.switches["example"].currentData()
    panel.results.switches["example"].setCurrentIndex(0)
    seen["typical"] = panel.results.no_fire.text(), shown(panel, "OUTPUT_ZONES")
    for name, index in (("scenario", 1), ("period", 1), ("example", 1)):
        panel.results.switches[name].setCurrentIndex(index)
    shoot("panel")
    panel.results.switches["zone"].setCurrentIndex(3)
    seen["switched"] = (
        panel.results.headline.text(),
        shown(panel, "OUTPUT_ZONES"),
        panel.results.chart.bars,
    )

    click(panel.form.pick)
    click(
        iface.mapCanvas().viewport(),
        QPoint(iface.mapCanvas().width() // 2, iface.mapCanvas().height() // 2),
    )
    seen["clicked"] = panel.form.clicked_lonlat.x(), panel.form.clicked_lonlat.y()
    panel.form.iterations.setValue(1_000_000)
    click(panel.run_button)
    wait(lambda: panel.progress.value() > 9)
    click(panel.run_button)
    wait(lambda: panel.task is None)
    seen["canceled"] = (
        panel.message.text(),
        len(core.QgsProject.instance().layerTreeRoot().children()),
    )
    return panel


def use_the_dialogs(panel):
    import processing
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    parameters = {**panel.form.parameters(), "ITERATIONS": 50}
    core.QgsProject.instance().addMapLayer(parameters["EPICENTERS"])
    dialog = processing.createAlgorithmDialog("quakeline:firerisk", parameters)
    dialog.resize(1100, 900)
    dialog.show()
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
    ]
    dialog.close()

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
            "PIPES": parameters["PIPES"].source(),
            "EPICENTERS": parameters["EPICENTERS"].id(),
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
    grid.SetGeoTransform((51.39, 0.001, 0, 35.64, 0, -0.001))
    grid.SetProjection(core.QgsCoordinateReferenceSystem("EPSG:4326").toWkt())
    grid.GetRasterBand(1).Fill(10)
    del grid
    (FOLDER / "rose.csv").write_text("direction,speed m/s,probability\n90,5,1\n")
    form = panel.form
    form.population_raster.setLayer(
        core.QgsProject.instance().addMapLayer(core.QgsRasterLayer(path, "people"))
    )
    form.wind_record.setFilePath(str(FOLDER / "rose.csv"))
    form.magnitude.setValue(4)
    form.iterations.setValue(100)
    click(panel.run_button)
    wait(lambda: panel.task is None)
    shoot("weak")
    seen["replaced"] = sorted(form.parameters()), form.wind_speed.isEnabled()
    seen["weak"] = (
        panel.results.no_fire.isVisible(),
        panel.results.no_fire.text(),
        panel.message.text(),
    )
    form.iterations.setValue(1_000_000)


def main():
    panel = use_the_panel()
    use_the_dialogs(panel)
    use_a_raster_and_a_record(panel)
    seen["loaded"] = traces()
    click(panel.run_button)  # unloading must also stop a run
    qgis.utils.unloadPlugin("quakeline")
    wait(lambda: not core.QgsApplication.taskManager().countActiveTasks())
    seen["unloaded"] = traces()


start(main)
