import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli.errors import InputError
from influence_cli.readers import convert_network

MESSY = "1 2\n2 1\n2 3\n2 3\n3 3\n"
MIXED = "*Vertices 3\n*Edges\n1 2\n*Arcs\n2 1\n3 2\n"


@pytest.mark.parametrize(
    ("text", "options", "expected", "loops", "repeats"),
    [
        (MESSY, {}, "1-2 2-3", 1, 2),
        (MESSY, {"directed": True}, "1>2 2>1 2>3", 1, 1),
        (MESSY, {"directed": True, "reverse": True}, "1>2 2>1 3>2", 1, 1),
        (MESSY, {"simple": False}, "1-2 1-2 2-3 2-3 3-3", 0, 0),
        (MESSY, {"simple": False, "directed": True}, "1>2 2>1 2>3 2>3 3>3", 0, 0),
        ("% asym\n" + MESSY, {"directed": False}, "1-2 2-3", 1, 2),
        ("% asym\n1 2\n2 1\n", {}, "1-2", 0, 0),
        ("% asym\n1 2\n2 1\n", {"directed": True}, "1>2 2>1", 0, 0),
        ("1 2\n2 1\n1 2\n2 1\n", {"simple": False}, "1-2 1-2", 0, 0),
        ("% asym\n1 2\n2 1\n1 2\n", {"simple": False}, "1>2 1>2 2>1", 0, 0),
        ("3 1\n2 1\n3 1\n1 2\n", {"directed": True}, "1>2 2>1 3>1", 0, 1),
        ("% sym\n2 1\n", {"directed": True}, "2>1", 0, 0),
        (MIXED, {}, "1-2 3>2", 0, 1),
        (MIXED, {"directed": True}, "1>2 2>1 3>2", 0, 1),
        (MIXED, {"directed": False}, "1-2 2-3", 0, 1),
        ("% asym\n1 2\n7 5\n6 5\n", {"largest_component": True}, "6>5 7>5", 0, 0),
        ("8 9\n1 2\n", {"largest_component": True}, "1-2", 0, 0),
    ],
)
def test_options(read, links, text, options, expected, loops, repeats):
    loaded = read(text, **options)
    assert (links(loaded), loaded.self_loops_dropped, loaded.repeats_dropped) == (expected, loops, repeats)
    assert loaded.network.undirected.dtype == loaded.network.directed.dtype == np.int32


def test_a_file_that_looks_directed_gets_a_note_until_the_user_decides(read):
    assert "looks directed" in read(MESSY).notes[0]
    assert read(MESSY, directed=False).notes == read("1 2\n3 2\n").notes == ()


def test_summary_and_description(read):
    loaded = read(MESSY + "4 4\n", directed=True)
    assert loaded.summary() == {
        "nodes": 4,
        "edges": 3,
        "directed": True,
        "mean_degree": 0.75,
        "isolated": 1,
        "self_loops_dropped": 2,
        "repeats_dropped": 1,
    }
    assert loaded.describe() == (
        "4 nodes (1 isolated), 3 directed edges, mean degree 0.75; dropped 2 self-loops and 1 repeated edge"
    )


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1), st.booleans(), st.booleans())
def test_inputs_equal_the_adjacency_matrix(arcs, simple, mirrored):
    arcs = [(u, v) for u, v in arcs if simple or u != v]
    graph = nx.empty_graph(5, nx.MultiDiGraph)
    graph.add_edges_from(arcs + [(v, u) for u, v in arcs] * mirrored)
    expected = nx.to_numpy_array(graph)
    if simple:
        expected = (expected > 0) & ~np.eye(5, dtype=bool)
    network = convert_network(graph, simple=simple).network
    found = np.zeros((5, 5))
    for pairs in (network.directed, network.undirected, network.undirected[:, ::-1]):
        np.add.at(found, tuple(pairs.T), 1)
    assert (found == expected).all()
    assert (len(network.directed) == 0) == (expected == expected.T).all()


def test_networkx_graphs(links):
    graph = nx.Graph([("b", "a", {"weight": 2})])
    graph.add_node((0, 1))
    loaded = convert_network(graph)
    assert loaded.network.labels.tolist() == ["(0, 1)", "a", "b"]
    assert "weights are ignored" in loaded.notes[0]
    assert links(convert_network(graph, directed=True)) == "a>b b>a"


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "lil", "dok"])
def test_sparse_matrices(links, form):
    matrix = scipy.sparse.coo_array(([1, 0, 1, -1], ([2, 0, 1, 1], [0, 1, 2, 2])), shape=(4, 4))
    loaded = convert_network(matrix.asformat(form))
    assert (links(loaded), loaded.network.nodes) == ("2>0", 4)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph([(1, "1")]), "read alike"),
        (nx.Graph(), "no nodes"),
        (np.eye(2), "not ndarray"),
        (scipy.sparse.csr_array([[0, np.nan], [0, 0]]), "not a number"),
    ],
)
def test_refused_objects(graph, message):
    with pytest.raises(InputError, match=message):
        convert_network(graph)
