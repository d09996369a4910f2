"""Wording that the notes and errors of all readers share."""

from influence_cli.errors import InputError


class IdleKeyNote(str):
    """A note that one of the user's keys changes nothing. Unlike a routine note, every run shows it."""


def error_on_line(name: str, line: int, problem: str) -> InputError:
    """Make the error for a problem on one line of the file `name`. The caller raises it."""
    return InputError(f"{name}, line {line}: {problem}")


def counted(count: int, noun: str) -> str:
    """Write a count with its noun in the singular or the plural, such as "1 edge" or "1,200 edges"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def shortest(number: float) -> str:
    """Write a number with the fewest digits that identify it, such as "2" or "0.1"."""
    return repr(float(number)).removesuffix(".0")
