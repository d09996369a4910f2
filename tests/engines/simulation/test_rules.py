"""Every kind of rule against its exact Markov chain on six nodes, and against published values."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.sparse import coo_array

from influence_cli import InfluenceError
from influence_cli.engines import Pace, new_counts
from influence_cli.engines.simulation import choose
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.engines.simulation.stepper import Lane
from influence_cli.networks import weights
from tests import twins
from tests.support import P_VALUE, RULES, SIGMAS, assert_same_data, graph_spec, realization, steps

# Row: source. Node 5 reads no one.
WEIGHTS = np.array(
    [
        [0, 0.5, 0.25, 0, 1, 0],
        [0.75, 0, 0.25, 0, 0.125, 0],
        [0.25, 0, 0, 0.875, 0.5, 0],
        [0, 1, 0, 0, 0.375, 0],
        [0, 0, 0.5, 0, 0, 0],
        [0, 0.5, 0, 0.625, 0, 0],
    ]
)
GRAPH, STATES = nx.DiGraph(WEIGHTS), twins.all_states(6)
RECORDED = {"states": True, "trajectory": True}


def fit(drawn, kind, alpha, matrix, trials=2400):
    """The p-value of one step, many times over, from each of a few states."""
    stepper, observed = kind([Lane(drawn, 0, alpha)], Pace()), np.zeros_like(matrix)
    for step, start in zip(range(trials), itertools.cycle([1, 10, 21, 38, 45, 59]), strict=False):
        stepper.load(STATES[start][stepper.order])
        stepper.advance(range(step, step + 1), new_counts(1, 1))
        observed[start, stepper.states()[0] @ 2 ** np.arange(6)] += 1
    rows = observed.any(axis=1)
    return twins.fits(observed[rows], matrix[rows])


def chances(drawn, response, j, k):
    """Each node's chance to end up on if it is off, and if it is on."""
    turn_on, turn_off = twins.rule_twin(response, drawn.system.continuous)
    if_off, if_on = turn_on(j, k), 1 - turn_off(j, k)
    traits = drawn.traits.drawn if drawn.traits else {}
    if "on" in traits:
        phi = j / np.where(k, k, 1)
        return 1.0 * ((traits["on"] <= phi) & (phi <= traits["off"])), if_on
    return (1.0 * (traits["level"] < if_off), 1.0 * (traits["level"] < if_on)) if traits else (if_off, if_on)


def exact_chain(response, if_off, if_on, alpha):
    ends_on = np.where(STATES, if_on, if_off)
    if alpha or response["kind"] == "tent":
        return twins.transition_matrix(ends_on, alpha)
    return twins.chain_of_rates(abs(ends_on - STATES))


def drawn_for(design, response, alpha, **keys):
    time = {"continuous": alpha is None}
    network = graph_spec(GRAPH, directed=True, **keys)
    return realization(
        engine="simulation", design=design, network=network, response=response, time=time, seed=4
    )


@pytest.mark.many
@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("alpha", [0.6, None])
@pytest.mark.parametrize("weighted", [False, True])
def test_fixed_networks(name, design, alpha, weighted):
    response, adjacency = RULES[name], WEIGHTS if weighted else 1.0 * (WEIGHTS > 0)
    if (name, design, alpha) == ("sis", "D-F", None):
        response = response | {"infection": 0.25}  # there no rate may exceed 1
    if (name, design) == ("cascade", "D-F"):
        response = response | {"probability": 0.8}  # so that some of so few levels are reached
    drawn = drawn_for(design, response, alpha, weighted=weighted)
    matrix = exact_chain(
        response, *chances(drawn, response, STATES @ adjacency, adjacency.sum(axis=0)), alpha
    )
    ((kind, _, _),) = choose.batches([drawn.system], np.array([alpha or 1]), np.array([True]), 1, 1)
    assert fit(drawn, kind, alpha or 1.0, matrix) > P_VALUE


@pytest.mark.slow
def test_that_test_tells_rates_from_turns_and_weights_from_none():
    drawn, adjacency = drawn_for("P-F", RULES["ising"], None, weighted=True), 1.0 * (WEIGHTS > 0)
    right, unweighted = (
        chances(drawn, RULES["ising"], STATES @ a, a.sum(axis=0)) for a in (WEIGHTS, adjacency)
    )
    assert fit(drawn, PlainStepper, 1.0, twins.transition_matrix(right[0], None), 12_000) < P_VALUE
    assert fit(drawn, PlainStepper, 1.0, exact_chain(RULES["ising"], *unweighted, None)) < P_VALUE


@pytest.mark.many
@pytest.mark.parametrize("name", ["sis", "voter", "majority", "permanent tent"])
@pytest.mark.parametrize("design", ["P-R", "D-R"])
@pytest.mark.parametrize("alpha", [0.6, None])
def test_mixing(name, design, alpha):
    response = RULES[name] | ({"infection": 0.25} if (name, design) == ("sis", "D-R") else {})
    drawn, edges = drawn_for(design, response, alpha), WEIGHTS > 0
    k, rho = edges.sum(axis=0), STATES @ edges.sum(axis=1) / edges.sum()
    means = sum(
        stats.binom.pmf(j, k, rho[:, None]) * np.array(chances(drawn, response, np.minimum(j, k), k))[:, None]
        for j in range(5)
    )
    assert fit(drawn, PlainStepper, alpha or 1.0, exact_chain(response, *means, alpha)) > P_VALUE


@pytest.mark.parametrize("alpha", [0.6, None])
def test_a_cascade_takes_each_weight_as_its_edges_own_probability(alpha):
    drawn = drawn_for("P-F", {"kind": "cascade"}, alpha, weighted=True)
    reached = 1 - (1 - STATES[..., None] * WEIGHTS).prod(axis=1)
    assert fit(drawn, PlainStepper, alpha or 1.0, exact_chain(RULES["cascade"], reached, 1, alpha)) > P_VALUE


@pytest.mark.many
@pytest.mark.parametrize("response", [{}, RULES["sis"], RULES["majority"], RULES["permanent tent"]])
@pytest.mark.parametrize(
    ("engine", "design"), [("simulation", "P-F"), ("simulation", "D-F"), ("master", "D-F")]
)
@pytest.mark.parametrize("directed", [False, True])
def test_whole_weights_equal_repeated_edges(run, monkeypatch, response, engine, design, directed):
    rng, graph = np.random.default_rng(0), nx.gnp_random_graph(40, 0.15, seed=2, directed=directed)
    repeated = nx.create_empty_copy((nx.MultiDiGraph if directed else nx.MultiGraph)(graph))
    for u, v, data in graph.edges(data=True):
        data["weight"] = int(rng.integers(4))
        repeated.add_edges_from([(u, v)] * data["weight"])
    spec = {"engine": engine, "design": design, "response": response, "initial": {"fraction": 0.3}}
    spec |= {
        "time": steps(0, 30),
        "record": RECORDED,
        "sweep": {"alpha": [0.02, 0.5, 1][2 * (engine == "master") :]},
    }
    expected = run(**spec, network=graph_spec(repeated, simple=False))
    assert_same_data(run(**spec, network=graph_spec(graph, weighted=True)).path, expected.path)
    monkeypatch.setattr(weights, "_MOST_REPEATS", 0)  # large weights are added up, and not listed as repeats
    monkeypatch.setattr(weights, "_ALWAYS_AFFORDABLE", 0)
    assert_same_data(run(**spec, network=graph_spec(graph, weighted=True)).path, expected.path)


@pytest.mark.many
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize(("keys", "turns_on"), [({"on": 0.3, "off": 0.3}, 1), ({"on": 0.30000001}, 0)])
@pytest.mark.parametrize("absolute", [False, True])
def test_decimal_weights_meet_a_threshold_as_on_paper(run, design, keys, turns_on, absolute):
    graph = nx.DiGraph([(0, 3, {"weight": 0.1}), (1, 3, {"weight": 0.2}), (2, 3, {"weight": 0.7})])
    result = run(
        engine="simulation",
        design=design,
        network=graph_spec(graph, weighted=True),
        response={"kind": "thresholds", "absolute": absolute, **keys},
        initial={"active": [0, 1]},
        time=steps(0, 1),
        record=RECORDED | {"realization": True},
    )
    assert (result["states"][0, 1, 3], result["rho"][0, 0]) == (turns_on, 0.3)
    assert result["realization/replicate=0/weights"].tolist() == [0.1, 0.2, 0.7]


def test_rho_weighs_nodes_by_weights_that_are_no_decimals(run):
    graph = nx.Graph(np.sqrt(WEIGHTS + WEIGHTS.T) / 3e5)
    spec = {"engine": "simulation", "response": RULES["voter"], "time": steps(0, 20), "record": RECORDED}
    result, strength = (
        run(**spec, network=graph_spec(graph, weighted=True)),
        nx.to_numpy_array(graph).sum(axis=1),
    )
    np.testing.assert_allclose(result["rho"][0], result["states"][0] @ strength / strength.sum(), atol=1e-14)


def test_a_formula_that_leaves_its_range_on_a_weighted_network_is_refused(run):
    response = {"kind": "formula", "turn_on": "j + 0.5"}
    with pytest.raises(InfluenceError, match=r"turn_on is 1\.25 at j = 0\.75, k = 1\b"):
        network = graph_spec(GRAPH, weighted=True)
        run(engine="simulation", network=network, response=response, initial={"active": [1]})


@pytest.mark.slow
def test_a_hub_of_a_million_costs_only_its_own_row(run):
    leaves = np.arange(1, 10**6 + 1)
    star = coo_array((np.ones(10**6), (0 * leaves, leaves)), (10**6 + 1,) * 2)
    spec = {"network": graph_spec(star, directed=False), "time": steps(0, 2), "record": {"trajectory": True}}
    spec |= {"response": {"kind": "sis", "infection": 0.5, "recovery": 1}, "initial": {"fraction": 0.1}}
    assert run(**spec, engine="simulation")["phi"][0, 2] == pytest.approx(0.5, abs=SIGMAS * 5e-4)
    assert run(**spec | {"response": RULES["majority"]})["phi"][0, 1] == pytest.approx(0.26, abs=1e-5)


def within_errors(runs, expected):
    return abs(runs.mean() - expected) < SIGMAS * stats.sem(runs)


@pytest.mark.slow
@pytest.mark.parametrize(("kavg", "final"), [(1, 0.1260289738), (3, 0.9412011844)])
def test_watts_cascades_end_as_gleeson_and_cahalane_found_at_any_alpha(run, kavg, final):
    result = run(
        engine="simulation",
        design="D-F",
        network={"kavg": kavg, "nodes": 100_000},
        response={"kind": "thresholds", "on": 0.18, "permanent": True},
        initial={"fraction": 0.01},
        time=steps(1000, 1),
        sweep={"alpha": [0.5, 1]},
        replicates=10,
    )
    np.testing.assert_array_equal(*result["phi_mean"])
    assert within_errors(result["phi_mean"][0], final)
    assert (result["absorption_time"] > 0).all()


def test_bootstrap_percolation_fills_a_four_regular_network_from_above_one_ninth(run):
    response = {"kind": "thresholds", "on": 2, "absolute": True, "permanent": True}
    spec = {"engine": "simulation", "design": "D-F", "response": response, "time": steps(500, 1)}
    network = {"kind": "regular", "kavg": 4, "nodes": 200_000}
    below, above = run(**spec, network=network, sweep={"fraction": [0.105, 0.117]})["phi_mean"][:, 0]
    assert below < 0.4 < 0.999 < above


@pytest.mark.slow
def test_the_ising_model_orders_as_on_the_bethe_lattice(run):
    spec = {
        "engine": "simulation",
        "response": {"kind": "ising"},
        "initial": {"fraction": 0.9},
        "replicates": 8,
    }
    spec |= {"network": {"kind": "regular", "kavg": 4, "nodes": 20_000}, "time": steps(300, 200)}
    means = run(**spec, sweep={"temperature": [2.5, 2 / np.log(2) - 0.1, 2 / np.log(2) + 0.2]})["phi_mean"]
    assert within_errors(means[0], 0.8678673236)
    assert abs(means[2].mean() - 0.5) < 0.02 < 0.15 < means[1].mean() - 0.5


@pytest.mark.slow
def test_the_endemic_level_of_sis(run):
    response = {"kind": "sis", "infection": 0.1, "recovery": 0.3}
    network = {"kavg": 4, "nodes": 50_000}
    result = run(engine="simulation", network=network, response=response, time=steps(200, 300), replicates=10)
    assert within_errors(result["phi_mean"], 0.2091)


def test_the_voter_model_keeps_the_mean_of_rho_and_ends_in_consensus(run):
    spec = {"engine": "simulation", "response": {"kind": "voter"}, "initial": {"active": [0]}}
    result = run(**spec, network=nx.star_graph(5), time=steps(300, 1, continuous=True), replicates=1000)
    assert set(result["rho_mean"]) == {0, 1}
    assert stats.binomtest(int(result["rho_mean"].sum()), 1000, 0.5).pvalue > P_VALUE
    assert (result["absorption_time"] > 0).all()
