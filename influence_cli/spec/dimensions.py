"""The dimensions that a dataset can have besides the swept axes. Each is declared here, once."""

from collections.abc import Callable
from typing import Any, NamedTuple

from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.queries import group_names, most_seeds
from influence_cli.spec.twins import LAGS


class Extent(NamedTuple):
    """What the lengths and the values of a result's dimensions depend on."""

    spec: SpecKeys
    runs: int  # of each cell
    nodes: int
    labels: Any = None  # an array of the nodes' names, if the network has any
    longest_cycle: int = 1  # known only when all the work is done


class Dimension(NamedTuple):
    """A result keeps the values along a dimension in a dataset of the same name."""

    name: str
    length: Callable[[Extent], int]
    release: int  # the first that had it, as for a `Dataset`
    values: Callable[[Extent], Any] = lambda _: None  # numbers or text. None counts from 0


def _bin_centres(extent: Extent) -> list[float]:
    bins = extent.spec.record.bins
    return [(index + 0.5) / bins for index in range(bins)]


def _ranks(extent: Extent) -> range:
    """A dimension cannot be empty, so there is a first rank even if there are no seeds."""
    return range(1, max(most_seeds(extent.spec, extent.nodes), 1) + 1)


REPLICATE = Dimension("replicate", lambda extent: extent.runs, release=1)
STEP = Dimension("step", lambda extent: extent.spec.time.steps + 1, release=1)
NODE = Dimension("node", lambda extent: extent.nodes, release=1, values=lambda extent: extent.labels)
BIN = Dimension("bin", lambda extent: extent.spec.record.bins, release=1, values=_bin_centres)
LAG = Dimension("lag", lambda _: LAGS, release=3)
RANK = Dimension("rank", lambda extent: len(_ranks(extent)), release=3, values=_ranks)
GROUP = Dimension(
    "group",
    lambda extent: len(group_names(extent.spec)),
    release=3,
    values=lambda extent: group_names(extent.spec),
)
CYCLE_LENGTH = Dimension(
    "cycle_length",
    lambda extent: extent.longest_cycle,
    release=1,
    values=lambda extent: range(1, extent.longest_cycle + 1),
)
