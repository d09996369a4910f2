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
# The options that `--sbatch` does not take, each with the reason.
_REFUSED = {
    "array": "is set by influence itself; see --tasks",
    **dict.fromkeys(("time", "signal"), "is set by influence itself; see --time"),
    **dict.fromkeys(
        ("nodes", "ntasks", "ntasks-per-node", "wrap"), "is set by influence itself; see --tasks and --cpus"
    ),
    "wait": "would hold up the submission; use the flag --wait of `submit`",
    **dict.fromkeys(("test-only", "help", "usage", "version"), "submits nothing; see --dry-run"),
}
# The options that we set or read ourselves, and so must know under their whole names.
_KNOWN = ("account", "clusters", "cpus-per-task", "dependency", "job-name", "no-requeue", "partition")
_ONLY_PRINTING = ("parsable", "quiet")  # these change the answer from which the job's id is read


@dataclass(frozen=True)
class Demand:
    """So many array tasks, each with this time limit and these other options of sbatch."""

    tasks: int
    minutes: int
    options: dict[str, Any]

    def value(self, option: str) -> str | None:
        """What sbatch will take for an option: ours, or else the environment's."""
        found = (sbatch_defaults() | self.options).get(option)
        return str(found) if found else None


def make_demand(
    tasks: int, time: str | None, named: Mapping[str, Any], extra: list[str], enough_memory: str
) -> Demand:
    """The demand of `submit`. Its flags beat the variables `SBATCH_*`, which beat our defaults.

    `named` has the options of sbatch that have a flag of their own, with None for one that was not given.
    `extra` has the values of `--sbatch`. `enough_memory` is asked for if nothing else sets the memory.
    """
    defaults = sbatch_defaults()
    given = dict(option for option in map(_parse_option, extra) if option)
    if named["mem"] is None and not any(name in given or name in defaults for name in MEMORY_OPTIONS):
        named = {**named, "mem": enough_memory}
    options = {"requeue": True} | {name: value for name, value in named.items() if value is not None} | given
    if "no-requeue" in options:
        del options["requeue"]
    for name, value in options.items():
        if not str(value).isprintable():
            raise InputError(f"{name}: sbatch cannot take the value {value!r}")
    if time is not None:
        limit = minutes(time)
    elif defaults.get("time"):
        limit = minutes(defaults["time"], "SBATCH_TIMELIMIT")
    else:
        limit = _DEFAULT_MINUTES
    return Demand(tasks, limit, options)


def minutes(text: str, source: str = "--time") -> int:
    """A time limit in whole minutes, from one of SLURM's formats: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S."""
    if found := re.fullmatch(r"(?:(?P<days>\d+)-)?(?P<clock>\d+(?::\d+){0,2})", text.strip()):
        numbers = [int(number) for number in found["clock"].split(":")]
        begins_with_hours = found["days"] or len(numbers) == 3
        units = ("hours", "minutes", "seconds") if begins_with_hours else ("minutes", "seconds")
        amounts = dict(zip(units, numbers, strict=False))
        hours = 24 * int(found["days"] or 0) + amounts.get("hours", 0)
        total = 60 * hours + amounts.get("minutes", 0) + math.ceil(amounts.get("seconds", 0) / 60)
        if total > 0:
            return total
    raise InputError(f"{source}: must be minutes, HH:MM:SS or D-HH:MM:SS, and above 0 (got {text!r})")


def _parse_option(text: str) -> tuple[str, Any] | None:
    """The name and the value in NAME or NAME=VALUE, or None for an option that is dropped.

    sbatch takes the first letters of an option for the whole, so a name is compared by its beginning.
    """
    name, has_value, value = text.lstrip("-").partition("=")
    if not re.fullmatch(r"[a-z][a-z-]+", name):
        raise InputError(f"--sbatch: must be a long option of sbatch, as NAME or NAME=VALUE (got {text!r})")
    for option, reason in _REFUSED.items():
        if option.startswith(name):
            raise InputError(f"--sbatch: {option} {reason}")
    if not has_value and any(option.startswith(name) for option in _ONLY_PRINTING):
        log.warning(f"--sbatch {name} is not needed: standard output has only the jobs' ids, one to a line")
        return None
    full_name = next((option for option in _KNOWN if option.startswith(name)), name)
    return full_name, (value if has_value else True)
