"""The epicenter that the user clicks on the map, and its marker."""

from __future__ import annotations

from typing import Any

from qgis import core, gui
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..processing_providers.compat import tr
from .choices import point_text
from .form import Form


class EpicenterTool(QObject):
    refused = pyqtSignal(str)

    def __init__(self, canvas: Any, form: Form) -> None:
        super().__init__(form)
        self._canvas, self._form = canvas, form
        self._marker: Any = None
        self._tool = gui.QgsMapToolEmitPoint(canvas)
        self._tool.setButton(form.pick)
        self._tool.canvasClicked.connect(self._take)
        form.pick.clicked.connect(self._arm)
        form.changed.connect(self._show_marker)
        canvas.destinationCrsChanged.connect(self._show_marker)

    def remove(self) -> None:
        self._form.changed.disconnect(self._show_marker)
        self._canvas.destinationCrsChanged.disconnect(self._show_marker)
        self._canvas.unsetMapTool(self._tool)
        self._tool.deleteLater()
        self._remove_marker()

    def _arm(self, is_on: bool) -> None:
        (self._canvas.setMapTool if is_on else self._canvas.unsetMapTool)(self._tool)

    def _to_canvas(self) -> core.QgsCoordinateTransform:
        lonlat = core.QgsCoordinateReferenceSystem("EPSG:4326")
        return core.QgsCoordinateTransform(
            lonlat, self._canvas.mapSettings().destinationCrs(), core.QgsProject.instance()
        )

    def _take(self, point: core.QgsPointXY, _: Any = None) -> None:
        self._canvas.unsetMapTool(self._tool)
        try:
            if not self._to_canvas().isValid():
                raise core.QgsCsException("")
            lonlat = self._to_canvas().transform(point, core.Qgis.TransformDirection.Reverse)
        except core.QgsCsException:
            self.refused.emit(tr("That click is not on the Earth. Give the project a CRS."))
        else:
            self._form.put("EPICENTERS", point_text(round(lonlat.x(), 5), round(lonlat.y(), 5)))

    def _remove_marker(self) -> None:
        if self._marker:
            self._canvas.scene().removeItem(self._marker)
            self._marker = None

    def _show_marker(self) -> None:
        self._remove_marker()
        if lonlat := self._form.clicked_lonlat:
            try:
                center = self._to_canvas().transform(core.QgsPointXY(*lonlat))
            except core.QgsCsException:
                return  # the map's CRS does not reach there
            self._marker = gui.QgsVertexMarker(self._canvas)
            self._marker.setCenter(center)
            self._marker.setColor(QColor("#17324d"))
            self._marker.setIconSize(16)
            self._marker.setPenWidth(3)
