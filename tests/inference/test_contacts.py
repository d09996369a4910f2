"""Fits on a list of contacts, against likelihoods by plain loops."""

import datetime
import itertools
import math
from pathlib import Path

import numpy as np
import pytest

import influence_cli
from influence_cli import InfluenceError
from tests.contact_lists import inputs, made_up, network
from tests.inference import plain
from tests.inference.plain import write

NODES, WINDOWS = 12, 10
ROWS = made_up(NODES, WINDOWS, 70, weights=(0.1, 0.7, 2))
READINGS = [
    {},
    {"memory": 3},
    {"directed": True, "first_step": 2, "memory": 2},
    {"weighted": True, "memory": 2},
]
RULE = {"kind": "formula", "turn_on": "0.1 + 0.6 * phi", "turn_off": "a / (1 + k)", "parameters": {"a": 0.7}}


def flipping(own, j, k):
    return 0.7 / (1 + k) if own else 0.1 + 0.6 * plain.share(j, k)


def seen(states, step, node, keys):
    """The node's own state, j and k, or None if a state that it depends on is missing."""
    weights = inputs(ROWS, NODES, step, **keys)[:, node]
    sources = np.flatnonzero(weights)
    if any(states[each] == "" for each in (node, *sources)):
        return None
    return states[node], sum(weights[each] for each in sources if states[each]), weights.sum()


def fit(section, data, response=RULE, output=(), fit=None, **keys):
    spec = {"design": "P-F", "network": section, "response": response, **keys}
    return influence_cli.fit(spec | {"fit": {"data": data, "free": []} | (fit or {})}, output)


def said(found, words):
    return any(words in note for note in found["notes"])


@pytest.mark.parametrize("keys", READINGS, ids=str)
def test_the_likelihood_in_steps(keys):
    table = np.random.default_rng(0).choice(np.array([0, 1] * 15 + [""], object), (15, NODES))
    expected = 0
    for step, node in itertools.product(range(3, 14), range(NODES)):
        situation, after = seen(table[step], step, node, keys), table[step + 1, node]
        if situation and after != "":
            expected += math.log(flipping(*situation) if after != situation[0] else 1 - flipping(*situation))
    data = write("states.csv", "node,step,state", ((n, t, state) for (t, n), state in np.ndenumerate(table)))
    found = fit(network(ROWS, NODES, **keys), data, fit={"columns": {"time": "step"}, "start": 3})
    assert found["log_likelihood"] == pytest.approx(expected, rel=1e-12)
    assert said(found, "taken to repeat")


@pytest.mark.parametrize("keys", READINGS, ids=str)
def test_the_likelihood_in_continuous_time(keys):
    rng, start, end = np.random.default_rng(1), 0.5, 7.25
    state = rng.integers(2, size=NODES).tolist()
    rows = [(node, start, state[node]) for node in range(NODES)]
    changes = {
        time: int(rng.integers(NODES)) for time in [3.0, *rng.uniform(start, end, 40).round(3).tolist()]
    }
    expected = 0
    for begin, until in itertools.pairwise(sorted({start, end, *changes, *range(1, 8)})):
        rates = [flipping(*seen(state, int(begin), node, keys)) for node in range(NODES)]
        expected -= sum(rates) * (until - begin)
        if (node := changes.get(until)) is not None:
            expected += math.log(rates[node])
            state[node] ^= 1
            rows.append((node, until, state[node]))

    def on_the_clock(window):
        return 1000 + 20 * (window + keys.get("first_step", 0))

    section = network([(1000 + 20 * time, *rest) for time, *rest in ROWS], NODES, window=20, **keys)
    data = write("changes.csv", "node,time,state", ((n, round(on_the_clock(t), 2), s) for n, t, s in rows))
    found = fit(section, data, time={"continuous": True}, fit={"end": on_the_clock(end)})
    assert found["log_likelihood"] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("design", ["P-F", pytest.param("D-F", marks=pytest.mark.slow)])
def test_a_simulated_rule_is_recovered(run, design):
    section = network(made_up(300, 20, 2500), 300, memory=2)
    keys = {"design": design, "response": {"kind": "sis", "infection": 0.3, "recovery": 0.2}}
    result = run(engine="simulation", network=section, **keys, replicates=2, record={"states": True})
    found = fit(section, result, **keys, fit={"free": ["infection", "recovery"]})
    for name, each in found["parameters"].items():
        assert abs(each["estimate"] - keys["response"][name]) < 3 * each["error"] < 0.2


CHAIN = [(0, 4, 5, 1), (1, 0, 1, 1), (2, 0, 2, 1), (3, 1, 2, 1), (4, 2, 3, 1), (5, 3, 4, 1)]
SPREAD = {"kind": "sis", "infection": 0.5, "recovery": 0, "permanent": True}
MORNING = datetime.datetime(2021, 3, 1, 8)


def moment(minutes):
    return MORNING + datetime.timedelta(minutes=minutes)


@pytest.mark.many
@pytest.mark.parametrize(
    ("contact_time", "window", "data_time", "note"),
    [
        (lambda window: window, 1, lambda step: step, ""),
        (lambda window: 500 + 20 * window, 20, lambda step: 500 + 20 * step, ""),
        (
            lambda window: 500 + 20 * window,
            20,
            lambda step: 487 + 20 * step,
            "counts as the end of that window",
        ),
        (lambda window: window / 10, 0.1, lambda step: step / 10, ""),
        (lambda window: moment(10 * window), 600, lambda step: moment(10 * step), ""),
        (lambda window: moment(10 * window), 600, lambda step: step, "taken to count steps"),
        (lambda window: 500 + 20 * window, 20, lambda step: step, "taken to count steps"),
    ],
)
def test_adoption_times_are_on_the_clock_of_the_contacts(contact_time, window, data_time, note):
    section = network([(contact_time(time), *rest) for time, *rest in CHAIN], 6, window=window)
    data = write("adoption.csv", "node,time", [(n, data_time(t)) for n, t in enumerate((1, 2, 4, 5))])
    found = fit(section, data, SPREAD, "fitted.toml", fit={"free": ["infection"]})
    assert found["parameters"]["infection"]["estimate"] == pytest.approx(3 / 4, abs=1e-4)
    assert said(found, note)

    sure = influence_cli.load_spec("fitted.toml").model_dump(exclude_none=True)
    sure["response"] = SPREAD | {"infection": 1}
    assert (influence_cli.run(sure, "sure.h5")["phi"][0] * 6).round().tolist() == [1, 2, 3, 3, 4]


def test_only_the_time_that_the_contacts_cover_is_used():
    section = network([(500 + 20 * time, *rest) for time, *rest in CHAIN], 6, window=20)
    found = fit(section, write("adoption.csv", "node,time", [(0, 400), (1, 540), (5, 900)]), SPREAD)
    assert said(found, "only from 500 on") and said(found, "only up to 620")
    assert found["events"] == 1


def test_times_that_may_be_steps_are_doubted():
    section = network([(20 * time, *rest) for time, *rest in CHAIN], 6, window=20)
    rule = {"kind": "formula", "turn_on": "0.5", "permanent": True}
    assert said(
        fit(section, write("adoption.csv", "node,time", [(0, 0), (1, 2), (2, 4)]), rule), "title step"
    )


@pytest.mark.parametrize(
    ("rows", "keys", "of_network", "message"),
    [
        ([(0, "2020-01-01"), (1, "2020-01-02")], {}, {}, "Give both on one clock"),
        ([(0, 70), (1, 80)], {}, {}, "from 70 to 80, but the contacts from 0 to 6"),
        ([(0, 0), (1, 2)], {"end": 7}, {}, "7 is after the contacts end, at 6"),
        ([(0, 0), (1, 2)], {"start": -1}, {}, "before the contacts begin"),
        ([(0, 0), (1, 2)], {}, {"shuffle": True}, "shuffle: must be false"),
        ([(0, 0), (1, 1)], {}, {}, "node '1' turns on in the step from time 0 to 1, with j = 0 of its k = 0"),
    ],
)
def test_what_is_refused(rows, keys, of_network, message):
    with pytest.raises(InfluenceError, match=message):
        fit(network(CHAIN, 6, **of_network), write("adoption.csv", "node,time", rows), SPREAD, fit=keys)


def test_a_shuffled_result_is_refused(run):
    result = run(
        engine="simulation", network=network(CHAIN, 6, shuffle=True), response=SPREAD, record={"states": True}
    )
    with pytest.raises(InfluenceError, match="an order of its own"):
        fit(network(CHAIN, 6), result, SPREAD)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys", [{}, {"time": {"continuous": True}}, {"design": "D-F", "alpha": 0.5}, {"controls": True}], ids=str
)
def test_the_figure_is_drawn(keys):
    section = network([(moment(10 * time), *rest) for time, *rest in CHAIN], 6, window=600)
    data = write("adoption.csv", "node,time", [(n, moment(t)) for n, t in enumerate((7, 15, 38, 41))])
    controls = {"controls": {"infection": ["time"]}} if keys.pop("controls", False) else {}
    fit(section, data, SPREAD, "fit.png", fit={"free": ["infection"]} | controls, **keys)
    assert Path("fit.png").stat().st_size > 10_000
