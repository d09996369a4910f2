"""The kind `dial`."""

import pytest


def test_the_dial_shows_each_slice_in_turn(made, draw, cells):
    movie = draw("dial", "plane")
    axes, alphas = movie.figure.axes[0], made("plane")["alpha"]
    assert len(movie.frames) == len(alphas)
    movie.show(movie.frames[6])
    counts = made("plane").select("rho_histogram", alpha=0.92, kavg=100)
    assert cells(axes)[0].values[-1] == pytest.approx(counts / counts.max())
    assert axes.get_title("left") == r"$\alpha$ = 0.92"
