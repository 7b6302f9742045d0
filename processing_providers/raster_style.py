"""The style of a raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis import core
from qgis.PyQt.QtGui import QColor

from ..engine.jobs.fire.tables.earthquake import LEVELS_CMS
from ..engine.jobs.spec.outputs import Grid
from ..engine.reports.palette import SHAKING, class_breaks, shades
from ..engine.shaking.measures import unit_of
from .styles import Styler, classes

LEVELS_G = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1)
LIMITS_BY_UNIT: dict[str, Sequence[float]] = {
    "g": LEVELS_G,
    "cm/s": LEVELS_CMS,
    "MMI": (3, 4, 5, 6, 7, 8, 9),
    "m/s": (200, 300, 400, 500, 700, 1000),
}
CLEAR = "#00ffffff"  # the legend ignores transparency, so it must also be white


@dataclass(frozen=True)
class Surface:
    """The first band of a raster."""

    colors: Sequence[str] = SHAKING
    limits: Sequence[float] = ()  # what is below the first is transparent; else by the unit

    def fit(self, result: Grid) -> Styler:
        # A hazard map of several measures has no one unit, and names its bands "PGA, 475 years".
        unit = result.unit or unit_of(result.band_names[0].split(",")[0])
        breaks = self.limits or LIMITS_BY_UNIT.get(unit)
        breaks = breaks or class_breaks(result.values[0].ravel(), len(self.colors), skewed=False)
        own = [CLEAR, *shades(self.colors, len(breaks))] if self.limits else None
        items = [
            (np.inf if high is None else high, own[index] if own else color, label)
            for index, (_, high, color, label) in enumerate(classes(breaks, self.colors, unit))
        ]

        def apply(layer: core.QgsRasterLayer) -> None:
            ramp = core.QgsColorRampShader()
            ramp.setColorRampType(core.QgsColorRampShader.Type.Discrete)
            ramp.setColorRampItemList(
                [
                    core.QgsColorRampShader.ColorRampItem(top, QColor(color), label)
                    for top, color, label in items
                ]
            )
            shader = core.QgsRasterShader()
            shader.setRasterShaderFunction(ramp)
            renderer = core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
            renderer.setOpacity(0.8)
            layer.setRenderer(renderer)

        return apply
