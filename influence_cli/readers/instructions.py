"""What the user has said about how to read a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from influence_cli.readers.advice import Keys
from influence_cli.readers.cleaning.options import CleaningOptions
from influence_cli.readers.table.header import ColumnName
from influence_cli.readers.weights.weighing import Weighing


@dataclass(frozen=True)
class Instructions:
    """The keys of the spec's section `[network]` that say how a file is read. None leaves a key open.

    `columns` may give "source", "target", "weight" and "time". A survey's target is a tuple of columns.
    """

    format: str | None = None
    columns: Mapping[str, Any] = field(default_factory=dict)
    header: bool | None = None  # whether the first row is no edge
    within: ColumnName | None = None  # the column of the groups in which ids restart
    sheet: str | None = None  # of a workbook, or the variable of a MATLAB file
    cleaning: CleaningOptions = field(default_factory=CleaningOptions)
    is_format_on_trial: bool = False  # it is only being tried, so nobody has vouched for what it gives

    @property
    def weighing(self) -> Weighing | None:
        """How to read the weights, or None if they were not asked for."""
        return self.cleaning.weighing

    @property
    def names_ends(self) -> bool:
        """Whether the user has said which columns hold the ends of the edges."""
        return "source" in self.columns

    @property
    def is_survey(self) -> bool:
        """Whether the user has given a list of targets, which makes the file a survey."""
        return isinstance(self.columns.get("target"), tuple)

    def titles(self) -> list[str]:
        """List the columns that `columns` names by title, which the table's header must therefore have."""
        named: list[ColumnName] = []
        for column in self.columns.values():
            named += column if isinstance(column, tuple) else [column]
        return [title for title in named if isinstance(title, str)]

    def given_keys(self) -> Keys:
        """Return the keys that differ from their defaults."""
        cleaning = self.cleaning
        keys = {
            "format": self.format,
            **{f"columns.{role}": column for role, column in self.columns.items()},
            "header": self.header,
            "within": self.within,
            "sheet": self.sheet,
            "directed": cleaning.directed,
            "reverse": cleaning.reverse or None,
            "simple": None if cleaning.simple else False,
            "largest_component": cleaning.largest_component or None,
            "weighted": True if cleaning.weighing else None,
        }
        return {key: value for key, value in keys.items() if value is not None}

    def with_keys(self, keys: Mapping[str, Any]) -> "Instructions":
        """Return the instructions as they would be after a `--set` for each of these keys."""
        changed = self
        for key, value in keys.items():
            if key.startswith("columns."):
                changed = replace(changed, columns={**changed.columns, key.removeprefix("columns."): value})
            elif key == "weighted":
                changed = replace(changed, cleaning=changed.cleaning._replace(weighing=Weighing()))
            elif key in CleaningOptions._fields:
                changed = replace(changed, cleaning=changed.cleaning._replace(**{key: value}))
            else:
                changed = replace(changed, **{key: value})
        return changed
