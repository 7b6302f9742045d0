"""The mean and the quantiles of random logic trees, against a plain list of their paths."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from logic_tree_files import quantile
from scipy.stats import binom

from quakeline.engine.base.errors import InputError
from quakeline.engine.hazard.logic_tree import Fork, LogicTree, ModelSet, Part, list_paths
from quakeline.engine.hazard.logic_tree import with_earlier as earlier
from quakeline.engine.hazard.tree_mean import TreeMean, mean_rate, probability
from quakeline.engine.hazard.tree_quantiles import TreeQuantiles

YEARS, SHAPE, SHARES = 50, (2, 2, 3), [0, 0.16, 0.5, 0.84, 1]


def random_tree(seed):
    random, forks, parts = np.random.default_rng(seed), [], []
    for number in range(4):
        steps = [(n, b) for n in range(number) for b in range(len(forks[n].weights))]
        after = frozenset(step for step in steps if random.random() < 0.15)
        forks.append(Fork(random.dirichlet(np.ones(random.integers(1, 4)))[:, None], after))
    sets = []
    for region in "ab":
        count = random.integers(1, 4)
        sets.append(ModelSet(region, (None,) * count, len(forks)))
        forks.append(Fork(random.dirichlet(np.ones(count), 2).T))
    for group in range(4):
        models, source = sets[random.integers(2)], SimpleNamespace(name=f"s{group % 3}")
        for path in list_paths(forks, earlier(forks, random.choice(4, group % 3).tolist()), 100):
            parts.append(Part([source], models, [path]))
    rates = {
        number: 10 ** random.uniform(-5, -1.5, (len(part.models.models), *SHAPE))
        for number, part in enumerate(parts)
    }
    return LogicTree(forks, parts), rates


def every_path(tree, rates):
    """Branches as (paths, forks), weights as (paths, measures), and probabilities."""
    paths = {}
    for branches in product(*(range(len(fork.weights)) for fork in tree.forks)):
        taken, weight = [], np.ones(2)
        for fork, branch in zip(tree.forks, branches):
            is_met = not fork.after or any(taken[n] == b for n, b in fork.after)
            taken.append(branch if is_met else -1)
            weight = weight * fork.weights[branch] if is_met else weight
        rate = np.zeros(SHAPE)
        for number, own in rates.items():
            part = tree.parts[number]
            if all(taken[n] == b for n, b in part.on[0].items()):
                rate = rate + own[taken[part.models.fork]]
        paths[tuple(taken)] = weight, -np.expm1(-YEARS * rate)
    return np.array(list(paths)), *map(np.array, zip(*paths.values()))


def mean_of(weights, chances):
    return np.einsum("pm,psml->sml", weights / weights.sum(axis=0), chances)


@pytest.mark.parametrize("seed", range(30))
def test_means_and_quantiles_are_those_of_the_listed_paths(seed):
    tree, rates = random_tree(seed)
    taken, weights, chances = every_path(tree, rates)
    means = TreeMean(tree, by_source=True)
    mean, given = means.given(rates, YEARS, [own.fork for own in tree.model_sets])
    np.testing.assert_allclose(probability(mean, YEARS), mean_of(weights, chances), rtol=1e-10)
    for fork, by_branch in given.items():
        for branch, found in enumerate(by_branch):
            own = taken[:, fork] == branch
            expected = mean_of(weights[own], chances[own])
            np.testing.assert_allclose(probability(found, YEARS), expected, rtol=1e-10)
    alone = {n: own for n, own in rates.items() if tree.parts[n].sources[0].name == "s0"}
    expected = mean_of(*every_path(tree, alone)[1:])
    np.testing.assert_allclose(probability(means.of(alone, YEARS), YEARS), expected, rtol=1e-10)
    for part in tree.parts:
        has_it = np.all([taken[:, n] == b for n, b in part.on[0].items()] or [taken[:, 0] >= 0], 0)
        assert tree.weight_of(part) == pytest.approx(weights[has_it, 0].sum())

    listed = TreeQuantiles(tree, SHARES, len(taken), 1)
    assert not listed.are_sampled and listed.path_count == len(taken)
    found = probability(listed.of(rates, YEARS), YEARS)
    for (row, share), measure in product(enumerate(SHARES), range(2)):
        expected = quantile(chances[:, :, measure], weights[:, measure], share)
        np.testing.assert_allclose(found[row, :, measure], expected, rtol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_sampled_quantiles_have_their_share_of_the_weight_below_them(seed):
    tree, rates = random_tree(seed)
    _, weights, chances = every_path(tree, rates)
    longer = LogicTree([*tree.forks, *[Fork(np.full((2, 1), 0.5))] * 20], tree.parts)
    sampled = TreeQuantiles(longer, [0.3], 5000, seed)
    assert sampled.are_sampled
    found = probability(sampled.of(rates, YEARS), YEARS)
    assert (mean_of(weights, chances < found * (1 - 1e-9)) < 0.32).all()
    assert (mean_of(weights, chances < found * (1 + 1e-9)) > 0.28).all()


def test_hundreds_of_independent_forks_follow_the_binomial_law():
    count, models = 300, ModelSet("a", (None,), 300)
    forks = [*[Fork(np.array([[0.7], [0.3]]))] * count, Fork(np.ones((1, 1)))]
    tree = LogicTree(forks, [Part([], models, [{number: 1}]) for number in range(count)])
    rates = dict.fromkeys(range(count), np.full((1, 1, 1, 1), 1e-4))
    expected = -count * np.log(0.7 + 0.3 * np.exp(-1e-4 * YEARS)) / YEARS
    assert TreeMean(tree).of(rates, YEARS).item() == pytest.approx(expected, rel=1e-12)
    found = TreeQuantiles(tree, [0.16, 0.84], 5000, 1).of(rates, YEARS).ravel()
    np.testing.assert_allclose(found / 1e-4, binom.ppf([0.16, 0.84], count, 0.3), atol=1.01)


def test_a_mean_near_certainty_keeps_its_rate():
    rates, weights = np.array([[0.0], [40.0], [50.0]]), np.array([[0], [0.5], [0.5]])
    assert mean_rate(rates, weights, YEARS).item() == pytest.approx(40 + np.log(2) / YEARS)


def test_a_tangled_tree_is_refused(monkeypatch):
    monkeypatch.setattr("quakeline.engine.hazard.tree_mean.MAX_TERMS_VISITED", 20_000)
    forks = [*[Fork(np.full((2, 1), 0.5))] * 30, Fork(np.ones((1, 1)))]
    models, pairs = ModelSet("a", (None,), 30), product(range(15), range(15, 30), (0, 1))
    with pytest.raises(InputError, match="ties too many"):
        TreeMean(LogicTree(forks, [Part([], models, [{a: at, b: 0}]) for a, b, at in pairs]))
