"""The kinds `mean`, `survival` and `nodes`."""

import shutil

import h5py
import networkx as nx
import numpy as np
import pytest
from scipy import stats

import influence_cli
from influence_cli.plots.rendering import render
from influence_cli.plots.summaries.estimates import share_of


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
    means, errors = (cells(axes)[0].values for axes in render(made("cascade")).axes[:2])
    assert means == pytest.approx(sizes.mean(axis=-1))
    assert errors[1, 1] == pytest.approx(np.ptp(student(sizes[1, 1])) / 2)
    (large,) = cells(render(made("cascade"), above=0.3).axes[0])
    assert large.values == pytest.approx((sizes > 0.3).mean(axis=-1))
    assert 0 == large.values.min() < large.values.max()


def test_theory_is_a_curve_at_the_parameters_of_the_simulation(made):
    figure = render([made("plane"), made("dying")], "mean", quantity="rho")
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(
        made("plane").select("rho_mean", kavg=10)[:, 0]
    )
    legend = [text.get_text() for text in figure.legends[0].texts]
    assert legend == ["mean field", "P-R simulation", "95% interval", "single runs"]


def test_a_cascade_that_is_cut_short_gets_a_note(run, caplog):
    for transient, is_noted in ((3, False), (2, True)):  # the last of five nodes in a row turns on at step 4
        spec = CERTAIN | {"network": nx.path_graph(5), "time": {"transient": transient, "measure": 1}}
        render(run(**spec, initial={"active": [0]}))
        assert ("could still grow" in caplog.text) == is_noted


def test_single_cells_have_their_values_written_out(made):
    sizes = made("cascade").select("phi_mean", kavg=5, probability=0.4)
    (text,) = render(made("cascade"), kavg=5, at={"probability": 0.4}).axes[0].texts
    assert text.get_text().endswith("{:.3g} ({:.3g} to {:.3g})".format(sizes.mean(), *student(sizes)))


# A cascade that always passes reaches just the seed's own component.
GRAPH = nx.union(nx.star_graph(["hub", "a", "b", "c"]), nx.path_graph(["x", "y"]))
CERTAIN = {"engine": "simulation", "network": GRAPH, "response": {"kind": "cascade", "probability": 1}}
CERTAIN |= {"time": {"transient": 5, "measure": 1}}


def with_datasets(result, **datasets):
    """A copy that has these datasets, of the dimensions `replicate` and, if they have two, `node`."""
    with h5py.File(shutil.copy(result.path, "more.h5"), "r+") as file:
        for name, values in datasets.items():
            file.pop(name, None)
            file[name] = values
            if name == "replicate":
                file[name].make_scale(name)
            else:
                for axis, scale in zip(file[name].dims, ("replicate", "node"), strict=False):
                    axis.attach_scale(file[scale])
    return influence_cli.open_result("more.h5")


def ranked(axes):
    return {
        y.get_text(): bar.get_width() for y, bar in zip(axes.get_yticklabels(), axes.patches, strict=True)
    }


def test_seeds_are_ranked_by_their_reach_even_without_degrees(run, caplog):
    result = run(**CERTAIN, initial={"each_node": True})
    with h5py.File(result.path, "r+") as file:
        file.pop("seed_degree", None)
    (axes,) = render(result.path).axes
    assert ranked(axes) == pytest.approx({n: len(nx.node_connected_component(GRAPH, n)) / 6 for n in GRAPH})
    assert list(ranked(axes).values()) == sorted(ranked(axes).values(), reverse=True)
    assert "holds no degrees" in caplog.text


def test_a_seeds_score_is_the_mean_over_its_replicates(run):
    result = run(**CERTAIN, initial={"each_node": True})
    labels, sizes = list(result["node"]), np.random.default_rng(0).uniform(0.3, 0.6, 6 * 5)
    degrees = [GRAPH.degree[label] for label in labels]
    with h5py.File(result.path, "r+") as file:
        for name in (name for name, along in result.dimensions.items() if along == ("replicate",)):
            if name != "replicate":
                del file[name]
    result = with_datasets(result, replicate=np.arange(30), phi_mean=sizes, seed_degree=degrees * 5)
    bars, scatter = render(result, "nodes").axes
    means = [sizes[node::6].mean() for node in range(6)]
    assert ranked(bars) == pytest.approx(dict(zip(labels, means, strict=True)))
    assert bars.collections[0].get_segments()[0][:, 0] == pytest.approx(student(sizes[np.argmax(means) :: 6]))
    assert scatter.lines[0].get_xydata() == pytest.approx(np.column_stack([degrees, means]))
    (text,) = render(result, "mean").axes[0].texts  # the 30 runs are only 5 independent replicates
    assert text.get_text().endswith("({:.3g} to {:.3g})".format(*student(sizes.reshape(5, 6).mean(axis=1))))


def test_equally_active_nodes_are_ranked_by_who_came_first(run):
    result = run(**CERTAIN, initial={"active": ["c"]}, record={"states": True}, replicates=2)
    states, degrees = result["states"], [GRAPH.degree[label] for label in result["node"]]
    first_on = np.where(states.any(axis=1), states.argmax(axis=1), -1)
    result = with_datasets(result, activity=states[:, -1] * 1.0, first_on=first_on, degree=[degrees] * 2)
    bars, scatter = render(result, "nodes").axes
    assert list(ranked(bars).items())[:2] == [("c (seed)", 1), ("hub", 1)]
    assert sorted(scatter.lines[0].get_xydata().tolist()) == [[1, 0]] * 2 + [[1, 1]] * 3 + [[3, 1]]


def test_the_nodes_of_different_generated_networks_are_not_averaged(run):
    result = run(**CERTAIN | {"network": {"nodes": 4, "kavg": 1}}, record={"states": True}, replicates=2)
    activity = np.array([[0.1, 0.2, 0.3, 0.8], [0.7, 0.9, 0.4, 0.5]])
    found = ranked(render(with_datasets(result, activity=activity), "nodes").axes[0])
    assert list(found.items())[:2] == [("1 in replicate 1", 0.9), ("3 in replicate 0", 0.8)]
