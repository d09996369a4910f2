"""The limits of Linux's control groups, in which containers, systemd and SLURM put a process.

A group is a folder, and is bound by the limits of all the folders above it. Version 2 has one tree of them.
Version 1 has a tree for each resource, and a machine may use both. `root` stands for `/`.
"""

import contextlib
import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def cores(root: Path = Path("/")) -> float:
    """How many cores' worth of time this process may use; infinite if there is no quota."""
    limits = [math.inf]
    for group in _groups(root, "cpu"):
        words = _words(group / "cpu.max") or (
            _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        )
        with contextlib.suppress(ValueError, ZeroDivisionError):  # no quota is "max", or else −1
            quota, period = map(int, words)
            limits.append(quota / period)
    return min(limit for limit in limits if limit > 0)


def memory(root: Path = Path("/")) -> float:
    """How many bytes this process may use; infinite if there is no limit."""
    words = []
    for group in _groups(root, "memory"):
        words += _words(group / "memory.max") + _words(group / "memory.limit_in_bytes")
        figures = _words(group / "memory.stat")
        if "hierarchical_memory_limit" in figures:  # version 1 tells of groups that a container hides
            words += figures[figures.index("hierarchical_memory_limit") + 1 :][:1]
    return min((int(word) for word in words if word.isdecimal()), default=math.inf)


def _groups(root: Path, resource: str) -> Iterator[Path]:
    """The process's own group and those above it, in each mounted tree that may limit the resource."""
    places = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        if found := re.fullmatch(r"\d+:([^:]*):(.*)", line):
            if not found[1]:
                places["cgroup2"] = PurePosixPath(found[2])
            elif resource in found[1].split(","):
                places["cgroup"] = PurePosixPath(found[2])
    for line in _text(root / "proc/self/mountinfo").splitlines():
        if not (found := re.fullmatch(r"(?:\S+ ){3}(\S+) (\S+) .* - (\S+) \S* (\S+)", line)):
            continue
        top, mount, version, options = map(_unescaped, found.groups())
        if version in places and (version == "cgroup2" or resource in options.split(",")):
            # A container may mount only its own part of the tree.
            is_inside = places[version].is_relative_to(top) and ".." not in places[version].parts
            own = places[version].relative_to(top) if is_inside else PurePosixPath()
            yield from (root / mount.lstrip("/") / folder for folder in (own, *own.parents))


def _unescaped(field: str) -> str:
    """The list of mounts writes a space as \\040."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""
