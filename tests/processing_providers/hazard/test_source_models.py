"""Source models in the algorithms, their import, and the regions of source layers."""

import invented_sources as made
import numpy as np
import pytest

from support import Run, box, column, layer, line, one, point, refused, where

KINDS = made.EVERY_KIND
EDITABLE = "point", "area", "multiPoint", "simple"


def wkt(*points):
    listed = ", ".join(f"{lon} {lat}" for lon, lat in made.lonlat(*points))
    return f"{'LINESTRING' if len(points) > 1 else 'POINT'}({listed})"


def placed(*shapes, **fields):
    return layer([wkt(*shape) for shape in shapes], crs="EPSG:4326", **fields)


@pytest.fixture
def written(tmp_path):
    def write(*groups, years=50):
        (tmp_path / "m.xml").write_text(made.model(*groups, years=years))
        return tmp_path / "m.xml"

    return write


def curves(**given):
    sites = placed([(12, 3)], [(-20, 0)])
    return Run("probabilistichazard", **{"SITES": sites, "LEVELS": "0.03,0.2", **given})


def rates(**given):
    return column(curves(**given)["OUTPUT_CURVES"], "rate")


def test_imported_layers_give_the_hazard_of_their_file(written):
    sizing = made.SIZING.replace("WC1994", "CScalingMSR.C = 3.9")
    deep = made.scattered("point", [(30, 0)], made.law(4.5), "deep", 90, sizing)
    path = written(*map(KINDS.get, EDITABLE), made.group(deep, region="Subduction IntraSlab"))
    model = Run("importsourcemodel", INPUT=path)
    layers = {name: model.layer(f"OUTPUT_{name}") for name in ("FAULTS", "AREAS", "POINTS")}
    assert len(model["OUTPUT_POINTS"]) == 5 and model.results["SHOWN_ONLY"] == 0
    assert model.layer("OUTPUT_AREAS").extent().width() < 1  # across 180°, not around the world
    assert rates(**layers) == pytest.approx(rates(SOURCE_MODEL=path), rel=0.005)


def test_every_kind_is_shown_and_no_layer_misleads(written):
    model = Run("importsourcemodel", INPUT=written(*KINDS.values()))
    shown = model["OUTPUT_SURFACES"]
    assert (model.results["SKIPPED"], model.results["SHOWN_ONLY"]) == (0, 6)
    assert {row["source_id"] for row in shown} == {
        "complexFault",
        "kiteFault",
        "characteristicFault",
        "nonParametricSeismic",
        "a",
        "b",
    }
    whole = one(shown, source_id="characteristicFault")
    assert (whole["top_km"], whole["bottom_km"], whole["per_year"]) == pytest.approx((0, 15, 0.003))
    assert one(shown, source_id="b")["per_year"] == pytest.approx(0.8 * 0.7 * 0.04 / 50)
    assert model.warned("only shown", "SOURCE_MODEL")
    assert curves(FAULTS=model.layer("OUTPUT_FAULTS")).warned("lack 6 of its sources")
    with refused("no rate"):
        Run(
            "probabilistichazard",
            SITES=placed([(0, 0)]),
            AREAS=model.layer("OUTPUT_SURFACES"),
        )


def test_probabilities_are_for_their_own_years(written):
    def listed(chances):
        return made.group(
            made.source("nonParametricSeismic", made.rupture(made.PLANE, chances), "due")
        )

    exact = curves(SOURCE_MODEL=written(listed("0.1 0.9")), LEVELS=1e-4)
    assert column(exact["OUTPUT_CURVES"], "poe") == pytest.approx(0.9) and not exact.warned("due")
    given = {"SITES": placed([(0, 0)]), "SOURCE_MODEL": written(listed("0.1 0.9")), "YEARS": 1}
    with refused("Set YEARS to 50"):
        Run("probabilistichazard", **given)
    yearly = curves(SOURCE_MODEL=written(listed("0.99 0.01"), years=1), LEVELS=1e-4)
    assert column(yearly["OUTPUT_CURVES"], "poe") == pytest.approx(1 - 0.99**50)
    assert yearly.warned("due", "from year to year")


def test_every_kind_serves_disaggregation_and_annual_risk(written):
    path, site = written(*KINDS.values()), placed([(12, 3)])
    assert Run("disaggregation", SITES=site, SOURCE_MODEL=path).warned("mean annual rates")
    pipes = {"PIPES": placed([(-2, 0), (2, 0)]), "DIAMETER": 300, "PRESSURE": 30}
    annual = Run(
        "annualfirerisk",
        **pipes,
        SITES=site,
        SOURCE_MODEL=path,
        EARTHQUAKES=1500,
        FAULT_OFFSET=True,
    )
    classical = Run("probabilistichazard", SITES=site, SOURCE_MODEL=path, TRUNCATION=99)
    expected = column(classical["OUTPUT_CURVES"], "rate")
    own, used = where(annual["OUTPUT_CURVES"], imt="PGA"), (expected > 2e-3) & (expected < 0.05)
    rate, error = column(own, "rate")[used], column(own, "se")[used]
    assert used.sum() > 5 and (np.abs(rate - expected[used]) < 3.5 * error + 0.02 * rate).all()


def test_a_layers_region_sets_its_sizes_and_depths():
    def of(kind, shape, fields, **given):
        own = layer([shape], rate=[0.01], m_max=[7.5], **{k: [v] for k, v in fields.items()})
        return rates(SITES=layer([point(20_000, 0)]), **{kind: own}, MAGNITUDE_STEP=0.5, **given)

    area = box(-9000, -9000, 9000, 9000)
    stated = {"depth_km": 60.0, "upper_km": 30.0, "lower_km": 700.0, "rake": -90.0, "dip": 90.0}
    slab = of("AREAS", area, {"trt": "Subduction IntraSlab"})
    assert slab == pytest.approx(
        of("AREAS", area, stated, REGION="slab", SCALING="StrasserIntraslab")
    )
    assert slab[1] > 1.01 * of("AREAS", area, stated, REGION="slab", SCALING="PointMSR")[1]
    trace, stated = (
        line((0, -90_000), (0, 90_000)),
        {"upper_km": 5.0, "lower_km": 50.0, "dip": 15.0},
    )
    assert of("FAULTS", trace, {"slip_type": "Subduction Thrust"}) == pytest.approx(
        of("FAULTS", trace, {**stated, "scaling": "StrasserInterface"}, REGION="interface", RAKE=90)
    )
    faults = layer([trace], rate=[0.01], m_max=[7.0])
    with refused("needs its depths"):
        Run(
            "probabilistichazard",
            SITES=layer([point()]),
            FAULTS=faults,
            REGION="slab",
        )


def test_a_tree_is_imported_along_its_heaviest_branches(tmp_path):
    def branch(files, weight):
        inner = f"<uncertaintyModel>{files}</uncertaintyModel><uncertaintyWeight>{weight}</uncertaintyWeight>"
        return f"<logicTreeBranch>{inner}</logicTreeBranch>"

    joined = made.source("multiFault", made.rupture('<sectionIndexes indexes="k"/>', "0.9 0.1"))
    branches = branch("light.xml", 0.3) + branch("heavy.xml sections.xml", 0.7)
    branches = f'<logicTreeBranchSet uncertaintyType="sourceModel">{branches}</logicTreeBranchSet>'
    for name, text in {
        "light": made.model(KINDS["area"]),
        "heavy": made.model(KINDS["point"], made.group(joined)),
        "sections": f'<nrml><geometryModel><section id="k">{made.KITE}</section></geometryModel></nrml>',
        "tree": f"<nrml><logicTree>{branches}</logicTree></nrml>",
    }.items():
        (tmp_path / f"{name}.xml").write_text(text)
    model = Run("importsourcemodel", INPUT=tmp_path / "tree.xml")
    assert [len(model[f"OUTPUT_{name}"]) for name in ("AREAS", "POINTS")] == [0, 1]
    assert one(model["OUTPUT_SURFACES"])["kind"] == "multi-fault" and model.warned("heavy.xml")
