"""`cycle_id`, against sinks that are found by remembering every state."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.io import loadmat

from influence_cli.engines import Pace
from influence_cli.model import Realization
from tests import twins
from tests.support import RULES, engine_and_task, graph_spec, steps

D_F = {"engine": "simulation", "design": "D-F"}
CENSUS = D_F | {"initial": {"each_node": True}, "network": {"nodes": 60, "kavg": 9}}


def sink_of(edges, on, off, state, limit):
    found = twins.follow_to_cycle(twins.arcs(edges, []), on, off, state, limit)
    return found and frozenset(map(bytes, found[1].astype(np.uint8)))


def assert_same_partition(ids, sinks):
    assert [each == 0 for each in ids] == [sink is None for sink in sinks]
    assert len(set(zip(ids, sinks, strict=True))) == len(set(ids)) == len(set(sinks))


@pytest.mark.slow
def test_the_ids_sort_all_states_of_twelve_nodes_by_their_sinks(monkeypatch):
    states = (np.arange(2**12)[:, None] >> np.arange(12)) & 1
    network = graph_spec(nx.gnm_random_graph(12, 30, seed=7))
    engine, task = engine_and_task([1], len(states), **CENSUS | {"network": network, "time": steps(0, 200)})
    # Run i starts from state i, and all runs have the first realization.
    monkeypatch.setattr(Realization, "seeds", lambda _, run: np.flatnonzero(states[run]))
    monkeypatch.setattr(type(task), "runs_by_realization", lambda task: [task.runs])
    monkeypatch.setattr(type(task.system), "realization_of", lambda _, run: 0)
    ids = engine.compute(task, Pace())["cycle_id"][0].tolist()

    drawn = Realization(task.system, 0).recorded()
    sinks = [sink_of(drawn["edges"], drawn["on"], drawn["off"], state, 200) for state in states]
    assert_same_partition(ids, sinks)
    periods = Counter(map(len, set(sinks)))
    assert min(periods[1], periods[3], periods[4]) > 1  # so the period alone would not tell them apart


@pytest.mark.slow
def test_an_id_does_not_depend_on_the_lanes_or_the_salt():
    engine, task = engine_and_task([1], 60, **CENSUS, time=steps(0, 300))
    ids = engine.compute(task, Pace())["cycle_id"]
    assert 3 < len(np.unique(ids)) < 50
    for lanes in (1, 7):
        np.testing.assert_array_equal(
            engine.compute(replace(task, most_lanes=lanes), Pace())["cycle_id"], ids
        )
    np.testing.assert_array_equal(engine.compute(task, Pace([np.array(1)]))["cycle_id"], ids)


@pytest.mark.parametrize("groups", [{}, {"zealots": {"count": 2, "state": "on"}}])
def test_a_cascade_has_the_id_that_stepping_gives(run, monkeypatch, groups):
    spec = CENSUS | {
        "response": RULES["cascade"] | {"probability": 0.1},
        "time": steps(0, 40),
        "groups": groups,
    }
    spread = run(**spec, record={"states": True})
    assert_same_partition(spread["cycle_id"].tolist(), list(map(bytes, spread["states"][:, -1])))
    monkeypatch.setattr("influence_cli.engines.simulation.workload.can_trace", lambda _: False)
    np.testing.assert_array_equal(run(**spec)["cycle_id"], spread["cycle_id"])


def test_weights_that_change_no_decision_change_no_id(run):
    graph = nx.gnm_random_graph(30, 120, seed=1)
    nx.set_edge_attributes(graph, 0.5, "weight")
    spec = CENSUS | {"time": steps(0, 200)}
    plain, weighted = (run(**spec | {"network": graph_spec(graph, weighted=flag)}) for flag in (False, True))
    assert (plain["macroperiod"] > 1).any()
    np.testing.assert_array_equal(weighted["cycle_id"], plain["cycle_id"])


@pytest.mark.slow
def test_the_summary_counts_the_sinks_of_each_network(run, cli):
    spec = CENSUS | {"replicates": 3, "sweep": {"alpha": [0.9, 1]}, "record": {"realization": True}}
    result = run(**spec, time=steps(0, 5, cycle_limit=25))
    assert not result.select("cycle_id", alpha=0.9).any()
    counts = []
    for index, ids in enumerate(result.select("cycle_id", alpha=1).reshape(3, 60)):
        drawn = [result[f"realization/replicate={index}/{name}"] for name in ("edges", "on", "off")]
        sinks = [sink_of(*drawn, seed, 25) for seed in np.eye(60)]
        assert_same_partition(ids.tolist(), sinks)
        counts.append(len(set(sinks) - {None}))
    expected = {"censuses": 3, "fewest": min(counts), "mean": np.mean(counts), "most": max(counts)}
    assert cli("info --json", result.path).json["sinks"] == pytest.approx(expected)
    assert f"found {min(counts)} to {max(counts)} different sinks" in repr(result)


def test_matlab_gets_every_bit_of_an_id(run, cli):
    result = run(**CENSUS, time=steps(0, 100))
    assert "cycle_id" not in cli("export -o ids.mat", result.path).err
    np.testing.assert_array_equal(loadmat("ids.mat")["cycle_id"].ravel(), result["cycle_id"], strict=True)
