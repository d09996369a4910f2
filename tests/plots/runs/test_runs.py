from collections import Counter

import networkx as nx
import numpy as np
import pytest

import influence_cli
from influence_cli.errors import InputError


def first_repeat(states):
    """The collapse time and period, by remembering every state."""
    seen = {}
    for step, state in enumerate(states):
        if (first := seen.setdefault(state.tobytes(), step)) < step:
            return first, step - first
    return None


def bars(axes):
    return {
        x.get_text(): bar.get_height() for x, bar in zip(axes.get_xticklabels(), axes.patches, strict=True)
    }


def test_the_raster_sorts_nodes_and_marks_the_collapse(made, draw, cells, ink):
    states, figure = made("run")["states"][0], draw("raster", "run")
    (top, bottom), (collapse, period) = figure.axes, first_repeat(states)
    drawn = cells(top)[0].values
    assert sorted(drawn.T.tolist()) == sorted(states.T.tolist())
    assert (np.diff(drawn[-period:].mean(axis=0)) >= 0).all()
    assert bottom.lines[0].get_ydata().tolist() == states.sum(axis=1).tolist()
    assert top.lines[0].get_xdata()[0] == collapse - 0.5
    assert top.get_title("left").endswith(f"period {period} from $t$ = {collapse}")
    step, row = np.mgrid[1:60, 1:99].reshape(2, -1)
    assert (ink(figure)(top, step, row + 0.5).round() == drawn[step, row]).all()


def test_a_series_shows_a_living_replicate_unless_told(made, draw):
    trajectories = made("dying").select("rho", alpha=0.72)
    living, dead = np.flatnonzero(trajectories[:, -1])[0], np.flatnonzero(trajectories[:, -1] == 0)[0]
    x, y = draw("series", "dying", alpha="0.72", step="10:50").axes[0].lines[0].get_data()
    assert (list(x), list(y)) == (list(range(10, 51)), list(trajectories[living, 10:51]))
    title = draw("series", "dying", alpha="0.72", replicate=dead).axes[0].get_title("left")
    assert title.endswith(f"dies out at $t$ = {trajectories[dead].argmin()}")


@pytest.mark.slow
def test_the_census_counts_what_the_states_show(made, draw):
    living = [states for states in made("census")["states"] if states[-1].any()]
    cycles = [(states, *found) for states in living if (found := first_repeat(states))]
    assert 10 < len(cycles) < len(living) < 100
    figure = draw("census", "census")
    steps, left = figure.axes[0].lines[0].get_data()
    assert steps[-1] == 60
    assert left == pytest.approx([1 - sum(time <= t for _, time, _ in cycles) / len(living) for t in steps])

    periods, microperiods = Counter(), Counter()
    for states, time, period in cycles:
        periods[str(period)] += 1 / len(cycles)
        for node in states[time : time + period].T:
            least = next(n for n in range(1, period + 1) if (np.roll(node, n) == node).all())
            microperiods[str(least)] += 1 / len(cycles) / 100
    assert bars(figure.axes[1]) == pytest.approx(dict(periods))
    assert bars(figure.axes[2]) == pytest.approx(dict(microperiods))
    assert (
        f"{100 - len(living)} died out, {len(living) - len(cycles)} reached no cycle" in figure.get_suptitle()
    )


def test_unfinished_runs_raise_the_median_collapse_time(made, draw):
    result, axes = made("sizes"), draw("collapse", "sizes").axes[0]
    drawn = {line.get_label(): line.get_data() for line in axes.lines}
    assert (result["collapse_time"] == -1).any()
    assert (result["extinction_time"] == -1).all()
    ranked = [
        sorted(np.inf if t < 0 else t for t in result.select("collapse_time", nodes=n)) for n in (30, 60, 200)
    ]
    assert drawn["median"][0].tolist() == [30, 60, 200]
    assert drawn["median"][1].tolist() == [times[4] for times in ranked]
    assert len(drawn["runs"][0]) == (result["collapse_time"] >= 0).sum()


def test_the_network_movie_needs_only_the_result_and_keeps_labels_plain(draw, ink, tmp_path):
    labels = ["$x$", "[bold]", r"$\frac$", "a_b"]
    spec = {
        "engine": "simulation",
        "design": "D-F",
        "network": nx.path_graph(labels),
        "initial": {"active": ["$x$"]},
        "time": {"transient": 0, "measure": 5},
        "record": {"states": True, "realization": True},
        "sweep": {"conformists": [0, 1], "alpha": [1]},
    }
    result = influence_cli.run(spec, tmp_path / "r.h5")
    movie = draw("network", result, conformists="1")
    (edges, dots), axes = movie.figure.axes[0].collections, movie.figure.axes[0]
    where = dict(zip(result["node"], dots.get_offsets().tolist(), strict=True))
    assert {frozenset(map(tuple, segment)) for segment in edges.get_segments()} == {
        frozenset((tuple(where[a]), tuple(where[b]))) for a, b in spec["network"].edges
    }
    movie.show(3)
    assert dots.get_array().tolist() == result.select("states", conformists=1, step=3).ravel().tolist()
    expected = {r"\$x\$", "[bold]", r"\$\frac\$", "a_b"}
    assert {text.get_text() for text in axes.texts} == expected
    raster = draw("raster", result, conformists="1")
    ink(raster)  # \frac with no arguments would fail here, if it were taken for mathematics
    assert {label.get_text() for label in raster.axes[0].get_yticklabels()} == expected


def test_a_square_lattice_is_drawn_as_a_grid(run, draw):
    result = run(
        engine="simulation",
        design="P-F",
        network={"kind": "lattice", "nodes": 64},
        time={"transient": 0, "measure": 2},
        record={"states": True, "realization": True},
        sweep={"dimensions": [3, 2]},
    )
    edges, dots = draw("network", result, dimensions="2").figure.axes[0].collections
    assert dots.get_offsets().tolist() == [[x, y] for y in range(8) for x in range(8)]
    assert len(edges.get_segments()) == 2 * 8 * 7


@pytest.mark.parametrize(
    ("kind", "name", "advice"),
    [
        ("series", "dense", "record.trajectory = true"),
        ("return", "dense", "record.trajectory = true"),
        ("raster", "dying", "record.states = true"),
        ("network", "census", "record.realization = true"),
        ("census", "dying", 'design = "D-F"'),
        ("collapse", "run", "sweep nodes"),
        ("lyapunov", "dying", "record.twin = true"),
        ("volume", "dense", "two swept axes"),
        ("bifurcation", "cell", "--kind density"),
    ],
)
def test_a_kind_names_what_it_lacks(draw, kind, name, advice):
    with pytest.raises(InputError, match=advice):
        draw(kind, name)


def test_the_census_ranks_the_basins_that_the_states_show(made, draw):
    basins = Counter()
    for states in made("census")["states"]:
        if found := first_repeat(states):
            basins[frozenset(map(bytes, states[found[0] :]))] += 1
    axes = draw("census", "census").axes[3]
    curve, cross = axes.lines
    assert curve.get_ydata().tolist() == sorted(basins.values(), reverse=True)
    assert cross.get_ydata().tolist() == [basins[frozenset([bytes(100)])]]
    assert axes.get_title("left").endswith(f"{len(basins)} sinks")
