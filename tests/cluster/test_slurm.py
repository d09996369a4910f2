"""`submit`, against a private one-node SLURM that listens on loopback."""

import getpass
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from influence_cli import InfluenceError
from influence_cli.cluster.slurm import minutes
from tests.support import assert_same_data, command, steps

SPEC = {"engine": "simulation", "design": "P-F", "time": steps(0, 30_000), "sweep": {"kavg": [9, 9.5, 1]}}
SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin"


def until(condition, what):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.1)
    pytest.fail(f"gave up waiting for {what}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def slurm(monkeypatch):
    """Yield a function that runs a SLURM command and returns its output."""
    programs = {
        name: shutil.which(name, path=SEARCH_PATH) for name in ("munged", "slurmctld", "slurmd", "sbatch")
    }
    if not all(programs.values()) or os.geteuid() != 0:
        (pytest.fail if os.environ.get("REQUIRE_PEERS") else pytest.skip)(
            "needs root, and SLURM and MUNGE installed (Debian: slurm-wlm, munge)"
        )
    home, host = Path(tempfile.mkdtemp(prefix="slurm-")), socket.gethostname().split(".")[0]
    home.chmod(0o755)
    (home / "key").write_bytes(secrets.token_bytes(128))
    (home / "key").chmod(0o600)
    settings = f"""
        ClusterName=test
        SlurmctldHost={host}(127.0.0.1)
        SlurmctldPort={free_port()}
        SlurmdPort={free_port()}
        SlurmUser={getpass.getuser()}
        AuthInfo=socket={home}/socket
        CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
        ProctrackType=proctrack/linuxproc
        TaskPlugin=task/none
        SelectType=select/cons_tres
        MpiDefault=none
        SchedulerParameters=batch_sched_delay=0,sched_interval=1
        SlurmdParameters=config_overrides
        KillWait=1
        MailProg=/bin/true
        StateSaveLocation={home}/state
        SlurmdSpoolDir={home}/spool
        SlurmctldPidFile={home}/controller.pid
        SlurmdPidFile={home}/node.pid
        NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
        PartitionName=main Nodes={host} Default=YES
    """
    (home / "slurm.conf").write_text("\n".join(line.strip() for line in settings.splitlines()))
    monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
    monkeypatch.setenv("INFLUENCE_SAVE_SECONDS", "0.2")

    def call(*words):
        return subprocess.run(words, capture_output=True, text=True, check=False).stdout.strip()

    files = [
        f"--{name}={home / path}"
        for name, path in (
            ("socket", "socket"),
            ("key-file", "key"),
            ("pid-file", "munge.pid"),
            ("seed-file", "seed"),
        )
    ]
    daemons = [subprocess.Popen([programs["munged"], "--foreground", "--force", *files])]
    try:
        until((home / "socket").exists, "MUNGE")
        daemons += [subprocess.Popen([programs[name], "-D"]) for name in ("slurmctld", "slurmd")]
        until(lambda: call("sinfo", "--noheader", "--format=%T") == "idle", "an idle node")
        yield call
    finally:
        call("scancel", "--partition=main")
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()
        shutil.rmtree(home)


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
