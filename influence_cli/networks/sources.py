"""`Sources`: where the inputs of each type of node come from, in a network with correlations."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method


class Sources(NamedTuple):
    """The pool of each type, and a sparse matrix in CSR form of the pools that each pool reads.

    A *pool* is a set of types that edges do not tell apart, such as all the degrees of one block. An input
    first picks a pool, and then a node of it in proportion to its audience. So the types of one pool must
    have the same ratio of undirected to outgoing edges.

    With P pools, row a holds P(other end is in b | an undirected edge of a), and row P + a holds
    P(source is in b | a directed edge into a). Only the ratios within a row count.
    """

    pool_of: Ints
    starts: Ints
    columns: Ints
    chances: Floats

    @classmethod
    def of(cls, pool_of: Ints, pools: int, rows: Ints, columns: Ints, edges: Array) -> "Sources":
        """Make the matrix from the numbers of edges at these places, which are sorted by row."""
        chances = edges / np.bincount(rows, edges, 2 * pools)[rows]
        starts = np.searchsorted(rows, np.arange(2 * pools + 1))
        return cls(pool_of, starts, np.ascontiguousarray(columns), chances)

    @classmethod
    def of_matrices(cls, pool_of: Ints, undirected: Floats, directed: Floats) -> "Sources":
        """Make it from the edges between pools, at any scale. directed[a, b] counts those from a to b."""
        edges_into = np.concatenate([undirected, directed.T])
        rows, columns = np.nonzero(edges_into)
        return cls.of(pool_of, len(undirected), rows, columns, edges_into[rows, columns])

    @classmethod
    def one_pool(cls, types: int) -> "Sources":
        """The sources of so many types in a network without correlations."""
        return cls.of_matrices(np.zeros(types, np.int64), np.ones((1, 1)), np.ones((1, 1)))

    @method
    def pool_count(self) -> int:
        """How many pools there are. Some may have no types."""
        return len(self.starts) // 2

    def rows(self) -> Ints:
        """The row of each entry of the matrix."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def sum_by_pool(self, by_type: Array) -> Floats:
        """Add up a number for each type within each pool."""
        return np.asarray(np.bincount(self.pool_of, by_type, self.pool_count()), float)

    def take(self, indices: Ints, ends: Floats) -> "Sources":
        """The sources of these types, which have so many edge ends. A pool without any is no longer read."""
        pool_of = self.pool_of[indices]
        is_read = np.isin(self.columns, pool_of[ends > 0])
        starts = np.searchsorted(self.rows()[is_read], np.arange(len(self.starts)))
        return Sources(pool_of, starts, self.columns[is_read], self.chances[is_read])

    @method
    def mix(self, row: int, x: Floats) -> float:
        """The mean of x, a number for each pool, over the sources of one row. Where all x are 1, so is it."""
        total = whole = 0.0
        for entry in range(np.uint64(self.starts[row]), np.uint64(self.starts[row + 1])):
            total += self.chances[entry] * x[np.uint64(self.columns[entry])]
            whole += self.chances[entry]
        return total / whole if whole else 0.0
