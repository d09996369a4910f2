"""A run as a SLURM job array and a merge job, sent through submitit. Nothing here needs `sacct`."""

import contextlib
import io
import logging
import math
import re
import shutil
import subprocess
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from influence_cli.errors import InfluenceError, InputError
from influence_cli.sweep import runner
from influence_cli.sweep.identity import Identity, this_process
from influence_cli.sweep.merge import is_result_of, replan, resume_command
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.store import Store
from influence_cli.sweep.workers import Progress

log = logging.getLogger(__name__)

MOST_TIMEOUTS = 100  # after which a task is no longer requeued

# What submitit or the merge job's dependency rests on.
_RESERVED = ("array", "signal", "nodes", "ntasks", "ntasks-per-node", "wrap", "time")
_POLL_SECONDS = 2.0


@dataclass
class _Job:
    """What submitit pickles: one shard of a frozen spec, or without `shard` the merge."""

    output: Path
    identity: Identity
    shard: runner.Shard | None

    def __call__(self) -> None:
        store = Store(self.output, self.identity)
        if self.shard is None:
            runner.merge_output(self.output)
        elif store.folder.exists() or not is_result_of(store):
            runner.work(replan(store), store, None, self.shard)

    def checkpoint(self) -> Any:
        """Its presence makes submitit requeue the job at a timeout. The store holds all the state."""
        return _submitit().helpers.DelayedSubmission(self)


def minutes(text: str) -> int:
    """SLURM's time formats: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S."""
    if found := re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", text.strip()):
        parts = [int(part) for part in found[2].split(":")]
        hours, mins, seconds = ([*parts, 0, 0] if found[1] or len(parts) == 3 else [0, *parts, 0])[:3]
        if total := 60 * (24 * int(found[1] or 0) + hours) + mins + math.ceil(seconds / 60):
            return total
    raise InputError(f"--time: must be minutes, HH:MM:SS or D-HH:MM:SS, and above 0 (got {text!r})")


def sbatch_options(named: Mapping[str, Any], extra: list[str]) -> dict[str, Any]:
    """The named options that are set, and then `extra`, each NAME or NAME=VALUE."""
    options = {"requeue": True} | {name: value for name, value in named.items() if value is not None}
    for text in extra:
        name, has_value, value = text.lstrip("-").partition("=")
        if not re.fullmatch(r"[a-z][a-z-]+", name):
            raise InputError(
                f"--sbatch: must be a long option of sbatch, as NAME or NAME=VALUE (got {text!r})"
            )
        if name in _RESERVED:
            raise InputError(f"--sbatch: {name} is set by influence itself; see --tasks and --time")
        options[name] = value if has_value else True
    if "no-requeue" in options:
        del options["requeue"]
    return options


def missing_shards(plan: Plan, store: Store, tasks: int) -> list[int]:
    """Which of so many shards still have work to do."""
    missing = np.setdiff1d(np.arange(plan.units), list(store.finished())).astype(int)
    return [int(shard) for shard in np.unique(plan.owners(tasks)[missing])]


def require_slurm() -> None:
    """Raise unless both submitit and SLURM's commands are there."""
    _submitit()
    if not all(shutil.which(command) for command in ("sbatch", "srun", "squeue")):
        raise InfluenceError(
            "SLURM's sbatch, srun and squeue are not on the PATH. Under another scheduler, "
            "give each task `influence run SPEC --shard I/N`, and then run `influence merge`"
        )


def submit(plan: Plan, store: Store, tasks: int, limit: int, options: dict[str, Any]) -> list[str]:
    """Send the shards that have work left, each for `limit` minutes. Return the array's and merge's ids."""
    earlier = [job for entry in store.read_json("submission-*.json") for job in entry["jobs"]]
    if queued := _queued(earlier):
        log.warning("this run is in the queue already; to send it anew, scancel these jobs first")
        return queued

    output, jobs = store.output.absolute(), []
    try:
        if shards := missing_shards(plan, store, tasks):
            array = [_Job(output, store.identity, (shard, tasks)) for shard in shards]
            jobs.append(_send(array, limit, {"job-name": output.stem} | options))
            log.info(f"job {jobs[0]}: {len(shards)} of {tasks} tasks have work to do")
            options = options | {"dependency": f"afterany:{jobs[0]}"}
        merging = options | {"job-name": f"{output.stem}-merge", "cpus-per-task": 1}
        jobs.append(_send([_Job(output, store.identity, None)], limit, merging))
        log.info(f"job {jobs[-1]}: the merge. Logs go to {logs_folder(store.output)}")
    except InfluenceError as error:
        if jobs:
            advice = f"The tasks are queued as job {jobs[0]}; when they end, run `influence merge {output}`"
            raise InfluenceError(f"{error}\n{advice}") from None
        if not store.has_work():
            store.remove()
        raise
    finally:
        with contextlib.suppress(FileNotFoundError):  # refused, or merged already
            entry = {"time": this_process()["time"], "shard": (0, tasks), "jobs": jobs}
            store.write_json(f"submission-{uuid.uuid4().hex}.json", entry)
    return jobs


def wait(plan: Plan, store: Store, jobs: list[str], progress: Progress) -> None:
    """Return once the jobs have left the queue, or raise if they left no result."""
    began = time.monotonic()
    while _queued(jobs):
        progress(len(store.finished(verify=False)) / plan.units if store.folder.exists() else 1)
        time.sleep(min(_POLL_SECONDS + (time.monotonic() - began) / 20, 60))
    if store.folder.exists() or not is_result_of(store):
        raise InfluenceError(
            f"{store.output}: the jobs ended without it; see the logs in {logs_folder(store.output)}. "
            f"Submitting again does what is missing, as does: {resume_command(store)}"
        )


def logs_folder(output: Path) -> Path:
    """Where the jobs of a run write their logs."""
    return output.with_name(output.name + ".logs")


def _send(jobs: list[_Job], limit: int, options: dict[str, Any]) -> str:
    submitit = _submitit()
    executor = submitit.SlurmExecutor(logs_folder(jobs[0].output), max_num_timeout=MOST_TIMEOUTS)
    executor.update_parameters(
        time=limit,
        signal_delay_s=min(90, 10 * limit),
        array_parallelism=len(jobs),
        ntasks_per_node=1,
        job_name=None,
        wckey=None,
        stderr_to_stdout=True,
        setup=["export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1"],
        # Since SLURM 22.05, srun does not inherit this from sbatch.
        srun_args=[f"--cpus-per-task={options.get('cpus-per-task', 1)}"],
        additional_parameters=options,
    )
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # submitit prints what it then raises
            return str(executor.submit_array(jobs)[0].job_id).split("_")[0]
    except (submitit.core.utils.FailedJobError, submitit.core.utils.FailedSubmissionError) as error:
        raise InfluenceError(f"sbatch refused the job:\n{error}") from None


def _queued(jobs: list[str]) -> list[str]:
    """Those of the jobs that have not ended. If SLURM does not answer, all of them."""
    if not jobs:
        return []
    command = ["squeue", "--noheader", "--format=%F", f"--jobs={','.join(jobs)}"]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode and "Invalid job id" not in answer.stderr:
        log.warning(f"squeue failed: {answer.stderr.strip()}")
        return jobs
    return [job for job in jobs if job in answer.stdout.split()]


def _submitit() -> Any:
    try:
        import submitit
    except ImportError:
        raise InfluenceError(
            "submitting needs the package submitit; install it with `pip install submitit`, "
            'or with `pip install ".[cluster]"` in a clone'
        ) from None
    return submitit
