"""`frames` must give what QGIS gives."""

import html
import inspect
import pydoc
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio

from places import DATA
from quakeline.engine import frames
from quakeline.engine.jobs.spec.job import find_job, job_modules
from support import SAMPLE, Run, column, sample, sample_network

pytestmark = pytest.mark.filterwarnings("ignore::quakeline.engine.frames.QuakeLineWarning")


def keywords(parameters):
    return {
        name.lower(): gpd.read_file(value) if str(value).endswith(".geojson") else value
        for name, value in parameters.items()
    }


@pytest.mark.parametrize("parameters", [sample(VARIABILITY=True), sample_network()])
def test_the_main_job_has_the_same_numbers_for_the_same_seed(parameters):
    found, run = frames.firerisk(**keywords(parameters)), Run("firerisk", **parameters)
    for name, field in (("summary", "mean"), ("pipes", "fires"), ("landuse", "people")):
        expected = column(run[f"OUTPUT_{name.upper()}"], field)
        assert np.nansum(expected) > 0
        np.testing.assert_allclose(found[name][field].astype(float), expected, rtol=1e-6)
    assert found["zones"].crs == gpd.read_file(SAMPLE / "pipes.geojson").crs


def test_rasters_go_out_and_come_back_in(tmp_path):
    pipes = gpd.read_file(SAMPLE / "pipes.geojson")
    quake = {"epicenters": pd.DataFrame({"lon": [51.4], "lat": [35.5]}), "magnitude": 6.5}
    field = frames.shakingfield(**quake, extent=pipes, cell_size=50)
    field["pga"].save(tmp_path / "pga.tif")
    direct = frames.shakingatassets(**quake, input=pipes)["output"]
    with rasterio.open(tmp_path / "pga.tif") as opened:
        for source in (field["pga"], tmp_path / "pga.tif", opened):
            read = frames.shakingatassets(input=pipes, pga_raster=source, pgv_raster=field["pgv"])
            np.testing.assert_allclose(read["output"].pga_g, direct.pga_g, rtol=0.02)


def test_hazard_curves():
    parameters = {
        "SITES": SAMPLE / "sources.geojson",
        "POINTS": SAMPLE / "epicenters.geojson",
        "RATE": 0.01,
        "MMAX": 7,
    }
    expected = column(Run("probabilistichazard", **parameters)["OUTPUT_VALUES"], "pga_g")
    found = frames.probabilistichazard(**keywords(parameters))["values"]
    assert np.nanmin(expected) > 0
    np.testing.assert_allclose(found.pga_g, expected, rtol=1e-6)


def test_mistakes_are_named():
    given = keywords(sample())
    with pytest.raises(frames.InputError, match="no parameter 'magnitud'.*magnitude"):
        frames.firerisk(**given, magnitud=7)
    with pytest.raises(frames.InputError, match="CRS"):
        frames.firerisk(
            **{**given, "pipes": gpd.GeoDataFrame(geometry=list(given["pipes"].geometry))}
        )


def test_a_raster_that_cannot_be_saved_leaves_the_earlier_file(tmp_path):
    resource = pytest.importorskip("resource")
    values = np.random.default_rng(1).random((1, 200, 200))
    raster = frames.Raster(values, rasterio.Affine(1, 0, 50, 0, -1, 40), "EPSG:4326")
    file = tmp_path / "a.tif"
    raster.save(file)
    before, limits = file.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    for size in (len(before) // 2, len(before) - 50):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            with pytest.raises(OSError, match="cannot be written .* too large"):
                raster.save(file)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert file.read_bytes() == before and list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize("name", job_modules())
def test_every_algorithm_is_a_function_with_its_help(name):
    shown, job = pydoc.render_doc(getattr(frames, name)), find_job(name)
    assert name in frames.__all__ and job.paragraphs[0].split()[0] in shown
    assert all(f"{own.name.lower()}: " in shown for own in job.parameters)
    assert "progress" in inspect.signature(getattr(frames, name)).parameters


def test_a_report_is_given_only_when_asked_for(tmp_path):
    pytest.importorskip("matplotlib")
    tree = DATA / "stored" / "canal_tree.csv"
    assert "report" not in frames.faulttree(model=tree)
    report = frames.faulttree(model=tree, outputs=["report"])["report"]
    report.save(tmp_path / "tree.html")
    assert (tmp_path / "tree.html").read_text(encoding="utf-8") == report and "0.292" in report
    assert html.unescape(report._repr_html_().split('"')[1]) == report


def test_progress_is_drawn_only_for_someone_who_watches(capsys, monkeypatch):
    tree, seen = DATA / "stored" / "canal_tree.csv", []
    frames.faulttree(model=tree)
    frames.faulttree(model=tree, progress=seen.append)
    assert seen and capsys.readouterr() == ("", "")
    frames.faulttree(model=tree, progress=True)
    assert capsys.readouterr().err.endswith("#] 100 %\n")
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    frames.faulttree(model=tree)
    assert capsys.readouterr().out.endswith("#] 100 %\n")
