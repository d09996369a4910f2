"""The kind `course`."""

import numpy as np
import pytest
from scipy import stats

from influence_cli.errors import InputError
from influence_cli.plots.rendering import render


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_the_mean_counts_dead_runs_and_has_students_interval(made, caplog):
    runs = made("dying").select("phi", alpha=0.72)
    axes = render(made("dying"), "course", alpha=0.72, at={"step": "10:40"}).axes[0]
    (curve,) = axes.lines
    assert curve.get_xydata() == pytest.approx(np.column_stack([range(10, 41), runs.mean(axis=0)[10:41]]))
    corners = axes.collections[0].get_paths()[0].vertices
    expected = stats.ttest_1samp(runs[:, 30], 0).confidence_interval()
    assert np.unique(corners[corners[:, 0] == 30, 1]) == pytest.approx(expected)
    assert "runs that died count as 0" in caplog.text


def test_a_theory_shares_the_panel(made):
    figure = render([made("dying"), made("cell")], "course", alpha=0.76, quantity="rho")
    (axes,) = figure.axes
    assert axes.lines[1].get_ydata() == pytest.approx(made("cell")["rho"][0])
    assert legend(figure) == ["P-R simulation", "mean field", "95% interval of the mean"]


def test_few_values_share_a_panel_and_picked_ones_do_not(made):
    figure = render(made("dying"), "course")
    (axes,) = figure.axes
    assert np.array([line.get_ydata() for line in axes.lines]) == pytest.approx(
        made("dying")["phi"].mean(axis=1)
    )
    assert len({line.get_marker() for line in axes.lines}) == 3
    assert legend(figure)[:3] == [rf"$\alpha$ = {alpha}" for alpha in (0.68, 0.72, 0.76)]
    assert len(render(made("dying"), "course", alpha=[0.68, 0.76]).axes) == 2


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [("dense", {}, "record.trajectory = true"), ("dying", {"replicate": 0}, "takes no --replicate")],
)
def test_what_it_cannot_show_is_refused(made, name, options, message):
    with pytest.raises(InputError, match=message):
        render(made(name), "course", **options)
