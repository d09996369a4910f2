"""The record of an experiment's submissions, which keeps it from being sent twice.

Each submission is a numbered file in the store, the folder that holds the experiment's pieces. The file is
made before sbatch is called, and only one process can make it. So the last one always tells of every job
that the experiment may have in the queue.
"""

import contextlib
import json
import re
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from influence_cli.cluster.controller import Controller, NoAnswerError
from influence_cli.errors import InfluenceError
from influence_cli.numerics.posix import sync_folder
from influence_cli.sweep.saved_units import is_gone
from influence_cli.sweep.store import Store

_PATIENCE_SECONDS = 10  # how long to wait for another `submit` that is sending the same experiment
_LONGEST_SENDING_SECONDS = 300  # one that has been sending for longer must have been killed
_POLL_SECONDS = 0.1


@dataclass
class Submission:
    """One call of `submit`. It is "unsure" if sbatch may have made a job whose id never arrived."""

    names: list[str]  # the job names of the array of tasks, and of the merge
    shard: tuple[int, int]  # (0, number of tasks). The merge reads from it how the work was cut
    cluster: str | None  # the name of the cluster that it was sent to
    clusters: str | None  # the value of sbatch's option --clusters
    state: Literal["sending", "unsure", "sent"] = "sending"
    jobs: list[str] = field(default_factory=list)
    time: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))


class Ledger:
    """The submissions of one experiment."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._last = 0  # the number of the latest submission that has been seen

    def queued(self, cluster: str | None) -> Submission | None:
        """The latest submission, if some of its jobs have not ended. Raise if that cannot be told.

        `cluster` is the name of the cluster that this process is on, if that is known.
        """
        earlier = self._latest()
        if earlier is None:
            return None
        is_elsewhere = cluster and earlier.cluster not in (cluster, None)
        if is_elsewhere and not earlier.clusters:  # only --clusters lets us ask another cluster
            raise self._cannot_tell(
                f"it was sent to the cluster {earlier.cluster}, and this is {cluster}",
                f"Submit it there, or if its jobs have ended, delete {self._path(self._last)}",
            )
        controller = Controller(earlier.clusters)
        try:
            recorded = controller.entries(earlier.jobs) if earlier.jobs else []
            # A submission that was cut short may have made jobs whose ids it did not record.
            whole_queue = controller.entries() if earlier.state != "sent" else []
        except NoAnswerError as error:
            raise self._cannot_tell(f"SLURM does not answer ({error})", "Try again later") from None
        same_name = {
            entry.job for entry in whole_queue if entry.name in earlier.names and not entry.has_ended
        }
        strays = sorted(same_name - set(earlier.jobs))
        if strays:
            raise self._cannot_tell(
                "an earlier submission was cut short, and jobs of this experiment's name are in the queue",
                f"Let them end, or if they are this experiment's, `scancel {' '.join(strays)}`; "
                "then submit again",
            )
        return earlier if any(not entry.has_ended for entry in recorded) else None

    def begin(self, submission: Submission) -> bool:
        """Claim the submission after the one that `queued` saw. False if another process was quicker."""
        try:
            self._path(self._last + 1).touch(exist_ok=False)
        except FileExistsError:
            return False
        self._last += 1
        self.update(submission)
        return True

    def update(self, submission: Submission) -> None:
        """Record how far the submission has come."""
        with _unless_merged():
            self._store.write_json(self._path(self._last).name, asdict(submission))
            sync_folder(self._store.folder)

    def withdraw(self) -> None:
        """Forget a submission that made no job."""
        with _unless_merged():
            self._path(self._last).unlink()

    def _path(self, number: int) -> Path:
        return self._store.folder / f"submission-{number}.json"

    def _numbers(self) -> Iterator[int]:
        for path in self._store.folder.glob("*.json"):
            if found := re.fullmatch(r"submission-(\d+)", path.stem):
                yield int(found[1])

    def _latest(self) -> Submission | None:
        """The latest submission. If another process is still sending it, wait a little for that to end."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            self._last = max(self._numbers(), default=0)
            if not self._last:
                return None
            path = self._path(self._last)
            try:
                latest = Submission(**json.loads(path.read_bytes()))
                if latest.state != "sending" or _age(path) > _LONGEST_SENDING_SECONDS:
                    return latest
                reason = "another `influence submit` is sending it, or was killed while it did"
            except (OSError, ValueError, TypeError):  # it is empty for a moment, when it is new
                reason = f"{path} cannot be read"
            if time.monotonic() >= deadline:
                raise self._cannot_tell(
                    reason, f"If `squeue --me` shows no job of this experiment, delete {path}"
                )
            time.sleep(_POLL_SECONDS)

    def _cannot_tell(self, reason: str, advice: str) -> InfluenceError:
        return InfluenceError(
            f"{self._store.output}: cannot tell whether this experiment is in the queue, since {reason}. "
            f"Nothing was submitted.\n{advice}"
        )


def _age(path: Path) -> float:
    return time.time() - path.stat().st_mtime


@contextlib.contextmanager
def _unless_merged() -> Iterator[None]:
    """Ignore that the store is gone, since the jobs may be so quick that they have merged it already."""
    try:
        yield
    except OSError as error:
        if not is_gone(error):
            raise
