"""Agreement with independent programs."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from benchmarks.baselines import call_graph_tool
from tests.peers import lacking, peer
from tests.support import P_VALUE, graph_spec, steps


def ask_graph_tool(job, **arrays):
    if (answer := call_graph_tool(job, **arrays)) is None:
        lacking("graph-tool in the system Python (Debian: python3-graph-tool)")
    return answer


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_d_f_trajectories_equal_those_of_graph_tool(run, directed):
    """Its comparison is strict where ours is not, but the tent's random thresholds never lie on a j/k."""
    result = run(
        engine="simulation",
        design="D-F",
        network={"nodes": 2000, "kavg": 6 if directed else 25, "directed": directed},
        time=steps(0, 200),
        record={"states": True, "realization": True},
    )
    states = result["states"][0]
    drawn = {name: result[f"realization/replicate=0/{name}"] for name in ("edges", "on", "off")}
    theirs = ask_graph_tool("trajectory", nodes=2000, directed=directed, start=states[0], steps=200, **drawn)
    assert (states[-1] != states[-2]).sum() > 20
    np.testing.assert_array_equal(states, theirs)


GRAPH = nx.powerlaw_cluster_graph(300, 3, 0.3, seed=1)


def assert_alike(ours, theirs):
    assert stats.ttest_ind(ours, theirs, equal_var=False).pvalue > P_VALUE
    assert stats.levene(ours, theirs).pvalue > P_VALUE
    assert stats.sem(ours) < 0.02 * np.mean(ours)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("sis", {"infection": 0.1, "recovery": 0.3}),
        ("voter", {"noise": 0.1, "q": 1}),
        ("ising", {"temperature": 7, "field": 0.4}),
    ],
)
def test_sis_voter_and_ising_agree_with_graph_tool(run, model, parameters):
    start = np.arange(300) < 30
    spec = {
        "network": GRAPH,
        "response": {"kind": model, **parameters},
        "initial": {"active": list(range(30))},
    }
    ours = run(**spec, engine="simulation", time=steps(7, 1), replicates=400)["phi_mean"]
    given = {"model": model, "parameters": list(parameters.values()), "start": start, "steps": 8, "runs": 400}
    assert_alike(ours, ask_graph_tool("shares", nodes=300, directed=False, edges=list(GRAPH.edges), **given))


@pytest.mark.parametrize("model", ["linear threshold", "independent cascade", "weighted cascade"])
def test_cascades_agree_with_cynetdiff(run, model):
    cynetdiff = peer("cynetdiff.utils")
    graph, seeds, sizes = GRAPH.to_directed(), [0, 1, 2, 3], []
    for _, _, data in graph.edges(data=True):
        data["weight"] = data["activation_prob"] = 0.15
    if model == "weighted cascade":
        for chance, (_, _, data) in zip(
            np.random.default_rng(0).random(graph.size()), graph.edges(data=True), strict=True
        ):
            data["weight"] = data["activation_prob"] = 0.4 * chance
    convert = (
        cynetdiff.networkx_to_lt_model if model == "linear threshold" else cynetdiff.networkx_to_ic_model
    )
    theirs, _ = convert(graph, rng=1)
    theirs.set_seeds(seeds)
    for _ in range(400):
        theirs.reset_model()
        theirs.advance_until_completion()
        sizes.append(theirs.get_num_activated_nodes())
    response = {
        "linear threshold": {"kind": "thresholds", "on": {"uniform": [0, 1]}, "permanent": True},
        "independent cascade": {"kind": "cascade", "probability": 0.15},
        "weighted cascade": {"kind": "cascade"},
    }[model]
    spec = {"network": graph_spec(graph, weighted=model == "weighted cascade"), "initial": {"active": seeds}}
    result = run(
        **spec, engine="simulation", design="D-F", response=response, time=steps(100, 1), replicates=400
    )
    assert_alike(300 * result["phi_mean"], sizes)
