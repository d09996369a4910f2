from collections import Counter

import numpy as np
import pytest
from matplotlib.colors import to_hex

import influence_cli
from influence_cli.errors import InputError
from influence_cli.plots.densities.outlines import THEORY_COLOURS, outline

FIXED_POINT = 0.648211348847  # of g at k_avg = 10


def titles(figure):
    return [axes.get_title("left").replace("\n", " ") for axes in figure.axes[:-1]]


def test_a_plane_gives_the_papers_six_slices(made, draw, cells):
    figure, result = draw("bifurcation", "plane"), made("plane")
    assert titles(figure) == [
        *(rf"({letter}) $k_\mathrm{{avg}}$ = {k}" for letter, k in zip("abc", (10, 50, 100), strict=True)),
        *(rf"({letter}) $\alpha$ = {a}" for letter, a in zip("def", (0.68, 0.92, 1), strict=True)),
    ]
    top, bottom = figure.axes[1], figure.axes[4]
    assert (top.get_xlabel(), bottom.get_xlabel()) == (
        r"update probability $\alpha$",
        r"mean degree $k_\mathrm{avg}$",
    )
    assert figure.axes[0].get_ylabel() == r"active edge share $\rho$"
    counts = result.select("rho_histogram", kavg=50)
    assert cells(top)[0].values == pytest.approx(counts / counts.max(axis=1, keepdims=True))
    counts = np.array(
        [result.select("rho_histogram", kavg=k, alpha=0.92) for k in (5, 10, 20, 30, 40, 50, 100)]
    )
    assert cells(bottom)[0].values == pytest.approx(counts / counts.max(axis=1, keepdims=True))


def test_pixels_of_an_uneven_unsorted_axis_lie_where_the_numbers_say(draw, ink):
    figure = draw("bifurcation", "uneven", width=6)
    at, axes = ink(figure), figure.axes[0]
    heights = np.linspace(0.05, 0.95, 2000)
    for alpha in (0.2, 0.25, 0.3, 0.8):
        black = heights[at(axes, alpha, heights) == 1]
        assert black.size
        assert np.abs(black - FIXED_POINT).max() < 0.006  # two pixels
    assert not at(axes, 0.45, heights).any()


def test_a_single_value_is_a_column_at_that_value(draw, cells):
    axes = draw("bifurcation", "uneven", alpha="0.7:0.9").axes[0]
    assert axes.get_xticks().tolist() == [0.8]
    assert cells(axes)[0].x.mean() == pytest.approx(0.8)


def test_a_slice_off_the_grid_takes_the_nearest_and_says_so(made, draw, cells, caplog):
    figure = draw("bifurcation", "plane", kavg="33", alpha="0.8:0.9", quantity="phi")
    assert "kavg = 33 is not on the grid; showing the nearest, 30" in caplog.text
    assert titles(figure) == [r"$k_\mathrm{avg}$ = 30"]
    (shown,) = cells(figure.axes[0])
    assert shown.x.mean(axis=1) == pytest.approx([0.8, 0.84, 0.88])
    counts = made("plane").select("phi_histogram", kavg=30, alpha=0.88)
    assert shown.values[2] == pytest.approx(counts / counts.max())


def test_any_axis_can_be_the_horizontal_one(made, draw, cells):
    axes = draw("bifurcation", "three-axes", kavg="20", alpha="0.8").axes[0]
    assert axes.get_xlabel() == "share of conformists $c$"
    counts = made("three-axes").select("rho_histogram", kavg=20, alpha=0.8)
    assert cells(axes)[0].values == pytest.approx(counts / counts.max(axis=1, keepdims=True))


def test_an_axis_that_is_held_is_named(draw, caplog):
    assert all(title.endswith("$c$ = 0.75") for title in titles(draw("bifurcation", "three-axes")))
    assert "choose with --at conformists=VALUE" in caplog.text


def test_dead_runs_are_marked_and_leave_the_living_at_full_contrast(made, draw, cells):
    result, axes = made("dying"), draw("bifurcation", "dying", quantity="phi").axes[0]
    assert (result["phi_histogram"].argmax(axis=1) == 0).all()
    for drawn, trajectories in zip(cells(axes)[0].values, result["phi"], strict=True):
        active = np.round(trajectories[:, -200:] * 100).astype(int)
        counts = np.bincount(active[active > 0], minlength=101)
        assert drawn[np.minimum(np.arange(101) * 10, 999)] == pytest.approx(counts / counts.max())
    assert axes.lines[0].get_xdata().tolist() == [0.68, 0.72, 0.76]


@pytest.mark.parametrize("quantity", ["rho", "phi"])
def test_a_hundred_nodes_make_no_stripes(draw, cells, tmp_path, quantity):
    """A response of one half tosses a coin at every node, so the density is one smooth bell."""
    spec = {
        "engine": "simulation",
        "network": {"nodes": 100, "kavg": 13},
        "response": {"kind": "table", "points": [[0, 0.5], [1, 0.5]]},
        "time": {"transient": 1, "measure": 100_000},
        "sweep": {"alpha": [1]},
    }
    result = influence_cli.run(spec, tmp_path / "coins.h5")
    raw = result[f"{quantity}_histogram"][0, 480:520]
    assert raw.min() < 0.6 * raw.max()
    (drawn,) = cells(draw("bifurcation", result, quantity=quantity).axes[0])[0].values
    assert drawn[480:520].min() > 0.85  # the bell itself falls to 0.92 here, with 1% of noise


def test_theory_is_laid_over_a_simulation_at_its_parameters(made, draw, cells):
    figure = draw("bifurcation", "plane", "dying")
    simulation, theory = cells(figure.axes[0])
    assert len(simulation.values) == 3
    assert theory.values.argmax(axis=1)[:3].tolist() == [int(1000 * FIXED_POINT)] * 3
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "P-R simulation",
        "mean field",
        "some runs died",
    ]


def test_the_mark_tells_whether_some_runs_died_or_all(made, draw):
    died = (made("fading")["extinction_time"] >= 0).sum(axis=1)
    assert died[0] == 8 and 0 < died[1] < 8
    some, every = draw("bifurcation", "fading").axes[0].lines
    assert (some.get_marker(), every.get_marker()) == ("o", "x")
    assert some.get_xdata().tolist() == made("fading")["kavg"][(died > 0) & (died < 8)].tolist()
    assert every.get_xdata().tolist() == made("fading")["kavg"][died == 8].tolist()


def test_an_outline_keeps_branches_and_the_edges_of_bands():
    density = np.zeros((2, 1000))
    density[0, [300, 302, 700]] = 0.1, 1, 0.5
    density[1, 200:401:2] = density[1, 600:801:4] = 0.3
    assert [np.flatnonzero(row).tolist() for row in outline(density)] == [
        [300, 302, 700],
        [200, 400, 600, 800],
    ]


@pytest.mark.slow
def test_three_theories_that_agree_with_a_simulation_hide_neither_it_nor_each_other(run, draw):
    """Every node turns on at once, so all four lie on one line."""
    spec = {"response": {"kind": "table", "points": [[0, 1], [1, 1]]}, "network": {"kavg": 3, "nodes": 30}}
    spec |= {"time": {"transient": 40, "measure": 5}, "sweep": {"alpha": [0.9, 1]}}
    results = [run(**spec, engine=engine) for engine in ("simulation", "mean-field", "dense", "ame")]
    figure = draw("bifurcation", *results, quantity="phi")
    figure.axes[0].set_ylim(0, 2)
    figure.set_dpi(300)  # as in a file
    figure.canvas.draw()
    left, bottom, right, top = figure.axes[0].bbox.padded(-9).extents.astype(int)
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1][bottom:top, left:right, :3].reshape(-1, 3)
    counts = Counter(map(to_hex, pixels[pixels.min(axis=1) < 255] / 255))
    assert set(counts) == {"#7f7f7f", *THEORY_COLOURS}
    assert counts["#7f7f7f"] > 0.6 * counts.total()
    assert min(counts.values()) > 0.05 * counts.total()


def test_several_theories_get_a_panel_each(draw):
    assert titles(draw("bifurcation", "dense", "uneven")) == [
        "(a) dense limit",
        r"(b) mean field, $k_\mathrm{avg}$ = 10",
    ]


def test_too_many_panels_are_refused(draw):
    with pytest.raises(InputError, match="36 panels"):
        draw("bifurcation", *["plane"] * 6)
