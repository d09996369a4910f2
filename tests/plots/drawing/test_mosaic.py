import numpy as np
import pytest

from influence_cli.plots.densities.stripes import per_possible_value
from influence_cli.plots.drawing.axis import spans_of
from influence_cli.plots.drawing.mosaic import even_spans, pool


@pytest.mark.parametrize("pixels", [97, 333, 1000, 1777])
def test_every_single_bin_is_drawn_in_full_and_in_its_place(pixels):
    image = pool(np.eye(1000), even_spans(1000, 0, pixels), pixels, "max", 1)
    assert (image.max(axis=0) == 1).all()
    pixel, bin_ = np.nonzero(image)
    assert np.abs(pixel + 0.5 - (bin_ + 0.5) * pixels / 1000).max() <= max(0.5, pixels / 2000) + 1e-5


@pytest.mark.parametrize("pixels", [7, 37, 250])
def test_a_mean_is_by_area(pixels):
    values = np.random.default_rng(0).integers(2, size=(100, 3), dtype=np.uint8)
    expected = np.repeat(values, pixels, axis=0).reshape(pixels, 100, 3).mean(axis=1)
    assert pool(values, even_spans(100, 0, pixels), pixels, "mean", 1) == pytest.approx(expected)


def test_nothing_is_drawn_across_a_wide_gap():
    spans = spans_of(np.array([1, 2, 3, 20]))
    assert spans[:3].tolist() == [[0.5, 1.5], [1.5, 2.5], [2.5, 4.5]]
    image = pool(np.arange(4.0)[:, None], spans * 10, 250, "nearest", 1)[:, 0]
    assert image[[10, 20, 30, 200]].tolist() == [0, 1, 2, 3]
    assert np.isnan(image[50:110]).all()


@pytest.mark.parametrize("nodes", [34, 100, 990, 1500, 2718])
def test_equally_likely_counts_give_a_flat_density(nodes):
    counts = np.zeros(1000)
    for active in range(nodes + 1):
        counts[min(active * 1000 // nodes, 999)] += 5
    assert np.ptp(counts) > 0
    assert (per_possible_value(counts, nodes) == 5).all()
