"""One A4 page for a client: the map as it is on the screen, its legend and the headline figures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from configparser import ConfigParser
from datetime import date
from itertools import count
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from ..processing_providers.compat import METERS, RESOURCES, tr
from .print_legend import add_legend
from .print_text import GRAY, add_label, place, text_format

# In mm from the page's upper left corner.
TITLE, SUBTITLE = QRectF(10, 9, 277, 9), QRectF(10, 18, 277, 6)
MAP, LEGEND = QRectF(10, 26, 184, 144), QRectF(199, 26, 88, 144)
FIGURES = QRectF(10, 173, 277, 19)
NOTE, CREDIT = QRectF(10, 195, 184, 7), QRectF(199, 195, 88, 7)
WIDEST_FIGURE_MM = 46
LONGEST_BAR_MM = 50
SCALE_TOLERANCE = 0.005
UTM_REACH_M, UTM_LATITUDE = 500_000, 80  # a wider or more polar view gets a projection of its own
NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
WGS84 = "EPSG:4326"


def create(
    canvas: Any, *, title: str, subtitle: str, figures: Sequence[tuple[str, str, str]], note: str
) -> core.QgsPrintLayout:
    """Adds it to the project's layouts. A figure is its value, its name and its range."""
    project = core.QgsProject.instance()
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(297, 210))
    layout.setName(_free_name(project.layoutManager(), title.strip() or "QuakeLine"))
    add_label(layout, "title", title, TITLE, 18, is_bold=True)
    add_label(layout, "subtitle", subtitle, SUBTITLE, 11, color=GRAY)
    view = _add_map(layout, canvas)
    add_legend(layout, view, LEGEND)
    if view.crs().isValid():
        _add_scale_bar(layout, view)
        _add_north_arrow(layout, view)
    _add_figures(layout, figures)
    add_label(layout, "note", note, NOTE, 8, color=GRAY)
    credit = (f"QuakeLine {_version()}", date.today().isoformat(), _crs_name(view.crs()))
    add_label(layout, "credit", " · ".join(filter(None, credit)), CREDIT, 8, color=GRAY)
    layout.undoStack().stack().clear()
    project.layoutManager().addLayout(layout)
    return layout


def _free_name(manager: Any, wanted: str) -> str:
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    return next(name for name in names if manager.layoutByName(name) is None)


def _version() -> str:
    metadata = ConfigParser()
    metadata.read(RESOURCES.parent / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def _crs_name(crs: Any) -> str:
    return str(crs.description()) if crs.authid() else ""


def _add_map(layout: Any, canvas: Any) -> Any:
    settings = canvas.mapSettings()
    crs, extent = _true_to_scale(settings.destinationCrs(), canvas.extent())
    view = core.QgsLayoutItemMap(layout)
    place(layout, view, "map", MAP)
    view.setCrs(crs)
    view.zoomToExtent(extent)
    view.setMapRotation(canvas.rotation())
    view.setLayers([layer for layer in canvas.layers() if layer.isSpatial()])
    view.setKeepLayerSet(True)
    view.storeCurrentLayerStyles()
    view.setKeepLayerStyles(True)
    if settings.isTemporal():
        view.setTemporalRange(settings.temporalRange())
    view.setFrameEnabled(True)
    view.setFrameStrokeColor(QColor(GRAY))
    layout.setReferenceMap(view)
    return view


def _true_to_scale(crs: Any, extent: core.QgsRectangle) -> tuple[Any, core.QgsRectangle]:
    """The same if its meters are meters on the ground, and else a local CRS and the view in it."""
    if not crs.isValid():
        return crs, extent
    context = core.QgsProject.instance().transformContext()
    ruler, middle = core.QgsDistanceArea(), extent.center()
    ruler.setSourceCrs(crs, context)
    ruler.setEllipsoid("WGS84")
    step = extent.width() / 100
    ends = (
        core.QgsPointXY(middle.x() + step, middle.y()),
        core.QgsPointXY(middle.x(), middle.y() + step),
    )
    try:
        steps_m = [ruler.measureLine(middle, end) for end in ends]
        if crs.mapUnits() == METERS and all(
            abs(m - step) < SCALE_TOLERANCE * step for m in steps_m
        ):
            return crs, extent
        degrees = core.QgsCoordinateReferenceSystem(WGS84)
        center = core.QgsCoordinateTransform(crs, degrees, context).transform(middle)
        local = _local_crs(center.x(), center.y(), 100 * steps_m[0])
        return local, core.QgsCoordinateTransform(crs, local, context).transformBoundingBox(extent)
    except core.QgsCsException:  # the view is off the earth
        return crs, extent


def _local_crs(lon: float, lat: float, width_m: float) -> Any:
    if width_m < UTM_REACH_M and abs(lat) < UTM_LATITUDE:
        code = (32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)
        return core.QgsCoordinateReferenceSystem(f"EPSG:{code}")
    return core.QgsCoordinateReferenceSystem.fromProj(
        f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m"
    )


def _add_scale_bar(layout: Any, view: Any) -> None:
    most_m = view.extent().width() * LONGEST_BAR_MM / MAP.width() / 2  # for each of two segments
    if view.crs().mapUnits() != METERS or not 0 < most_m < math.inf:
        return
    power = 10.0 ** math.floor(math.log10(most_m))
    segment_m = next(factor * power for factor in (5, 2, 1, 0.5) if factor * power <= most_m)
    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.setStyle("Single Box")
    bar.setUnits(METERS)
    bar.setMapUnitsPerScaleBarUnit(1000 if segment_m >= 1000 else 1)
    bar.setUnitLabel("km" if segment_m >= 1000 else "m")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(segment_m)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(8))
    bar.setBackgroundEnabled(True)
    bar.setBackgroundColor(QColor(255, 255, 255, 215))
    place(layout, bar, "scale bar", QRectF(MAP.left() + 2, MAP.bottom() - 10, 1, 1))
    bar.resizeToMinimumWidth()


def _add_north_arrow(layout: Any, view: Any) -> None:
    arrow = core.QgsLayoutItemPicture(layout)
    arrow.setPicturePath(NORTH_ARROW)
    place(layout, arrow, "north arrow", QRectF(MAP.right() - 12, MAP.top() + 7, 10, 10))
    arrow.setPictureAnchor(core.QgsLayoutItem.ReferencePoint.Middle)
    arrow.setLinkedMap(view)
    arrow.setNorthMode(core.QgsLayoutItemPicture.NorthMode.TrueNorth)
    letter = QRectF(MAP.right() - 8.3, MAP.top() + 2.5, 5, 4.5)
    if not view.mapRotation():
        add_label(layout, "north", tr("N"), letter, 9, is_bold=True)


def _add_figures(layout: Any, figures: Sequence[tuple[str, str, str]]) -> None:
    pitch = min(FIGURES.width() / max(len(figures), 1), WIDEST_FIGURE_MM)
    for number, (value, name, spread) in enumerate(figures):
        left, top, width = FIGURES.left() + number * pitch, FIGURES.top(), pitch - 2
        own = f"figure {number + 1}"
        add_label(layout, own, value, QRectF(left, top, width, 6.5), 14, is_bold=True)
        add_label(layout, f"{own} range", spread, QRectF(left, top + 6.5, width, 4), 8, color=GRAY)
        add_label(layout, f"{own} name", name, QRectF(left, top + 10.5, width, 8), 8)
