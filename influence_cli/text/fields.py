"""The kinds of value in a spec, each accepting the ways in which people write it."""

import numbers
import re
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

MAX_DEGREE = 10**6

_DECIMAL = r"[+-]?(\d[\d_]{0,60}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,3})?"


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, serialize_by_alias=True)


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
    top, bottom = (Fraction(part.replace("_", "")) for part in [*parts, "1"][:2])
    if bottom == 0 or abs(top / bottom) > 1e300:
        raise ValueError("must be a finite number")
    return top / bottom


def _real(value: Any) -> float:
    return float(exact(value))


def _whole(value: Any) -> int:
    number = exact(value)
    if number.denominator != 1:
        raise ValueError("must be a whole number")
    return int(number)


def spelled(*names: str) -> BeforeValidator:
    """Accept any of `names` whatever its letter case and punctuation: "pr" and "p_r" are "P-R"."""
    return BeforeValidator(lambda value: respell(value, names))


def respell(value: Any, names: tuple[str, ...]) -> Any:
    def bare(word: str) -> str:
        return re.sub(r"[\s_–-]", "", word.lower())

    return next((name for name in names if isinstance(value, str) and bare(name) == bare(value)), value)


Real = Annotated[float, BeforeValidator(_real)]
Whole = Annotated[int, BeforeValidator(_whole)]
Share = Annotated[Real, Field(ge=0, le=1)]
NonNegative = Annotated[Real, Field(ge=0)]
Degree = Annotated[Whole, Field(ge=0, le=MAX_DEGREE)]
