"""Every call that only POSIX systems have, each with what takes its place on the others."""

import contextlib
import errno
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

# What a file system answers if it cannot sync a folder, and Windows to any attempt to open one.
_CANNOT_SYNC = (errno.EACCES, errno.EPERM, errno.EBADF, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP)


def sync_folder(folder: Path) -> None:
    """Put the names in a folder on disk, so that a rename survives a power cut, where the system can."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def address_space() -> float:
    """The bytes that `ulimit -v` allows."""
    try:
        import resource
    except ImportError:
        return float("inf")
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return float("inf") if limit == resource.RLIM_INFINITY else limit


def private_temporary_folder(name: str) -> Path | None:
    """A folder that outlasts the process and that no other user can write, if one can be had."""
    if not hasattr(os, "getuid"):
        return None
    with contextlib.suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"{name}-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return folder
    return None


def command_line(*words: object) -> str:
    """A command, quoted so that it can be pasted into this system's shell."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join([str(word) for word in words])
