"""The kinds `mean` and `survival`."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli.errors import InputError
from influence_cli.plots.rendering import render
from influence_cli.plots.summaries.estimates import mean_of, share_of

CERTAIN = {
    "engine": "simulation",
    "network": nx.path_graph(5),
    "response": {"kind": "cascade", "probability": 1},
}


def band(axes, x):
    corners = axes.collections[0].get_paths()[0].vertices
    return corners[corners[:, 0] == x, 1].min(), corners[corners[:, 0] == x, 1].max()


def student(samples):
    return np.clip(stats.ttest_1samp(samples, 0).confidence_interval(), 0, 1)


def test_the_mean_counts_dead_runs_and_has_students_interval(made):
    runs = made("dying")["phi"][..., -200:].mean(axis=-1)
    axes = render(made("dying"), "mean").axes[0]
    curve, dots = axes.lines
    assert (runs == 0).any()
    assert curve.get_ydata() == pytest.approx(runs.mean(axis=1))
    assert band(axes, 0.72) == pytest.approx(student(runs[1]))
    gaps = np.abs(dots.get_ydata()[dots.get_xdata() == 0.72, None] - runs[1])
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-4


@pytest.mark.parametrize("successes", [0, 1, 7, 12])
def test_a_share_has_wilsons_interval(successes):
    expected = stats.binomtest(successes, 12).proportion_ci(method="wilson")
    assert share_of(np.arange(12) < successes) == pytest.approx((successes / 12, *expected))


def test_survival_counts_the_runs_that_end_with_active_nodes(made):
    living = made("dying")["phi"][..., -1] > 0
    axes = render(made("dying"), "survival").axes[0]
    assert axes.lines[0].get_ydata() == pytest.approx(living.mean(axis=1))
    assert band(axes, 0.68) == pytest.approx(
        stats.binomtest(living[0].sum(), 12).proportion_ci(method="wilson")
    )


def test_two_axes_give_a_heat_map_beside_its_uncertainty(made, cells):
    sizes = made("cascade").select("phi_mean", kavg=[2, 5, 8])
    means, errors = (
        cells(axes)[0].values for axes in render(made("cascade"), axes="kavg,probability").axes[:2]
    )
    assert means == pytest.approx(sizes.mean(axis=-1))
    assert errors[1, 1] == pytest.approx(np.ptp(student(sizes[1, 1])) / 2)
    (large,) = cells(render(made("cascade"), above=0.3, cmap="magma").axes[0])
    assert large.values == pytest.approx((sizes > 0.3).mean(axis=-1))
    assert 0 == large.values.min() < large.values.max()


def test_theory_is_a_curve_at_the_parameters_of_the_simulation(made):
    figure = render([made("plane"), made("dying")], "mean", quantity="rho")
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(
        made("plane").select("rho_mean", kavg=10)[:, 0]
    )
    legend = [text.get_text() for text in figure.legends[0].texts]
    assert legend == ["mean field", "P-R simulation", "95% interval of the mean", "single runs"]


def test_a_cascade_that_is_cut_short_gets_a_note(run, caplog):
    for transient, is_noted in ((3, False), (2, True)):  # the last of five nodes in a row turns on at step 4
        spec = CERTAIN | {"time": {"transient": transient, "measure": 1}}
        render(run(**spec, initial={"active": [0]}))
        assert ("could still grow" in caplog.text) == is_noted


def test_single_cells_have_their_values_written_out(made):
    sizes = made("cascade").select("phi_mean", kavg=5, probability=0.4)
    (text,) = render(made("cascade"), kavg=5, at={"probability": 0.4}).axes[0].texts
    assert text.get_text() == "{:.3f} ({:.3f} to {:.3f})".format(sizes.mean(), *student(sizes))


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_an_axis_of_few_values_gives_curves_in_one_panel(made, cells):
    figure = render(made("cascade"))
    (axes,) = figure.axes
    sizes = made("cascade").select("phi_mean", kavg=[2, 5, 8]).mean(axis=-1)
    assert np.array([line.get_ydata() for line in axes.lines]) == pytest.approx(sizes.T)
    assert legend(figure)[:2] == ["probability = 0.2", "probability = 0.4"]
    assert len({line.get_marker() for line in axes.lines}) == 2
    assert not cells(axes)


ISING = {
    "engine": "simulation",
    "design": "P-F",
    "alpha": 0.5,
    "replicates": 4,
    "response": {"kind": "ising"},
}
ISING |= {"network": {"kind": "regular", "kavg": 4}, "time": {"transient": 5, "measure": 30}}
ISING |= {"record": {"moments": True, "trajectory": True}}


def test_moments_are_drawn_for_each_size_beside_one_theory(run):
    temperatures = {"temperature": [2, 3, 4]}
    result = run(**ISING, sweep=temperatures | {"nodes": [20, 40]})
    m = 2 * result.select("phi", nodes=40)[..., -30:] - 1
    expected = {
        "magnetization": np.abs(m).mean(axis=-1),
        "susceptibility": 40 * np.abs(m).var(axis=-1),
        "binder": 1 - (m**4).mean(axis=-1) / (3 * (m**2).mean(axis=-1) ** 2),
    }
    for name, runs in expected.items():
        assert render(result, of=name).axes[0].lines[1].get_ydata() == pytest.approx(runs.mean(axis=-1))
    theory = run(**ISING | {"engine": "mean-field"}, sweep=temperatures)
    figure = render([result, theory], of="magnetization")
    assert len(figure.axes[0].lines) == 3
    assert legend(figure)[:4] == ["$N$ = 20", "$N$ = 40", "P-F simulation", "mean field"]


def test_a_mean_leaves_out_the_runs_that_have_no_number():
    samples = np.array([[3, np.nan, 5, 10], [np.nan, 4, np.nan, np.nan], [np.nan] * 4])
    value, low, high = mean_of(samples, (-np.inf, np.inf))
    assert value == pytest.approx([6, 4, np.nan], nan_ok=True)
    assert (low[0], high[0]) == pytest.approx(stats.ttest_1samp([3, 5, 10], 0).confidence_interval())
    assert np.isnan(low[1:]).all()


def marks(axes, marker):
    return [
        line.get_xydata().tolist()
        for line in axes.lines
        if (line.get_marker(), line.get_ls()) == (marker, "None")
    ]


@pytest.fixture
def along_a_path(run):
    """From one end of ten nodes in a row, a node a step turns on; unless it needs more than half."""
    spec = {"engine": "simulation", "design": "D-F", "network": nx.path_graph(10), "initial": {"active": [0]}}
    spec |= {"response": {"kind": "thresholds", "permanent": True}, "sweep": {"on": [0.2, 0.4, 0.9]}}
    return lambda steps: run(**spec, time={"transient": steps - 1, "measure": 1}, record={"trajectory": True})


def test_the_time_leaves_out_stalled_runs_and_marks_them(along_a_path, caplog):
    result = along_a_path(20)
    axes = render(result, of="time").axes[0]
    assert axes.lines[0].get_ydata() == pytest.approx([9, 9, np.nan], nan_ok=True)
    assert marks(axes, "x") == [[[0.9, 0]]]
    figure = render(result, of="time", above=0.5)
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx([5, 5, np.nan], nan_ok=True)
    assert [x for x, _ in marks(figure.axes[0], "x")[0]] == [0.9]
    assert r"stalled at $\phi$ ≤ 0.5" in legend(figure)
    assert "stalled are left out" in caplog.text
    assert "still changing" not in caplog.text


@pytest.mark.parametrize("above", [None, 0.8])
def test_an_unfinished_run_is_not_taken_for_a_stalled_one(along_a_path, caplog, above):
    axes = render(along_a_path(4), of="time", above=above).axes[0]
    assert np.isnan(axes.lines[0].get_ydata()).all()
    assert [x for x, _ in marks(axes, "^")[0]] == [0.2, 0.4]
    assert "still changing" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("cascade", {"of": "bindr"}, "did you mean 'binder'"),
        ("cascade", {"of": "binder"}, "record.moments = true"),
        ("cascade", {"of": "time", "above": 0.5}, "record.trajectory = true"),
        ("cascade", {"of": "time", "share": "0:0.5"}, "--share: would not change"),
        ("cascade", {"of": "time", "quantity": "rho"}, "judged by φ"),
        ("cascade", {"of": "time", "kind": "survival"}, "needs --kind mean"),
        ("dense", {"of": "time"}, "such as --above 0.99"),
    ],
)
def test_a_mean_that_cannot_be_drawn_is_refused(made, name, options, message):
    with pytest.raises(InputError, match=message):
        render(made(name), **options)


@pytest.mark.slow
def test_a_simulations_heat_map_carries_the_boundary_of_a_theory(run):
    """With one input that is drawn anew, the infected share settles at 1 − recovery / infection."""
    spec = {"network": {"kind": "regular", "kavg": 1, "nodes": 20}, "response": {"kind": "sis"}}
    spec["sweep"] = {"infection": "0.1:0.9:0.1", "recovery": "0.1:0.7:0.1"}
    simulation = run(**spec, engine="simulation", time={"transient": 2, "measure": 2})
    figure = render([simulation, run(**spec)], "mean", above=0.4)
    (contour,) = figure.axes[0].collections
    infection, recovery = contour.get_paths()[0].vertices.T
    assert len(infection) > 5
    assert recovery == pytest.approx(0.6 * infection, abs=0.015)
    assert legend(figure) == [r"mean field: $\phi$ = 0.4"]
