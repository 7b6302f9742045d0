"""Random small trees against their truth tables."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakeline.engine.base.feedback import no_progress
from quakeline.engine.formats.mef_reader import parse_mef
from quakeline.engine.formats.mef_writer import write_mef
from quakeline.engine.trees import cut_sets
from quakeline.engine.trees.compiler import compile_tree
from quakeline.engine.trees.model import OPERATORS, Event, Gate, Tree


def random_tree(seed, operators):
    random, tree = np.random.default_rng(seed), Tree("random")
    tree.events = {f"{i} e.x": Event(random.uniform(0.01, 0.9)) for i in range(7)}
    for number in range(7):
        operator = str(random.choice(operators))
        inputs = list(
            random.choice([*tree.events, *tree.gates], 1 if operator == "not" else 3, replace=False)
        )
        inputs[0] = f"g{number - 1}" if number else inputs[0]
        tree.gates[f"g{number}"] = Gate(operator, tuple(map(str, inputs)), 2)
    return tree


def truth_table(tree, events):
    states = np.array(list(product([0, 1], repeat=len(events))))
    value = dict(zip(events, states.T))
    for name, gate in tree.gates.items():
        count = sum(value[used] for used in gate.inputs)
        outcomes = {
            "and": count == 3,
            "or": count > 0,
            "atleast": count >= 2,
            "not": count == 0,
            "xor": count % 2,
        }
        value[name] = outcomes[gate.operator].astype(int)
    return states, value["g6"]


def exact(states, holds, probability):
    return np.where(states, probability, 1 - probability).prod(axis=1) @ holds


def solved(tree, top="g6"):
    circuit = compile_tree(tree, [top], 10_000, no_progress)
    return circuit, np.array([tree.events[name].probability for name in circuit.events])


@given(st.integers(0, 10**6))
def test_probability_importance_cut_sets_and_round_trip(seed):
    tree = random_tree(seed, OPERATORS)
    circuit, probability = solved(tree)
    states, holds = truth_table(tree, circuit.events)
    chances = circuit.chances(probability[:, None])
    assert chances[circuit.edges["g6"], 0] == pytest.approx(exact(states, holds, probability))
    each = np.eye(len(probability), dtype=bool)
    slopes = [
        exact(states, holds, np.where(i, 1, probability))
        - exact(states, holds, np.where(i, 0, probability))
        for i in each
    ]
    assert circuit.birnbaum("g6", probability[:, None], chances)[:, 0] == pytest.approx(
        slopes, abs=1e-12
    )

    failing = {frozenset(np.flatnonzero(state)) for state in states[holds > 0]}
    found, are_all = cut_sets.most_probable(circuit, "g6", probability, 1000, no_progress)
    assert are_all and set(map(frozenset, found)) == {
        own for own in failing if not any(other < own for other in failing)
    }

    written = write_mef(tree, "g6", dict(zip(circuit.events, probability)))
    again, same = solved(parse_mef(written.encode(), "again", 1))
    assert again.chances(same[:, None])[again.edges["g6"], 0] == pytest.approx(
        chances[circuit.edges["g6"], 0]
    )


@given(st.integers(0, 10**6), st.booleans())
def test_intervals_hold_every_corner_and_are_tight_without_negation(seed, is_coherent):
    tree = random_tree(seed, OPERATORS[:3] if is_coherent else OPERATORS)
    circuit, high = solved(tree)
    states, holds = truth_table(tree, circuit.events)
    corners = [exact(states, holds, np.where(corner, high, high / 2)) for corner in states]
    least, most = (
        circuit.chances(high[:, None] / 2, high[:, None], pick)[circuit.edges["g6"], 0]
        for pick in (np.minimum, np.maximum)
    )
    assert least <= min(corners) + 1e-12 and most >= max(corners) - 1e-12
    assert not is_coherent or (least, most) == pytest.approx((min(corners), max(corners)))


def test_gates_that_leave_a_full_diagram_keep_their_probability():
    rng, tree = np.random.default_rng(0), Tree("chain")
    tree.events = {f"e{i}": Event(rng.uniform(0.1, 0.6)) for i in range(12)}
    for number in range(40):
        inputs = [f"g{number - 1}"] * bool(number), rng.choice(list(tree.events), 3, replace=False)
        tree.gates[f"g{number}"] = Gate("atleast", (*inputs[0], *map(str, inputs[1]))[:3], 2)
    circuits = []
    circuits.append(compile_tree(tree, ["g39"], 800, no_progress, circuits.append))
    assert len(circuits) > 1
    events, found = circuits[0].events, {}
    probability = np.array([tree.events[name].probability for name in events])
    for circuit in circuits:
        chances = circuit.chances(probability[:, None])[:, 0]
        found.update({name: chances[edge] for name, edge in circuit.edges.items()})
    states = np.array(list(product([0, 1], repeat=len(events))))
    value = dict(zip(events, states.T))
    for name, gate in tree.gates.items():
        value[name] = (sum(value[used] for used in gate.inputs) >= 2).astype(int)
        assert found[name] == pytest.approx(exact(states, value[name], probability))
