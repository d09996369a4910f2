"""A network that has been read, with the account of what was done to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.readers.contacts.contact_list import ContactList
from influence_cli.readers.messages import IdleKeyNote, counted, shortest
from influence_cli.readers.nodes.node_table import NodeTable
from influence_cli.readers.weights.sums import total


@dataclass(frozen=True)
class Loaded:
    """A network, the counts of what was dropped from it, and notes on each guess made in reading it."""

    network: Network
    self_loops_dropped: int = 0
    repeats_dropped: int = 0
    notes: tuple[str, ...] = ()
    # Signs that this is not the network that the user meant, each worded with the flags that settle it.
    doubts: tuple[str, ...] = ()
    nominees_dropped: int | None = None  # if the file is a survey
    mutual_pairs: int = 0  # listed in both directions, by a file that was taken to be undirected
    node_table: NodeTable | None = None
    contacts: ContactList | None = None  # if the file has times; `network` is then that of all contacts
    info_command: str | None = None  # the one that shows the notes, if the network is from a file

    # The format of the file, and then that of the table inside it if it is a workbook or a MATLAB file.
    formats: tuple[str, ...] = ()
    # The columns of an edge list that were read, as `network.columns` would give them.
    columns: Mapping[str, Any] = field(default_factory=dict)
    # For a node that also goes by an id, the label that the id stands for.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # The draft's `edge_columns`, with a value for each undirected edge and then for each directed edge.
    edge_columns: Mapping[str, Array] = field(default_factory=dict)

    def summary(self) -> dict[str, int | float | bool]:
        """The figures of `influence info`. The mean degree is the mean number of inputs to a node.

        A network with weights also has `total_weight`, to which every edge contributes once.
        """
        network = self.network
        figures: dict[str, int | float | bool] = {
            "nodes": network.nodes,
            "edges": len(network.undirected) + len(network.directed),
            "directed": len(network.directed) > 0,
            "mean_degree": (2 * len(network.undirected) + len(network.directed)) / network.nodes,
            "isolated": int(np.count_nonzero(network.inputs + network.out_degree == 0)),
            "self_loops_dropped": self.self_loops_dropped,
            "repeats_dropped": self.repeats_dropped,
        }
        if self.nominees_dropped is not None:
            figures["nominees_dropped"] = self.nominees_dropped
        if network.weights is not None:
            figures["total_weight"] = total(network.weights)
        return figures

    def size(self) -> str:
        """Say in a few words how large the network is, such as "3 nodes, 2 directed edges"."""
        network = self.network
        edges = _nonzero({"undirected edge": len(network.undirected), "directed edge": len(network.directed)})
        return f"{counted(network.nodes, 'node')}, {edges or 'no edges'}"

    def run_notes(self) -> list[str]:
        """Return what a run says of the network: one line, and a note on each key that changes nothing."""
        if self.info_command is None:
            return [self.describe(), *self.notes]
        on_keys = [note for note in self.notes if isinstance(note, IdleKeyNote)]
        line = self.describe()
        if routine := len(self.notes) - len(on_keys):
            line += f"; for {counted(routine, 'note')} on how the file was read, run `{self.info_command}`"
        return [line, *on_keys]

    def describe(self) -> str:
        """Say in one line what was read, such as "3 nodes, 2 directed edges, mean degree 0.67; …"."""
        network, summary = self.network, self.summary()
        nodes = counted(network.nodes, "node")
        if summary["isolated"]:
            nodes += f" ({summary['isolated']:,} isolated)"
        edges = _nonzero({"undirected edge": len(network.undirected), "directed edge": len(network.directed)})
        dropped = _nonzero(
            {
                "self-loop": self.self_loops_dropped,
                "repeated contact" if self.contacts else "repeated edge": self.repeats_dropped,
                "unknown nominee": self.nominees_dropped or 0,
            }
        )

        clauses = [f"{nodes}, {edges or 'no edges'}, mean degree {summary['mean_degree']:.2f}"]
        if network.weights is not None:
            clauses.append(_describe_weights(network.weights))
        clauses.append(f"dropped {dropped or 'nothing'}")
        return "; ".join(clauses)


def _describe_weights(weights: Floats) -> str:
    if not len(weights):
        return "weights are used"
    lowest, highest = shortest(weights.min()), shortest(weights.max())
    if lowest == highest:
        return f"weights are used, all {lowest}"
    return f"weights are used, from {lowest} to {highest}"


def _nonzero(counts: dict[str, int]) -> str:
    """Word the counts that are not zero, such as "1 self-loop and 2 repeated edges"."""
    phrases = [counted(count, noun) for noun, count in counts.items() if count]
    if len(phrases) > 2:
        return f"{', '.join(phrases[:-1])} and {phrases[-1]}"
    return " and ".join(phrases)
