"""A column of an edge list, besides its ends, whose fields are gathered while the rows are read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field


@dataclass
class KeptColumn:
    """The fields of one column, kept in blocks of text, since millions of strings would take gigabytes.

    In a block, each field is followed by a zero character. `pick` takes the field from a row that is not
    plainly regular, given its line's number and its fields.
    """

    column: int
    pick: Callable[[int, list[str]], str] | None = None
    blocks: list[str] = field(default_factory=list)

    def add(self, fields: Iterable[str]) -> None:
        """Keep the fields of some further rows."""
        self.blocks.append("\0".join([*fields, ""]))

    def tokens(self) -> list[str]:
        """Return the field of every row."""
        return "".join(self.blocks).split("\0")[:-1]
