"""log L of every kind of rule, on the project's own simulations, against plain loops."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import special

from influence_cli.engines import Pace
from tests.inference import plain
from tests.inference.plain import coins, levels, logit, share, thresholds
from tests.support import engine_and_task, steps

ALPHA = 0.7
SPARSE = plain.random_graph(24, 36, directed=True)  # some nodes have no inputs
WEIGHTED = plain.random_graph(24, 70, directed=True, weights=[0.25, 0.5, 0.75])
GRAPHS = pytest.mark.parametrize("graph", [SPARSE, WEIGHTED], ids=["plain", "weighted"])


def uniform(a, b):
    return lambda x: min(max((x - a) / (b - a), 0), 1)


def beta(a, b):
    return lambda x: special.betainc(a, b, min(max(x, 0), 1))


def on_at(value):
    return lambda x: float(value <= x)


def off_at(value):
    return lambda x: float(value < x)


def of_phi(mean):
    return lambda t, own, j, k: mean(share(j, k))


def voter(t, own, j, k):
    flip = 0.8 * share(k - j if own else j, k) ** 2 + 0.1
    return 1 - flip if own else flip


CHANCES = {
    "logistic": ({"kind": "logistic", "r": 3}, of_phi(lambda phi: 3 * phi * (1 - phi))),
    "table": (
        {"kind": "table", "points": [[0, 0.1], [0.5, 0.1], [0.5, 0.9], [1, 0.4]]},
        of_phi(lambda phi: 0.1 if phi < 0.5 else 1.4 - phi),
    ),
    "function": (lambda phi: 0.1 + 0.8 * phi**2, of_phi(lambda phi: 0.1 + 0.8 * phi**2)),
    "sis": (
        {"kind": "sis", "infection": 0.6, "recovery": 0.3},
        lambda t, own, j, k: 0.7 if own else 1 - 0.4**j,
    ),
    "voter": ({"kind": "voter", "noise": 0.2, "q": 2}, voter),
    "majority": ({"kind": "majority", "noise": 0.2}, lambda t, own, j, k: 0.5 + 0.3 * np.sign(2 * j - k)),
    "ising": (
        {"kind": "ising", "temperature": 2, "field": 0.3},
        lambda t, own, j, k: special.expit(2 * j - k + 0.3),
    ),
    "cascade": ({"kind": "cascade", "probability": 0.4}, lambda t, own, j, k: 1 if own else 1 - 0.6**j),
    "permanent formula": (
        logit(-2, 3, permanent=True),
        lambda t, own, j, k: 1 if own else special.expit(3 * share(j, k) - 2),
    ),
}
THRESHOLDS = {
    "tent": ({"kind": "tent"}, uniform(0, 0.5), uniform(0.5, 1)),
    "conformists": (
        {"kind": "tent", "conformists": 0.3},
        uniform(0, 0.5),
        lambda x: 0.7 * uniform(0.5, 1)(x) + 0.3 * (x > 1),
    ),
    "beta and uniform": (
        {"on": {"beta": [2, 5]}, "off": {"uniform": [0.2, 0.9]}},
        beta(2, 5),
        uniform(0.2, 0.9),
    ),
    "sharp": ({"on": 0.5, "off": 0.5}, on_at(0.5), off_at(0.5)),
    "sharp and beta": ({"on": 0, "off": {"beta": [3, 2]}}, on_at(0), beta(3, 2)),
    "counts": ({"on": {"uniform": [0, 2.5]}, "absolute": True}, uniform(0, 2.5), off_at(100)),
    "permanent": ({"on": {"uniform": [0, 1]}, "off": 0.75, "permanent": True}, uniform(0, 1), off_at(0.75)),
}


def check(graph, response, design, traits, **more):
    system = {"design": design, "network": plain.network(graph), "response": response}
    keys = {"initial": {"fraction": 0.3}, "time": steps(0, 6), "record": {"states": True}}
    engine, task = engine_and_task([ALPHA], 1, engine="simulation", **system, **keys)
    states = engine.compute(task, Pace())["states"][0, 0].tolist()
    found = plain.fit(graph, response, plain.write_states(states), design, ALPHA, free=[])
    assert found["events"] == np.count_nonzero(np.diff(states, axis=0)) > 0
    assert found["log_likelihood"] == pytest.approx(
        plain.log_likelihood(graph, states, ALPHA, traits, **more)
    )
    assert found["aic"] == -2 * found["log_likelihood"]


@GRAPHS
@pytest.mark.parametrize(("design", "traits"), [("P-F", coins), ("D-F", levels)])
@pytest.mark.parametrize(("response", "chance_on"), CHANCES.values(), ids=CHANCES)
def test_rules_with_chances(graph, design, traits, response, chance_on):
    check(graph, response, design, traits(chance_on))


@GRAPHS
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize(("keys", "on_cdf", "off_cdf"), THRESHOLDS.values(), ids=THRESHOLDS)
def test_rules_with_thresholds(graph, design, keys, on_cdf, off_cdf):
    sees, permanent = (lambda j, k: j) if "absolute" in keys else share, "permanent" in keys

    def chance_on(t, own, j, k):
        return 1 if own and permanent else on_cdf(sees(j, k)) * (1 - off_cdf(sees(j, k)))

    traits = coins(chance_on) if design == "P-F" else thresholds(on_cdf, off_cdf, sees, permanent)
    check(graph, {"kind": "thresholds"} | keys, design, traits)


@pytest.mark.parametrize(("design", "traits"), [("P-F", coins), ("D-F", levels)])
def test_a_cascade_takes_its_weights_as_chances(design, traits):
    chance_on = traits(lambda t, own, j, k: 1 if own else -math.expm1(-j))
    check(WEIGHTED, {"kind": "cascade"}, design, chance_on, carried=lambda weight: -math.log(1 - weight))


@pytest.mark.parametrize("has_nodes", [False, True])
def test_thresholds_from_a_table(has_nodes):
    rows = [(node, (node % 4) / 4, 0.5 + (node % 4) / 6) for node in SPARSE]
    if has_nodes:
        plain.write("thresholds.csv", "node,on,off", rows)
    else:
        plain.write("thresholds.csv", "on,off", [row[1:] for row in rows])

    def traits(node, _):
        own_rows = [rows[node]] if has_nodes else rows
        for _, on, off in own_rows:
            yield 1 / len(own_rows), lambda t, own, j, k, on=on, off=off: on <= share(j, k) <= off

    check(SPARSE, {"kind": "thresholds", "path": "thresholds.csv"}, "D-F", traits)


@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize(
    "response",
    [
        {"kind": "thresholds", "on": 0.3, "off": 0.3, "absolute": True},
        {"kind": "formula", "turn_on": "j == 0.3"},
    ],
    ids=["thresholds", "formula"],
)
def test_a_sum_of_weights_ties_as_in_a_simulation(design, response):
    graph = nx.DiGraph([(0, 2, {"weight": 0.1}), (1, 2, {"weight": 0.2}), (3, 2, {"weight": 0.4})])
    data = plain.write_states([[1, 1, 0, 0], [0, 0, 1, 0]])
    assert plain.fit(graph, response, data, design, free=[])["log_likelihood"] == 0


def test_a_long_history_does_not_underflow():
    """The node wants to be on, since it turns on at last, and so it has missed 2,000 updates."""
    data = plain.write("data.csv", "node,time", [(0, 0), (1, 2001)])
    found = plain.fit(nx.path_graph(2), {"kind": "cascade", "probability": 0.3}, data, "D-F", 0.5, free=[])
    assert found["log_likelihood"] == pytest.approx(math.log(0.3) + 2001 * math.log(0.5))


@pytest.mark.parametrize("weights", [None, [0.3, 0.1, 0.7]])
def test_continuous_time(weights):
    graph = plain.random_graph(12, 20, weights=weights)
    rng = np.random.default_rng(0)

    def rate(own, j, k):
        return 0.8 if own else 0.1 + 1.5 * j

    rows = plain.gillespie(graph, rate, rng.integers(2, size=12), 3.5, rng)
    rows = sorted([*rows, (3, 1.25, None)], key=lambda row: row[1])  # missing until its next change
    data = plain.write(
        "data.csv", "node,time,state", [(n, t, "" if s is None else s) for n, t, s in rows[::-1]]
    )
    response = {"kind": "formula", "turn_on": "0.1 + b * j", "turn_off": "0.8", "parameters": {"b": 1.5}}

    found = plain.fit(graph, response, data, continuous=True, end=3.5, free=[])
    expected = plain.log_likelihood_in_time(graph, rows, lambda time, node, *saw: rate(*saw), 3.5)
    assert found["log_likelihood"] == pytest.approx(expected)

    found = plain.fit(graph, response, data, continuous=True, end=3.5, controls={"b": ["time"]})
    (b,), offsets = plain.estimates(found), found["offsets"]["b"]["time"]

    def controlled(time, node, own, j, k):
        return 0.8 if own else 0.1 + (b + offsets[str(int(time))]) * j

    assert found["log_likelihood"] == pytest.approx(
        plain.log_likelihood_in_time(graph, rows, controlled, 3.5)
    )
    assert found["log_likelihood"] > expected


@pytest.mark.slow
def test_d_f_with_offsets_in_time():
    graph = plain.random_graph(60, 150)
    result = plain.simulate(graph, logit(-1, 2), "D-F", ALPHA, steps=3)
    found = plain.fit(graph, logit(-1, 2), result, "D-F", ALPHA, free=["a"], controls={"a": ["time"]})
    (a,), offsets = plain.estimates(found), found["offsets"]["a"]["time"]
    traits = levels(lambda t, own, j, k: special.expit(a + offsets[str(t)] + 2 * share(j, k)))
    states = result["states"][0].tolist()
    assert found["log_likelihood"] == pytest.approx(plain.log_likelihood(graph, states, ALPHA, traits))
