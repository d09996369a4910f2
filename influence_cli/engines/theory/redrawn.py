"""`RedrawnEquations`: the mean field under redraw, where nodes keep blocks and groups but not degrees."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines.theory.node_type_equations import NodeTypeEquations
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.jit import allocating_method, kernel


class RedrawnEquations(NamedTuple):
    """After each step of the field, the classes that differ only in their degrees get their mean share."""

    field: NodeTypeEquations
    family_of: Ints  # for each class, a number that it shares with those that differ only in their degrees
    within_family: Floats  # what each class counts for among those, at any scale

    @allocating_method
    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The state after x, and the slopes of the field."""
        new, slopes = self.field.step(alpha, x)
        return mean_over_degrees(self.family_of, self.within_family, new), slopes

    @allocating_method
    def push(self, alpha: float, slopes: Floats, tangent: Floats) -> Floats:
        """What the step with these slopes makes of a tangent."""
        return mean_over_degrees(self.family_of, self.within_family, self.field.push(alpha, slopes, tangent))

    @allocating_method
    def restrict(self, tangent: Floats) -> Floats:
        """The part of a tangent that treats all degrees alike."""
        return mean_over_degrees(self.family_of, self.within_family, self.field.restrict(tangent))


@kernel
def mean_over_degrees(family_of: Ints, within_family: Floats, by_class: Floats) -> Floats:
    """For each class, the mean of a number over its family. Where all are 1, so is the mean."""
    totals, wholes = np.zeros(family_of.max() + 1), np.zeros(family_of.max() + 1)
    for c, family in enumerate(family_of):
        totals[family] += within_family[c] * by_class[c]
        wholes[family] += within_family[c]
    means = np.empty(len(by_class))
    for c, family in enumerate(family_of):
        means[c] = totals[family] / wholes[family]
    return means
