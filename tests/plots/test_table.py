"""The numbers of a figure as CSV, and several outputs at once."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from influence_cli.errors import InputError
from influence_cli.plots.rendering import render


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_a_course_has_its_years_means_and_intervals(made, cli):
    flags = "--kind course --start-time 1946 --label =año -o c.png -o c.pdf -o c.csv"
    assert cli(f"render {flags}", made("villages").path).status == 0
    assert sorted(path.name for path in Path().iterdir()) == ["c.csv", "c.pdf", "c.png"]
    rows, last = rows_of("c.csv"), made("villages")["phi"][:, -1]
    assert [(row["result"], row["time"]) for row in rows] == [("'=año", str(t)) for t in range(1946, 1951)]
    found = [float(rows[-1][name]) for name in ("value", "interval_low", "interval_high")]
    assert found == pytest.approx([last.mean(), *stats.ttest_1samp(last, 0).confidence_interval()])


@pytest.mark.parametrize(
    ("name", "kind", "options", "along"),
    [
        ("cascade", "mean", {}, "kavg"),
        ("cascade", "survival", {"above": 0.1}, "kavg"),
        ("cascade", "sizes", {"kavg": 5}, "size"),
        ("villages", "series", {"group": "a,b"}, "time"),
        ("uneven", "lyapunov", {}, "alpha"),
        ("three-axes", "amplitude", {"kavg": 10}, "alpha"),
    ],
)
def test_the_table_holds_the_points_that_are_drawn(made, name, kind, options, along):
    (axes,) = render(made(name), kind, output="t.csv", **options).axes
    drawn = [line.get_xydata() for line in axes.lines if line.get_transform() is axes.transData]
    written = [[float(row[along]), float(row["value"])] for row in rows_of("t.csv")]
    assert written == np.concatenate(drawn).tolist()


def test_each_point_says_which_curve_it_belongs_to(made):
    render(made("cascade"), "mean", output="t.csv")
    for row in rows_of("t.csv"):
        cell = {name: float(row[name]) for name in ("kavg", "probability")}
        assert float(row["value"]) == pytest.approx(made("cascade").select("phi_mean", **cell).mean())
    render(made("villages"), "mean", group="b,a", output="t.csv")
    means = {row["group"]: float(row["value"]) for row in rows_of("t.csv")}
    assert [means["a"], means["b"]] == pytest.approx(made("villages")["group_mean"].mean(axis=0)[:2])


@pytest.mark.parametrize(
    ("options", "second", "message"),
    [
        ({}, "t.csv", "a bifurcation figure gives no table"),
        ({"kind": "mean"}, "t.csv", "a heat map has no curves"),
        ({}, "t.html", "must end in .png or .pdf or .svg"),
    ],
)
def test_nothing_is_written_if_one_output_cannot_be(made, options, second, message):
    with pytest.raises(InputError, match=message):
        render(made("plane"), output=["t.png", second], **options)
    assert not list(Path().iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "results", "outputs"),
    [
        ("export", 1, ["a.csv", "a.mat"]),
        ("compare", 2, ["a.pdf", "a.svg"]),
        ("analyze --kavg 2:3", 0, ["a.pdf", "a.svg"]),
    ],
)
def test_other_commands_write_every_output(made, cli, command, results, outputs):
    paths = [made("cell").path] * results
    assert cli(f"{command} -o {outputs[0]} -o a.wrong", *paths).status == 2
    assert not list(Path().iterdir())
    assert cli(f"{command} -o {outputs[0]} -o {outputs[1]}", *paths).status == 0
    assert sorted(path.name for path in Path().iterdir()) == outputs
