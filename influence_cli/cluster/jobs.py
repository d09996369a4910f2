"""The jobs of an experiment, and how submitit sends them to SLURM."""

import contextlib
import io
import logging
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from influence_cli.cluster.environment import as_for_slurm
from influence_cli.errors import InfluenceError
from influence_cli.sweep import runner
from influence_cli.sweep.identity import Identity
from influence_cli.sweep.merge import is_result_of, replan
from influence_cli.sweep.store import Store

log = logging.getLogger(__name__)

MOST_TIMEOUTS = 100  # after which a task is no longer requeued

# A task is warned this long before its time limit, so that it can save. Under a short limit it gets only
# so many seconds for each minute of that limit.
_WARNING_SECONDS = 90
_WARNING_SECONDS_PER_MINUTE = 10

_FAILURE = "error: "  # starts the line of a log that says why its job failed
# sbatch says these when the controller may have taken the job, and only the answer was lost.
_ANSWER_LOST = re.compile(r"timed out|Zero Bytes|Communication|receive failure|Unexpected message", re.I)
# SLURM and submitit each read %j and the like in a path, and the first drops backslashes.
_MISREAD_IN_A_PATH = re.compile(r"""[%\\'"\n]""")


class RefusedError(InfluenceError):
    """sbatch has certainly made no job."""


@dataclass
class Job:
    """What submitit pickles and a compute node calls.

    It computes one shard, which is a share of the work units. If `shard` is None, it merges the pieces.
    """

    output: Path
    identity: Identity
    shard: runner.Shard | None

    def __call__(self) -> None:
        """Do the job. A failure is logged on one line, which `failure_of` can find."""
        store = Store(self.output, self.identity)
        try:
            if self.shard is None:
                runner.merge_output(self.output)
                return
            is_merged_already = not store.folder.exists() and is_result_of(store)
            if not is_merged_already:
                runner.work(replan(store), store, None, self.shard)
        except Exception as error:
            is_foreseen = isinstance(error, InfluenceError)  # then it needs no traceback
            message = str(error) if is_foreseen else repr(error)
            log.error(_FAILURE + " ".join(message.split()))
            if is_foreseen:
                raise SystemExit(1) from None
            raise

    def checkpoint(self) -> Any:
        """submitit calls this at a timeout, and requeues what it returns. The store holds all the state."""
        return _submitit().helpers.DelayedSubmission(self)


def require_slurm() -> None:
    """Raise unless both submitit and SLURM's commands are there."""
    _submitit()
    if not all(shutil.which(command) for command in ("sbatch", "srun", "squeue")):
        raise InfluenceError(
            "SLURM's sbatch, srun and squeue are not on the PATH. Under another scheduler, "
            "give each task `influence run SPEC --shard I/N`, and then run `influence merge`"
        )


def logs_folder(output: Path) -> Path:
    """Where the jobs of an experiment write their logs."""
    return output.with_name(output.name + ".logs")


def failure_of(output: Path, job: str) -> tuple[Path, str] | None:
    """The log of the first of a job's tasks that says why it failed, and what it says."""
    with contextlib.suppress(OSError):
        for path in sorted(logs_folder(output).glob(f"{job}_*_log.out")):
            for line in reversed(path.read_text("utf-8", "replace").splitlines()):
                if line.startswith(_FAILURE):
                    return path, line.removeprefix(_FAILURE)
    return None


def send(jobs: list[Job], minutes: int, options: dict[str, Any]) -> str:
    """Submit one job, or several as an array, and return the id. `options` are those of sbatch."""
    submitit, logs = _submitit(), logs_folder(jobs[0].output)
    logs.mkdir(exist_ok=True)
    earlier_files = set(logs.iterdir())
    setup = ["export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1"]
    # Since SLURM 22.05, srun does not inherit the CPUs from sbatch. It does inherit --export=NONE.
    srun = [f"--cpus-per-task={options.get('cpus-per-task', 1)}", "--export=ALL"]
    try:
        with _plainly_named(logs) as folder, as_for_slurm(options):
            if folder != logs:  # SLURM would open the log by its full path, so the script opens it instead
                task = "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" if len(jobs) > 1 else "$SLURM_JOB_ID"
                setup.append(f'exec >>"{task}"_0_log.out 2>&1')
                srun.append("--output=all")
                options = options | {"output": os.devnull, "chdir": "."}
            executor = submitit.SlurmExecutor(folder, max_num_timeout=MOST_TIMEOUTS)
            executor.update_parameters(
                time=minutes,
                signal_delay_s=min(_WARNING_SECONDS, _WARNING_SECONDS_PER_MINUTE * minutes),
                array_parallelism=len(jobs),
                ntasks_per_node=1,
                job_name=None,
                wckey=None,
                stderr_to_stdout=True,
                setup=setup,
                srun_args=srun,
                additional_parameters=options,
            )
            with contextlib.redirect_stderr(io.StringIO()):  # submitit prints what it then raises
                first_task = executor.submit_array(jobs)[0]
                return str(first_task.job_id).split("_")[0]  # a task's id is JOB_INDEX
    except (submitit.core.utils.FailedJobError, submitit.core.utils.FailedSubmissionError) as error:
        _remove_unsent(logs, earlier_files)
        said = str(error).strip()
        if isinstance(error, submitit.core.utils.FailedSubmissionError) or _ANSWER_LOST.search(said):
            raise InfluenceError(
                f"cannot tell whether sbatch made a job:\n{said}\n"
                "Run the same command again; it looks in the queue first"
            ) from None
        if "job array" in said:
            said += "\nThe array may be longer than the cluster's MaxArraySize; lower --tasks"
        raise RefusedError(f"sbatch refused the job:\n{said}") from None


@contextlib.contextmanager
def _plainly_named(folder: Path) -> Iterator[Path]:
    """A path to the folder that SLURM and submitit cannot misread. Use it only in the `with` block.

    Neither SLURM nor submitit can escape every character. But a job starts in the working folder of sbatch,
    and on Linux /proc/self/cwd names the working folder of whichever process opens it.
    """
    if _MISREAD_IN_A_PATH.search(str(folder)):
        with contextlib.chdir(folder):
            yield Path("/proc/self/cwd")
    else:
        yield folder


def _remove_unsent(logs: Path, earlier: set[Path]) -> None:
    """Remove the script and the pickles that submitit leaves after a failure, but no `earlier` file."""
    for path in set(logs.iterdir()) - earlier:
        if re.fullmatch(r"[0-9a-f]{32}\.pkl|\.submission_file_\w+\.sh", path.name):
            path.unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        logs.rmdir()


def _submitit() -> Any:
    try:
        import submitit
    except ImportError:
        raise InfluenceError(
            "submitting needs the package submitit; install it with `pip install submitit`, "
            'or with `pip install ".[cluster]"` in a clone'
        ) from None
    return submitit
