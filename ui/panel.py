"""The dockable panel for the main job."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis import core, gui
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt, QTime, QTimer
from qgis.PyQt.QtGui import QColor

from ..processing_providers.compat import missing_packages, tr
from . import sample
from .boxes import WheelScrolls
from .form import Form
from .results import LAYERS, Results

ALGORITHM = "quakeline:firerisk"


class _Log(core.QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushWarning(self, warning: str) -> None:
        self.warnings.append(warning)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


class Panel(gui.QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("QuakeLine")
        self.setObjectName("QuakeLinePanel")
        self._canvas = iface.mapCanvas()
        self.task: Any = None
        self._log: _Log | None = None  # of that task
        self._marker: Any = None
        self.tool = gui.QgsMapToolEmitPoint(self._canvas)
        self.tool.canvasClicked.connect(self._set_epicenter)
        self._fill()
        self._canvas.destinationCrsChanged.connect(self._show_marker)
        core.QgsProject.instance().cleared.connect(self._start_over)

    def _fill(self) -> None:
        self.form, self.results = Form(), Results()
        self.sample_button, self.more_button = (
            QtWidgets.QPushButton(tr("Load sample")),
            QtWidgets.QPushButton(tr("All options…")),
        )
        self.run_button, self.progress = QtWidgets.QPushButton(tr("Run")), QtWidgets.QProgressBar()
        self.message = QtWidgets.QLabel()
        self.message.setWordWrap(True)
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.tool.setButton(self.form.pick)
        self._lay_out()
        self.sample_button.clicked.connect(self.load_sample)
        self.more_button.clicked.connect(self._open_dialog)
        self.run_button.clicked.connect(self._run_or_cancel)
        self.form.pick.clicked.connect(
            lambda on: (self._canvas.setMapTool if on else self._canvas.unsetMapTool)(self.tool)
        )
        self.form.epicenters.layerChanged.connect(self._show_marker)

    def _lay_out(self) -> None:
        body, buttons = QtWidgets.QWidget(), QtWidgets.QHBoxLayout()
        layout = QtWidgets.QVBoxLayout(body)
        layout.addWidget(self.form)
        for button in (self.sample_button, self.more_button, self.run_button):
            buttons.addWidget(button)
        layout.addLayout(buttons)
        for widget in (self.progress, self.results, self.message):
            layout.addWidget(widget)
            widget.hide()
        layout.addStretch()
        self.run_button.setStyleSheet("font-weight: bold")
        scroll = QtWidgets.QScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setWidget(body)
        scroll.setMinimumWidth(body.minimumSizeHint().width() + 24)
        WheelScrolls(scroll)
        self.setWidget(scroll)

    def load_sample(self) -> None:
        layers, form = sample.load(), self.form
        for name, layer in layers.items():
            getattr(form, name).setLayer(layer)
        for box in (form.faults, form.population, form.population_raster, form.vs30_raster):
            box.setLayer(None)
        form.people_fields.setCheckedItems(sample.PEOPLE_FIELDS)
        form.vs30.setValue(sample.VS30_MS)
        zoom = partial(self._zoom_to, layers["landuse"].id())
        QTimer.singleShot(0, zoom)  # after QGIS's own first zoom

    def shut_down(self) -> None:
        core.QgsProject.instance().cleared.disconnect(self._start_over)
        self._canvas.destinationCrsChanged.disconnect(self._show_marker)
        self._let_go()
        self.tool.deleteLater()

    def _start_over(self) -> None:
        """Nothing of one project, not even a run that is still going, may reach the next."""
        self._let_go()
        old = self.widget()
        self._fill()
        old.hide()
        old.deleteLater()

    def _let_go(self) -> None:
        task, self.task = self.task, None
        if task is not None:
            task.progressChanged.disconnect(self._show_progress)
            task.cancel()
        self._canvas.unsetMapTool(self.tool)
        self.form.epicenters.layerChanged.disconnect(self._show_marker)
        self.form.clicked_lonlat = None
        self._show_marker()

    def _zoom_to(self, layer_id: str) -> None:
        layer = core.QgsProject.instance().mapLayer(layer_id)
        if layer is not None:
            extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
            self._canvas.setExtent(extent.scaled(1.15))
            self._canvas.refresh()

    def _to_canvas(self) -> core.QgsCoordinateTransform:
        lonlat = core.QgsCoordinateReferenceSystem("EPSG:4326")
        return core.QgsCoordinateTransform(
            lonlat, self._canvas.mapSettings().destinationCrs(), core.QgsProject.instance()
        )

    def _set_epicenter(self, point: core.QgsPointXY, _: Any = None) -> None:
        self._canvas.unsetMapTool(self.tool)
        try:
            if not self._to_canvas().isValid():
                raise core.QgsCsException("")
            self.form.set_epicenter(
                self._to_canvas().transform(point, core.Qgis.TransformDirection.Reverse)
            )
        except core.QgsCsException:
            self._say(
                [tr("That click is not on the Earth. Give the project a CRS.")], is_error=True
            )
        self._show_marker()

    def _show_marker(self, *_: Any) -> None:
        if self._marker:
            self._canvas.scene().removeItem(self._marker)
            self._marker = None
        if self.form.clicked_lonlat is not None and not self.form.epicenters.currentLayer():
            self._marker = gui.QgsVertexMarker(self._canvas)
            self._marker.setCenter(self._to_canvas().transform(self.form.clicked_lonlat))
            self._marker.setColor(QColor("#17324d"))
            self._marker.setIconSize(16)
            self._marker.setPenWidth(3)

    def _open_dialog(self) -> None:
        import processing

        parameters = self.form.parameters()
        if "EPICENTERS" in parameters:  # the dialog lists only the project's layers
            core.QgsProject.instance().addMapLayer(parameters["EPICENTERS"])
        processing.execAlgorithmDialog(ALGORITHM, parameters)

    def _run_or_cancel(self) -> None:
        if self.task:
            self.task.cancel()
            return
        parameters = self.form.parameters()
        if "PIPES" not in parameters or not {"EPICENTERS", "FAULTS"} & set(parameters):
            self._say(
                [tr("Choose the gas pipes, and pick an epicenter or choose a layer of them.")],
                is_error=True,
            )
            return
        parameters.update(
            dict.fromkeys(
                LAYERS if missing_packages(("matplotlib",)) else (*LAYERS, "OUTPUT_REPORT"),
                "TEMPORARY_OUTPUT",
            )
        )
        context, log = core.QgsProcessingContext(), _Log()
        context.setProject(core.QgsProject.instance())
        for name, value in parameters.items():
            if isinstance(value, core.QgsMapLayer):  # a task must hold no layer that can be removed
                parameters[name] = value.id()
                if context.project().mapLayer(value.id()) is None:
                    context.temporaryLayerStore().addMapLayer(value)
        algorithm = core.QgsApplication.processingRegistry().algorithmById(ALGORITHM)
        self.task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
        self._log = log
        # The connection keeps the context and the log alive for as long as the task needs them.
        self.task.executed.connect(lambda *outcome: self._finished(context, log, *outcome))
        self.task.progressChanged.connect(self._show_progress)
        self._show_running(True)
        self._say([])
        core.QgsApplication.taskManager().addTask(self.task)

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(int(percent))

    def _show_running(self, is_running: bool) -> None:
        self.progress.setValue(0)
        self.progress.setVisible(is_running)
        self.run_button.setText(tr("Cancel") if is_running else tr("Run"))
        for widget in (self.form, self.sample_button, self.more_button):
            widget.setEnabled(not is_running)

    def _finished(self, context: Any, log: _Log, succeeded: bool, results: dict[str, Any]) -> None:
        if self.task is None or log is not self._log:
            return  # its project was closed, or the plugin unloaded
        self.task = None
        self._show_running(False)
        if succeeded:
            self.results.take(
                results,
                context,
                tr("Gas fire risk, {time}").format(time=QTime.currentTime().toString("HH:mm:ss")),
            )
            self.results.show()
            self._say([f"⚠ {warning}" for warning in log.warnings])
        else:
            self._say(
                [tr("Canceled.")] if log.isCanceled() else log.errors, is_error=not log.isCanceled()
            )

    def _say(self, lines: list[str], is_error: bool = False) -> None:
        self.message.setText("\n".join(lines))
        self.message.setStyleSheet("color: #c62828" if is_error else "")
        self.message.setVisible(bool(lines))
        if is_error:
            self.results.hide()  # numbers of an earlier run must not pass for this one's
