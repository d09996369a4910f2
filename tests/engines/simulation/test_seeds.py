"""Whom to seed: `initial.choose`, `each_node` with replicates, `record.nodes`; and `design` as an axis."""

import networkx as nx
import numpy as np
import pytest

import influence_cli
from influence_cli import InfluenceError, Spec
from tests.support import graph_spec, steps

KARATE = nx.karate_club_graph()
SIS = {"kind": "sis", "infection": 0.15, "recovery": 0.4}


def starts(run, graph, initial, **more):
    spec = {"engine": "simulation", "design": "P-F", "network": graph, "initial": initial, "replicates": 60}
    result = run(**spec | more, time=steps(0, 1), record={"states": True})
    return [set(np.flatnonzero(state)) for state in result["states"][:, 0]]


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"design": "P-R"}, {"design": "D-R"}, {"engine": "master"}])
def test_hubs_are_read_most_and_ties_fall_at_random(run, more):
    assert set(map(frozenset, starts(run, KARATE, {"count": 3, "choose": "hubs"}, **more))) == {
        frozenset({0, 32, 33})
    }
    low = starts(run, KARATE, {"count": 3, "choose": "periphery"}, **more)
    assert all(len(each) == 3 and 11 in each for each in low)
    assert set.union(*low) == {node for node, degree in KARATE.degree if degree <= 2}


def test_direction_and_weights_decide_who_is_read(run):
    graph = nx.DiGraph([(0, 1), (0, 2), (1, 3), (2, 3), (4, 3), (3, 0)])
    assert starts(run, graph, {"count": 1, "choose": "hubs"})[0] == {0}
    nx.set_edge_attributes(graph, 0.5, "weight")
    graph[4][3]["weight"] = 1.25
    assert starts(run, graph_spec(graph, weighted=True), {"fraction": 0.2, "choose": "hubs"})[0] == {4}


def test_a_cluster_is_a_ball_around_a_random_node(run):
    clusters = starts(run, nx.cycle_graph(30), {"count": 6, "choose": "cluster"})
    assert all(len(each) == 6 and nx.is_connected(nx.cycle_graph(30).subgraph(each)) for each in clusters)
    assert len(set(map(frozenset, clusters))) > 15
    triangles = nx.disjoint_union_all([nx.complete_graph(3)] * 5)
    for cluster in starts(run, triangles, {"count": 7, "choose": "cluster"}):
        assert sorted(np.bincount(np.array(list(cluster)) // 3, minlength=5)) == [0, 0, 1, 3, 3]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"engine": "mean-field"}, "use engine master or simulation"),
        ({"initial": {"choose": "cluster"}}, "needs edges that stay"),
        ({"network": {"kavg": 3, "rewiring": "redraw"}}, "no lasting degree"),
        ({"initial": {"choose": "hubs", "active": [1]}}, "not with active"),
        ({"sweep": {"design": ["P-F", "P-F"]}}, "each once"),
        ({"engine": "ame", "initial": {}, "sweep": {"design": ["P-F", "P-R"]}}, "got P-R"),
    ],
)
def test_what_cannot_be_is_refused(spec, cause):
    with pytest.raises(InfluenceError, match=cause):
        Spec(**{"engine": "simulation", "network": {"kavg": 3}, "initial": {"choose": "hubs"}} | spec)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F", "D-R"])
def test_each_node_takes_replicates(run, design):
    spec = {"engine": "simulation", "design": design, "network": {"nodes": 20, "kavg": 4}, "response": SIS}
    spec |= {"time": steps(3, 9), "record": {"states": True, "realization": True}}
    result = run(**spec, initial={"each_node": True}, replicates=3)
    assert result["states"][:, 0].argmax(axis=1).tolist() == [*range(20)] * 3
    assert result.to_dataframe()["seed_node"].tolist() == [*range(20)] * 3
    if design == "D-F":  # which is deterministic, so each run can be had alone
        alone = run(**spec, initial={"active": [7]}, replicates=3)
        np.testing.assert_array_equal(result["states"][7::20], alone["states"])
        degrees = [
            np.bincount(result[f"realization/replicate={i}/edges"].ravel(), minlength=20) for i in range(3)
        ]
        np.testing.assert_array_equal(result["seed_degree"], np.ravel(degrees))


@pytest.mark.many
@pytest.mark.parametrize("design", ["P-R", "P-F", "D-R", "D-F"])
@pytest.mark.parametrize("response", [SIS, {"kind": "cascade", "probability": 0.2}])
def test_the_summaries_of_nodes_are_those_of_their_states(run, design, response):
    spec = {
        "engine": "simulation",
        "design": design,
        "network": KARATE,
        "response": response,
        "replicates": 9,
    }
    spec |= {"time": steps(2, 40), "sweep": {"alpha": [0.5, 1]}}
    summarized, states = run(**spec, record={"nodes": True}), run(**spec, record={"states": True})["states"]
    np.testing.assert_array_equal(summarized["activity"], states[:, :, 3:].mean(axis=2))
    np.testing.assert_array_equal(
        summarized["first_on"], np.where(states.any(axis=2), states.argmax(axis=2), -1)
    )
    np.testing.assert_array_equal(summarized["phi_mean"], run(**spec)["phi_mean"])
    assert (summarized["degree"] == [degree for _, degree in KARATE.degree]).all()


@pytest.mark.slow
def test_a_sweep_of_designs_holds_each_design_as_it_is_alone(run, cli):
    spec = {"engine": "simulation", "network": {"nodes": 50}, "time": steps(10, 20), "replicates": 2}
    sweep, designs = (
        {"kavg": [4, 20], "alpha": [0.8, 1], "conformists": [0, 0.3]},
        ["D-R", "D-F", "P-F", "P-R"],
    )
    swept = run(**spec, sweep=sweep | {"design": "dr,d-f, P-F,P-R"}, record={"realization": True})
    assert swept.axes["design"].tolist() == designs
    for design in designs:
        alone = run(**spec, sweep=sweep, design=design)
        for name, dimensions in alone.dimensions.items():
            if len(dimensions) > 1:
                np.testing.assert_array_equal(swept.select(name, design=design), alone[name], name)
    assert (swept.select("macroperiod", design="P-F") == -2).all()
    cells = influence_cli.compare(swept, alone)["cells"]
    assert {(cell["design"], cell["wasserstein"]) for cell in cells} == {("P-R", 0)}
    theory = run(network={"nodes": 50}, time=steps(10, 20), sweep=sweep).path
    for words in ("info", "info --json", "check", "export -o t.csv", "export -o t.mat", f"compare {theory}"):
        assert cli(words, swept.path).status == 0
    for words in ("export -o t.vti", "analyze"):
        answer = cli(words, swept.path)
        assert (answer.status, "design" in answer.err) == (2, True)


@pytest.mark.many
@pytest.mark.parametrize("engine", ["simulation", "master", "ame", "mean-field"])
@pytest.mark.parametrize("response", [{}, SIS])
def test_designs_that_follow_each_other_share_no_rule(run, engine, response):
    spec = {"engine": engine, "network": {"nodes": 50, "kavg": 2}, "response": response, "time": steps(3, 5)}
    swept = run(**spec, sweep={"design": ["D-F", "P-F"]})
    for design in ("D-F", "P-F"):
        np.testing.assert_array_equal(
            swept.select("phi_mean", design=design), run(**spec, design=design)["phi_mean"]
        )
