"""The `[groups]` section: sets of nodes that have a rule of their own, never change, or are only observed."""

import numbers
from typing import TYPE_CHECKING, Annotated, Any, Self, Union

from pydantic import BeforeValidator, Field, model_validator

from influence_cli.rules import RULE_KINDS
from influence_cli.rules.kind import Kind
from influence_cli.spec.settings import BEST, WAYS_TO_CHOOSE, Label
from influence_cli.text.fields import Section, Share, Whole, one_of

if TYPE_CHECKING:
    ResponseSpec = Kind
else:
    ResponseSpec = Union[RULE_KINDS]  # noqa: UP007 (the table is a tuple)

OTHERS = "others"  # the group of the nodes that no other takes
STATES = ("off", "on")  # in the order of their numbers
SIZE_KEYS = ("share", "count")  # the keys of a group itself that can be swept
WAYS_TO_FILL = (*SIZE_KEYS, "nodes", "where")  # a group has just one of these


def _listed(value: Any) -> Any:
    """A single value stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _attribute_value(value: Any) -> str:
    if not isinstance(value, str | numbers.Real):
        raise ValueError("must be text or a number, or a list of those")
    return str(value).lower() if isinstance(value, bool) else str(value)


def hint_at_list(value: str) -> str:
    """What to add to the refusal of an attribute's value, if its commas suggest that a list was meant."""
    return f". For several values, write a list in brackets: [{value}]" if "," in value else ""


_AttributeValues = Annotated[
    tuple[Annotated[str, BeforeValidator(_attribute_value)], ...], BeforeValidator(_listed)
]


class GroupKeys(Section):
    """Which nodes belong to one group, and how they behave."""

    share: Share | None = None
    count: Annotated[Whole, Field(ge=0)] | None = None
    nodes: tuple[Label, ...] | None = None
    where: dict[str, _AttributeValues] | None = None
    choose: Annotated[str, one_of(*(way for way in WAYS_TO_CHOOSE if way != BEST))] | None = None
    state: Annotated[str, one_of(*reversed(STATES))] | None = None
    response: Annotated[ResponseSpec, Field(discriminator="kind")] | None = None

    @model_validator(mode="after")
    def _check_one_way_of_each(self) -> Self:
        ways = [key for key in WAYS_TO_FILL if getattr(self, key) is not None]
        if len(ways) != 1:
            given = f", not {' and '.join(ways)}" if ways else ""
            raise ValueError(f"give one of share, count, nodes and where{given}")
        if self.choose and ways[0] not in SIZE_KEYS:
            raise ValueError(f"choose goes with share or count, and not with {ways[0]}")
        if self.where is not None and not (self.where and all(self.where.values())):
            raise ValueError('where must give an attribute some value, as in {village = "north"}')
        if self.state and self.response:
            raise ValueError(
                "give state or response, not both, since nodes with a fixed state follow no rule"
            )
        return self

    @property
    def is_only_observed(self) -> bool:
        """Do its members follow `[response]`, like the nodes of no group?"""
        return self.state is None and self.response is None
