import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError, Spec
from tests.support import P_VALUE, realization, steps, system


@pytest.mark.parametrize(("side", "dimensions"), [(7, 1), (3, 2), (6, 2), (5, 3), (3, 5)])
def test_a_lattice_is_that_of_networkx(side, dimensions):
    given = {"kind": "lattice", "nodes": side**dimensions, "dimensions": dimensions}
    edges = realization(engine="simulation", design="P-F", network=given).network.undirected
    peer = nx.grid_graph([side] * dimensions, periodic=True)
    number = {place: int(np.atleast_1d(place) @ side ** np.arange(dimensions)) for place in peer}
    assert sorted(np.sort(edges).tolist()) == sorted(sorted([number[u], number[v]]) for u, v in peer.edges)


def test_a_theory_takes_its_degree_whatever_the_nodes():
    types = system(network={"kind": "lattice", "dimensions": 3}).ensemble.types()
    assert (types.inputs.tolist(), types.share.tolist()) == ([6], [1])


@pytest.mark.parametrize(
    ("keys", "sweep", "message"),
    [
        ({"nodes": 1000}, {}, r"the nearest are 961 \(L = 31\) and 1024 \(L = 32\)"),
        ({"dimensions": 3}, {}, r"\(got 10000\); the nearest are 9261 \(L = 21\) and 10648"),
        ({"nodes": 8, "dimensions": 3}, {}, "the least is 27"),
        ({}, {"nodes": [16, 50, 64]}, r"\(got 50\); the nearest are 49"),
        ({"nodes": 256}, {"dimensions": [2, 3, 4]}, "dimensions = 3 has L\\^3 nodes"),
        ({"nodes": 10**12 - 1}, {}, r"\(L = 999999\)"),
    ],
)
def test_a_number_of_nodes_that_makes_no_lattice_is_refused(keys, sweep, message):
    with pytest.raises(InfluenceError, match=message):
        Spec(engine="simulation", network={"kind": "lattice", **keys}, sweep=sweep)


def test_ising_on_the_square_lattice_has_onsagers_magnetization(run):
    result = run(
        engine="simulation",
        network={"kind": "lattice", "nodes": 900},
        response={"kind": "ising", "temperature": 2},
        initial={"fraction": 1},
        time=steps(100, 400, continuous=True),
        replicates=8,
    )
    exact = (1 - np.sinh(1) ** -4) ** (1 / 8)
    assert stats.ttest_1samp(2 * result["phi_mean"] - 1, exact).pvalue > P_VALUE
