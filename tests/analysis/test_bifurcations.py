"""Bifurcations of every theory against published values, closed forms and plain iteration."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import bdtr, bdtrc

from influence_cli import Spec
from influence_cli.analysis.findings import Analysis
from tests.support import ROOT, steps

FLOW = {"continuous": True}
WATTS = {"kind": "thresholds", "on": 0.18}


def analyze(depth=None, **spec):
    return Analysis(Spec(**spec)).findings(depth)


def regular(k):
    return {"kind": "regular", "kavg": k}


def events(found):
    return [(each["kind"], each["value"]) for each in found["bifurcations"] if each["stable_on_one_side"]]


@pytest.mark.slow
def twin_types(degree):
    return {"kind": "mixed", "types": [{"undirected": degree, "share": 0.5}] * 2}


@pytest.mark.slow
def test_two_equal_types_are_a_regular_network():
    sweep = {"alpha": "0.6:1"}
    expected = analyze(network=regular(50), sweep=sweep)["doublings"]
    assert len(expected) == 6
    assert analyze(network=twin_types(50), sweep=sweep)["doublings"] == pytest.approx(expected, abs=1e-9)
    expected = [0.666942, 0.768384, 0.799977, 0.807601, 0.809265, 0.809623]
    assert analyze(network=twin_types(100), sweep=sweep)["doublings"] == pytest.approx(expected, abs=1e-6)


def test_a_kink_matters_only_where_an_orbit_touches_it():
    def dense(on):
        return {"engine": "dense", "response": {"kind": "thresholds", "on": on, "off": {"beta": [8, 3]}}}

    kinked = analyze(**dense({"uniform": [0, 0.4]}), sweep={"alpha": "0.1:1"})
    point = optimize.brentq(lambda x: stats.beta.sf(x, 8, 3) - x, 0.5, 1)
    assert kinked["doublings"][0] == pytest.approx(2 / (1 + stats.beta.pdf(point, 8, 3)), abs=1e-8)
    assert any("cycle of period 2 jumps, where it touches a kink" in note for note in kinked["notes"])
    assert analyze(**dense({"uniform": [0, 0.4]}), alpha=0.74)["period"] == 4
    smooth = analyze(**dense({"beta": [1.5, 8]}), sweep={"alpha": "0.1:1"})
    assert smooth["periods"] == [2, 4, 8, 16, 32, 64]
    assert not any("kink" in note for note in smooth["notes"])


@pytest.mark.slow
@pytest.mark.parametrize("step", [1, 7])
def test_whole_degrees_double_where_their_orbits_do_whatever_the_step(run, step):
    found = analyze(network={"kind": "regular"}, sweep={"kavg": f"2:100:{step}"})
    periods = run(network={"kind": "regular"}, sweep={"kavg": "7:17:1"})["period"][:, 0].tolist()
    assert found["doublings"][:3] == [7 + periods.index(period) for period in (2, 4, 8)]
    assert (found["doublings"][0], found["periods"]) == (8, [2, 4, 8, 16, 32, 64])


@pytest.mark.slow
def test_watts_window_needs_the_theory_of_fixed_networks():
    spec = {"design": "D-F", "sweep": {"kavg": "0.5:8"}}
    assert any("engine ame can" in note for note in analyze(**spec, response=WATTS)["notes"])
    found = analyze(**spec, engine="ame", response=WATTS | {"permanent": True})
    assert found["takeoff"]["values"] == pytest.approx([1.0207039, 5.7646771], abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("span", ["0:0.5", "0.01:0.5"])
def test_one_value_without_a_resting_state_hides_no_take_off(span):
    found = analyze(network={"kavg": 4}, response={"kind": "thresholds"}, sweep={"on": span})
    assert found["takeoff"]["values"] == pytest.approx([0.25])
    assert any("where the rule jumps" in note for note in found["notes"])


def test_a_jump_across_the_diagonal_is_no_fixed_point():
    Path("t.csv").write_text("on\n" + "".join(f"{i / 100}\n" for i in range(100)))
    found = analyze(engine="dense", response={"kind": "thresholds", "path": "t.csv"})
    assert [point["rho"] for point in found["fixed_points"]] == [1]


@pytest.mark.slow
@pytest.mark.slow
def test_the_first_doubling_of_a_fixed_network():
    assert analyze(1, engine="ame", sweep={"kavg": "8.9:9:0.1"})["doublings"] == pytest.approx(
        [8.9656], abs=5e-5
    )
    found = analyze(1, engine="ame", network={"kavg": 12}, sweep={"alpha": "0.87:0.88"})
    assert found["doublings"] == pytest.approx([0.87524], abs=5e-6)


@pytest.mark.slow
def test_the_invariants_of_the_ame_add_no_multiplier():
    found = analyze(engine="ame", network={"kavg": 8}, time=steps(200, 100))
    point = found["fixed_points"][1]
    assert (point["rho"], point["stable"]) == (pytest.approx(0.633111599, abs=1e-9), True)
    assert np.log(-point["slope"]) == pytest.approx(found["lyapunov"], abs=1e-6)
    sis = {"kind": "sis", "infection": 0.8, "recovery": 1}
    found = analyze(engine="ame", network=regular(3), response=sis, time=steps(200, 20, **FLOW))
    assert found["lyapunov"] < -0.1
    assert found["fixed_points"][1]["slope"] - 1 == pytest.approx(found["lyapunov"], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engine", "degree", "response", "sweep", "time", "expected", "tolerance"),
    [
        ("mean-field", 3, {"kind": "sis", "recovery": 1}, {"infection": "0:1"}, FLOW, 1 / 3, 1e-9),
        ("ame", 3, {"kind": "sis", "recovery": 1}, {"infection": "0:1"}, FLOW, 0.5307, 5e-5),
        ("mean-field", 3, {"kind": "majority"}, {"noise": "0:0.5"}, FLOW, 1 / 6, 1e-9),
        ("ame", 3, {"kind": "majority"}, {"noise": "0:0.5"}, FLOW, 0.0989, 5e-5),
        ("ame", 4, {"kind": "ising"}, {"temperature": "1:5"}, FLOW, 2 / np.log(2), 1e-8),
        ("ame", 4, {"kind": "ising"}, {"temperature": "2:5"}, {}, 2 / np.log(2), 1e-8),
    ],
)
def test_known_branch_points(engine, degree, response, sweep, time, expected, tolerance):
    found = analyze(engine=engine, network=regular(degree), response=response, sweep=sweep, time=time)
    assert events(found) == [("branch", pytest.approx(expected, abs=tolerance))]
    assert not any("lost" in note for note in found["notes"])


@pytest.mark.slow
def test_branches_leave_the_symmetric_state():
    spec = {"engine": "ame", "network": regular(4), "response": {"kind": "ising"}}
    analysis = Analysis(Spec(**spec, sweep={"temperature": "2.5:4"}))
    analysis.findings()
    ends = [point for branch in analysis.diagram.branches for point in branch.solutions if point.place == 0]
    assert sorted({round(point.shares[0, 1], 9) for point in ends}) == [0.132132676, 0.5, 0.867867324]


@pytest.mark.slow
def test_bootstrap_percolation_folds_at_one_ninth():
    response = {"kind": "thresholds", "on": 2, "absolute": True, "permanent": True}
    spec = {"engine": "ame", "design": "D-F", "network": regular(4), "response": response}
    found = analyze(**spec, sweep={"fraction": [0, 0.11, 0.112, 0.3]})
    assert events(found) == [("fold", pytest.approx(1 / 9, abs=1e-9))]
    assert [end["phi"] > 0.99 for end in found["end_states"]] == [False, False, True, True]


@pytest.mark.slow
def test_in_a_continuum_the_start_decides():
    found = analyze(network={"kavg": 4}, response={"kind": "voter"}, initial={"fraction": 0.3}, time=FLOW)
    assert found["end_state"] == pytest.approx({"rho": 0.3, "phi": 0.3, "settled": True})
    assert any("form a continuum" in note for note in found["notes"])
    spec = {"engine": "ame", "design": "D-F", "network": {"kavg": 1}, "initial": {"fraction": 0.01}}
    found = analyze(**spec, response=WATTS | {"permanent": True}, time=steps(1, 1))
    assert found["end_state"]["phi"] == pytest.approx(0.1260289738, abs=1e-9)


@pytest.mark.slow
def test_a_hopf_point_is_where_plain_iteration_begins_to_swing():
    spec = tomllib.loads((ROOT / "configs/hopf.toml").read_text("utf-8"))
    ((kind, critical),) = events(analyze(**spec))
    k = np.arange(1, 60)
    ends, conforms = stats.poisson.pmf(k - 1, 20), k <= 20

    def swing(rate):
        x, path = np.full(len(k), 0.499), []
        for _ in range(1200):  # the midpoint rule
            x = x + 0.2 * drift(x + 0.1 * drift(x, rate), rate)
            path.append(ends @ x)
        return np.ptp(path[-200:])

    def drift(x, rate):
        up, down = bdtrc(k // 2, k, ends @ x), bdtr((k - 1) // 2, k, ends @ x)
        return np.where(conforms, (1 - x) * up - x * down, rate * ((1 - x) * down - x * up))

    assert kind == "hopf"
    assert swing(0.95 * critical) > 0.02 > 1e-3 > swing(1.05 * critical)


@pytest.mark.slow
def test_the_branches_are_drawn(cli):
    assert cli("analyze --kavg 0.1:14 -o branches.svg").out.endswith("branches.svg\n")
    assert cli("analyze --kavg 5,10 --alpha 0.7:1 -o curves.svg").status == 0
    assert all(Path(name).stat().st_size > 5000 for name in ("branches.svg", "curves.svg"))
    answer = cli("analyze --kavg 10 -o none.svg")
    assert (answer.status, "no branches to draw" in answer.err) == (2, True)
