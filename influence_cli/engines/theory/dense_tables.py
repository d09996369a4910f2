"""Tables of what several rules do in the dense limit, where they are functions of φ."""

from collections.abc import Callable

import numpy as np

from influence_cli.model import System
from influence_cli.model.cohorts import moving_rules
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.piecewise import Piecewise, fit
from influence_cli.rules.response import TOLERANCE

# To tabulate one of the paper's responses, a smooth formula, and one whose jumps must be hunted down.
_RESPONSE_NS, _SMOOTH_NS, _JUMPING_NS = 1e6, 3e6, 2e7


def tabulate(function: Callable[[Floats], Floats], system: System, *corners: float) -> Piecewise:
    """Fit functions of φ that are made of a system's rules. They may have further `corners` of their own."""
    breaks = [rule.piecewise.breaks for rule in moving_rules(system)]
    return fit(function, np.concatenate([*breaks, corners]), TOLERANCE)


def table_cost(system: System) -> float:
    """For forecasts: the nanoseconds that the tables of a system's rules take."""
    total = _SMOOTH_NS if system.groups else 0.0
    for rule in moving_rules(system):
        of_formula = _JUMPING_NS if rule.jumps else _SMOOTH_NS
        total += _RESPONSE_NS if rule.is_mean_response else of_formula
    return total
