"""The kinds of random network that `[network]` can name.

Each has a module, with its keys, its degrees and its drawing. Checking a spec imports these modules, so they
take `np` from `numerics/lazy.py`, and import a compiled kernel only where they call it.
"""

from influence_cli.networks.generators import (
    blocks,
    degrees,
    lattice,
    mixed,
    poisson,
    power_law,
    preferential,
    regular,
    small_world,
)
from influence_cli.networks.generators.generated import Generated

__all__ = ["GENERATORS", "Generated"]

# The first is the default.
GENERATORS: tuple[type[Generated], ...] = (
    poisson.Poisson,
    regular.Regular,
    power_law.PowerLaw,
    degrees.Degrees,
    small_world.SmallWorld,
    preferential.Preferential,
    lattice.Lattice,
    blocks.Blocks,
    mixed.Mixed,
)
