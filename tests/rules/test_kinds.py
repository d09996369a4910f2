"""The keys of the rules: their defaults, sweeps, notes and refusals."""

import re
import tomllib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from influence_cli import InfluenceError, Spec, open_result
from influence_cli.spec.unused import notes
from tests.support import RULES, assert_same_data, graph_spec, steps

WEIGHTED = graph_spec(nx.karate_club_graph(), weighted=True)
SIMULATION = {"engine": "simulation"}


def formula(turn_on, turn_off=None, **parameters):
    return {"kind": "formula", "turn_on": turn_on, "turn_off": turn_off, "parameters": parameters}


SPELLED = {
    "sis": formula("1 - (1 - β)^j", "mu", beta=0.6, mu=0.4),
    "voter": formula("0.9 * phi^2 + 0.05", "0.9 * ((k - j) / k if k else 0)^2 + 0.05"),
    "majority": formula("0.5 + 0.3 * ((2 * j > k) - (2 * j < k))"),
    "ising": formula("(1 + tanh((J * (2 * j - k) + h) / T)) / 2", J=1, h=0.3, T=2.5),
    "cascade": formula("1 - 0.7^j") | {"permanent": True},
}


@pytest.mark.many
@pytest.mark.parametrize("name", SPELLED)
@pytest.mark.parametrize("design", ["P-F", "D-F", "P-R", "D-R"])
def test_a_formula_that_spells_out_a_kind_gives_its_numbers(run, name, design):
    spec = {"design": design, "network": {"kavg": 4, "nodes": 200}, "time": steps(0, 30)}
    spec |= {"sweep": {"alpha": [0.02, 0.5, 0.7, 0.9, 1]}, "record": {"trajectory": True}}
    named, spelled = (run(**spec, **SIMULATION, response=rules[name]) for rules in (RULES, SPELLED))
    assert_same_data(spelled.path, named.path)
    named, spelled = (run(**spec, response=rules[name]) for rules in (RULES, SPELLED))
    np.testing.assert_allclose(spelled["rho"], named["rho"], atol=1e-9)


@pytest.mark.parametrize("engine", ["mean-field", "master", "simulation"])
def test_the_new_kinds_have_their_own_default_design(engine):
    designs = [
        Spec(engine=engine, network={"kavg": 3}, response=RULES[name]).design for name in ("sis", "cascade")
    ]
    assert designs == ["P-F", "D-F"]


@pytest.mark.many
@pytest.mark.parametrize(
    ("name", "key"),
    [(name, key) for name in SPELLED for key in RULES[name] if key != "kind"] + [("voter", "resample")],
)
def test_every_parameter_can_be_swept(run, name, key):
    spec = SIMULATION | {
        "design": "D-F",
        "network": {"kavg": 4, "nodes": 300},
        "alpha": 0.9,
        "time": steps(0, 9),
    }
    swept = run(**spec, response=RULES[name], sweep={key: [0.25, 0.75]})
    alone = run(**spec, response=RULES[name] | {key: 0.75})
    assert swept["rho_mean"][0] != swept["rho_mean"][1] == alone["rho_mean"]


@pytest.mark.slow
def test_a_formulas_parameters_keep_their_case_through_flags_files_and_figures(cli):
    Path("s.yaml").write_text(
        "network: {kavg: 3}\ntime: {transient: 5, measure: 5}\nsweep: {T: '1:3:1', γ: [0, 1]}\n"
        "response: {kind: formula, turn_on: '1 / (1 + exp(t * γ - (2*j - k) / T))', parameters: {t: 0.5}}\n",
        "utf-8",
    )
    assert cli("run s.yaml --set response.parameters.t=2 -o a.h5").status == 0
    result = open_result("a.h5")
    assert (list(result.axes), result.spec.response.parameters["t"]) == (["T", "gamma"], 2)
    assert Spec(**tomllib.loads(cli("check a.h5").out)) == result.spec
    assert cli("run a.h5 --set response.parameters.T=2 --set sweep.t=1,2 -o b.h5").status == 0
    assert open_result("b.h5").select("rho_mean", t=2, gamma=1) == result.select("rho_mean", T=2, gamma=1)
    assert cli("run a.h5 --set response.kind=voter -o c.h5").status == 0
    for words in (
        "render a.h5 --at γ=1",
        "render a.h5 --kind response",
        "export a.h5 -o a.mat",
        "compare a.h5 b.h5",
    ):
        assert (answer := cli(words)).status == 0, answer.err


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            {"response": formula("bta * j", beta=1)},
            "turn_on: at character 1: unknown name 'bta'; did you mean 'beta'",
        ),
        ({"response": formula("j / k_avg")}, "a node knows only its own degree"),
        ({"response": formula("j / K")}, "letter case counts; did you mean 'k'"),
        ({"response": formula("phi", beta=1)}, "parameters.beta: is not used"),
        ({"response": formula("phi"), "sweep": {"beta": "0:1"}}, "parameters.beta: is not used"),
        ({"response": formula("α * phi", α=1)}, "parameters.alpha: this name is reserved"),
        ({"response": formula("k_avg", k_avg=1)}, "parameters.k_avg: this name is reserved"),
        ({"response": formula("rho", rho=1)}, "parameters.rho: this name is reserved"),
        ({"response": formula("phi", exp=1)}, "parameters.exp: this name is reserved"),
        ({"response": formula("phi", **{"a b": 1})}, "must be a letter and"),
        ({"response": formula("b") | {"b": 1}}, "belong under response.parameters"),
        ({"response": formula("9**9**9")}, "response.turn_on: at character 4"),
        ({"response": formula(["j"])}, "must be a formula in quotes"),
        (
            {"response": RULES["sis"] | {"infection": 2}},
            "infection: is a probability, so it must be at most 1",
        ),
        ({"response": RULES["sis"], "sweep": {"recovery": "0:2"}}, "sweep.recovery: is a probability"),
        ({"response": {"kind": "ising", "temperature": 0}}, "temperature: must be above 0"),
        ({"response": {"kind": "cascade"}}, "probability: is required, unless network.weighted"),
        ({"response": RULES["cascade"] | {"permanent": False}}, "always permanent"),
        (
            {"response": {"kind": "thresholds", "on": 2}},
            "response.on: must be at most 1 (got 2); to count inputs",
        ),
        ({"response": {"kind": "thresholds", "on": {"uniform": [0, 2]}}}, "response.on: must be at most 1"),
        (
            {"response": {"kind": "thresholds", "on": {"beta": [1, 2]}, "absolute": True}},
            "cannot be absolute",
        ),
        (
            {"network": WEIGHTED, "design": "P-F"},
            "cannot use weights, since it does not follow single edges; use engine master or simulation",
        ),
        ({"network": WEIGHTED} | SIMULATION, "they need design P-F or D-F (got P-R)"),
        (
            {"network": WEIGHTED | {"rewire": 0.1}, "design": "P-F"} | SIMULATION,
            "must be 0 on a weighted network",
        ),
        ({"design": "P-F", "sweep": {"rewire": "0:1"}}, "network.rewire: the mean-field engine cannot"),
        ({"engine": "master", "response": {"resample": 0.1}}, "new rules; use engine simulation"),
        (
            {"engine": "dense", "response": RULES["sis"]},
            "only on j / k; use engine mean-field or master or ame or simulation",
        ),
        (
            {"engine": "dense", "design": "D-F", "response": RULES["voter"]},
            "the dense engine cannot follow D-F",
        ),
        ({"network": {"kavg": 3, "rewiring": "redraw"}, "response": RULES["cascade"]}, "cannot follow D-F"),
    ],
)
def test_refusals_name_the_key_and_the_cause(data, message):
    with pytest.raises(InfluenceError, match=re.escape(message)):
        Spec(**{"network": {"kavg": 3}} | data)


@pytest.mark.parametrize(
    ("response", "more", "message"),
    [
        (formula("0.4 * j"), {}, r"turn_on is 1\.2 at j = 3, k = 3; a probability must lie in \[0, 1\]"),
        (formula("j / k"), {}, "turn_on is not a number at j = 0, k = 0; a node without inputs"),
        (formula("phi", "b - j", b=1), {}, "turn_off is -1 at j = 2, k = 2, b = 1"),
        (formula("b * phi"), {"sweep": {"b": "0:2"}}, "turn_on is 2 at j = 1, k = 1, b = 2"),
        (formula("log(phi) < 1 / (j - j) * 0"), {}, "not a number at j = 0"),
        (formula("j"), {"time": {"continuous": True}}, "is negative; give turn_off"),
        (RULES["sis"], {"time": {"continuous": True}, "design": "D-F"}, "a rate above 1 needs a P design"),
    ],
)
@pytest.mark.parametrize("engine", ["mean-field", "master", "simulation"])
def test_a_value_out_of_range_is_refused_before_any_work(run, tmp_path, response, more, message, engine):
    with pytest.raises(InfluenceError, match=message):
        run(engine=engine, network={"kavg": 3}, response=response, **more)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"network": {"kavg": 3, "rewire": 0.5}}, "rewire is for P-F and D-F"),
        ({"response": {"resample": 0.5}}, "resample is for D-R and D-F"),
        ({"response": RULES["sis"] | {"permanent": True}}, "experiment: response.recovery"),
        ({"response": formula("phi", "0.5") | {"permanent": True}}, "experiment: response.turn_off"),
        ({"network": nx.path_graph(3)}, "choose design P-F or D-F"),
    ],
)
def test_what_changes_nothing_or_may_surprise_gets_a_note(data, words):
    spec = SIMULATION | {"network": {"kavg": 3}}
    assert words in " ".join(notes(Spec(**spec | data)))
    assert notes(Spec(**spec | {"network": nx.path_graph(3), "response": RULES["sis"]})) == []


def test_a_table_of_absolute_thresholds(run):
    Path("t.csv").write_text("node,on,off\n0,2,\n1,1,1\n2,3,\n3,0,2\n")
    response = {"kind": "thresholds", "path": "t.csv", "absolute": True}
    spec = SIMULATION | {"network": nx.complete_graph(4), "response": response, "time": steps(0, 1)}
    result = run(**spec, design="D-F", initial={"active": [1, 2]}, record={"states": True})
    assert result["states"][0, 1].tolist() == [1, 1, 0, 1]
    assert run(**spec | {"engine": "mean-field"}, initial={"fraction": 1})["phi_mean"] == pytest.approx(0.5)
