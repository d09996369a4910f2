"""In every kind of figure, tick labels keep apart and legends are whole. The boxes of the texts say so."""

import itertools
import shutil

import numpy as np
import pytest
from matplotlib.legend import Legend
from matplotlib.text import Text

import influence_cli
from influence_cli.plots import making
from influence_cli.plots.drawing import style
from influence_cli.plots.kinds import KINDS
from influence_cli.plots.saving import Movie
from influence_cli.plots.selection.request import make_request
from influence_cli.results.result import Result

LONG_NAMES = [
    f"a_very_long_name_for_the_result_of_an_experiment_with_{which}_SETTINGS_2024" for which in ("OLD", "NEW")
]
CELL = {"kavg": "17", "conformists": "0.00001"}
# What each kind is asked for, beyond the least width.
CASES = {
    "bifurcation": {"kavg": "17"},
    "density": CELL,
    "mean": {},
    "survival": {"kavg": "17"},
    "course": {"kavg": "17", "conformists": "0:0.00002"},
    "sizes": {"conformists": "0"},
    "nodes": CELL,
    "phase": {"kavg": "17"},
    "lyapunov": {"kavg": "17"},
    "amplitude": {"kavg": "17"},
    "volume": {},
    "response": {"kavg": "17"},
    "map": {"kavg": "17"},
    "return": CELL,
    "series": CELL,
    "raster": CELL,
    "damage": {"conformists": "0"},
    "census": CELL,
    "collapse": {"kavg": "17"},
    "dial": {"kavg": "16,17"},
    "network": CELL,
}


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Two simulations and two theories, with long names, and with an axis whose labels are long."""
    spec = {"design": "D-F", "network": {"nodes": 40}, "time": {"transient": 0, "measure": 60}}
    spec["sweep"] = {"kavg": [16, 17], "conformists": "0:0.00007:0.00001"}
    record = dict.fromkeys(("trajectory", "states", "realization", "nodes", "twin"), True)
    results = {}
    for engine, more in (("simulation", {"replicates": 4, "record": record}), ("mean-field", {})):
        folder = tmp_path_factory.mktemp(engine)
        first = influence_cli.run(spec | more | {"engine": engine}, folder / f"{LONG_NAMES[0]}.h5", workers=1)
        results[engine] = [first, Result(shutil.copy(first.path, folder / f"{LONG_NAMES[1]}.h5"))]
    return results


def drawn_texts(figure, monkeypatch):
    """The box of each text that is really drawn."""
    boxes, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes[text] = text.get_window_extent(renderer)

    monkeypatch.setattr(Text, "draw", record)
    with style.house_style():
        figure.canvas.draw()
    return boxes


def assert_fits(figure, monkeypatch):
    boxes = drawn_texts(figure, monkeypatch)
    for axes in figure.axes:
        for axis in filter(None, (axes.xaxis, axes.yaxis, getattr(axes, "zaxis", None))):
            ticks = [*axis.majorTicks, *axis.minorTicks]
            labels = [label for tick in ticks for label in (tick.label1, tick.label2) if label in boxes]
            for one, other in itertools.combinations(labels, 2):
                assert not boxes[one].padded(-1).overlaps(boxes[other].padded(-1)), (one, other)
    legends = figure.findobj(Legend)
    for text in [
        *(text for legend in legends for text in legend.texts),
        *(axes._left_title for axes in figure.axes),
    ]:
        if text in boxes:
            assert figure.bbox.padded(1).count_contains(boxes[text].corners()) == 4, text
    return ["".join(text.get_text().split()) for legend in legends for text in legend.texts]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "explorer"])
def test_every_kind_fits_the_least_width(awkward, kind, monkeypatch):
    results = awkward["mean-field" if kind == "lyapunov" else "simulation"]
    request = make_request(results if KINDS[kind].several_results else results[:1], CASES[kind], width=6)
    drawing = making.draw(kind, request)
    if isinstance(drawing, Movie):
        drawing.show(drawing.frames[0])
        drawing = drawing.figure
    labels = assert_fits(drawing, monkeypatch)
    if kind in ("mean", "survival", "course", "sizes"):
        assert set(LONG_NAMES) <= set(labels)


@pytest.mark.slow
def test_heat_maps_fit_a_column(awkward, monkeypatch):
    figure = influence_cli.render(awkward["simulation"][0], "mean", axes="conformists,kavg", width=8.6)
    assert_fits(figure, monkeypatch)


def test_the_theories_over_a_simulation_are_named_in_full(awkward, monkeypatch):
    results = [awkward["simulation"][0], awkward["mean-field"][1], awkward["mean-field"][0]]
    labels = assert_fits(influence_cli.render(results, kavg=17), monkeypatch)
    assert all(any(label.endswith(name) for label in labels) for name in LONG_NAMES)


@pytest.mark.parametrize(
    ("scale", "low", "high"), [("linear", 0, 0.0002), ("log", 2e4, 9e4), ("log", 1e-30, 1)]
)
def test_a_crowded_axis_keeps_some_labels(scale, low, high, monkeypatch):
    with style.house_style():
        figure = style.new_figure(5, 4)
        axes = figure.add_subplot(xscale=scale, xlim=(low, high))
    assert_fits(figure, monkeypatch)
    ticks = np.array(
        [label.get_position()[0] for label in axes.get_xticklabels(which="both") if label.get_text()]
    )
    assert np.count_nonzero((low <= ticks) & (ticks <= high)) >= 2
