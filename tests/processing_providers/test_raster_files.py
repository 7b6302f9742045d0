"""Rasters as agencies keep them, in QGIS and in `frames`. All data are invented."""

import warnings

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from qgis import core
from rasterio import Affine
from rasterio.enums import ColorInterp

from quakeline.engine import frames
from quakeline.engine.base.feedback import Feedback
from quakeline.engine.frames.rasters import read_raster
from quakeline.engine.jobs.fire.inputs.population_raster import Reach, read_cells
from quakeline.engine.jobs.spec.raster_values import Unit
from support import Run, column, layer

NORTH_UP = Affine(0.1, 0, 50, 0, -0.1, 36)
SITES = [(50.25, 35.55), (50.75, 35.55)]
WEST = np.arange(10) < 5


def write(path, *bands, dtype="float32", transform=NORTH_UP, crs=4326, mask=None, **labels):
    values = np.array([np.broadcast_to(band, (10, 10)) for band in bands], dtype=dtype)
    driver = "EHdr" if path.suffix == ".flt" else "GTiff"
    crs = crs and f"EPSG:{crs}"
    with rasterio.open(path, "w", driver, 10, 10, len(bands), crs, transform, dtype) as file:
        for name, value in labels.items():
            setattr(file, name, value)
        file.write(values)
        if mask is not None:
            file.write_mask(np.broadcast_to(mask, (10, 10)))
    return str(path)


def in_qgis(field, sites, rasters):
    points = layer([f"POINT({x} {y})" for x, y in sites], crs=4326)
    try:
        run = Run("shakingatassets", INPUT=points, **rasters)
    except core.QgsProcessingException as error:
        return None, str(error)
    values = [np.nan if value is None else value for value in column(run["OUTPUT"], field)]
    return values, " ".join(run.log.warnings)


def in_frames(field, sites, rasters):
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*zip(*sites)), crs=4326)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            table = frames.run("shakingatassets", input=points, **rasters)["output"]
        except frames.InputError as error:
            return None, str(error)
    return list(table[field]), " ".join(str(warning.message) for warning in said)


@pytest.fixture(params=[in_qgis, in_frames])
def shaking(request):
    return lambda field, sites=SITES, **rasters: request.param(field, sites, rasters)


ALPHA = {"colorinterp": [ColorInterp.gray, ColorInterp.alpha]}
GAP = [50, np.nan]


@pytest.mark.parametrize(
    ("name", "bands", "options", "right", "message"),
    [
        ("a.tif", [50 * WEST, 255 * WEST], ALPHA, GAP, "outside"),
        ("a.tif", [50 * WEST], {"mask": WEST}, GAP, "outside"),
        ("a.tif", [np.where(WEST, 50, -9999)], {}, GAP, "outside"),
        ("a.tif", [np.where(WEST, 50, 65535)], {"dtype": "uint16"}, GAP, "65535"),
        ("a.tif", [50 * WEST], {}, [50, 0], "no-data"),
        ("a.tif", [400], {"dtype": "int16", "scales": [0.1], "offsets": [10]}, [50, 50], ""),
        ("a.tif", [0.5], {"units": ["m s-1"]}, [50, 50], ""),
        ("a.tif", [0.4, 0.5, 0.6], {"descriptions": ["PGA", "PGV (m/s)", "PGV std"]}, [50, 50], ""),
        ("a.tif", [0.5], {}, [0.5, 0.5], "m/s"),
        ("pgv_mean.flt", [np.log(50)], {"crs": None}, [50, 50], "natural logs"),
        ("pgv_mean.tif", [50], {}, [50, 50], ""),
        ("pgv_std.tif", [0.6], {}, None, "standard deviation"),
        ("a.tif", [-0.7], {}, None, "logarithms"),
        ("a.tif", [0.4], {"units": ["g"]}, None, "has the unit g"),
        ("a.tif", [0.4], {"descriptions": ["PGA, 475 years"]}, None, "no band of PGV"),
        ("a.tif", [10, 20, 30], {"dtype": "uint8"}, None, "picture"),
    ],
)
def test_a_file_gives_its_values_or_a_message(
    shaking, tmp_path, name, bands, options, right, message
):
    values, said = shaking("pgv_cms", PGV_RASTER=write(tmp_path / name, *bands, **options))
    assert values == (right and pytest.approx(right, rel=1e-5, nan_ok=True))
    assert message in said if message else not said


def test_each_site_gets_its_own_cell_however_the_grid_is_turned(shaking, tmp_path):
    random, cells = np.random.default_rng(1), 10 + np.arange(100).reshape(10, 10)
    for number, (angle, flip) in enumerate([(0, 1), (90, -1), (random.uniform(0, 360), 1)]):
        transform = (
            Affine.translation(240, 36) * Affine.rotation(angle) * Affine.scale(0.1, 0.04 * flip)
        )
        at = random.uniform(-2, 12, (40, 2))
        sites = [(x - 360, y) for x, y in (transform * tuple(xy) for xy in at)]
        right = [cells[int(r), int(c)] if 0 < c < 10 and 0 < r < 10 else np.nan for c, r in at]
        file = write(tmp_path / f"{number}.tif", cells, transform=transform)
        assert shaking("pgv_cms", sites, PGV_RASTER=file)[0] == pytest.approx(right, nan_ok=True)


def test_return_periods_are_paired_by_name(shaking, tmp_path):
    names = ["PGV, 2475 years", "PGV, 475 years", "PGA, 475 years", "PGA, 2475 years"]
    file = write(tmp_path / "map.tif", 60, 30, 0.3, 0.6, descriptions=names, units=["g"] * 4)
    values, said = shaking("pgv_cms", SITES[:1], PGA_RASTER=file, PGV_RASTER=file)
    assert values == pytest.approx([30, 60]) and not said


def test_vs30_comes_from_the_band_that_is_named_so(shaking, tmp_path):
    quake = tmp_path / "quake.csv"
    quake.write_text("lon,lat,mw\n50.5,35.5,5.5\n")
    named = write(tmp_path / "a.tif", 200, 400, descriptions=["slope", "Vs30"])
    assert shaking("vs30_ms", EPICENTERS=str(quake), VS30_RASTER=named)[0] == [400, 400]
    unnamed = write(tmp_path / "b.tif", 200, 400)
    assert "only band 1" in shaking("vs30_ms", EPICENTERS=str(quake), VS30_RASTER=unnamed)[1]


def test_a_turned_grid_keeps_its_people():
    people = np.random.default_rng(2).integers(1, 50, (1, 10, 10))
    transform = Affine.translation(50, 36) * Affine.rotation(30) * Affine.scale(0.001, 0.002)
    raster = read_raster(frames.Raster(people, transform, 4326), "people", None, Feedback())
    cells, counts = read_cells(
        raster, ["band 1"], Reach(np.array([[50.0, 36]]), 5000.0), Feedback()
    )
    assert counts.sum() == people.sum() and (cells.ground_areas_m2() > 0).all()


def test_units_are_read_as_they_are_written():
    written = ["Metres", "US survey foot", "percent g", "gal", "m/s^2", "cm/sec", "ln(cm/s)", "x"]
    standard = ["m", "ft", "%g", "cm/s2", "m/s2", "cm/s", "ln(cm/s)", ""]
    assert [str(Unit.parse(unit)) for unit in written] == standard
