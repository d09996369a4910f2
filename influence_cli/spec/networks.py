"""The `[network]` section for a network that the user supplies. Random ones are in `networks/generators/`."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, Union

from pydantic import BeforeValidator, Field, model_validator

from influence_cli.networks.generators import GENERATORS, Generated
from influence_cli.networks.keys import NetworkKeys
from influence_cli.spec.formats import FORMATS
from influence_cli.text.fields import Real, Section, Whole, one_of


class Given(NetworkKeys):
    """A network that the user supplies."""

    directed: bool | None = None
    reverse: bool = False
    simple: bool = True
    largest_component: bool = False
    correlations: bool = False
    weighted: bool = False


def _column(value: Any) -> int | str:
    """A position or a name. YAML gives all values as text, so digits are always a position."""
    word = str(value).strip() if isinstance(value, int | str) and not isinstance(value, bool) else ""
    if not re.fullmatch(r"[+-]?[0-9]{1,18}", word) and word:
        return word
    if not word or int(word) < 1:
        raise ValueError("must be the name of a column, or its position counted from 1")
    return int(word)


def _targets(value: Any) -> int | str | tuple[int | str, ...]:
    """One column, or a survey's list of them."""
    if not isinstance(value, list | tuple):
        return _column(value)
    if not value:
        raise ValueError("must name at least one column")
    return tuple(map(_column, value))


def _sheet(value: Any) -> Any:
    """A title such as 2019 may be written without quotes."""
    return str(value) if type(value) in (int, float) else value


ColumnName = Annotated[int | str, BeforeValidator(_column)]


class Columns(Section):
    """The columns of an edge list that hold its sources, targets, weights and times, by name or by position.

    A list of targets makes the file a survey of nominations.
    """

    source: ColumnName | None = None
    target: Annotated[int | str | tuple[int | str, ...], BeforeValidator(_targets)] | None = None
    weight: ColumnName | None = None
    time: ColumnName | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.source is None) != (self.target is None):
            raise ValueError("give both source and target, or neither")
        if isinstance(self.target, tuple) and self.weight is not None:
            raise ValueError("a survey, which has a list of targets, has no column of weights")
        if isinstance(self.target, tuple) and self.time is not None:
            raise ValueError("a survey, which has a list of targets, has no column of times")
        targets = self.target if isinstance(self.target, tuple) else (self.target,)
        given = [column for column in (self.source, *targets, self.weight, self.time) if column is not None]
        if len(set(given)) < len(given):
            raise ValueError("source, target, weight and time must be different columns")
        return self


_CONTACT_DEFAULTS = {"window": None, "memory": 1, "first_step": 0, "shuffle": False}
_Steps = Annotated[Whole, Field(le=10**12)]


class NetworkFile(Given):
    """A network that is read from a file. The last four keys are None unless it is a list of contacts."""

    kind: Literal["file"] = "file"
    path: str
    format: Annotated[str, one_of(*FORMATS)] | None = None
    columns: Columns | None = None
    header: bool | None = None
    within: ColumnName | None = None
    sheet: Annotated[str, BeforeValidator(_sheet)] | None = None
    node_table: str | None = None
    window: Annotated[Real, Field(gt=0)] | None = None
    memory: Annotated[_Steps, Field(ge=1)] | None = None
    first_step: Annotated[_Steps, Field(ge=0)] | None = None
    shuffle: bool | None = None

    @property
    def has_times(self) -> bool:
        """Whether it is a list of contacts, each with its time."""
        return self.columns is not None and self.columns.time is not None

    @model_validator(mode="after")
    def _complete_contact_keys(self) -> Self:
        for key, default in _CONTACT_DEFAULTS.items():
            value = getattr(self, key)
            if not self.has_times and value not in (None, default):
                raise ValueError(
                    f"{key} is for contacts in time; name the column of their times with columns.time, or "
                    f"leave {key} out"
                )
            if self.has_times and value is None:
                object.__setattr__(self, key, default)  # the model is frozen
        return self


class Graph(Given):
    """A NetworkX graph or SciPy sparse matrix. A stored spec has lost it."""

    kind: Literal["graph"] = "graph"
    graph: Any = Field(None, exclude=True, repr=False)


if TYPE_CHECKING:
    NetworkSpec = Generated | NetworkFile | Graph
else:
    NetworkSpec = Union[*GENERATORS, NetworkFile, Graph]
