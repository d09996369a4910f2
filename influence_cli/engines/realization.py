"""What was drawn for a run, as outputs: `record.realization` of the engines that have nodes."""

import numpy as np

from influence_cli.engines.task import Outputs
from influence_cli.model.responses import Rules
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array


def realization_outputs(run: int, structure: Network | dict[str, Array], rules: Rules | None) -> Outputs:
    """`structure` is the network or, where edges change at every step, the degrees that nodes keep."""
    if isinstance(structure, Network):
        structure = {
            "edges": np.concatenate([structure.undirected, structure.directed]),
            "directed": np.repeat(
                np.arange(2, dtype=np.uint8), [len(structure.undirected), len(structure.directed)]
            ),
        }
    drawn = structure | (vars(rules) if rules else {})
    return {f"realization/{run}/{name}": array for name, array in drawn.items()}
