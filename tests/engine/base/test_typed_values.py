"""Units, placeholders, dates and words as utilities type them."""

import random

import numpy as np
import pytest

from quakeline.engine.base import unit_text as u
from quakeline.engine.base.errors import InputError
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.formats.tables import parse_table, table_layer
from quakeline.engine.gas import materials
from quakeline.engine.geo.layer import Layer
from quakeline.engine.geo.shapes import Shapes
from quakeline.engine.jobs.gas.inputs.material_words import read_map
from quakeline.engine.jobs.gas.inputs.status import holds_gas

NAN = np.nan


def layer_of(**columns):
    count = len(next(iter(columns.values())))
    return Layer("x", range(count), columns, Shapes.from_wkb([None] * count), Feedback())


def table(content):
    return table_layer(parse_table(content.encode(), "t", Feedback()), "t", Feedback())


@pytest.mark.parametrize(
    "units, name, values, expected",
    [
        (u.MM, "d", ['1 1/2"', "1½″", "1-1/2 in", "3/4", "6″"], [38.1, 38.1, 38.1, 19.05, 152.4]),
        (u.MM, "d", ["NPS 8", "Ø200", "200mm", "DN 200", "0.2 m"], [203.2, 200, 200, 200, 200]),
        (u.MM, "d", ["200/150", "110x10", "60 psi", "6-8", "<50"], [NAN] * 5),
        (u.MM, "DiamIn", [6, "DN200"], [152.4, 200]),
        (u.MM, "diameter in mm", [6], [6]),
        (u.MM, "d", [63, 160, 999, -999, "999 mm"], [63, 160, NAN, NAN, 999]),
        (u.MM, "d", [800, 999, 1200], [800, 999, 1200]),
        (u.BAR, "p", ["0,4 MPa", "4 barg", "400kPa", "5.01325 bara"], [4] * 4),
        (u.BAR, "p", ["7 in w.c.", '7" WC'], [0.017436] * 2),
        (u.BAR, "press_mbar", [75], [0.075]),
        (u.BAR, "MAOPPSIG", [60], [4.13685]),
        (u.METERS, "height_ft", [100, "10 m", "10'"], [30.48, 10, 3.048]),
        (u.METERS, "elev_in", [100], [100]),
        (u.MINUTES, "close", ["2 h", "90 s", "5 min."], [120, 1.5, 5]),
        (u.CUBIC_METERS, "v", ["2 hm³", "1 acre-ft"], [2e6, 1233.48]),
    ],
)
def test_units_and_placeholders(units, name, values, expected):
    got = layer_of(**{name: values}).measures(name, units)
    assert got == pytest.approx(expected, rel=1e-4, nan_ok=True)


def test_years_from_dates():
    dates = ["1925-06-01T00:00:00+0100", "1/6/1925", "1 Jun 1925", 19250601, 1925.0, "c. 1925"]
    unknown = ["1900-01-01", "1/6/25", "pre-1950", "1950-1960", None]
    years = layer_of(y=dates + unknown).years("y", None, (1800, 2200))
    assert years == pytest.approx([1925] * 6 + [NAN] * 5, nan_ok=True)


def test_rows_that_are_no_data():
    layer = table("```csv\nname,h\n,[ft]\na\0,100\nb,200\nTotal,300\n```\n")
    assert layer.labels("name") == ["a", "b"]
    assert layer.measures("h", u.METERS) == pytest.approx([30.48, 60.96])
    assert len(table("name,h\na,unknown\nb,200\nTotal,30\n")) == 3
    assert len(table("name,h\n,-\nb,200\n")) == 1


def test_thousands_points():
    assert table("lat;h;n\n35.9561;4,5;1.250\n").raw_numbers("n") == [1250]
    assert table("lat;h\n35.956;4,5\n").raw_numbers("lat") == [35.956]
    with pytest.raises(InputError, match="thousands"):
        table("g;h;n\n0.25;4,5;1.250\n").raw_numbers("n")
    layer = layer_of(n=["1.250", "80"])
    layer.numbers("n", 0, (0, 1e8))
    assert "thousands" in layer.feedback.warnings[0]


@pytest.mark.parametrize(
    "names, material",
    [
        ("coal tar wrapped steel|PE coated steel|steel, epoxy coated|ST 3LPE", "steel"),
        ("steel with polyethylene coating|steel, coating: PE|concrete-coated steel", "steel"),
        ("فولادی با پوشش پلی‌اتیلن|steel lined with cement mortar", "steel"),
        ("PE-lined cast iron|CI lined", "cast_iron"),
        ("cement mortar lined ductile iron|DI, PE sleeved", "ductile_iron"),
        ("PE inserted in cast iron|HDPE in steel casing", "polyethylene"),
        ("steel/PE|PE coated", None),
    ],
)
def test_a_coating_is_not_the_material(names, material):
    for recognize in (materials.recognize, materials.recognize_with_weld):
        kinds = {recognize(name) for name in names.split("|")}
        assert kinds == {material and materials.MATERIALS.index(material)}


def test_status_words():
    for word in ("Retired", "out-of-service", "INACTIVE", "Proposed", "not in use", "غیرفعال"):
        assert holds_gas(word) is False
    for word in ("Active", "In Service", "to be abandoned", "proposed retirement", "فعال"):
        assert holds_gas(word) is True
    assert [holds_gas("Y", name) for name in ("abandoned", "active", "status")] == [
        False,
        True,
        None,
    ]


@pytest.mark.parametrize(
    "content",
    ["a,b\nX,steel\n1,PE\n", "ours;note;code\nsteel;old;x\nPE;new;01\n", "X,steel\n1,PE\n"],
)
def test_the_columns_of_a_material_map_are_found(content):
    mapped = read_map(table(content), ["X", "01"], materials.recognize)
    assert mapped == {"x": materials.STEEL, "1": materials.MATERIALS.index("polyethylene")}


@pytest.mark.parametrize("content", ["a,b\nX,cheese\n", "a,b\nX,steel\nx,PE\n", "a\nX\n"])
def test_a_bad_material_map_is_refused(content):
    with pytest.raises(InputError, match="MATERIAL_MAP"):
        read_map(table(content), ["X"], materials.recognize)


def test_any_text_gives_a_result_or_an_input_error():
    rng = random.Random(1)
    bits = [
        *"0129.,/-' \"½²″Ø(;\n۳e",
        "999",
        "1e308",
        "DN",
        "in",
        "km",
        "psia",
        "1900-01-01",
        "PE",
        "lined",
    ]
    for _ in range(400):
        values = ["".join(rng.choices(bits, k=rng.randint(0, 6))) for _ in range(3)]
        layer = layer_of(v=values)
        materials.recognize_with_weld(values[0])
        holds_gas(*values[:2])
        try:
            assert len(layer.raw_years("v")) == 3
            assert len(layer.measures("v", rng.choice([u.MM, u.BAR, u.METERS]))) == 3
            read_map(table("\n".join(values)), values, materials.recognize)
        except InputError:
            pass
