"""The tables for drawing give exactly the chances that they stand for."""

import numpy as np
import pytest
from scipy import stats

from influence_cli.numerics.sampling import Aliases, WholeNumbers


def test_each_group_of_an_alias_table_has_the_shares_of_its_weights():
    rng = np.random.default_rng(0)
    groups = [[], [3.0], [0, 0, 5e-300], [0.1] * 7, [], rng.random(500) ** 20, [1e300, 0, 1e299]]
    starts = np.cumsum([0, *map(len, groups)])
    table = Aliases.of(np.concatenate(groups), starts)
    picked = table.keep + np.bincount(table.other, 1 - table.keep, starts[-1])
    for weights, chances in zip(groups, np.split(picked, starts[1:-1]), strict=True):
        np.testing.assert_allclose(chances, len(weights) * np.divide(weights, sum(weights)), atol=1e-12)


@pytest.mark.parametrize("mean", [0, 1e-9, 0.7, 12, 150, 1e4, 3e8])
def test_the_poisson_table(mean):
    least, cumulative = WholeNumbers.poisson(mean)
    numbers = least + np.arange(len(cumulative))
    mass = stats.poisson.pmf(numbers, mean)  # SciPy's is good to about 6 digits at the greatest mean
    np.testing.assert_allclose(np.diff(cumulative, prepend=0), mass, rtol=1e-5, atol=1e-15)
    assert stats.poisson.cdf(least - 1, mean) + stats.poisson.sf(numbers[-1], mean) < 1e-18
