"""`Sources`: which types of node the inputs of each type come from."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import method


class Sources(NamedTuple):
    """A sparse matrix in CSR form, whose rows sum to 1.

    With T types, row a holds P(other end is b | an undirected edge of a), and row T + a holds
    P(source is b | a directed edge into a).
    """

    starts: Ints
    types: Ints
    chances: Floats

    @classmethod
    def of(cls, rows: Ints, columns: Ints, edges: Array, row_count: int) -> "Sources":
        """Make the matrix from the numbers of edges at these places, which are sorted by row."""
        chances = edges / np.bincount(rows, edges, row_count)[rows]
        return cls(np.searchsorted(rows, np.arange(row_count + 1)), np.ascontiguousarray(columns), chances)

    @method
    def mix(self, row: int, x: Floats) -> float:
        """The mean of x, a number for each type, over the sources of one row. Where all x are 1, so is it."""
        total = whole = 0.0
        for entry in range(np.uint64(self.starts[row]), np.uint64(self.starts[row + 1])):
            total += self.chances[entry] * x[np.uint64(self.types[entry])]
            whole += self.chances[entry]
        return total / whole if whole else 0.0
