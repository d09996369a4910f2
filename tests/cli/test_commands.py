import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from influence_cli import Spec, load_spec, open_result
from influence_cli.cli import terminal
from tests.support import ROOT

CONFIGS = sorted((ROOT / "configs").glob("*.toml"))


@pytest.mark.slow
def test_the_main_job_as_typed(cli):
    answer = cli("run", ROOT / "configs/bifurc.toml")
    assert (answer.status, answer.out) == (0, "runs/bifurc.h5\n")
    assert Path("runs/bifurc.h5").stat().st_size < 60e6
    result = open_result("runs/bifurc.h5")
    assert result.select("rho_histogram", alpha=0.92).shape == (298, 1000)
    assert result.select("rho_histogram", kavg=10, alpha=0.8)[648] == 1000
    again = cli("sweep --kavg 1:100 --alpha 0.664:1 -o runs/bifurc.h5")
    assert (again.status, again.out, "already holds this result" in again.err) == (0, answer.out, True)


def test_outputs_are_named_for_the_spec_and_never_replaced_unasked(cli):
    first, same, other = (cli(f"sweep --quiet --kavg {kavg}") for kavg in ("3", "3.0", "4"))
    assert first.out == same.out != other.out
    assert (first.out.startswith("runs/sweep-"), first.err) == (True, "")
    refused = cli("sweep --kavg 4 -o", first.out.strip())
    assert (refused.status, "network.kavg was 3.0, now 4.0" in refused.err) == (2, True)
    assert cli("sweep --kavg 4 --overwrite -o", first.out.strip()).status == 0
    assert open_result(first.out.strip()).spec.network.kavg == 4


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sweep --kavg 3 --alpha 1.2", "alpha: must be at most 1"),
        ("sweep --set network.kavgg=3", "did you mean 'kavg'?"),
        ("sweep --kavg 9:1", "sweep.kavg: runs backwards"),
        ("sweep --kavg nan", "finite"),
        ("sweep --kavg 3 --alpha 0:1:1e-12", "1,000,000 values"),
        ("sweep --kavg 3 --shard 3/3", "--shard: must be I/N"),
        ("sweep --kavg 3 --set seed", "KEY=VALUE"),
        ("sweep --kavg 3 --workers 0", "--workers"),
        ("sweep --kavg 3 -o .", "is a folder"),
        ("sweep --kavg 3 -o /dev/null/x.h5", "cannot be written"),
        ("sweep --kavg 3 --set initial.active=[10000]", "initial.active"),
        ("sweep --network gone.txt", "gone.txt"),
        ("run gone.toml", "gone.toml: cannot read the spec: No such file"),
        ("info gone.h5", "gone.h5: no such file"),
        ("merge gone.h5", "no pieces"),
        ("example bifurk", "did you mean 'bifurc'?"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(cli, tmp_path, words, cause):
    answer = cli(words)
    assert (answer.status, answer.out) == (2, "")
    assert cause in answer.err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("words", [["--help"], ["sweep", "--help"], ["sweep", "--alpha", "1.2"]])
def test_help_and_refusals_import_nothing_heavy(words):
    code = f"import sys; from influence_cli.cli.main import invoke; invoke({words}); print(*sys.modules)"
    answer = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "typer" in answer.stdout.split()
    assert not {"numpy", "numba", "matplotlib", "scipy", "h5py"} & set(answer.stdout.split())


@pytest.mark.many
@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_each_config_is_an_example_and_check_prints_it_resolved(cli, path):
    assert path.stem in cli("example").out
    assert cli("example", path.stem).out == path.read_text("utf-8")
    answer = cli("check", path)
    assert Spec(**tomllib.loads(answer.out)) == load_spec(path)
    assert all(f"# {word}:" in answer.out for word in ("cells", "time", "memory", "disk"))


@pytest.mark.slow
def test_a_run_on_a_file_says_what_info_says(cli):
    Path("n.csv").write_text("source,target\n[bold],b\nb,c\nc,c\nb,c\n")
    assert cli("info n.csv --json").json == {
        "nodes": 3,
        "edges": 2,
        "directed": False,
        "mean_degree": pytest.approx(4 / 3),
        "isolated": 0,
        "self_loops_dropped": 1,
        "repeats_dropped": 1,
        "format": "edgelist",
        "doubts": [],
        "columns": {"source": "source", "target": "target"},
        "first_edges": [
            {"source": "[bold]", "target": "b", "directed": False},
            {"source": "b", "target": "c", "directed": False},
        ],
    }
    assert cli("info n.csv --json --set network.directed=true").json["directed"]
    words = "sweep --network n.csv --engine simulation --design D-F --alpha 0.6:1:0.1 -o out.h5"
    assert cli("info n.csv").out.splitlines()[0] in cli(words).err
    assert cli("info out.h5 --json").json["cells"] == 5
    assert "alpha: 5 values, 0.6 … 1" in cli("info out.h5").out
    assert "[bold]" in cli(words, "--set", 'initial.active=["[bolt]"]').err
    assert "is an input of this experiment" in cli("sweep --network n.csv -o n.csv --overwrite").err


def test_progress_is_plain_lines_with_the_time_remaining(monkeypatch, capsys):
    now = 0
    monkeypatch.setattr(terminal.time, "monotonic", lambda: now)
    with terminal.notes_to_stderr(), terminal.progress("out.h5") as update:
        for now in (1, 11):
            update(now / 100)
    assert capsys.readouterr().err == "out.h5: 11%, 89 s left\n"
