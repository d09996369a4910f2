"""What the signs of a misreading are looked for in."""

from dataclasses import dataclass
from functools import cached_property

from influence_cli.readers.advice import Keys
from influence_cli.readers.draft import Draft
from influence_cli.readers.evidence import EdgeRows
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.loaded import Loaded
from influence_cli.readers.table.fields import is_missing
from influence_cli.readers.table.sample import Pair, Profile
from influence_cli.spec.formats import FORMATS

_MOST_COLUMNS = 30  # of those that were ignored, that are compared with the ends
_NEARLY_FULL = 0.98  # the share of the rows that a column must fill to be compared


@dataclass(frozen=True)
class Outcome:
    """A network that was read, with the draft that it came from and the user's instructions."""

    draft: Draft
    loaded: Loaded
    instructions: Instructions

    @property
    def edges(self) -> int:
        """The number of the network's edges, directed or not."""
        return len(self.loaded.network.undirected) + len(self.loaded.network.directed)

    @cached_property
    def text_labels(self) -> list[str]:
        """The labels that a table gave, or none if they are integers or the source is no table."""
        draft = self.draft
        labels = draft.edge_rows.labels if draft.edge_rows else draft.labels
        is_table = bool(draft.formats) and FORMATS[draft.formats[-1]].is_table
        return list(labels.tolist()) if is_table and labels.dtype == object else []

    @cached_property
    def joined_labels(self) -> str:
        """The `text_labels` with a newline before and after each, so that one search covers them all."""
        return "\n".join(["", *self.text_labels, ""])

    @cached_property
    def lower_case_labels(self) -> set[str]:
        """The `text_labels` in lower case."""
        return set(map(str.lower, self.text_labels))

    @property
    def keys_for_format(self) -> Keys:
        """The keys with which a user states the format that was read, and so vouches for the file."""
        return {"format": self.draft.formats[-1]}

    @property
    def rows_with_open_ends(self) -> EdgeRows | None:
        """The rows of an edge list, unless the user has named its ends or they cannot be compared."""
        rows = self.draft.edge_rows
        if rows is None or self.instructions.names_ends or not self.profiles:
            return None
        return rows

    @cached_property
    def profiles(self) -> dict[int, Profile]:
        """The profiles of an edge list's ends and of the ignored columns that are full, by column."""
        rows = self.draft.edge_rows
        if rows is None:
            return {}
        columns = list(rows.ends)
        for column in rows.ignored[:_MOST_COLUMNS]:
            fields = rows.sample.fields(column)
            if sum(map(is_missing, fields)) <= (1 - _NEARLY_FULL) * len(fields):
                columns.append(column)
        columns.sort()
        profiles = dict(zip(columns, rows.sample.profiles(columns), strict=False))
        return profiles if profiles.keys() >= set(rows.ends) else {}

    def pair(self, columns: tuple[int, int]) -> Pair:
        """Compare two of the columns that have `profiles`."""
        return Pair(self.profiles[columns[0]], self.profiles[columns[1]])
