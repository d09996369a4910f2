"""The environment in which SLURM's commands are called.

They take options from it, and a job inherits it. So what it holds for another job, or for the user's own
view of the queue, must be left out.
"""

import contextlib
import os
from collections.abc import Collection, Iterator

_SLURM_PREFIXES = ("SLURM_", "SLURMD_", "SRUN_", "SQUEUE_", "SCONTROL_", "SUBMITIT_")
# Of the variables that begin like that, these are passed on. They say how to reach the cluster, or are
# the user's own choice.
_PASSED_ON = (
    *("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT", "SLURM_CLUSTERS", "SLURM_HINT", "SLURM_UMASK"),
    "SUBMITIT_PREEMPT_SIGNAL",
)
# A variable SBATCH_NAME sets the option --name, except for these.
_IRREGULAR_OPTIONS = {
    "SBATCH_ARRAY_INX": "array",
    "SBATCH_DEBUG": "verbose",
    "SBATCH_MEM_PER_NODE": "mem",
    "SBATCH_REQ_SWITCH": "switches",
    "SBATCH_TIMELIMIT": "time",
    "SBATCH_WAIT4SWITCH": "switches",
    "SLURM_CLUSTERS": "clusters",
    "SLURM_HINT": "hint",
}
# The options that every submission settles, whatever the environment says.
_ALWAYS_SETTLED = (
    "array",
    "error",
    "job-name",
    "no-requeue",
    "open-mode",
    "output",
    "requeue",
    "signal",
    "time",
    "wait",
)
MEMORY_OPTIONS = ("mem", "mem-per-cpu", "mem-per-gpu")  # sbatch takes only one of them


def sbatch_defaults() -> dict[str, str]:
    """The options that the environment gives to sbatch."""
    return {option: value for name, value in os.environ.items() if (option := _option_of(name))}


def for_slurm(options: Collection[str] = ()) -> dict[str, str]:
    """The environment without another job's variables, and without those that would beat these options."""
    settled = {*options, *_ALWAYS_SETTLED}
    if settled.intersection(MEMORY_OPTIONS):
        settled.update(MEMORY_OPTIONS)

    def passes(name: str) -> bool:
        if name.startswith("SBATCH_MEM_BIND") and "SLURM_JOB_ID" in os.environ:  # SLURM set it for that job
            return False
        if option := _option_of(name):
            return not any(_stands_for(given, option) for given in settled)
        return name in _PASSED_ON or not name.startswith(_SLURM_PREFIXES)

    return {name: value for name, value in os.environ.items() if passes(name)}


@contextlib.contextmanager
def as_for_slurm(options: Collection[str]) -> Iterator[None]:
    """Give this process the environment of `for_slurm` for a while, since submitit cannot be given one."""
    hidden = {name: os.environ.pop(name) for name in os.environ.keys() - for_slurm(options).keys()}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _option_of(name: str) -> str | None:
    """The option of sbatch that a variable sets, if it sets one."""
    if name in _IRREGULAR_OPTIONS:
        return _IRREGULAR_OPTIONS[name]
    if name.startswith("SBATCH_"):
        return name.removeprefix("SBATCH_").lower().replace("_", "-")
    return None


def _stands_for(given: str, option: str) -> bool:
    """Is `given` the option, or short for it? "part" is for "partition", but "mem" is not for "mem-bind"."""
    return option.startswith(given) and not option.startswith(f"{given}-")
