"""Work through units on several threads, saving as they finish and as they grow old."""

import contextlib
import os
import queue
import threading
import time
from collections.abc import Callable, Sequence

from influence_cli.engines import Pace
from influence_cli.errors import InputError
from influence_cli.results.chunks import Chunk, encode
from influence_cli.sweep.forecast import forecast
from influence_cli.sweep.interrupts import deferred_interrupts
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.reuse import Reuse
from influence_cli.sweep.store import PieceWriter, Store

Progress = Callable[[float], None]  # told the share of the work that is done
# A worker sends each unit with its chunks, and at its own end None or what went wrong.
_Message = tuple[int, list[Chunk]] | BaseException | None

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.2  # how long a pool that is stopping waits for its workers to save
_DEFAULT_SAVE_SECONDS = "20"


def save_interval() -> float:
    """The seconds between saves, which the environment may set."""
    text = os.environ.get("INFLUENCE_SAVE_SECONDS", _DEFAULT_SAVE_SECONDS)
    with contextlib.suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise InputError(f"INFLUENCE_SAVE_SECONDS: must be a number of seconds (got {text!r})")


class _StoppedError(Exception):
    """Raised within a worker's engine, to leave it once the pool is stopping."""


class WorkerPool:
    """Workers that compute some units of a plan, while the calling thread saves what they finish.

    Threads can serve as workers because kernels release the GIL. They are daemons, so that one that is deep
    in compiling or in drawing a huge network cannot hold up an interrupt.
    """

    def __init__(
        self, plan: Plan, store: Store, units: Sequence[int], cores: int, reuse: Reuse | None = None
    ) -> None:
        self._plan, self._store, self._units = plan, store, units
        self._reuse, self._interval = reuse, save_interval()
        self._workers = max(min(forecast(plan, cores).workers, len(units)), 1)
        self._threads_each = max(cores // self._workers, 1)
        # The longest units go first, so that all workers end together.
        self._waiting = iter(sorted(units, key=lambda unit: -plan.seconds[unit]))
        self._waiting_lock = threading.Lock()
        self._paces: dict[int, Pace] = {}  # of the units that are under way
        self._stop = threading.Event()
        self._results: queue.Queue[_Message] = queue.Queue(self._workers)
        self._alive = self._workers

    def work(self, progress: Progress) -> None:
        """Compute all the units. If anything goes wrong, save what can be saved before raising."""
        pieces, seconds = PieceWriter(self._store, self._interval), self._plan.seconds
        total_seconds, done_seconds, reported_at = seconds[self._units].sum(), 0.0, 0.0
        with deferred_interrupts() as check_interrupt:
            for _ in range(self._workers):
                threading.Thread(target=self._work_through_units, daemon=True).start()
            try:
                while self._alive:
                    check_interrupt()
                    if (unit := self._receive(pieces)) is not None:
                        done_seconds += seconds[unit]
                    if time.monotonic() - reported_at > _POLL_SECONDS:
                        progress(min((done_seconds + self._seconds_under_way()) / total_seconds, 1))
                        reported_at = time.monotonic()
                    pieces.save_if_due()
            except BaseException:
                self._wind_down(pieces)
                raise
            pieces.save()

    def _seconds_under_way(self) -> float:
        """The forecast time of what has been done of the unfinished units."""
        paces = self._paces.copy()  # the workers change it
        return float(sum(self._plan.seconds[unit] * pace.share_done for unit, pace in paces.items()))

    def _receive(self, pieces: PieceWriter) -> int | None:
        """Wait briefly for a worker's message. Return the unit that it has finished, if it has."""
        try:
            message = self._results.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None
        if isinstance(message, tuple):
            unit, chunks = message
            del self._paces[unit]
            pieces.add(unit, chunks)
            return unit
        self._alive -= 1
        if message is not None:
            raise message
        return None

    def _wind_down(self, pieces: PieceWriter) -> None:
        """Save what can be saved. The error that is already on its way matters more than any met here."""
        self._stop.set()
        deadline = time.monotonic() + _GRACE_SECONDS
        with contextlib.suppress(OSError):
            pieces.save()  # a unit may have been cut short, and nothing can follow one that is
        while self._alive and time.monotonic() < deadline:
            with contextlib.suppress(Exception):
                self._receive(pieces)
        with contextlib.suppress(OSError):
            pieces.save()

    def _work_through_units(self) -> None:
        """The life of one worker."""
        failure = None
        try:
            while not self._stop.is_set():
                with self._waiting_lock:
                    unit = next(self._waiting, None)
                if unit is None:
                    break
                self._results.put((unit, self._compute(unit)))
        except _StoppedError:
            pass
        except BaseException as error:
            failure = error
        self._results.put(failure)

    def _compute(self, unit: int) -> list[Chunk]:
        """Compute a unit, from its snapshot if it has one, and save new snapshots as time passes."""
        saved_at = time.monotonic()

        def on_turn(pace: Pace) -> None:
            nonlocal saved_at
            stopping = self._stop.is_set()
            if stopping or time.monotonic() - saved_at >= self._interval:
                self._store.save_snapshot(unit, pace.kept)
                saved_at = time.monotonic()
            if stopping:
                raise _StoppedError

        pace = self._paces[unit] = Pace(self._store.load_snapshot(unit), on_turn, self._threads_each)
        plan = self._plan
        if self._reuse:
            datasets = self._reuse.compute(unit, pace)
        else:
            datasets = plan.engine.compute(plan.task(unit), pace)
        pace.kept.clear()  # free its memory before the datasets are compressed
        return encode(plan.layout, datasets, len(plan.locate(unit).points))
