"""A private one-node SLURM that listens on loopback."""

import getpass
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.cluster.helpers import call, until
from tests.peers import lacking

SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="session")
def cluster():
    """Yield the path of its configuration."""
    programs = {
        name: shutil.which(name, path=SEARCH_PATH) for name in ("munged", "slurmctld", "slurmd", "sbatch")
    }
    if not all(programs.values()) or os.geteuid() != 0:
        lacking("root, and SLURM and MUNGE installed (Debian: slurm-wlm, munge)")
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
        PreemptType=preempt/partition_prio
        PreemptMode=REQUEUE
        MailProg=/bin/true
        StateSaveLocation={home}/state
        SlurmdSpoolDir={home}/spool
        SlurmctldPidFile={home}/controller.pid
        SlurmdPidFile={home}/node.pid
        NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
        PartitionName=main Nodes={host} Default=YES PriorityTier=2
        PartitionName=cheap Nodes={host} PriorityTier=1 PreemptMode=CANCEL
    """
    conf = home / "slurm.conf"
    conf.write_text("\n".join(line.strip() for line in settings.splitlines()))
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
        daemons += [subprocess.Popen([programs[name], "-D", "-f", conf]) for name in ("slurmctld", "slurmd")]
        until(lambda: call(conf, "sinfo", "--noheader", "--format=%T") == "idle", "an idle node")
        yield conf
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()
        shutil.rmtree(home)


@pytest.fixture
def slurm(cluster, monkeypatch):
    """Yield a function that runs a SLURM command and returns its output. The queue starts empty."""
    monkeypatch.setenv("SLURM_CONF", str(cluster))
    monkeypatch.setenv("INFLUENCE_SAVE_SECONDS", "0.2")
    yield lambda *words: call(cluster, *words)
    call(cluster, "scancel", "--me")
    until(lambda: not call(cluster, "squeue", "--noheader"), "an empty queue")
