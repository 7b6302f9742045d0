"""QuakeLine without QGIS: GeoDataFrames and rasters in and out.

    from quakeline.engine import frames
    result = frames.firerisk(pipes=pipes, epicenters=epicenters, magnitude=7, pressure=17)
    result["summary"]

Keywords are the algorithms' parameters in lower case. The names in `__all__` are public.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

from ..base.errors import InputError
from .rasters import Raster
from .running import QuakeLineWarning, run

__all__ = [
    "InputError",
    "QuakeLineWarning",
    "Raster",
    "annualfirerisk",
    "firerisk",
    "hazardmap",
    "probabilistichazard",
    "run",
    "shakingatassets",
    "shakingfield",
]


def _shortcut(algorithm: str) -> Callable[..., dict[str, Any]]:
    def call(*, outputs: Collection[str] | None = None, **parameters: Any) -> dict[str, Any]:
        return run(algorithm, outputs=outputs, **parameters)

    call.__name__ = call.__qualname__ = algorithm
    call.__doc__ = f'The same as `run("{algorithm}", ...)`.'
    return call


annualfirerisk = _shortcut("annualfirerisk")
firerisk = _shortcut("firerisk")
hazardmap = _shortcut("hazardmap")
probabilistichazard = _shortcut("probabilistichazard")
shakingatassets = _shortcut("shakingatassets")
shakingfield = _shortcut("shakingfield")
