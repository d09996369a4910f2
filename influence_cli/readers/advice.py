"""How a reader says that a file could be read in another way, without wording any flag itself.

An `Offer` holds the keys that give one reading. A reader attaches offers to an `UnclearError` if it cannot
choose, or to a `Doubt` if it chose and may be wrong. `trials.py` tries each before the user sees it.
"""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from influence_cli.errors import InputError
from influence_cli.readers.table.header import column_name
from influence_cli.readers.table.lines import body

# Keys of the section [network] with their values, such as {"header": True} or {"columns.source": 2}.
Keys = Mapping[str, bool | int | str | tuple[int | str, ...]]

_ROWS_SHOWN, _CHARACTERS_SHOWN = 4, 80


class Offer(NamedTuple):
    """A way to read a file: what it means, in the user's words, and the keys that ask for it."""

    meaning: str
    keys: Keys
    is_telling: bool = False  # whether a refusal should say why this reading fails, if it does

    def joined_with(self, other: "Offer") -> "Offer":
        """Return the offer of this reading with the keys of another as well."""
        return self._replace(meaning=f"{self.meaning}, {other.meaning}", keys={**self.keys, **other.keys})


class Doubt(NamedTuple):
    """A sign that the network which came out is not the one that the user meant.

    `confirmation` has the keys that state the present reading. A user who has given them is not asked.
    """

    cause: str
    offers: Sequence[Offer] = ()
    confirmation: Keys | None = None
    is_absurd: bool = False  # the network cannot be what was meant, so the file is refused

    def is_settled_by(self, given: Keys) -> bool:
        """Whether a user who has given these keys has stated the reading."""
        return self.confirmation is not None and self.confirmation.keys() <= given.keys()

    def is_about(self, key: str) -> bool:
        """Whether this key is among those that settle the doubt."""
        return key in (self.confirmation or {})


class UnclearError(InputError):
    """A file is refused until the user says how to read it. `excerpt` has its first rows, to show."""

    def __init__(self, problem: str, offers: Sequence[Offer], excerpt: Sequence[str] = ()) -> None:
        super().__init__(problem)
        self.offers, self.excerpt = offers, excerpt


def excerpt_of(text: str) -> list[str]:
    """Return the first rows of a table, cut to a length that fits a message."""
    rows = [line.text.expandtabs(4).rstrip() for line in islice(body(text), _ROWS_SHOWN)]
    return [row if len(row) <= _CHARACTERS_SHOWN else row[: _CHARACTERS_SHOWN - 1] + "…" for row in rows]


def offer_ends(source: int, target: int, header: Sequence[str] = ()) -> Offer:
    """Offer to read two columns, which are counted from 0 here, as the ends of the edges."""
    meaning = (
        f"edges from column {numbered_column(source, header)} to column {numbered_column(target, header)}"
    )
    return Offer(meaning, {"columns.source": source + 1, "columns.target": target + 1})


def offer_format(meaning: str, format: str) -> Offer:
    """Offer to read a file in one of the formats."""
    return Offer(meaning, {"format": format})


def offer_weights(column: int, header: Sequence[str]) -> Offer:
    """Offer to take each edge's value from a column, which is counted from 0 here."""
    return Offer(
        f"with the values in column {numbered_column(column, header)}", {"columns.weight": column + 1}
    )


def offer_survey(source: int, targets: Sequence[int], header: list[str]) -> Offer:
    """Offer to read a table as a survey, with each person's id and nominees in these columns."""
    nominees = tuple(column_name(header, column) for column in targets)
    keys: Keys = {"columns.source": column_name(header, source), "columns.target": nominees}
    return Offer(f"a survey with its ids in column {numbered_column(source, header)}", keys, is_telling=True)


def offer_groups(column: int, header: list[str]) -> Offer:
    """Offer to tell equal ids apart by the group in a column, which is counted from 0 here."""
    meaning = f"with ids that restart in each group of column {numbered_column(column, header)}"
    return Offer(meaning, {"within": column_name(header, column)})


def numbered_column(column: int, header: Sequence[str]) -> str:
    """Name a column by its number and any title, such as "4 (minutes)"."""
    if column < len(header) and header[column]:
        return f"{column + 1} ({header[column][:_CHARACTERS_SHOWN]})"
    return str(column + 1)


AS_ADJACENCY_LIST = offer_format("each node followed by all its neighbours", "adjlist")
AS_MATRIX = Offer("an adjacency matrix", {"format": "matrix"}, is_telling=True)
AS_INCIDENCE = offer_format("an incidence matrix, whose rows and columns are two kinds of node", "incidence")
NO_EDGE = Offer("without the first row", {"header": True})
WITH_WEIGHTS = Offer("with its weights", {"weighted": True})
