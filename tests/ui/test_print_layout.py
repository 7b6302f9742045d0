import shutil
import subprocess

import pyproj
import pytest
from qgis import gui
from qgis.PyQt.QtCore import QPointF, Qt

from places import SAMPLE
from quakeline.ui import print_layout
from support import UTM, X0, Y0, Run, box, converted, core, layer, line, point, sample

FIGURES = [("120,000", "people within 12.5 kW/m²", "12,000 – 340,000")] * 11
PERSIAN = "گسل شمال ری"


@pytest.fixture
def project():
    yield core.QgsProject.instance()
    core.QgsProject.instance().clear()


def create(project, layers, crs=UTM, view=None, **texts):
    project.addMapLayers(layers)
    canvas = gui.QgsMapCanvas()
    canvas.freeze()
    canvas.setDestinationCrs(core.QgsCoordinateReferenceSystem(crs))
    canvas.setLayers(layers)
    canvas.setExtent(converted(view or layers[0], crs).extent())
    texts = {"title": "Fires", "subtitle": PERSIAN, "figures": FIGURES, "note": "Means", **texts}
    return print_layout.create(canvas, **texts)


def entries(layout):
    model = layout.itemById("legend").model()
    return {
        node.layer().name(): [
            own.data(Qt.ItemDataRole.DisplayRole).replace("\n", " ")
            for own in model.layerLegendNodes(node)
        ]
        for node in model.rootGroup().findLayers()
    }


def assert_fits(layout):
    legend = layout.itemById("legend")
    size = core.QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    assert size.width() <= print_layout.LEGEND.width()
    assert size.height() <= print_layout.LEGEND.height()


def export(layout, path):
    settings = core.QgsLayoutExporter.PdfExportSettings()
    formats = getattr(core.Qgis, "TextRenderFormat", None)
    settings.textRenderFormat = getattr(formats, "AlwaysText", None) or 1
    assert core.QgsLayoutExporter(layout).exportToPdf(str(path), settings) == 0
    assert layout.pageCollection().pageCount() == 1 and path.stat().st_size > 5000
    if not shutil.which("pdftotext"):
        return None
    text = subprocess.run(["pdftotext", str(path), "-"], capture_output=True, check=True).stdout
    return "".join(text.decode().replace("\u2060", "").split())


def results(run, *outputs):
    layers = [run.context.takeResultLayer(run.layer(f"OUTPUT_{name}").id()) for name in outputs]
    for name, own in zip(outputs, layers):
        own.setName(name)
    return layers


def test_a_scenario_shows_what_is_ticked_and_keeps_it(project, tmp_path):
    run = Run("firerisk", **sample(ITERATIONS=100))
    layers = results(run, "PIPES", "LANDUSE", "RUPTURES", "SHAKING", "SUMMARY")
    title = layers[0].renderer().rootRule().children()[0].children()[0]
    title.children()[0].setActive(False)
    layout = create(project, layers)
    shown = entries(layout)
    assert list(shown) == ["PIPES", "LANDUSE", "RUPTURES", "SHAKING"]
    assert shown["PIPES"] == ["< 0.1", "0.1 – 1", "1 – 10", "10 – 100", "≥ 100"]
    assert_fits(layout)
    view = layout.itemById("map")
    before = core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=40)
    title.setActive(False)
    assert core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=40) == before
    assert view.extent().contains(converted(layers[0], UTM).extent())
    text = export(layout, tmp_path / "scenario.pdf")
    assert text is None or ("zone:4kW/m²" in text and "QuakeLine1." in text)
    assert (layout.name(), create(project, layers).name()) == ("Fires", "Fires (2)")


def test_the_annual_risk(project, tmp_path):
    fault = layer(["LINESTRING(51.2 35.58, 51.7 35.57)"], "EPSG:4326", dip=[70], rate=[0.01])
    own = {"PIPES": SAMPLE / "pipes.geojson", "DIAMETER": 300, "PRESSURE": 20, "CELL_SIZE": 100}
    path = tmp_path / "risk.tif"
    run = Run("annualfirerisk", **own, FAULTS=fault, EARTHQUAKES=100, OUTPUT_INDIVIDUAL_RISK=path)
    layers = [*results(run, "PIPES", "CONTOURS"), core.QgsRasterLayer(str(path), "risk")]
    layout = create(project, layers)
    assert entries(layout)["risk"][:2] == ["< 10⁻⁷ a year", "10⁻⁷ – 10⁻⁶ a year"]
    assert_fits(layout)
    export(layout, tmp_path / "annual.pdf")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", UTM, "EPSG:3035", "EPSG:2227"])
def test_the_scale_bar_is_true(project, crs):
    place = "LINESTRING(-122.3 37.8, -122.2 37.9)" if crs == "EPSG:2227" else None
    drawn = layer([place], "EPSG:4326") if place else layer([box(0, 0, 9000, 6000)])
    layout = create(project, [drawn], crs)
    view, bar = layout.itemById("map"), layout.itemById("scale bar")
    extent = view.extent()
    to_degrees = pyproj.Transformer.from_crs(view.crs().authid(), 4326, always_xy=True).transform
    west, east = (
        to_degrees(x, extent.center().y()) for x in (extent.xMinimum(), extent.xMaximum())
    )
    m_per_mm = pyproj.Geod(ellps="WGS84").inv(*west, *east)[2] / print_layout.MAP.width()
    # A bar of one more segment is wider by that segment's length on paper.
    widths = []
    for segments in (2, 3):
        bar.setNumberOfSegments(segments)
        bar.resizeToMinimumWidth()
        widths.append(bar.rect().width())
    assert (widths[1] - widths[0]) * m_per_mm == pytest.approx(bar.unitsPerSegment(), rel=0.005)


def test_any_number_of_entries_fits_and_the_rest_is_counted(project):
    layers = [
        layer([line((0, 0), (900, 900))], name=f"A long name {n} " * 9, n=[0]) for n in range(14)
    ]
    for own in layers:
        symbol = core.QgsSymbol.defaultSymbol(own.geometryType())
        kinds = [core.QgsRendererCategory(n, symbol.clone(), "W" * 3 * n) for n in range(1, 21)]
        own.setRenderer(core.QgsCategorizedSymbolRenderer("n", kinds))
    layout = create(project, layers)
    assert_fits(layout)
    shown = sum(map(len, entries(layout).values()))
    assert shown and layout.itemById("left out").text().startswith(f"{280 - shown} more")


def test_text_stays_text(project, tmp_path):
    typed = "[% 6*7 %] <b>x</b> $CURRENT_DATE"
    plain, sorted_ = (layer([box(0, 0, 90, 90)], name=typed, n=[0]) for _ in range(2))
    kind = core.QgsRendererCategory(0, plain.renderer().symbol().clone(), typed)
    sorted_.setRenderer(core.QgsCategorizedSymbolRenderer("n", [kind]))
    layout = create(project, [plain, sorted_], title=typed, figures=[], note="word " * 900)
    assert layout.itemById("title").currentText().replace("\u2060", "") == typed
    assert layout.itemById("subtitle").currentText() == PERSIAN
    assert layout.itemById("note").text().endswith("…")
    text = export(layout, tmp_path / "typed.pdf")
    assert text is None or text.count("[%6*7%]<b>x</b>") == 4


def test_a_spreading_fire_is_printed_without_the_temporal_controller(project):
    houses = layer([box(0, 0, 10, 10), box(12, 0, 22, 10)])
    run = Run("firespread", BUILDINGS=houses, IGNITIONS=layer([point(5, 5)]), WIND_SPEED=5)
    layout = create(project, [run.context.takeResultLayer(run.layer().id())])
    ignited = layout.itemById("map").mapToItemCoords(QPointF(X0 + 5, Y0 + 5))
    at = (ignited + print_layout.MAP.topLeft()) * 40 / 25.4
    image = core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=40)
    assert image.pixelColor(at.toPoint()).lightness() < 60
