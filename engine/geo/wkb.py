"""Reading well-known binary geometries into their points, lines and rings."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats

POINT, LINE, SHELL, HOLE = range(4)
_LEAST_VERTICES = (1, 2, 4, 4)
# How a flat line or ring begins that is alone in its geometry, as most are. Its size follows.
_LINE, _RING = struct.pack("<BI", 1, 2), struct.pack("<BII", 1, 3, 1)
_ALONE = {
    head[:5]: (head, role, len(head) + 4, len(head) + 4 + 16 * _LEAST_VERTICES[role])
    for head, role in (
        (_LINE, LINE),
        (struct.pack("<BII", 1, 5, 1) + _LINE, LINE),
        (_RING, SHELL),
        (struct.pack("<BII", 1, 6, 1) + _RING, SHELL),
    )
}


class Parts(NamedTuple):
    roles: list[int]
    packed: list[bytes]  # x and y
    heights: dict[int, Floats]  # of the parts that have Z
    ends: list[int]  # 0, then how many parts there are after each geometry


def read_parts(blobs: Iterable[bytes | None]) -> Parts:
    found = roles, packed, _, ends = Parts([], [], {}, [0])
    for blob in blobs:
        if blob:
            head, role, start, least = _ALONE.get(blob[:5], (b"", POINT, 0, 0))
            if head and len(blob) >= least and blob.startswith(head):
                roles.append(role)
                packed.append(blob[start:])
            else:
                _read_geometry(blob, 0, found)
        ends.append(len(roles))
    return found


def _read_geometry(blob: bytes, at: int, found: Parts) -> int:
    """Appends the parts of the geometry at `at`, and returns where it ends."""
    order = "<" if blob[at] else ">"
    (code,) = struct.unpack_from(order + "I", blob, at + 1)
    at += 9 if code & 0x20000000 else 5
    extra, kind = divmod(code & 0xFFFF, 1000)  # ISO codes; the high bits are PostGIS's flags
    has_z = extra % 2 or code >> 31
    width = 2 + has_z + (extra // 2 or code >> 30 & 1)
    count = 1
    if kind > 1:
        (count,) = struct.unpack_from(order + "I", blob, at)
        at += 4
    is_polygon = kind in (3, 17)  # or a triangle
    if kind > 2 and not is_polygon:
        for _ in range(count):
            at = _read_geometry(blob, at, found)
        return at
    for ring in range(count if is_polygon else 1):
        role = (HOLE if ring else SHELL) if is_polygon else kind - 1
        if is_polygon:
            (count,) = struct.unpack_from(order + "I", blob, at)
            at += 4
        packed, z = blob[at : at + 8 * count * width], None
        at += len(packed)
        if width > 2 or order == ">":
            vertices = np.frombuffer(packed, order + "f8").reshape(count, width)
            packed, z = vertices[:, :2].astype("<f8").tobytes(), vertices[:, 2] if has_z else None
        if count >= _LEAST_VERTICES[role] and (
            role or not math.isnan(*struct.unpack_from("<d", packed))
        ):
            if z is not None:  # an empty point, which is NaN, does not get here
                found.heights[len(found.roles)] = z
            found.roles.append(role)
            found.packed.append(packed)
    return at
