"""Notes and progress on standard error: a live bar on a terminal, and plain lines elsewhere."""

import json
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from influence_cli.text.doubts import DOUBT_LOG
from influence_cli.text.units import duration

_LOG = logging.getLogger("influence_cli")
_BOLD_YELLOW, _PLAIN = "\x1b[1;33m", "\x1b[0m"

# Without a terminal, the pause between two lines of progress is a share of the time so far, within limits.
_PAUSE_PER_SECOND_PASSED = 0.2
_SHORTEST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 2, 300
_PATIENCE_SECONDS = 5


def printable(text: str) -> str:
    """The text with its control characters escaped, so that a user's file cannot steer the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)


def say(text: str) -> None:
    """Print a note on standard error."""
    print(printable(text), file=sys.stderr, flush=True)


def print_json(value: Any) -> None:
    """Print an answer as strict JSON."""
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print an answer as a table, with real numbers to ten digits."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    table = Table(*(Column(name, justify="right") for name in columns), box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(_as_text, row))
    Console(markup=False, emoji=False, highlight=False).print(printable(title), table, sep="\n")


def _as_text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else printable(str(value))


class _Notes(logging.Handler):
    """It prints each message that is logged as a note, and each doubt as a warning."""

    def __init__(self) -> None:
        super().__init__()
        self._doubts: set[str] = set()  # a command may meet one in several places, and shows it once

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if record.name != DOUBT_LOG.name:
            say(text)
        elif text not in self._doubts:
            self._doubts.add(text)
            _warn(text)


def _warn(text: str) -> None:
    """Print a warning on standard error, which on a terminal stands out in colour."""
    label = "warning:"
    if sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb":
        label = f"{_BOLD_YELLOW}{label}{_PLAIN}"
    print(label, printable(text), file=sys.stderr, flush=True)


@contextmanager
def notes_to_stderr() -> Iterator[None]:
    """While this is active, whatever the package logs is printed as a note."""
    handler = _Notes()
    _LOG.addHandler(handler)
    _LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        _LOG.removeHandler(handler)
        _LOG.setLevel(logging.NOTSET)


def be_quiet(quiet: bool) -> None:
    """If asked, show neither notes nor progress. Doubts about a network file are still shown."""
    if quiet:
        _LOG.setLevel(logging.ERROR)


@contextmanager
def saying_if_slow(text: str) -> Iterator[None]:
    """Print a note if the work within takes more than a few seconds, for work that cannot show progress."""
    timer = threading.Timer(_PATIENCE_SECONDS, say, [text])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to be told the share of the work that is done."""
    if not _LOG.isEnabledFor(logging.INFO):
        yield lambda _: None
    elif sys.stderr.isatty():
        with _bar(label) as update:
            yield update
    else:
        yield _ProgressLines(label).update


class _Clock:
    """It estimates the time that is left, from the speed since work first showed and compiling was over."""

    def __init__(self) -> None:
        self._first_time = self._first_share = 0.0

    def remaining(self, share: float) -> str:
        """What to say of the time that is left, now that this share of the work is done."""
        if not self._first_share:
            self._first_time, self._first_share = time.monotonic(), share
        elif share > self._first_share:
            seconds_for_all = (time.monotonic() - self._first_time) / (share - self._first_share)
            return f"{duration(seconds_for_all * (1 - share))} left"
        return "starting; kernels compile on first use"


class _ProgressLines:
    """Progress for a log file: a line now and then, and ever more rarely."""

    def __init__(self, label: str) -> None:
        self._label, self._clock = label, _Clock()
        self._began = self._last_said = time.monotonic()

    def update(self, share: float) -> None:
        now, remaining = time.monotonic(), self._clock.remaining(share)
        pause = _PAUSE_PER_SECOND_PASSED * (now - self._began)
        if now - self._last_said >= min(max(pause, _SHORTEST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS):
            say(f"{self._label}: {share:.0%}, {remaining}")
            self._last_said = now


@contextmanager
def _bar(label: str) -> Iterator[Callable[[float], None]]:
    """Progress for a terminal: a bar that disappears at the end."""
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TimeElapsedColumn(),
        rich.TextColumn("{task.fields[left]}", markup=False),
    )
    console, clock = Console(stderr=True, markup=False, emoji=False, highlight=False), _Clock()
    with rich.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(label), total=1, left="starting")
        yield lambda share: bar.update(task, completed=share, left=clock.remaining(share))
