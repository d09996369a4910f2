"""How each degree responds to ρ, in a mean field whose inputs all see that one number.

A node's chance to end up on is then a polynomial in ρ, and so is its slope. With one input singled out, as in
`node_type_equations`, and n others, both are made of sums

    Σ_j C(n, j) ρʲ (1 − ρ)ⁿ⁻ʲ c_j  =  Σ_j C(n, j) c_j tʲ / Σ_j C(n, j) tʲ,    where t = ρ / (1 − ρ).

Horner's rule gives those of all degrees side by side. No term is negative, so even a tiny sum is accurate to
its own size. Above ρ = ½ the roles of on and off are swapped, which keeps t below 1.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from influence_cli.engines.theory.equations import SMALLEST_SHARE
from influence_cli.engines.theory.node_type_equations import TypeTable
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.jit import inline, kernel

_ROUNDING = 1e-17  # terms that add less than this share of a sum are left out
_POWERS_AT_ONCE = 4  # in Horner's rule, which saves loading and storing the sums
_TILE = 16  # columns are taken in multiples of this, so that the CPU's vectors are always full and in line


class Polynomials(NamedTuple):
    """The sums of every class, as polynomials in t. The *side* is 0 for ρ ≤ ½, and 1 above.

    Each class has a column for the denominator, and then two for each own state that `listens`: one with the
    singled-out input off, and one with it on.
    """

    inputs: Floats  # of each class, through which a disturbance reaches it
    listening: int  # how many own states listen. It is 1 if no input matters to an active node, as in `sis`
    coefficients: Floats  # (side, power of t, column)
    first_column: Ints  # for each power: the columns before this one have only lower powers
    latest_start: Ints  # for each side: the highest power that is the lowest of some polynomial
    least_start: Floats  # for each side: the least chance that stands at such a lowest power


class Response(NamedTuple):
    """What the classes do at one ρ. The arrays are by (own state, class)."""

    chances: Floats  # to end up on
    slopes: Floats  # their derivatives by ρ
    sums: Floats  # scratch, with a number for each column
    denominators: Floats  # scratch, with a number for each class


def tabulate(table: TypeTable, degrees: Ints, is_free: Floats) -> tuple[Polynomials, Response]:
    """The polynomials of classes of these degrees under a table of chances, and a response to fill in."""
    chances = table.values[table.starts]  # at j = 0, which is right for one that never listens
    polynomials = Polynomials(degrees * is_free, *_coefficients(table, degrees))
    scratch = np.empty(polynomials.coefficients.shape[2]), np.empty(len(degrees))
    return polynomials, Response(chances, np.zeros(chances.shape), *scratch)


@kernel
def _coefficients(table: TypeTable, degrees: Ints) -> tuple[int, Floats, Ints, Ints, Floats]:
    """The fields of `Polynomials` that follow the inputs."""
    listening = 1
    for c, k in enumerate(degrees):
        for entry in range(table.starts[1, c], table.starts[1, c] + k):
            if table.values[entry + 1] != table.values[entry]:
                listening = 2
    width, powers = 1 + 2 * listening, -(-max(degrees.max(), 1) // _POWERS_AT_ONCE) * _POWERS_AT_ONCE
    columns = -(-width * len(degrees) // _TILE) * _TILE
    coefficients, first_column = np.zeros((2, powers, columns)), np.full(powers, columns)
    latest_start, least_start = np.zeros(2, np.int64), np.ones(2)
    ways = np.ones(powers)  # C(n, j)
    for c, k in enumerate(degrees):
        others, singled_out = max(k - 1, 0), min(k, 1)
        for power in range(others + 1):
            first_column[power] = min(first_column[power], width * c // _TILE * _TILE)
            if power:
                ways[power] = ways[power - 1] * (others - power + 1) / power
        for side in range(2):
            for column in range(width):
                own, state = divmod(column - 1, 2)
                first, has_started = table.starts[own, c] + state * singled_out, False
                for power in range(others + 1):
                    j = others - power if side else power
                    chance = table.values[uint64(first + j)] if column else 1.0
                    coefficients[side, power, uint64(width * c + column)] = ways[power] * chance
                    if chance > 0 and not has_started:
                        has_started = True
                        latest_start[side] = max(latest_start[side], power)
                        least_start[side] = min(least_start[side], chance)
    return listening, coefficients, first_column, latest_start, least_start


@inline
def respond(polynomials: Polynomials, rho: float, response: Response) -> None:
    """Fill in the response of every class to ρ."""
    sums, denominators, width = response.sums, response.denominators, 1 + 2 * polynomials.listening
    _evaluate(polynomials, rho, sums)
    for own in range(polynomials.listening):
        chances, slopes = response.chances[own], response.slopes[own]
        for c in range(len(chances)):
            column = width * c + 2 * own
            if_off, if_on = sums[uint64(column + 1)], sums[uint64(column + 2)]
            # Starting from the likelier state keeps a tiny chance accurate, and a certainty exact.
            mean = if_off + rho * (if_on - if_off) if rho <= 0.5 else if_on + (1 - rho) * (if_off - if_on)
            chances[c], slopes[c], denominators[c] = mean, if_on - if_off, sums[uint64(width * c)]
        for c in range(uint64(len(chances))):  # apart, so that the CPU's vectors do the slow divisions
            chances[c] /= denominators[c]
            slopes[c] *= polynomials.inputs[c] / denominators[c]


@inline
def _evaluate(polynomials: Polynomials, rho: float, sums: Floats) -> None:
    """Write the value of every polynomial at the t that belongs to ρ."""
    side, t = (0, rho / (1 - rho)) if rho <= 0.5 else (1, (1 - rho) / rho)
    powers = len(polynomials.first_column)
    shrinkage = powers * t  # from one power to the next, C(n, j) tʲ is multiplied by no more than this
    if shrinkage < 0.5:
        negligible = max(_ROUNDING * polynomials.least_start[side], SMALLEST_SHARE)
        further = 0 if shrinkage < negligible else 1 + int(math.log(negligible) / math.log(shrinkage))
        powers = min(powers, polynomials.latest_start[side] + 1 + further)

    for column in range(uint64(len(sums))):
        sums[column] = 0.0
    for power in range((powers - 1) // _POWERS_AT_ONCE * _POWERS_AT_ONCE, -1, -_POWERS_AT_ONCE):
        first, rows = polynomials.first_column[power], polynomials.coefficients[side]
        running, c0, c1 = sums[first:], rows[power, first:], rows[power + 1, first:]
        c2, c3 = rows[power + 2, first:], rows[power + 3, first:]
        for i in range(uint64(len(running))):
            running[i] = (((running[i] * t + c3[i]) * t + c2[i]) * t + c1[i]) * t + c0[i]
