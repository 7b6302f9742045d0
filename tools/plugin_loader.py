"""Loads the checkout as the package `quakeline` into a headless QGIS, for tests and tools."""

from __future__ import annotations

import atexit
import importlib.util
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent

if "quakeline" not in sys.modules:
    _spec: Any = importlib.util.spec_from_file_location(
        "quakeline", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    sys.modules["quakeline"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["quakeline"])


@cache
def start_qgis() -> tuple[Any, Any]:
    from qgis.core import QgsApplication

    profile = tempfile.mkdtemp(prefix="quakeline-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile
    application = QgsApplication([], True)
    application.initQgis()
    atexit.register(application.exitQgis)
    plugin = sys.modules["quakeline"].classFactory(None)
    plugin.initProcessing()
    return application, plugin


def algorithms() -> list[Any]:
    application, _ = start_qgis()
    found = application.processingRegistry().providerById("quakeline").algorithms()
    return sorted(found, key=lambda algorithm: (algorithm.group(), algorithm.name()))
