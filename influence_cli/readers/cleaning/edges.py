"""A list of edges with any number of columns, such as weights or times.

The cleaning selects, turns and sorts edges only through this module. So each value stays with its edge,
and a new column needs no change to the cleaning.
"""

from dataclasses import dataclass

import numpy as np

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.sorting import stable_order
from influence_cli.readers.packed_edges import first_occurrences, pack, unpack
from influence_cli.readers.weights.weighing import Weighing

WEIGHT = "weight"  # the name of the column of weights


@dataclass(eq=False)
class Edges:
    """Edges as `packed_edges` packs them, with named columns that each hold one value for each edge.

    Two edges are *repeats* if they have the same ends and agree in every column but the weight. Contacts of
    two nodes at different times are thus different edges.
    """

    packed: Ints
    columns: dict[str, Array]

    def __len__(self) -> int:
        return len(self.packed)

    def where(self, is_wanted: Array) -> "Edges":
        """Return a copy of the edges that a mask marks."""
        if not self.columns:
            return Edges(self.packed[is_wanted], {})
        return self._at(np.flatnonzero(is_wanted))  # indices are quicker than a mask to apply several times

    def none(self) -> "Edges":
        """Return a list with the same columns and no edges."""
        return self._at(np.empty(0, int))

    def flipped(self) -> "Edges":
        """Return the edges with each one's source and target exchanged."""
        sources, targets = unpack(self.packed)
        return Edges(pack(targets, sources), self.columns)

    def lower_end_first(self) -> "Edges":
        """Return the edges with the lower of each one's ends as its source."""
        return Edges(np.minimum(self.packed, self.flipped().packed), self.columns)

    def is_loop(self) -> Array:
        """Mark the edges that join a node to itself."""
        sources, targets = unpack(self.packed)
        is_loop: Array = sources == targets
        return is_loop

    def identities(self) -> Array:
        """Return an item for each edge, such that two items are equal just if their edges are repeats."""
        others = self._columns_besides_weight()
        if not others:
            return self.packed
        return np.asarray(np.rec.fromarrays([self.packed, *others]))

    def equals(self, other: "Edges") -> bool:
        """Whether both lists hold the same edges, with the same values, in the same order."""
        return np.array_equal(self.packed, other.packed) and all(
            np.array_equal(values, other.columns[name]) for name, values in self.columns.items()
        )

    def sort(self, is_in_runs: bool = False) -> None:
        """Sort the edges in place: by their ends, then by the columns besides the weight, then by weight.

        With `is_in_runs`, they consist of a few sorted stretches, which are merged in linear time.
        """
        if not self.columns:
            self.packed.sort(kind="stable" if is_in_runs else "quicksort")
            return
        if self._columns_besides_weight() and not is_in_runs:
            # The contacts of two nodes are mostly listed by their times, and then need no second sort.
            by_ends = self._at(stable_order(*unpack(self.packed)))
        else:
            by_ends = self._at(np.argsort(self.packed, kind="stable" if is_in_runs else "quicksort"))
        self.packed, self.columns = by_ends.packed, by_ends.columns
        self._sort_among_equal_ends()

    def without_repeats(self, weighing: Weighing | None) -> "Edges":
        """Make one edge of each group of repeats among sorted edges. `weighing` combines their weights."""
        is_first = first_occurrences(self.identities())
        if is_first.all():
            return self
        firsts = self.where(is_first)
        if weighing is not None:
            firsts.columns[WEIGHT] = weighing.combine(self.columns[WEIGHT], np.flatnonzero(is_first))
        return firsts

    def _at(self, indices: Ints) -> "Edges":
        return Edges(self.packed[indices], {name: values[indices] for name, values in self.columns.items()})

    def _columns_besides_weight(self) -> list[Array]:
        return [values for name, values in self.columns.items() if name != WEIGHT]

    def _sort_among_equal_ends(self) -> None:
        """Order the edges that have the same ends by their columns, as the file's order must not matter."""
        follows_equal = ~first_occurrences(self.packed)
        columns = self.columns.values()
        if not any((follows_equal[1:] & (values[1:] < values[:-1])).any() for values in columns):
            return
        precedes_equal = np.append(follows_equal[1:], False)
        places = np.flatnonzero(follows_equal | precedes_equal)
        tied = self._at(places)
        criteria = [tied.packed, *tied._columns_besides_weight()]
        if WEIGHT in tied.columns:
            criteria.append(tied.columns[WEIGHT])
        order = np.lexsort(criteria[::-1])  # its last criterion counts most
        for name, values in self.columns.items():
            values[places] = tied.columns[name][order]


def concatenate(*parts: Edges) -> Edges:
    """Copy lists of edges that have the same columns into one list."""
    columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
    return Edges(np.concatenate([part.packed for part in parts]), columns)


def merge(*parts: Edges) -> Edges:
    """Make one sorted list of several sorted lists of edges."""
    filled = [part for part in parts if len(part)]
    if len(filled) == 1:
        return filled[0]
    merged = concatenate(*parts)
    merged.sort(is_in_runs=True)
    return merged
