"""Schedules, steps of other lengths and loops, in every theory."""

import networkx as nx
import numpy as np
import pytest

from influence_cli import Spec
from influence_cli.engines import Pace, load_engine
from influence_cli.errors import InputError
from influence_cli.spec.engines import ENGINES
from influence_cli.sweep.plan import Plan
from tests.support import ASYMMETRIC, graph_spec, realization, steps

NETWORK = {"kind": "degrees", "probabilities": [0, 0.5, 0.3, 0, 0, 0.2]}
KARATE = graph_spec(nx.karate_club_graph())
RECORD = {"record": {"trajectory": True}}
VOTER, ISING = {"kind": "voter", "q": 2}, {"kind": "ising", "temperature": 3}
GROUPS = {"zealots": {"share": 0.1, "state": "on"}, "watched": {"share": 0.2}}
CONTRARY = {"contrary": {"share": 0.2, "response": {"kind": "formula", "turn_on": "1 - phi"}}}

# A spec, and a number of its rule that can take the values 0.1 and 0.4.
CASES = {
    "a map": ({"network": NETWORK, "response": ISING}, "field"),
    "a map with groups": (
        {"network": NETWORK, "response": {"kind": "tent"}, "groups": GROUPS},
        "conformists",
    ),
    "a share for each degree": ({"network": NETWORK, "response": VOTER, "groups": GROUPS}, "noise"),
    "correlated": ({"network": ASYMMETRIC, "response": VOTER}, "noise"),
    "dense": ({"engine": "dense", "response": VOTER}, "noise"),
    "dense with two rules": ({"engine": "dense", "response": VOTER, "groups": CONTRARY}, "noise"),
    "ame": ({"engine": "ame", "network": NETWORK, "response": VOTER}, "noise"),
    "master": ({"engine": "master", "design": "P-F", "network": KARATE, "response": VOTER}, "noise"),
}

BOTH_TIMES = [False, pytest.param(True, marks=pytest.mark.slow)]


def case(name, continuous=False, transient=0, measure=8):
    spec, key = CASES[name]
    return spec | RECORD | {
        "initial": {"fraction": 0.3},
        "time": steps(transient, measure, continuous=continuous),
    }, key


def with_value(spec, key, value):
    return spec | {"response": spec["response"] | {key: value}}


def theory_of(spec):
    drawn = realization(**spec)
    return load_engine(ENGINES[spec.get("engine", "mean-field")].module).theory_for(drawn.system)(drawn)


def plain_steps(theory, x, alpha, count):
    """So many states from x on, and the one after. A flow takes 40 steps of Runge and Kutta in each."""

    def rate(x):
        return theory.equations.step(1.0, x)[0] - x

    path = [x]
    for _ in range(count):
        for _ in range(40 if theory.system.continuous else 0):
            first = rate(x)
            second = rate(x + first / 80)
            third = rate(x + second / 80)
            x = x + (first + 2 * second + 2 * third + rate(x + third / 40)) / 240
        if not theory.system.continuous:
            x = theory.equations.step(float(alpha), x)[0]
        path.append(x)
    return np.array(path)


def start_of(theory):
    """The start, without the shares of groups that a map's orbit also holds."""
    return theory.start(0)[: len(theory.degree_of)]


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_a_jump_is_two_runs_chained(run, name, continuous):
    spec, key = case(name, continuous)
    before, after = (theory_of(with_value(spec, key, value)) for value in (0.1, 0.4))
    first = plain_steps(before, start_of(before), 0.9, 3)
    second = plain_steps(after, first[-1], 0.9, 2)
    path = np.concatenate([first[:-1], second[:-1], plain_steps(after, second[-1], 0.5, 3)])
    schedule = {key: "0.1 if t < 3 else 0.4"} | ({} if continuous else {"alpha": "0.9 if t < 5 else 0.5"})
    result = run(**spec, schedule=schedule)
    np.testing.assert_allclose([result["rho"][0], result["phi"][0]], after.shares(path).T, atol=2e-8)
    if "groups" in spec:
        sizes = [group["share"] for group in spec["groups"].values()]
        np.testing.assert_allclose(
            result["group_phi"][0] @ [*sizes, 1 - sum(sizes)], result["phi"][0], atol=2e-8
        )


@pytest.mark.many
@pytest.mark.parametrize("continuous", BOTH_TIMES)
@pytest.mark.parametrize("name", CASES)
def test_a_constant_schedule_gives_the_numbers_of_none(run, name, continuous):
    spec, key = case(name, continuous)
    plain, scheduled = run(**with_value(spec, key, 0.1)), run(**spec, schedule={key: "0.1 + 0 * t"})
    for dataset in ("rho", "phi_std", *(() if name == "master" else ("lyapunov", "period"))):
        np.testing.assert_array_equal(scheduled[dataset], plain[dataset])


@pytest.mark.slow
@pytest.mark.parametrize("continuous", BOTH_TIMES)
@pytest.mark.parametrize("name", ["a map", "a share for each degree", "dense", "ame"])
def test_an_orbit_that_has_settled_wakes_at_a_change(run, name, continuous):
    spec, key = case(name, continuous, transient=900, measure=20)
    spec = with_value(spec, "q", 1) if key == "noise" else with_value(spec, "temperature", 9)
    result, second = run(**spec, schedule={key: "0.1 if t < 600 else 0.4"}), run(**with_value(spec, key, 0.4))
    for dataset in ("phi_mean", "lyapunov", "period"):
        assert result[dataset].item() == pytest.approx(second[dataset].item(), abs=1e-6)
    assert result["lyapunov"].item() != pytest.approx(
        run(**with_value(spec, key, 0.1))["lyapunov"].item(), abs=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["mean-field", "dense", "master", "ame"])
def test_what_a_lockdown_leaves_of_a_flow_decides_when_it_comes_back(run, engine):
    """Without infection, activity decays at the rate 1.

    Here it falls by a factor of 10¹⁷, and then returns.
    """
    spec = {"engine": engine, "design": "P-F", "network": {"kind": "regular", "kavg": 4, "nodes": 10}}
    response = {"kind": "formula", "turn_on": "rate * phi", "turn_off": "1"}
    schedule, time = {"rate": "0 if t < 40 else 4"}, steps(0, 45, continuous=True)
    phi = run(**spec, response=response, schedule=schedule, time=time, initial={"fraction": 0.2}, **RECORD)[
        "phi"
    ][0]
    assert phi[40] == pytest.approx(0.2 * np.exp(-40), rel=1e-5, abs=0)
    if engine != "ame":
        assert phi[45] == pytest.approx(0.2 * np.exp(-25), rel=1e-5, abs=0)
    assert phi[45] > 100 * phi[40]


def test_a_season_sets_the_period(run):
    schedule = {"infection": "0.5 + 0.2 * sin(2 * 3.141592653589793 * t / 12)"}
    result = run(
        network=NETWORK, response={"kind": "sis", "recovery": 0.4}, schedule=schedule, time=steps(150, 48)
    )
    assert (result["period"].item(), result["lyapunov"].item() < 0) == (12, True)


def test_thresholds_move_with_their_distribution(run):
    spec = {
        "design": "D-F",
        "network": KARATE,
        "response": {"kind": "thresholds", "on": {"uniform": [0, 1]}, "off": 0.9},
    }
    spec |= {
        "schedule": {"on.b": "0.9 - t / 20"},
        "time": steps(0, 12),
        "initial": {"fraction": 0.3},
        **RECORD,
    }
    found = run(engine="master", **spec)["phi"]
    np.testing.assert_allclose(found, run(engine="simulation", **spec)["phi"], atol=1e-14)
    assert len(np.unique(found)) > 3


@pytest.mark.many
@pytest.mark.parametrize("interval", [0.25, pytest.param(3, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", CASES)
def test_an_interval_samples_the_same_flow(run, name, interval):
    spec, key = case(name, continuous=True, transient=3, measure=3)
    spec |= {"schedule": {key: "0.1 if t < 3 else 0.4"}}
    whole, count = run(**spec), round(3 / interval)
    other = run(**spec | {"time": steps(count, count, continuous=True, interval=interval)})
    np.testing.assert_allclose(other["phi"][0, ::count], whole["phi"][0, ::3], atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["dense", "mean-field"])
def test_the_exponent_of_a_flow_is_a_rate_whatever_the_interval(run, engine):
    time = steps(1500, 20, continuous=True, interval=0.1)
    result = run(engine=engine, network=NETWORK, response={"kind": "voter", "noise": 0.3}, time=time)
    assert result["lyapunov"].item() == pytest.approx(-0.3, abs=1e-7)


@pytest.mark.parametrize("engine", ["dense", "master"])
def test_an_interval_samples_a_flow_that_jumps(run, engine):
    spec = {
        "engine": engine,
        "response": {"kind": "majority", "noise": 0.1},
        "initial": {"fraction": 1},
        **RECORD,
    }
    spec |= {"design": "P-F", "network": {"kind": "regular", "kavg": 3, "nodes": 10}}
    phi = run(**spec, time=steps(0, 10, continuous=True, interval=0.3))["phi"][0]
    np.testing.assert_allclose(phi, 0.9 + 0.1 * np.exp(-0.3 * np.arange(11)), atol=1e-12)


@pytest.mark.many
@pytest.mark.parametrize("axis", ["the rule", "alpha", "a flow"])
@pytest.mark.parametrize("name", CASES)
def test_each_cell_of_a_loop_begins_where_the_last_one_ended(run, name, axis):
    spec, key = case(name, continuous=axis == "a flow", measure=2)
    carried = "alpha" if axis == "alpha" else key
    sweep = {carried: [0.4, 0.1]} | ({"alpha": [0.5, 1]} if axis == "the rule" else {})
    spec = with_value(spec, key, 0.2) if axis == "alpha" else spec
    result = run(**spec | {"time": spec["time"] | {"carry": carried}}, sweep=sweep)
    x = None
    for value, direction in ((0.1, "up"), (0.4, "up"), (0.4, "down"), (0.1, "down")):
        theory = theory_of(spec if axis == "alpha" else with_value(spec, key, value))
        x = start_of(theory) if x is None else x + 1e-6 * (start_of(theory) - x)
        path = plain_steps(theory, x, value if axis == "alpha" else 1, 2)
        place = {
            "alpha": 1,
            carried: sweep[carried].index(value),
            "direction": ["up", "down"].index(direction),
        }
        found = result["phi"][tuple(place[each] for each in result.axes)][0]
        np.testing.assert_allclose(found, theory.shares(path)[:, 1], atol=2e-8)
        x = path[-1]


def test_the_dense_voter_is_bistable_between_its_branch_point_and_its_fold(run):
    noise = np.array([0.05, 0.08, 0.09, 0.12, 0.125, 0.2])
    time = steps(6000, 1, carry="noise")
    result = run(engine="dense", response={"kind": "voter", "q": 7}, sweep={"noise": noise}, time=time)
    is_ordered = np.abs(result["phi_mean"][..., 0] - 0.5) > 0.1
    np.testing.assert_array_equal(is_ordered.T, [noise < 0.1230002, noise < 3 / 35])


def test_a_theory_can_be_carried_to_other_networks(run):
    for engine in ("mean-field", "ame"):
        spec = {
            "engine": engine,
            "response": {"kind": "sis", "infection": 0.3, "recovery": 0.4},
            "sweep": {"kavg": [0.5, 2, 3]},
        }
        loop, fresh = run(**spec, time=steps(300, 1, carry="kavg"), **RECORD), run(**spec, time=steps(300, 1))
        np.testing.assert_allclose(loop["phi_mean"][..., 0].T, [fresh["phi_mean"][:, 0]] * 2, atol=1e-6)
        assert loop["phi"][1, 1, 0, 0] > fresh["phi_mean"][1, 0]  # it comes from the denser network


def test_the_master_equation_of_d_f_is_carried_like_its_simulation(run):
    spec = {
        "design": "D-F",
        "network": KARATE,
        "response": {"kind": "thresholds"},
        "sweep": {"on": [0.25, 0.5, 1]},
    }
    spec |= {"time": steps(0, 9, carry="on"), "initial": {"active": [0, 33]}, **RECORD}
    np.testing.assert_allclose(
        run(engine="master", **spec)["phi"], run(engine="simulation", **spec)["phi"], atol=1e-14
    )


@pytest.mark.parametrize(("engine", "design"), [("mean-field", "D-R"), ("ame", "D-F")])
def test_classes_of_traits_cannot_follow_a_rule_that_changes(engine, design):
    spec = {
        "engine": engine,
        "design": design,
        "network": NETWORK,
        "response": {"kind": "sis", "recovery": 0.2},
    }
    with pytest.raises(InputError, match=r"schedule.infection: the .* use engine master or simulation"):
        Spec(**spec, schedule={"infection": "0.3 if t < 5 else 0.1"})
    with pytest.raises(InputError, match=r"time.carry: the .* use engine master or simulation"):
        Spec(**spec, sweep={"infection": [0.1, 0.2]}, time={"carry": "infection"})
    assert Spec(**spec, schedule={"infection": "0.3", "alpha": "1 / (1 + t)"}).schedule


@pytest.mark.many
@pytest.mark.parametrize("continuous", BOTH_TIMES)
@pytest.mark.parametrize("name", CASES)
def test_a_scheduled_loop_resumes_to_the_same_bits_from_each_turn_of_a_cell(name, continuous):
    spec, key = case(name, continuous, transient=1, measure=2)
    schedule = {key: "0.1 if t < 2 else later", "parameters": {"later": 0.2}}
    plan = Plan(
        Spec(
            **spec | {"time": spec["time"] | {"carry": "later"}},
            schedule=schedule,
            sweep={"later": [0.2, 0.4]},
        )
    )
    snapshots = []
    whole = plan.engine.compute(
        plan.task(0), Pace(on_turn=lambda pace: snapshots.append([a.copy() for a in pace.kept]))
    )
    assert len(snapshots) > 16
    for snapshot in snapshots[4:13]:
        resumed = plan.engine.compute(plan.task(0), Pace(snapshot))
        for dataset in whole:
            np.testing.assert_array_equal(resumed[dataset], whole[dataset], dataset)
