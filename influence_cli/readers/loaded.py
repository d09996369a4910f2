"""A network that has been read, with the account of what was done to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Floats
from influence_cli.readers.weights.sums import total


def counted(count: int, noun: str) -> str:
    """Write a count with its noun in the right number, such as "1 edge" or "1,200 edges"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class Loaded:
    """A network, the counts of what was dropped from it, and notes on each guess made in reading it."""

    network: Network
    self_loops_dropped: int = 0
    repeats_dropped: int = 0
    notes: tuple[str, ...] = ()
    formats: tuple[str, ...] = ()  # of the file, and then of the table inside it if it is a workbook
    columns: Mapping[str, int | str] = field(default_factory=dict)  # as `network.columns` would give them
    aliases: Mapping[str, str] = field(default_factory=dict)  # further names for nodes, with their labels

    def summary(self) -> dict[str, int | float | bool]:
        """The figures of `influence info`. The mean degree is the mean number of inputs to a node.

        A network with weights also has `total_weight`, to which every edge contributes once.
        """
        network = self.network
        weight = {} if network.weights is None else {"total_weight": total(network.weights)}
        return {
            "nodes": network.nodes,
            "edges": len(network.undirected) + len(network.directed),
            "directed": len(network.directed) > 0,
            "mean_degree": (2 * len(network.undirected) + len(network.directed)) / network.nodes,
            "isolated": int(np.count_nonzero(network.inputs + network.out_degree == 0)),
            "self_loops_dropped": self.self_loops_dropped,
            "repeats_dropped": self.repeats_dropped,
            **weight,
        }

    def describe(self) -> str:
        """One line that says what was read."""
        summary = self.summary()
        nodes = counted(self.network.nodes, "node")
        if summary["isolated"]:
            nodes += f" ({summary['isolated']:,} isolated)"
        kinds = {"undirected edge": len(self.network.undirected), "directed edge": len(self.network.directed)}
        dropped = {"self-loop": self.self_loops_dropped, "repeated edge": self.repeats_dropped}
        return (
            f"{nodes}, {_listed(kinds) or 'no edges'}, mean degree {summary['mean_degree']:.2f}; "
            f"{_weight_range(self.network.weights)}dropped {_listed(dropped) or 'nothing'}"
        )


def _weight_range(weights: Floats | None) -> str:
    if weights is None:
        return ""
    if not len(weights):
        return "weights are used; "
    low, high = (repr(float(end)).removesuffix(".0") for end in (weights.min(), weights.max()))
    return f"weights are used, {f'all {low}' if low == high else f'from {low} to {high}'}; "


def _listed(counts: dict[str, int]) -> str:
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)
