"""The limits of Linux's control groups, in which containers, systemd and SLURM put a process.

A group is a folder, and is bound by the limits of all the folders above it. Version 2 has one tree of them.
Version 1 has a tree for each resource, and a machine may use both. `root` stands for `/`.
"""

import contextlib
import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# A line of /proc/self/cgroup. In version 2 it names no resources.
_MEMBERSHIP = re.compile(r"\d+:(?P<resources>[^:]*):(?P<group>.*)")
# A line of /proc/self/mountinfo. `top` is the part of the tree that is mounted.
_MOUNT = re.compile(r"(?:\S+ ){3}(?P<top>\S+) (?P<folder>\S+) .* - (?P<type>\S+) \S* (?P<options>\S+)")
_VERSION_1, _VERSION_2 = "cgroup", "cgroup2"  # their types of file system


def cores(root: Path = Path("/")) -> float:
    """How many cores' worth of time this process may use; infinite if there is no quota."""
    limits = [math.inf]
    for group in _groups(root, "cpu"):
        fields = _fields(group / "cpu.max")
        if not fields:
            fields = _fields(group / "cpu.cfs_quota_us") + _fields(group / "cpu.cfs_period_us")
        with contextlib.suppress(ValueError, ZeroDivisionError):  # no quota is "max", or else −1
            quota, period = map(int, fields)
            limits.append(quota / period)
    return min(limit for limit in limits if limit > 0)


def memory(root: Path = Path("/")) -> float:
    """How many bytes this process may use; infinite if there is no limit."""
    limits = []
    for group in _groups(root, "memory"):
        limits += _fields(group / "memory.max") + _fields(group / "memory.limit_in_bytes")
        # Version 1 also tells of the limits of groups that a container hides.
        limits += re.findall(r"\bhierarchical_memory_limit\s+(\S+)", _text(group / "memory.stat"))
    return min((int(limit) for limit in limits if limit.isdecimal()), default=math.inf)


def _groups(root: Path, resource: str) -> Iterator[Path]:
    """The folders of the process's group and of those above it, in each tree that limits the resource."""
    own_groups = _own_groups(root, resource)
    for line in _text(root / "proc/self/mountinfo").splitlines():
        if not (mount := _MOUNT.fullmatch(line)):
            continue
        top, folder, version, options = map(_unescaped, mount.groups())
        if version in own_groups and (version == _VERSION_2 or resource in options.split(",")):
            # A container may mount only its own part of the tree.
            own = own_groups[version]
            is_inside = own.is_relative_to(top) and ".." not in own.parts
            below_top = own.relative_to(top) if is_inside else PurePosixPath()
            yield from (root / folder.lstrip("/") / group for group in (below_top, *below_top.parents))


def _own_groups(root: Path, resource: str) -> dict[str, PurePosixPath]:
    """For each version that is in use, the path of the process's group within its tree."""
    own_groups = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        if membership := _MEMBERSHIP.fullmatch(line):
            if not membership["resources"]:
                own_groups[_VERSION_2] = PurePosixPath(membership["group"])
            elif resource in membership["resources"].split(","):
                own_groups[_VERSION_1] = PurePosixPath(membership["group"])
    return own_groups


def _unescaped(field: str) -> str:
    """Undo the octal escapes of the list of mounts, which writes a space as \\040."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _fields(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""
