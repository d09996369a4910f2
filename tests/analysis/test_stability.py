"""Verdicts on stability where multipliers mislead: at jumps, ties, cusps and conserved quantities."""

import numpy as np
import pytest
from scipy import optimize, stats

from influence_cli import Spec
from influence_cli.analysis import consensus, passage
from influence_cli.analysis.findings import Analysis
from tests.support import steps

WATTS = {"kind": "thresholds", "on": 0.18}
SIS = {"kind": "sis", "infection": 0.02, "recovery": 0.3}
DENSE_MAJORITY = {"engine": "dense", "response": {"kind": "majority", "noise": 0.1}}
AME_VOTER = {"engine": "ame", "network": {"kind": "regular", "kavg": 3}, "response": {"kind": "voter"}}


def analyze(**spec):
    return Analysis(Spec(**spec)).findings()


def verdicts(found):
    return [(round(each["rho"], 9), each["stability"]) for each in found["fixed_points"]]


def says(found, words):
    return any(words in note for note in found["notes"])


def test_a_tie_on_a_jump_repels(cli):
    found = analyze(**DENSE_MAJORITY)
    assert verdicts(found) == [(0.1, "stable"), (0.5, "unstable"), (0.9, "stable")]
    assert [(each["stable"], each["slope"]) for each in found["fixed_points"]][1] == (False, None)
    assert says(found, "grows on either side")
    table = cli("analyze --engine dense --set response.kind=majority --set response.noise=0.1").out
    assert ["0.5", "0.5", "none", "unstable"] in map(str.split, table.splitlines())


def test_a_tie_on_a_jump_repels_along_a_range_too():
    analysis = Analysis(Spec(**DENSE_MAJORITY, sweep={"alpha": [0.5, 1]}))
    analysis.findings()
    legs = {(round(leg.checked_rho, 9), leg.verdict.stability) for leg in analysis.diagram.legs}
    assert legs == {(0.1, "stable"), (0.5, "unstable"), (0.9, "stable")}


@pytest.mark.parametrize(("continuous", "expected"), [(True, "stable"), (False, "unstable")])
def test_a_jump_down_holds_a_flow_but_throws_a_step_across(continuous, expected):
    minority = {"kind": "majority", "noise": 0.9}
    found = analyze(engine="dense", response=minority, time=steps(5, 2, continuous=continuous))
    assert verdicts(found) == [(0.5, expected)]


def test_a_kink_is_judged_by_both_of_its_sides():
    def middle(points):
        found = analyze(engine="dense", response={"kind": "table", "points": points})
        return found, found["fixed_points"][-1]

    found, point = middle([[0, 0.1], [0.3, 0.1], [0.5, 0.5], [1, 0.7]])
    assert (point["slope"], point["stable"]) == (pytest.approx(2), False)
    assert says(found, "grows if it is downwards, and dies away if it is upwards")
    _, point = middle([[0, 1], [0.4, 0.9], [0.5, 0.5], [1, 0.45]])  # slopes of −4 and −0.1, in turn
    assert (point["slope"], point["stable"]) == (pytest.approx(-(0.4**0.5)), True)


def test_both_ends_of_the_voter_model_are_alike():
    found = analyze(engine="dense", response={"kind": "voter", "q": 0.5})
    assert verdicts(found) == [(0, "unstable"), (0.5, "stable"), (1, "unstable")]
    assert [each["slope"] for each in found["fixed_points"]] == [None, pytest.approx(1 - 0.5**0.5), None]


@pytest.mark.slow
def test_the_voter_model_changes_only_at_q_of_one():
    found = analyze(engine="dense", response={"kind": "voter"}, sweep={"q": [0.6, 1.3]})
    assert [each["value"] for each in found["bifurcations"]] == pytest.approx([1, 1, 1], abs=1e-6)
    assert not says(found, "jumps")


@pytest.mark.slow
def test_consensus_is_neutral_where_rho_is_conserved():
    found = analyze(**AME_VOTER, time=steps(30, 2))
    assert verdicts(found) == [(0, "neutral"), (1, "neutral")]
    assert [(each["slope"], each["stable"]) for each in found["fixed_points"]] == [
        (pytest.approx(1), False)
    ] * 2


def test_a_multiplier_of_minus_one_is_neutral():
    assert verdicts(analyze(engine="dense", response={"kind": "logistic", "r": 3}))[1][1] == "neutral"


def test_iteration_overturns_a_wrong_slope(monkeypatch):
    monkeypatch.setattr(passage, "multiplier_at_corner", lambda *_: None)
    found = analyze(**DENSE_MAJORITY)
    assert verdicts(found)[1] == (0.5, "unstable")
    assert says(found, "by its multipliers ρ = 0.5 is stable, but iteration shows it to be unstable")
    found = analyze(**DENSE_MAJORITY, sweep={"alpha": [0.5, 1]})
    assert says(found, "by its multipliers the fixed point with ρ = 0.5 at alpha")


def test_iteration_overturns_a_missed_conserved_quantity(monkeypatch):
    monkeypatch.setattr(consensus._FaintDissent, "growth", lambda _: consensus.Growth(0.65))
    monkeypatch.setattr(consensus._FaintDissent, "lingers", lambda *_: False)
    found = analyze(**AME_VOTER, time=steps(30, 2))
    assert verdicts(found) == [(0, "neutral"), (1, "neutral")]
    assert says(found, "ρ = 1 is stable, but iteration shows it to be neutral")


def test_iteration_overturns_a_false_instability(monkeypatch):
    monkeypatch.setattr(passage, "multiplier_at_corner", lambda *_: 2.0)
    found = analyze(**DENSE_MAJORITY)
    assert verdicts(found) == [(0.1, "stable"), (0.5, "unstable"), (0.9, "stable")]
    assert says(found, "ρ = 0.1 is unstable, but iteration shows it to be stable")


@pytest.mark.slow
def test_a_multiplier_that_only_nears_one_is_no_take_off():
    spec = {"design": "D-F", "response": WATTS | {"permanent": True}, "time": steps(1, 1)}
    found = analyze(**spec, sweep={"kavg": [1, 50]})
    assert (found["bifurcations"], found["takeoff"]["values"]) == ([], [])
    assert says(found, "is not seen to cross")


@pytest.mark.slow
def test_a_multiplier_that_leaves_one_is_a_take_off():
    """Under a permanent rule it is 1 + k · turn_on(1, k), which exceeds 1 from b = 0.3 on."""
    response = {"kind": "formula", "turn_on": "max(b - 0.3, 0) * phi", "parameters": {"b": 0}}
    spec = {"network": {"kind": "regular", "kavg": 4}, "response": response | {"permanent": True}}
    found = analyze(**spec, sweep={"b": [0, 1]}, time=steps(1, 1))
    assert found["takeoff"]["values"] == pytest.approx([0.3], abs=1e-9)


def test_the_search_for_take_off_goes_past_the_spec_and_says_how_far(cli):
    takeoff = analyze(network={"kavg": 4}, response=SIS)["takeoff"]
    assert takeoff["values"] == pytest.approx([0.3 / 0.02 - 1], abs=1e-9)
    assert takeoff["searched"][0] < 1 < 14 < takeoff["searched"][1]
    flags = "--set response.kind=sis --set response.infection=0.02 --set response.recovery=0.3"
    answer = cli(f"analyze --kavg 2,4 {flags}")
    assert "kavg: none (sought from 2 to 4)" in answer.out
    assert "fails to spread" in answer.err


def test_the_search_for_take_off_ends_where_a_formula_does():
    found = analyze(network={"kavg": 1}, response={"kind": "formula", "turn_on": "j / 40", "turn_off": "0.5"})
    assert found["takeoff"]["values"] == []
    assert 1 <= found["takeoff"]["searched"][1] < 19


def test_a_narrow_peak_between_two_samples_is_found():
    """The multiplier of ρ = 0 is the factor of phi, which exceeds 1 only within 0.01 of b = 0.515."""
    response = {
        "kind": "formula",
        "turn_on": "min(1, phi * (1.0001 - (b - 0.515)**2))",
        "parameters": {"b": 0},
    }
    analysis = Analysis(Spec(network={"kind": "regular", "kavg": 2}, response=response, sweep={"b": [0, 1]}))
    found = analysis.findings(1)
    assert found["takeoff"]["values"] == pytest.approx([0.505, 0.525], abs=1e-8)


@pytest.mark.slow
def test_the_ame_has_one_take_off_however_it_is_asked():
    spec = {"engine": "ame", "design": "D-F", "response": WATTS, "time": steps(1, 1)}
    along = analyze(**spec, sweep={"kavg": [0.5, 2]})
    at_point = analyze(**spec, network={"kavg": 2})
    assert along["takeoff"]["values"] == at_point["takeoff"]["values"][:1] == [1.0179]
    assert not says(along, "jumps")


def test_an_orbit_of_the_ame_that_dies_has_the_exponent_of_its_end():
    spec = {"engine": "ame", "network": {"kind": "regular", "kavg": 3}, "response": SIS}
    early, late = analyze(**spec, time=steps(60, 20)), analyze(**spec, time=steps(3000, 20))
    assert late["lyapunov"] == pytest.approx(early["lyapunov"], abs=1e-3)
    assert late["lyapunov"] < -0.2


@pytest.mark.slow
def test_the_cascade_window_is_one_outline():
    """Watts's condition: the nodes that one active neighbour turns on must form a giant component."""

    def excess(kavg, on):
        k = np.arange(1, int(1 / on + 1e-9) + 1)
        return (k * (k - 1) * stats.poisson.pmf(k, kavg)).sum() / kavg - 1

    spec = {"engine": "ame", "design": "D-F", "response": {"kind": "thresholds", "permanent": True}}
    sweep = {"on": [0.18, 0.22, 0.26], "kavg": [0.5, 8]}
    found = analyze(**spec, initial={"fraction": 1e-4}, sweep=sweep)
    assert not says(found, "branch")
    (outline,) = [curve["points"] for curve in found["other_curves"] if curve["kind"] == "branch"]
    kavg, on = np.transpose(outline if found["parameters"][0] == "kavg" else np.fliplr(outline))
    ends = [optimize.brentq(excess, *span, args=0.18) for span in ((0.5, 2), (2, 8))]
    assert sorted([kavg[0], kavg[-1]]) == pytest.approx(ends, abs=1e-8)
    assert set(on) == {0.18, 0.2, 0.22, 0.25}
    for here, threshold in zip(kavg, on, strict=True):
        is_on_stair = excess(here, threshold) > 0 > excess(here, threshold + 1e-6)
        assert is_on_stair or excess(here, threshold) == pytest.approx(0, abs=1e-8)
    assert (np.diff(kavg) * np.sign(kavg[-1] - kavg[0]) >= 0).all()
