"""A column of an edge list, besides its ends, whose fields are gathered while the rows are read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field


@dataclass
class Kept:
    """`blocks` hold the fields, each followed by a zero character. Millions of strings would take gigabytes.

    `pick` takes the field from a row that is not plainly regular, given its line and its fields.
    """

    column: int
    pick: Callable[[int, list[str]], str] | None = None
    blocks: list[str] = field(default_factory=list)

    def add(self, fields: Iterable[str]) -> None:
        """Keep the fields of some further rows."""
        self.blocks.append("\0".join([*fields, ""]))

    def tokens(self) -> list[str]:
        """The field of every row."""
        return "".join(self.blocks).split("\0")[:-1]
