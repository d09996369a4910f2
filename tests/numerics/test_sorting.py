import numpy as np
import pytest

from influence_cli.numerics.sorting import stable_order


@pytest.mark.parametrize("count", [0, 1, 500])
@pytest.mark.parametrize("largest", [0, 7, 2**26, 2**27, 2**31 - 1])
def test_the_order_is_that_of_a_plain_stable_sort(count, largest):
    rng = np.random.default_rng(count)
    first, second = rng.choice(np.array([0, largest // 3, largest], np.int32), (2, count))
    expected = sorted(range(count), key=lambda index: (first[index], second[index]))
    assert stable_order(first, second).tolist() == expected
