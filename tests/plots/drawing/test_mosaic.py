import numpy as np
import pytest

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
