"""`--axes`, which names the parameters that a figure is drawn along."""

import pytest

from influence_cli.errors import InputError
from influence_cli.plots.rendering import render


def test_two_axes_turn_a_heat_map(made, ink):
    result = made("three-axes")
    figure = render(result, "mean", axes=["conformists", "kavg"], alpha=0.8, cmap="gray_r")
    axes, darkness = figure.axes[0], ink(figure)
    assert "conformists" in axes.get_xlabel()
    for conformists, kavg in ((0, 20), (0.75, 10)):
        mean = result.select("phi_mean", kavg=kavg, alpha=0.8, conformists=conformists)
        assert darkness(axes, conformists, kavg) == pytest.approx(mean, abs=0.01)


def test_a_list_on_a_named_axis_keeps_just_those_values(made, caplog):
    (axes,) = render(made("plane"), "lyapunov", axes="kavg", kavg=[50, 5, 20]).axes
    assert axes.lines[0].get_xdata().tolist() == [5, 20, 50]
    assert "showing alpha = 1" in caplog.text


@pytest.mark.parametrize(
    ("kind", "axes", "message"),
    [
        ("mean", "nodes", "choose from kavg, alpha"),
        ("mean", "kavg,kavg", "each parameter once"),
        ("bifurcation", "kavg,alpha", "that is for mean"),
        ("density", "kavg", "that is for bifurcation"),
    ],
)
def test_axes_that_cannot_be_followed_are_refused(made, kind, axes, message):
    with pytest.raises(InputError, match=message):
        render(made("plane"), kind, axes=axes)
