"""A figure must show no structure that the data lack, and must call things what they are."""

import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.text import Text

from influence_cli import render
from influence_cli.plots.drawing.axis import is_logarithmic, spans_of
from influence_cli.plots.findings import comparison
from influence_cli.results.compare import compare
from tests.support import steps

NOISE = {
    "engine": "simulation",
    "design": "P-F",
    "alpha": 0.5,
    "network": {"kind": "regular", "kavg": 10, "nodes": 400},
    "response": {"kind": "majority", "noise": 0.1},
    "initial": {"fraction": 0.9},
    "time": steps(0, 100),
    "record": {"states": True},
}
# Two active neighbours are needed, so a cascade runs along the ring, and stalls on a random network.
COMPLEX_CONTAGION = {
    "engine": "simulation",
    "design": "D-F",
    "replicates": 10,
    "network": {"kind": "small-world", "kavg": 8, "nodes": 300},
    "response": {"kind": "thresholds", "absolute": True, "permanent": True},
    "initial": {"count": 9, "choose": "cluster"},
    "time": steps(200, 1),
    "sweep": {"shortcuts": [0.001, 0.1, 0.2, 1], "on": [2, 3]},
}
SIS = {"network": {"nodes": 40}, "response": {"kind": "sis", "infection": 0.2, "recovery": 0.3}}


def lines_of(axes):
    return {line.get_label(): line.get_data() for line in axes.lines}


def test_stationary_noise_is_not_sorted(run, cells):
    result = run(**NOISE)
    top = render(result, "raster").axes[0]
    assert top.get_ylabel() == "nodes, unsorted"
    np.testing.assert_array_equal(cells(top)[0].values, result["states"][0])


def test_lasting_differences_are_sorted_by_all_the_steps_shown(run, cells):
    result = run(**NOISE | {"design": "D-F", "response": {"kind": "tent"}})
    top = render(result, "raster", at={"step": "20:80"}).axes[0]
    assert top.get_ylabel() == "nodes, by mean activity"
    expected = np.sort(result["states"][0, 20:81].mean(axis=0))
    np.testing.assert_array_equal(cells(top)[0].values.mean(axis=0), expected)


def test_a_cascade_is_sorted_by_when_its_nodes_turned_on(run, cells):
    result = run(**NOISE | {"response": {"kind": "cascade", "probability": 0.05}, "initial": {"count": 2}})
    drawn = cells(render(result, "raster").axes[0])[0].values.astype(int)
    assert len(np.unique(drawn.sum(axis=1))) > 10
    assert (np.diff(drawn, axis=1) >= 0).all()


@pytest.mark.slow
@pytest.mark.parametrize(("options", "limit"), [({}, 0.5), ({"above": 0.1}, 0.1)])
def test_stalled_runs_are_marked_and_left_out_of_the_median(run, caplog, options, limit):
    result = run(**COMPLEX_CONTAGION)
    times, sizes = (result.select(name, on=3) for name in ("collapse_time", "phi_mean"))
    stalled = sizes <= limit
    assert (times >= 0).all()
    assert stalled[-1].all()
    assert 0 < stalled[1:3].sum() < 20
    drawn = lines_of(render(result, "collapse", at={"on": 3}, **options).axes[0])
    assert drawn[rf"stalled at $\phi$ ≤ {limit}"][1].tolist() == times[stalled].tolist()
    assert drawn["runs"][1].tolist() == times[~stalled].tolist()
    medians = [np.nan if out.all() else np.median(row[~out]) for row, out in zip(times, stalled, strict=True)]
    np.testing.assert_array_equal(drawn["median"][1], medians)
    assert f"{stalled.sum()} runs stalled" in caplog.text


def test_the_census_gives_stalled_runs_their_own_curve(run):
    result = run(**COMPLEX_CONTAGION)
    cell = {"on": 3, "shortcuts": 0.2}
    times, stalled = result.select("collapse_time", **cell), result.select("phi_mean", **cell) <= 0.5
    figure = render(result, "census", at=cell)
    assert f"10 runs collapsed ({stalled.sum()} stalled)" in figure.get_suptitle()
    for line, group in zip(figure.axes[0].lines, (times[~stalled], times[stalled]), strict=True):
        assert line.get_ydata() == pytest.approx([(group > t).mean() for t in line.get_xdata()])
    assert all(1 < axes.get_ylim()[1] < 1.1 for axes in figure.axes)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["collapse", "mean", "survival", "bifurcation", "amplitude"])
def test_a_probability_ends_at_one_and_a_count_is_no_share(run, kind):
    result = run(**COMPLEX_CONTAGION)
    axes = render(result, kind, at={"on": 2}).axes[0]
    assert axes.get_xlim() == pytest.approx((0, 1), abs=0.04)
    assert r"$j_\mathrm{on}$ = 2" in axes.get_title("left")
    assert render(result, kind, at={"shortcuts": 1}).axes[0].get_xlabel().startswith("on-threshold count")


@pytest.mark.slow
def test_every_other_figure_names_a_count_so_too(run, tmp_path):
    result = run(**COMPLEX_CONTAGION)
    figures = [render(result, kind) for kind in ("mean", "volume", "response")]
    for figure in [*figures, comparison.draw(compare(result, result))]:
        words = " ".join(text.get_text() for text in figure.findobj(Text))
        assert r"j_\mathrm{on}" in words
        assert r"\phi_\mathrm{on}" not in words
    render(result, output=tmp_path / "page.html")
    assert '"symbol": "j_on"' in (tmp_path / "page.html").read_text("utf-8")


def test_a_parameter_of_a_formula_borrows_no_meaning(run):
    result = run(
        response={"kind": "formula", "turn_on": "r * phi"}, network={"kavg": 5}, sweep={"r": [0.5, 1]}
    )
    assert render(result).axes[0].get_xlabel() == "parameter $r$"


def test_values_that_would_crowd_get_a_logarithmic_axis_that_ends_near_one():
    values = np.array([0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1])
    assert is_logarithmic("shortcuts", values)
    assert not is_logarithmic("shortcuts", np.linspace(0.0001, 1, 8))
    assert 0 < np.log(spans_of(values, True).max()) <= 0.031 * np.log(1 / 0.0001)


def test_the_cumulative_share_of_a_comparison_ends_at_one(made):
    assert comparison.draw(compare(made("cell"), made("cell"))).axes[0].get_ylim() == (-0.02, 1.02)


@pytest.mark.parametrize("kind", ["density", "bifurcation", "amplitude"])
def test_pooling_across_a_collapse_gets_a_note(made, caplog, kind):
    for name, is_pooled in (("fading", False), ("sizes", True)):
        render(made(name), kind, **({"at": {"nodes": 30}} if is_pooled and kind == "density" else {}))
        assert ("before and after a collapse" in caplog.text) == is_pooled


@pytest.mark.slow
def test_a_theory_lies_only_over_the_designs_that_it_stands_for(run, cells, tmp_path):
    common = SIS | {"time": steps(5, 5), "sweep": {"kavg": [4, 8]}}
    simulation = run(
        **common | {"engine": "simulation", "sweep": {"kavg": [4, 8], "design": ["P-F", "D-F", "D-R"]}}
    )
    theory = run(**common, design="D-F")
    assert [len(cells(axes)) for axes in render([simulation, theory]).axes[:3]] == [1, 2, 2]
    assert [len(axes.lines) for axes in render([simulation, theory], "mean").axes] == [1, 2, 2]
    render([simulation, theory], output=tmp_path / "page.html")
    laid_over = re.findall(r'"theoryNumbers": ?(\[.*?\])', (tmp_path / "page.html").read_text("utf-8"))
    assert list(map(json.loads, laid_over))[:3] == [[], [3], [3]]  # the theory is the fourth layer


@pytest.mark.slow
def test_the_figures_of_analyze_name_a_count_so_too(cli):
    rule = "--set response.kind=thresholds --set response.absolute=true --set sweep.on=1:3"
    assert cli(f"analyze --kavg 4 {rule} --json -o branches.svg").status == 0
    assert "on-threshold count" in Path("branches.svg").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("network", "replicates", "note"),
    [
        (nx.cycle_graph(30), 10, "no more than chance"),
        (nx.cycle_graph(30), 1, "single run"),
        (nx.star_graph(29), 10, None),
    ],
)
def test_a_ranking_of_noise_gets_a_note(run, caplog, network, replicates, note):
    result = run(
        **NOISE | SIS | {"network": network, "record": {"nodes": True}, "time": steps(5, 20)},
        replicates=replicates,
    )
    caplog.clear()
    render(result, "nodes")
    assert note in caplog.text if note else "chance" not in caplog.text


def test_figures_that_pass_over_dead_runs_say_how_many(made, run, caplog):
    dying = made("dying")
    render(dying, "series", alpha=0.68)
    assert f"of which {(dying['extinction_time'][0] >= 0).sum()} died" in caplog.text
    fading = {"response": {"kind": "thresholds"}, "sweep": {"shortcuts": [0.1], "on": [0.1, 0.99]}}
    result = run(**COMPLEX_CONTAGION | fading | {"initial": {"count": 3}})
    assert render(result, "collapse").axes[0].get_title("left").endswith("without 10 dead runs")


def test_a_period_that_only_some_runs_have_gets_a_note(run, caplog):
    start = {"initial": {"fraction": "random"}, "replicates": 8, "time": steps(200, 20)}
    result = run(**start, response={"kind": "thresholds", "on": 0.5}, sweep={"kavg": [10, 20]})
    render(result, "phase")
    assert "only a part of the runs died" in caplog.text
