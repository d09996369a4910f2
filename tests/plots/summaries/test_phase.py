"""The kinds `phase`, `lyapunov` and `amplitude`."""

import numpy as np
import pytest

import influence_cli


def lines(axes):
    return {line.get_label(): line.get_xydata().T for line in axes.lines}


@pytest.mark.slow
def test_the_phase_diagram_changes_period_at_the_doubling_curves(draw, cells):
    figure = draw("phase", "plane", kavg="5:30")
    axes, names = figure.axes[0], [label.get_text() for label in figure.axes[1].get_yticklabels()]
    periods = np.array(names)[cells(axes)[0].values.astype(int)]
    assert periods[1].tolist() == ["1"] * 5 + ["2"] * 4  # k_avg = 10 doubles at α = 0.869
    assert periods[-1, -1] == "none"
    kavg, alpha = lines(axes)[r"$1\to2$"]
    assert alpha[kavg == 10] == pytest.approx([0.869186423], abs=1e-6)
    assert kavg[alpha == 1] == pytest.approx([6.7575665], abs=1e-6)


def test_a_superstable_cell_takes_the_lowest_colour(draw, cells, tmp_path):
    spec = {"engine": "dense", "response": {"kind": "thresholds", "on": 0.05}}
    result = influence_cli.run(
        spec | {"sweep": {"alpha": [1, 0.5], "on": [0.01, 0.05]}}, tmp_path / "flat.h5"
    )
    assert (result["lyapunov"][0] == -np.inf).all()
    (shown,) = cells(influence_cli.render(result, "lyapunov", axes="alpha,on").axes[0])
    assert shown.values == pytest.approx(np.full((2, 2), np.log(0.5)))
    assert shown.colours.colorbar.extend == "min"
    assert lines(draw("lyapunov", result, on="0.05").axes[0])[r"$-\infty$"][0].tolist() == [1]
    assert [
        line.get_xdata().tolist()
        for line in draw("lyapunov", result).axes[0].lines
        if line.get_marker() == "v"
    ] == [[1], [1]]


def test_along_one_axis_the_exponent_is_a_curve(draw):
    alpha, exponent = draw("lyapunov", "dense").axes[0].lines[0].get_xydata().T
    assert exponent == pytest.approx(np.log(np.abs(1 - 3 * alpha)))


def test_the_amplitude_is_that_of_the_living(made, draw):
    expected = [np.mean([run.std() for run in cell if run[-1]]) for cell in made("dying")["phi"][..., -200:]]
    assert draw("phase", "dying", quantity="phi").axes[0].lines[0].get_ydata() == pytest.approx(expected)


@pytest.mark.parametrize(("kind", "dataset"), [("lyapunov", "lyapunov"), ("amplitude", "rho_std")])
def test_an_axis_of_few_values_gives_curves(made, draw, kind, dataset):
    (axes,) = draw(kind, "plane", alpha="0.95:1").axes
    for line, alpha in zip(axes.lines, (0.96, 1), strict=False):
        expected = made("plane").select(dataset, kavg=line.get_xdata(), alpha=alpha)[:, 0]
        assert line.get_ydata() == pytest.approx(expected)
