"""Estimates, errors and intervals against statsmodels, closed forms and the truth, and the notes."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, special, stats

import influence_cli
from influence_cli import InfluenceError
from influence_cli.inference.estimation import search
from tests.inference import plain
from tests.inference.plain import estimates, logit, share
from tests.peers import peer
from tests.support import SIGMAS

GRAPH = plain.random_graph(150, 450)
SIS = {"kind": "sis", "infection": 0.2, "recovery": 0.4}
CUTOFF = stats.chi2.ppf(0.95, 1) / 2


def said(found, *words):
    return any(all(word in note for word in words) for note in found["notes"])


def formula(turn_on, permanent=False, **parameters):
    return {"kind": "formula", "turn_on": turn_on, "permanent": permanent, "parameters": parameters}


@pytest.mark.slow
@pytest.mark.parametrize("controls", [[], ["time", "village"]], ids=["plain", "controls"])
def test_p_f_is_the_logit_of_statsmodels(controls):
    sm = peer("statsmodels.discrete.discrete_model")
    graph = plain.random_graph(200, 500, directed=True, weights=[0.5, 1.3, 2])
    states = plain.simulate(graph, logit(-2, 2, permanent=True), steps=4, fraction=0.2)["states"][0]
    adopted = [states[:, node].argmax() if states[-1, node] else "" for node in graph]
    data = plain.write("data.csv", "node,time,village", [(n, adopted[n], "xyz"[n % 3]) for n in graph])
    found = plain.fit(graph, logit(permanent=True), data, controls={"a": controls})

    at_risk = [(n, *step) for n in graph for step in plain.steps_of(graph, states, n) if not step[1]]
    outcomes = [int(after) for *_, after in at_risk]
    columns = {"b": [share(j, k) for _, _, _, j, k, _ in at_risk], "a": [1] * len(at_risk)}
    offsets = {}
    for control, values in found["offsets"].get("a", {}).items():
        of_rows = [str(t) if control == "time" else "xyz"[n % 3] for n, t, *_ in at_risk]
        assert set(values) == set(of_rows)
        offsets |= {value: offset for value, offset in values.items() if offset}
        columns |= {value: np.equal(of_rows, value) for value, offset in values.items() if offset}
    design = np.transpose(list(columns.values()))
    theirs = sm.Logit(outcomes, design).fit(disp=False)

    ours = [found["parameters"][name] for name in "ba"]
    assert [each["estimate"] for each in ours] + [*offsets.values()] == pytest.approx(theirs.params, abs=2e-5)
    assert [each["error"] for each in ours] == pytest.approx(theirs.bse[:2], rel=1e-4)
    assert (found["log_likelihood"], found["aic"]) == pytest.approx((theirs.llf, theirs.aic), abs=1e-7)
    for end in ours[0]["interval"]:
        held = sm.Logit(outcomes, design[:, 1:], offset=end * design[:, 0]).fit(disp=False)
        assert theirs.llf - held.llf == pytest.approx(CUTOFF, abs=2e-4)
    null = sm.Logit(outcomes, design[:, 1:]).fit(disp=False)
    assert found["without_influence"] == pytest.approx(
        {"log_likelihood": null.llf, "aic": null.aic}, abs=1e-6
    )
    assert sum(row["at_risk"] for row in found["observed"]) == len(at_risk)
    assert sum(row["flips"] for row in found["observed"]) == found["events"] == sum(outcomes)


def test_the_recovery_of_sis_is_a_binomial_share():
    found = plain.fit(GRAPH, SIS, plain.simulate(GRAPH, SIS))
    counts = [
        [(row["flips"], row["at_risk"]) for row in found["observed"] if row["state"] == s] for s in (0, 1)
    ]
    (_, (flips, at_risk)) = totals = [np.sum(rows, axis=0) for rows in counts]
    p = flips / at_risk
    assert found["parameters"]["recovery"]["estimate"] == pytest.approx(p, abs=1e-6)
    assert found["parameters"]["recovery"]["error"] == pytest.approx(
        math.sqrt(p * (1 - p) / at_risk), rel=1e-4
    )
    constant = sum(f * math.log(f / n) + (n - f) * math.log(1 - f / n) for f, n in totals)
    assert found["without_influence"] == pytest.approx({"log_likelihood": constant, "aic": 4 - 2 * constant})
    assert sum("does not prove influence" in note for note in found["notes"]) == 1


@pytest.mark.parametrize("unit", [1, 86400e3, 1e-9])
def test_rates_are_events_over_exposure_in_any_unit_of_time(unit):
    graph, rng = plain.random_graph(20, 50), np.random.default_rng(0)
    rows = plain.gillespie(graph, lambda own, j, k: 1 if own else 0.5 * j, np.arange(20) % 2, 6, rng)
    data = plain.write(
        "data.csv", "node,time,state", [(node, time * unit, state) for node, time, state in rows]
    )
    found = plain.fit(graph, SIS, data, continuous=True, end=6 * unit)
    for name, state in (("infection", 0), ("recovery", 1)):
        observed = [row for row in found["observed"] if row["state"] == state]
        events = sum(row["flips"] for row in observed)
        rate = events / sum(row["at_risk"] * (1 if state else row["j"]) for row in observed)
        assert found["parameters"][name]["estimate"] == pytest.approx(rate, rel=1e-5)
        assert found["parameters"][name]["error"] == pytest.approx(rate / math.sqrt(events), rel=1e-3)
    assert sum(row["at_risk"] for row in found["observed"]) == pytest.approx(20 * 6 * unit)


def test_d_f_finds_the_top_and_the_profile_of_the_plain_likelihood():
    graph, response = plain.random_graph(40, 100), {"kind": "cascade", "probability": 0.3}
    result = plain.simulate(graph, response, "D-F", 0.5, steps=5, fraction=0.2)
    found = plain.fit(graph, response, result, "D-F", free=["probability", "alpha"])
    states = result["states"][0].tolist()

    def best_at(p):
        traits = plain.levels(lambda t, own, j, k: 1 if own else 1 - (1 - p) ** j)
        depth = lambda alpha: -plain.log_likelihood(graph, states, alpha, traits)  # noqa: E731
        return -optimize.minimize_scalar(depth, bounds=(0.05, 0.95)).fun

    p = found["parameters"]["probability"]
    assert best_at(p["estimate"]) == pytest.approx(found["log_likelihood"], abs=1e-6)
    assert [found["log_likelihood"] - best_at(end) for end in p["interval"]] == pytest.approx(
        [CUTOFF] * 2, abs=1e-3
    )


@pytest.mark.parametrize("alpha", [1, 0.5])
@pytest.mark.slow
def test_thresholds_are_recovered_although_shares_jump_past_them(alpha):
    graph = plain.random_graph(1500, 6000)
    truth = {"kind": "thresholds", "on": {"beta": [2, 5]}, "permanent": True}
    result = plain.simulate(graph, truth, "D-F", alpha, steps=12, fraction=0.05)
    found = plain.fit(graph, truth | {"on": {"beta": [1, 1]}}, result, "D-F", free=["on.a", "on.b", "alpha"])
    a, b, fitted_alpha = estimates(found)
    assert a / (a + b) == pytest.approx(2 / 7, abs=0.02)
    assert fitted_alpha == pytest.approx(alpha, abs=0.04)
    assert said(found, "alpha lies on a bound") == (alpha == 1)


@pytest.mark.parametrize(
    ("truth", "start", "interval"),
    [
        ({"on": 0.3}, {"on": 0.9}, [2 / 7, 0.3]),
        ({"on": 3, "absolute": True}, {"on": 1, "absolute": True}, [2, 3]),
    ],
)
def test_a_sharp_threshold_is_found_between_the_values_that_were_seen(truth, start, interval):
    result = plain.simulate(
        GRAPH, {"kind": "thresholds"} | truth, "D-F", replicates=8, steps=2, fraction=0.25
    )
    found = plain.fit(GRAPH, {"kind": "thresholds"} | start, result, "D-F")
    on = found["parameters"]["on"]
    assert (on["estimate"], on["error"], found["log_likelihood"]) == (truth["on"], None, 0)
    assert on["interval"] == pytest.approx(interval, abs=1e-6)
    assert on["interval"][1] >= truth["on"]


def test_a_threshold_is_found_in_a_narrow_window_between_impossible_values():
    """Below the window one node could not have turned off, and above it one could not have turned on.

    The many others stay on, which a threshold well below the window explains best.
    """
    weights = [0.3001, 0.3003, *np.linspace(0.27, 0.2995, 40)]
    graph = nx.DiGraph()
    for node, weight in enumerate(weights, 2):
        graph.add_weighted_edges_from([(0, node, 1 - weight), (1, node, weight)])
    data = plain.write_states([[0, 1, 1, 0] + [1] * 40, [0, 1, 0, 1] + [1] * 40])
    found = plain.fit(graph, {"kind": "thresholds", "on": 0.1}, data, alpha=0.5)
    assert found["parameters"]["on"]["interval"] == pytest.approx([0.3001, 0.3003], abs=1e-7)


def test_the_tent_is_found_in_its_own_chaotic_run(run):
    system = {"design": "P-F", "network": {"kavg": 30, "nodes": 2000}}
    result = run(engine="simulation", **system, time={"transient": 0, "measure": 60}, record={"states": True})
    assert result["rho_std"].item() > 0.1
    places = np.linspace(0, 1, 5)
    table = {"kind": "table", "points": [[phi, 0.5] for phi in places]}
    found = influence_cli.fit(system | {"response": table, "fit": {"data": result}})
    assert estimates(found) == pytest.approx(1 - abs(2 * places - 1), abs=0.05)


@pytest.mark.slow
def test_a_search_leaves_a_plateau():
    result = plain.simulate(GRAPH, logit(-1, 4, permanent=True), "D-F", 0.3, fraction=0.1)
    near, far = (
        plain.fit(GRAPH, start, result, "D-F", alpha, free=["a", "b", "alpha"])
        for start, alpha in ((logit(-1, 4, permanent=True), 0.3), (logit(60, 0, permanent=True), 0.05))
    )
    assert estimates(far) == pytest.approx(estimates(near), abs=1e-3)


def test_alpha_and_a_rate_are_said_to_be_confounded():
    response = formula("c * phi", permanent=True, c=0.5)
    result = plain.simulate(GRAPH, response, alpha=0.6)
    found = plain.fit(GRAPH, response, result, free=["c", "alpha"])
    for name in ("c", "alpha"):
        assert said(found, f"do not determine {name}")
        assert found["parameters"][name]["error"] is None
    assert found["parameters"]["alpha"]["interval"][1] is None
    assert [np.prod(estimates(found))] == pytest.approx(
        estimates(plain.fit(GRAPH, response, result)), abs=1e-5
    )


@pytest.mark.slow
def test_a_number_without_effect_spoils_no_other():
    result = plain.simulate(GRAPH, logit(-1, 2))
    plainly = plain.fit(GRAPH, logit(), result)["parameters"]["b"]
    found = plain.fit(GRAPH, formula("1 / (1 + exp(-a - b * phi - c * (k > 99)))", a=0, b=0, c=1), result)
    assert found["parameters"]["c"] == {"estimate": 1, "error": None, "interval": [None, None]}
    assert said(found, "do not determine c")
    assert not said(found, "do not determine b")
    assert found["parameters"]["b"]["error"] == pytest.approx(plainly["error"], rel=1e-3)


def test_an_estimate_that_runs_off_has_an_open_end():
    """No node ever turns on without an active input, so the chance exp(a) of that has no least value."""
    result = plain.simulate(GRAPH, formula("0.5 * (j > 0)", permanent=True), fraction=0.03)
    found = plain.fit(GRAPH, formula("0.5 if j > 0 else 1 / (1 + exp(-a))", permanent=True, a=0), result)
    at_risk = sum(row["at_risk"] for row in found["observed"] if row["j"] == 0)
    highest = special.logit(-math.expm1(-CUTOFF / at_risk))
    assert found["parameters"]["a"]["interval"] == [None, pytest.approx(highest, abs=1e-3)]
    assert said(found, "do not determine a")


def test_a_formula_stays_a_chance():
    """Without the bound, a < 0 would fit better, since nodes need more than a few active inputs."""
    result = plain.simulate(GRAPH, formula("0.6 * phi**2", permanent=True))
    found = plain.fit(GRAPH, formula("a + b * phi", permanent=True, a=0.2, b=0.1), result)
    held = plain.fit(GRAPH, formula("b * phi", permanent=True, b=0.1), result)
    assert estimates(found) == pytest.approx([0, *estimates(held)], abs=1e-4)
    assert found["parameters"]["a"]["interval"][0] == 0
    assert said(found, "a lies on a bound")


@pytest.mark.slow
def test_a_formula_that_is_never_a_chance_is_refused():
    with pytest.raises(InfluenceError, match=r"must lie in \[0, 1\]"):
        plain.fit(GRAPH, formula("2 + a**2", a=1), plain.simulate(GRAPH, SIS))


def test_offsets_keep_a_chance_in_its_range():
    """With one control, each group has its own share of recoveries, which is 0 in the last."""
    states = [[1] * 30, [0] * 5 + [1] * 5 + [0] * 2 + [1] * 18]
    rows = [(n, t, state, "abc"[n // 10]) for (t, n), state in np.ndenumerate(states)]
    data = plain.write("data.csv", "node,time,state,group", rows)
    found = plain.fit(nx.path_graph(30), SIS, data, free=["recovery"], controls={"recovery": ["group"]})
    assert estimates(found) == pytest.approx([0.2], abs=1e-4)
    assert found["offsets"]["recovery"]["group"] == pytest.approx({"a": 0.3, "b": 0, "c": -0.2}, abs=1e-4)
    assert said(found, "offsets of recovery for group 'c'")


@pytest.mark.slow
def test_controls_that_follow_from_each_other_are_named():
    states = plain.simulate(GRAPH, logit(-1, 2), steps=3)["states"][0]
    rows = [(n, t, state, n % 4, n % 2) for (t, n), state in np.ndenumerate(states)]
    data = plain.write("data.csv", "node,time,state,village,region", rows)
    found = plain.fit(GRAPH, logit(), data, controls={"a": ["village", "region"]})
    assert said(found, "do not determine the offsets of a for region")
    assert found["parameters"]["b"]["estimate"] == pytest.approx(
        2, abs=SIGMAS * found["parameters"]["b"]["error"]
    )


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", 1)
    monkeypatch.setattr(search, "_MOST_STEPS", 1)
    assert said(plain.fit(GRAPH, logit(), plain.simulate(GRAPH, logit(-3, 5))), "did not converge")


@pytest.mark.parametrize(
    ("design", "response", "times", "message"),
    [
        (
            "P-F",
            SIS | {"permanent": True},
            [0, 1, "", 2],
            r"node '3' turns on in the step from time 1 to 2, with j = 0",
        ),
        (
            "D-F",
            {"kind": "thresholds", "on": {"uniform": [0, 1]}, "permanent": True},
            [0, 3, "", ""],
            r'(?s)node .1. turns on in the step from time 2 to 3.*add "alpha" to fit.free',
        ),
    ],
)
def test_impossible_data_are_named(design, response, times, message):
    data = plain.write("data.csv", "node,time", enumerate(times))
    with pytest.raises(InfluenceError, match=message):
        plain.fit(nx.path_graph(4), response, data, design)
