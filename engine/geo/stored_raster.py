"""From the bands that a file stores to bands of values, the same way for both faces."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.feedback import Feedback
from .raster import GridFrame, Raster

# Files hold these for "no data" without saying so. No quantity that we read takes them.
PLACEHOLDERS = (-999, -9999, -32767, -32768, -99999, -999999, -(2**31))
HUGE = 1e19
SHAKEMAP_FILE = re.compile(r"(?<![a-z])(pga|pgv|psa\d+p\d+|mmi)_(mean|std)(?![a-z])", re.IGNORECASE)
_COLORS = ("red", "green", "blue", "cyan", "magenta", "yellow", "hue")
_MASK_NAMES = ("alpha", "mask", "datamask")

Window = Callable[[slice, slice], Floats]  # by rows and columns


@dataclass(frozen=True)
class StoredBand:
    read: Window  # before scale and offset
    read_mask: Window | None = None  # 0 for no data
    name: str = ""
    unit: str = ""
    color: str = ""  # GDAL's color interpretation, in lower case
    data_type: str = "float64"  # as numpy names it
    scale: float = 1.0
    offset: float = 0.0
    no_data: float | None = None

    @property
    def is_alpha(self) -> bool:
        # GeoTIFF calls any fourth band of bytes alpha, so a name counts for more.
        return self.name.lower() in _MASK_NAMES if self.name else self.color == "alpha"

    @property
    def is_color(self) -> bool:
        if self.unit or self.scale != 1 or self.name.lower() not in ("", *_COLORS):
            return False
        if self.color == "palette":
            return self.data_type == "uint8"
        return self.color in _COLORS and self.data_type in ("uint8", "uint16")


def stated_unit(own: str | None, *tags: Mapping[str, str]) -> str:
    """A band's unit, else that in its metadata, else that in the file's."""
    named = (v for each in tags for key, v in each.items() if key.lower() in ("unit", "units"))
    return (own or next(named, "")).strip()


def is_shakemap_grid(file_name: str, transform: Sequence[float], feedback: Feedback) -> bool:
    """For a file without a CRS: ShakeMap's .flt files are in WGS 84, and do not say so."""
    fits = abs(transform[0]) <= 360 and abs(transform[3]) <= 90 and 0 < transform[1] < 1
    if not (fits and SHAKEMAP_FILE.search(file_name)):
        return False
    feedback.info(f"Raster '{file_name}' has no CRS, and was taken as a ShakeMap in WGS 84.")
    return True


def check_placed(name: str, transform: Sequence[float]) -> None:
    """`transform` is in GDAL's order. GDAL gives the identity where a file has none."""
    area = transform[1] * transform[5] - transform[2] * transform[4]
    if tuple(transform) == (0, 1, 0, 0, 0, 1) or not area or not np.isfinite(transform).all():
        raise InputError(
            f"Raster '{name}' is not georeferenced as a grid. Georeference it or, if it has control "
            "points, warp it. Counts of people need the resampling method 'sum'."
        )


def raster_of_values(
    name: str,
    frame: GridFrame,
    stored: Sequence[StoredBand],
    feedback: Feedback,
    metadata: Mapping[str, str],
    file_name: str = "",
) -> Raster:
    """Without its alpha bands, scaled, and NaN wherever the file marks a gap."""
    alphas = [band for band in stored if band.is_alpha]
    bands = [band for band in stored if not band.is_alpha]
    if not bands or any("complex" in band.data_type for band in bands):
        raise InputError(f"Raster '{name}' does not hold plain numbers. Give a raster of values.")
    if any(band.is_color for band in bands):
        kind = "has a color palette" if bands[0].color == "palette" else "has RGB color bands"
        raise InputError(
            f"Raster '{name}' {kind}, so it looks like a picture of a map, not its values. Give the "
            "data behind it. If its cells are the values, save it as Float32 without the colors."
        )

    def read(number: int, rows: slice, columns: slice) -> Floats:
        band = bands[number]
        try:
            values = np.array(band.read(rows, columns), dtype=float)
            for mask in filter(None, [band.read_mask, *(alpha.read for alpha in alphas)]):
                values[~(mask(rows, columns) > 0)] = np.nan
        except OSError as error:
            raise InputError(
                f"Raster '{name}' cannot be read, and may be cut short. Copy it again. ({error})"
            ) from error
        if band.no_data is not None:
            rounding = 1e-6 * band.data_type.startswith("float")
            values[np.isclose(values, band.no_data, rtol=rounding, atol=0)] = np.nan
        _blank_placeholders(name, band, values, feedback)
        return values * band.scale + band.offset

    return Raster(
        name=name,
        frame=frame,
        band_names=[band.name for band in bands],
        read=read,
        metadata=metadata,
        band_units=[band.unit for band in bands],
        file_name=file_name,
    )


def _blank_placeholders(name: str, band: StoredBand, values: Floats, feedback: Feedback) -> None:
    # Packed values may use the whole range of their type.
    is_packed = band.scale != 1 and band.offset != 0
    blank = (np.isin(values, PLACEHOLDERS) & (not is_packed)) | (np.abs(values) > HUGE)
    if blank.any():
        feedback.info(f"Raster '{name}' holds {values[blank][0]:g}, which was taken as no data.")
    if "int" in band.data_type and band.no_data is None and not is_packed:
        largest = np.iinfo(band.data_type).max
        if (values == largest).any():
            blank |= values == largest
            feedback.warn(
                f"Raster '{name}' holds {largest}, the most that its type can, which was taken as no "
                "data. If it is a value, declare another no-data value."
            )
    values[blank] = np.nan
