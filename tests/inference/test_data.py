"""The forms that observations may take, and what is refused or said about them."""

import datetime

import networkx as nx
import numpy as np
import pytest

import influence_cli
from influence_cli import InfluenceError
from tests.inference import plain
from tests.inference.plain import logit, write
from tests.peers import peer

PATH = nx.path_graph(4)
RULE = logit(-1, 2, permanent=True)
TIMES = [(0, 0), (1, 1), (2, 3), (3, "")]
STATES = [(node, t, int(time != "" and time <= t)) for node, time in TIMES for t in range(4)]
OBSERVED = [(0, 1, 0, 3, 0), (0, 2, 0, 1, 0), (0, 2, 1, 3, 2)]  # state, k, j, at risk, flips


def fit(header, rows, graph=PATH, rule=RULE, **keys):
    return plain.fit(graph, rule, write("data.csv", header, rows), **{"free": []} | keys)


def observed(found):
    return [tuple(row.values()) for row in found["observed"]]


def said(found, words):
    return any(words in note for note in found["notes"])


def day(time):
    return "" if time == "" else datetime.date(2020, 2, 27) + datetime.timedelta(days=time)


@pytest.mark.parametrize(
    ("header", "rows", "keys"),
    [
        ("node,time", TIMES, {}),
        ("node,time", TIMES[:3], {}),
        ("node,time", [*TIMES[:3], (3, "NA")], {}),
        ("node,time", [*TIMES[:3], (3, 99.0)], {"never": 99}),
        ("node,time", [*TIMES[:3], (3, "Never")], {"never": "never"}),
        ("node,time", [(0, -5), *TIMES[1:3], (3, 9)], {"start": 0, "end": 3}),
        ("node,time", [(node, day(time)) for node, time in TIMES], {"end": day(3)}),
        ("node,time", [(float(node), time) for node, time in TIMES], {}),
        ("when,who", [row[::-1] for row in TIMES], {"columns": {"node": "who", "time": 1}}),
        ("node,time,state", STATES[::-1], {}),
        ("Node,Time,State", [(n, t + 1990, ("no", "Yes")[s]) for n, t, s in STATES], {}),
        ("node,time,sick", [(n, day(t), bool(s)) for n, t, s in STATES], {"columns": {"state": "sick"}}),
    ],
)
@pytest.mark.parametrize("continuous", [False, True])
def test_one_history_in_many_forms(header, rows, keys, continuous):
    found = fit(header, rows, continuous=continuous, **keys)
    assert (observed(found), found["events"]) == (OBSERVED, 2)


def test_a_pandas_table():
    pandas = peer("pandas")
    dates = pandas.to_datetime([day(time) or None for _, time in TIMES])
    table = pandas.DataFrame({"node": range(4), "time": dates})
    assert observed(plain.fit(PATH, RULE, table, free=[])) == OBSERVED
    with pytest.raises(InfluenceError, match="data: must be the path"):
        plain.fit(PATH, RULE, table.to_numpy(), free=[])


@pytest.mark.parametrize("design", ["P-F", "D-F"])
def test_runs_are_independent_and_a_table_equals_its_result(design):
    graph = plain.random_graph(30, 60)
    result = plain.simulate(graph, logit(-1, 2), design, 0.5, replicates=3)
    alone = [
        plain.fit(graph, logit(-1, 2), plain.write_states(s), design, 0.5, free=[]) for s in result["states"]
    ]
    total = sum(each["log_likelihood"] for each in alone)
    assert plain.fit(graph, logit(-1, 2), result, design, 0.5, free=[])["log_likelihood"] == pytest.approx(
        total
    )
    rows = [(n, t + 100 * run, state, f"r{run}") for (run, t, n), state in np.ndenumerate(result["states"])]
    together = fit("node,time,state,run", rows, graph, logit(-1, 2), design=design, alpha=0.5)
    assert together["log_likelihood"] == pytest.approx(total)
    assert not said(together, "is missing")


def test_each_run_of_a_generated_network_lies_on_its_own(run):
    system = {
        "design": "D-F",
        "network": {"kavg": 4, "nodes": 60},
        "response": {"kind": "thresholds", "on": 0.3},
    }
    result = run(
        **system,
        engine="simulation",
        seed=5,
        replicates=3,
        time={"transient": 1, "measure": 3},
        record={"states": True},
    )
    found = influence_cli.fit(system | {"fit": {"data": result.path, "free": []}})
    assert (found["log_likelihood"], found["events"] > 0) == (0, True)
    with pytest.raises(InfluenceError, match="network: differs from that of"):
        influence_cli.fit(system | {"network": {"kavg": 5, "nodes": 60}, "fit": {"data": result.path}})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"record": {}}, "holds no observed states"),
        ({"engine": "master"}, "holds no observed states"),
        ({"sweep": {"alpha": [0.5, 1]}}, "has 2 cells"),
        ({"design": "P-R"}, "rewired as it ran"),
        ({"time": {"transient": 0, "measure": 2, "continuous": True}}, "discrete time"),
    ],
)
def test_a_result_that_cannot_be_fitted(run, keys, message):
    spec = {"engine": "simulation", "design": "P-F", "network": PATH, "record": {"states": True}}
    result = run(**spec | {"time": {"transient": 0, "measure": 2}} | keys)
    with pytest.raises(InfluenceError, match=message):
        plain.fit(PATH, logit(), result)


def test_a_missing_state_drops_the_steps_that_depend_on_it():
    """Node 2 at time 1: its own steps before and after, and the next step of each of its two readers."""
    for rows in ([(n, t, "" if (n, t) == (2, 1) else s) for n, t, s in STATES], STATES[:9] + STATES[10:]):
        found = fit("node,time,state", rows, rule=logit())
        assert sum(row["at_risk"] for row in found["observed"]) == 12 - 4
        assert said(found, "dropped 4 steps")


def test_nodes_in_no_edge_have_no_inputs():
    found = fit("node,time", [*TIMES, ("hermit", 2)])
    assert observed(found) == [(0, 0, 0, 2, 1), *OBSERVED]
    assert said(found, "in no edge")


@pytest.mark.parametrize(
    ("label", "doubt"), [("03", "the network's '3' are taken for two"), ("Total", "remove its row")]
)
def test_a_new_label_that_looks_like_a_slip(label, doubt, caplog):
    assert said(fit("node,time", [*TIMES[:3], (label, 2)]), doubt)
    assert [record.name for record in caplog.records if doubt in record.message] == ["influence_cli.doubts"]


def test_nodes_outside_the_largest_component_are_left_out():
    network = {"kind": "graph", "graph": nx.Graph([*PATH.edges, (7, 8)]), "largest_component": True}
    data = write("data.csv", "node,time", [*TIMES, (7, 1), (8, 2)])
    found = influence_cli.fit({"network": network, "response": RULE, "fit": {"data": data, "free": []}})
    assert observed(found) == OBSERVED
    assert said(found, "left out 2 nodes")


def test_a_survey_alone_gives_the_network_the_times_and_a_control():
    rows = [
        (v, n + 1, 9 if time == "" else time, n or "", n + 2 if n < 3 else 98)
        for v in "ab"
        for n, time in TIMES
    ]
    survey = write("survey.csv", "village,id,toa,friend1,friend2", rows)
    columns = {"source": "id", "target": ["friend1", "friend2"]}
    spec = {
        "network": {"kind": "file", "path": survey, "columns": columns, "within": "village", "reverse": True},
        "response": RULE,
        "fit": {
            "data": survey,
            "columns": {"time": "toa"},
            "never": 9,
            "free": ["a"],
            "controls": {"a": ["village"]},
        },
    }
    found = influence_cli.fit(spec)
    assert observed(found) == [(*row[:3], 2 * row[3], 2 * row[4]) for row in OBSERVED]
    assert found["offsets"] == {"a": {"village": pytest.approx({"a": 0, "b": 0}, abs=1e-4)}}


@pytest.mark.slow
def test_a_control_may_come_from_the_node_table_or_change_in_time():
    write("edges.csv", "source,target", PATH.edges)
    write("nodes.csv", "node,side", [(node, node // 2) for node in PATH])
    write("data.csv", "node,time,state,when", [(n, t, s, t) for n, t, s in STATES])
    write("sides.csv", "node,time,state,side", [(n, t, s, n // 2) for n, t, s in STATES])

    def offsets(data, control, **network):
        spec = {
            "network": {"kind": "file", "path": "edges.csv", **network},
            "response": RULE,
            "fit": {"data": data, "free": ["a"], "controls": {"a": [control]}},
        }
        return influence_cli.fit(spec)["offsets"]["a"][control]

    assert offsets("data.csv", "side", node_table="nodes.csv") == offsets("sides.csv", "side")
    assert offsets("data.csv", "when") == offsets("data.csv", "time")


@pytest.mark.parametrize(
    ("header", "rows", "keys", "message"),
    [
        ("node,time", [*TIMES, (1, 2)], {}, "line 6: node '1' has an adoption time already, on line 3"),
        (
            "node,time,state",
            [*STATES, (0, "2.0", 1)],
            {},
            "line 18: node '0' has a state at time 2 already, on line 4",
        ),
        ("node,time,state", [*STATES, (0, 4, 2)], {}, "line 18: state = '2' is not a node's state"),
        ("node,time,state", [*STATES, (0, "", 1)], {}, "line 18: the time is missing"),
        ("node,time", [(0, 0), (1, 1.5)], {}, "line 3: time = '1.5' is not a step"),
        ("node,time", [(0, day(0)), (1, "2020-03-01T12:00")], {}, "line 3: .* is not a step"),
        ("node,time", [(0, day(0)), (1, "2020-02-30")], {}, "line 3: .* is not an ISO date"),
        ("node,time", [(0, 0), (1, "01/02/2020")], {}, "line 3: .* is not a number, or a date"),
        ("node,time,state", [*STATES, (0, 4, ""), (0, 5, 0)], {}, "line 19: node '0' turns off at time 5"),
        ("node,time,run", [(0, 0, 1), (1, 1, "")], {}, "line 3: the run is missing"),
        (
            "node,time",
            [(f"n{node}", time) for node, time in TIMES],
            {},
            "labels 'n0', .* network has '0', '1'",
        ),
        ("time,village", [(0, "x"), (1, "y")], {}, "has no column 'node'"),
        ("node,time", [(0, 0), (1, '"1,250"')], {"continuous": True}, "line 3: .* could be 1250 or 1.25"),
        ("node,time", TIMES, {"free": ["a"], "controls": {"a": ["Time"]}}, "cannot be a control"),
        ("node,year", TIMES, {}, "time"),
        ("node,time", TIMES, {"columns": {"state": "sick"}}, "sick"),
        ("node,time", [(0, 1), (1, 1)], {}, "its only time is 1"),
        ("node,time", TIMES, {"start": "2020-01-01"}, "fit.start: must be a number"),
        ("node,time", TIMES, {"end": 2.5}, "fit.end: 2.5 is not a step"),
        ("node,time", [(0, 0), (1, 1), (2, 10**12)], {}, "too many to count"),
        ("node,time,state", [(n, 5 * t, s) for n, t, s in STATES], {}, "multiples of 5"),
        ("node,time,state", STATES[:4], {}, "every step depends on a missing state"),
        (
            "node,time",
            TIMES,
            {"free": ["a"], "controls": {"a": ["town"]}},
            "'town' is neither 'time' nor a column",
        ),
        (
            "node,time,town",
            [(0, 0, "x"), (1, 1, "")],
            {"free": ["a"], "controls": {"a": ["town"]}},
            "line 3: 'town' is empty",
        ),
        (
            "node,time,town",
            [(0, 0, "x"), (1, 1, "y")],
            {"free": ["a"], "controls": {"a": ["town"]}},
            "every node needs a row",
        ),
    ],
)
def test_bad_data_are_refused(header, rows, keys, message):
    with pytest.raises(InfluenceError, match=message):
        fit(header, rows, **keys)


@pytest.mark.parametrize(
    ("times", "keys", "note"),
    [
        ([0, 1, 2, 3, 4, 4, 4, 4], {}, "then set fit.never = 4"),
        ([0, 1, 1, 2, 2, 3, 4, 99], {}, "then set fit.never = 99"),
        ([0, 1990, 1991, 1991, 1992, 1993, 1993, 1994], {}, "then set fit.never = 0"),
        ([0, 1, 2, 3, 4, 4, 4, 4], {"never": 4}, None),
        ([0, 1, 2, 3, 4, 4, 4, ""], {}, None),
        ([0, 1, 1, 2, 2, 3, 3, 4], {}, None),
        ([0, 1, 1, 2, 2, 3, 3, 4], {"never": 5}, "no row has the time 5, so fit.never has no effect"),
    ],
)
def test_a_time_that_looks_like_a_code_for_never(times, keys, note):
    found = fit("node,time", enumerate(times), nx.path_graph(8), **keys)
    assert said(found, note) if note else not said(found, "fit.never")
