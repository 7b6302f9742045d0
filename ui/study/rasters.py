"""A raster result in a study. A GeoPackage holds one band of real numbers per table."""

from __future__ import annotations

from pathlib import Path

from ...engine.base.feedback import Progress
from ...processing_providers.gdal_calls import open_file, quietly, strictly


def band_tables(name: str, source: str) -> dict[str, str]:
    """The description of each band, by its table."""
    with strictly():
        raster = open_file(source)
        numbers = range(1, raster.RasterCount + 1)
        return {f"{name}_{band}": raster.GetRasterBand(band).GetDescription() for band in numbers}


def write_bands(source: str, bands: dict[str, str], study: Path, progress: Progress) -> None:
    from osgeo import gdal

    for band, table in enumerate(bands, 1):
        progress((band - 1) / len(bands))
        options = [f"RASTER_TABLE={table}", "APPEND_SUBDATASET=YES", "TILE_FORMAT=TIFF"]
        with strictly():
            copy = gdal.Translate(
                str(study), source, format="GPKG", bandList=[band], creationOptions=options
            )
            if copy is None:
                raise OSError(f"its raster '{table}' could not be written")
            del copy  # closes the file


def joined_source(study: Path, bands: dict[str, str]) -> str:
    """The bands as one virtual raster; empty if one is missing."""
    from osgeo import gdal

    with quietly():
        joined = gdal.BuildVRT("", [f'GPKG:"{study}":{table}' for table in bands], separate=True)
        if joined is not None and joined.RasterCount == len(bands):
            for band, description in enumerate(bands.values(), 1):
                joined.GetRasterBand(band).SetDescription(description)
            return str(joined.GetMetadata("xml:VRT")[0])
    return ""
