"""`rewire` and `resample`, the rates between the four designs."""

import numpy as np
import pytest
from scipy import stats

from influence_cli.engines import Pace, new_counts
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.engines.simulation.stepper import Lane
from tests.support import ASYMMETRIC, P_VALUE, SIGMAS, realization, steps


@pytest.mark.parametrize(("resample", "rewire", "deviation"), [(0.3, 0, 0.068), (0.3, 0.3, 0.111)])
@pytest.mark.slow
def test_the_reference_deviations_of_the_tent(run, resample, rewire, deviation):
    spec = {"network": {"kavg": 10, "nodes": 100_000, "rewire": rewire}, "response": {"resample": resample}}
    result = run(**spec, engine="simulation", design="D-F", time=steps(100, 100))
    assert result["rho_std"] == pytest.approx(deviation, abs=0.003)
    assert result["macroperiod"] == -2


@pytest.mark.slow
def test_the_reference_deviation_just_past_the_doubling(run):
    """There the oscillation grows slowly, and its size varies by 0.005 between networks."""
    network = {"kavg": 10, "nodes": 100_000, "rewire": 0.1}
    result = run(engine="simulation", design="D-F", network=network, time=steps(700, 200), replicates=2)
    assert result["rho_std"].mean() == pytest.approx(0.042, abs=SIGMAS * 0.005 / np.sqrt(2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "network", "response", "limit"),
    [
        ("D-F", {}, {"resample": 1}, "P-F"),
        ("D-F", {"rewire": 1}, {}, "D-R"),
        ("D-R", {}, {"resample": 1}, "P-R"),
    ],
)
def test_at_the_rate_1_a_design_becomes_its_neighbour(run, design, network, response, limit):
    def spread(design, network, response):
        spec = {"network": {"kavg": 9, "nodes": 5000} | network, "response": response, "time": steps(20, 20)}
        return run(**spec, engine="simulation", design=design, replicates=12)["rho_std"]

    changed = spread(design, network, response)
    assert stats.ttest_ind(changed, spread(limit, {}, {})).pvalue > P_VALUE
    assert design == "D-R" or stats.ttest_ind(changed, spread(design, {}, {})).pvalue < 0.01


@pytest.mark.parametrize(("continuous", "rewire", "kept"), [(False, 0.3, 0.7**2), (True, 1.2, np.exp(-2.4))])
def test_edges_last_as_long_as_they_should_and_degrees_stay(continuous, rewire, kept):
    network, time = ASYMMETRIC | {"nodes": 5000, "rewire": rewire}, {"continuous": continuous}
    drawn = realization(engine="simulation", design="P-F", network=network, time=time)
    stepper = PlainStepper([Lane(drawn, 0, 1)], Pace())
    sources, owner, undirected, directed = stepper._turnover._loose
    before = sources.copy()
    stepper.advance(range(2), new_counts(1, 2))
    for slots in (undirected.ravel(), directed):
        np.testing.assert_array_equal(np.sort(sources[slots]), np.sort(before[slots]))
        assert abs((sources == before)[slots].mean() - kept) < SIGMAS * np.sqrt(2 * kept * (1 - kept) / 2500)
    np.testing.assert_array_equal(sources[undirected], owner[undirected[:, ::-1]])


@pytest.mark.slow
@pytest.mark.parametrize(
    "response", [{"kind": "table", "points": [[0, 0.5], [1, 0.5]]}, {"kind": "formula", "turn_on": 0.5}]
)
@pytest.mark.parametrize("rewiring", ["mixing", "redraw"])
def test_resampling_in_continuous_time_is_a_rate(run, response, rewiring):
    """A coin is tossed anew at the rate r, and the state follows it at the rate 1."""
    nodes, r = 20_000, 3
    spec = {
        "network": {"kavg": 0.5, "nodes": nodes, "rewiring": rewiring},
        "response": response | {"resample": r},
    }
    result = run(
        **spec, engine="simulation", design="D-R", time=steps(0, 13, continuous=True), record={"states": True}
    )
    correlation = np.corrcoef(result["states"][0, -2:])[0, 1]
    # After an update at an exponential time ago, a later update reads the same coin with the chance e^(−r t).
    expected = np.exp(-1) + (np.exp(-r) - np.exp(-1)) / (1 - r) / (1 + r)
    assert abs(correlation - expected) < SIGMAS / np.sqrt(nodes)


def test_a_node_with_a_row_of_its_own_draws_another_row(run, tmp_path):
    (tmp_path / "t.csv").write_text("node,on\n0,0\n1,1\n")
    response = {"kind": "thresholds", "path": "t.csv", "resample": 1}
    spec = {"network": {"kavg": 0, "nodes": 2}, "time": steps(0, 400), "record": {"states": True}}
    states = run(**spec, engine="simulation", design="D-F", response=response)["states"][0]
    assert states[1].tolist() == [1, 0]
    assert abs(states[2:].mean(axis=0) - 0.5).max() < SIGMAS * 0.5 / 20
