"""The spans that values fill on an axis."""

import numpy as np

from influence_cli.plots.drawing.axis import spans_of
from influence_cli.plots.drawing.mosaic import pool


def test_nothing_is_drawn_across_a_wide_gap():
    spans = spans_of(np.array([1, 2, 3, 20]))
    assert spans[:3].tolist() == [[0.5, 1.5], [1.5, 2.5], [2.5, 4.5]]
    image = pool(np.arange(4.0)[:, None], spans * 10, 250, "nearest", 1)[:, 0]
    assert image[[10, 20, 30, 200]].tolist() == [0, 1, 2, 3]
    assert np.isnan(image[50:110]).all()
