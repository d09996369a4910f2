"""`--log`, and the range of small shares."""

import numpy as np
import pytest

import influence_cli
from influence_cli.errors import InputError
from influence_cli.plots.rendering import render


@pytest.mark.many
@pytest.mark.parametrize(
    ("kind", "name", "log", "options"),
    [
        ("bifurcation", "uneven", "x", {}),
        ("density", "cell", "y", {}),
        ("mean", "uneven", "xy", {}),
        ("mean", "plane", "xy", {}),
        ("survival", "dying", "y", {}),
        ("course", "dying", "xy", {}),
        ("series", "cell", "xy", {}),
        ("amplitude", "plane", "xy", {"alpha": 1}),
        ("collapse", "sizes", "xy", {}),
        ("census", "census", "xy", {}),
        ("nodes", "census", "xy", {}),
    ],
)
def test_log_scales_the_axes_that_it_names(made, kind, name, log, options):
    figure = render(made(name), kind, log=log, **options)
    axes = figure.axes[1 if kind == "nodes" else 0]
    for which in "xy":
        assert (getattr(axes, f"get_{which}scale")() != "linear") == (which in log)


@pytest.mark.parametrize(
    ("kind", "name", "log", "message"),
    [
        ("bifurcation", "uneven", "xy", "--log y: would not change"),
        ("raster", "run", "x", "--log x: would not change"),
        ("mean", "uneven", "z", "must be x, y or xy"),
    ],
)
def test_log_is_never_ignored(made, kind, name, log, message):
    with pytest.raises(InputError, match=message):
        render(made(name), kind, log=log)


def test_zeros_are_left_off_a_logarithmic_axis_with_a_note(made, caplog):
    means = made("fading")["phi_mean"].mean(axis=-1)
    drawn = render(made("fading"), "mean", log="y").axes[0].lines[0].get_ydata()
    assert np.isnan(drawn).tolist() == (means == 0).tolist() != [False] * 3
    assert "values of 0 or less are left out" in caplog.text


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Nodes that are on with a chance of at most 0.02."""
    spec = {
        "engine": "simulation",
        "design": "P-F",
        "network": {"nodes": 2000},
        "initial": {"fraction": 0.01},
    }
    spec |= {"response": {"kind": "formula", "turn_on": "p", "turn_off": "1 - p"}}
    spec |= {"time": {"transient": 2, "measure": 8}, "record": {"trajectory": True, "states": True}}
    spec |= {"sweep": {"kavg": [2, 3], "p": [0.01, 0.02]}}
    return influence_cli.run(spec, tmp_path_factory.mktemp("small") / "small.h5", workers=1)


CELL = {"kavg": 3, "at": {"p": 0.02}}


@pytest.mark.many
@pytest.mark.parametrize(
    ("kind", "options", "panel", "which", "whole"),
    [
        ("mean", {}, 0, "y", 1),
        ("mean", CELL, 0, "x", 1),
        ("mean", {"axes": "kavg,p"}, 1, "y", 1),  # its colour bar
        ("bifurcation", {}, 0, "y", 1),
        ("volume", {}, 0, "z", 1),
        ("course", CELL, 0, "y", 1),
        ("series", CELL, 0, "y", 1),
        ("return", CELL, 0, "x", 1),
        ("density", CELL, 0, "x", 1),
        ("raster", CELL, 1, "y", 2000),
        ("sizes", CELL, 0, "x", 2000),
    ],
)
def test_small_shares_fill_their_axis(small, kind, options, panel, which, whole):
    _, top = getattr(render(small, kind, **options).axes[panel], f"get_{which}lim")()
    assert small["phi_mean"].max() * 0.95 <= top / whole < 0.05


def test_a_range_that_was_asked_for_is_kept(small):
    assert render(small, "mean", share=(0, 1)).axes[0].get_ylim() == pytest.approx((0, 1), abs=0.04)
