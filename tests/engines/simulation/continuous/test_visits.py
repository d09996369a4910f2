"""Continuous time on a fixed network. `test_rules.py` tests each rule against its exact Markov chain."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError
from influence_cli.engines.simulation import choose
from influence_cli.engines.simulation.continuous import visits
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.rules.expression import parse
from influence_cli.rules.linearity import is_linear_in_j
from influence_cli.sweep import machine
from tests.support import P_VALUE, SIGMAS, assert_same_data, graph_spec, steps

LINEAR = ["b * j", "(1 - phi if k > 0 else 0)**one + b / 2", "-(j - k) / sqrt(k) * (k > 2)", "exp(k)", "j**1"]
OTHER = [
    "j * phi",
    "j**b",
    "1 / j",
    "b**j",
    "min(j, 5)",
    "j > 0",
    "1 if j else 0",
    "j * j if k else j",
    "j**k",
]


@pytest.mark.parametrize("formula", LINEAR + OTHER)
def test_which_formulas_are_linear(formula):
    assert is_linear_in_j(parse(formula), {"b": 0.3, "one": 1.0}) == (formula in LINEAR)


def on_stars(run, weights, active, turn_on, stars=1):
    """One unit of time on directed stars whose leaves keep their states. Return which centres turned on."""
    size = len(weights) + 1
    centres = np.arange(stars) * size
    graph = nx.empty_graph(stars * size, nx.DiGraph)
    graph.add_weighted_edges_from((c + 1 + i, c, w) for c in centres for i, w in enumerate(weights))
    result = run(
        engine="simulation",
        network=graph_spec(graph, weighted=True),
        response={"kind": "formula", "turn_on": f"{turn_on} if k else 0", "turn_off": "0"},
        initial={"active": (centres[:, None] + 1 + active).ravel().tolist()},
        time=steps(0, 1, continuous=True),
        record={"states": True},
    )
    return result["states"][0, 1, centres]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("turn_on", "rate"),
    [
        ("0.2 + 2 * j", 0.9),
        ("4 * j**2", 0.49),
        ("1 - j", 0.65),  # it would be negative if the heaviest input were active
        ("(j == 0.35) + 2 * (j > 1)", 1),  # the sum is 0.35 only up to rounding
    ],
)
def test_a_node_flips_at_the_rate_that_its_weights_give(run, turn_on, rate):
    turned_on = on_stars(run, [0.05, 2.5, 0.1, 0, 0.2], [0, 2, 4], turn_on, stars=1500)
    assert stats.binomtest(int(turned_on.sum()), 1500, -np.expm1(-rate)).pvalue > P_VALUE


@pytest.mark.parametrize(
    ("turn_on", "complaint"),
    [
        ("0.2 - j", r"turn_on is -0\.1 at j = 0\.3, k = 1\b"),
        ("9 * (j == 0.3)", "too narrow"),
        ("1e20 * j", "too fast to simulate"),
    ],
)
def test_rates_that_cannot_be_followed_are_refused(run, turn_on, complaint):
    with pytest.raises(InfluenceError, match=complaint):
        on_stars(run, [0.3, 0.7], [0], turn_on, stars=30)


def test_replicates_share_their_tables_and_rules_do_not(run, monkeypatch):
    made, make = [], visits.prepare_flips
    monkeypatch.setattr(visits, "prepare_flips", lambda drawn: made.append(1) or make(drawn))
    monkeypatch.setattr(machine, "usable_cores", lambda: 1)
    run(
        engine="simulation",
        network=graph_spec(nx.karate_club_graph()),
        response={"kind": "sis", "recovery": 1},
        sweep={"infection": [0.1, 0.4]},
        time=steps(0, 2, continuous=True),
        replicates=5,
    )
    assert len(made) == 2


@pytest.mark.many
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "response",
    [
        {"kind": "sis", "infection": 0.05, "recovery": 0.4},
        {"kind": "voter", "q": 2},
        {"kind": "thresholds", "on": 0.4, "permanent": True},
    ],
    ids=lambda response: response["kind"],
)
def test_a_run_has_the_same_numbers_alone_and_among_others(run, monkeypatch, design, weighted, response):
    graph = nx.gnm_random_graph(12, 24, seed=0)
    nx.set_edge_attributes(graph, {(u, v): (u + v + 1) / 23 for u, v in graph.edges}, "weight")
    spec = {"engine": "simulation", "design": design, "network": graph_spec(graph, weighted=weighted)}
    spec |= {"response": response, "initial": {"fraction": 0.4}, "replicates": 9}
    spec |= {"time": steps(2, 30, continuous=True), "record": {"trajectory": True, "nodes": True}}
    together = run(**spec)
    assert len(np.unique(together["absorption_time"])) > 1
    monkeypatch.setattr(visits, "_NODES_OF_ALL_RUNS", 1)
    assert_same_data(run(**spec).path, together.path)


SIS = {"kind": "sis", "infection": 0.1, "recovery": 0.4}
WAYS = {  # the design, whether weights count, and a rule
    "one input": ("P-F", False, SIS),
    "one weighted input": ("P-F", True, SIS),
    "kept counts": ("P-F", False, {"kind": "voter", "q": 2, "noise": 0.1}),
    "all weights": ("P-F", True, {"kind": "voter", "q": 2, "noise": 0.1}),
    "traits": ("D-F", False, SIS),
}
STUBBORN = {"yes": {"count": 1, "state": "on"}, "no": {"count": 2, "choose": "hubs", "state": "off"}}
CONTRARY = {"kind": "formula", "turn_on": "0.9 - 0.8 * phi"}


def on_a_small_network(way, replicates=9):
    design, weighted, response = WAYS[way]
    graph = nx.gnm_random_graph(12, 24, seed=0)
    nx.set_edge_attributes(graph, {(u, v): (u + v + 1) / 23 for u, v in graph.edges}, "weight")
    spec = {"engine": "simulation", "design": design, "network": graph_spec(graph, weighted=weighted)}
    spec |= {"response": response, "initial": {"fraction": 0.4}, "replicates": replicates}
    return spec | {"time": steps(0, 20, continuous=True), "record": {"trajectory": True}}


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_an_observed_group_changes_no_number(run, way):
    spec = on_a_small_network(way)
    observed = run(**spec, groups={"seen": {"count": 4}})
    np.testing.assert_array_equal(observed["phi"], run(**spec)["phi"])
    np.testing.assert_allclose(observed["group_phi"] @ [4 / 12, 8 / 12], observed["phi"])


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_runs_that_differ_in_their_groups_have_the_same_numbers_alone(run, monkeypatch, way):
    spec = on_a_small_network(way) | {"groups": STUBBORN | {"odd": {"count": 3, "response": CONTRARY}}}
    together = run(**spec)
    assert (together["group_phi"][..., :2] == [1, 0]).all()
    monkeypatch.setattr(visits, "_NODES_OF_ALL_RUNS", 1)
    assert_same_data(run(**spec).path, together.path)


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_each_group_follows_its_rule_as_in_the_plain_stepper(run, monkeypatch, way):
    spec = on_a_small_network(way, 200) | {"groups": STUBBORN | {"odd": {"count": 3, "response": CONTRARY}}}
    fast = run(**spec)["group_mean"]
    monkeypatch.setattr(choose, "STEPPERS", (PlainStepper,))
    gap = fast - run(**spec)["group_mean"]
    assert (abs(gap.mean(axis=0)) <= SIGMAS * gap.std(axis=0) / np.sqrt(200)).all()


@pytest.mark.parametrize(
    "change",
    [
        {"schedule": {"noise": "0.3 * (t > 15)"}},
        {"sweep": {"noise": [0, 0.3]}, "time": steps(0, 20, continuous=True, carry="noise")},
    ],
)
def test_a_consensus_that_a_later_rule_ends_does_not_tie_runs_together(run, monkeypatch, change):
    spec = on_a_small_network("one input") | {"response": {"kind": "voter"}} | change
    together = run(**spec)
    assert np.isin(together["phi"][..., 15], [0, 1]).any()
    monkeypatch.setattr(visits, "_NODES_OF_ALL_RUNS", 1)
    assert_same_data(run(**spec).path, together.path)
