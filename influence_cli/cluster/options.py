"""What a submission asks of SLURM: the flags of `submit`, as options of sbatch."""

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from influence_cli.cluster.environment import MEMORY_OPTIONS, sbatch_defaults
from influence_cli.errors import InputError

log = logging.getLogger(__name__)

_DEFAULT_MINUTES = 60
_REFUSED = {
    "array": "is set by influence itself; see --tasks",
    **dict.fromkeys(("time", "signal"), "is set by influence itself; see --time"),
    **dict.fromkeys(
        ("nodes", "ntasks", "ntasks-per-node", "wrap"), "is set by influence itself; see --tasks and --cpus"
    ),
    "wait": "would hold up the submission; use the flag --wait of `submit`",
    **dict.fromkeys(("test-only", "help", "usage", "version"), "submits nothing; see --dry-run"),
}
# Those that we set or read ourselves, and so must know under their whole names.
_KNOWN = ("account", "clusters", "cpus-per-task", "dependency", "job-name", "no-requeue", "partition")
_ONLY_PRINTING = ("parsable", "quiet")  # these change the answer from which the job's id is read


@dataclass(frozen=True)
class Request:
    """So many array tasks, each with this time limit and these other options of sbatch."""

    tasks: int
    minutes: int
    options: dict[str, Any]

    def value(self, option: str) -> str | None:
        """What sbatch will take for an option: ours, or else the environment's."""
        found = (sbatch_defaults() | self.options).get(option)
        return str(found) if found else None


def make_request(
    tasks: int, time: str | None, named: Mapping[str, Any], extra: list[str], enough_memory: str
) -> Request:
    """From `--time`, the named options that are set, and `extra`, each NAME or NAME=VALUE.

    A flag beats the variables `SBATCH_*`, and they beat our defaults.
    """
    defaults, given = sbatch_defaults(), dict(filter(None, map(_option, extra)))
    if named["mem"] is None and not any(name in given or name in defaults for name in MEMORY_OPTIONS):
        named = {**named, "mem": enough_memory}
    options = {"requeue": True} | {name: value for name, value in named.items() if value is not None} | given
    if "no-requeue" in options:
        del options["requeue"]
    for name, value in options.items():
        if not str(value).isprintable():
            raise InputError(f"{name}: sbatch cannot take the value {value!r}")
    if time is not None:
        return Request(tasks, minutes(time), options)
    limit = minutes(defaults["time"], "SBATCH_TIMELIMIT") if defaults.get("time") else _DEFAULT_MINUTES
    return Request(tasks, limit, options)


def minutes(text: str, source: str = "--time") -> int:
    """SLURM's time formats: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S."""
    if found := re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", text.strip()):
        parts = [int(part) for part in found[2].split(":")]
        hours, mins, seconds = ([*parts, 0, 0] if found[1] or len(parts) == 3 else [0, *parts, 0])[:3]
        if total := 60 * (24 * int(found[1] or 0) + hours) + mins + math.ceil(seconds / 60):
            return total
    raise InputError(f"{source}: must be minutes, HH:MM:SS or D-HH:MM:SS, and above 0 (got {text!r})")


def _option(text: str) -> tuple[str, Any] | None:
    """sbatch also takes the first letters of an option for the whole."""
    name, has_value, value = text.lstrip("-").partition("=")
    if not re.fullmatch(r"[a-z][a-z-]+", name):
        raise InputError(f"--sbatch: must be a long option of sbatch, as NAME or NAME=VALUE (got {text!r})")
    for option, reason in _REFUSED.items():
        if option.startswith(name):
            raise InputError(f"--sbatch: {option} {reason}")
    if not has_value and any(option.startswith(name) for option in _ONLY_PRINTING):
        log.warning(f"--sbatch {name} is not needed: standard output has only the jobs' ids, one to a line")
        return None
    whole = [option for option in _KNOWN if option.startswith(name)]
    return whole[0] if whole else name, value if has_value else True
