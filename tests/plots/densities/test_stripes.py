"""The densities of small networks."""

import numpy as np
import pytest

from influence_cli.plots.densities.stripes import per_possible_value


@pytest.mark.parametrize("nodes", [34, 100, 990, 1500, 2718])
def test_equally_likely_counts_give_a_flat_density(nodes):
    counts = np.zeros(1000)
    for active in range(nodes + 1):
        counts[min(active * 1000 // nodes, 999)] += 5
    assert np.ptp(counts) > 0
    assert (per_possible_value(counts, nodes) == 5).all()
