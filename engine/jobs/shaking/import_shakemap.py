"""A ShakeMap download as rasters and a rupture."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...base.errors import InputError
from ...formats.rupture_file import parse_rupture, read_rupture
from ...formats.shakemap import parse_grid
from ...formats.tables import MAX_FILE_BYTES, read_bytes
from ...formats.xml import looks_like_xml
from ...geo.crs import WGS84
from ...geo.layer import POLYGONS
from ..spec.outputs import Grid, GridOutput, Job, Result, TableOutput, ValueOutput
from ..spec.parameters import File, Inputs
from .shaking_field import rupture_table

# The output, its label, the ShakeMap's field and the unit.
RASTERS = (
    ("OUTPUT_PGA", "PGA (g)", "PGA", "g"),
    ("OUTPUT_PGV", "PGV (cm/s)", "PGV", "cm/s"),
    ("OUTPUT_SA03", "SA at 0.3 s (g)", "PSA03", "g"),
    ("OUTPUT_SA10", "SA at 1.0 s (g)", "PSA10", "g"),
    ("OUTPUT_SA30", "SA at 3.0 s (g)", "PSA30", "g"),
    ("OUTPUT_MMI", "Intensity (MMI)", "MMI", "MMI"),
    ("OUTPUT_VS30", "Vs30 (m/s)", "SVEL", "m/s"),
)
PARAMETERS = (
    File(
        "INPUT",
        "ShakeMap grid.xml, zipped or not",
        required=True,
        patterns="*.xml *.zip *.gz *.json",
    ),
    File("RUPTURE", "Its rupture.json", patterns="*.json"),
)
OUTPUTS = (
    *(GridOutput(name, label, field in ("PGA", "PGV")) for name, label, field, _ in RASTERS),
    TableOutput("OUTPUT_RUPTURES", "Rupture", by_default=False, kind=POLYGONS),
    ValueOutput("MAGNITUDE", "Magnitude"),
)


def run(inputs: Inputs) -> Result:
    name = Path(inputs["INPUT"]).name
    grid, rupture_json = _unpack(read_bytes(inputs["INPUT"]), name)
    outputs: dict[str, Any] = {}
    if inputs["RUPTURE"] or rupture_json:
        rupture = (
            read_rupture(inputs) if inputs["RUPTURE"] else parse_rupture(rupture_json, name, inputs)
        )
        outputs["OUTPUT_RUPTURES"] = rupture_table({rupture.fault_name: rupture}, WGS84)
        outputs["MAGNITUDE"] = float(rupture.magnitude)
    if grid or not rupture_json:
        shakemap = parse_grid(grid, name)
        inputs.feedback.info(f"ShakeMap of {shakemap.title}, magnitude {shakemap.magnitude:g}.")
        outputs["MAGNITUDE"] = shakemap.magnitude
        metadata = {"MAGNITUDES": f"{shakemap.magnitude:g}"}
        for output, _, field, unit in RASTERS:
            if field in shakemap.fields:
                outputs[output] = Grid(
                    shakemap.frame, shakemap.fields[field][None], [shakemap.title], unit, metadata
                )
    for declared in OUTPUTS:
        if inputs.wants(declared.name) and declared.name not in outputs:
            inputs.feedback.warn(
                f"'{name}' has no {declared.label}, so {declared.name} was not written."
            )
    return Result(outputs)


def _unpack(data: bytes, name: str) -> tuple[bytes, bytes]:
    """The grid and the rupture; empty where the file has none."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _limited(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
        if not data.startswith(b"PK"):
            return (
                (data, b"")
                if looks_like_xml(data) or not name.lower().endswith("json")
                else (b"", data)
            )
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [
                member
                for member in archive.namelist()
                if not PurePosixPath(member).name.startswith(".")
            ]

            def ending(suffix: str) -> list[str]:
                return [member for member in members if member.lower().endswith(suffix)]

            grids = [
                member
                for member in ending("grid.xml")
                if PurePosixPath(member).name.lower() == "grid.xml"
            ]
            grids, ruptures = grids or ending(".xml"), ending("rupture.json")
            if len(grids) != 1:
                raise InputError(
                    f"'{name}' must hold one grid.xml; it has {len(grids)} XML files. Unzip it."
                )
            rupture = _limited(archive.open(ruptures[0]), name) if len(ruptures) == 1 else b""
            return _limited(archive.open(grids[0]), name), rupture
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
        raise InputError(f"'{name}' cannot be unpacked: {error}.") from error


def _limited(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    data = stream.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"'{name}' unpacks to more than {MAX_FILE_BYTES // 10**6} MB.")
    return data


JOB = Job(PARAMETERS, OUTPUTS, run)
