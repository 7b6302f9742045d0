"""Runs inside the real QGIS window: all that a user can do to a run, and between runs."""

import os
import re
import sys
import threading
from pathlib import Path

import qgis.utils
from qgis import core
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QWheelEvent
from window import (
    FOLDER,
    click,
    iface,
    load_plugin,
    parameters,
    point_text,
    save,
    seen,
    shoot,
    start,
    wait,
)

RESOURCES = Path(os.environ["QGIS_PLUGINPATH"]) / "quakeline" / "resources"
project, tasks = core.QgsProject.instance(), core.QgsApplication.taskManager()
QUIT_AT_PERCENT = float(os.environ.get("QUAKELINE_QUIT_AT", 9))
MOMENTS = {"start": 0, "work": 5, "end": 95}  # percent done


def open_panel():
    desktop = qgis.utils.plugins["quakeline"].desktop
    desktop.show_panel()
    return desktop.panel.bench


def settle():
    wait(lambda: not tasks.countActiveTasks(), 30)


def study():
    """A new project with a small study in files that may be edited, chosen in the panel."""
    from osgeo import gdal, osr

    iface.newProject(False)
    panel, folder = open_panel(), FOLDER / str(len(list(FOLDER.iterdir())))
    folder.mkdir()
    for name, count in (("epicenters", 1), ("pipes", 12), ("landuse", 30)):
        path = str(folder / f"{name}.gpkg")
        gdal.VectorTranslate(path, str(RESOURCES / "sample" / f"{name}.geojson"), limit=count)
        panel.form.boxes[name.upper()].setLayer(
            project.addMapLayer(core.QgsVectorLayer(path, name))
        )
    vs30 = gdal.GetDriverByName("GTiff").Create(str(folder / "vs30.tif"), 4, 4, 1, gdal.GDT_Int16)
    vs30.SetGeoTransform((50, 1, 0, 38, 0, -1))
    vs30.SetProjection(osr.GetUserInputAsWKT("EPSG:4326"))
    vs30.GetRasterBand(1).Fill(350)
    del vs30
    raster = project.addMapLayer(core.QgsRasterLayer(str(folder / "vs30.tif"), "vs30"))
    panel.form.boxes["VS30_RASTER"].setLayer(raster)
    panel.form.put("POPULATION_FIELD", ["evening"])
    panel.form.boxes["ITERATIONS"].setValue(50)
    return panel


def without_report():
    """The report takes most of a small run's time."""
    sys.modules["quakeline.ui.workbench"].missing_packages = lambda _: "matplotlib"


def leaks(layer):
    return sum(row["mean"] for row in layer.getFeatures() if row["metric"] == "leaks")


def by_panel(panel):
    click(panel.run_button)

    def outcome():
        summaries = project.mapLayersByName("Summary")
        return leaks(summaries[0]) if summaries else None

    return outcome


def by_dialog(panel):
    import processing

    given = {
        name: value.id() if isinstance(value, core.QgsMapLayer) else value
        for name, value in parameters(panel).items()
    }
    path = FOLDER / f"summary{len(list(FOLDER.iterdir()))}.gpkg"
    given.update(OUTPUT_SUMMARY=str(path), OUTPUT_REPORT=None)
    dialog = processing.createAlgorithmDialog("quakeline:firerisk", given)
    dialog.createProcessingParameters = lambda *_, **__: given
    dialog.show()
    dialog.runButton().click()

    def outcome():
        for window in QtWidgets.QApplication.topLevelWidgets():
            if window is dialog:
                window.close()
        return leaks(core.QgsVectorLayer(str(path))) if path.exists() else None

    return outcome


def model_of(panel):
    """A model of one step, whose layers and summary are the model's own parameters."""
    Source = core.QgsProcessingModelChildParameterSource
    model = core.QgsProcessingModelAlgorithm("model", "tests")
    child = core.QgsProcessingModelChildAlgorithm("quakeline:firerisk")
    child.setChildId("risk")
    for name, value in parameters(panel).items():
        value = value.id() if isinstance(value, core.QgsMapLayer) else value
        child.addParameterSources(name, [Source.fromStaticValue(value)])
    output = core.QgsProcessingModelOutput("summary")
    output.setChildId("risk")
    output.setChildOutputName("OUTPUT_SUMMARY")
    child.setModelOutputs({"summary": output})
    model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    return model


def by_model(panel, model=None):
    model, context = model or model_of(panel), core.QgsProcessingContext()
    context.setProject(project)
    path, log = FOLDER / f"model{len(list(FOLDER.iterdir()))}.gpkg", core.QgsProcessingFeedback()
    (output,) = model.destinationParameterDefinitions()
    tasks.addTask(core.QgsProcessingAlgRunnerTask(model, {output.name(): str(path)}, context, log))
    return lambda _=(model, context, log): (
        leaks(core.QgsVectorLayer(str(path))) if path.exists() else None
    )


def hold_at(percent):
    """Makes the next run pause at that progress, so that a mishap comes at a known moment."""
    base = sys.modules["quakeline.processing_providers.base"]
    original, reached, resume = base._progress, threading.Event(), threading.Event()

    def holding(*arguments):
        base._progress, progress = original, original(*arguments)

        def report(fraction):
            if 100 * fraction >= percent and not reached.is_set():
                reached.set()
                resume.wait(0.4)  # ends by itself, since unloading waits for the run
            progress(fraction)

        return report

    base._progress = holding
    return reached, resume


def remove_layers():
    project.removeMapLayers(list(project.mapLayers()))


def edit_pipes():
    (pipes,) = project.mapLayersByName("pipes")
    pipes.startEditing()
    pipes.deleteFeatures(sorted(pipes.allFeatureIds())[1:])
    pipes.deleteAttribute(pipes.fields().indexOf("diam_mm"))
    return pipes.rollBack


def close_project():
    iface.newProject(False)


def reload_plugin():
    qgis.utils.unloadPlugin("quakeline")
    load_plugin()
    open_panel()
    without_report()


def disturb_runs():
    open_panel()
    without_report()
    outcome = by_panel(study())
    settle()
    seen["undisturbed"], seen["disturbed"] = outcome(), {}
    mishaps = (remove_layers, edit_pipes, close_project, reload_plugin)
    for row, mishap in enumerate(mishaps):
        for turn, (moment, percent) in enumerate(MOMENTS.items()):
            # Each pair of mishap, moment and way of running is met once, or with ALL each triple.
            ways = (by_panel, by_dialog, by_model)
            for way in ways if os.environ.get("QUAKELINE_ALL") else [ways[(row + turn) % 3]]:
                panel = study()
                reached, resume = hold_at(percent)
                outcome = way(panel)
                wait(reached.is_set, 0)
                undo = mishap()
                resume.set()
                settle()
                seen["disturbed"][f"{mishap.__name__} {moment} {way.__name__}"] = outcome()
                if undo:
                    undo()
                save()


def chosen():
    return {
        name: value.name() if isinstance(value, core.QgsMapLayer) else value
        for name, value in parameters(open_panel()).items()
    }


def pipes_of_dialog():
    import processing

    dialog = processing.createAlgorithmDialog("quakeline:pipedamage")
    value = dialog.mainWidget().wrappers["PIPES"].parameterValue()
    dialog.deleteLater()
    return project.mapLayer(value).name() if project.mapLayer(value) else None


def run_twice():
    import processing

    iface.newProject(False)
    panel = open_panel()
    without_report()
    click(panel.sample_button)
    panel.form.boxes["ITERATIONS"].setValue(50)
    seen["twice"] = []
    for _ in range(2):
        click(panel.run_button)
        settle()
        seen["twice"].append((chosen(), panel.results.headline.text()))
    picks = seen["pipes"] = {}
    given = {name: parameters(panel)[name] for name in ("PIPES", "EPICENTERS")}
    path = str(FOLDER / "damage.shp")
    processing.runAndLoadResults("quakeline:pipedamage", {**given, "MAGNITUDE": 7, "OUTPUT": path})
    picks["toolbox"] = chosen().get("PIPES")
    picks["dialog"] = pipes_of_dialog()
    panel.form.boxes["PIPES"].setLayer(project.mapLayersByName("Pipe risk")[0])
    click(panel.run_button)
    settle()
    seen["on purpose"] = "\n".join(panel.results.grave.shown)
    shoot("stacked")
    panel.form.boxes["PIPES"].setLayer(given["PIPES"])
    project.removeMapLayers(
        [layer.id() for layer in map(parameters(panel).get, ("PIPES", "LANDUSE"))]
    )
    picks["removed"], seen["land removed"] = (
        chosen().get("PIPES"),
        chosen().get("LANDUSE"),
    )
    picks["dialog, only results"] = pipes_of_dialog()
    project.removeMapLayers([i for i, layer in project.mapLayers().items() if layer.isTemporary()])
    project.write(str(FOLDER / "results.qgs"))
    iface.newProject(False)
    project.read(str(FOLDER / "results.qgs"))
    wait(then_ms=30)
    picks["reopened"] = chosen().get("PIPES")
    iface.newProject(False)
    project.addMapLayer(core.QgsVectorLayer(path, "A result"))
    wait(then_ms=30)
    picks["from file"] = chosen().get("PIPES")
    project.addMapLayer(core.QgsVectorLayer(str(RESOURCES / "sample" / "pipes.geojson"), "Mains"))
    wait(then_ms=30)
    picks["own"] = chosen().get("PIPES")
    # The same in a project whose pipes the panel chose, and which sort after the result.
    iface.newProject(False)
    pipes = core.QgsVectorLayer(str(RESOURCES / "sample" / "pipes.geojson"), "Transmission")
    project.addMapLayer(pipes)
    wait(then_ms=30)
    panel = open_panel()
    panel.form.put("EPICENTERS", point_text(51.4, 35.6))
    panel.form.boxes["ITERATIONS"].setValue(50)
    click(panel.run_button)
    settle()
    picks["after a run"] = chosen().get("PIPES")
    fields = panel.form.boxes["DIAMETER_FIELD"]
    pipes.addExpressionField("250", core.QgsField("size", pipes.fields()[1].type()))
    fields.setField("size")
    pipes.removeExpressionField(pipes.fields().indexOf("size"))
    seen["field deleted"] = fields.currentField()


def turn_the_wheel():
    panel = study()
    iface.mainWindow().resize(1500, 400)
    click(panel.run_button)
    settle()
    before, scrolled = (chosen(), panel.results.headline.text()), []
    kinds = QtWidgets.QComboBox, QtWidgets.QAbstractSpinBox
    for tab, box in [
        (own, one) for own in (0, 2) for one in panel.tabs.widget(own).findChildren(kinds)
    ]:
        panel.tabs.setCurrentIndex(tab)
        bar = panel.tabs.currentWidget().verticalScrollBar()
        bar.setValue(0)
        box.setFocus()
        at, none = QPointF(5, 5), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
        event = QWheelEvent(
            at, at, QPoint(), QPoint(0, -120), *none, Qt.ScrollPhase.NoScrollPhase, False
        )
        QtWidgets.QApplication.sendEvent(box, event)
        scrolled.append(bar.value() > 0)
    seen["wheel"] = before, (chosen(), panel.results.headline.text()), scrolled
    iface.mainWindow().resize(1366, 728)


def begin_anew():
    panel = study()
    panel.form.put("EPICENTERS", point_text(51.4, 35.6))
    panel.form.boxes["WIND_SPEED"].setValue(9)
    panel.form.boxes["PRESSURE_UNIT"].setCurrentText("psi")
    click(panel.run_button)
    settle()
    had_results = panel.results.isVisible()
    iface.newProject(False)
    panel = open_panel()
    shoot("new_project")
    seen["anew"] = {
        "choices": chosen(),
        "defaults": {
            n: v
            for n, v in type(panel.form)().choices().values.items()
            if isinstance(v, (str, int, float))
        },
        "shown": [had_results, panel.results.isVisible(), panel.message.isVisible()],
    }


def report_after_reload():
    seen["reports"] = []
    for _ in range(2):
        qgis.utils.reloadPlugin("quakeline")
        panel = study()
        click(panel.run_button)
        settle()
        html = Path(panel.results.run.report).read_text(encoding="utf-8")
        seen["reports"].append(re.sub(r'src="data:[^"]*"|<time>.*?</time>', "", html))
    panel = study()
    model = model_of(panel)
    reload_plugin()
    outcome = by_model(panel, model)
    settle()
    seen["model after reload"] = outcome()


def leave_runs_going():
    """Runs that are going or waiting their turn, for QGIS to quit on."""
    panel = study()
    panel.form.boxes["ITERATIONS"].setValue(1_000_000)
    kept.append(by_model(panel))
    kept.append(by_dialog(panel))
    kept.append(by_panel(panel))
    wait(lambda: max(task.progress() for task in tasks.activeTasks()) >= QUIT_AT_PERCENT, 0)
    seen["going at quit"] = tasks.countActiveTasks()


def ask_to_exit():
    """QGIS offers to cancel the tasks, and stays open."""
    panel = study()
    panel.form.boxes["ITERATIONS"].setValue(1_000_000)
    outcomes = by_dialog(panel), by_panel(panel)
    Box = QtWidgets.QMessageBox
    QTimer.singleShot(
        0, lambda: QtWidgets.QApplication.activeModalWidget().button(Box.StandardButton.Yes).click()
    )
    iface.actionExit().trigger()
    settle()
    seen["asked to exit"] = [outcome() for outcome in outcomes], panel.message.text()


def quit_qgis():
    if core.Qgis.QGIS_VERSION_INT >= 34000:
        project.clear()  # with or without plugins, it crashes if it must quit with a layer open
    project.setDirty(False)
    QTimer.singleShot(0, core.QgsApplication.quit)  # as at the end of a desktop session


def main():
    steps = (
        run_twice,
        turn_the_wheel,
        begin_anew,
        report_after_reload,
        disturb_runs,
        ask_to_exit,
        leave_runs_going,
    )
    only = os.environ.get("QUAKELINE_ONLY")
    for step in steps:
        if not only or step.__name__ in only:
            step()
            save()


kept = []
start(main, then=quit_qgis)
