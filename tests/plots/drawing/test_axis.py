"""The scale of an axis, and the spans that values fill on it."""

import numpy as np
import pytest

from influence_cli.errors import InputError
from influence_cli.plots.drawing import style
from influence_cli.plots.drawing.axis import lay_out, spans_of
from influence_cli.plots.drawing.mosaic import pool


def test_nothing_is_drawn_across_a_wide_gap():
    spans = spans_of(np.array([1, 2, 3, 20]))
    assert spans[:3].tolist() == [[0.5, 1.5], [1.5, 2.5], [2.5, 4.5]]
    image = pool(np.arange(4.0)[:, None], spans * 10, 250, "nearest", 1)[:, 0]
    assert image[[10, 20, 30, 200]].tolist() == [0, 1, 2, 3]
    assert np.isnan(image[50:110]).all()


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        ([100, 400, 1600], "log"),
        ([1, 2, 4, 8], "log"),
        ([1, 2, 5, 10, 20], "log"),
        ([0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1], "log"),
        ([0, 0.001, 0.01, 0.1, 1], "symlog"),
        ([1, 2, 3, 4], "linear"),
        ([2, 5, 8], "linear"),
        ([5, 10, 20, 30, 40, 50, 100], "linear"),
        ([0, 1, 2, 4], "linear"),
        ([-100, -10, -1], "linear"),
        (range(101), "linear"),
    ],
)
def test_values_that_are_spaced_by_ratios_get_a_logarithmic_axis(values, scale):
    axes, values = style.new_figure(8, 6).add_subplot(), np.array(values)
    spans = lay_out(axes, "x", "kavg", values, None)
    assert axes.get_xscale() == scale
    assert ((spans[:, 0] < values) & (values < spans[:, 1])).all()
    assert (spans[:-1, 1] <= spans[1:, 0] + 1e-9).all()


def test_negative_values_have_no_logarithmic_axis():
    with pytest.raises(InputError, match="--log x: field goes down to -1"):
        lay_out(style.new_figure(8, 6).add_subplot(), "x", "field", np.array([-1, 1]), None, asks_log=True)


def test_very_fine_steps_keep_their_digits():
    assert [style.number(x) for x in (0.868901, 0.868902, 1 / 3, 0.1 + 0.2)] == [
        "0.868901",
        "0.868902",
        "0.33333",
        "0.3",
    ]
