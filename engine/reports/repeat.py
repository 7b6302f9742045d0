"""The `qgis_process` command that repeats a run. It names files, but never their folders."""

from __future__ import annotations

import re
import shlex
from pathlib import Path
from typing import Any

from ..jobs.spec import parameters as p
from ..jobs.spec.inputs import Inputs
from ..jobs.spec.job import Job
from ..jobs.spec.outputs import FileOutput, GridOutput, Output, TableOutput, ValueOutput
from ..jobs.spec.running import SEED, RunnerKeys

LINE_LETTERS = 100
MAX_GEOJSON_LETTERS = 4000
# QGIS names a layer that was opened from a server's address after that address.
_SECRET = re.compile(
    r"""\b(?:password|pwd|token|api_?key)=(?:'[^']*'|"[^"]*"|[^\s&;']*)|(?<=://)[^\s/@]+@""", re.I
)
_ARCHIVE = re.compile(r"/vsizip/(.+?\.zip)(/.*)?", re.IGNORECASE)


def local_file(origin: str) -> tuple[Path, str] | None:
    """The file on this computer, and the origin without its folder. A server's address, which may
    hold a password, gives None.
    """
    place, bar, options = origin.partition("|")
    archive = _ARCHIVE.fullmatch(place)
    path = Path(archive[1] if archive else place)
    try:
        if not place or not path.exists():
            return None
    except (OSError, ValueError):  # too long for a path
        return None
    name = f"/vsizip/{path.name}{archive[2] or ''}" if archive else path.name
    return path, name + bar + options


def without_private(message: str, inputs: Inputs) -> str:
    """A line of the log without the inputs' folders, passwords and the cluster's address."""
    message = _SECRET.sub("", message)
    for own in inputs.parameters:
        for path in _paths(inputs, own):
            if path.is_absolute() and path.parent.name:
                message = re.sub(re.escape(str(path.parent)) + r"[/\\]", "", message)
    address = (inputs.get(RunnerKeys.SCHEDULER) or "").strip()
    return message.replace(address, "(address left out)") if address else message


def _paths(inputs: Inputs, parameter: p.AnyParameter) -> list[Path]:
    if isinstance(parameter, (p.File, p.Files)):
        value = inputs.peek(parameter) or []
        return [Path(own) for own in (value if isinstance(value, list) else [value])]
    is_layer = isinstance(parameter, (p.Source, p.RasterSource))
    found = local_file(inputs.origins.get(parameter.name, "")) if is_layer else None
    return [found[0]] if found else []


class Command:
    """`steps` say what must be done before it can run."""

    def __init__(self, job: Job, inputs: Inputs, left_out: set[str]) -> None:
        self._inputs = inputs
        self._files: dict[str, Path] = {}
        self.steps: list[str] = []
        values = {
            own.name: self._value(own, inputs.peek(own))
            for own in inputs.parameters
            if (own.name in inputs.given or own.name == SEED.name)
            and own.name not in left_out
            and own not in RunnerKeys
            and inputs.peek(own) is not None
        }
        for output in job.outputs:
            if inputs.wants(output.name) and not isinstance(output, ValueOutput):
                values[output.name] = _file_for(output)
        lines = [f"qgis_process run quakeline:{job.id}"]
        for argument in (f"--{name}={shlex.quote(value)}" for name, value in values.items()):
            if len(lines[-1]) + len(argument) > LINE_LETTERS:
                lines.append(" ")
            lines[-1] += f" {argument}"
        self.text = " \\\n".join(lines)

    def _value(self, parameter: p.AnyParameter, value: Any) -> str:
        origin = self._inputs.origins.get(parameter.name, "")
        if isinstance(parameter, (p.Source, p.RasterSource)):
            return self._layer(parameter, value.name, origin)
        if isinstance(parameter, (p.File, p.Files)):
            if isinstance(parameter, p.File) and parameter.linked and parameter.linked(value):
                self.steps.append(f"Keep the files that {Path(value).name} names in their places.")
            return ";".join(self._name(parameter, path) for path in _paths(self._inputs, parameter))
        if isinstance(parameter, p.Condition) and not origin:
            self.steps.append(f"Mark the features of {parameter} with 1 in a new field 'chosen'.")
            return '"chosen" = 1'
        if isinstance(parameter, p.Area):
            box = ",".join(map(exact, (value.west, value.east, value.south, value.north)))
            if value.crs and not origin:
                self.steps.append(f"Add the code of {value.crs.name} to {parameter}, in brackets.")
            return box + f" [{origin}]" * bool(origin)
        if isinstance(value, list):
            return ("," if isinstance(parameter, p.Choices) else ";").join(map(exact, value))
        return origin or exact(value)

    def _layer(self, parameter: p.AnyParameter, name: str, origin: str) -> str:
        if origin.lstrip().startswith("{") and len(origin) <= MAX_GEOJSON_LETTERS:
            return origin
        if found := local_file(origin):
            path, short = found
            return short.replace(path.name, self._name(parameter, path), 1)
        file = (
            f"used_{parameter.name.lower()}.{'gpkg' if isinstance(parameter, p.Source) else 'tif'}"
        )
        self.steps.append(
            f"Export '{name}' as {file}, with the selection, filter, edits and displayed values "
            "that it had: the run did not read it straight from a file."
        )
        return file

    def _name(self, parameter: p.AnyParameter, path: Path) -> str:
        if self._files.setdefault(path.name, path) == path:
            return path.name
        folder = parameter.name.lower()
        self.steps.append(f"Two files are named {path.name}: put that of {parameter} in {folder}/.")
        return f"{folder}/{path.name}"


def exact(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _file_for(output: Output) -> str:
    stem = "repeat_" + output.name.removeprefix("OUTPUT_").lower()
    if isinstance(output, TableOutput):
        return f"{stem}.{'gpkg' if output.located else 'csv'}"
    if isinstance(output, FileOutput):
        return stem + re.findall(r"\*(\.\w+)", output.file_filter)[0]
    return stem + ".tif" * isinstance(output, GridOutput)
