"""The two directions of `time.carry`."""

import pytest

import influence_cli
from influence_cli.errors import InputError
from influence_cli.plots.rendering import render

VOTER = {
    "design": "P-R",
    "network": {"kind": "regular", "kavg": 60, "nodes": 10**5},
    "response": {"kind": "voter", "q": 7},
    "initial": {"fraction": 0.9},
    "time": {"carry": "noise", "transient": 1500, "measure": 5},
    "record": {"moments": True},
    "sweep": {"noise": [0.06, 0.08, 0.115, 0.15, 0.17]},
}


@pytest.fixture(scope="module")
def loop(tmp_path_factory):
    return influence_cli.run(
        VOTER | {"engine": "simulation"}, tmp_path_factory.mktemp("loop") / "loop.h5", workers=1
    )


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_the_two_ways_differ_in_dashes_markers_and_arrows(loop):
    figure = render(loop)
    (axes,) = figure.axes
    up, down = axes.lines
    for line, direction in ((up, "up"), (down, "down")):
        assert line.get_ydata() == pytest.approx(loop.select("phi_mean", direction=direction)[:, 0])
    assert up.get_ydata()[2] - down.get_ydata()[2] > 0.3
    assert (up.get_linestyle(), down.get_linestyle(), down.get_markerfacecolor()) == ("-", "--", "none")
    assert legend(figure) == ["noise rising", "noise falling"]
    assert {arrow.xy[0] > arrow.xyann[0] for arrow in axes.texts} == {True, False}


def test_one_way_can_be_picked(loop):
    (axes,) = render(loop, at={"direction": "down"}).axes
    assert axes.get_title("left").endswith("noise falling")
    assert {bool(arrow.xy[0] < arrow.xyann[0]) for arrow in axes.texts} == {True}
    with pytest.raises(InputError, match="choose from up, down"):
        render(loop, at={"direction": "left"})


def test_a_diagram_has_a_panel_for_each_way(loop, cells):
    up, down, _ = render(loop, "bifurcation").axes
    assert [axes.get_title("left").split()[-1] for axes in (up, down)] == ["rising", "falling"]
    assert [cells(axes)[0].values[2].argmax() > 800 for axes in (up, down)] == [True, False]
    assert len(render(loop, "response").axes) == 2  # turning on and off, once


@pytest.mark.slow
def test_a_movie_finds_the_network_of_a_loop_with_groups(run, draw):
    spec = {
        "engine": "simulation",
        "design": "P-F",
        "network": {"nodes": 12},
        "record": {"states": True, "realization": True},
    }
    spec |= {
        "groups": {"zealots": {"state": "on"}},
        "time": {"carry": "conformists", "transient": 0, "measure": 1},
    }
    result = run(**spec, sweep={"kavg": [2, 6], "zealots.count": [1, 2], "conformists": [0, 0.5]})
    movie = draw("network", result, kavg="2", direction="down")
    edges = result["realization/kavg=2,zealots.count=2,conformists=0,direction=up,replicate=0/edges"]
    assert len(movie.figure.axes[0].collections[0].get_segments()) == len(edges)


@pytest.mark.slow
def test_a_theorys_loop_lies_beside_its_folds(run):
    """The dense voter with q = 7 is bistable for a noise between 3/35 and 0.1230002."""
    figure = render(run(**VOTER | {"engine": "dense"}), of="magnetization")
    axes = figure.axes[0]
    upright = {line.get_xdata()[0] for line in axes.lines if line.get_transform() is not axes.transData}
    assert sorted(upright) == pytest.approx([3 / 35, 0.1230002], abs=1e-6)
    assert [label.split(" (")[0] for label in sorted(legend(figure))] == [
        "branch point",
        "fold",
        "noise falling",
        "noise rising",
        "unstable state",
    ]
    for line in axes.lines:
        if line.get_linestyle() == ":":
            noise, m = line.get_data()
            on = (1 + m) / 2
            turning_on = (1 - on) * ((1 - noise) * on**7 + noise / 2)
            assert turning_on == pytest.approx(on * ((1 - noise) * (1 - on) ** 7 + noise / 2), abs=1e-7)
