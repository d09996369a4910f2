"""On a weighted network, rounding decides no tie. The right answers come from exact fractions."""

from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli.numerics.sums import Terms
from tests.support import P_VALUE, graph_spec, steps

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


def formula(text):
    return {"kind": "formula", "turn_on": text}


# Rules that see only j / k, each with its exact statement.
OF_THE_SHARE = {
    "on": ({"kind": "thresholds", "on": 0.5}, lambda phi: phi >= HALF),
    "on and off": ({"kind": "thresholds", "on": 1 / 3, "off": 0.5}, lambda phi: THIRD <= phi <= HALF),
    "table": ({"kind": "table", "points": [[0, 0], [0.5, 0], [0.5, 1], [1, 1]]}, lambda phi: phi >= HALF),
    "function": (lambda phi: 1.0 * ((phi >= 1 / 3) & (phi <= 0.5)), lambda phi: THIRD <= phi <= HALF),
    "equality": (formula("3 * j == k"), lambda phi: phi == THIRD),
    "difference": (formula("2 * j - k > 0"), lambda phi: phi > HALF),
    "condition": (formula("0 if 2 * j - k else 1"), lambda phi: phi == HALF),
    "function of a difference": (formula("abs(phi - 0.5)**2 > 0"), lambda phi: phi != HALF),
}


def stars(weights, active):
    """A directed star for each list of weights. Return the graph, its centres and the active leaves."""
    graph, centres, leaves = nx.DiGraph(), [], []
    for of_star, flags in zip(weights, active, strict=True):
        centres.append(centre := len(graph))
        graph.add_node(centre)
        for weight, is_active in zip(of_star, flags, strict=True):
            if is_active:
                leaves.append(len(graph))
            graph.add_edge(len(graph), centre, weight=float(weight))
    return graph, centres, leaves


def after_one_step(run, weights, active, response, engine="simulation", design="D-F"):
    graph, centres, leaves = stars(weights, active)
    result = run(
        engine=engine,
        design=design,
        network=graph_spec(graph, weighted=True),
        response=response,
        initial={"active": leaves},
        time=steps(0, 1),
        record={"states": True},
    )
    return result["states"][0, 1, centres].tolist()


@pytest.mark.many
@pytest.mark.parametrize(("response", "is_on"), OF_THE_SHARE.values(), ids=OF_THE_SHARE)
@pytest.mark.parametrize("engine", ["simulation", "master"])
@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_the_scale_of_a_nodes_weights_changes_no_decision(run, response, is_on, engine, design):
    rng = np.random.default_rng(0)
    whole = [rng.integers(1, 4, rng.integers(2, 7)) for _ in range(300)]
    active = [rng.random(len(each)) < 0.45 for each in whole]
    shares = [Fraction(int(w @ flags), int(w.sum())) for w, flags in zip(whole, active, strict=True)]
    assert min(shares.count(HALF), shares.count(THIRD)) > 10
    scaled = [each * 10 ** rng.uniform(-9, 9) for each in whole]
    scaled[::2] = [[float(f"{weight:.15g}") for weight in each] for each in scaled[::2]]  # as R writes them
    assert after_one_step(run, scaled, active, response, engine, design) == list(map(is_on, shares))


@pytest.mark.many
@pytest.mark.parametrize(
    "response",
    [{"kind": "thresholds", "on": 0.8, "off": 0.8, "absolute": True}, formula("(j == 0.8) * (k == 1)")],
)
@pytest.mark.parametrize("engine", ["simulation", "master"])
@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_a_count_is_met_whatever_other_nodes_weigh_and_a_near_miss_is_not(run, response, engine, design):
    weights = [[0.7, 0.1, 0.2], [1 / 15] * 15, [0.3333333333], [0.7, 0.099999999999, 0.200000000001]]
    active = [[1, 1, 0], [1] * 12 + [0] * 3, [1], [1, 1, 0]]
    assert after_one_step(run, weights, active, response, engine, design) == [1, 1, 0, 0]


@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_a_threshold_that_was_computed_from_the_weights_is_met(run, design):
    rng = np.random.default_rng(1)
    weights, active = rng.random(9), rng.random(9) < 0.5
    share = weights[active].sum() / weights.sum()
    scaled = [weights * factor for factor in rng.random(50)]
    response = {"kind": "thresholds", "on": share, "off": share}
    assert after_one_step(run, scaled, [active] * 50, response, design=design) == [1] * 50


def test_a_table_of_thresholds_is_met(run):
    Path("t.csv").write_text("on\n0.5\n")
    response = {"kind": "thresholds", "path": "t.csv"}
    for design in ("P-F", "D-F"):
        assert after_one_step(run, [[1 / 12] * 12], [[1] * 6 + [0] * 6], response, design=design) == [1]


def test_the_faintest_input_counts_and_all_inputs_are_past_any_off_threshold(run):
    assert after_one_step(run, [[1e-200, 0.3]], [[1, 0]], formula("j > 0")) == [1]
    response = {"kind": "thresholds", "on": 0, "off": {"beta": [1, 1e-4]}}
    assert after_one_step(run, [[0.1, 0.3]] * 20, [[1, 1]] * 20, response) == [0] * 20


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [False, True])
def test_a_coin_breaks_a_tied_majority(run, continuous):
    graph, (centre,), leaves = stars([[1 / 6] * 6], [[1, 1, 1, 0, 0, 0]])
    graph.add_edges_from(
        (leaf, leaf, {"weight": 0.5}) for leaf in range(1, 7)
    )  # so the leaves stay as they are
    result = run(
        engine="simulation",
        replicates=200,
        network=graph_spec(graph, weighted=True, simple=False),
        response={"kind": "majority", "noise": 0},
        initial={"active": leaves},
        time=steps(0, 12, continuous=continuous),
        record={"states": True},
    )
    assert stats.binomtest(int(result["states"][:, -1, centre].sum()), 200).pvalue > P_VALUE
    assert (result["absorption_time"] == -1).all()


@pytest.mark.parametrize("weight", [1 / 3, 2])
def test_a_share_that_only_approaches_a_threshold_does_not_tie_with_it(run, caplog, weight):
    Path("t.csv").write_text("node,on\n0,0\n" + "".join(f"{i},0.5\n" for i in range(1, 20)))
    graph = nx.path_graph(20)
    nx.set_edge_attributes(graph, weight, "weight")
    result = run(
        engine="master",
        alpha=0.5,
        network=graph_spec(graph, weighted=True),
        response={"kind": "thresholds", "path": "t.csv"},
        initial={"count": 0},
    )
    assert result["phi_mean"] == pytest.approx(1 / 20, abs=1e-9)
    assert "only approach a threshold" in caplog.text


def test_hubs_of_equal_weight_tie(run):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 2, 0.1), (0, 3, 0.2), (1, 2, 0.3)])
    result = run(
        engine="simulation",
        design="D-F",
        replicates=60,
        network=graph_spec(graph, weighted=True),
        initial={"count": 1, "choose": "hubs"},
        time=steps(0, 1),
        record={"states": True},
    )
    assert stats.binomtest(int(result["states"][:, 0, 0].sum()), 60).pvalue > P_VALUE


@pytest.mark.slow
def test_a_long_sum_is_right_to_the_last_bit_in_any_order():
    rng = np.random.default_rng(2)
    values = np.concatenate([np.full(10**5, 1e-5), rng.random(1000) ** 8])
    groups = np.repeat([0, 1], [10**5, 1000])
    exact = [float(sum(map(Fraction, values[groups == group]))) for group in (0, 1)]
    for _ in range(3):
        order = rng.permutation(len(values))
        assert Terms.of(values[order], groups[order]).sums(groups[order], 2).tolist() == exact
