"""What users have written or stored keeps working. Never edit what tests/data/stored holds."""

import math

import pytest
from qgis import core

from make_reference import references
from pin_names import pinned, public_names
from quakeline.processing_providers import provider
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


def test_a_missing_package_is_named():
    assert "python3-absent" in provider.missing_packages(("numpy", "absent"))
