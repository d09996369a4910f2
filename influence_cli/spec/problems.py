"""One error for one mistake.

A single mistake often has several effects. A misspelt key is unknown, the key that was meant is missing, and
its default may contradict other keys. So a problem can carry a remedy. The remedy is tried on a copy of the
spec, and any other problem that it cures is not reported.
"""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any, NamedTuple

Place = tuple[Any, ...]  # the keys and indices that lead to a value

_MOST_REMEDIES_TRIED = 8  # each costs one more validation


class Move(NamedTuple):
    """A remedy that gives a key another name or section."""

    source: Place
    target: Place


class Put(NamedTuple):
    """A remedy that gives a key another value."""

    target: Place
    value: Any


class Problem(NamedTuple):
    """A message about a spec, and the change to it that the user probably meant."""

    text: str
    remedy: Move | Put | None = None


def nearest(name: str, valid: Iterable[str]) -> str | None:
    """The valid name that a misspelt one stands for, if any is near."""
    matches = get_close_matches(name.lower(), list(valid), n=1)
    return matches[0] if matches else None


def root_causes(data: Any, problems: list[Problem], problems_of: Callable[[Any], list[Problem]]) -> list[str]:
    """The messages of those `problems` of a spec's `data` that do not merely follow from another.

    `problems_of` validates a changed copy of the data.
    """
    causes: set[str] = set()
    uncured = {problem.text for problem in problems}
    # Keys are moved to their places before any value is replaced.
    for text, remedy in sorted(problems, key=lambda problem: isinstance(problem.remedy, Put)):
        if remedy and text in uncured and len(causes) < _MOST_REMEDIES_TRIED:
            causes.add(text)
            if len(uncured) > 1:
                data = _with_remedy(data, remedy)
                uncured &= {problem.text for problem in problems_of(data)}
    reported = causes | uncured
    return list(dict.fromkeys(problem.text for problem in problems if problem.text in reported))


def _with_remedy(data: Any, remedy: Move | Put) -> Any:
    if isinstance(remedy, Put):
        return _changed(data, remedy.target, lambda table, key: table.update({key: remedy.value}))
    removed: list[Any] = []
    data = _changed(data, remedy.source, lambda table, key: removed.append(table.pop(key, None)))
    return _changed(data, remedy.target, lambda table, key: table.setdefault(key, *removed))


def _changed(data: Any, place: Place, change: Callable[[dict[Any, Any], Any], object]) -> Any:
    """A copy of `data`, after `change(table, key)` on the table that holds the last key of `place`.

    Only the tables and lists on the way to that key are copied. The rest are shared with `data`.
    """
    key, rest = place[0], place[1:]
    if isinstance(data, dict):
        data = dict(data)
        if rest:
            data[key] = _changed(data.get(key, {}), rest, change)
        else:
            change(data, key)
    elif isinstance(data, list | tuple) and isinstance(key, int) and rest:
        data = list(data)
        data[key] = _changed(data[key], rest, change)
    return data
