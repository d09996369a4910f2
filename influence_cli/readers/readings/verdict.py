"""What a way to read a table says about whether the table fits it."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from influence_cli.readers.advice import Offer


class Certainty(Enum):
    """How well the rows fit a format."""

    SURE = auto()  # they are read so
    OPEN = auto()  # they fit it as well as an edge list, so the user is asked
    POSSIBLE = auto()  # they are read in another way, but with a doubt


class Verdict(NamedTuple):
    """A format that the rows fit, and the reason. Unless it is sure, `offers` has the readings to suggest."""

    format: str
    certainty: Certainty
    reason: str
    offers: Sequence[Offer] = ()
    same_as: str | None = None  # another format that would read these rows in the same way
