"""Classes, titles and colors of the maps."""

import re
from itertools import combinations

import numpy as np
import pytest
from color_vision import VISIONS, contrast, differences, lab, on_white
from hypothesis import given
from hypothesis import strategies as st
from qgis.PyQt.QtCore import QSize

from quakeline.engine.jobs.spec.outputs import Table
from quakeline.engine.reports import palette
from quakeline.processing_providers import special_styles, styles, symbols
from quakeline.processing_providers.maps import STYLES
from support import Run, box, core, layer, line, point, sample

FIRE = STYLES["firerisk"]
DRAWN = {
    "pipes": on_white(palette.PIPE),
    "land": on_white(palette.LAND, FIRE["OUTPUT_LANDUSE"].opacity),
    "buildings": on_white(palette.BUILDING, FIRE["OUTPUT_BUILDINGS"].opacity),
    # The darkest class of each is left out: it is only ever seen within the others.
    "fires": on_white(list(palette.ZONE_COLORS.values())[:5], special_styles.ZONE_OPACITY),
    "individual risk": on_white(palette.HEAT[:4], 0.8),
    "shaking": on_white(palette.SHAKING, special_styles.BAND_OPACITY),
}
CLEARLY = 10  # about four times what is just noticeable


@pytest.mark.parametrize("vision", VISIONS)
def test_what_shares_a_map_differs_in_color(vision):
    for one, other in combinations(DRAWN, 2):
        if {one, other} != {"fires", "individual risk"}:
            assert differences(DRAWN[one], DRAWN[other], vision).min() > CLEARLY, (one, other)
    for colors in (palette.RATING, palette.KINDS):
        found = differences(on_white(colors), on_white(colors), vision)
        assert found[np.triu_indices(len(colors), 1)].min() > CLEARLY


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("ramp", ["PIPE", "LAND", "BUILDING", "HEAT", "SHAKING"])
def test_ramps_darken_steadily(ramp, vision):
    assert np.diff(lab(on_white(getattr(palette, ramp)), vision)[:, 0]).max() < -5


def test_thin_pipes_show_on_a_light_basemap():
    assert contrast(on_white([*palette.PIPE, symbols.FAINT_INK]), on_white(["#ffffff"])).min() > 3


@given(st.floats(1e-12, 1e9), st.floats(1.001, 1e8), st.booleans())
def test_classes_that_follow_the_values_are_round(low, ratio, skewed):
    breaks = palette.class_breaks(np.geomspace(low, low * ratio, 30), 5, skewed)
    assert len(breaks) < 5 and breaks == sorted(set(breaks))
    steps = [{f"{own:.3e}"[:5] for own in some} for some in (breaks, np.diff(breaks))]
    assert any(own <= {"1.000", "2.000", "5.000"} for own in steps)


def test_fixed_classes_are_round():
    for style in (own for outputs in STYLES.values() for own in outputs.values()):
        for limits in getattr(style, "fields", {}).values():
            is_even = len(limits) > 1 and np.allclose(np.diff(limits), 0.1)
            assert is_even or all(re.match(r"\d\.0+e", f"{limit:e}") for limit in limits), style


def test_labels():
    def labels(*limits):
        return [own.label for own in styles.classes(limits, palette.HEAT, "g")]

    assert labels(0.001, 2000) == ["< 0.001 g", "0.001 – 2,000 g", "≥ 2,000 g"]
    assert labels(2e-5, 0.01) == ["< 2×10⁻⁵ g", "2×10⁻⁵ – 10⁻² g", "≥ 10⁻² g"]


def test_two_runs_have_the_same_legend_which_names_the_zone():
    def legend(magnitude, output):
        own = sample(MAGNITUDE=magnitude, MAGNITUDE_FIELD=None, ITERATIONS=40, ZONE="heat_12.5")
        run = Run("firerisk", **own, OUTPUT_SHAKING=None)
        first = run.layer(output).renderer().rootRule().children()[0]
        return [rule.label() for rule in first.descendants()]

    weak, strong = (legend(magnitude, "OUTPUT_LANDUSE") for magnitude in (5, 7.5))
    assert weak == strong and strong[:2] == ["Chance of being reached (zone: 12.5 kW/m²)", "0"]
    assert legend(7.5, "OUTPUT_PIPES")[0] == "People exposed per km (zone: 12.5 kW/m²)"


def rendered(shape, style, **columns):
    """The opacity of each pixel."""
    drawn = layer([shape], **{name: [value] for name, value in columns.items()})
    style.fit(Table({name: np.array([value], float) for name, value in columns.items()}))(drawn)
    settings = core.QgsMapSettings()
    settings.setLayers([drawn])
    settings.setExtent(core.QgsGeometry.fromWkt(box(-5000, -5000, 5000, 5000)).boundingBox())
    settings.setOutputSize(QSize(60, 60))
    settings.setBackgroundColor(symbols.QColor(0, 0, 0, 0))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return np.array([[image.pixelColor(x, y).alphaF() for x in range(60)] for y in range(60)])


@pytest.mark.parametrize("shape", [box(-4e3, -4e3, 4e3, 4e3), line((-4e3, 0), (4e3, 0)), point()])
def test_zero_unknown_and_a_little_differ_in_more_than_color(shape):
    found = [rendered(shape, FIRE["OUTPUT_LANDUSE"], p_reach=own) for own in (0.0, None, 1e-9)]
    assert all(own.any() for own in found)
    assert all(np.abs(one - other).max() > 0.2 for one, other in combinations(found, 2))
    if shape.startswith("POLYGON"):
        assert not found[0][10:50, 10:50].any()


def test_a_point_source_is_a_mark_at_any_scale():
    assert rendered(box(-25, -25, 25, 25), FIRE["OUTPUT_RUPTURES"], length_km=0.0).sum() > 100


def test_quantiles_of_one_site_are_shown_one_at_a_time():
    columns = {"quantile": [0.16, 0.84], "return_yr": [475.0, 475.0], "pga_g": [0.1, 0.3]}
    sites = layer([point()] * 2, **columns)
    table = Table({name: np.array(values) for name, values in columns.items()})
    STYLES["probabilistichazard"]["OUTPUT_QUANTILE_VALUES"].fit(table)(sites)
    groups = [(own.label(), own.active()) for own in sites.renderer().rootRule().children()]
    assert groups == [("quantile 0.16", True), ("quantile 0.84", False)]
