"""`Group`: some of a system's nodes, with how they are chosen and how they behave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from influence_cli.model.rule import Rule
from influence_cli.numerics.arrays import Ints


@dataclass(frozen=True, eq=False)
class Group:
    """Its members are given by one of `share`, `count`, `nodes` and `where`. With none, it takes all that
    are left, as the last group of every system does.
    """

    name: str
    own_rule: Rule | None = None  # without one, its members follow the system's rule
    state: int | None = None  # the one that its members keep, if any. `own_rule` then always gives it
    share: float | None = None  # of all the nodes
    count: int | None = None
    choose: str | None = None  # with a share or a count: a key of `seeding.CHOICES`, or None for at random
    nodes: Ints | None = None  # those that the spec names, or that the node table picks out
    where: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # attributes of a generated network

    def wanted(self, nodes: int) -> int | None:
        """How many of so many nodes it asks for, or None if it takes all that qualify."""
        return self.count if self.share is None else round(self.share * nodes)


def filling_order(groups: Sequence[Group]) -> list[int]:
    """The order in which groups take their nodes. Those that are only observed come last."""
    return sorted(range(len(groups)), key=lambda index: groups[index].own_rule is None)
