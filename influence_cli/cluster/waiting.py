"""`submit --wait`: follow an experiment's jobs until its result is there, or say why it is not."""

import contextlib
import logging
import time
from collections import Counter

from influence_cli.cluster.controller import Controller, Entry, NoAnswerError
from influence_cli.cluster.holds import explain_hold
from influence_cli.cluster.jobs import failure_of, logs_folder
from influence_cli.cluster.submissions import Submission
from influence_cli.errors import InfluenceError
from influence_cli.sweep.merge import is_result_of, merge_command
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.store import Store
from influence_cli.sweep.workers import Progress

log = logging.getLogger(__name__)

# The controller is asked this often at first. The pause then grows with the time waited, up to a limit.
_POLL_SECONDS = 2.0
_PAUSE_PER_SECOND_WAITED = 0.05
_LONGEST_PAUSE_SECONDS = 60
_NFS_SECONDS = 75  # for up to a minute, NFS may show a folder as it was before another host changed it
# For each way in which a task can end badly: how to say it, and what to do before submitting again.
_ENDINGS = {
    "FAILED": ("failed", "Mend the cause. "),
    "OUT_OF_MEMORY": ("ran out of memory", "Raise --memory. "),
    "TIMEOUT": ("ran out of time", "Raise --time. "),
    "CANCELLED": ("cancelled", ""),
    "PREEMPTED": ("preempted and not requeued", ""),
    "NODE_FAIL": ("lost with a node", ""),
}


def wait(plan: Plan, store: Store, submission: Submission, progress: Progress) -> None:
    """Return once the result is written, or raise if the jobs have ended without writing it."""
    ended = _follow_jobs(plan, store, submission, progress)
    deadline = time.monotonic()
    if _may_have_merged(store, submission, ended):
        deadline += _NFS_SECONDS
    while not _is_written(store):
        if time.monotonic() >= deadline:
            raise InfluenceError(_why_not(plan, store, submission, list(ended.values())))
        time.sleep(_POLL_SECONDS)


def _follow_jobs(plan: Plan, store: Store, submission: Submission, progress: Progress) -> dict[str, Entry]:
    """Wait until no job is left, and tell each obstacle once. Return the tasks that were seen to end."""
    controller, began = Controller(submission.clusters), time.monotonic()
    ended: dict[str, Entry] = {}  # they are kept here, since SLURM soon forgets them
    told: set[str] = set()
    while True:
        try:
            entries = controller.entries(submission.jobs)
        except NoAnswerError as error:
            if _is_written(store):
                return ended
            obstacles = {f"SLURM does not answer ({error})"}
        else:
            latest = ended | {entry.task: entry for entry in entries}
            ended = {task: entry for task, entry in latest.items() if entry.has_ended}
            live = [entry for entry in entries if not entry.has_ended]
            if not live:
                return ended
            obstacles = {f"job {entry.job} {hold}" for entry in live if (hold := explain_hold(entry.reason))}
        for obstacle in sorted(obstacles - told):
            log.warning(f"{obstacle}; still waiting")
        told |= obstacles
        with contextlib.suppress(OSError):  # the jobs rename and remove files all the while
            progress(len(store.finished(verify=False)) / plan.units if store.folder.exists() else 1)
        waited = time.monotonic() - began
        time.sleep(min(_POLL_SECONDS + _PAUSE_PER_SECOND_WAITED * waited, _LONGEST_PAUSE_SECONDS))


def _may_have_merged(store: Store, submission: Submission, ended: dict[str, Entry]) -> bool:
    """Did the last job succeed? If SLURM has forgotten it, its log is the only witness."""
    last_job = submission.jobs[-1]
    if last_job in ended:
        return ended[last_job].state == "COMPLETED"
    return failure_of(store.output, last_job) is None


def _is_written(store: Store) -> bool:
    """Is the result there? While the pieces are, it may still be the one that `--overwrite` is to replace."""
    try:
        return not store.folder.exists() and is_result_of(store)
    except OSError:
        return False


def _why_not(plan: Plan, store: Store, submission: Submission, ended: list[Entry]) -> str:
    """The message for jobs that have ended without a result: what failed, what is saved, and what to do."""
    lines, advice = [f"{store.output}: was not written."], ""
    _, merge_name = submission.names
    for job in submission.jobs:
        tasks = [entry for entry in ended if entry.job == job]
        is_merge = any(entry.name == merge_name for entry in tasks)
        for state, count in Counter(entry.state for entry in tasks).items():
            if state != "COMPLETED":
                ending, remedy = _ENDINGS.get(state, (f"ended as {state}", ""))
                which = "the merge" if is_merge else f"{count} of {len(tasks)} tasks"
                lines.append(f"job {job}, {which}: {ending}")
                advice += remedy
        if failure := failure_of(store.output, job):
            log_file, cause = failure
            lines.append(f"{log_file} says: {cause}")
        if len(lines) > 1:
            break  # if tasks failed, the merge failed only for lack of their work, so it is not blamed
    lines.append(f"The logs are in {logs_folder(store.output)}.")
    with contextlib.suppress(OSError):
        if saved := len(store.finished(verify=False)):
            lines[0] += f" {saved:,} of {plan.units:,} work units are saved."
        if saved == plan.units:
            return "\n".join([*lines, f"{advice}Only the merge is left: {merge_command(store.output)}"])
    return "\n".join([*lines, f"{advice}Submitting again sends what is missing"])
