"""The panel's run as a command, or as Python, that gives the same numbers."""

from __future__ import annotations

import re
import shlex
import shutil
import sys
from collections.abc import Mapping
from typing import Any

from qgis import core

from ..engine.base.errors import InputError
from ..engine.jobs.spec.job import find_job
from ..engine.jobs.spec.outputs import GridOutput
from ..processing_providers.compat import tr
from ..processing_providers.snapshots import meanings_of
from .choices import Choices, LayerRef
from .runs import REPORT, captions

FILE_PROVIDERS = ("ogr", "gdal")


def as_command(choices: Choices, saved: Mapping[str, str]) -> str:
    """`saved` has the sources of the inputs that a study holds."""
    values = {**_values(choices, saved), **_files(choices.job)}
    arguments = [
        f"--{name}={str(item).lower() if isinstance(item, bool) else item}"
        for name, value in values.items()
        for item in (value if isinstance(value, list) else [value])
    ]
    if sys.platform == "win32":
        return " ".join(["qgis_process-qgis", "run", choices.algorithm, *map(_for_cmd, arguments)])
    program = "qgis_process.bin" if shutil.which("qgis_process.bin") else "qgis_process"
    return " \\\n  ".join([f"{program} run {choices.algorithm}", *map(shlex.quote, arguments)])


def as_python(choices: Choices, saved: Mapping[str, str]) -> str:
    outputs = dict.fromkeys(_files(choices.job), "TEMPORARY_OUTPUT")
    lines = (f"    {name!r}: {v!r}," for name, v in {**_values(choices, saved), **outputs}.items())
    call = f"results = processing.runAndLoadResults({choices.algorithm!r}, {{"
    return "\n".join(["import processing", "", call, *lines, "})", ""])


def _files(job: str) -> dict[str, str]:
    """Where a command puts the results: in its folder."""
    files = {
        own.name: own.name.removeprefix("OUTPUT_").lower()
        + (".tif" if isinstance(own, GridOutput) else ".gpkg")
        for own in find_job(job).outputs
        if own.name in captions(job)
    }
    return {**{name: f"quakeline_{file}" for name, file in files.items()}, REPORT: "quakeline.html"}


def _values(choices: Choices, saved: Mapping[str, str]) -> dict[str, Any]:
    return {
        name: _source(value, saved.get(name)) if isinstance(value, LayerRef) else value
        for name, value in choices.values.items()
    }


def _source(chosen: LayerRef, saved: str | None) -> str:
    layer = chosen.layer
    if layer is not None and _is_as_stored(layer):
        provider = layer.providerType()
        return str(
            layer.source() if provider in FILE_PROVIDERS else f"{provider}://{layer.source()}"
        )
    if saved is None:
        raise InputError(
            tr(
                "'{name}' is not in a file as you see it here: it is temporary or on a server, or has "
                "edits, joins, virtual fields or a CRS of its own. Run, save the study and copy again, "
                "so that the command can read it from there."
            ).format(name=chosen.name)
        )
    return saved


def _is_as_stored(layer: Any) -> bool:
    """The source of a server may hold a password, so only files count."""
    provider = layer.dataProvider()
    if (
        layer.providerType() not in (*FILE_PROVIDERS, "delimitedtext")
        or layer.crs() != provider.crs()
    ):
        return False
    if not isinstance(layer, core.QgsVectorLayer):
        return not any(map(provider.userNoDataValues, range(1, layer.bandCount() + 1)))
    stored = provider.fields()
    has_own_codes = any(
        stored.field(name).editorWidgetSetup().type() != "ValueMap"
        for name in meanings_of(layer).keys() & set(stored.names())
    )
    return not (layer.isModified() or len(layer.fields()) != len(stored) or has_own_codes)


def _for_cmd(argument: str) -> str:
    """Backslashes count as an escape only before a quote."""
    escaped = re.sub(r'(\\*)"', r'\1\1\\"', argument)
    return '"' + re.sub(r"(\\+)$", r"\1\1", escaped) + '"'
