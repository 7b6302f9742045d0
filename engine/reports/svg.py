"""A figure as SVG with live text, which the browser shapes in any script."""

from __future__ import annotations

import base64
import io
import threading
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from ..base.rounding import number

DOTS_PER_INCH = 170  # of what is too detailed to be kept as shapes
MAX_MARKS = 1000
SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "quakeline", "svg.image_inline": True}
FONT = '<style>text{font-family:"DejaVu Sans","Segoe UI",Tahoma,sans-serif !important}</style>'
_saving = threading.Lock()  # matplotlib has these settings only globally


def data_address(figure: Figure) -> str:
    for axes in figure.axes:
        _plain_ticks(axes.xaxis)
        _plain_ticks(axes.yaxis)
        for line in axes.lines:
            if line.get_marker() != "None" and len(line.get_xdata()) > MAX_MARKS:
                line.set_rasterized(True)
    image = io.StringIO()
    with _saving, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        settings: Any = matplotlib.rcParams
        before = {name: settings[name] for name in SETTINGS}
        settings.update(SETTINGS)
        try:
            blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
            figure.savefig(image, format="svg", dpi=DOTS_PER_INCH, metadata=blank)
        finally:
            settings.update(before)
    markup = image.getvalue()
    markup = markup[markup.index("<svg") : markup.rindex("</svg>")] + FONT + "</svg>"
    return f"data:image/svg+xml;base64,{base64.b64encode(markup.encode()).decode()}"


def _plain_ticks(axis: Any) -> None:
    """In the form of the tables, with no formulas and no factor in a corner."""
    low, high = sorted(axis.get_view_interval())
    plain = FuncFormatter(lambda value, _: number(float(value), 6).removeprefix("1×"))
    if axis.get_scale() == "log":
        if high < 100 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(plain)
        axis.set_minor_formatter(NullFormatter())
    elif isinstance(axis.get_major_formatter(), ScalarFormatter) and not 1e-3 < abs(high) < 3000:
        if axis.axis_name == "x":  # long labels need room
            axis.set_major_locator(MaxNLocator(3, steps=(1, 2, 5, 10)))
        axis.set_major_formatter(plain)  # years, below 3000, get no comma
