"""`--group`, and what a result with groups shows without it."""

import networkx as nx
import numpy as np
import pytest

import influence_cli
from influence_cli.errors import InputError
from influence_cli.plots.drawing import style
from influence_cli.plots.rendering import render
from influence_cli.spec.model import Spec

# Along a row of eight nodes, one more turns on at each step with the given chance, up to the immune last one.
SPEC = {
    "engine": "simulation",
    "network": nx.path_graph(8),
    "response": {"kind": "cascade"},
    "groups": {
        "near": {"nodes": [0, 1]},
        "far": {"nodes": [2, 3, 4, 5, 6]},
        "immune": {"nodes": [7], "state": "off"},
    },
    "initial": {"active": [0]},
    "time": {"transient": 7, "measure": 1},
    "record": {"trajectory": True},
    "sweep": {"probability": [0, 1]},
}
CERTAIN = {"probability": 1}
NEAR, FAR = [0.5] + [1] * 8, [0, 0, 0.2, 0.4, 0.6, 0.8, 1, 1, 1]


@pytest.fixture(scope="module")
def row(tmp_path_factory):
    return influence_cli.run(SPEC, tmp_path_factory.mktemp("groups") / "row.h5", workers=1)


def curves(figure):
    """The heights of each line, by its name in the legend."""
    (axes,) = figure.axes
    drawn = [line for line in axes.lines if line.get_transform() is axes.transData]
    names = [text.get_text() for text in figure.legends[0].texts]
    return {name: line.get_ydata().tolist() for name, line in zip(names, drawn, strict=True)}


@pytest.mark.parametrize("kind", ["series", "course"])
def test_the_courses_of_groups_share_a_panel(row, kind):
    figure = render(row, kind, group=["far", "near"], at=CERTAIN)
    assert curves(figure) == {"far": pytest.approx(FAR), "near": NEAR}
    assert len({(line.get_linestyle(), line.get_marker()) for line in figure.axes[0].lines}) == 2


def test_the_mean_and_the_time_of_a_group(row):
    assert curves(render(row, group="near,far")) == {"near": [0.5, 1], "far": [0, 1]}
    axes = render(row, group="far", of="time", above=0.5).axes[0]
    assert axes.lines[0].get_ydata() == pytest.approx([np.nan, 4], nan_ok=True)
    assert axes.get_title("left").startswith("far")


def test_unasked_it_shows_all_nodes_and_the_groups_that_can_change(row):
    assert curves(render(row)) == {"all nodes": [1 / 8, 7 / 8], "near": [0.5, 1], "far": [0, 1]}
    assert curves(render(row, at=CERTAIN))["near"] == NEAR
    assert len(render(row, "mean").axes[0].lines) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"group": "nera"}, "did you mean 'near'"),
        ({"group": "others"}, "'others' has no nodes"),
        ({"group": "near", "kind": "bifurcation"}, "takes no --group; that is for mean"),
        ({"group": "near", "quantity": "rho"}, "a group has only φ"),
        ({"group": "near", "of": "time"}, "no time for each group"),
        ({"kind": "map", "result": None}, "a share for each group"),
    ],
)
def test_what_cannot_be_shown_is_refused(row, run, options, message):
    if "result" in options:
        spec = {"engine": "simulation", "network": {"nodes": 20, "kavg": 3}, "time": SPEC["time"]}
        options = options | {
            "result": run(**spec, groups={"voters": {"share": 0.1, "response": {"kind": "voter"}}})
        }
    with pytest.raises(InputError, match=message):
        render(**{"result": row} | options)


def test_a_result_without_groups_has_none_to_show(made):
    with pytest.raises(InputError, match="has no groups"):
        render(made("cell"), group="others")


def test_the_rule_says_which_groups_do_not_follow_it(row, caplog):
    render(row, "response")
    assert "these groups do not follow: immune" in caplog.text


def test_the_axis_of_a_groups_number_names_the_group():
    own_rule = {"kind": "formula", "turn_on": "c * (1 - phi)", "parameters": {"c": 1}}
    groups = {
        "contrarians": {"share": 0.1, "response": own_rule},
        "ill": {"count": 3, "response": {"kind": "sis", "infection": 1, "recovery": 1}},
    }
    spec = Spec.model_validate(
        {"engine": "simulation", "design": "P-F", "network": {"kavg": 3}, "groups": groups}
    )
    assert [style.label(name, spec) for name in ("contrarians.share", "contrarians.c", "ill.infection")] == [
        "share of nodes in “contrarians”",
        "parameter c of “contrarians”",
        "infection probability of “ill”",
    ]
