"""What this process may use: cores, memory and disk."""

import contextlib
import math
import os
import platform
import shutil
from pathlib import Path

import psutil

from influence_cli.numerics import posix
from influence_cli.sweep import cgroups

_MEBIBYTE = 2**20  # the unit of SLURM's variables


def usable_cores() -> int:
    """How many cores may be used: the least that CPU affinity, SLURM and a control group allow."""
    limits = [psutil.cpu_count() or 1, cgroups.cores()]
    with contextlib.suppress(AttributeError, psutil.Error):  # macOS has no affinity
        limits.append(len(psutil.Process().cpu_affinity()))
    allocated = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    if allocated.isdecimal():
        limits.append(int(allocated))
    return max(math.ceil(min(limits)), 1)


def usable_memory() -> float:
    """How many bytes may be used: the least that the machine, SLURM, a cgroup and `ulimit -v` allow."""
    limits = [psutil.virtual_memory().total, cgroups.memory(), posix.address_space()]
    for name, count in (("SLURM_MEM_PER_NODE", 1), ("SLURM_MEM_PER_CPU", usable_cores())):
        with contextlib.suppress(KeyError, ValueError):
            limits.append(int(os.environ[name]) * count * _MEBIBYTE)
    return min(limit for limit in limits if limit > 0)


def free_disk(path: Path) -> int:
    """The bytes that are free where this path is, or will be."""
    nearest_existing = next(folder for folder in path.absolute().parents if folder.exists())
    return shutil.disk_usage(nearest_existing).free


def cpu_name() -> str:
    """The CPU that kernels are compiled for."""
    from llvmlite import binding

    return f"{platform.machine()} {os.environ.get('NUMBA_CPU_NAME') or binding.get_host_cpu_name()}"
