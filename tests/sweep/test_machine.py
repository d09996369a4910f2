import enum
import json
import math
import os
import signal
import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from influence_cli import Spec
from influence_cli.sweep import cgroups, machine
from influence_cli.sweep.plan import Plan
from tests.support import assert_same_data


def test_cores_follow_affinity_and_slurm(monkeypatch):
    monkeypatch.setattr(psutil, "cpu_count", lambda: 64)
    monkeypatch.setattr(cgroups, "cores", lambda: math.inf)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "8")
    for allowed, expected in ((3, 3), (64, 8)):
        monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _, n=allowed: range(n), raising=False)
        assert machine.usable_cores() == expected


def test_a_control_group_limits_cores_and_memory(monkeypatch):
    monkeypatch.setattr(cgroups, "cores", lambda: 0.5)
    monkeypatch.setattr(cgroups, "memory", lambda: 12345)
    assert (machine.usable_cores(), machine.usable_memory()) == (1, 12345)


def mount(top, point, kind, options="rw"):
    return f"30 23 0:26 {top} {point} rw,nosuid shared:4 - {kind} {kind} {options}\n"


V2 = mount("/", "/sys/fs/cgroup", "cgroup2")
V1 = mount("{0}", "/sys/fs/cgroup/cpu,cpuacct", "cgroup", "rw,cpu,cpuacct") + mount(
    "{0}", "/sys/fs/cgroup/memory", "cgroup", "rw,memory"
)
UNLIMITED = 2**63 - 4096
LAYOUTS = {
    "a SLURM job under version 2": (
        "0::/slurm/job_7/step_0/task_0",
        V2,
        {
            "slurm/job_7/step_0/task_0/memory.max": "max",
            "slurm/job_7/step_0/task_0/cpu.max": "max 100000",
            "slurm/job_7/step_0/memory.max": 9000,
            "slurm/job_7/memory.max": 4000,
            "slurm/cpu.max": "250000 100000",
            "slurm/job_8/memory.max": 1,
        },
        (2.5, 4000),
    ),
    "a container under version 2": ("0::/", V2, {"memory.max": 700, "cpu.max": "50000 100000"}, (0.5, 700)),
    "a SLURM job under version 1, beside an empty version 2": (
        "5:cpuset:/other\n4:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/slurm/job_7\n0::/",
        V1.format("/") + mount("/", "/sys/fs/cgroup/unified", "cgroup2"),
        {
            "memory/slurm/job_7/step_0/memory.limit_in_bytes": UNLIMITED,
            "memory/slurm/job_7/memory.limit_in_bytes": 4000,
            "cpu,cpuacct/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
            "cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us": 150000,
            "cpu,cpuacct/slurm/job_7/cpu.cfs_period_us": 50000,
        },
        (3, 4000),
    ),
    "a container under version 1, whose limit is set above what it sees": (
        "4:memory:/pod/box\n3:cpu,cpuacct:/pod/box/inner",
        V1.format("/pod/box"),
        {
            "memory/memory.limit_in_bytes": UNLIMITED,
            "memory/memory.stat": "cache 5\nhierarchical_memory_limit 600\nhierarchical_memsw_limit 9",
            "cpu,cpuacct/inner/cpu.cfs_quota_us": 200000,
            "cpu,cpuacct/inner/cpu.cfs_period_us": 100000,
        },
        (2, 600),
    ),
    "a mount with a space": (
        "0::/a:b",
        mount("/", r"/sys/fs/cgroup/my\040tree", "cgroup2"),
        {"my tree/a:b/memory.max": 5},
        (math.inf, 5),
    ),
    "files that make no sense": ("0::/\nx", V2 + "y", {"cpu.max": "1 0", "memory.max": ""}, (math.inf,) * 2),
}


@pytest.mark.parametrize(("groups", "mounts", "files", "limits"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_limits_of_control_groups_are_found(tmp_path, groups, mounts, files, limits):
    assert (cgroups.cores(tmp_path), cgroups.memory(tmp_path)) == (math.inf, math.inf)
    texts = {f"sys/fs/cgroup/{name}": value for name, value in files.items()}
    for name, value in (texts | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{value}\n")
    assert (cgroups.cores(tmp_path), cgroups.memory(tmp_path)) == limits


def test_a_run_and_its_memory_guard_work_without_what_windows_lacks(cli, monkeypatch):
    cli("sweep --kavg 3,4 -o posix.h5")
    open_anything = os.open

    def open_no_folder(path, flags, *more, **named):
        if Path(path).is_dir():
            raise PermissionError(13, "Permission denied")
        return open_anything(path, flags, *more, **named)

    with monkeypatch.context() as windows:
        signals = {"CTRL_C_EVENT": 0, **signal.Signals.__members__}  # 0 can have no handler
        windows.setattr(signal, "Signals", enum.IntEnum("Signals", signals))
        windows.setattr(os, "open", open_no_folder)
        windows.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=8e9))
        windows.setattr(psutil, "cpu_count", lambda: 2)
        windows.setattr(cgroups, "_text", lambda _: "")
        windows.setitem(sys.modules, "resource", None)
        for name in ("sysconf", "getuid", "sched_getaffinity"):
            windows.delattr(os, name, raising=False)
        assert cli("sweep --kavg 3,4 -o windows.h5").status == 0
        assert cli("export windows.h5 -o windows.csv").status == 0
        assert (
            "of memory, and has 8 GB"
            in cli("sweep --engine simulation --design P-F --kavg 9 --nodes 2e9").err
        )
    assert_same_data("windows.h5", "posix.h5")


def test_finished_work_is_found_however_little_memory_there_is(cli, monkeypatch):
    cli("sweep --kavg 3 -o done.h5")
    cli("sweep --kavg 3 -o saved.h5 --shard 0/1")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1")
    assert [cli(f"sweep --kavg 3 -o {name}.h5").status for name in ("done", "saved", "new")] == [0, 0, 2]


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


@pytest.mark.slow
@pytest.mark.parametrize("command", ["check", "run", "submit --tasks 9 --dry-run"])
def test_too_many_runs_are_refused_without_memory_for_each(cli, monkeypatch, command):
    spec = {"engine": "simulation", "design": "D-F", "replicates": 10**6, "initial": {"each_node": True}}
    Path("s.json").write_text(json.dumps(spec | {"network": {"kavg": 4, "nodes": 10**5}}))
    monkeypatch.setattr(machine, "free_disk", lambda _: 10**12)
    cli("check s.json --set replicates=1")  # so that imports are not counted
    tracemalloc.start()
    try:
        answer = cli(command, "s.json")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (answer.status, "most is for replicates" in answer.err) == (2, True)
    assert peak < 10**7  # its 20 million units would take more, at a byte each


def test_the_total_forecast_is_the_sum_of_the_units():
    sweep = {"kavg": [3, 9], "alpha": "0.1:1:0.003", "conformists": [0, 0.1, 0.2]}
    plan = Plan(Spec(engine="simulation", design="P-F", replicates=3, sweep=sweep))
    assert len(plan.seconds) == plan.units
    assert plan.total_seconds == pytest.approx(plan.seconds.sum())
