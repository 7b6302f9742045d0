"""What GDAL passes over in a vector file: parts that are cut short, other layers, coded values."""

from __future__ import annotations

import re
import struct
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ..base import text
from ..base.errors import InputError
from ..base.feedback import Feedback, first_few
from ..geo.codes import Meanings

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf")
HEADER_BYTES = 100  # of a .shp or .shx
# Formats of one layer, some of which take long to open again.
ONE_LAYER_SUFFIXES = (*SHAPEFILE_PARTS, ".geojson", ".json", ".geojsonl", ".fgb", ".csv", ".tsv")
_HOUSEKEEPING = ("layer_styles", "qgis_projects")
_AGAIN = "Copy or export the Shapefile again, with all its files."

_Parts = dict[str, tuple[int, bytes]]  # by suffix: the size and the first bytes


def is_in_archive(source: object) -> bool:
    """Whether it is GDAL's path into an archive on this computer."""
    return isinstance(source, str) and bool(re.match(r"/vsi(zip|gzip|tar)/(?!.*vsi\w+/)", source))


def may_hold_layers(path: str) -> bool:
    is_local = is_in_archive(path) or Path(path).exists()
    return is_local and Path(path).suffix.lower() not in ONE_LAYER_SUFFIXES


def warn_of_other_layers(path: str, names: Sequence[str], feedback: Feedback) -> None:
    """For a file that was given without the name of a layer."""
    own = [name for name in names if name not in _HOUSEKEEPING]
    if len(own) > 1:
        feedback.warn(
            f"'{Path(path).name}' has {len(own)} layers ({first_few(own)}) and none was named, so "
            f"the first, '{names[0]}', was read. To choose, write {Path(path).name}|layername={own[1]}."
        )


def check_shapefile(path: str, layer: str | None, feedback: Feedback) -> None:
    """`path` is a Shapefile, or a folder or zip file with one. Anything else passes."""
    parts: _Parts
    stem, parts = "", {}
    with suppress(OSError, ValueError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error):
        stem, parts = _parts(path, layer)
    if ".shp" in parts and ".shx" not in parts:
        raise InputError(f"'{stem}.shp' lacks its index, '{stem}.shx'. {_AGAIN}")
    if ".shp" in parts and ".dbf" not in parts:
        feedback.warn(f"'{stem}.shp' lacks '{stem}.dbf', so it has no fields. {_AGAIN}")
    rows = 0
    for suffix, (size, head) in parts.items():
        head = head.ljust(HEADER_BYTES, b"\0")
        if suffix == ".dbf":
            rows, header, row = struct.unpack_from("<IHH", head, 4)
            expected = max(header - 1 + rows * row, 32)  # some writers leave out the header's end
        else:
            expected = max(2 * struct.unpack_from(">I", head, 24)[0], HEADER_BYTES)
        if size < expected:
            raise InputError(
                f"'{stem}{suffix}' is damaged: it is cut short, at {size:,} of about {expected:,} "
                f"bytes. {_AGAIN}"
            )
    if ".shx" in parts and ".dbf" in parts:
        shapes = (2 * struct.unpack_from(">I", parts[".shx"][1], 24)[0] - HEADER_BYTES) // 8
        if shapes != rows:
            raise InputError(
                f"'{stem}.shp' is damaged: it has {shapes:,} shapes, but '{stem}.dbf' has {rows:,} "
                f"rows, so they may not belong together. {_AGAIN}"
            )


def _parts(path: str, layer: str | None) -> tuple[str, _Parts]:
    parts: _Parts = {}
    zipped = re.fullmatch(r"(?:/vsizip/)?\{?(.*?\.(?:zip|shz))\}?(?:[/\\](.*))?", path, re.I)
    if zipped and Path(zipped[1]).is_file():
        with zipfile.ZipFile(zipped[1]) as archive:
            stem, names = _chosen(archive.namelist(), zipped[2] or "", layer)
            for name in names:
                with archive.open(name) as member:
                    size = archive.getinfo(name).file_size
                    parts[name[-4:].lower()] = size, member.read(HEADER_BYTES)
        return stem, parts
    given = Path(path)
    if not given.is_dir() and given.suffix.lower() not in SHAPEFILE_PARTS:
        return "", parts
    folder, inner = (given, "") if given.is_dir() else (given.parent, given.name)
    stem, names = _chosen([file.name for file in folder.iterdir()], inner, layer)
    for name in names:
        with (folder / name).open("rb") as file:
            parts[name[-4:].lower()] = (folder / name).stat().st_size, file.read(HEADER_BYTES)
    return stem, parts


def _chosen(names: list[str], inner: str, layer: str | None) -> tuple[str, list[str]]:
    """The name and files of the Shapefile that `inner`, a file or a folder, stands for."""
    if inner[-4:].lower() in SHAPEFILE_PARTS:
        stem = inner[:-4]
    else:
        shapes = [PurePosixPath(name) for name in names if name.lower().endswith(".shp")]
        own = [s for s in shapes if s.parent == PurePosixPath(inner) and layer in (None, s.stem)]
        if not own:
            return "", []
        stem = str(own[0])[:-4]
    return stem, [n for n in names if n[:-4] == stem and n[-4:].lower() in SHAPEFILE_PARTS]


def coded_values(path: str, layer: str | None) -> Meanings:
    """The file's coded-value domains. Empty without GDAL's Python bindings."""
    meanings = {}
    with suppress(ImportError, RuntimeError, AttributeError):  # domains came with GDAL 3.3
        from osgeo import gdal, ogr

        file = gdal.OpenEx(path, gdal.OF_VECTOR)
        for field in (file.GetLayerByName(layer) if layer else file.GetLayer(0)).schema:
            domain = field.GetDomainName() and file.GetFieldDomain(field.GetDomainName())
            if domain and domain.GetDomainType() == ogr.OFDT_CODED:
                meanings[field.GetName()] = by_code(
                    list(domain.GetEnumeration().items()), field.GetType() != ogr.OFTString
                )
    return meanings


def by_code(pairs: Sequence[tuple[object, object]], is_numeric: bool) -> dict[str, str]:
    """From (code, name) pairs. A numeric field's codes may be written as 6, '6' or '6.0'."""
    return {
        text.plain(text.number(code) if is_numeric else code): text.label(name)
        for code, name in pairs
        if text.label(name) and not (is_numeric and not text.is_number(text.plain(code)))
    }
