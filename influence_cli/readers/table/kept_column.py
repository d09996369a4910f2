"""A column of an edge list, besides its ends, whose cells are gathered while the rows are read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field


@dataclass
class Kept:
    """`blocks` hold the cells, each followed by a zero character. Millions of strings would take gigabytes.

    `pick` takes the cell from a row that is not plainly regular, given its line and its cells.
    """

    column: int
    pick: Callable[[int, list[str]], str] | None = None
    blocks: list[str] = field(default_factory=list)

    def add(self, cells: Iterable[str]) -> None:
        """Keep the cells of some further rows."""
        self.blocks.append("\0".join([*cells, ""]))

    def words(self) -> list[str]:
        """The cell of every row."""
        return "".join(self.blocks).split("\0")[:-1]
