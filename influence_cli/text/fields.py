"""The kinds of value in a spec, each accepting the ways in which people write it."""

import numbers
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

MAX_DEGREE = 10**6

ValuesOf = Callable[[str], Sequence[float]]  # gives all the numbers that a key takes in the sweep

_LARGEST_NUMBER = 1e300  # safely within the range of a float
_DECIMAL = r"[+-]?(\d[\d_]{0,60}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,3})?"


class Section(BaseModel):
    """A table of a spec. It cannot be changed, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, serialize_by_alias=True)


@cache
def numeric_keys(section: type[Section]) -> tuple[str, ...]:
    """The keys of a section that can hold one number."""
    return tuple(key for key, field in section.model_fields.items() if _number_types(field.annotation))


@cache
def whole_keys(section: type[Section]) -> tuple[str, ...]:
    """The keys of a section whose number must be a whole one."""
    fields = section.model_fields
    return tuple(key for key, field in fields.items() if _number_types(field.annotation) == {int})


def _number_types(annotation: Any) -> set[type]:
    """Which of `float` and `int` a field with this annotation can hold."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return {number for part in get_args(annotation) for number in _number_types(part)}
    return {annotation} if annotation in (float, int) else set()


def exact(value: Any) -> Fraction:
    """Read a number, or text such as `0.92`, `1e4` or `1/3`, without rounding."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
        hint = "; several values go under [sweep]" if isinstance(value, list | tuple) else ""
        raise ValueError(f"must be a number{hint}")
    parts = [part.strip() for part in str(value).replace("−", "-").split("/")]
    if len(parts) > 2 or not all(re.fullmatch(_DECIMAL, part) for part in parts):
        if ":" in parts[0]:
            raise ValueError("must be one number; a range goes under [sweep]")
        hint = ", with a point for decimals; a list goes under [sweep]" if "," in parts[0] else ""
        raise ValueError(f"must be a finite number{hint}")
    numerator = Fraction(parts[0].replace("_", ""))
    denominator = Fraction(parts[1].replace("_", "")) if len(parts) == 2 else 1
    if denominator == 0 or abs(numerator / denominator) > _LARGEST_NUMBER:
        raise ValueError("must be a finite number")
    return numerator / denominator


def _real(value: Any) -> float:
    return float(exact(value))


def _whole(value: Any) -> int:
    number = exact(value)
    if number.denominator != 1:
        raise ValueError("must be a whole number")
    return int(number)


def one_of(*names: str) -> BeforeValidator:
    """Accept only `names`, in any of the spellings that `respell` knows."""

    def check(value: Any) -> Any:
        name = respell(value, names)
        if name not in names:
            raise ValueError(f"must be {', '.join(map(repr, names[:-1]))} or {names[-1]!r}")
        return name

    return BeforeValidator(check)


def respell(value: Any, names: tuple[str, ...]) -> Any:
    """The name in `names` that `value` spells, or else `value` itself.

    Letter case and punctuation do not count, so "pr" and "p_r" both spell "P-R".
    """

    def bare(text: str) -> str:
        return re.sub(r"[\s_–-]", "", text.lower())

    for name in names:
        if isinstance(value, str) and bare(name) == bare(value):
            return name
    return value


Real = Annotated[float, BeforeValidator(_real)]
Whole = Annotated[int, BeforeValidator(_whole)]
Share = Annotated[Real, Field(ge=0, le=1)]
NonNegative = Annotated[Real, Field(ge=0)]
Degree = Annotated[Whole, Field(ge=0, le=MAX_DEGREE)]
