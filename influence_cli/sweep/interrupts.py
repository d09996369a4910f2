"""Ctrl-C at a moment of our choosing, and not in the middle of a write."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def deferred_interrupts() -> Iterator[Callable[[], None]]:
    """Hold back every signal that would raise KeyboardInterrupt, until the function yielded is called."""
    pending: list[int] = []
    held = []
    if threading.current_thread() is threading.main_thread():  # no other can set a handler
        held = [
            each for each in signal.valid_signals() if signal.getsignal(each) is signal.default_int_handler
        ]

    def check() -> None:
        if pending:
            raise KeyboardInterrupt

    for number in held:
        signal.signal(number, lambda received, _: pending.append(received))
    try:
        yield check
    finally:
        for number in held:
            signal.signal(number, signal.default_int_handler)
