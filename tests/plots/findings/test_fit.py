"""The figure of a fit holds the observed counts, the fitted rule and its simulations."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import influence_cli
from influence_cli.inference import checking
from influence_cli.inference.fitted import Fitted
from influence_cli.inference.study import Study
from influence_cli.plots.findings.fit import draw_fit
from tests.inference import plain
from tests.inference.plain import logit

GRAPH = plain.random_graph(200, 600)
SIS = {"kind": "sis", "infection": 0.2, "recovery": 0.4}


@pytest.fixture(autouse=True)
def few_simulations(monkeypatch):
    monkeypatch.setattr(checking, "_WORK", 0)


def fitted(response, data, graph=GRAPH, keys=None, **spec):
    fit = {"data": data, **(keys or {})}
    return Fitted(Study(influence_cli.Spec(network=plain.network(graph), response=response, fit=fit, **spec)))


@pytest.mark.slow
def share_within(values, low, high):
    return np.mean((low - 1e-12 <= values) & (values <= high + 1e-12))


@pytest.mark.slow
def test_the_panels_of_an_epidemic():
    result = plain.simulate(GRAPH, SIS, steps=12)
    found = fitted(SIS, result)
    on, off, course = draw_fit(found, checking.course(found)).axes
    rows = [row for row in found.report()["observed"] if row["state"] == 0]
    flips, at_risk = (
        np.bincount([row["j"] for row in rows], [row[key] for row in rows]) for key in ("flips", "at_risk")
    )
    j = np.flatnonzero(at_risk)

    curve, points = on.lines[:2]
    np.testing.assert_allclose(points.get_xydata(), np.transpose([j, flips[j] / at_risk[j]]))
    np.testing.assert_allclose(curve.get_ydata(), 1 - (1 - found.values["infection"]) ** curve.get_xdata())
    bar = on.collections[0].get_segments()[2][:, 1]
    assert bar == pytest.approx(
        stats.binomtest(int(flips[2]), int(at_risk[2])).proportion_ci(method="wilson")
    )
    assert off.lines[0].get_ydata() == pytest.approx(found.values["recovery"])
    assert "active inputs" in on.get_xlabel()
    np.testing.assert_allclose(course.lines[-1].get_ydata(), result["states"][0].mean(axis=1))


@pytest.mark.slow
def test_under_d_f_the_curve_is_what_the_data_should_show_and_not_the_rule():
    response = {"kind": "thresholds", "on": {"uniform": [0, 1]}, "permanent": True}
    result = plain.simulate(GRAPH, response, "D-F", 0.5, steps=12, replicates=4, fraction=0.1)
    (flipping,) = checking.flippings(fitted(response, result, keys={"free": []}, design="D-F", alpha=0.5))
    assert share_within(np.interp(flipping.seen, *flipping.curve), flipping.low, flipping.high) > 0.75
    half = np.abs(flipping.seen - 0.5).argmin()
    assert flipping.high[half] < 0.5 * flipping.seen[half]


@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_the_band_follows_the_offsets(design):
    """Half of all nodes adopt in one step, which no constant rule would repeat."""
    times = [0] * 10 + [1] * 6 + [2] * 100 + [3] * 4 + [""] * 80
    data = plain.write("data.csv", "node,time", enumerate(times))
    keys = {"free": ["a"], "controls": {"a": ["time"]}}
    course = checking.course(fitted(logit(permanent=True), data, keys=keys, design=design))
    assert course.observed == pytest.approx([0.05, 0.08, 0.58, 0.6])
    assert course.median == pytest.approx(course.observed, abs=0.03)


@pytest.mark.slow
def test_rates_are_simulated_over_the_span_of_the_data_whatever_its_unit():
    """Every node is on at first, and recovers at a constant rate."""
    ends = np.random.default_rng(0).exponential(1e-3, len(GRAPH))
    rows = [*((node, 0, 1) for node in GRAPH), *((node, end, 0) for node, end in enumerate(ends))]
    data = plain.write("data.csv", "node,time,state", rows)
    found = fitted(SIS | {"infection": 0}, data, keys={"free": ["recovery"]}, time={"continuous": True})
    course = checking.course(found)
    assert course.median == pytest.approx(np.exp(-found.values["recovery"] * course.times), abs=0.03)
    assert course.observed == pytest.approx([np.mean(ends > time) for time in course.times])


@pytest.mark.slow
def test_a_figure_with_dates_is_saved():
    data = plain.write(
        "data.csv", "node,time", [(node, f"2020-03-{1 + node % 20:02}") for node in range(150)]
    )
    spec = {"network": GRAPH, "response": logit(permanent=True), "fit": {"data": data}}
    influence_cli.fit(spec, output="fit.svg")
    assert "2020-Mar" in Path("fit.svg").read_text("utf-8")
