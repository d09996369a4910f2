import numba
import numpy as np
import pytest
from scipy import special, stats

from influence_cli.engines.theory.maps import look_up_many
from influence_cli.engines.theory.mean_field import OneVariableField
from tests import twins
from tests.support import realization

RHO = np.concatenate([[0, 1e-7, 1e-4, 0.5, 1 - 1e-5, 1], np.random.default_rng(0).random(25)])


@numba.njit
def _look_up_all(lookup, rho):
    g, h, slope = np.empty_like(rho), np.empty_like(rho), np.empty_like(rho)
    look_up_many(lookup, rho, g, h, slope, np.empty(len(rho), np.int32))
    return g, h, slope


def in_kernel(rho, **spec):
    """g, h and g′, as the orbits get them."""
    return np.array(_look_up_all(OneVariableField(realization(**spec)).map.lookup, np.array(rho, float)))


@pytest.mark.parametrize("kavg", [0.1, 0.7, 1, 3.3, 10, 42, 100, 1000])
def test_g_and_h_equal_the_direct_sum(kavg):
    expected = twins.g_and_h(twins.tent, *twins.poisson_degrees(kavg), RHO)
    np.testing.assert_allclose(in_kernel(RHO, network={"kavg": kavg})[:2], expected, rtol=0, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("kavg", [0.1, 10, 1000])
def test_g_and_its_slope_equal_the_skellam_form(kavg):
    reach = int(kavg + 12 * np.sqrt(kavg) + 20)
    rho, gap = np.linspace(0.001, 0.999, 101), np.arange(-reach, reach + 1)[:, None]
    chance = stats.skellam.pmf(gap, kavg * rho, kavg * (1 - rho))
    g, _, slope = in_kernel(rho, network={"kavg": kavg})
    np.testing.assert_allclose(g, 1 - (abs(gap) * chance).sum(axis=0) / kavg, rtol=0, atol=1e-9)
    np.testing.assert_allclose(slope, -2 * (np.sign(gap) * chance).sum(axis=0), rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("kavg", "expected"),
    [
        (1, [0.2727104251177, 0.3263299770567, 0.1126782364425, 0.1345316184123]),
        (10, [0.5727847951244, 0.7509039814521, 0.5660276775947, 0.7362826508169]),
        (100, [0.5999990729879, 0.9203114676758, 0.5999989730845, 0.9199079258680]),
    ],
)
def test_reference_values(kavg, expected):
    found = in_kernel([0.3, 0.5], network={"kavg": kavg})[:2].ravel()
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("response", "formula"),
    [
        ({"kind": "thresholds", "on": 0.2, "off": 0.6}, lambda x: (x >= 0.2) & (x <= 0.6)),
        ({"kind": "thresholds", "on": 0, "off": "1/3"}, lambda x: x <= 1 / 3),
        ({"kind": "thresholds", "on": {"beta": [0.5, 2]}}, lambda x: stats.beta.cdf(x, 0.5, 2)),
        (lambda x: np.where(x > 0.3, 0.9 - x / 2, 0.1), None),
    ],
)
def test_any_response_on_a_heavy_tail(response, formula):
    network = {"kind": "power-law", "exponent": 2.1, "kmin": 1, "kmax": 500}
    degrees = np.arange(1, 501)
    expected = twins.g_and_h(formula or response, degrees, degrees**-2.1 / sum(degrees**-2.1), RHO)
    np.testing.assert_allclose(in_kernel(RHO, network=network, response=response)[:2], expected, atol=1e-9)


@pytest.mark.slow
def test_every_degree_up_to_a_hundred_thousand():
    """The response jumps, and F_k is a difference of two incomplete beta functions."""
    k, rho = np.arange(5, 100_001)[:, None], np.array([1e-5, 0.2, 0.2004, 0.61])
    by_degree = special.bdtr(3 * k // 5, k, rho) - special.bdtr((k + 4) // 5 - 1, k, rho)
    expected = [(k**power * by_degree).sum(axis=0) / (k**power).sum() for power in (-1.0, -2.0)]
    network = {"kind": "power-law", "exponent": 2, "kmin": 5, "kmax": 100_000}
    found = in_kernel(rho, network=network, response={"kind": "thresholds", "on": 0.2, "off": 0.6})
    np.testing.assert_allclose(found[:2], expected, rtol=0, atol=1e-9)


def test_a_tiny_value_is_accurate_to_its_own_size_where_it_will_grow_again():
    response = {"kind": "thresholds", "on": {"uniform": [0, 0.1]}, "off": 0.4}
    rho = [0.7, 0.9, 0.99]
    expected = twins.mean_response(lambda x: np.minimum(10 * x, 1) * (x <= 0.4), 100, rho)
    assert expected[-1] < 1e-90
    found = in_kernel(rho, network={"kind": "regular", "kavg": 100}, response=response)[0]
    np.testing.assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize("network", [{"directed": True}, {"rewiring": "redraw"}])
def test_h_drives_directed_and_redrawn_networks(network):
    h = twins.g_and_h(twins.tent, *twins.poisson_degrees(3), RHO)[1]
    np.testing.assert_allclose(in_kernel(RHO, network={"kavg": 3, **network})[:2], [h, h], atol=1e-9)


def test_g_rises_to_the_response_as_the_network_grows_dense():
    rho = np.linspace(0, 1, 41)
    gaps = np.array([twins.tent(rho) - in_kernel(rho, network={"kavg": k})[0] for k in (1, 10, 100, 10_000)])
    assert (np.diff(gaps, axis=0) < 1e-10).all()
    assert gaps.min() > -1e-10
    assert gaps[-1].max() == pytest.approx(np.sqrt(2 / np.pi / 10_000), rel=1e-3)


@pytest.mark.parametrize("engine", ["dense", "mean-field"])
def test_a_rule_that_is_on_only_with_no_active_input(run, engine):
    response, network = {"kind": "thresholds", "on": 0, "off": 0}, {"kind": "regular", "kavg": 4}
    time = {"transient": 0, "measure": 1}
    result = run(engine=engine, response=response, network=network, time=time, initial={"fraction": 0.1})
    assert result["rho_mean"].item() == pytest.approx(0 if engine == "dense" else 0.9**4)
