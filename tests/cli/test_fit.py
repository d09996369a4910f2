"""`influence fit`: its example, its ranking, the spec that it writes, and `[fit]` elsewhere."""

import csv
import tomllib
from pathlib import Path

import numpy as np
import pytest

import influence_cli
from tests.inference import plain
from tests.support import ROOT

EXAMPLE = ROOT / "configs/fit.toml"
NETWORK = 'network = {kind = "file", path = "edges.csv"}\n'
RIVALS = {
    "sis": 'response = {kind = "sis", infection = 0.1, recovery = 0.3}',
    "thresholds": 'design = "P-F"\nresponse = {kind = "thresholds", on = {beta = [2, 3]}}',
    "logit": f'response = {{kind = "formula", turn_on = "{plain.LOGIT}", parameters = {{a = -2, b = 4}}}}',
}


def spec_file(name, *lines, data="data.csv"):
    Path(f"{name}.toml").write_text(NETWORK + "\n".join([*lines, f'[fit]\ndata = "{data}"\n']), "utf-8")
    return f"{name}.toml"


@pytest.fixture
def small():
    plain.write("edges.csv", "source,target", [("a", "b"), ("b", "c"), ("c", "d")])
    plain.write("data.csv", "node,time", [("a", 10), ("b", 11), ("c", 13), ("d", ""), ('"hermit, the"', 10)])
    return spec_file("small", 'response = {kind = "cascade", probability = 0.5}\ndesign = "P-F"')


def test_the_example_data_are_those_that_its_true_rule_gives(cli):
    truth = {"a": -4, "b": 4}
    spec = tomllib.loads(EXAMPLE.read_text("utf-8"))
    spec["network"]["path"], spec["response"]["parameters"] = ROOT / "configs/villages.csv", truth
    del spec["fit"]
    run = {
        "initial": {"active": ["east-3", "east-15", "north-9"]},
        "time": {"transient": 0, "measure": 24},
        "record": {"nodes": True},
    }
    result = influence_cli.run(spec | run | {"engine": "simulation"}, "truth.h5")
    rows = csv.DictReader((ROOT / "configs/adoption.csv").read_text("utf-8").splitlines()[1:])
    times = {row["node"]: int(row["time"] or -1) for row in rows}
    assert times == dict(zip(result["node"], result["first_on"][0], strict=True))

    found = cli("fit --json", EXAMPLE).json
    assert found == influence_cli.fit(EXAMPLE)
    for name, value in truth.items():
        low, high = found["parameters"][name]["interval"]
        assert low < value < high
    assert f"{found['parameters']['b']['estimate']:.6g}" in cli("fit", EXAMPLE).out


@pytest.mark.slow
@pytest.mark.parametrize("truth", RIVALS)
def test_the_true_rule_ranks_first(cli, truth):
    plain.write("edges.csv", "source,target", plain.random_graph(300, 900).edges)
    specs = [spec_file(name, response, data="states.h5") for name, response in RIVALS.items()]
    settings = (
        "--set record.states=true --set time.transient=0 --set time.measure=10 --set initial.fraction=0.3"
    )
    assert cli(f"run {truth}.toml -o states.h5 {settings}").status == 0
    answer = cli("fit --json", *specs)
    ranked = answer.json
    assert (ranked[0]["spec"], ranked[0]["delta_aic"]) == (f"{truth}.toml", 0)
    assert all(each["aic"] is None or each["aic"] > ranked[0]["aic"] + 10 for each in ranked[1:])
    assert answer.err.count("does not prove influence") == 1


@pytest.mark.slow
def test_a_rule_under_which_the_data_are_impossible_ranks_last(cli, small):
    sharp = spec_file("sharp", 'design = "D-F"\nresponse = {kind = "thresholds", on = 0.5, permanent = true}')
    answer = cli("fit", sharp, small, "-o", "best.toml")
    assert answer.status == 0
    assert "sharp.toml: the data are impossible under this rule: node" in answer.err
    assert answer.out.index("Ranking") < answer.out.rindex("small.toml") < answer.out.index("impossible")
    assert "cascade" in Path("best.toml").read_text("utf-8")


@pytest.mark.parametrize("change", ["end = 12", "start = 11", "never = 13\nend = 13"])
def test_only_fits_to_the_same_observations_are_ranked(cli, small, change):
    Path("other.toml").write_text(Path(small).read_text("utf-8") + change, "utf-8")
    answer = cli("fit", small, "other.toml")
    assert (answer.status, "not fitted to the same observations" in answer.err) == (2, True)


@pytest.mark.slow
def test_the_fitted_spec_runs_and_sweeps_from_the_observed_start(cli, small):
    found = cli(f"fit {small} --json -o out/fitted.toml").json
    spec = influence_cli.load_spec("out/fitted.toml")
    assert (
        spec.response.probability
        == found["parameters"]["probability"]["estimate"]
        == pytest.approx(2 / 3, abs=1e-4)
    )
    assert cli("run out/fitted.toml -o run.h5 --set record.states=true").status == 0
    result = influence_cli.open_result("run.h5")
    assert result["states"].shape == (100, 4, 5)
    assert set(result["node"][result["states"][:, 0].all(axis=0)]) == {"a", "hermit, the"}
    assert cli("sweep out/fitted.toml -o swept.h5 --set sweep.probability=0,1").status == 0
    np.testing.assert_allclose(influence_cli.open_result("swept.h5")["phi"][:, 0, -1], [0.4, 1])


@pytest.mark.slow
def test_the_offsets_are_printed_as_a_table_and_written_into_the_spec(cli, small):
    answer = cli(f"fit {small} -o fitted.toml --set fit.controls.probability=time")
    rows = answer.out.partition("from its time to the next")[2].split()
    assert rows[:2] + rows[3:9:2] == ["time", "offset", "10", "11", "12"]
    assert "probability" in influence_cli.load_spec("fitted.toml").schedule.formulas


@pytest.mark.slow
def test_the_figure_has_the_width_that_is_asked_for(cli, small):
    assert cli(f"fit {small} -o fit.svg --width 10.16").status == 0
    assert 'width="288pt"' in Path("fit.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--width 1 -o fit.png", "--width: must be from"),
        ("--width 9", "--width: is that of a figure"),
        ("--set design=P-R", "edges change at every step"),
        ("--set design=D-R", "edges change at every step"),
        ("--set network.rewire=0.1", "which edges moved"),
        ("--set design=D-F --set response.resample=0.1", "when a node drew a new rule"),
        ("--set design=D-F --set time.continuous=true", "only P-F can be fitted"),
        ("--set sweep.alpha=0.5,1", "alpha cannot be swept"),
        ("--set fit.free=probabilty", "did you mean 'probability'"),
        ("--set fit.free=alpha --set time.continuous=true", "no meaning in continuous time"),
        ("--set fit.controls.alpha=time", "'alpha' is not free"),
        ("--set network.kind=poisson --set network.kavg=3", "not a random network"),
        ("--set fit.data=absent.csv", "absent.csv"),
        ("-o small.toml", "is an input"),
        ("-o fit.h5", "must end in"),
    ],
)
def test_refusals(cli, small, words, message):
    answer = cli(f"fit {small} {words}")
    assert (answer.status, message in answer.err) == (2, True), answer.err


def test_no_key_is_ignored_in_silence(cli, small):
    answer = cli(f"fit {small} --set time.measure=5 --set initial.active=['nobody'] --set engine=ame")
    assert "no effect on the estimates: engine, time.measure, initial.active" in answer.err
    assert "fit.data: is required" in cli("fit", ROOT / "configs/own-network.toml").err
    for words in (f"run {small} -o run.h5", f"check {small}"):
        assert "[fit] is not used here" in cli(words).err
    assert influence_cli.open_result("run.h5").spec.fit is None
    assert "would refuse this spec: design" in cli(f"check {small} --set design=P-R").err


def test_check_prints_a_spec_that_frees_the_same_numbers(cli, small):
    spec = spec_file("voter", 'response = {kind = "voter", noise = 0.1}')
    Path("checked.toml").write_text(cli("check", spec).out, "utf-8")
    assert list(cli("fit checked.toml --json").json["parameters"]) == ["noise"]
