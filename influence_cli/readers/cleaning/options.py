"""What the user has asked of the cleaning."""

from typing import Any, NamedTuple

from influence_cli.readers.weights.weighing import Weighing


class CleaningOptions(NamedTuple):
    """The keys of the spec's section `[network]` that apply to every format."""

    directed: bool | None = None  # None leaves the direction to the source
    reverse: bool = False  # turn every arc around
    simple: bool = True  # drop self-loops, and make one edge of an edge's repeats
    largest_component: bool = False
    weighing: Weighing | None = None  # None unless the network is to have weights

    @classmethod
    def of(cls, weighted: bool = False, as_chances: bool = False, **keys: Any) -> "CleaningOptions":
        """The options for these keys of `[network]`.

        With `weighted`, `as_chances` says that each weight is its edge's probability of transmitting: none
        may exceed 1, and repeats combine as 1 − Π(1 − w).
        """
        return cls(weighing=Weighing(as_chances) if weighted else None, **keys)
