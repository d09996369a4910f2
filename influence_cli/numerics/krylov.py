"""The leading eigenvalues of a matrix that is known only by what it does to a vector."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats

_MOST_VECTORS = 400


class Eigenvalues(NamedTuple):
    """Estimates, by falling `excess`. All with a positive excess are accurate, and so is the next one."""

    values: Array
    excess: Floats
    vectors: Array  # a row for each of the accurate ones


def leading(
    apply: Callable[[Floats], Floats], start: Floats, excess: Callable[[Array], Floats], accuracy: float
) -> Eigenvalues | None:
    """Arnoldi's method. Each wanted value is found to `accuracy` times its excess; None if that fails.

    ARPACK would have to be told how many values to find, and it fails where the matrix has only a few
    distinct ones, as a mean field's Jacobian does. Here that ends the search early, with exact values.
    """
    basis, hessenberg = np.empty((16, len(start))), np.zeros((min(len(start), _MOST_VECTORS) + 1,) * 2)
    basis[0], next_look = start / np.linalg.norm(start), 6
    for size in range(1, len(hessenberg)):
        rest = apply(basis[size - 1])
        for _ in range(2):  # the second pass removes what rounding left of the first
            along = basis[:size] @ rest
            rest = rest - along @ basis[:size]
            hessenberg[:size, size - 1] += along
        length = hessenberg[size, size - 1] = np.linalg.norm(rest)
        if not np.isfinite(length):
            return None
        is_complete = size == len(start) or length <= 1e-13 * max(
            np.abs(hessenberg[:size, :size]).max(), 0.01
        )
        if is_complete or size >= next_look:
            values, mixtures = np.linalg.eig(hessenberg[:size, :size])
            order = np.argsort(-excess(values), kind="stable")
            values, mixtures, excesses = values[order], mixtures.T[order], excess(values)[order]
            wanted = np.count_nonzero(excesses > -1e-7) + 1
            errors = length * np.abs(mixtures[:wanted, -1])
            if is_complete or (errors <= np.maximum(accuracy * np.abs(excesses[:wanted]), 1e-12)).all():
                return Eigenvalues(values, excesses, mixtures[:wanted] @ basis[:size])
            next_look = size + 2 + size // 6
        if size == len(basis):
            basis = np.concatenate([basis, basis])
        basis[size] = rest / length
    return None
