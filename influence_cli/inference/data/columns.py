"""The columns of a table of observations as numbers: its times, its states and its runs."""

import math
import re
from typing import NamedTuple

import numpy as np

from influence_cli.inference.data.clock import Clock, day_of
from influence_cli.inference.data.observations import MISSING, OFF, ON
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.table.columns import Column
from influence_cli.readers.table.fields import is_missing, is_number, to_float
from influence_cli.text.dates import looks_like_date
from influence_cli.text.decoding import quote

_STATE_WORDS = {"no": OFF, "false": OFF, "yes": ON, "true": ON}
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_LARGEST_TIME = 2**53


class Times(NamedTuple):
    """A column of times. Row i holds `values[codes[i]]`, which is ∞ for "never"."""

    clock: Clock
    values: Floats
    codes: Ints
    has_never_code: bool  # does `fit.never` occur in it?


def times_in(column: Column, continuous: bool, may_be_never: bool, never: float | str | None) -> Times:
    """Read numbers or ISO dates. With `may_be_never`, an empty field and the code `never` mean that."""
    is_code = [never is not None and _is_same(text, str(never)) for text in column.texts]
    has_dates = any(
        looks_like_date(text) and not code for text, code in zip(column.texts, is_code, strict=True)
    )
    values = np.full(len(column.texts), math.inf)
    for code, text in enumerate(column.texts):
        if is_missing(text) and not may_be_never:
            raise column.error(code, f"the {column.title} is missing")
        if is_missing(text) or is_code[code]:
            continue
        time = values[code] = _time(text, has_dates)
        if not abs(time) < _LARGEST_TIME:
            form = (
                "an ISO date, as others in its column are"
                if has_dates
                else "a number, or a date such as 2020-03-31"
            )
            advice = (
                ". If it stands for a node that did not adopt, give it as fit.never" if may_be_never else ""
            )
            raise column.error(code, f"{column.title} = {quote(text)} is not {form}{advice}")
    times = Times(Clock(continuous, has_dates), values, column.codes, any(is_code))
    if not continuous:
        require_steps(column, times)
    with_fractions = [text for text, time in zip(column.texts, values.tolist(), strict=True) if time % 1 > 0]
    if with_fractions and all(map(_THOUSANDS.fullmatch, with_fractions)):
        text = with_fractions[0]
        readings = f"{text.replace(',', '')} or {to_float(text):g}"
        problem = f"{column.title} = {quote(text)} could be {readings}; write the times without commas"
        raise column.error(column.texts.index(text), problem)
    return times


def require_steps(column: Column, times: Times) -> None:
    """Refuse a time of this column that is no whole number of units, or of days."""
    for code, time in enumerate(times.values.tolist()):
        if time % 1 > 0:
            raise column.error(
                code,
                f"{column.title} = {quote(column.texts[code])} is not a step; in discrete time one "
                f"{'day' if times.clock.has_dates else 'unit'} is a step. Number the steps, or set "
                "time.continuous = true",
            )


def _time(text: str, is_date: bool) -> float:
    if is_date:
        return day_of(text)
    return to_float(text) if is_number(text) else math.nan


def _is_same(text: str, code: str) -> bool:
    if text.casefold() == code.casefold():
        return True
    is_date = looks_like_date(code)
    return _time(text, is_date) == _time(code, is_date)


def states_in(column: Column) -> Array:
    """The state in each row."""
    states = np.full(len(column.texts), MISSING, np.uint8)
    for code, text in enumerate(column.texts):
        if text.casefold() in _STATE_WORDS:
            states[code] = _STATE_WORDS[text.casefold()]
        elif is_number(text) and to_float(text) in (OFF, ON):
            states[code] = to_float(text)
        elif not is_missing(text):
            raise column.error(
                code,
                f"{column.title} = {quote(text)} is not a node's state, which is 0 or 1, no or yes, or false "
                "or true. Leave the field empty where the state is unknown",
            )
    return states[column.codes]


def runs_in(column: Column | None, rows: int) -> tuple[list[str], Ints]:
    """The names of the runs, in the order in which they first occur, and the run of each row."""
    if column is None:
        return [""], np.zeros(rows, np.int32)
    if (is_empty := column.is_missing()).any():
        raise column.row_error(int(is_empty.argmax()), f"the {column.title} is missing")
    first_rows = np.full(len(column.texts), rows)
    np.minimum.at(first_rows, column.codes, np.arange(rows))
    order = np.argsort(first_rows)
    names = [column.texts[code] for code in order.tolist()]
    return names if len(names) > 1 else [""], np.argsort(order).astype(np.int32)[column.codes]
