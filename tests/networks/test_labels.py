import numpy as np
import pytest

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, find_nodes

NUMBERS = np.array([30, 7, -2])
NAMES = np.array(["Zoë", "007", "7", "[bold]"], object)


def test_only_plain_integers_become_int64():
    assert as_labels(["0", "-3", str(2**63 - 1)]).tolist() == [0, -3, 2**63 - 1]
    for word in ["007", "+7", "-0", "7.0", "1_0", "٣", str(2**63)]:
        assert as_labels(["1", word]).tolist() == ["1", word]


@pytest.mark.parametrize(
    ("labels", "wanted", "found"),
    [
        (None, [2, "0"], [2, 0]),
        (NUMBERS, ["7", 7, -2, 30], [1, 1, 2, 0]),
        (NUMBERS, np.array([-2, 30], np.int32), [2, 0]),
        (NUMBERS, [], []),
        (NAMES, [7, "007", "Zoe\u0308 ", "[bold]"], [2, 1, 0, 3]),
        (NAMES, np.array([7]), [2]),
    ],
)
def test_find_nodes(labels, wanted, found):
    assert find_nodes(labels, 3 if labels is None else len(labels), wanted, "x").tolist() == found


@pytest.mark.parametrize(
    ("labels", "wanted", "message"),
    [
        (None, [3, -1], "'3', '-1'; its nodes are numbered 0 to 2"),
        (NUMBERS, [7, 28], "'28'; the nearest to '28' is 30"),
        (NUMBERS, ["007"], "'007'; the nearest to '007' is 7"),
        (NUMBERS, [10**30], "integers from -2 to 30"),
        (NUMBERS, range(100, 108), "'104' and 3 more"),
        (NAMES, ["zoe"], "the nearest to 'zoe' is 'Zoë'"),
        (NAMES, ["qqq"], "its labels are 'Zoë', '007'"),
    ],
)
def test_missing_labels_are_named_with_the_nearest(labels, wanted, message):
    with pytest.raises(InputError, match=rf"^initial\.active: .*{message}"):
        find_nodes(labels, 3 if labels is None else len(labels), wanted, "initial.active")
