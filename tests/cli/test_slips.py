"""Slips on the command line, and advice that works when it is followed."""

import shlex
from pathlib import Path

import pytest

import influence_cli
from influence_cli import InfluenceError, open_result


@pytest.fixture
def spec():
    Path("my s.toml").write_text("[network]\nkavg = 3\n[time]\ntransient = 5\nmeasure = 5\n")
    return "my s.toml"


def follow(cli, answer):
    """Run the command with which a message ends."""
    line = [line for line in answer.err.splitlines() if "influence " in line][-1]
    return cli("", *shlex.split(line[line.index("influence ") :].rstrip("`"))[1:])


@pytest.mark.parametrize("output", ["runs/", "runs/.", "a.csv/", ""])
@pytest.mark.parametrize("words", ["run", "sweep", "submit --tasks 1", "export", "render", "compare a.h5"])
def test_a_folder_is_never_taken_for_a_file(cli, spec, tmp_path, words, output):
    answer = cli(words, spec, "-o", output)
    assert (answer.status, "is a folder" in answer.err) == (2, True)
    assert list(tmp_path.iterdir()) == [tmp_path / spec]


@pytest.mark.parametrize(
    ("keys", "cause"), [({"output": "runs/"}, "is a folder"), ({"workers": "2"}, "workers")]
)
def test_python_is_refused_the_same(spec, keys, cause):
    with pytest.raises(InfluenceError, match=cause):
        influence_cli.run(spec, **keys)


@pytest.mark.parametrize("name", ["out.csv", "my out.XLSX"])
def test_a_result_under_another_formats_name_gets_a_note(cli, spec, name):
    answer = cli("run", spec, "-o", name)
    assert (answer.status, "is an HDF5 file" in answer.err) == (0, True)
    assert Path(follow(cli, answer).out.strip()).read_text().startswith("replicate,lyapunov,")
    assert "HDF5" not in cli("run", spec, "-o", "out.h5").err


def test_a_flag_of_sweep_leads_to_a_command_that_works(cli, spec):
    refused = cli("run", spec, "--alpha", "0.5,1", "-o", "r.h5")
    assert (refused.status, "`influence sweep`" in refused.err) == (2, True)
    assert follow(cli, refused).status == 0
    assert open_result("r.h5")["alpha"].tolist() == [0.5, 1]
    Path("n.txt").write_text("1 2\n")
    checked = follow(cli, cli("check", spec, "--alpha=0.5,1", "--network", "n.txt", "--seed", 4)).out
    assert all(line in checked for line in ("alpha = [0.5, 1.0]", 'kind = "file"', "seed = 4"))
    assert follow(cli, cli("submit", spec, "--tasks", 2, "--dry-run", "--kavg", "3,4")).out.startswith(
        "2 of 2"
    )


def test_the_advice_to_merge_survives_a_space(cli, spec):
    assert follow(cli, cli("run", spec, "--shard", "0/1")).out == "runs/my s.h5\n"


@pytest.mark.parametrize("words", ["--seed 1,2", "--seed 1:9", "--set seed=[1,2]", "--set sweep.seed=1,2"])
def test_several_seeds_lead_to_replicates(cli, words):
    (line,) = cli(f"sweep --kavg 3 {words}").err.splitlines()
    assert ("--replicates" in line, "[sweep]" in line) == (True, False)


@pytest.mark.parametrize(
    ("key", "can_be_swept"),
    [("replicates", False), ("time.measure", False), ("record.bins", False), ("network.nodes", True)],
)
def test_only_what_can_be_swept_is_sent_to_sweep(cli, key, can_be_swept):
    assert ("under [sweep]" in cli(f"sweep --kavg 3 --set {key}=10,20").err) == can_be_swept


@pytest.mark.parametrize(
    ("keys", "is_noted"),
    [
        ("design=D-F", True),
        ("sweep.design=P-R,D-R", True),
        ("design=P-F", False),
        ("design=D-F response.permanent=true", False),
        ("design=D-F response.resample=0.1", False),
    ],
)
def test_nodes_that_can_never_recover_are_noted(cli, spec, keys, is_noted):
    keys += " engine=simulation response.kind=sis response.infection=0.1 response.recovery=0.3"
    answer = cli("check", spec, *(f"--set={key}" for key in keys.split()))
    assert (answer.status, "70% of the nodes never do" in answer.err) == (0, is_noted)


@pytest.mark.many
@pytest.mark.parametrize("engine", ["mean-field", "ame", "dense", "master"])
@pytest.mark.parametrize("fraction", ["0.1", "random"])
def test_replicates_are_said_to_be_alike_just_where_they_are(cli, engine, fraction):
    keys = f"--set initial.fraction={fraction} --set time.transient=60 --set time.measure=5"
    answer = cli(f"sweep --engine {engine} --kavg 20 --nodes 300 --replicates 2 -o r.h5 {keys}")
    first, second = open_result("r.h5")["phi_mean"]
    assert ("replicates of this theory are alike" in answer.err) == (first == second)


@pytest.mark.slow
def test_a_slope_of_1_is_called_neutral(cli):
    assert "neutral" in cli("analyze --kavg 3 --set response.permanent=true").out
    assert "neutral" not in cli("analyze --kavg 3").out
