"""What every way of stepping offers."""

from typing import Protocol

from influence_cli.numerics.arrays import Array, Ints

# Below this α, it is cheaper to visit the nodes that update than to sweep over all.
SPARSE_BELOW = 1 / 32
# One sweep of all 64 lanes costs about as much as this many single cells.
FEWEST_LANES = 3


class Stepper(Protocol):
    """One run, at one or more values of α (lanes). All that changes is kept in the `Pace` it was given."""

    def advance(self, steps: range, counts: Ints) -> None:
        """At each step, observe and then update. counts[lane, i], zero on entry, receives the active
        nodes, their weight and the weight of all nodes at steps[i]."""

    def states(self) -> Array:
        """The present state of every node, as (lane, node). If used, it is called before every step."""
