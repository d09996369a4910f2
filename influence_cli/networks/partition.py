"""`Partition`: the blocks of a network, in which its nodes stay under every design."""

from typing import NamedTuple

from influence_cli.numerics.lazy import Generator, Ints, np


class Partition(NamedTuple):
    """How many nodes each block has. Nodes are numbered block by block, and most networks are one block."""

    sizes: tuple[int, ...]

    def starts(self) -> Ints:
        """The first node of each block, and then the number of nodes."""
        return np.cumsum((0, *self.sizes))

    def block_of(self) -> Ints:
        """The block of each node, from 0."""
        return np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)

    def shuffled(self, rng: Generator) -> Ints:
        """A random permutation of the nodes that leaves each in its block."""
        starts = self.starts()
        nodes = np.arange(starts[-1])
        for members in np.split(nodes, starts[1:-1]):
            rng.shuffle(members)
        return nodes
