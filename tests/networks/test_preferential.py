import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError, Spec
from influence_cli.networks.attachment import attach_preferentially
from influence_cli.spec.unused import unused_keys
from tests import twins
from tests.support import P_VALUE, realization, steps, system


def draw(**keys):
    return realization(engine="simulation", design="P-F", network={"kind": "preferential", **keys}).network


@pytest.mark.parametrize(("nodes", "m"), [(1, 0), (9, 0), (3, 1), (500, 1), (7, 3), (500, 4)])
def test_each_new_node_links_to_m_different_older_ones(nodes, m):
    edges = draw(nodes=nodes, kavg=2 * m).undirected
    assert (edges[:, 0] > edges[:, 1]).all()
    assert len(np.unique(edges, axis=0)) == len(edges)
    np.testing.assert_array_equal(np.bincount(edges[:, 0], minlength=nodes), np.minimum(np.arange(nodes), m))


@pytest.mark.parametrize("m", [1, 3])
def test_its_degrees_are_those_of_the_theory(m):
    types = system(network={"kind": "preferential", "kavg": 2 * m, "nodes": 50_000}).ensemble.types()
    k = types.inputs[:-1]
    np.testing.assert_allclose(types.share[:-1], 2 * m * (m + 1) / (k * (k + 1) * (k + 2)), rtol=1e-12)
    expected = np.bincount(np.minimum(types.inputs, 60), types.share)
    assert twins.fits(np.bincount(np.minimum(draw(nodes=50_000, kavg=2 * m).inputs, 60)), expected) > P_VALUE


def test_its_hubs_and_correlations_are_those_of_networkx():
    def measures(edges):
        degrees = np.bincount(edges.ravel())
        return degrees.max(), degrees[0], degrees[edges].prod(axis=1).mean()

    rng = np.random.default_rng(0)
    ours = [measures(attach_preferentially(60, 2, rng)) for _ in range(300)]
    peers = (nx.barabasi_albert_graph(60, 2, seed, nx.complete_graph(3)) for seed in range(300))
    theirs = [measures(np.array(graph.edges)) for graph in peers]
    assert stats.ttest_ind(ours, theirs).pvalue.min() > P_VALUE


@pytest.mark.parametrize(("nodes", "kavg"), [(3, 2), (12, 10), (10**4, 6), (10**12, 4), (10**6, 1000)])
def test_the_cut_tail_keeps_the_mean_degree_and_fits_the_nodes(nodes, kavg):
    types = system(network={"kind": "preferential", "kavg": kavg, "nodes": nodes}).ensemble.types()
    assert types.inputs @ types.share == pytest.approx(kavg, rel=1e-12)
    assert types.inputs.max() < nodes


def test_even_a_theory_uses_its_nodes():
    assert not unused_keys(Spec(network={"kind": "preferential", "kavg": 4, "nodes": 500}))


@pytest.mark.parametrize("keys", [{"network": {"kavg": 5}}, {"sweep": {"kavg": "2:6:1"}}])
def test_an_odd_mean_degree_is_refused(keys):
    with pytest.raises(InfluenceError, match="must be even"):
        Spec(**keys | {"network": {"kind": "preferential", **keys.get("network", {})}})


def test_mixing_follows_the_mean_field(run):
    spec = {"network": {"kind": "preferential", "kavg": 4, "nodes": 10**6}, "time": steps(20, 20)}
    simulated = run(**spec, engine="simulation", replicates=8)["rho_mean"]
    assert stats.ttest_1samp(simulated, run(**spec)["rho_mean"][0]).pvalue > P_VALUE
