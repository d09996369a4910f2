"""Simulations against the theory that they approach, and against plain twins in distribution."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli.model.membership import draw_without_replacement
from tests import twins
from tests.support import ASYMMETRIC, P_VALUE, SIGMAS, steps

TRAJECTORY = {"trajectory": True}


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.7, 1])
def test_p_r_has_the_mean_and_variance_of_a_node_by_node_twin(run, alpha):
    graph, rng, runs = nx.gnp_random_graph(200, 0.04, seed=1), np.random.default_rng(0), 800
    degrees, plain = np.array([graph.degree[node] for node in range(200)]), []
    for _ in range(runs):
        state = rng.permutation(200) < 20
        for _ in range(5):
            state = twins.mixing_step(rng, degrees, state, alpha)
        plain.append([state @ degrees / degrees.sum(), state.mean()])
    result = run(engine="simulation", network=graph, alpha=alpha, time=steps(4, 1), replicates=runs)
    for ours, theirs in zip((result["rho_mean"], result["phi_mean"]), np.transpose(plain), strict=True):
        assert stats.ttest_ind(ours, theirs).pvalue > P_VALUE
        assert stats.levene(ours, theirs).pvalue > P_VALUE


NETWORKS = [
    {"kavg": 8},
    {"kavg": 4, "directed": True},
    {"kind": "regular", "kavg": 600},
    {"kind": "power-law", "exponent": 2.5, "kmin": 2, "kmax": 100},
    {"kind": "degrees", "probabilities": [0.1, 0.2, 0, 0.3, 0, 0.4]},
    {"kind": "small-world", "kavg": 6, "shortcuts": 0.3},
    ASYMMETRIC,
]
RESPONSES = [
    {"conformists": 0.3},
    {"kind": "thresholds", "on": 0.2, "off": 0.6},
    {"kind": "thresholds", "on": {"beta": [1, 3]}},
    {"kind": "logistic", "r": 3.5},
    {"kind": "table", "points": [[0, 0.2], [0.4, 1], [1, 0]]},
    lambda phi: np.sin(3 * phi),
]


@pytest.mark.many
@pytest.mark.parametrize(
    ("network", "response"), [(n, {}) for n in NETWORKS] + [(NETWORKS[0], r) for r in RESPONSES]
)
def test_the_gap_to_the_mean_field_shrinks_as_one_over_root_n(run, network, response):
    spec = {"network": network, "response": response, "alpha": 0.8, "time": steps(0, 6), "record": TRAJECTORY}
    theory = run(**spec)
    result = run(**spec, engine="simulation", sweep={"nodes": [10**5, 10**7, 10**9]}, replicates=24)
    for name in ("rho", "phi"):
        gaps = np.sqrt(((result[name] - theory[name]) ** 2).mean(axis=(1, 2)))
        # From 24 runs, the log of a root mean square has a standard error of at most 1 / √48.
        assert abs(np.log(gaps[:-1] / gaps[1:] / 10)).max() < SIGMAS * np.sqrt(2 / 48)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-R", "D-R"])
@pytest.mark.parametrize(("rewiring", "published"), [("mixing", 0.553), ("redraw", 0.444)])
def test_each_rewiring_follows_its_own_map(run, design, rewiring, published):
    spec = {"network": {"kavg": 3, "rewiring": rewiring}, "time": steps(30, 20)}
    theory = run(**spec)["rho_mean"][0]
    means = run(**spec, engine="simulation", design=design, replicates=10)["rho_mean"]
    assert theory == pytest.approx(published, abs=3e-3)
    assert stats.ttest_1samp(means, theory).pvalue > P_VALUE
    assert means.std() < 0.01


@pytest.mark.slow
def test_d_r_follows_p_r_at_large_n_through_a_doubling(run):
    spec = {
        "engine": "simulation",
        "network": {"nodes": 200_000},
        "sweep": {"kavg": [5, 10]},
        "replicates": 8,
    }
    p_r, d_r = (run(**spec, design=design, time=steps(60, 20)) for design in ("P-R", "D-R"))
    assert stats.ttest_ind(p_r["rho_mean"], d_r["rho_mean"], axis=1, equal_var=False).pvalue.min() > P_VALUE
    assert stats.ttest_ind(p_r["rho_std"][1], d_r["rho_std"][1], equal_var=False).pvalue > P_VALUE
    assert d_r["rho_std"][0].max() < 0.01 < 0.1 < d_r["rho_std"][1].min()


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-R", "P-F", "D-R", "D-F"])
def test_dense_networks_approach_the_dense_map_over_the_first_steps(run, design):
    spec = {"network": {"nodes": 20_000}, "initial": {"fraction": 0.2}, "alpha": 0.9, "time": steps(0, 3)}
    dense = run(**spec, engine="dense", record=TRAJECTORY)["phi"][0]
    result = run(**spec, engine="simulation", design=design, sweep={"kavg": [4, 20, 100]}, record=TRAJECTORY)
    gaps = abs(result["phi"][:, 0] - dense).max(axis=1)
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < SIGMAS * 2**3 * np.sqrt(0.25 / 20_000)  # sampling noise, at most doubled at each step


def test_the_first_active_nodes_fall_into_classes_hypergeometrically():
    rng, sizes = np.random.default_rng(0), np.array([7, 12, 1])
    draws = np.array([draw_without_replacement(sizes, 9, rng) for _ in range(5000)])
    assert set(draws.sum(axis=1)) == {9}
    assert (
        twins.fits(np.bincount(draws[:, 0], minlength=8), stats.hypergeom.pmf(range(8), 20, 7, 9)) > P_VALUE
    )


def test_one_seed_in_four_dies_and_is_flagged(run, caplog):
    spec = {"network": {"kavg": 10}, "initial": {"count": 1}, "time": steps(30, 10), "record": TRAJECTORY}
    result = run(**spec, engine="simulation", replicates=400)
    died, dead = result["extinction_time"], result["phi"] == 0
    np.testing.assert_array_equal(died, np.where(dead[:, -1], dead.argmax(axis=1), -1))
    assert stats.binomtest(int((died >= 0).sum()), 400, 0.25).pvalue > P_VALUE
    assert f"{(died >= 0).sum()} of 400 runs died out" in caplog.text


@pytest.mark.parametrize("design", ["P-R", "P-F", "D-R", "D-F"])
def test_a_pause_is_no_extinction_where_nodes_turn_on_unprompted(run, design):
    response = {"kind": "thresholds", "on": 0, "off": 0}
    network = {"kind": "regular", "kavg": 3, "nodes": 20}
    spec = {"network": network, "response": response, "initial": {"count": 0}, "sweep": {"alpha": [0, 1]}}
    result = run(**spec, engine="simulation", design=design, time=steps(0, 4), record=TRAJECTORY)
    assert result["phi"][1, 0].tolist() == [0, 1, 0, 1, 0]
    assert result["extinction_time"][:, 0].tolist() == [0, -1]


def test_simulations_bin_by_integer_arithmetic(run):
    spec = {"engine": "simulation", "network": {"kavg": 3, "nodes": 100}, "alpha": 0, "time": steps(0, 2)}
    histograms = run(**spec, sweep={"count": "0:100:1"}, record={"bins": 100})["phi_histogram"]
    assert list(histograms.argmax(axis=1)) == [*range(100), 99]
