from decimal import Decimal

import numpy as np
import pytest

from influence_cli.spec.ranges import range_values, resolve_range


def values(name, given):
    return range_values(resolve_range(name, given))


def test_the_papers_grid_holds_the_literal_numbers():
    assert values("alpha", "0.664:1") == tuple(float(Decimal(i) / 1000) for i in range(664, 1001))
    assert values("kavg", "1:100") == tuple(i / 3 for i in range(3, 301))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("0:1:0.3", (0, 0.3, 0.6, 0.9)),
        (" 1/4 : 1 : 1/4 ", (0.25, 0.5, 0.75, 1)),
        ("0:2", tuple(i / 50 for i in range(101))),
        ("3:3", (3,)),
        ("10,50, 1e2", (10, 50, 100)),
        ("7,", (7,)),
        ("0,5; 0,75", (0.5, 0.75)),
        ([2, "1/3"], (2, 1 / 3)),
        (np.array([0.1, 0.92]), (0.1, 0.92)),
    ],
)
def test_ways_to_write_a_range(given, expected):
    assert values("r", given) == expected


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("1:0", "backwards"),
        ("0:1:0", "step above 0"),
        ("0:1:-1", "step above 0"),
        ("0:1:1e-12", "1,000,000 values"),
        ("1:1.00000000000000000001", "too small"),
        ("0:1:2:3", "START:STOP"),
        ("0,5:1", "point for decimals"),
        ("0:nan", "finite"),
        ("1e999", "finite"),
        ("1e99999999", "finite"),
        ("1/0", "finite"),
        ([], "from 1 to"),
        ([1, 1.0], "twice"),
        ([True], "number"),
    ],
)
def test_refused_ranges(given, cause):
    with pytest.raises(ValueError, match=cause):
        resolve_range("r", given)
