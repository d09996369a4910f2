"""What a weight may be, and how it is read from text.

Every reader is given a `Weighing` if the user has asked for weights, and None otherwise.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.readers.table.decimal_marks import check_decimal_marks
from influence_cli.readers.table.fields import NUMBER, is_number, to_float
from influence_cli.readers.weights.sums import add, at_least_one
from influence_cli.text.decoding import quote

HOW_TO_WEIGH = "to use weights, set network.weighted = true"
WEIGHTS_IGNORED = f"edge weights are ignored, so every edge counts once; {HOW_TO_WEIGH}"
MISSING_WEIGHT = "the weight is missing; give every edge a weight"

# Makes the error for a problem with the weight at an index, saying where in the source that weight is.
Blame = Callable[[int, str], InputError]

_EXACT_DIGITS = 15  # a double holds every whole number of so many
_POWERS = np.array([float(10**power) for power in range(_EXACT_DIGITS)])
_GROUPED = re.compile(r"[0-9]{1,3}([.,'\u2019\s][0-9]{3})+([.,][0-9]*)?")
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)


def no_weights(name: str, remedy: str) -> InputError:
    """Make the error for a source without weights. `remedy` says how to give it some."""
    return InputError(f"{name} has no edge weights; {remedy}, or set network.weighted = false")


def is_negative(token: str) -> bool:
    """Whether a weight as it is written is a number below 0."""
    return token.lstrip().startswith("-") and is_number(token.strip()) and to_float(token) < 0


@dataclass(frozen=True)
class Weighing:
    """The user's wish for weights. With `as_chances`, each is the probability that its edge transmits."""

    as_chances: bool = False

    def check(self, values: Array, blame: Blame) -> Floats:
        """Return real numbers as weights, refusing the first that cannot be one."""
        with np.errstate(over="ignore"):
            weights: Floats = values.astype(np.float64)
        wrong = ~(np.isfinite(weights) & (weights >= 0))
        if self.as_chances:
            wrong |= weights > 1
        if wrong.any():
            at = int(wrong.argmax())
            raise blame(at, _fault(float(weights[at])))
        return np.abs(weights)  # −0 is 0

    def parse(self, tokens: list[str], blame: Blame, points_may_group: bool = False) -> Floats:
        """Read all the weights of a file, which must agree on their decimal mark.

        With `points_may_group`, the file may come from a country where 1.234 is over a thousand.
        """
        values = _plain_numbers(tokens)
        if values is None:
            for at, token in enumerate(tokens):
                if not NUMBER.fullmatch(token):
                    raise blame(at, _token_fault(token))
            values = np.array([to_float(token) for token in tokens])
        check_decimal_marks(tokens, "the weight", blame, points_may_group)
        return self.check(values, blame)

    def combine(self, values: Floats, starts: Ints) -> Floats:
        """Make one weight of each group of repeats. The groups begin at the indices `starts`."""
        return (at_least_one if self.as_chances else add)(values, starts)


def plain_block(block: str) -> Floats | None:
    """Read the numbers in a block of fields that each end with a zero character, if all are written plainly.

    A decimal of up to 15 digits is a whole number over a power of ten. Doubles hold both exactly, so their
    quotient is rounded once, just as `float` would round it.
    """
    data = np.frombuffer(block.encode(), np.uint8)
    ends = np.flatnonzero(data == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    longest = int(lengths.max(initial=0))
    if longest > _EXACT_DIGITS or block.encode().translate(None, b"0123456789.\0"):
        return _plain_numbers(block.split("\0")[:-1])
    wholes = np.zeros(len(ends))  # each number's digits, without its point
    decimals, points = np.zeros(len(ends), np.uint8), np.zeros(len(ends), np.uint8)
    for place in range(longest, 0, -1):
        characters = np.where(lengths >= place, data.take(ends - place, mode="clip"), ord("0"))
        is_point = characters == ord(".")
        wholes = np.where(is_point, wholes, 10 * wholes + (characters - ord("0")))
        decimals += points
        points += is_point
    return None if ((points > 1) | (lengths == points)).any() else wholes / _POWERS.take(decimals)


def _plain_numbers(tokens: list[str]) -> Floats | None:
    """Read numbers with decimal points quickly, or return None. `float` alone would also take 1_0."""
    if not "".join(tokens).encode().translate(None, b"0123456789.eE+-"):
        with suppress(ValueError):
            return np.fromiter(map(float, tokens), np.float64, len(tokens))
    return None


def _fault(value: float) -> str:
    if np.isnan(value):
        return "the weight is not a number (NaN); give every edge one"
    if np.isinf(value):
        return "the weight is not finite; weights must be below 1.8e308"
    shown = repr(value).removesuffix(".0")
    if value < 0:
        return f"the weight {shown} is negative; weights must be 0 or more"
    return f"the weight {shown} is above 1, but each weight is read as a probability; rescale the weights"


def _token_fault(token: str) -> str:
    if not token:
        return MISSING_WEIGHT
    if _INFINITE.fullmatch(token):
        return _fault(np.inf)
    if _GROUPED.fullmatch(token):
        return f"the weight {quote(token)} has a separator of thousands; write it without"
    return f"the weight {quote(token)} is not a number; write it like 2 or 0.25"
