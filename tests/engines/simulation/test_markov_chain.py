"""Every way of stepping against the exact Markov chain on all 2^N states of a tiny network."""

import collections
import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli.networks.generators import configuration
from tests import twins
from tests.support import P_VALUE, SIGMAS, steps

# Nothing is absorbing, so one long run visits the states and tests the transitions out of each.
POINTS = [[0, 0.25], [0.3, 0.9], [0.6, 0.2], [0.8, 0.7], [1, 0.1]]
ON, OFF = [0, 1, 2 / 3, 0.25, 0, 0], [0.5, 1, 1, 1, 0.5, 0]
INPUTS = [[1, 2], [0, 3, 5], [1, 4, 0], [2, 5], [0, 1, 2, 3], [4]]
ARCS = [(source, target) for target, sources in enumerate(INPUTS) for source in sources]
ALPHAS = [0.03, 0.6, 1.0, None]


def response(phi):
    return np.interp(phi, *np.transpose(POINTS))


@pytest.fixture
def simulate(run, tmp_path):
    """Return the states as numbers, the result, and the chance that a node wants to be on at some φ."""

    def simulate(design, rule, alpha, network, nodes, length=6000, beside=()):
        rows = "".join(f"{i},{ON[i]!r},{OFF[i]!r}\n" for i in range(nodes))
        (tmp_path / "t.csv").write_text("node,on,off\n" + rows)
        given = (
            {"kind": "table", "points": POINTS}
            if rule == "table"
            else {"kind": "thresholds", "path": "t.csv"}
        )
        result = run(
            engine="simulation",
            design=design,
            network=network,
            response=given,
            initial={"count": 2},
            time=steps(0, length, continuous=alpha is None),
            record={"states": True, "trajectory": True, "realization": True},
            sweep={"alpha": [alpha or 1, *beside]},
        )

        def chance(node, phi):
            if rule == "thresholds":
                return 1.0 * ((ON[node] <= phi) & (phi <= OFF[node]))
            if design.startswith("D"):
                return 1.0 * (result["realization/replicate=0/level"][node] < response(phi))
            return response(phi)

        states = result["states"][0, 0]
        np.testing.assert_array_equal(states.mean(axis=1), result["phi"][0, 0])
        return states @ 2 ** np.arange(nodes), result, chance

    return simulate


def fit(path, matrix):
    """The lesser p-value of two tests: of all transitions, and of how often the state stays as it is."""
    observed = np.zeros_like(matrix)
    np.add.at(observed, (path[:-1], path[1:]), 1)
    stay = np.diag(matrix)[path[:-1]]
    surprise = (np.trace(observed) - stay.sum()) / np.sqrt((stay * (1 - stay)).sum() + 1e-12)
    return min(twins.fits(observed, matrix), 2 * stats.norm.sf(abs(surprise)))


def graph():
    network = nx.DiGraph()
    network.add_nodes_from(range(6))
    network.add_edges_from(ARCS)
    return network


@pytest.mark.parametrize(("design", "rule"), [("P-F", "table"), ("D-F", "thresholds")])
@pytest.mark.parametrize(("alpha", "beside"), [(0.03, ()), (0.6, ()), (0.6, (0.1, 0.2, 0.9)), (None, ())])
def test_fixed_networks(simulate, design, rule, alpha, beside):
    path, _, chance = simulate(design, rule, alpha, graph(), 6, beside=beside)
    phi = np.array([twins.seen_share(np.array(ARCS), state) for state in twins.all_states(6)])
    chances = np.column_stack([chance(node, phi[:, node]) for node in range(6)])
    assert fit(path, twins.transition_matrix(chances, alpha)) > P_VALUE
    assert fit(path, twins.transition_matrix(chances, 0.7 * alpha if alpha else 0.63)) < P_VALUE


@pytest.mark.many
@pytest.mark.parametrize(("design", "rule"), [("P-R", "table"), ("D-R", "thresholds"), ("D-R", "table")])
@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("correlations", [False, True])
def test_mixing(simulate, design, rule, alpha, correlations):
    network = {"kind": "graph", "graph": graph(), "correlations": correlations}
    path, result, chance = simulate(design, rule, alpha, network, 6)
    states, (source, target) = twins.all_states(6), np.transpose(ARCS)
    inputs, weights = np.bincount(target), np.bincount(source)
    np.testing.assert_array_equal(result["rho"][0, 0], states[path] @ weights / len(ARCS))

    kind = 10 * inputs + weights if correlations else np.zeros(6)
    chances = np.zeros(states.shape)
    for node, k in enumerate(inputs):
        picks = source[kind[target] == kind[node]]  # an input picks one of these, or a node of its type
        alike = (kind[picks, None] == kind) if correlations else np.eye(6)[picks]
        rho = states @ (alike / alike.sum(axis=1, keepdims=True)).mean(axis=0)
        seen = stats.binom.pmf(np.arange(k + 1), k, np.minimum(rho, 1)[:, None])
        chances[:, node] = seen @ chance(node, np.arange(k + 1) / k)
    assert fit(path, twins.transition_matrix(chances, alpha)) > P_VALUE


@pytest.mark.slow
@pytest.mark.parametrize(("design", "rule"), [("P-R", "table"), ("D-R", "thresholds")])
@pytest.mark.parametrize("alpha", [0.6, None])
def test_mixing_in_blocks(simulate, design, rule, alpha):
    network = {"kind": "blocks", "nodes": 6, "shares": [0.5, 0.5], "degrees": [[2, 0.5], [0.5, 1.5]]}
    path, result, chance = simulate(design, rule, alpha, network, 6)
    states, degrees = twins.all_states(6), result["realization/replicate=0/undirected_degree"]
    ends = degrees.reshape(2, 3)
    assert np.ptp(ends, axis=1).all()  # else a block's ρ would be its φ
    by_block = (states.reshape(-1, 2, 3) * ends).sum(axis=2) / ends.sum(axis=1)
    rho = by_block @ np.transpose([[0.8, 0.2], [0.25, 0.75]])
    chances = np.zeros(states.shape)
    for node, k in enumerate(degrees):
        seen = stats.binom.pmf(np.arange(k + 1), k, rho[:, [node // 3]])
        chances[:, node] = seen @ chance(node, np.arange(k + 1) / max(k, 1))
    assert fit(path, twins.transition_matrix(chances, alpha)) > P_VALUE


def block_graphs():
    """Two blocks of two nodes, whose pairs are edges with the chances 0.9 and 0.5, and 0.15 between them."""
    pairs = np.array(list(itertools.combinations(range(4), 2)))
    p = np.array([0.9, 0.15, 0.15, 0.15, 0.15, 0.5])
    for present in twins.all_states(6) == 1:
        yield twins.arcs(pairs[present], []), np.where(present, p, 1 - p).prod()


BLOCKS = {"nodes": 4, "kind": "blocks", "shares": [0.5, 0.5], "degrees": [[0.9, 0.3], [0.3, 0.5]]}


def poisson_graphs(nodes, kavg, directed):
    pairs, p = (
        list((itertools.permutations if directed else itertools.combinations)(range(nodes), 2)),
        kavg / (nodes - 1),
    )
    for present in twins.all_states(len(pairs)):
        edges = list(itertools.compress(pairs, present))
        yield (
            twins.arcs([] if directed else edges, edges if directed else []),
            np.where(present, p, 1 - p).prod(),
        )


def stub_matchings():
    """Three nodes whose degrees are 1 or 2 with equal chance, given an even total."""
    for degrees in ([2, 2, 2], [2, 1, 1], [1, 2, 1], [1, 1, 2]):
        rows = list(itertools.permutations(np.repeat(range(3), degrees)))
        for row, count in collections.Counter(rows).items():
            yield twins.arcs(row, []), count / len(rows) / 4


def rings(nodes):
    for order in (orders := list(itertools.permutations(range(nodes)))):
        yield twins.arcs(np.column_stack([order, np.roll(order, 1)]), []), 1 / len(orders)


@pytest.mark.slow
@pytest.mark.parametrize(("design", "rule"), [("P-R", "table"), ("D-R", "thresholds")])
@pytest.mark.parametrize(
    ("network", "graphs", "alpha"),
    [
        ({"nodes": 4, "kavg": 1.5}, lambda: poisson_graphs(4, 1.5, False), 0.6),
        ({"nodes": 3, "kavg": 1.2, "directed": True}, lambda: poisson_graphs(3, 1.2, True), 0.6),
        ({"nodes": 4, "kind": "small-world", "kavg": 2, "shortcuts": 0}, lambda: rings(4), 0.6),
        ({"nodes": 4, "kind": "small-world", "kavg": 2, "shortcuts": 0}, lambda: rings(4), None),
        (BLOCKS, block_graphs, 0.6),
        (BLOCKS, block_graphs, None),
        ({"nodes": 3, "kind": "degrees", "probabilities": [0, 0.5, 0.5]}, stub_matchings, 0.4),
        ({"nodes": 3, "kind": "degrees", "probabilities": [0, 0.5, 0.5]}, stub_matchings, 0.6),
    ],
)
def test_redraw(simulate, monkeypatch, design, rule, network, graphs, alpha):
    monkeypatch.setattr(configuration, "FEW_UPDATE", 0.5)  # so that several of so few nodes update together
    nodes = network["nodes"]
    path, result, chance = simulate(design, rule, alpha, network | {"rewiring": "redraw"}, nodes, 4000)
    states, matrix, mean_chances, mean_rho = twins.all_states(nodes), 0, 0, 0
    for edges, probability in graphs():
        phi = np.array([twins.seen_share(edges, state) for state in states])
        chances = np.column_stack([chance(node, phi[:, node]) for node in range(nodes)])
        matrix += probability * twins.transition_matrix(chances, alpha)
        mean_chances += probability * chances
        mean_rho += probability * states[:, edges[:, 0]].sum(axis=1) / max(len(edges), 1)
    assert fit(path, matrix if alpha else twins.transition_matrix(mean_chances, None)) > P_VALUE
    surprise = result["rho"][0, 0] - mean_rho[path]
    assert abs(surprise.mean()) <= SIGMAS * surprise.std() / np.sqrt(len(path)) + 1e-12
