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

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.2  # how long a stopping run waits for its workers to save


def save_interval() -> float:
    """The seconds between saves, which the environment may set."""
    text = os.environ.get("INFLUENCE_SAVE_SECONDS", "20")
    with contextlib.suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise InputError(f"INFLUENCE_SAVE_SECONDS: must be a number of seconds (got {text!r})")


class _StoppedError(Exception):
    pass


class WorkerPool:
    """Threads serve as workers because kernels release the GIL. They are daemons, so that one that is deep
    in compiling or in drawing a huge network cannot hold up an interrupt."""

    def __init__(
        self, plan: Plan, store: Store, units: Sequence[int], cores: int, reuse: Reuse | None = None
    ) -> None:
        self._plan, self._store, self._units = plan, store, units
        self._reuse, self._interval = reuse, save_interval()
        self._workers = max(min(forecast(plan, cores).workers, len(units)), 1)
        self._threads_each = max(cores // self._workers, 1)
        self._waiting = iter(sorted(units, key=lambda unit: -plan.seconds[unit]))  # so all end together
        self._lock = threading.Lock()
        self._paces: dict[int, Pace] = {}
        self._stop = threading.Event()
        # A worker sends each unit's chunks, and at its end None or what went wrong.
        self._results: queue.Queue[tuple[int, list[Chunk]] | BaseException | None] = queue.Queue(
            self._workers
        )
        self._alive = self._workers

    def work(self, progress: Progress) -> None:
        """Compute all the units. If anything goes wrong, save what can be saved before raising."""
        pieces, seconds = PieceWriter(self._store, self._interval), self._plan.seconds
        total, done, reported = seconds[self._units].sum(), 0.0, 0.0
        with deferred_interrupts() as check_interrupt:
            for _ in range(self._workers):
                threading.Thread(target=self._work_through_units, daemon=True).start()
            try:
                while self._alive:
                    check_interrupt()
                    if (unit := self._receive(pieces)) is not None:
                        done += seconds[unit]
                    if time.monotonic() - reported > _POLL_SECONDS:
                        under_way = sum(
                            seconds[u] * pace.share_done for u, pace in self._paces.copy().items()
                        )
                        progress(min((done + under_way) / total, 1))
                        reported = time.monotonic()
                    pieces.save_if_due()
            except BaseException:
                self._wind_down(pieces)
                raise
            pieces.save()

    def _receive(self, pieces: PieceWriter) -> int | None:
        try:
            message = self._results.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None
        if isinstance(message, tuple):
            del self._paces[message[0]]
            pieces.add(*message)
            return message[0]
        self._alive -= 1
        if message is not None:
            raise message
        return None

    def _wind_down(self, pieces: PieceWriter) -> None:
        """Save what can be saved. The error that is already on its way matters more than any met here."""
        self._stop.set()
        deadline = time.monotonic() + _GRACE_SECONDS
        with contextlib.suppress(OSError):
            pieces.save()  # a record may have been cut short, and nothing can follow one that is
        while self._alive and time.monotonic() < deadline:
            with contextlib.suppress(Exception):
                self._receive(pieces)
        with contextlib.suppress(OSError):
            pieces.save()

    def _work_through_units(self) -> None:
        failure = None
        try:
            while not self._stop.is_set():
                with self._lock:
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
        saved_at = time.monotonic()

        def on_turn(pace: Pace) -> None:
            nonlocal saved_at
            stopping = self._stop.is_set()
            if stopping or time.monotonic() - saved_at >= self._interval:
                self._store.save_state(unit, pace.kept)
                saved_at = time.monotonic()
            if stopping:
                raise _StoppedError

        pace = self._paces[unit] = Pace(self._store.load_state(unit), on_turn, self._threads_each)
        plan = self._plan
        datasets = (
            self._reuse.compute(unit, pace) if self._reuse else plan.engine.compute(plan.task(unit), pace)
        )
        pace.kept.clear()
        return encode(plan.layout, datasets, len(plan.locate(unit)[0]))
