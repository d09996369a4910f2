"""`submit --wait`: follow a run's jobs until its result is there, or say why it is not."""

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

_POLL_SECONDS = 2.0
_NFS_SECONDS = 75  # for up to a minute, NFS may show a folder as it was before another host changed it
# For each way in which a task can end badly: the words for it, and what to do before submitting again.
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
    controller, began = Controller(submission.clusters), time.monotonic()
    ended: dict[str, Entry] = {}  # SLURM soon forgets them
    told: set[str] = set()
    while True:
        try:
            entries = controller.entries(submission.jobs)
        except NoAnswerError as error:
            if _is_written(store):
                return
            notes = {f"SLURM does not answer ({error}); still waiting"}
        else:
            seen = ended | {entry.task: entry for entry in entries}
            ended = {task: entry for task, entry in seen.items() if entry.has_ended}
            if not (live := [entry for entry in entries if not entry.has_ended]):
                break
            notes = {
                f"job {entry.job} {explanation}; still waiting"
                for entry in live
                if (explanation := explain_hold(entry.reason))
            }
        for note in sorted(notes - told):
            log.warning(note)
        told |= notes
        with contextlib.suppress(OSError):  # the jobs rename and remove files all the while
            progress(len(store.finished(verify=False)) / plan.units if store.folder.exists() else 1)
        time.sleep(min(_POLL_SECONDS + (time.monotonic() - began) / 20, 60))

    last = ended.get(submission.jobs[-1])
    may_have_merged = last.state == "COMPLETED" if last else not failure_of(store.output, submission.jobs[-1])
    deadline = time.monotonic() + _NFS_SECONDS * may_have_merged
    while not _is_written(store):
        if time.monotonic() >= deadline:
            raise InfluenceError(_why_not(plan, store, submission, list(ended.values())))
        time.sleep(_POLL_SECONDS)


def _is_written(store: Store) -> bool:
    """While the pieces are there, the result may be the one that `--overwrite` is to replace."""
    try:
        return not store.folder.exists() and is_result_of(store)
    except OSError:
        return False


def _why_not(plan: Plan, store: Store, submission: Submission, ended: list[Entry]) -> str:
    """If tasks failed, the merge has failed only for lack of their work, so it is not blamed."""
    lines, advice = [f"{store.output}: was not written."], ""
    for job in submission.jobs:
        states = Counter(entry.state for entry in ended if entry.job == job)
        is_merge = any(entry.job == job and entry.name == submission.names[1] for entry in ended)
        for state, count in states.items():
            if state != "COMPLETED":
                words, remedy = _ENDINGS.get(state, (f"ended as {state}", ""))
                which = "the merge" if is_merge else f"{count} of {states.total()} tasks"
                lines.append(f"job {job}, {which}: {words}")
                advice += remedy
        if failure := failure_of(store.output, job):
            lines.append("{} says: {}".format(*failure))
        if len(lines) > 1:
            break
    lines.append(f"The logs are in {logs_folder(store.output)}.")
    with contextlib.suppress(OSError):
        if saved := len(store.finished(verify=False)):
            lines[0] += f" {saved:,} of {plan.units:,} work units are saved."
        if saved == plan.units:
            return "\n".join([*lines, f"{advice}Only the merge is left: {merge_command(store.output)}"])
    return "\n".join([*lines, f"{advice}Submitting again sends what is missing"])
