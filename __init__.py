"""QuakeLine: the earthquake risk of lifelines, in QGIS."""

from __future__ import annotations

import sys
from typing import Any

# On a reload QGIS forgets only the modules that it saw imported. The rest would mix old with new.
for _name in [name for name in list(sys.modules) if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]


def classFactory(iface: Any) -> Any:
    from .plugin import QuakeLinePlugin

    return QuakeLinePlugin(iface)
