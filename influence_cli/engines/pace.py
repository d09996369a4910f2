"""`Pace`: how a long computation reports progress, is stopped, and takes up where it stopped."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from influence_cli.numerics.arrays import Array

A = TypeVar("A", bound=Array)

_STRIDE_SECONDS = 0.05
_MOST_GROWTH = 16  # a stride is at most so many times as long as the one before


class Pace:
    """An engine passes every array that it changes through `keep`, and loops with `each` or `strides`.

    After each turn of such a loop, `kept` is a consistent snapshot and `on_turn` is called, which may save
    it or raise. To resume, the engine runs again from the top: `keep` hands back the saved arrays in their
    order and the loops skip what was done. So code that precedes a loop within a turn must be repeatable.
    """

    def __init__(
        self, saved: Sequence[Array] = (), on_turn: Callable[["Pace"], None] | None = None, threads: int = 1
    ) -> None:
        self.threads = threads  # how many cores this computation may use
        self.kept: list[Array] = []
        self.share_done = 0.0
        self._saved = list(reversed(saved))
        self._on_turn = on_turn
        # The parts of the whole work that the innermost loop and its present turn stand for: (origin, width).
        self._loop_part = self._turn_part = (0.0, 1.0)

    @property
    def is_resuming(self) -> bool:
        """Will `keep` fill the next array with what it held? Then its first values need not be computed."""
        return bool(self._saved)

    def keep(self, array: A) -> A:
        """Register an array that will be changed in place. When resuming, fill it with what it held."""
        if self._saved:
            array[...] = self._saved.pop()
        self.kept.append(array)
        return array

    def unsaved(self) -> "Pace":
        """The pace of a part of the work that can be stopped like the whole, but begins anew if it is."""
        on_turn = self._on_turn
        return Pace((), (lambda _: on_turn(self)) if on_turn else None, self.threads)

    def report(self, share: float) -> None:
        """Say how far the innermost loop has come, where its count is only an upper bound."""
        origin, width = self._loop_part
        self.share_done = max(self.share_done, origin + width * share)

    def each(self, count: int, until: Callable[[], bool] = bool) -> Iterator[int]:
        """Loop over `range(count)`, or until `until()` is true. What a turn keeps is let go at its end."""
        return (span.start for span in self.strides(count, 1, until))

    def strides(
        self, count: int, longest: int, until: Callable[[], bool] = bool, first: int = 1
    ) -> Iterator[range]:
        """Cut `range(count)` into spans that take about 50 ms each. Results must not depend on the cuts.

        The first span has the length `first`, which must be sure to be quick.
        """
        position = self.keep(np.zeros((), np.int64))
        kept_before, stride = len(self.kept), max(min(first, longest), 1)
        origin, width = self._turn_part
        while position < count and not until():
            start = int(position)
            stop = min(start + stride, count)
            self._loop_part = (origin, width)
            self._turn_part = (origin + width * start / count, width * (stop - start) / count)
            began = time.perf_counter()
            yield range(start, stop)
            speed_up = _STRIDE_SECONDS / max(time.perf_counter() - began, _STRIDE_SECONDS / _MOST_GROWTH)
            stride = max(1, min(int(stride * speed_up), longest))
            position[...] = stop
            del self.kept[kept_before:]
            self.share_done = max(self.share_done, origin + width * stop / count)
            if self._on_turn:
                self._on_turn(self)
        self._turn_part = (origin, width)
