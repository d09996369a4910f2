"""What this process may use: cores, memory and disk."""

import contextlib
import os
import platform
import shutil
from pathlib import Path


def usable_cores() -> int:
    """The least that CPU affinity, a SLURM allocation and a container's quota allow."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    allocated = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    if allocated.isdecimal():
        limits.append(int(allocated))
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        limits.append(-(-quota // period))
    return max(min(limits), 1)


def usable_memory() -> float:
    """The least that the machine, a SLURM allocation, a container and `ulimit -v` allow, in bytes."""
    limits = [float("inf")]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name, count in (("SLURM_MEM_PER_NODE", 1), ("SLURM_MEM_PER_CPU", usable_cores())):
        with contextlib.suppress(KeyError, ValueError):
            limits.append(int(os.environ[name]) * count * 2**20)
    with contextlib.suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with contextlib.suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def free_disk(path: Path) -> int:
    """The bytes that are free where this path is, or will be."""
    return shutil.disk_usage(next(folder for folder in path.absolute().parents if folder.exists())).free


def cpu_name() -> str:
    """The CPU that kernels are compiled for."""
    from llvmlite import binding

    return f"{platform.machine()} {os.environ.get('NUMBA_CPU_NAME') or binding.get_host_cpu_name()}"
