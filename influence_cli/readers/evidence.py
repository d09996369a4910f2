"""What the reader of an edge list keeps of its table, so that the network can be judged against it."""

from dataclasses import dataclass

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.advice import Keys, offer_ends
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.header import shown_column
from influence_cli.readers.table.sample import Sample


@dataclass(frozen=True, eq=False)
class EdgeRows:
    """The rows of an edge list, and what was made of its columns. Columns are counted from 0."""

    header: list[str]
    sample: Sample
    excerpt: list[str]  # the first rows, to show in a refusal
    ends: tuple[int, int]
    are_ends_guessed: bool  # neither the user, nor the titles, nor the format chose them
    ignored: list[int]  # the columns that hold something, and were not used
    ties_column: int | None  # the one that said which rows are edges
    labels: Array
    pairs: Ints  # for every row, the indices of its ends in `labels`
    first_line: int  # the line on which the edges start
    is_first_row_top: bool  # whether no header, and no row of counts, stands above them

    def keys_for_ends(self) -> Keys:
        """Return the keys with which a user states that the ends are the columns that were read."""
        return offer_ends(*self.ends).keys

    def title(self, column: int) -> str:
        """Return a column's `plain_title`, or "" if the table has no header."""
        return plain_title(self.header[column]) if column < len(self.header) else ""

    def shown(self, column: int) -> str:
        """Name a column for a message."""
        return shown_column(self.header, column)
