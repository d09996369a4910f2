"""Refusing numbers in which a point or a comma could mark either the decimals or the thousands."""

import re
from collections.abc import Callable

from influence_cli.errors import InputError
from influence_cli.text.decoding import quote

_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def check_decimal_marks(
    numbers: list[str], noun: str, blame: Callable[[int, str], InputError], points_may_group: bool
) -> None:
    """Refuse the numbers of one column unless they show what their mark means.

    Errors call a number `noun`, and `blame` makes the error for the one at an index. With
    `points_may_group`, the file may come from a country where 1.234 is over a thousand.
    """
    joined = "".join(numbers)
    if "." in joined and "," in joined:
        earlier, later = sorted(_first_with(mark, numbers) for mark in ".,")
        raise blame(
            later,
            f"{noun} {quote(numbers[later])} and the earlier {quote(numbers[earlier])} mix points and "
            "commas; use one decimal mark, and no separator of thousands",
        )
    for mark in ",." if points_may_group else ",":
        # One number such as 0,5 shows that the mark is decimal.
        if mark in joined and all(_THOUSANDS.fullmatch(number) for number in numbers if mark in number):
            at = _first_with(mark, numbers)
            raise blame(
                at,
                f"{noun} {quote(numbers[at])} can be read in two ways; write {numbers[at].replace(mark, '')} "
                f"if {mark!r} separates thousands, or {numbers[at]}0 if it marks decimals",
            )


def _first_with(mark: str, numbers: list[str]) -> int:
    return next(at for at, number in enumerate(numbers) if mark in number)
