import os

import pytest

from influence_cli.sweep import machine


def test_cores_follow_affinity_and_slurm(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3}, raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "8")
    assert machine.usable_cores() == 1
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert machine.usable_cores() == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--design P-F --nodes 2e9", ["of memory", "network.nodes"]),
        ("--nodes 1e7 --set record.states=true", ["of memory", "record.states"]),
        ("--design D-F --set time.cycle_limit=1e12", ["of memory", "time.cycle_limit"]),
        ("--alpha 0:1 --replicates 3000 --set record.states=true", ["of disk", "record.states"]),
    ],
)
def test_a_run_that_cannot_fit_is_refused_before_it_starts(cli, tmp_path, monkeypatch, flags, words):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "2000")
    monkeypatch.setattr(machine, "free_disk", lambda _: 10**12)
    answer = cli(f"sweep --engine simulation --kavg 10 {flags}")
    assert answer.status == 2
    assert all(word in answer.err for word in ["needs about", *words]), answer.err
    assert not list(tmp_path.iterdir())
