import numpy as np

from influence_cli.networks.sources import Sources
from influence_cli.networks.types import NodeTypes


def three_pools():
    """Pool 0 has the degrees 1 and 3, pool 1 the degree 2, and pool 2 the degrees 0 and 4."""
    pool_of, degrees = np.array([0, 0, 1, 2, 2]), np.array([1, 3, 2, 0, 4])
    ends = np.array([[2.0, 1, 1], [1, 0, 1], [1, 1, 2]])
    sources = Sources.of_matrices(pool_of, ends, np.zeros((3, 3)))
    return NodeTypes(degrees, 0 * degrees, 0 * degrees, np.full(5, 0.2), sources, {"block": pool_of + 1})


def seen_by_pool(types, x):
    return [types.sources.mix(pool, np.array(x)) for pool in range(3)]


def test_types_can_be_reordered_and_split_within_their_pools():
    taken = three_pools().take(np.array([4, 2, 2, 1]), np.array([0.4, 0.1, 0.2, 0.3]))
    assert taken.inputs.tolist() == [4, 2, 2, 3]
    assert taken.sources.pool_of.tolist() == [2, 1, 1, 0]
    assert taken.attributes["block"].tolist() == [3, 2, 2, 1]
    assert seen_by_pool(taken, [1, 0.5, 0]) == [0.625, 0.5, 0.375]


def test_a_pool_that_is_left_without_edge_ends_is_not_read():
    left = three_pools().select(np.array([True, True, True, True, False]))
    np.testing.assert_allclose(seen_by_pool(left, [1, 0.5, 0]), [2.5 / 3, 1, 0.75])
