"""Cascades against the steppers that pass over every node, and against exact answers."""

import itertools
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError
from influence_cli.engines import Pace
from influence_cli.engines.simulation import engine, workload
from influence_cli.engines.simulation.cascades import forecast, stepper
from influence_cli.model import Realization, many_runs
from influence_cli.spec.features import FEATURES, GROUP_RULES
from tests.support import (
    P_VALUE,
    SIGMAS,
    assert_same_data,
    engine_and_task,
    graph_spec,
    steps,
    system,
    with_feature,
)


def sparse_graph(weights, directed):
    graph = nx.gnm_random_graph(60, 170 if directed else 100, seed=1, directed=directed)
    drawn = np.random.default_rng(0).choice(weights, len(graph.edges))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, drawn.tolist(), strict=True)), "weight")
    return graph


NETWORKS = {
    "generated": {"nodes": 60, "kavg": 3.5},
    "with loops and repeats": {"kind": "power-law", "nodes": 60, "exponent": 1.5, "kmax": 30},
    "directed": graph_spec(sparse_graph([1], directed=True)),
    "weighted": graph_spec(sparse_graph([1 / 3, 1 / 6, 0.5, 1e-30, 1], directed=False), weighted=True),
}
PERMANENT = {"permanent": True}
RULES = {
    "cascade": {"kind": "cascade", "probability": 0.6},
    "sis": {"kind": "sis", "infection": 0.5, "recovery": 0.3} | PERMANENT,
    "uniform": {"kind": "thresholds", "on": {"uniform": [0, 0.8]}} | PERMANENT,
    "beta": {"kind": "thresholds", "on": {"beta": [1, 3]}} | PERMANENT,
    "a third": {"kind": "thresholds", "on": 1 / 3} | PERMANENT,
    "counts": {"kind": "thresholds", "on": {"uniform": [0, 1.5]}, "absolute": True} | PERMANENT,
    "rising table": {"kind": "table", "points": [[0, 0], [0.25, 0.2], [0.25, 0.7], [1, 0.9]]} | PERMANENT,
    "falling": {"kind": "logistic", "r": 3.9} | PERMANENT,
    "formula": {"kind": "formula", "turn_on": "0.8 * (0 < j < 1.6) * (k < 6)"} | PERMANENT,
    "sampled rows": {"kind": "thresholds", "path": "sample.csv"} | PERMANENT,
    "own rows": {"kind": "thresholds", "path": "own.csv"} | PERMANENT,
}
EVERYTHING = {"trajectory": True, "states": True, "nodes": True, "bins": 30}
CASCADE = {"engine": "simulation", "design": "D-F", "response": RULES["cascade"]}


@pytest.fixture
def compare(run, monkeypatch):
    """Run a spec as cascades and by passes over all nodes, and require the same datasets."""
    Path("sample.csv").write_text("on\n0.5\n0.1\n0.25\n0.1\n1\n")
    rows = (f"{node},{(node * 7 % 5 + 1) / 8}\n" for node in range(60))
    Path("own.csv").write_text("node,on\n" + "".join(rows))

    def compare(**spec):
        followed, spread = [], engine._Runs._spread
        with monkeypatch.context() as patch:
            patch.setattr(engine._Runs, "_spread", lambda *given: followed.append(spread(*given)))
            result = run(**CASCADE | spec)
        with monkeypatch.context() as patch:
            patch.setattr(workload, "can_trace", lambda _: False)
            assert_same_data(result.path, run(**CASCADE | spec).path)
        assert followed
        return result

    return compare


@pytest.mark.many
@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("rule", RULES)
def test_every_dataset_is_that_of_the_other_steppers(compare, network, rule):
    result = compare(
        network=NETWORKS[network],
        response=RULES[rule],
        initial={"count": 5},
        replicates=6,
        time=steps(1, 12),
        record=EVERYTHING,
    )
    assert result["absorption_time"].max() > 2


@pytest.mark.slow
def test_weights_can_be_the_chances(compare):
    compare(network=NETWORKS["weighted"], response={"kind": "cascade"}, replicates=30, record={"nodes": True})


@pytest.mark.many
@pytest.mark.parametrize(
    "initial",
    [
        {"each_node": True},
        {"active": [3, 7]},
        {"count": 0},
        {"fraction": 1},
        {"fraction": "random"},
        *({"count": 7, "choose": choice} for choice in ("hubs", "periphery", "cluster")),
    ],
    ids=str,
)
def test_every_start(compare, initial):
    record = {"trajectory": True, "realization": True}
    compare(network=NETWORKS["directed"], initial=initial, replicates=3, time=steps(2, 5), record=record)


@pytest.mark.slow
@pytest.mark.parametrize(
    "time", [steps(0, 1), steps(3, 2, cycle_limit=2), steps(1, 2, cycle_limit=6), steps(40, 3)]
)
@pytest.mark.parametrize("record", [{}, EVERYTHING])
def test_a_run_that_outlasts_its_steps_or_its_limit(compare, time, record):
    compare(network=NETWORKS["directed"], initial={"each_node": True}, time=time, record=record)


@pytest.mark.slow
def test_cascades_among_other_cells_and_in_small_portions(compare, monkeypatch):
    monkeypatch.setattr(stepper, "_ROWS_AT_ONCE", 3)
    sweep = {"alpha": [0.5, 1], "probability": [0, 0.4, 1], "count": [1, 4]}
    for network in ("generated", "directed"):
        spec = {"network": NETWORKS[network], "response": {"kind": "cascade"}, "sweep": sweep}
        compare(**spec, replicates=20, time=steps(3, 6), record={"nodes": True})


IMMUNE = {"share": 0.2, "state": "off"}
GROUPS = {
    "listed": {"immune": {"nodes": [1, 2, 3, 40], "state": "off"}, "seen": {"nodes": [3, 4, 5, 6, 7, 8, 9]}},
    "hubs": {"immune": IMMUNE | {"choose": "hubs"}, "seen": {"share": 0.3, "choose": "periphery"}},
    "cluster": {"immune": IMMUNE | {"choose": "cluster"}, "seen": {"share": 0.3}},
    "observed": {"seen": {"share": 0.3}},
    "overlapping": {
        "seen": {"nodes": list(range(30))},
        "immune": IMMUNE,
        "named": {"nodes": [0, 3, 50], "state": "on"},
        "lit": {"count": 2, "choose": "hubs", "state": "on"},
        "rest": {"share": 0.75},
    },
    "with rules": {
        "seen": {"share": 0.3, "response": RULES["own rows"]},
        "falling": {"share": 0.3, "response": RULES["falling"]},
        "immune": IMMUNE,
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("network", ["generated", "directed", "weighted"])
@pytest.mark.parametrize("groups", GROUPS)
def test_groups_are_those_of_the_other_steppers(compare, monkeypatch, network, groups):
    monkeypatch.setattr(stepper, "_ROWS_AT_ONCE", 9)
    monkeypatch.setattr(many_runs, "_MOST_LISTED", 99)
    spec = {"network": NETWORKS[network], "groups": GROUPS[groups], "initial": {"count": 4}}
    result = compare(**spec, replicates=12, time=steps(1, 9), record=EVERYTHING)
    assert result["absorption_time"].max() > 2


@pytest.mark.many
@pytest.mark.parametrize(
    "initial",
    [
        {"each_node": True},
        {"active": [3, 7, 11, 12]},
        {"count": 0},
        {"fraction": 1},
        {"fraction": "random"},
        {"fraction": 0.2, "group": "seen"},
        {"count": 7, "choose": "hubs"},
        {"count": 7, "choose": "cluster"},
    ],
    ids=str,
)
def test_every_start_among_groups(compare, initial):
    spec = {"network": NETWORKS["directed"], "groups": GROUPS["overlapping"], "initial": initial}
    compare(**spec, replicates=2 if "each_node" in initial else 9, time=steps(0, 3), record={"states": True})


def test_a_slower_cell_ends_where_the_cascade_does(run):
    """The cells of a run share their levels and seeds, and the order of updates does not matter."""
    result = run(**CASCADE, network=NETWORKS["generated"], replicates=5, sweep={"alpha": [0.3, 1]})
    np.testing.assert_array_equal(*result["phi_mean"])


@pytest.mark.parametrize(
    "response",
    [
        {"kind": "thresholds", "on": 0} | PERMANENT,
        {"kind": "thresholds", "on": 0.2, "off": {"uniform": [0.5, 1]}} | PERMANENT,
        {"kind": "formula", "turn_on": "phi if k != 2 else 0.1"} | PERMANENT,
        {"kind": "thresholds", "on": 0.2},
    ],
)
def test_what_is_no_cascade(response):
    assert not stepper.can_trace(system(**CASCADE | {"network": {"kavg": 3}, "response": response}))


@pytest.mark.many
@pytest.mark.parametrize("feature", FEATURES, ids=lambda feature: feature.action)
def test_a_feature_is_either_listed_and_honoured_or_keeps_a_system_out(compare, feature):
    spec = {
        "network": graph_spec(sparse_graph([0.3, 0.9], False)),
        "response": {"kind": "sis", "infection": 0.4, "recovery": 0.3} | PERMANENT,
    }
    spec["time"] = steps(0, 9)
    spec = with_feature(spec, feature)
    if feature is GROUP_RULES:  # the rule of its example is no cascade
        assert not stepper.can_trace(system(**CASCADE | spec))
    elif feature in stepper.FEATURES:
        compare(**spec, replicates=5)
    else:
        assert not stepper.can_trace(system(**CASCADE | spec))


def test_a_formula_that_leaves_its_range_is_refused(run):
    response = {"kind": "formula", "turn_on": "3 * j"} | PERMANENT
    with pytest.raises(InfluenceError, match=r"turn_on is .* a probability must lie in"):
        run(**CASCADE | {"response": response}, network=NETWORKS["weighted"], initial={"fraction": 0.5})


def test_the_sizes_of_independent_cascades_are_those_of_bond_percolation(run):
    chances = {(0, 1): 0.7, (0, 2): 0.3, (1, 2): 0.5, (2, 3): 0.6, (1, 3): 0.2, (3, 4): 0.9, (4, 1): 0.4}
    exact = np.zeros(5)
    for kept in itertools.product([False, True], repeat=len(chances)):
        graph = nx.DiGraph(list(itertools.compress(chances, kept)))
        graph.add_node(0)
        factors = [p if is_kept else 1 - p for p, is_kept in zip(chances.values(), kept, strict=True)]
        exact[len(nx.descendants(graph, 0))] += np.prod(factors)
    graph = nx.DiGraph([(*edge, {"weight": chance}) for edge, chance in chances.items()])
    spec = {"network": graph_spec(graph, weighted=True), "response": {"kind": "cascade"}}
    sizes = np.rint(5 * run(**CASCADE | spec, initial={"active": [0]}, replicates=200_000)["phi_mean"])
    assert stats.chisquare(np.bincount(sizes.astype(int))[1:], exact * len(sizes)).pvalue > P_VALUE
    assert abs(np.corrcoef(sizes[1:], sizes[:-1])[0, 1]) < SIGMAS / len(sizes) ** 0.5


@pytest.mark.parametrize(
    ("on", "distribution"),
    [({"beta": [2, 5]}, stats.beta(2, 5)), ({"uniform": [0.1, 0.4]}, stats.uniform(0.1, 0.3))],
)
def test_counted_thresholds_have_their_distribution(on, distribution):
    response = {"kind": "thresholds", "on": on} | PERMANENT
    drawn = Realization(system(**CASCADE | {"network": {"kavg": 3}, "response": response}), 4).traits.drawn
    assert stats.kstest(drawn["on"], distribution.cdf).pvalue > P_VALUE


def test_every_set_of_seeds_is_equally_likely_among_nodes_that_tie():
    graph = nx.Graph([(0, node) for node in range(1, 6)])
    studied = system(**CASCADE, network=graph_spec(graph), initial={"count": 3, "choose": "hubs"})
    seeds = Realization(studied, 0).counted_seeds(np.arange(5000)).nodes.reshape(-1, 3)
    sets, counts = np.unique(np.sort(seeds), axis=0, return_counts=True)
    assert sets.tolist() == [[0, *pair] for pair in itertools.combinations(range(1, 6), 2)]
    assert stats.chisquare(counts).pvalue > P_VALUE


def test_the_forecast_follows_the_size_of_the_cascades():
    def nanoseconds(probability):
        spec = {"network": graph_spec(nx.path_graph(3000)), "initial": {"count": 1}}
        return forecast._run_ns(
            system(**CASCADE | spec | {"response": {"kind": "cascade", "probability": probability}})
        )

    assert nanoseconds(1) > 100 * nanoseconds(0.3)


def test_cascades_resume_to_the_same_bits():
    simulation, task = engine_and_task([1], 300, **CASCADE, network=NETWORKS["directed"])
    snapshots = []
    whole = simulation.compute(
        task, Pace(on_turn=lambda pace: snapshots.append([a.copy() for a in pace.kept]))
    )
    assert len(snapshots) > 3
    for snapshot in snapshots:
        np.testing.assert_equal(simulation.compute(task, Pace(snapshot)), whole)
