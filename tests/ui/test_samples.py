import json
import os
from pathlib import Path

import pytest
from real_window import in_window
from shapely.geometry import shape
from shapely.ops import unary_union

import demo
from quakeline.ui import samples
from quakeline.ui.sample_layers import FOLDER, SampleLayer
from support import Run, core, layer, line, refused

DIALOGS = [job for job in samples.SAMPLES if not job.endswith("firerisk")]


@pytest.fixture
def project():
    core.QgsProject.instance().clear()
    yield core.QgsProject.instance()
    core.QgsProject.instance().clear()


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = Path(os.environ.get("QUAKELINE_WALKTHROUGH") or tmp_path_factory.mktemp("samples"))
    return in_window("samples_walk.py", folder)


def shapes(name):
    features = json.loads((FOLDER / f"{name}.geojson").read_text())["features"]
    return [shape(feature["geometry"]) for feature in features]


@pytest.mark.parametrize("job", DIALOGS)
def test_a_dialog_runs_as_it_opens_and_takes_no_other_layer(seen, job):
    declared = samples.SAMPLES[job].parameters
    assert all(seen[job][fact] for fact in ("ran", "results", "on top", "in view"))
    assert set(seen[job]["chosen"]) == {
        name
        for name, value in declared.items()
        if isinstance(value, SampleLayer) or name.endswith("_FIELD")
    }


def test_layers_are_loaded_once_and_read_only(project):
    first = {job: samples.load(job) for job in samples.SAMPLES}
    assert {job: samples.load(job) for job in samples.SAMPLES} == first
    (group,) = project.layerTreeRoot().children()
    declared = {own for sample in samples.SAMPLES.values() for own in sample.layers}
    assert "invented" in group.name() and len(group.children()) == len(declared)
    assert all(own.readOnly() and own.featureCount() > 0 for own in project.mapLayers().values())
    for parameters in first.values():
        json.dumps([v for v in parameters.values() if not isinstance(v, core.QgsMapLayer)])
        assert None not in parameters.values()


def test_a_removed_or_filtered_layer_comes_back_above_the_land(project):
    first = samples.load("firerisk")
    project.removeMapLayer(first["BUILDINGS"].id())
    first["PIPES"].setSubsetString("year < 1930")
    again = samples.load("firerisk")
    assert again["PIPES"].featureCount() > first["PIPES"].featureCount()
    order = project.layerTreeRoot().findLayerIds()
    assert order.index(again["BUILDINGS"].id()) < order.index(again["LANDUSE"].id())


def test_no_building_stands_on_a_pipe_or_on_another():
    footprints = shapes("town/buildings")
    built = unary_union(footprints)
    assert len(built.geoms) == len(footprints)
    assert not built.intersects(unary_union(shapes("town/pipes")))


def test_every_sample_layer_says_that_it_is_invented():
    files = list(FOLDER.glob("*/*.geojson"))
    assert files and all("Invented" in json.loads(own.read_text())["description"] for own in files)


def test_the_demo_has_no_warning(tmp_path, capsys):
    steps = demo.steps(tmp_path)
    steps["firerisk"].update(ITERATIONS=100, OUTPUT_REPORT=None)
    for job, parameters in steps.items():
        assert Run(job, **parameters).log.warnings == []
    demo.print_headlines(tmp_path / "summary.csv")
    assert capsys.readouterr().out.count("Buildings burned") == 2


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        ([None, None], "No fault has a slip rate.*slip_mmyr.*Recurrence"),
        ([2.0, None], "missing for 1 of 2 faults.*SLIP_RATE, which applies only to them"),
    ],
)
def test_faults_without_a_slip_rate_say_how_to_go_on(slip, advice, tmp_path):
    faults = layer([line((0, 0), (0, 20e3)), line((9e3, 0), (9e3, 20e3))], slip_mmyr=slip)
    given = {"FAULTS": faults, "RAKE": 0, "CELL_SIZE": 20_000, "OUTPUT": tmp_path / "map.tif"}
    with refused(advice):
        Run("hazardmap", **given)
    Run("hazardmap", **given, SLIP_RATE=1)
    assert given["OUTPUT"].exists()
