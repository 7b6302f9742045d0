"""Dams, bridges and trees under changes that should not matter, and the names that users give."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy.stats import norm

from support import Run, column, converted, layer, line, point, refused, shared

SEEDS = range(3)
CRSES = ("EPSG:4326", "EPSG:3857", "EPSG:32638")
STATES = ("slight", "moderate", "extensive", "complete")


def test_only_embankments_and_unknown_types_settle():
    kinds = ["Concrete", "Earth", "Concrete-faced rockfill", None, "unknown", "Storage"]
    dams = layer([None] * 6, dam_type=kinds, pga_g=[0.5] * 6)
    run = Run("damrisk", INPUT=dams, HEIGHT=60, CAPACITY=100, MAGNITUDE=7)
    crest_m = 0.6 * np.exp(6.07 * 0.5 + 0.57 * 7 - 8)
    assert column(run["OUTPUT"], "crest_m") == pytest.approx(
        [np.nan, *[crest_m] * 4, np.nan], nan_ok=True
    )
    assert run.warned("2 features", "type of dam is unknown") and run.warned("'Storage'")


def test_the_types_of_the_national_inventory():
    given = {"EPICENTERS": layer(["POINT(-122.2 37.8)"], "EPSG:4326"), "MAGNITUDE": 7}
    run = Run("damrisk", INPUT=shared("data/bay_area/dams_nid.csv"), **given)
    without = {row["dam_type"] for row in run["OUTPUT"] if row["crest_m"] is None}
    assert without == {"PG", "OT", "CB", "CNPG", "VA", "CNVA"}


def rated(groups, years=(1960, 1971, 1995, 1996), **more):
    curves = layer(
        [None] * 4 * len(groups),
        group=np.repeat(groups, 4),
        state=STATES * len(groups),
        median=[0.2, 0.4, 0.6, 0.9] * len(groups),
        beta=[0.6] * 4 * len(groups),
    )
    bridges = layer([None] * len(years), year_built=years, sa1_0_g=[0.5] * len(years))
    run = Run("bridgedamage", INPUT=bridges, FRAGILITY=curves, **more)
    return run, [row["frag_class"] for row in run["OUTPUT"]]


@pytest.mark.parametrize(
    "groups, eras",
    [
        (("before 1971", "1971-1995", "1996-present"), None),
        (("before 1971", "1971-1995", "after 1995"), "1971, 1996"),
        (("pre-1971", "pre-1996", "1996+"), None),
        (("<1971", "since 1971", "since 1996"), None),
        (("old", "transitional", "modern"), "1996, 1971"),
        (("pre-1971", "retrofit era", "post-1995"), "1971, 1996"),
        (("code 1950", "code 1971", "code 1996"), "1971, 1996"),
    ],
)
def test_eras_do_not_follow_the_order_of_rows(groups, eras):
    for order in permutations(groups):
        run, found = rated(order, ERAS=eras)
        assert found == [groups[i] for i in (0, 1, 1, 2)] and not run.log.warnings


def test_doubtful_eras_are_named():
    run, found = rated(("B", "A"), ERAS="1971")
    assert found == ["B", "A", "A", "A"] and run.warned("'B' up to 1970", "'A' from 1971")
    run, found = rated(("1971-2020", "1900-1971"))
    assert found[1] == "1971-2020" and run.warned("a year of both")
    assert rated(("after 1990", "up to 1990"), ERAS="1971")[0].warned("ERAS differs")
    assert rated(("after 1990",))[0].warned("2 features", "not built in")
    with refused("overlap"):
        rated(("1950-1980", "1970-2000"))
    with refused("can be read from 'modern'"):
        rated(("before 1971", "modern"))
    with refused("calendars"):
        rated(("قبل از ۱۳۶۷", "۱۳۶۷ به بعد"))
    _, found = rated(("<1971", ">1971"), ("< 1971", "> 1971"), CLASS_FIELD="year_built")
    assert found == ["<1971", ">1971"]


def by_number(table, *names):
    table = sorted(table, key=lambda row: row["number"])
    return np.array([column(table, name) for name in names])


@pytest.mark.parametrize("seed", SEEDS)
def test_dams_and_bridges_shuffled_and_reprojected(seed):
    rng, count = np.random.default_rng(seed), 20
    places = np.array([point(*xy) for xy in rng.uniform(-3e4, 3e4, (count, 2))])
    fields = {
        "number": np.arange(count) * 1.0,
        "nid_height": rng.uniform(10, 200, count),
        "nid_storage": 10 ** rng.uniform(1, 6, count),
        "dam_type": rng.choice(["Earth", "Concrete"], count),
        "year_built": rng.uniform(1930, 2020, count).round(),
        "structure_kind": rng.choice(list("123456"), count),
        "structure_type": ["02"] * count,
        "spans": rng.choice([1.0, 3.0], count),
        "maxspanlength": rng.uniform(10, 60, count),
    }
    trace = [(0, -3e4), (rng.uniform(-2e3, 2e3), 0), (0, 3e4)]

    def results(order, crs, step):
        own = {name: np.array(values)[order] for name, values in fields.items()}
        given = {
            "INPUT": converted(layer(places[order], **own), crs),
            "FAULTS": converted(layer([line(*trace[::step])]), crs),
            "EPICENTERS": converted(layer([point(500, 500)]), crs),
            "MAGNITUDE": 6.8,
        }
        dams, bridges = (Run(name, **given)["OUTPUT"] for name in ("damrisk", "bridgedamage"))
        rating = by_number(dams, "trf", "trf_rank", "site_class", "fault_km", "crest_m")
        return np.vstack([rating, by_number(bridges, "p_none", "p_closed")])

    assert results(rng.permutation(count), CRSES[seed], -1) == pytest.approx(
        results(np.arange(count), "EPSG:32639", 1), rel=0.005, nan_ok=True
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_fragility_from_shuffled_runs(seed):
    rng, count = np.random.default_rng(seed), 80
    sa = np.exp(rng.uniform(-2, 1, count))
    runs = {
        "sa": sa,
        "era": rng.choice(["<1971", ">1971"], count),
        "collapsed": 1.0 * (sa > 1.5 * np.exp(rng.normal(0, 0.4, count))),
        "column": 4 * sa * np.exp(rng.normal(0, 0.3, count)),
        "bearing": 110 * sa * np.exp(rng.normal(0, 0.3, count)),
    }
    capacities = {"component": ["column"] * 2, "group": ["<1971", ">1971"], "slight": [0.5, 2.0]}

    def medians(order):
        table = Run(
            "fitfragility",
            INPUT=layer([None] * count, **{name: own[order] for name, own in runs.items()}),
            CAPACITIES=layer([None] * 2, **capacities),
            IM_FIELD="sa",
            DEMAND_FIELDS="column;bearing",
            GROUP_FIELD="era",
            SAMPLES=2000,
        )["OUTPUT_FRAGILITY"]
        return {(row["group"], row["component"], row["state"]): row["median"] for row in table}

    found = medians(np.arange(count))
    assert medians(rng.permutation(count)) == pytest.approx(found, rel=1e-4)
    assert [found[era, "column", "slight"] for era in capacities["group"]] == pytest.approx(
        [0.5 / 4, 2 / 4], rel=0.2
    )


WORDS = {"very low": (0, 0.07, 0.2), "low": (0.1, 0.25, 0.4), "high": (0.6, 0.75, 0.9)}
MEDIAN_G, BETA = 0.3, 0.5


class RandomTree:
    """Five events with words, of which e0 and e1 also have a fragility, under five gates."""

    def __init__(self, seed, operators):
        self.rng = np.random.default_rng(seed)
        self.words = {f"e{i}": self.rng.choice([*WORDS]) for i in range(5)}
        self.gates = {}
        for number, (word_name, operator) in enumerate(zip(self.words, operators)):
            below = f"g{number - 1}" if number else "e4"
            other = self.rng.choice([name for name in self.words if name not in (word_name, below)])
            self.gates[f"g{number}"] = operator, [below, word_name, other]

    def file(self, path, *more_rows):
        """With its rows and inputs in a new order each time."""
        rows = [
            *(
                f"{g},{op},{';'.join(self.rng.permutation(own))},,,"
                for g, (op, own) in self.gates.items()
            ),
            *(
                f"{name},,,{word}," + (f"{MEDIAN_G},{BETA}" if name < "e2" else ",")
                for name, word in self.words.items()
            ),
            *more_rows,
        ]
        path.write_text(
            "\n".join(["name,type,inputs,probability,median_pga,beta", *self.rng.permutation(rows)])
        )
        return path

    def ends(self, pga_g):
        """(events, 3): low, own and high."""
        found = np.array([WORDS[word] for word in self.words.values()], dtype=float)
        if pga_g:
            found[:2] = norm.cdf(np.log(pga_g / MEDIAN_G) / BETA)
        return found

    def chance(self, gate, probability):
        """From the truth table."""
        states = np.array(list(product([0, 1], repeat=5)))
        value = dict(zip(self.words, states.T))
        for name, (operator, inputs) in self.gates.items():
            count = sum(value[used] for used in inputs)
            value[name] = (
                1
                * {"and": count == 3, "or": count > 0, "2 of 3": count > 1, "xor": count % 2}[
                    operator
                ]
            )
        value["none"] = 1 - value["g4"]
        return np.where(states, probability, 1 - np.array(probability)).prod(axis=1) @ value[gate]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("pga_g", [None, 0.8])
@pytest.mark.parametrize("second", ["2 of 3", "xor"])
def test_fuzzy_intervals_hold_every_corner_of_their_events(seed, pga_g, second, tmp_path):
    tree = RandomTree(seed, ["or", second, "and", "or", "2 of 3"])
    ends, given = tree.ends(pga_g), {"FUZZY": True, "PGA": pga_g}
    for top in ("none", "g2"):
        model = tree.file(tmp_path / "t.csv", "none,not,g4,,,")
        run = Run("faulttree", MODEL=model, TOP=top, OUTPUT_MEF=tmp_path / "t.xml", **given)
        for row in run["OUTPUT_GATES"]:
            corners = [tree.chance(row["gate"], own) for own in product(*ends[:, ::2])]
            slack = min(corners) - row["prob_low"], row["prob_high"] - max(corners)
            assert row["prob"] == pytest.approx(tree.chance(row["gate"], ends[:, 1]))
            assert min(slack) > -1e-12 and (second == "xor" or max(slack) < 1e-12)
        names = ("PROBABILITY_LOW", "PROBABILITY", "PROBABILITY_HIGH")
        written = Run("faulttree", MODEL=tmp_path / "t.xml", **given).results
        assert [written[name] for name in names] == pytest.approx([run.results[n] for n in names])
    peak = Run("faulttree", MODEL=model, MEMBERSHIP=1, **given).results
    assert len({peak[name] for name in names}) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_features_and_sequences_agree_with_the_truth_table_in_any_order(seed, tmp_path):
    tree = RandomTree(seed, ["or", "xor", "and", "or", "2 of 3"])
    pga_g = tree.rng.uniform(0.1, 1, 4)
    features = converted(layer([point(1000 * i) for i in range(4)], pga_g=pga_g), CRSES[seed])
    right = [tree.chance("g4", tree.ends(own)[:, 1]) for own in pga_g]
    found = Run("faulttreefeatures", INPUT=features, MODEL=tree.file(tmp_path / "t.csv"))["OUTPUT"]
    assert column(found, "p_top") == pytest.approx(right)
    model = tree.file(tmp_path / "e.csv", "lost,sequence,g4,,,", "kept,sequence,not g4,,,")
    run = Run("eventtree", MODEL=model, PGA=float(pga_g[0]), CONSEQUENCES="lost=10; kept=0")
    assert run.results["EXPECTED"] == pytest.approx(10 * right[0])


@pytest.mark.parametrize("inputs", ["a; b", "b; a"])
def test_of_equal_causes_the_first_by_name_leads(inputs, tmp_path):
    (tmp_path / "t.csv").write_text(f"name,type,inputs\ntop,and,{inputs}\na,,\nb,,\n")
    run = Run("faulttreefeatures", INPUT=layer([None], a=[0.1], b=[0.2]), MODEL=tmp_path / "t.csv")
    assert run["OUTPUT"][0]["cause"] == "a"
