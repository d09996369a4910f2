"""The environment in which SLURM's commands are called.

They take options from it, and a job inherits it. So what it holds for another job, or for the user's own
view of the queue, must be left out.
"""

import contextlib
import os
from collections.abc import Collection, Iterator

_FOR_SLURM = ("SLURM_", "SLURMD_", "SRUN_", "SQUEUE_", "SCONTROL_", "SUBMITIT_")
# These say how to reach the cluster, or are the user's own choice.
_KEPT = (
    *("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT", "SLURM_CLUSTERS", "SLURM_HINT", "SLURM_UMASK"),
    "SUBMITIT_PREEMPT_SIGNAL",
)
# A variable SBATCH_NAME sets the option --name, except for these.
_OPTION_OF = {
    "SBATCH_ARRAY_INX": "array",
    "SBATCH_DEBUG": "verbose",
    "SBATCH_MEM_PER_NODE": "mem",
    "SBATCH_REQ_SWITCH": "switches",
    "SBATCH_TIMELIMIT": "time",
    "SBATCH_WAIT4SWITCH": "switches",
    "SLURM_CLUSTERS": "clusters",
    "SLURM_HINT": "hint",
}
# What every submission settles.
_ALWAYS = (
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
    settled = {*options, *_ALWAYS}
    if settled.intersection(MEMORY_OPTIONS):
        settled.update(MEMORY_OPTIONS)

    def passes(name: str) -> bool:
        if name.startswith("SBATCH_MEM_BIND") and "SLURM_JOB_ID" in os.environ:  # SLURM set it for that job
            return False
        if option := _option_of(name):
            return not any(_stands_for(given, option) for given in settled)
        return name in _KEPT or not name.startswith(_FOR_SLURM)

    return {name: value for name, value in os.environ.items() if passes(name)}


@contextlib.contextmanager
def as_for_slurm(options: Collection[str]) -> Iterator[None]:
    """Give this process that environment for a while, since submitit takes no other."""
    hidden = {name: os.environ.pop(name) for name in os.environ.keys() - for_slurm(options).keys()}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _option_of(name: str) -> str | None:
    regular = name.removeprefix("SBATCH_").lower().replace("_", "-") if name.startswith("SBATCH_") else None
    return _OPTION_OF.get(name, regular)


def _stands_for(given: str, option: str) -> bool:
    """sbatch takes "part" for "partition". But "mem" is an option itself, and not short for "mem-bind"."""
    return option.startswith(given) and not option.startswith(f"{given}-")
