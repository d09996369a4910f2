"""One error for one mistake.

A misspelt or misplaced key is also missed where it belongs, and other keys may contradict what stands in for
it. So its advice is followed on a copy of the spec, and whatever that cures is not reported.
"""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any, NamedTuple

Place = tuple[Any, ...]  # the keys and indices that lead to a value

_MOST_TRIED = 8  # each costs one more validation


class Move(NamedTuple):
    """Give a key another name or section."""

    source: Place
    target: Place


class Put(NamedTuple):
    """Give a key another value."""

    target: Place
    value: Any


class Problem(NamedTuple):
    """A message, and the change that the user probably meant."""

    text: str
    remedy: Move | Put | None = None


def nearest(word: str, valid: Iterable[str]) -> str | None:
    """The valid name that a misspelt one stands for, if any is near."""
    return next(iter(get_close_matches(word.lower(), list(valid), n=1)), None)


def causes(data: Any, problems: list[Problem], find: Callable[[Any], list[Problem]]) -> list[str]:
    """The messages of those `problems` of `data` that do not follow from another. `find` validates."""
    told: set[str] = set()
    left = {problem.text for problem in problems}
    curable = sorted((each for each in problems if each.remedy), key=lambda each: type(each.remedy) is Put)
    for text, remedy in curable:
        if remedy and text in left and len(told) < _MOST_TRIED:
            told.add(text)
            if len(left) > 1:
                data = _applied(data, remedy)
                left &= {problem.text for problem in find(data)}
    return list(dict.fromkeys(each.text for each in problems if each.text in told or each.text in left))


def _applied(data: Any, remedy: Move | Put) -> Any:
    if isinstance(remedy, Put):
        return _changed(data, remedy.target, lambda table, key: table.update({key: remedy.value}))
    taken: list[Any] = []
    data = _changed(data, remedy.source, lambda table, key: taken.append(table.pop(key, None)))
    return _changed(data, remedy.target, lambda table, key: table.setdefault(key, *taken))


def _changed(data: Any, place: Place, change: Callable[[dict[Any, Any], Any], object]) -> Any:
    """A copy, in which the table that holds `place` has been changed. What is off the path is shared."""
    key, *rest = place
    if isinstance(data, dict):
        data = dict(data)
        if rest:
            data[key] = _changed(data.get(key, {}), tuple(rest), change)
        else:
            change(data, key)
    elif isinstance(data, list | tuple) and isinstance(key, int) and rest:
        data = [*data[:key], _changed(data[key], tuple(rest), change), *data[key + 1 :]]
    return data
