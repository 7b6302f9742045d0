import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakeline.engine.base import text
from quakeline.engine.base.errors import InputError


@pytest.mark.parametrize(
    "values, expected",
    [
        ([" 12 ", "1e3", 7, "-0.5", ".5", "3."], [12, 1000, 7, -0.5, 0.5, 3]),
        (["6,7", "1,234"], [6.7, 1.234]),
        (["1,234", "12,345,678"], [1234, 12_345_678]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1.234,5", "1 234,5", "0,125"], [1234.5, 1234.5, 0.125]),
        (["1.234", "35.683"], [1.234, 35.683]),
        (["۱۲۳", "۶٫۷", "١٢", "۱٬۲۰۰", "−3"], [123, 6.7, 12, 1200, -3]),
        (["(76,,)", "(90.,,)", "(20.0,,30)", "(,40,60)", "(52.0,60,90)"], [76, 90, 20, 50, 52]),
        ([None, "", "n/a", "<15,000", "inf", float("inf"), "(,,)"], [np.nan] * 7),
    ],
)
def test_numbers_as_people_write_them(values, expected):
    assert text.numbers(values) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("values", [["1,234", "20"], ["1.234", "0,5"]])
def test_an_ambiguous_number_is_refused(values):
    with pytest.raises(InputError, match="thousands"):
        text.numbers(values)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back(value):
    assert text.number(repr(value)) == value


@pytest.mark.parametrize(
    "written", ["0.7,0.3", "0.7, 0.3", "0,7; 0,3", "0,7 0,3", "[0.7 0.3]", "۰٫۷،۰٫۳"]
)
def test_lists(written):
    assert text.number_list(written, "WEIGHTS") == [0.7, 0.3]
