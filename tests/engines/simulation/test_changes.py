"""Simulations in which something changes: schedules, steps of another length, and loops."""

import numpy as np
import pytest
from scipy import sparse

from influence_cli import Spec
from influence_cli.engines import Pace
from influence_cli.sweep.plan import Plan
from tests import twins
from tests.engines.simulation.test_groups import DESIGNS, KITE, SIS, THREE_GROUPS, flip_chances, transitions
from tests.support import P_VALUE, SIGMAS, assert_same_data, datasets, graph_spec, steps

SIMULATION = {"engine": "simulation", "network": {"nodes": 200, "kavg": 6}}
COURSE = {"trajectory": True}
ON_KITE = {"engine": "simulation", "network": graph_spec(sparse.csr_array(KITE)), "record": {"states": True}}
NOISY = {"kind": "voter", "noise": 0.3}


def chain_of(rule, alpha=None, interval=1):
    flips = flip_chances(KITE > 0, [rule] * 6, continuous=alpha is None)
    if alpha is None:
        return twins.chain_of_rates(flips * interval)
    return twins.transition_matrix(abs(twins.all_states(6) - flips), alpha)


@pytest.mark.slow
def test_a_scheduled_run_follows_the_exact_chain_of_each_step(run):
    schedule = {"noise": "0.8 if t < 2 else 0.1", "alpha": "0.4 if t < 1 else 0.9"}
    spec = ON_KITE | {"response": NOISY, "schedule": schedule, "initial": {"active": [0, 3]}}
    states = run(**spec, replicates=3000, time=steps(0, 3))["states"]
    for step, (noise, alpha) in enumerate([(0.8, 0.4), (0.8, 0.9), (0.1, 0.9)]):
        chain = chain_of(NOISY | {"noise": noise}, alpha)
        assert twins.fits(transitions(states[:, step], states[:, step + 1]), chain) > P_VALUE


def test_in_continuous_time_a_value_holds_for_a_whole_step_of_the_interval(run):
    spec = ON_KITE | {
        "response": SIS,
        "schedule": {"infection": "2 if t < 0.9 else 0.1"},
        "initial": {"count": 3},
    }
    states = run(**spec, replicates=2000, time=steps(0, 4, continuous=True, interval=0.3))["states"]
    for span, infection in ((slice(0, 4), 2), (slice(3, 5), 0.1)):
        chain = chain_of(SIS | {"infection": infection}, interval=0.3)
        assert twins.fits(transitions(states[:, span][:, :-1], states[:, span][:, 1:]), chain) > P_VALUE


@pytest.mark.parametrize("design", DESIGNS)
def test_nodes_update_once_in_a_unit_of_time_whatever_the_interval(run, design):
    spec = {"design": design, "network": {"nodes": 20_003, "kavg": 2}, "initial": {"fraction": 1}}
    never_on = {"kind": "table", "points": [[0, 0], [1, 0]]}
    time = steps(0, 20, continuous=True, interval=0.07)
    phi = run(engine="simulation", **spec, response=never_on, time=time, record=COURSE)["phi"][0]
    assert abs(phi - np.exp(-0.07 * np.arange(21))).max() < SIGMAS * 0.5 / np.sqrt(20_003)


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_a_constant_schedule_gives_the_numbers_of_none(run, design):
    spec = SIMULATION | {"design": design, "time": steps(5, 20), "replicates": 2}
    for alpha in (0.02, 1):
        scheduled = run(**spec, schedule={"alpha": f"{alpha} + 0 * t", "conformists": 0.2})
        assert_same_data(scheduled.path, run(**spec, alpha=alpha, response={"conformists": 0.2}).path)


@pytest.mark.many
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("more", [{}, {"groups": THREE_GROUPS}, {"time": steps(0, 20, continuous=True)}])
def test_until_its_first_change_a_run_is_the_one_without_a_schedule(run, design, more):
    spec = (
        SIMULATION
        | {"design": design, "time": steps(0, 20), "record": COURSE, "initial": {"fraction": 0.6}}
        | more
    )
    plain = run(**spec)["phi"][0]
    scheduled = run(**spec, schedule={"conformists": "t >= 8"})["phi"][0]
    assert scheduled[12:].mean() > plain[12:].mean() + 0.05
    np.testing.assert_array_equal(scheduled[:9], plain[:9])


@pytest.mark.parametrize("design", DESIGNS)
def test_a_run_at_rest_wakes_after_a_change(run, design):
    response = {"kind": "formula", "turn_on": "push"}
    spec = SIMULATION | {"design": design, "response": response, "time": steps(0, 900), "record": COURSE}
    result = run(**spec, schedule={"push": "(t >= 700) * (t < 800)"})
    assert np.flatnonzero(result["phi"][0, 1:]).tolist() == list(range(700, 800))
    assert result["extinction_time"] == result["absorption_time"] == 801


@pytest.mark.parametrize("design", ["P-R", "P-F"])
def test_rest_begins_when_no_later_stage_can_end_it(run, design):
    spec = SIMULATION | {"design": design, "time": steps(0, 60)}
    seasons = run(
        **spec, response={"kind": "sis", "recovery": 1}, schedule={"infection": "(t > 3) * sin(t)**2"}
    )
    assert seasons["extinction_time"] == seasons["absorption_time"] == 1
    faint = run(**spec, response={"kind": "formula", "turn_on": "push"}, schedule={"push": "1e-9 * (t < 40)"})
    assert (faint["extinction_time"], faint["absorption_time"]) == (1, 40)
    assert run(**spec, schedule={"alpha": "t < 7"})["absorption_time"] == 7


@pytest.mark.many
@pytest.mark.parametrize("design", ["D-R", "D-F"])
@pytest.mark.parametrize("more", [{}, {"permanent": True}, {"resample": 1e-9}])
@pytest.mark.parametrize(("family", "ends"), [("uniform", "0.6 + t / 50"), ("beta", "1 + t / 4")])
def test_a_scheduled_distribution_moves_thresholds_and_does_not_draw_them_anew(
    run, design, more, family, ends
):
    """The others read only the zealots and the immune, and a falling threshold never turns a node off."""
    leaves = np.arange(2, 300)
    matrix = sparse.coo_array((np.ones(596), (np.repeat([0, 1], 298), np.tile(leaves, 2))), (300, 300))
    groups = {"yes": {"nodes": [0], "state": "on"}, "no": {"nodes": [1], "state": "off"}}
    response = {"kind": "thresholds", "on": {family: [0.3, 1]}} | more
    formula = f"1.6 - ({ends})" if family == "uniform" else ends
    spec = {"design": design, "groups": groups, "response": response, "schedule": {"on.b": formula}}
    network = graph_spec(matrix.tocsr(), directed=True)
    result = run(
        engine="simulation",
        **spec,
        network=network,
        initial={"count": 0},
        time=steps(0, 20),
        record={"states": True},
    )
    states = result["states"][0, 1:, 2:].astype(int)
    if design == "D-F":
        assert (np.diff(states, axis=0) >= 0).all()
    assert states[-1].mean() > states[0].mean() + 0.05


def test_a_cell_does_not_depend_on_the_other_schedules_of_its_sweep(run):
    schedule = {"infection": "0.2 if t < lockdown else 0.02", "parameters": {"lockdown": 10}}
    spec = SIMULATION | {"response": SIS, "schedule": schedule, "time": steps(0, 30), "record": COURSE}
    swept = run(**spec, sweep={"lockdown": [0, 5, 10, 15, 20, 99], "alpha": [0.01, 0.7, 1]})
    np.testing.assert_array_equal(swept["phi"][:, 2], run(**spec, sweep={"alpha": [0.01, 0.7, 1]})["phi"])
    np.testing.assert_array_equal(
        swept["phi"][1:, -1],
        run(**spec | {"schedule": None, "response": SIS | {"infection": 0.2}}, sweep={"alpha": [0.7, 1]})[
            "phi"
        ],
    )


@pytest.mark.slow
@pytest.mark.parametrize("start", [{"count": 5}, {"each_node": True}])
def test_cycles_are_sought_from_the_last_change_on(run, start):
    spec = {"design": "D-F", "network": {"nodes": 40, "kavg": 12}, "initial": start, "time": steps(0, 300)}
    schedule = {"alpha": "0.5 if t < kick else 1"}
    record = {"states": True, "realization": True}
    result = run(engine="simulation", **spec, schedule=schedule, sweep={"kick": [0, 70, 299]}, record=record)
    drawn = {
        key: datasets(result.path)[f"realization/kick=70,replicate=0/{key}"] for key in ("edges", "on", "off")
    }
    for cell, kick in enumerate([0, 70]):
        for states, collapse, period in zip(
            *(result[name][cell] for name in ("states", "collapse_time", "macroperiod")), strict=True
        ):
            lead, cycle = twins.follow_to_cycle(
                twins.arcs(drawn["edges"], []), drawn["on"], drawn["off"], states[kick], 230
            )
            assert (collapse, period) == (kick + lead, len(cycle))
    assert (result["macroperiod"][1] > 1).any()
    assert (result["macroperiod"][2] <= 1).all()


def test_a_parameter_of_a_scheduled_alpha_can_be_swept(run):
    spec = SIMULATION | {"design": "P-F", "time": steps(0, 9), "record": COURSE}
    swept = run(**spec, schedule={"alpha": "pace"}, sweep={"pace": [0.3, 0.8]})
    np.testing.assert_array_equal(swept["phi"], run(**spec, sweep={"alpha": [0.3, 0.8]})["phi"])


@pytest.mark.many
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("continuous", [False, True])
def test_each_cell_of_a_loop_begins_where_the_last_ended(run, design, continuous):
    time = steps(2, 3, carry="noise", continuous=continuous)
    spec = SIMULATION | {
        "design": design,
        "response": NOISY,
        "time": time,
        "sweep": {"noise": [0.5, 0.1, 0.3]},
    }
    result = run(**spec, record={"states": True, "trajectory": True}, replicates=2)
    assert list(result.axes) == ["noise", "direction"]
    assert result["direction"].tolist() == ["up", "down"]
    states = result["states"][[1, 2, 0, 0, 2, 1], [0, 0, 0, 1, 1, 1]]
    np.testing.assert_array_equal(states[1:, :, 0], states[:-1, :, -1])
    assert (states[0, :, 0].sum(axis=1) == 20).all()
    np.testing.assert_array_equal(result["states"].mean(axis=-1), result["phi"])
    np.testing.assert_array_equal(run(**spec, replicates=2)["phi_mean"], result["phi_mean"])


@pytest.mark.slow
def test_a_loop_along_alpha_follows_the_exact_chain_with_new_draws_in_each_cell(run):
    spec = ON_KITE | {"response": NOISY, "time": steps(0, 1, carry="alpha"), "sweep": {"alpha": [0.3, 0.8]}}
    spec["initial"] = {"active": [0, 3]}
    states = run(**spec, replicates=2000)["states"]
    for direction in (0, 1):
        for index, alpha in enumerate([0.3, 0.8]):
            cell = states[index, direction]
            assert twins.fits(transitions(cell[:, 0], cell[:, 1]), chain_of(NOISY, alpha)) > P_VALUE


@pytest.mark.parametrize("design", DESIGNS)
def test_a_loop_that_has_died_begins_again(run, design):
    response = {"kind": "formula", "turn_on": "life * (j > 0)"}
    spec = SIMULATION | {"design": design, "response": response, "sweep": {"life": [0, 1]}}
    result = run(**spec, time=steps(0, 9, carry="life"), record=COURSE)
    assert result["extinction_time"][..., 0].tolist() == [[1, 1], [-1, -1]]
    assert result["phi"][1, 0, 0, 0] == 0.1
    assert result["phi"][1, 0, 0, -1] == result["phi"][1, 1, 0, 0] > 0.9


def test_a_loop_shows_hysteresis_where_the_dense_voter_is_bistable(run):
    spec = {"network": {"kind": "regular", "kavg": 4000, "nodes": 10**12}, "design": "P-R", "alpha": 0.5}
    spec |= {"response": {"kind": "voter", "q": 7}, "sweep": {"noise": [0.07, 0.1, 0.14]}}
    phi = run(engine="simulation", **spec, time=steps(3000, 1, carry="noise"))["phi_mean"][..., 0]
    assert (abs(phi - 0.5) > 0.1).tolist() == [[True, True], [True, False], [False, False]]


CHANGES = {
    "schedule": {"schedule": {"conformists": "t / 50", "alpha": "1 if t < 9 else 0.5"}, "time": steps(5, 20)},
    "loop": {"sweep": {"conformists": [0, 0.4], "alpha": [0.6, 1]}, "time": steps(3, 9, carry="conformists")},
    "interval": {"schedule": {"conformists": "t > 2"}, "time": steps(5, 20, continuous=True, interval=0.31)},
}


@pytest.mark.many
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("turnover", [0, 0.1])
def test_resuming_from_any_turn_changes_nothing(short_turns, design, change, turnover):
    spec = SIMULATION | CHANGES[change] | {"design": design, "groups": THREE_GROUPS, "record": COURSE}
    spec |= {"network": spec["network"] | {"rewire": turnover}, "response": {"resample": turnover}}
    plan, snapshots = Plan(Spec(**spec)), []
    expected = plan.engine.compute(
        plan.task(0), Pace(on_turn=lambda pace: snapshots.append([each.copy() for each in pace.kept]))
    )
    for turn in np.random.default_rng(0).integers(len(snapshots), size=3):
        np.testing.assert_equal(plan.engine.compute(plan.task(0), Pace(snapshots[turn])), expected)
