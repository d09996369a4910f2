"""Why SLURM holds a job back, in words. `squeue` gives only a code, such as QOSMaxCpuPerJobLimit."""

import re

# The beginning of a code says what the administrators have set a limit on. A QOS (quality of service) is
# SLURM's name for a class of jobs with its own limits.
_LIMITED = {"QOS": "its QOS", "Assoc": "its account", "Max": "its QOS", "Partition": "its partition"}

# The job alone breaks the limit, so the end of other jobs will not help.
_OF_ONE_JOB = re.compile(r"PerJob|PerNode|QOSMin|MaxMemPerLimit|Partition(Time|Node)Limit")
# The time that was granted is spent. A limit on "RunMinutes" counts only the jobs that are running.
_USED_UP = re.compile(r"Grp\w*(?<!Run)Minutes|GrpWall|UsageThreshold")
# Other causes that someone must mend.
_STUCK = re.compile(
    r"held|DependencyNever|BadConstraints|Partition(Config|Down|Inactive)|Invalid(QOS|Account)|NotAllowed",
    re.IGNORECASE,
)
# The flag of `submit` that asks for each resource. The first that fits is taken.
_FLAGS = {r"Wall|Time|Minutes": "--time", r"Mem": "--memory", r"Cpu": "--cpus"}


def explain_hold(reason: str) -> str | None:
    """Why a job with this code waits, as words to follow "job 12". None if it only waits for its turn."""
    if _STUCK.search(reason):
        return f"will not start by itself ({reason})"
    limited = next((words for prefix, words in _LIMITED.items() if reason.startswith(prefix)), None)
    if limited is None:
        return None
    if _OF_ONE_JOB.search(reason):
        return f"will not start by itself, since {_what_it_asks(reason, limited)}"
    if _USED_UP.search(reason):
        return (
            f"needs more computing time than is left to {limited} ({reason}). "
            "It starts once more is granted, and a lower --time may fit sooner"
        )
    return (
        f"is held by a limit of {limited} ({reason}). It starts once other jobs under that limit have ended, "
        "unless it exceeds the limit by itself"
    )


def _what_it_asks(reason: str, limited: str) -> str:
    """How a single job breaks the limit on `limited`, such as "its QOS", and what to do about it."""
    amount, change = ("less", "higher") if reason.startswith("QOSMin") else ("more", "lower")
    flag = next((flag for resource, flag in _FLAGS.items() if re.search(resource, reason)), None)
    remedy = f"a {change} {flag}" if flag else "other --sbatch options"
    return f"it asks for {amount} than {limited} allows ({reason}). Cancel the jobs, and submit with {remedy}"
