"""What passes between the sweep and an engine."""

from dataclasses import dataclass

from influence_cli.model.system import System
from influence_cli.numerics.arrays import Array, Floats

# Arrays by dataset name, with dimensions (alpha, run, …), or (alpha, …) where runs are pooled.
# A name of the form "realization/RUN/…" holds something that was drawn, for all values of α.
Outputs = dict[str, Array]


@dataclass(frozen=True)
class Task:
    """Some values of α and some runs, at one point of the grid."""

    system: System
    alphas: Floats
    runs: range
