import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError, Spec
from influence_cli.model import Realization
from influence_cli.networks.random_pairs import random_pairs
from influence_cli.spec.unused import notes
from tests import twins
from tests.support import ASYMMETRIC, P_VALUE, SIGMAS, system, types


def draw(run=0, **network):
    return Realization(system(engine="simulation", design="P-F", network=network), run).network


def is_simple(edges):
    return (edges[:, 0] != edges[:, 1]).all() and len(np.unique(edges, axis=0)) == len(edges)


@pytest.mark.parametrize(("nodes", "directed"), [(4, False), (3, True)])
def test_every_small_poisson_graph_has_its_probability(nodes, directed):
    rng, pairs = np.random.default_rng(0), [(u, v) for u in range(nodes) for v in range(nodes)]
    pairs = [(u, v) for u, v in pairs if (u != v if directed else u > v)]
    graphs = [random_pairs(nodes, 0.3, directed, rng).tolist() for _ in range(10_000)]
    codes = [sum(2 ** pairs.index(tuple(edge)) for edge in edges) for edges in graphs]
    sizes = twins.all_states(6).sum(axis=1)
    assert twins.fits(np.bincount(codes, minlength=64), 0.3**sizes * 0.7 ** (6 - sizes)) > P_VALUE


@pytest.mark.parametrize("directed", [False, True])
def test_poisson_networks_from_empty_to_complete(directed):
    assert draw(nodes=30, kavg=0, directed=directed).inputs.max() == 0
    assert set(draw(nodes=30, kavg=29, directed=directed).inputs) == {29}
    network = draw(nodes=50_000, kavg=4, directed=directed)
    assert is_simple(network.directed if directed else np.sort(network.undirected))
    assert abs(network.inputs.mean() - 4) < SIGMAS * np.sqrt(2 * 4 / 50_000)


@pytest.mark.parametrize(
    ("network", "weights"),
    [
        ({"kind": "power-law", "exponent": 2.5, "kmin": 2, "kmax": 99}, [0, 0, *np.arange(2, 100) ** -2.5]),
        ({"kind": "degrees", "probabilities": [0.1, 0, 0.5, 0.4]}, [1, 0, 5, 4]),
    ],
)
def test_a_configuration_model_has_its_degree_distribution(network, weights):
    counts = np.bincount(draw(nodes=50_000, **network).inputs, minlength=len(weights))
    assert twins.fits(counts, np.array(weights) / sum(weights)) > P_VALUE


def test_loops_and_repeats_stay_so_that_degrees_are_exact():
    networks = [draw(run, kind="regular", kavg=7, nodes=20) for run in range(10)]
    assert all(set(network.inputs) == {7} for network in networks)
    assert not all(is_simple(np.sort(network.undirected)) for network in networks)


def test_an_odd_total_is_mended_within_the_allowed_degrees():
    for run in range(20):
        assert set(draw(run, kind="degrees", probabilities=[0, 0.5, 0, 0, 0.5], nodes=9).inputs) <= {1, 4}


def test_a_small_world_is_that_of_networkx_and_of_its_theory():
    given = {"kind": "small-world", "nodes": 5000, "kavg": 6, "shortcuts": 0.3}
    network, peer = draw(**given), nx.watts_strogatz_graph(5000, 6, 0.3, seed=0)
    assert is_simple(np.sort(network.undirected))
    assert len(network.undirected) == 15_000
    clustering = [list(nx.clustering(g).values()) for g in (nx.Graph(network.undirected.tolist()), peer)]
    # Each triangle counts for three nodes, so there are a third as many independent values.
    error = np.std(clustering[1]) * np.sqrt(2 * 3 / 5000)
    assert abs(np.mean(clustering[0]) - np.mean(clustering[1])) < SIGMAS * error
    theory = system(network=given).ensemble.types()
    expected = np.bincount(theory.inputs, theory.share)
    assert twins.fits(np.bincount(network.inputs, minlength=len(expected)), expected) > P_VALUE


@pytest.mark.parametrize(("nodes", "kavg"), [(7, 6), (8, 6), (5, 0)])
def test_a_crowded_small_world_stays_simple(nodes, kavg):
    assert is_simple(np.sort(draw(kind="small-world", nodes=nodes, kavg=kavg, shortcuts=1).undirected))


def test_a_mixed_network_has_its_types_and_edge_matrices():
    network = draw(nodes=1000, **ASYMMETRIC)
    kind = np.select([network.undirected_degree == 1, network.undirected_degree == 5], [0, 1], 2)
    assert list(np.bincount(kind)) == [600, 100, 300]
    np.testing.assert_array_equal(network.attributes["type"], kind + 1)
    np.testing.assert_array_equal(network.in_degree, np.array([2, 0, 3])[kind])
    np.testing.assert_array_equal(network.out_degree, np.array([1, 9, 2])[kind])
    for name, edges in (("undirected", twins.arcs(network.undirected, [])), ("directed", network.directed)):
        counts = np.bincount(kind[edges] @ [3, 1], minlength=9).reshape(3, 3)
        np.testing.assert_array_equal(counts, 100 * np.array(ASYMMETRIC[f"{name}_edges"]))


def test_rounding_costs_a_mixed_network_only_a_few_stubs():
    network = draw(nodes=1003, **ASYMMETRIC)
    assert abs(2 * len(network.undirected) - 1.7 * 1003) <= 5
    assert abs(len(network.directed) - 2.1 * 1003) <= 9
    with pytest.raises(InfluenceError, match="leave none for the type"):
        draw(kind="mixed", nodes=20, types=types((1, 0, 0, 0.999), (2, 0, 0, 0.001)))


@pytest.mark.parametrize("kavg", [0, 0.1, 7.5, 1000])
def test_poisson_degrees_leave_out_no_mass(kavg):
    found = system(network={"kavg": kavg}).ensemble.types()
    np.testing.assert_allclose(found.share, stats.poisson.pmf(found.inputs, kavg), rtol=1e-10)
    assert stats.poisson.sf(found.inputs[-1], kavg) + stats.poisson.cdf(found.inputs[0] - 1, kavg) < 1e-18


@pytest.mark.parametrize(
    ("network", "lost"),
    [
        ({"kind": "small-world", "kavg": 4, "shortcuts": 0.1}, "clustering"),
        ({"kind": "preferential", "kavg": 4}, "correlations between degrees"),
        ({"kind": "lattice"}, "short loops"),
    ],
)
def test_a_note_says_what_a_theory_or_the_default_design_ignores(network, lost):
    def says_so(**keys):
        return any(lost in note for note in notes(Spec(network=network, **keys)))

    assert all(says_so(engine=engine) for engine in ("mean-field", "ame", "simulation"))
    assert not any(says_so(engine=engine, design="P-F") for engine in ("dense", "master", "simulation"))
    assert not says_so(engine="simulation", design="P-R")
