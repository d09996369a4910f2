"""`submit`, against a real SLURM."""

import errno
import json
import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from influence_cli import InfluenceError
from influence_cli.cluster import submissions, waiting
from influence_cli.cluster.demand import minutes
from influence_cli.sweep.store import Store
from tests.cluster.helpers import until
from tests.support import COMMAND, assert_same_data, command, steps

SPEC = {"engine": "simulation", "design": "P-F", "time": steps(0, 30_000), "sweep": {"kavg": [9, 9.5, 1]}}
HELD = "submit q.json --tasks 2 --sbatch hold"


@pytest.fixture
def quick(monkeypatch):
    """Write q.json, a spec of two work units that take no time."""
    Path("q.json").write_text(json.dumps({"time": steps(9, 9), "sweep": {"kavg": [9, 10]}}))
    monkeypatch.setattr(waiting, "_POLL_SECONDS", 0.05)


def in_queue(slurm):
    return sorted(set(slurm("squeue", "--noheader", "--format=%F").split()), key=int)


def stand_in(monkeypatch, name, script):
    """Put a script before one of SLURM's commands on the path. In it, $REAL is that command."""
    path = Path("bin", name).absolute()
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\nREAL={shutil.which(name)}\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setenv("PATH", str(path.parent), prepend=os.pathsep)
    return path


@pytest.mark.slow
def test_tasks_that_are_killed_or_time_out_are_requeued_and_resume(slurm, cli):
    Path("s.json").write_text(json.dumps(SPEC))
    cli("run s.json -o whole.h5")
    refused = command("submit", "s.json", "--tasks", 3, "--partition", "nowhere")
    assert (refused.returncode, refused.stderr.count("invalid partition specified: nowhere")) == (1, 1)

    assert cli("run s.json --shard 2/3").status == 0
    sent = command("submit", "s.json", "--tasks", 3, "--time", "0:30:00", "--sbatch", "comment=hello")
    assert "2 of 3 tasks have work" in sent.stderr
    array, merge = sent.stdout.split()
    assert "Comment=hello" in slurm("scontrol", "show", "job", merge)

    until(lambda: len(list(Path().glob("runs/s.h5.parts/*/*.state"))) == 2, "both tasks to save a state")
    slurm("scontrol", "requeue", f"{array}_0")  # as a preemption does
    slurm("scancel", "--signal=USR2", f"{array}_1")  # as the approach of the time limit does
    frozen = shutil.move("s.json", "moved.json")
    Path("s.json").write_text("{}")

    for task in (f"{array}_0", f"{array}_1"):
        until(
            lambda task=task: slurm("squeue", "--noheader", "--format=%T", "-j", task) == "PENDING",
            "a requeue",
        )
        assert "Restarts=1" in slurm("scontrol", "show", "job", task)
    for task in (f"{array}_0", f"{array}_1"):
        slurm("scontrol", "update", f"JobId={task}", "StartTime=now")  # SLURM would hold it for two minutes

    waited = command("submit", frozen, "-o", "runs/s.h5", "--tasks", 3, "--wait", timeout=300)
    assert (waited.returncode, waited.stdout.split()) == (0, [array, merge, "runs/s.h5"]), waited.stderr
    assert_same_data("runs/s.h5", "whole.h5")
    assert not Path("runs/s.h5.parts").exists()


@pytest.mark.slow
def test_it_works_from_inside_a_job_and_with_any_characters_in_the_path(slurm, cli, quick, monkeypatch):
    output = Path("50%a %j", "it's\\%t.h5")
    cli("run q.json -o whole.h5")
    words = ["submit", "q.json", "--tasks", "2", "-o", output, "--sbatch", "parsable", "--sbatch", "quiet"]
    inside = ["salloc", "--mem-per-cpu=900", "srun", *COMMAND, *words]
    sent = subprocess.run(inside, capture_output=True, text=True, check=False)
    assert sent.returncode == 0, sent.stderr
    array, merge = sent.stdout.split()

    def stale(*_, **__):
        raise OSError(errno.ESTALE, "Stale file handle")

    monkeypatch.setattr(Store, "finished", stale)
    waited = cli("", *words, "--wait")
    assert (waited.status, waited.out.splitlines()) == (0, [array, merge, str(output)]), waited.err
    assert_same_data(output, "whole.h5")
    logs = {path.name for path in Path(f"{output}.logs").glob("*.out")}
    assert logs == {f"{array}_0_0_log.out", f"{array}_1_0_log.out", f"{merge}_0_log.out"}
    assert sorted(path.name for path in Path().iterdir()) == ["50%a %j", "q.json", "whole.h5"]


def test_flags_beat_the_environment_and_that_beats_our_defaults(slurm, cli, quick, monkeypatch):
    variables = {"ACCOUNT": "theirs", "PARTITION": "cheap", "TIMELIMIT": "7", "MEM_PER_CPU": "333"}
    for name, value in (variables | {"ARRAY_INX": "5-9", "NO_REQUEUE": "1", "WAIT": "1"}).items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    flagged = cli(HELD, "--account", "ours", "--sbatch", "part=main", "--time", 9, "--memory", "500M")
    plain = cli(HELD, "-o", "plain.h5")
    for answer, expected in ((flagged, "ours main 9:00 500M"), (plain, "theirs cheap 7:00 333M")):
        jobs = ",".join(answer.out.split())
        shown = slurm("squeue", "--noheader", "--array", "--format=%a %P %l %m", f"--jobs={jobs}")
        assert shown.splitlines() == [expected] * 3, answer.err
        assert "Requeue=1" in slurm("scontrol", "show", "job", answer.out.split()[0])
    assert ["PreemptMode=CANCEL" in answer.err for answer in (flagged, plain)] == [False, True]
    assert os.environ["SBATCH_ACCOUNT"] == "theirs"


@pytest.mark.slow
def test_the_users_view_of_the_queue_does_not_decide_whether_a_run_is_in_it(slurm, cli, quick, monkeypatch):
    first = cli(HELD).out.split()
    monkeypatch.setenv("SQUEUE_PARTITION", "cheap")
    assert cli(HELD).out.split() == first == in_queue(slurm)
    slurm("scancel", *first)
    monkeypatch.delenv("SQUEUE_PARTITION")
    monkeypatch.setenv("SQUEUE_STATES", "all")
    assert cli(HELD).out.split() == in_queue(slurm) != first


@pytest.mark.slow
def test_submissions_at_one_moment_make_one_pair_of_jobs(slurm, quick, monkeypatch):
    stand_in(monkeypatch, "sbatch", 'sleep 0.2; exec $REAL "$@"')
    with ThreadPoolExecutor() as pool:
        answers = list(pool.map(lambda _: command(*HELD.split()), range(2)))
    assert [answer.stdout.split() for answer in answers] == [in_queue(slurm)] * 2
    assert len(in_queue(slurm)) == 2


def test_it_sends_nothing_when_it_cannot_tell(slurm, cluster, cli, quick, monkeypatch):
    def assert_unknown(cause):
        answer = cli(HELD)
        assert (answer.status, answer.out, in_queue(slurm)) == (1, "", jobs)
        assert "cannot tell whether this experiment is in the queue" in answer.err
        assert cause in answer.err

    jobs = cli(HELD).out.split()
    with socket.socket() as deaf, monkeypatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))
        Path("down.conf").write_text(
            f"{cluster.read_text()}\nSlurmctldPort={deaf.getsockname()[1]}\nMessageTimeout=1\n"
        )
        patch.setenv("SLURM_CONF", str(Path("down.conf").absolute()))
        assert_unknown("Unable to contact slurm controller")
    with monkeypatch.context() as patch:
        script = stand_in(patch, "squeue", "echo 'Socket timed out' >&2; exit 1")
        assert_unknown("squeue: Socket timed out")
        script.unlink()

    (record,) = Path().glob("runs/q.h5.parts/*/submission-*.json")
    sent = json.loads(record.read_text())
    monkeypatch.setattr(submissions, "_PATIENCE_SECONDS", 0)
    for text, cause in (
        (json.dumps(sent | {"cluster": "far"}), "sent to the cluster far"),
        (json.dumps(sent | {"state": "sending"}), "is sending it, or was killed"),
        ("", "cannot be read"),
    ):
        record.write_text(text)
        assert_unknown(cause)


def test_a_job_whose_id_was_lost_is_not_sent_again(slurm, cli, quick, monkeypatch):
    script = stand_in(monkeypatch, "sbatch", '$REAL "$@"; echo "Socket timed out on send/recv" >&2; exit 1')
    assert "cannot tell whether sbatch made a job" in cli(HELD).err
    script.unlink()
    (stray,) = in_queue(slurm)
    assert f"`scancel {stray}`" in cli(HELD).err
    assert in_queue(slurm) == [stray]
    slurm("scancel", stray)
    assert len(cli(HELD).out.split()) == 2


def test_a_refusal_names_its_cause_and_leaves_nothing(slurm, cli, quick, tmp_path):
    answer = cli("submit q.json --set sweep.kavg=1:1100:1 --tasks 1100")
    assert (answer.status, "(MaxArraySize)" in answer.err, "--tasks 1001" in answer.err) == (2, True, True)
    assert "invalid partition" in cli(HELD, "--partition", "nowhere").err
    assert list(tmp_path.iterdir()) == [tmp_path / "q.json"]
    assert "2 of 1100 tasks" in cli(HELD, "--tasks", 1100).err


def test_waiting_says_why_the_jobs_failed(slurm, cli, quick, monkeypatch):
    Path("n.txt").write_text("1 2\n2 3\n")
    Path("q.json").write_text(json.dumps({"network": {"kind": "file", "path": "n.txt"}}))
    array, merge = cli(HELD).out.split()
    Path("n.txt").write_text("1 2\n")
    slurm("scontrol", "release", array)
    until(lambda: slurm("squeue", "--noheader", "--states=FAILED", f"--jobs={array}"), "the task to fail")
    Path("n.txt").write_text("1 2\n2 3\n")
    monkeypatch.setattr(Store, "finished", lambda *_, **__: slurm("scancel", merge))  # once it has looked
    answer = cli(HELD, "--wait")
    assert answer.status == 1
    assert f"job {array}, 1 of 1 tasks: failed" in answer.err
    assert f"{array}_0_log.out says: " in answer.err
    assert "n.txt has changed" in answer.err
    assert "the merge" not in answer.err
    assert f"job {merge} will not start by itself" in answer.err


@pytest.mark.parametrize(
    ("option", "advice"),
    [("wait", "--wait of `submit`"), ("test-only", "--dry-run"), ("arr=0-3", "--tasks"), ("qos=a\nb", "qos")],
)
def test_options_that_would_break_the_submission_are_refused(cli, quick, option, advice):
    answer = cli("submit q.json --tasks 2 --dry-run --sbatch", option)
    assert (answer.status, advice in answer.err) == (2, True)


def test_a_dry_run_shows_the_options_and_writes_nothing(cli, tmp_path):
    Path("s.json").write_text(json.dumps(SPEC))
    answer = cli(
        "submit s.json --tasks 9 --dry-run --time 1-2 --cpus 4 --memory 2G --account us --sbatch exclusive"
    )
    assert answer.out.startswith("3 of 9 tasks have work")
    options = ["time=1560", "requeue", "cpus-per-task=4", "mem=2G", "account=us", "exclusive"]
    assert answer.out.splitlines()[1:] == [f"#SBATCH --{option}" for option in options]
    assert list(tmp_path.iterdir()) == [tmp_path / "s.json"]


def test_a_missing_submitit_names_the_install_command(cli, monkeypatch):
    Path("s.json").write_text(json.dumps(SPEC))
    monkeypatch.setitem(sys.modules, "submitit", None)
    answer = cli("submit s.json --tasks 2")
    assert (answer.status, "pip install submitit" in answer.err) == (1, True)


def test_time_limits_are_read_as_sbatch_reads_them():
    assert [minutes(text) for text in ("90", "2:30", "1:30:00", "1-0", "1-1:01", "0-0:0:1")] == [
        90,
        3,
        90,
        1440,
        1501,
        1,
    ]
    with pytest.raises(InfluenceError, match="--time"):
        minutes("0")
