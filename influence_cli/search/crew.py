"""`Crew`: threads that do the jobs of a search, while the caller shows progress and can be interrupted."""

import queue
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from influence_cli.engines import Pace

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1


class _StoppedError(Exception):
    """Raised within a job, to leave it once its answer is no longer wanted."""


class Crew:
    """`progress` is told the forecast seconds of all the work that has been done so far."""

    def __init__(self, workers: int = 1, progress: Callable[[float], None] = lambda _: None) -> None:
        self._workers, self._progress = workers, progress
        self._seconds_done = 0.0

    def map(self, work: Callable[[Job, Pace], Answer], jobs: Sequence[Job], seconds: float) -> list[Answer]:
        """The answer to each job, in order. `seconds` is the forecast for all of them together."""
        waiting: queue.SimpleQueue[int | None] = queue.SimpleQueue()
        answers: dict[int, Answer] = {}
        under_way: dict[int, Pace] = {}
        failures: list[BaseException] = []
        stop = threading.Event()

        def leave_if_stopped(_: Pace) -> None:
            if stop.is_set():
                raise _StoppedError

        def work_through_jobs() -> None:
            try:
                for index in iter(waiting.get, None):
                    assert index is not None
                    pace = under_way[index] = Pace(on_turn=leave_if_stopped)
                    leave_if_stopped(pace)
                    answers[index] = work(jobs[index], pace)
                    del under_way[index]
            except BaseException as error:
                failures.append(error)
                stop.set()

        # They are daemons, so that one that is deep in compiling cannot hold up an interrupt.
        threads = [threading.Thread(target=work_through_jobs, daemon=True) for _ in jobs[: self._workers]]
        for entry in [*range(len(jobs)), *(None for _ in threads)]:
            waiting.put(entry)
        try:
            for thread in threads:
                thread.start()
            for thread in threads:
                while thread.is_alive():
                    thread.join(_POLL_SECONDS)
                    done = len(answers) + sum(pace.share_done for pace in under_way.copy().values())
                    self._progress(self._seconds_done + seconds * min(done / len(jobs), 1))
        finally:
            stop.set()
        if failures:
            raise failures[0]
        self._seconds_done += seconds
        return [answers[index] for index in range(len(jobs))]
