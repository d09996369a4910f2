"""What the user has asked of the cleaning."""

from typing import NamedTuple

from influence_cli.readers.weights.weighing import Weighing


class CleaningOptions(NamedTuple):
    """The keys of the spec's section `[network]` that apply to every format."""

    directed: bool | None = None  # None leaves the direction to the source
    reverse: bool = False  # turn every arc around
    simple: bool = True  # drop self-loops, and make one edge of an edge's repeats
    largest_component: bool = False
    weighing: Weighing | None = None  # None unless the network is to have weights
