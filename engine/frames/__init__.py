"""QuakeLine without QGIS: GeoDataFrames and rasters in and out.

    from quakeline.engine import frames
    result = frames.firerisk(pipes=pipes, epicenters=epicenters, magnitude=7, pressure=17)
    result["summary"]

Every algorithm is a function, and its `help()` lists its parameters. The names in `__all__` are public.
"""

from __future__ import annotations

from typing import Any

from ..base.errors import InputError
from ..jobs.spec.job import job_modules
from .functions import function_of
from .rasters import Raster
from .report import Report
from .running import QuakeLineWarning, run

__all__ = ["InputError", "QuakeLineWarning", "Raster", "Report", "run", *job_modules()]


def __getattr__(name: str) -> Any:
    """An algorithm's module is loaded when its function is first used."""
    if name not in job_modules():
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return globals().setdefault(name, function_of(name))


def __dir__() -> list[str]:
    return __all__
