import numba
import numpy as np
import pytest
from scipy import stats

from influence_cli.numerics import streams
from tests import twins
from tests.support import P_VALUE


def test_the_twin_gives_the_published_philox_vectors():
    assert twins.philox((0, 0, 0, 0), (0, 0)) == (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)
    digits_of_pi = (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344), (0xA4093822, 0x299F31D0)
    assert twins.philox(*digits_of_pi) == (0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1)


def test_counted_draws_are_philox_however_the_range_is_cut():
    key, draws = 0xFEDCBA9876543210, np.zeros(1004, np.uint32)
    for first, last in ((501, 1001), (0, 3), (3, 501)):
        streams.fill_draws(draws, first, last, np.uint64(key), 77, 1)
    np.testing.assert_array_equal(draws / 2**31, twins.uniforms(key, 77, 1, 1004))


@numba.njit
def _binomials(state, n, p, count):
    return np.array([streams.binomial(state, n, p) for _ in range(count)])


@pytest.mark.many
@pytest.mark.parametrize(
    ("n", "p"),
    [
        (1, 0.3),
        (19, 0.5),
        (20, 0.5),
        (40, 0.8),
        (64, 0.01),
        (129, 0.7),
        (512, 0.04),
        (513, 0.02),
        (400, 1e-4),
        (600, 0.01),
        (1000, 0.37),
        (10**9, 3e-9),
        (10**12, 0.6),
    ],
)
def test_binomial_draws_have_the_binomial_distribution(n, p):
    draws = _binomials(streams.new_state(np.random.default_rng(n)), n, p, 10**6)
    tail = np.geomspace(1e-5, 0.01, 8)
    edges = np.unique(stats.binom.ppf([*tail, *np.linspace(0.02, 0.98, 60), *(1 - tail)], n, p))
    chances = np.diff([0, *stats.binom.cdf(edges, n, p), 1])
    assert twins.fits(np.bincount(np.searchsorted(edges, draws), minlength=len(chances)), chances) > P_VALUE


def test_certain_outcomes():
    state = streams.new_state(np.random.default_rng(0))
    assert [_binomials(state, n, p, 1)[0] for n, p in ((0, 0.5), (9, 0.0), (9, 1.0))] == [0, 0, 9]


def test_the_chi_squared_test_notices_a_small_bias():
    observed = np.random.default_rng(0).multinomial(10**6, stats.binom.pmf(np.arange(21), 20, 0.502))
    assert twins.fits(observed, stats.binom.pmf(np.arange(21), 20, 0.5)) < P_VALUE
