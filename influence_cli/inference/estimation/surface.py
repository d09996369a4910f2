"""`Surface`: log L as a search meets it, with its slopes and curvature by finite differences.

Differences are taken term by term. All the offsets of one control can then be moved at once, as long as no
term depends on two of them, so a slope costs as little with hundreds of offsets as with one.
"""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from influence_cli.inference.likelihoods.likelihood import Likelihood
from influence_cli.inference.unknowns import NO_OFFSET
from influence_cli.numerics.arrays import Array, Floats, Ints

# What an impossible term counts for in a search, which so prefers the rule under which fewest are.
IMPOSSIBLE = -1e6
_LOWEST_TERM = -1e100  # the square of a lower one's slope could overflow
_ROUNDING = 1e-13  # a chance may miss its range by this much
_FIRST_STEP = 1e-6  # of a difference, as a share of the value
_LEAST_VALUE = 1e-3  # a value counts as at least this share of a large step
_STEPS = (1e-5, 1e-3)  # the shortest and the longest step of a difference, in widths


class Direction(NamedTuple):
    """Some places of x that can be moved together, and for each term the one of them that it depends on."""

    places: Ints
    owner: Ints | int


class Slope(NamedTuple):
    """The shape of log L around one x."""

    gradient: Floats
    information: Floats  # the sum of the terms' squared gradients, which is near to the curvature
    widths: Floats  # how far each place can move by itself before log L falls by ½; at most a large step
    steps: Floats  # those that suit differences here


class Surface:
    """A likelihood with its derivatives. An argument `moving` marks the places of x that may change."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood, self.unknowns = likelihood, likelihood.chances.unknowns
        self.slack = likelihood.chances.slack
        self.conditions = np.zeros(0, int)  # the rows of `slack` that a search must watch
        alone = list(range(len(self.unknowns.free)))
        self._directions = []
        for offsets in self.unknowns.offsets:
            places = offsets.places[offsets.places != NO_OFFSET]
            values = likelihood.by_term(likelihood.chances.situations.controls[offsets.control])
            if values is None:
                alone += places.tolist()
            elif len(places):
                self._directions.append(Direction(places, offsets.places[values]))
        self._directions += [Direction(np.array([place]), place) for place in alone]

    def terms(self, x: Floats) -> Floats:
        """The terms of log L. One that has no value, or an absurdly low one, is impossible."""
        with np.errstate(all="ignore"):
            terms = self.likelihood.terms(x)
        return np.where(terms > _LOWEST_TERM, terms, -np.inf)

    def height(self, x: Floats) -> float:
        """log L, but finite where the data are impossible."""
        return self.sum_of(self.terms(x))

    def sum_of(self, terms: Floats) -> float:
        """Add up terms of log L, of which an impossible one counts as `IMPOSSIBLE`."""
        return float(self.likelihood.weights @ np.maximum(terms, IMPOSSIBLE))

    def is_possible(self, x: Floats) -> bool:
        """Can the data have happened?"""
        return bool(np.isfinite(self.terms(x)).all())

    def violation(self, x: Floats) -> float:
        """How far x is from giving a rule that can be simulated, or 0 if it gives one."""
        with np.errstate(all="ignore"):
            return max(-float(self.slack(x).min(initial=0)) - _ROUNDING, 0)

    def impose_broken_conditions(self, x: Floats) -> bool:
        """Add the worst that x breaks to `conditions`, and say if any was new. Most never matter."""
        with np.errstate(all="ignore"):
            slack, rows = np.unique(self.slack(x), return_index=True)
        new = np.setdiff1d(rows[slack < -_ROUNDING][: len(x)], self.conditions)
        self.conditions = np.append(self.conditions, new)
        return len(new) > 0

    def merit(self, x: Floats) -> float:
        """The height, less a penalty that puts every valid rule above every other."""
        if violation := self.violation(x):
            return IMPOSSIBLE * float(self.likelihood.weights.sum() + 1) * (1 + math.log1p(violation))
        return self.height(x)

    def slope(self, x: Floats, moving: Array) -> Slope:
        """The shape at x. The steps of its differences are fitted to the widths that they find."""
        large = self.unknowns.large_steps(x)
        steps = _FIRST_STEP * np.maximum(np.abs(x), _LEAST_VALUE * large)
        for _ in range(2):
            slopes = self._slopes(x, steps, moving)
            information = np.zeros((len(x) + 1, len(x) + 1))
            for (first, a), (second, b) in combinations_with_replacement(slopes, 2):
                _add_pair(information, first, second, self.likelihood.samples * a * b)
            widths = (np.diag(information)[:-1] + large**-2.0) ** -0.5
            used, steps = steps, np.clip(steps, _STEPS[0] * widths, _STEPS[1] * widths)
            if (np.abs(np.log10(used / steps))[moving] < 1).all():
                break
        return Slope(self._total(slopes), information[:-1, :-1], widths, steps)

    def gradient(self, x: Floats, steps: Floats, moving: Array) -> Floats:
        """The slope of log L along each place of x."""
        return self._total(self._slopes(x, steps, moving))

    def curvature(self, x: Floats, steps: Floats, moving: Array) -> Floats:
        """Minus the second derivatives of log L. x must be further than `steps` from every bound."""
        directions = [each for each in self._directions if moving[each.places].all()]
        centre, sizes = self.terms(x), np.append(steps, 1)

        def bend(*together: Direction) -> Floats:
            shift = np.zeros(len(x))
            for direction in together:
                shift[direction.places] = steps[direction.places]
            return 2 * centre - self.terms(x + shift) - self.terms(x - shift)

        found = np.zeros((len(x) + 1, len(x) + 1))
        with np.errstate(invalid="ignore"):
            bends = [(direction, bend(direction)) for direction in directions]
            for (first, a), (second, b) in combinations_with_replacement(bends, 2):
                mixed = a if first is second else (bend(first, second) - a - b) / 2
                amounts = self.likelihood.weights * mixed / (sizes[first.owner] * sizes[second.owner])
                _add_pair(found, first, second, amounts)
        return found[:-1, :-1]

    def _slopes(self, x: Floats, steps: Floats, moving: Array) -> list[tuple[Direction, Floats]]:
        """For each direction, the slope of each term. Beside an impossible value it is taken on one side."""
        slopes = []
        for direction in self._directions:
            places, owner = direction
            if not moving[places].all():
                continue
            above, below = x.copy(), x.copy()
            above[places] = np.minimum(x + steps, self.unknowns.high)[places]
            below[places] = np.maximum(x - steps, self.unknowns.low)[places]
            high, low = self.terms(above), self.terms(below)
            with np.errstate(all="ignore"):
                slope = (high - low) / np.append(above - below, 1)[owner]
                if not np.isfinite(slope).all():
                    centre = self.terms(x)
                    for side, shift in ((high, above - x), (low, below - x)):
                        one_sided = (side - centre) / np.append(shift, 1)[owner]
                        slope = np.where(np.isfinite(slope), slope, one_sided)
                    slope[~np.isfinite(slope)] = 0
            slopes.append((direction, slope))
        return slopes

    def _total(self, slopes: list[tuple[Direction, Floats]]) -> Floats:
        total = np.zeros(self.unknowns.size + 1)
        for direction, slope in slopes:
            if isinstance(direction.owner, int):
                total[direction.owner] = self.likelihood.weights @ slope
            else:
                np.add.at(total, direction.owner, self.likelihood.weights * slope)
        return total[:-1]


def _add_pair(matrix: Floats, first: Direction, second: Direction, amounts: Floats) -> None:
    """Add each term's amount to a symmetric matrix, whose last row and column take what has no offset."""
    pairs = [(first.owner, second.owner)]
    if first is not second:
        pairs.append((second.owner, first.owner))
    for row, column in pairs:
        if isinstance(row, int) and isinstance(column, int):
            matrix[row, column] += amounts.sum()
        else:
            np.add.at(matrix.reshape(-1), np.asarray(row * len(matrix) + column), amounts)
