"""The figure of `influence compare`."""

import numpy as np
import pytest

from influence_cli.plots.findings import comparison
from influence_cli.results.compare import compare


def test_the_comparison_shades_the_distance_of_the_worst_cell(made):
    found = compare(made("dying"), made("plane"))
    panels = comparison.draw(found).axes
    for left, right, distances in zip(
        panels[::2], panels[1::2], (found.living, found.with_dead), strict=True
    ):
        assert left.lines[0].get_xydata().T.tolist() == [
            [0.68, 0.72, 0.76],
            distances.wasserstein[0].tolist(),
        ]
        (x, first), (_, second) = (line.get_data() for line in right.lines)
        assert np.abs(first - second)[:-1] @ np.diff(x) == pytest.approx(distances.wasserstein.max())


def test_the_comparison_of_planes_is_a_map(made, cells):
    axes = comparison.draw(compare(made("plane"), made("plane"))).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == (
        r"mean degree $k_\mathrm{avg}$",
        r"update probability $\alpha$",
    )
    assert cells(axes)[0].values.tolist() == np.zeros((7, 9)).tolist()
