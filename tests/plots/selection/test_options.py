"""`render` from Python, its options, and `design` as an axis."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.text import Text

from influence_cli import open_result
from influence_cli.errors import InputError
from influence_cli.plots.findings import comparison
from influence_cli.plots.rendering import render
from influence_cli.results.compare import compare


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.slow
def test_python_options_are_the_flags_and_write_nothing(made, cells, cli):
    options = {
        "alpha": np.array([0.92, 1]),
        "kavg": "5:40",
        "share": (0.3, 0.9),
        "cmap": "magma",
        "title": "$5",
    }
    figure = render(str(made("plane").path), **options)
    assert not list(Path().iterdir())
    assert figure.get_suptitle() == r"\$5"
    assert figure.axes[0].get_ylim() == pytest.approx((0.3, 0.9), abs=0.03)
    assert cells(figure.axes[1])[0].colours.to_rgba(1.0) == colormaps["magma"](1.0)
    assert figure._repr_png_().startswith(b"\x89PNG")
    render(made("plane"), **options).savefig("python.png")
    flags = "--alpha 0.92,1 --kavg 5:40 --share 0.3:0.9 --cmap magma --title $5 -o command.png"
    assert cli(f"render {flags}", made("plane").path).status == 0
    assert Path("python.png").read_bytes() == Path("command.png").read_bytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"titel": "x"}, "did you mean 'title'"),
        ({"width": "wide"}, "width: must be a number"),
        ({"at": "alpha=1"}, "must be a dict"),
        ({"alpha": 1, "at": {"alpha": 0.8}}, "given twice"),
        ({"share": 0.5}, "LOW:HIGH"),
        ({"kind": "explorer"}, "output='explorer.html'"),
        ({"result": []}, "a Result, a path, or a list"),
    ],
)
def test_a_wrong_option_is_named(made, options, message):
    with pytest.raises(InputError, match=message):
        render(**{"result": made("plane")} | options)


def test_a_name_that_begins_with_an_underscore_stays_in_the_legend(made):
    paths = [shutil.copy(made("dense").path, name) for name in ("_one.h5", "two.h5")]
    assert {"_one", "two"} <= set(texts(render(paths, "mean").legends[0]))
    figure = comparison.draw(compare(*map(open_result, paths)))
    assert {"_one", "two"} <= set(texts(figure.axes[1].get_legend()))


def numbers(figure, cells):
    """All that is drawn in each panel."""
    return [
        [np.asarray(each, float).tolist() for each in drawn]
        for axes in figure.axes
        if axes.get_label() != "<colorbar>"
        for drawn in [[*(line.get_xydata() for line in axes.lines), *(c.values for c in cells(axes))]]
    ]


ONE_CELL = {"kavg": 8, "alpha": 1}


@pytest.mark.many
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *((kind, {"alpha": 1}) for kind in ("bifurcation", "mean", "survival", "amplitude")),
        *((kind, ONE_CELL) for kind in ("density", "series", "raster", "return")),
        *((kind, {}) for kind in ("mean", "response")),
    ],
)
def test_each_design_gets_the_panels_that_it_would_get_alone(designs, cells, kind, options):
    stacked, parts = designs
    figure = render(stacked, kind, **options)
    assert numbers(figure, cells) == [
        panel for part in parts.values() for panel in numbers(render(part, kind, **options), cells)
    ]
    titles = " ".join(axes.get_title("left") for axes in figure.axes)
    assert 0 <= titles.index("D-F") < titles.index("P-R")


def test_one_design_can_be_picked(designs, cells):
    stacked, parts = designs
    figure = render(stacked, alpha=1, at={"design": "p-r"})
    assert numbers(figure, cells) == numbers(render(parts["P-R"], alpha=1), cells)
    assert figure.axes[0].get_title("left") == r"P-R, $\alpha$ = 1"
    with pytest.raises(InputError, match="holds only D-F, P-R"):
        render(stacked, at={"design": "P-F"})


def test_cycles_are_shown_for_the_one_design_that_has_them(designs, cells):
    stacked, parts = designs
    drawn = [numbers(render(result, "collapse", alpha=1), cells) for result in (stacked, parts["D-F"])]
    assert drawn[0] == drawn[1]


def test_a_movie_steps_all_designs_together(designs, draw):
    stacked, parts = designs
    movie = draw("network", stacked, kavg="8", alpha="1", replicate=0)
    movie.show(5)
    for axes, part in zip(movie.figure.axes, parts.values(), strict=True):
        expected = part.select("states", kavg=8, alpha=1, replicate=0, step=5)
        assert axes.collections[1].get_array().tolist() == expected.tolist()
