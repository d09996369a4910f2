import numpy as np
import pytest
from scipy import integrate

from tests import twins
from tests.support import P_VALUE, steps

TRAJECTORY = {"trajectory": True}


def test_an_orbit_and_all_that_is_said_of_it_follow_the_direct_sum(run):
    result = run(network={"kavg": 12}, alpha=0.9, time=steps(5, 20), record=TRAJECTORY | {"bins": 7})
    path = [np.array([0.1, 0.1])]
    for _ in range(25):
        path.append(
            0.9 * np.array(twins.g_and_h(twins.tent, *twins.poisson_degrees(12), path[-1][0]))
            + 0.1 * path[-1]
        )
    for name, series in zip(("rho", "phi"), np.transpose(path), strict=True):
        np.testing.assert_allclose(result[name][0], series, atol=1e-9)
        np.testing.assert_array_equal(result[f"{name}_histogram"], np.histogram(series[6:], 7, (0, 1))[0])
        assert result[f"{name}_mean"] == pytest.approx(series[6:].mean(), abs=1e-9)
        assert result[f"{name}_std"] == pytest.approx(series[6:].std(), abs=1e-9)


def test_reference_lyapunov_exponents(run):
    found = run(sweep={"kavg": [10, 30, 100]}, time=steps(3000, 200_000))["lyapunov"][:, 0]
    assert found[0] == pytest.approx(-0.7569, abs=1e-4)
    assert found[1:] == pytest.approx([0.390, 0.544], abs=0.01)


def test_periods_double_between_the_reference_values(run):
    result = run(sweep={"kavg": [0.5, 6.5, 7, 13, 14, 16.5, 17, 17.1, 30]})
    assert list(result["period"][:, 0]) == [1, 1, 2, 2, 4, 8, 16, 32, 0]
    assert result["rho_mean"][0] < 1e-100


@pytest.mark.slow
def test_an_orbit_that_is_still_spiralling_in_is_not_taken_for_a_doubled_one(run):
    periods = run(sweep={"kavg": "6.6:6.757:0.001"})["period"]
    assert set(periods.ravel()) == {0, 1}


@pytest.mark.many
@pytest.mark.parametrize(
    "response",
    [
        {"kind": "tent"},
        {"kind": "table", "points": [[0, 0], [0.5, 1], [1, 0]]},
        {"kind": "thresholds", "on": {"uniform": [0, 0.5]}, "off": {"uniform": [0.5, 1]}},
        lambda phi: 2 * min(phi, 1 - phi),
    ],
)
@pytest.mark.parametrize("start", [0.1, 0.5])
def test_the_dense_tent_is_uniform_with_exponent_ln_2(run, response, start):
    result = run(
        engine="dense",
        response=response,
        initial={"fraction": start},
        time=steps(200, 100_000),
        record=TRAJECTORY,
    )
    assert result["lyapunov"] == pytest.approx(np.log(2), abs=1e-9)
    assert result["period"] == 0
    # The first 5 bits are independent of those 5 steps later.
    assert twins.fits(np.histogram(result["phi"][0, 200::5], 32, (0, 1))[0], np.full(32, 1 / 32)) > P_VALUE


@pytest.mark.parametrize("engine", ["dense", "mean-field"])
@pytest.mark.parametrize("start", [0, 1])
def test_no_rounding_error_revives_a_dead_tent(run, engine, start):
    assert run(engine=engine, network={"kavg": 20}, initial={"fraction": start})["rho_mean"] == 0


def test_conformists_have_the_corrected_fixed_point_and_steady_it_above_one_half(run):
    result = run(engine="dense", sweep={"conformists": [0.4, 0.6, 0.8, 1]})
    c = result["conformists"][1:]
    np.testing.assert_allclose(result["phi_mean"][1:, 0], (2 - c) / (3 - 2 * c), atol=1e-12)
    np.testing.assert_allclose(result["lyapunov"][1:3, 0], np.log(2 - 2 * c[:2]), atol=1e-9)
    assert list(result["period"][:, 0]) == [0, 1, 1, 1]


def test_a_start_on_a_threshold_counts_as_on(run):
    result = run(engine="dense", response={"kind": "thresholds", "on": 0.1}, time=steps(0, 1))
    assert result["phi_histogram"][-1] == 1


def test_without_edges_rho_is_zero(run):
    response = {"kind": "table", "points": [[0, 0.3], [1, 1]]}
    result = run(network={"kavg": 0}, response=response, time=steps(0, 2), record=TRAJECTORY)
    assert result["rho"].tolist() == [[0, 0, 0]]
    np.testing.assert_allclose(result["phi"], [[0.1, 0.3, 0.3]])


def test_a_random_start_is_drawn_for_each_replicate_and_shared_by_cells(run):
    result = run(sweep={"kavg": [3, 4]}, replicates=5, initial={"fraction": "random"}, record=TRAJECTORY)
    starts = result["rho"][..., 0]
    assert len(set(starts[0])) == 5
    np.testing.assert_array_equal(starts[0], starts[1])


def flow(run, **spec):
    return run(time=steps(0, 40, continuous=True), record=TRAJECTORY, **spec)


def test_the_dense_flow_of_the_logistic_response_is_the_logistic_curve(run):
    result = flow(run, engine="dense", response={"kind": "logistic", "r": 3})
    np.testing.assert_allclose(result["phi"][0], 2 / (3 + 17 * np.exp(-2 * np.arange(41))), atol=1e-8)


@pytest.mark.slow
def test_the_mean_field_flow_follows_the_direct_sum(run):
    def rate(x, _):
        return np.array(twins.g_and_h(twins.tent, *twins.poisson_degrees(2), x[0])) - x

    result, expected = flow(run, network={"kavg": 2}), integrate.odeint(rate, [0.1, 0.1], np.arange(6))
    np.testing.assert_allclose(np.vstack([result["rho"], result["phi"]])[:, :6], expected.T, atol=1e-6)


def test_a_flow_settles_at_the_rate_of_its_fixed_point(run):
    result = run(network={"kavg": 10}, time={"continuous": True})
    assert result["rho_mean"] == pytest.approx(0.648211348847, abs=1e-9)
    assert result["lyapunov"] == pytest.approx(-2.301002347137, abs=1e-8)
    assert result["period"] == 1


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (0.1, lambda t: np.minimum(1 - 0.9 * np.exp(-t), 0.95)),
        (1.0, lambda t: np.maximum(np.exp(-t), 0.95)),
        (0.05, lambda t: 0.05 * np.exp(-t)),
    ],
)
def test_a_flow_that_jumps_slides_and_does_not_hang(run, start, expected):
    response = {"kind": "thresholds", "on": 0.1, "off": 0.95}
    result = flow(run, engine="dense", response=response, initial={"fraction": start})
    np.testing.assert_allclose(result["phi"][0], expected(np.arange(41.0)), atol=1e-11)


def test_a_map_says_that_it_cannot_start_from_each_node(run, caplog):
    result = run(network={"kavg": 5, "nodes": 50}, initial={"each_node": True}, record=TRAJECTORY)
    assert result["phi"][:, 0].tolist() == [0.02]
    assert "each_node is one run from the share 1/N" in caplog.text
