"""The user's own title, labels and start of time."""

import pytest

from influence_cli import open_result
from influence_cli.errors import InputError
from influence_cli.plots.choosing import choose_kind
from influence_cli.plots.rendering import render
from influence_cli.plots.selection.request import make_request


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


@pytest.fixture
def twice(made):
    return [made("villages"), open_result(made("villages").path)]


@pytest.mark.parametrize("title", ["Mine", ""])
def test_a_title_replaces_the_heading_of_a_single_panel(made, title):
    figure = render(made("cell"), title=title)
    assert (figure.get_suptitle(), figure.axes[0].get_title("left")) == (title, "")


def test_several_panels_keep_their_headings(made):
    figure = render(made("dying"), "course", alpha=[0.68, 0.76], title="Mine", xlabel="day", ylabel="$")
    assert all("alpha" in axes.get_title("left") for axes in figure.axes)
    assert [(axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes] == [("day", r"\$"), ("day", "")]


def test_only_the_papers_rules_are_headed_with_an_alpha_of_one(made):
    assert "alpha" not in render(made("villages"), "course").axes[0].get_title("left")
    assert r"$\alpha$ = 1" in render(made("run"), "series").axes[0].get_title("left")


@pytest.mark.parametrize("kind", ["course", "mean", "sizes"])
def test_labels_name_the_results(twice, kind):
    assert legend(render(twice, kind, label=["P-F", "after"]))[:2] == ["P-F", "after"]
    assert legend(render(twice[0], kind, label="alone"))[0] == "alone"


def test_the_legend_of_groups_in_two_results_shows_the_curves_that_are_drawn(twice):
    figure = render(twice, "course", group="a,b", label=["one", "two"])
    assert legend(figure) == ["a, one", "b, one", "a, two", "b, two", "95% interval of the mean"]
    drawn, named = (
        [(line.get_color(), line.get_linestyle()) for line in lines]
        for lines in (figure.axes[0].lines, figure.legends[0].get_lines())
    )
    assert drawn == named


def test_the_rows_of_a_group_lie_side_by_side(twice):
    figure = render(twice, "mean", group="a,b", label=["one", "two"])
    (axes,) = figure.axes
    assert figure.get_figwidth() * 2.54 == pytest.approx(8.6)
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "b"]
    a, b = twice[0]["group_mean"].mean(axis=0)[:2]
    texts = sorted(axes.texts, key=lambda text: text.xy[1])
    assert [text.get_text().split()[0] for text in texts] == [f"{mean:.3f}" for mean in (a, a, b, b)]
    assert texts[0].get_color() == texts[2].get_color() != texts[1].get_color()


def test_a_result_without_the_groups_of_another_is_told_how_to_observe_them(made):
    with pytest.raises(InputError, match=r"\[groups.a\].*without `state`"):
        render([made("cell"), made("villages")], group="others")


def test_several_runs_are_drawn_as_their_mean_course(made):
    assert choose_kind(make_request([made("villages")], {})) == "course"
    assert choose_kind(make_request([made("villages")], {}, replicate=1)) == "series"
    assert choose_kind(make_request([made("cascade")], {}, start_time=1946)) == "course"
    assert choose_kind(make_request([made("dying")], {"alpha": "0.72"})) == "series"


def test_the_note_on_growing_cascades_says_how_to_get_the_last_share(made, caplog):
    render(made("villages"), "mean")
    assert "time.transient = 3 and time.measure = 1" in caplog.text


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("plane", {"xlabel": "x"}, "all show the same on their horizontal axis"),
        ("plane", {"kind": "volume", "ylabel": "y"}, "would not change this volume"),
        ("run", {"kind": "raster", "label": "x"}, "--label: would not change"),
        ("cell", {"label": ["a", "b"]}, "got 2 for 1"),
        ("cell", {"label": " "}, "not empty"),
        ("cell", {"kind": "density", "start_time": 5}, "that is for course, series, raster"),
        ("cell", {"start_time": 5, "log": "x"}, "logarithmic"),
        ("cell", {"start_time": float("nan")}, "must be a number"),
    ],
)
def test_words_that_cannot_be_shown_are_refused(made, name, options, message):
    with pytest.raises(InputError, match=message):
        render(made(name), **options)
