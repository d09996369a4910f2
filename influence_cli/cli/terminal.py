"""Notes and progress on standard error: a live bar on a terminal, and plain lines elsewhere."""

import json
import logging
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from influence_cli.text.units import duration

_LOG = logging.getLogger("influence_cli")


def printable(text: str) -> str:
    """Text from a user's file must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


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
        table.add_row(*(f"{cell:.10g}" if isinstance(cell, float) else printable(str(cell)) for cell in row))
    Console(markup=False, emoji=False, highlight=False).print(printable(title), table, sep="\n")


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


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
    """If asked, show neither notes nor progress."""
    if quiet:
        _LOG.setLevel(logging.ERROR)


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to be told the share of the work that is done."""
    if not _LOG.isEnabledFor(logging.INFO):
        yield lambda _: None
    elif sys.stderr.isatty():
        with _bar(label) as update:
            yield update
    else:
        yield _Lines(label).update


class _Clock:
    """The time remaining, from the pace since work first showed; what came before was mostly compiling."""

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None

    def remaining(self, share: float) -> str:
        if self._first is None:
            self._first = (time.monotonic(), share) if share else None
        elif share > self._first[1]:
            pace = (time.monotonic() - self._first[0]) / (share - self._first[1])
            return f"{duration(pace * (1 - share))} left"
        return "starting; kernels compile on first use"


class _Lines:
    def __init__(self, label: str) -> None:
        self._label, self._clock = label, _Clock()
        self._began = self._said = time.monotonic()

    def update(self, share: float) -> None:
        now, remaining = time.monotonic(), self._clock.remaining(share)
        if now - self._said >= min(max(2, (now - self._began) / 5), 300):
            say(f"{self._label}: {share:.0%}, {remaining}")
            self._said = now


@contextmanager
def _bar(label: str) -> Iterator[Callable[[float], None]]:
    from rich import progress as rich
    from rich.console import Console

    text = (rich.TextColumn(f"{{task.{name}}}", markup=False) for name in ("description", "fields[left]"))
    columns = (next(text), rich.BarColumn(), rich.TaskProgressColumn(), rich.TimeElapsedColumn(), next(text))
    console, clock = Console(stderr=True, markup=False, emoji=False, highlight=False), _Clock()
    with rich.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(label), total=1, left="starting")
        yield lambda share: bar.update(task, completed=share, left=clock.remaining(share))
