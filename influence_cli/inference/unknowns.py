"""`Unknowns`: the numbers that a fit estimates, laid out as one vector x.

x holds the free parameters, and after them the offsets. A parameter with a control has an offset for each
value of that control but one, the *reference*, whose offset is 0.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.inference.counts import Counts
from influence_cli.inference.data.observations import Control
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.rules.estimable import Estimable

NO_OFFSET = -1  # an index into x with a 0 appended

_WIDEST_RANGE = 1e3  # a wider one says nothing about the size of its parameter


class Offsets(NamedTuple):
    """Where x holds the amounts that one control adds to one parameter."""

    parameter: str
    control: int  # its place among the controls of the data
    reference: int
    places: Ints  # for each of the control's values, its place in x, or NO_OFFSET


class Unknowns:
    """The layout of the vector x of free parameters and offsets, with the start and the range of each place.

    An offset is compared, or is a threshold, if its parameter is.
    """

    def __init__(
        self,
        numbers: Mapping[str, Estimable],
        free: Sequence[str],
        controlled: Mapping[str, Sequence[int]],
        controls: Sequence[Control],
        counts: Counts,
    ) -> None:
        self.numbers, self.free, self.controls = numbers, tuple(free), controls
        self.offsets: list[Offsets] = []
        parameter_of = list(range(len(free)))
        for name, indices in controlled.items():
            for control in indices:
                reference, others = _reference_and_others(counts.situations.controls[control], counts)
                places = np.full(len(controls[control].values), NO_OFFSET)
                places[others] = len(parameter_of) + np.arange(len(others))
                parameter_of += [self.free.index(name)] * len(others)
                self.offsets.append(Offsets(name, control, reference, places))

        self.parameter_of = np.array(parameter_of, int)
        self.size = len(parameter_of)
        owners = [numbers[free[index]] for index in parameter_of]
        is_offset = np.arange(self.size) >= len(free)
        self.start = np.where(is_offset, 0.0, [number.value for number in owners])
        self.is_compared = np.array([number.is_compared for number in owners], bool)
        self.is_threshold = np.array([number.is_threshold for number in owners], bool)
        self._widths = np.array([number.high - number.low for number in owners], float)
        self.low = np.where(is_offset, -self._widths, [number.low for number in owners])
        self.high = np.where(is_offset, self._widths, [number.high for number in owners])
        self.is_bounded = self._widths <= _WIDEST_RANGE

    def values(self, x: Floats, controls: Sequence[Array] | None = None) -> dict[str, Floats | float]:
        """Every number of the rule, and α. Given the values of the controls, the offsets are added."""
        values: dict[str, Floats | float] = {name: number.value for name, number in self.numbers.items()}
        values.update(zip(self.free, x.tolist(), strict=False))
        if controls is not None:
            for name, control, _, places in self.offsets:
                values[name] = values[name] + np.append(x, 0)[places[controls[control]]]
        return values

    def large_steps(self, x: Floats) -> Floats:
        """For each place in x, a change that would make it a quite different rule."""
        sizes: Floats = np.maximum(np.abs(x[self.parameter_of]), 1)
        return np.where(self.is_bounded, self._widths / 4, sizes)


def _reference_and_others(values: Ints, counts: Counts) -> tuple[int, Ints]:
    """Split the values of a control that occur into the reference and the others.

    The reference is the most typical, so that the rule is of use without its offsets.
    """
    at_risk, flips = np.bincount(values, counts.at_risk), np.bincount(values, counts.flips)
    occurring = np.flatnonzero(at_risk)
    rates = flips[occurring] / at_risk[occurring]
    distance = np.where(rates > 0, np.abs(rates - flips.sum() / at_risk.sum()), np.inf)
    reference = int(occurring[np.argmin(distance)])
    return reference, occurring[occurring != reference]
