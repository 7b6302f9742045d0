"""What users have written or stored keeps working. Never edit what tests/data/stored holds."""

import lzma
import math

import pytest
from qgis import core

from make_reference import references
from pin_names import pinned, public_names
from quakeline.processing_providers import provider
from quakeline.ui.choices import Choices, words_of
from quakeline.ui.study.opening import open_study
from support import DATA, ROOT, Run, column

STORED = DATA / "stored"


def test_public_names_stay():
    names = set(public_names())
    assert not pinned() - names, "these are public and must keep working"
    assert not names - pinned(), "run `make docs` to pin these"


def test_the_reference_is_current():
    for name, text in references().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run `make docs`"


def test_stored_trees():
    two_of_three = 0.1 * 0.2 + 0.1 * 0.3 + 0.2 * 0.3 - 2 * 0.1 * 0.2 * 0.3
    for file, top in (
        ("tree.xml", 1 - (1 - two_of_three) * math.exp(-0.01)),
        ("canal_tree.csv", 0.291675),
    ):
        assert Run("faulttree", MODEL=STORED / file).results["PROBABILITY"] == pytest.approx(
            top, rel=1e-5
        )


def test_stored_risk_is_ranked():
    found = Run("retrofitpriority", INPUT=STORED / "pipe_risk.geojson", BUDGET=1)
    assert column(found["OUTPUT"], "pipe_no").tolist() == [2, 1] and found.results["BENEFIT"] == 7


@pytest.mark.parametrize("path", sorted(STORED.glob("*.model3")), ids=lambda path: path.stem)
def test_stored_models_are_whole(path):
    model = core.QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path)) and model.validate() == (True, [])
    for child in model.childAlgorithms().values():
        assert all(map(child.algorithm().parameterDefinition, child.parameterSources()))


def test_no_step_of_a_stored_model_lacks_a_value():
    for row in (STORED / "not_optional_in_1_0.txt").read_text(encoding="utf-8").splitlines():
        name, _, known = row.partition(":")
        algorithm = core.QgsApplication.processingRegistry().algorithmById(f"quakeline:{name}")
        for own in algorithm.parameterDefinitions():
            assert own.flags() & own.Flag.FlagOptional or own.name() in known.split(), (
                name,
                own.name(),
            )


def test_a_stored_study_opens_whole(tmp_path):
    path = tmp_path / "study.gpkg"
    path.write_bytes(lzma.decompress((STORED / "study.gpkg.xz").read_bytes()))
    try:
        run, _ = open_study(path)
        values = run.choices.values
        assert [row["mean"] for row in run.summary if row["metric"] == "leaks"] == [14.5, 14.5]
        assert values["PIPES"].layer.featureCount() == 4 and values["VS30_RASTER"].layer.isValid()
        assert words_of(values["MATERIAL_MAP"]) == {"XQ7": "cast_iron"} and len(run.layers) == 7
        assert (values["SEED"], values["PRESSURE_UNIT"]) == (7, "psi")
    finally:
        core.QgsProject.instance().clear()


def test_a_stored_project_keeps_its_choices_and_follows_its_files(tmp_path):
    project = core.QgsProject()
    project.setFileName(str(tmp_path / "project.qgs"))
    project.writeEntry("quakeline", "panel", (STORED / "panel.json").read_text())
    choices = Choices.read(project)
    assert choices.parameters() == {
        "PIPES": "mains_1",
        "WIND_RECORD": str(tmp_path / "rose.csv"),
        "MAGNITUDE": 6.5,
    }
    choices.write(project)
    assert '"./rose.csv"' in project.readEntry("quakeline", "panel")[0]


def test_a_missing_package_is_named():
    assert "python3-absent" in provider.missing_packages(("numpy", "absent"))
