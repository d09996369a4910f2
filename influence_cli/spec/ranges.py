"""Ranges: a number, a list, `START:STOP` or `START:STOP:STEP`, with values computed exactly."""

import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

from influence_cli.spec.engines import DESIGNS
from influence_cli.text.fields import exact, respell

MAX_AXIS = 10**6

_PLAIN_NUMBER = re.compile(r" ?-?[0-9]{1,40}(\.[0-9]{1,40})?([eE][-+]?[0-9]{1,2})?")
_PAPER_STEPS = {"kavg": "1/3", "alpha": "0.001"}  # the default steps of these two parameters
_DEFAULT_STEP_COUNT = 100  # a range of any other parameter is cut into this many steps

Range = str | tuple[Any, ...]  # START:STOP:STEP, or a tuple of numbers or of words


def resolve_range(name: str, given: Any) -> Range | float:
    """Make a range explicit: text with its step, a tuple for a list, a float for a single number."""
    if hasattr(given, "tolist"):
        given = given.tolist()
    if name == "design":
        return resolve_words(given, tuple(DESIGNS))
    if isinstance(given, str) and ":" in given:
        return _with_step(name, given)
    if isinstance(given, str) and (";" in given or "," in given):
        given = _split_list(given)
    if not isinstance(given, list | tuple | range):
        return float(exact(given))
    if not 0 < len(given) <= MAX_AXIS:
        raise ValueError(f"must list from 1 to {MAX_AXIS:,} values")
    values = tuple(map(_nearest_double, given))
    if len(set(values)) < len(values):
        raise ValueError("must not list a value twice")
    return values


def range_length(resolved: Range) -> int:
    """How many values a range has, without listing them."""
    return _progression(resolved).length if isinstance(resolved, str) else len(resolved)


def first_value(resolved: Range | float) -> float:
    """The first value of a range, without listing the others."""
    return float(_progression(resolved).start) if isinstance(resolved, str) else range_values(resolved)[0]


def range_values(resolved: Range | float) -> tuple[float, ...]:
    """The values of a range. Each is rounded only once, so that a range's 0.92 equals a typed 0.92."""
    if not isinstance(resolved, str):
        return resolved if isinstance(resolved, tuple) else (resolved,)
    start, step, length = _progression(resolved)
    scale = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    return tuple((first + i * stride) / scale for i in range(length))


def _with_step(name: str, text: str) -> str:
    """Check a range of the parameter `name`, and write it as START:STOP:STEP."""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) > 3 or "," in text:
        raise ValueError("must be START:STOP or START:STOP:STEP, with a point for decimals")
    if len(parts) == 2:
        span = abs(exact(parts[1]) - exact(parts[0]))
        step = span / _DEFAULT_STEP_COUNT if span else 1
        parts.append(_PAPER_STEPS.get(name, str(step)))
    explicit = ":".join(parts)
    _progression(explicit)  # it raises if the range is invalid
    return explicit


def _split_list(text: str) -> list[str]:
    """The items of "0.5,1", or of "0,5;1" as it is written with decimal commas."""
    items = text.replace(",", ".").split(";") if ";" in text else text.split(",")
    return items if items[-1].strip() else items[:-1]


def holds_words(given: Any) -> bool:
    """Is this value or range made of words, and not of numbers? It need not be valid."""
    first = given[0] if isinstance(given, list | tuple) and given else given
    return isinstance(first, str) and first.lstrip()[:1].isalpha()


def resolve_words(given: Any, allowed: tuple[str, ...]) -> tuple[str, ...]:
    """The values of an axis of words, from a list or from text with commas."""
    if isinstance(given, str):
        given = given.split(",")
    listed = given if isinstance(given, list | tuple) else ()
    names = tuple(respell(str(name).strip(), allowed) for name in listed)
    if not names or not set(allowed) >= set(names) or len(set(names)) < len(names):
        raise ValueError(f"must list some of {', '.join(allowed)}, each once")
    return names


def _nearest_double(item: Any) -> float:
    """One item of a list as a float. A plain number skips `exact`, which gives the same but is far slower."""
    is_plain_number = type(item) in (int, float) and abs(item) < 1e40
    is_plain_text = type(item) is str and _PLAIN_NUMBER.fullmatch(item)
    if is_plain_number or is_plain_text:
        return float(item) + 0.0  # the addition turns −0 into 0
    return float(exact(item))


class _Progression(NamedTuple):
    start: Fraction
    step: Fraction
    length: int


def _progression(text: str) -> _Progression:
    """Read START:STOP:STEP exactly, or raise `ValueError` with what is wrong with it."""
    start, stop, step = map(exact, text.split(":"))
    if stop < start:
        raise ValueError("runs backwards; write START:STOP with the smaller number first")
    if step <= 0:
        raise ValueError("needs a step above 0")
    length = (stop - start) // step + 1
    if length > MAX_AXIS:
        raise ValueError(f"has more than the {MAX_AXIS:,} values that an axis may hold; use a larger step")
    if length > 1 and float(stop) == float(stop - step):
        raise ValueError("has a step too small to tell its values apart")
    return _Progression(start, step, length)
