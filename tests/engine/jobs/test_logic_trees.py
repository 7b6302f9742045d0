"""Logic trees through the jobs. What is expected comes from a plain run for each path."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from logic_tree_files import (
    ACTIVE,
    SLAB,
    STABLE,
    branch_set,
    model_tree,
    point,
    quantile,
    source_model,
    tree,
)
from scipy.integrate import quad

from quakeline.engine import frames
from quakeline.engine.formats.nrml.logic_trees import linked_paths

pytestmark = pytest.mark.filterwarnings("ignore::quakeline.engine.frames.QuakeLineWarning")
SITES = pd.DataFrame({"lon": [51.4, 51.7], "lat": [35.7, 35.5]})
NORTH, SOUTH = point("north", lat=35.85), point("south", lat=35.4, a=2.9, b=0.9)
SHIELD, DEEP = point("shield", STABLE, lon=51.9, a=2.6), point("deep", SLAB, depth=60, top=7)
BOORE, AKKAR, ATKINSON = "BooreEtAl2014", "AkkarBommer2010", "Atkinson2008prime"
PARKER, KUEHN = "ParkerEtAl2020SSlab", "KuehnEtAl2020SSlab"
FIRST = branch_set("s", "sourceModel", {"a.xml": 1})


@pytest.fixture
def write(tmp_path):
    def written(content, name=None):
        path = tmp_path / (name or f"{len(list(tmp_path.iterdir()))}.xml")
        path.write_text(content, encoding="utf-8")
        return str(path)

    written(source_model(NORTH, SOUTH, SHIELD), "a.xml")
    return written


def hazard(source_model, *outputs, **more):
    given = {"sites": SITES, "levels": "0.02,0.1,0.3", "magnitude_step": 0.25, **more}
    return frames.probabilistichazard(
        source_model=source_model, outputs=outputs or ["curves"], **given
    )


def poe(source_model, **more):
    return hazard(source_model, **more)["curves"].poe.to_numpy()


def changed(source, kind, *numbers):
    def moment(own):
        a, b = own["a"], own["b"]
        return quad(lambda m: b * 10 ** (a + (1.5 - b) * m), own["low"], own["top"])[0]

    names = {"abG": ["a", "b"], "abM": ["a", "b", "top"], "bGR": ["b"], "max": ["top"]}[kind[:3]]
    new = {**source, **{n: v + source[n] * ("Relative" in kind) for n, v in zip(names, numbers)}}
    if kind.endswith("Relative"):
        new["a"] += float(np.log10(moment(source) / moment(new)))
    return new


@pytest.mark.parametrize(
    "kind, numbers",
    [
        ("abGRAbsolute", (3.5, 1.1)),
        ("abMaxMagAbsolute", (3.5, 1.1, 7)),
        ("bGRAbsolute", (0.8,)),
        ("bGRRelative", (0.5,)),  # to 1.5, where the closed form has a pole
        ("maxMagGRAbsolute", (7,)),
        ("maxMagGRRelative", (-0.5,)),
        ("maxMagGRRelativeNoMoBalance", (0.5,)),
    ],
)
def test_each_type_changes_its_source(write, kind, numbers):
    change = branch_set("c", kind, {" ".join(map(str, numbers)): 1}, Sources="north")
    expected = poe(write(source_model(changed(NORTH, kind, *numbers), SOUTH, SHIELD)))
    np.testing.assert_allclose(poe(write(tree(FIRST, change))), expected, rtol=1e-6)


@pytest.fixture
def uneven(write):
    """A tree with every filter, and its source paths written out: sources and weight."""
    write(source_model(SOUTH), "b.xml")
    write(source_model(point("swarm", a=2.5)), "swarm.xml")
    sets = (
        branch_set("s", "sourceModel", {"a.xml": 0.6, "b.xml": 0.4}),
        branch_set(
            "b", "bGRRelative", {0.1: 0.3, -0.1: 0.7}, Branches="s0", TectonicRegionType=ACTIVE
        ),
        branch_set("e", "extendModel", {"swarm.xml": 1}, Branches="b1 s1"),
        branch_set("n", "bGRAbsolute", {1.1: 1}, SourceType="area"),
        branch_set("m", "maxMagGRAbsolute", {6: 0.45, 7: 0.55}, Sources="south swarm shield"),
    )
    paths = []
    for (b, first), (top, last) in product(
        [(0.1, 0.6 * 0.3), (-0.1, 0.6 * 0.7), (None, 0.4)], [(6, 0.45), (7, 0.55)]
    ):
        own = (
            [*(changed(one, "bGRRelative", b) for one in (NORTH, SOUTH)), SHIELD] if b else [SOUTH]
        )
        own += [point("swarm", a=2.5)] * (b != 0.1)
        paths.append(
            ([o if o["name"] == "north" else {**o, "top": top} for o in own], first * last)
        )
    return write(tree(*sets)), paths


def test_a_tree_is_its_paths_written_out(write, uneven):
    file, paths = uneven
    active = {BOORE: 0.65, AKKAR: 0.35}
    models = write(
        model_tree({ACTIVE: active, STABLE: {ATKINSON: 1}, SLAB: {"Unused": 0.5, "B": 0.5}})
    )
    outputs = "curves", "quantiles", "model_curves", "source_curves"
    found = hazard(file, *outputs, model_tree=models, quantiles="0.2,0.5,0.9")
    chances, weights, alone = [], [], 0
    for (sources, weight), (model, share) in product(paths, active.items()):
        plain = write(source_model(*sources))
        run = hazard(plain, "curves", "source_curves", models=model, stable_models=ATKINSON)
        chances.append(run["curves"].poe.to_numpy())
        weights.append(weight * share)
        swarm = run["source_curves"].query("source == 'swarm'").poe.to_numpy()
        alone += weight * share * swarm if len(swarm) else 0
    chances, weights = np.array(chances), np.array(weights)

    def check(table, expected):
        assert expected.min() > 0
        np.testing.assert_allclose(table.poe, expected, rtol=1e-6)

    check(found["curves"], weights @ chances)
    for share in (0.2, 0.5, 0.9):
        check(found["quantiles"].query(f"quantile == {share}"), quantile(chances, weights, share))
    check(found["model_curves"].query(f"model == '{AKKAR}'"), weights[1::2] @ chances[1::2] / 0.35)
    check(found["model_curves"].query(f"region == '{STABLE}'"), weights @ chances)
    check(found["source_curves"].query("source == 'swarm'"), alone)


def test_values_maps_and_disaggregation_agree_with_the_curves(write, uneven):
    given = {"source_model": uneven[0], "magnitude_step": 0.25}
    levels = ",".join(map(str, np.geomspace(0.02, 1, 150)))
    fine = hazard(uneven[0], "curves", "quantiles", sites=SITES[:1], levels=levels, quantiles="0.9")
    values = hazard(uneven[0], "values", "quantile_values", levels=None, quantiles="0.1,0.9")
    for curve, value in (
        (fine["curves"], values["values"]),
        (fine["quantiles"], values["quantile_values"].query("quantile == 0.9")),
    ):
        expected = np.interp([-1 / 475, -1 / 2475], -curve.rate, curve.level)
        np.testing.assert_allclose(value.pga_g[:2], expected, rtol=0.01)
    box = 51.399, 35.699, 51.401, 35.701
    cell = frames.hazardmap(**given, extent=box, cell_size=300)["output"].values
    np.testing.assert_allclose(cell[:, 0, 0], values["values"].pga_g[:2], rtol=0.02)
    whole = frames.hazardmap(**given, cell_size=20_000)["output"].values
    assert whole.shape[1] >= 3 and np.nanmax(whole) > 0.1  # the sources span 50 km
    at_site = frames.disaggregation(**given, sites=SITES[:1])["sites"]
    assert at_site.return_yr[0] == pytest.approx(475, rel=0.01)
    rate = hazard(uneven[0], levels=at_site.level[0], years=0.01)["curves"].rate[0]
    assert rate == pytest.approx(1 / 475, rel=0.01)


def test_each_region_takes_its_own_models(write):
    chosen = {"models": AKKAR, "stable_models": ATKINSON, "slab_models": f"{PARKER},{KUEHN}"}
    apart = [
        poe(write(source_model(one)), model_tree=write(model_tree({"*": models})))
        for one, models in (
            (NORTH, {AKKAR: 1}),
            (SHIELD, {ATKINSON: 1}),
            (DEEP, {PARKER: 0.5, KUEHN: 0.5}),
        )
    ]
    together = poe(write(source_model(NORTH, SHIELD, DEEP)), **chosen)
    np.testing.assert_allclose(1 - together, np.prod(1 - np.array(apart), axis=0), rtol=1e-9)
    quake = frames.disaggregation(source_model=write(source_model(DEEP)), sites=SITES[:1])
    assert list(quake["epicenters"].region) == ["slab"]


def test_weights_by_measure_let_a_model_lack_one(write):
    sadigh = "SadighEtAl1997"
    branches = {BOORE: {"": 0.25, "PGV": 1, "MMI": 0.5}, sadigh: {"": 0.75, "PGV": 0}}
    file, models = write(source_model(NORTH)), write(model_tree({ACTIVE: branches}))
    found = hazard(file, "curves", "model_curves", "quantiles", model_tree=models, imts="PGA,PGV")
    expected = 0.25 * poe(file, models=BOORE) + 0.75 * poe(file, models=sadigh)
    np.testing.assert_allclose(found["curves"].query("imt == 'PGA'").poe, expected, rtol=1e-3)
    for table in (found["curves"], found["quantiles"].query("quantile == 0.16")):
        np.testing.assert_allclose(
            table.query("imt == 'PGV'").poe, poe(file, models=BOORE, imts="PGV")
        )
    assert found["model_curves"].query(f"imt == 'PGV' and model == '{sadigh}'").poe.isna().all()


def test_missing_models_are_named_and_can_be_replaced(write):
    file, regional = write(source_model(NORTH, DEEP, SHIELD)), f'[{PARKER}]\nregion = "Cascadia"'
    regions = {
        ACTIVE: {"Lacking2014": 0.4, AKKAR: 0.6},
        SLAB: {regional: 0.5, f"[{KUEHN}]\nsigma_mu_epsilon = 0.0": 0.5},
    }
    models = write(model_tree(regions))
    named = f"{ACTIVE}': Lacking2014; for '{SLAB}': {PARKER} .region = .Cascadia..\\. "
    named += f".*{STABLE}.*MISSING_MODELS"
    with pytest.raises(frames.InputError, match=named):
        hazard(file, model_tree=models)
    with pytest.warns(frames.QuakeLineWarning, match=f"Lacking2014 .* replaced by {BOORE}"):
        found = poe(file, model_tree=models, missing_models="replace", models=BOORE)
    np.testing.assert_allclose(found, poe(file, models=f"{BOORE},{AKKAR}", weights="0.4,0.6"))


def test_replacing_names_every_region_that_it_cannot_place(write):
    file = write(source_model({**NORTH, "region": "P"}, {**DEEP, "region": "Q"}))
    models = write(model_tree({"P": {"Lacking2014": 1}, "Q": {"Lacking2003": 1}}))
    given = {"model_tree": models, "missing_models": "replace"}
    with pytest.raises(frames.InputError, match="'P', 'Q'.*REGION_MAP"):
        hazard(file, **given)
    found = poe(file, **given, region_map="P=active, Q=slab")
    np.testing.assert_allclose(found, poe(write(source_model(NORTH, DEEP))))


def test_regions_out_of_reach_need_no_models(write):
    file = write(source_model(NORTH, {**DEEP, "lon": 70}, {**SHIELD, "lon": 70, "region": "Q"}))
    models = write(model_tree({ACTIVE: {BOORE: 1}, SLAB: {"Lacking2014": 1}}))
    expected = poe(write(source_model(NORTH)), models=BOORE)
    np.testing.assert_allclose(poe(file, model_tree=models), expected)
    np.testing.assert_allclose(poe(file, models=BOORE), expected)


def test_a_region_name_that_tells_nothing_can_be_mapped(write):
    file, expected = (
        write(source_model({**DEEP, "region": "Domain, Q"})),
        poe(write(source_model(DEEP))),
    )
    with pytest.raises(frames.InputError, match="'Domain, Q'.*REGION_MAP"):
        hazard(file)
    with pytest.raises(frames.InputError, match="'lsab' is not one of"):
        hazard(file, region_map="Domain, Q=lsab")
    np.testing.assert_allclose(poe(file, region_map="domain, q = slab"), expected)
    both = {PARKER: 0.5, KUEHN: 0.5}
    np.testing.assert_allclose(
        poe(file, model_tree=write(model_tree({"Domain, Q": both}))), expected
    )
    other = write(model_tree({"Type A": {BOORE: 1}, "Type B": both}))
    np.testing.assert_allclose(poe(file, model_tree=other, region_map="Domain, Q=Type B"), expected)


def test_layers_take_the_set_of_their_kind(write):
    given = {"points": SITES[:1], "rate": 0.01, "mmax": 6.5}
    models = write(model_tree({STABLE: {ATKINSON: 1}, ACTIVE: {AKKAR: 1}}))
    np.testing.assert_allclose(
        poe(None, model_tree=models, **given), poe(None, models=AKKAR, **given)
    )


def test_many_sets_are_sampled_alike_on_any_threads(write, caplog):
    points = [point(f"p{i}", lon=51 + i / 50, a=2) for i in range(30)]
    write(source_model(*points), "a.xml")
    sets = [
        # Naming every branch before it must not tie a set to the others.
        branch_set(
            f"m{i}_",
            "maxMagGRAbsolute",
            {5.5: 0.5, 6: 0.5},
            Sources=f"p{i}",
            Branches=f"m{i - 1}_0 m{i - 1}_1" if i else "ALL",
        )
        for i in range(30)
    ]
    file, caplog_level = write(tree(FIRST, *sets)), caplog.at_level("INFO", "quakeline")
    with caplog_level:
        one, two, other = (
            hazard(file, "curves", "quantiles", models=BOORE, paths=200, **more)
            for more in ({"threads": 1}, {"threads": 2}, {"seed": 2})
        )
    assert "200 sampled paths" in caplog.text
    assert one["quantiles"].poe.equals(two["quantiles"].poe)
    assert not one["quantiles"].poe.equals(other["quantiles"].poe)
    halves = [
        hazard(
            write(source_model(*({**p, "top": top} for p in points))), "source_curves", models=BOORE
        )
        for top in (5.5, 6)
    ]
    unexceeded = (
        1 - sum(half["source_curves"].poe.to_numpy().reshape(2, 30, 3) for half in halves) / 2
    )
    np.testing.assert_allclose(one["curves"].poe, 1 - unexceeded.prod(axis=1).ravel(), rtol=1e-6)


@pytest.mark.parametrize(
    "sets, message",
    [
        ([FIRST, branch_set("d", "simpleFaultDipRelative", {5: 1})], "'simpleFaultDipRelative'"),
        ([FIRST, branch_set("b", "bGRRelative", {0: 0.5, 0.1: 0.4})], "'b' .* add up to 0.9"),
        ([FIRST, branch_set("b", "bGRRelative", {0: 1}, Branches="x")], "names 'x'"),
        ([FIRST, branch_set("b", "bGRRelative", {0: 1}, Depths="5")], "applyToDepths"),
        ([FIRST, branch_set("b", "abGRAbsolute", {3: 1})], "takes: a, b"),
        ([FIRST, branch_set("m", "maxMagGRAbsolute", {4: 1})], "'m'.*'north'"),
        ([branch_set("b", "bGRRelative", {0: 1})], "first set"),
        ([branch_set("s", "sourceModel", {"a.xml a.xml": 1})], "each of them once"),
        ([branch_set("s", "sourceModel", {"gone.xml": 1})], "'gone.xml', which is missing"),
        ([branch_set("s", "sourceModel", {"https://models.invalid/a.xml": 1})], "a URL"),
        ([branch_set("g", "gmpeModel", {BOORE: 1})], "as MODEL_TREE"),
    ],
)
def test_bad_source_trees_are_refused(write, sets, message):
    with pytest.raises(frames.InputError, match=message):
        hazard(write(tree(*sets)))


def test_rates_of_another_kind_cannot_change(write):
    listed = (
        '<incrementalMFD minMag="5" binWidth="0.1"><occurRates>0.01</occurRates></incrementalMFD>'
    )
    write(re.sub("<trunc.*?>", listed, source_model(NORTH)), "a.xml")
    with pytest.raises(frames.InputError, match="'north'.*Gutenberg"):
        hazard(write(tree(FIRST, branch_set("b", "bGRRelative", {0.1: 1}))))
    # On a path that has passed a set, OpenQuake applies no later one, and published trees use that.
    write(source_model(SOUTH), "b.xml")
    sets = (
        branch_set("s", "sourceModel", {"a.xml": 0.5, "b.xml": 0.5}),
        branch_set("b", "bGRRelative", {0: 1}, Branches="s1"),
        branch_set("m", "maxMagGRRelative", {0: 1}),
    )
    with pytest.warns(frames.QuakeLineWarning, match="unchanged.*north"):
        found = poe(write(tree(*sets)))
    np.testing.assert_allclose(found, poe(write(tree(sets[0]))))


def test_slips_in_a_tree_draw_warnings(write):
    thirds = branch_set("b", "bGRRelative", {0: 0.33, 0.1: 0.33, 0.2: 0.33}, Sources="north nroth")
    with pytest.warns(frames.QuakeLineWarning) as caught:
        hazard(write(tree(FIRST, thirds)))
    said = " ".join(str(one.message) for one in caught)
    assert "scaled to 1" in said and "nroth" in said


def test_the_files_of_a_tree_are_known_before_the_run(uneven, tmp_path):
    assert linked_paths(uneven[0]) == [str(tmp_path / n) for n in ("a.xml", "b.xml", "swarm.xml")]
    assert linked_paths(str(tmp_path / "a.xml")) == linked_paths(str(tmp_path / "gone.xml")) == []
