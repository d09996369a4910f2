"""The note that a run at α = 1 on a bipartite network falls into two separate systems."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from influence_cli.model.two_systems import NOTE
from influence_cli.networks.bipartite import is_bipartite
from influence_cli.networks.network import Network
from tests.support import steps, types

TORUS = {"kind": "file", "path": "torus.txt"}
RING = {"kind": "small-world", "kavg": 2, "shortcuts": 0, "nodes": 20}
TWO_TYPES = {"kind": "mixed", "types": types((3, 0, 0, 0.5), (3, 0, 0, 0.5)), "nodes": 20}
TWO_BLOCKS = {"kind": "blocks", "shares": [0.5, 0.5], "degrees": [[0, 3], [3, 0]], "nodes": 20}
ISING = {"engine": "simulation", "network": TORUS, "response": {"kind": "ising", "temperature": 1.5}}
VOTER = {"kind": "voter", "noise": 0.1}

SPLIT = {
    "ising": {},
    "voter": {"response": VOTER},
    "majority": {"response": {"kind": "majority", "noise": 0.1}},
    "the tent": {"response": {"kind": "tent"}, "design": "D-F"},
    "master": {"engine": "master"},
    "one α of many": {"sweep": {"alpha": [0.5, 1]}},
    "one q of many": {"response": VOTER, "sweep": {"q": [0.5, 1, 2]}},
    "one design of two": {"sweep": {"design": ["P-R", "P-F"]}},
    "an even ring": {"network": RING},
    "an even lattice": {"network": {"kind": "lattice", "nodes": 16}},
    "a tree": {"network": {"kind": "preferential", "kavg": 2, "nodes": 20}},
    "two blocks, rewired": {"network": TWO_BLOCKS | {"rewire": 0.1}},
    "two blocks, redrawn": {"network": TWO_BLOCKS | {"rewiring": "redraw"}, "design": "P-R"},
    "two types": {"network": TWO_TYPES | {"undirected_edges": [[0, 1], [1, 0]]}, "design": "P-R"},
}
WHOLE = {
    "α < 1": {"alpha": 0.99},
    "continuous time": {"time": {"continuous": True}},
    "rewired": {"design": "P-R"},
    "slowly rewired": {"network": TORUS | {"rewire": 0.01}},
    "a theory": {"engine": "ame"},
    "q = 2": {"response": VOTER | {"q": 2}},
    "sis": {"response": {"kind": "sis", "infection": 0.5, "recovery": 1}},
    "permanent": {"response": {"kind": "tent", "permanent": True}, "design": "D-F"},
    "an odd torus": {"network": TORUS | {"path": "odd.txt"}},
    "an odd ring": {"network": RING | {"nodes": 21}},
    "shortcuts": {"network": RING | {"shortcuts": 0.1}},
    "mingling types": {"network": TWO_TYPES},
    "an odd lattice": {"network": {"kind": "lattice", "nodes": 25}},
    "no tree": {"network": {"kind": "preferential", "kavg": 4, "nodes": 20}},
    "mingling blocks": {"network": TWO_BLOCKS | {"degrees": [[1, 3], [3, 0]]}},
    "Poisson": {"network": {"kavg": 4}},
}


@pytest.fixture(autouse=True)
def tori():
    for name, side in (("torus.txt", 4), ("odd.txt", 5)):
        torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic=True))
        nx.write_edgelist(torus, name, data=False)


@pytest.mark.many
@pytest.mark.parametrize("name", SPLIT | WHOLE)
def test_the_note_is_given_just_where_it_holds(cli, name):
    Path("s.json").write_text(json.dumps(ISING | (SPLIT | WHOLE)[name]))
    answer = cli("check s.json")
    assert (answer.status, NOTE in answer.err) == (0, name in SPLIT), answer.err


@pytest.mark.parametrize(("q", "is_split"), [(1, True), (2, False)])
def test_a_node_that_starts_otherwise_changes_only_its_own_half(run, caplog, q, is_split):
    spec = ISING | {"response": VOTER | {"q": q}, "time": steps(0, 9), "record": {"states": True}}
    first, second = (
        run(**spec, replicates=20, initial={"active": active})["states"] for active in ([1, 2], [0, 1, 2])
    )
    row, column = np.divmod(np.arange(16), 4)
    in_other_half = np.add.outer(np.arange(10), row + column) % 2 == 1
    differs = (first != second).any(axis=0)
    assert differs[1:].any()
    assert (not differs[in_other_half].any(), NOTE in caplog.text) == (is_split, is_split)


def test_bipartite_networks_are_those_of_networkx():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(200):
        edges = rng.integers(12, size=(rng.integers(4, 14), 2), dtype=np.int32)
        verdicts.append(nx.is_bipartite(nx.Graph(edges.tolist())))
        assert is_bipartite(Network(12, edges[:3], edges[3:])) == verdicts[-1]
    assert 20 < sum(verdicts) < 180
