"""Count each group's active nodes, in a state that has a byte for each position."""

from numpy import uint64

from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import kernel

_FEW_GROUPS = 8  # up to so many, a vectorized pass for each group beats one pass for all


@kernel
def count_groups(state: Array, group_of: Array, active: Ints) -> None:
    """Set active[group] for every group. `state` and `group_of` are for the same positions."""
    if len(active) > _FEW_GROUPS:
        active[:] = 0
        for position in range(len(state)):
            active[uint64(group_of[position])] += state[position]
        return
    for group in range(len(active)):
        found = 0
        for position in range(len(state)):
            found += state[position] & (group_of[position] == group)
        active[group] = found
