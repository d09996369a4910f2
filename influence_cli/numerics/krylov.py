"""The leading eigenvalues of a matrix that is known only by what it does to a vector."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats

_MOST_VECTORS = 400
_FIRST_LOOK = 6  # vectors, before the eigenvalues are first estimated
_ROUNDING = 1e-13  # a new vector this short, for the size of the matrix, adds nothing
_ON_THE_LIMIT = 1e-7  # an excess this close to 0 must be found as accurately as a positive one
_BEST_ACCURACY = 1e-12


class Eigenvalues(NamedTuple):
    """Estimates, by falling `excess`. All with a positive excess are accurate, and so is the next one."""

    values: Array
    excess: Floats
    vectors: Array  # a row for each of the accurate ones


def leading(
    apply: Callable[[Floats], Floats], start: Floats, excess: Callable[[Array], Floats], accuracy: float
) -> Eigenvalues | None:
    """The eigenvalues with the greatest `excess`, each to `accuracy` times that. None if they elude it.

    This is Arnoldi's method. The matrix is applied again and again, and each result is made orthogonal to
    those before. In that basis the matrix is a small one, `hessenberg`, whose eigenvalues approach the
    outermost ones of the large.

    ARPACK would have to be told how many values to find, and it fails where the matrix has only a few
    distinct ones, as a mean field's Jacobian does. Here that ends the search early, with exact values.
    """
    most = min(len(start), _MOST_VECTORS)
    basis, hessenberg = np.empty((16, len(start))), np.zeros((most + 1, most + 1))
    basis[0] = start / np.linalg.norm(start)
    next_look = _FIRST_LOOK
    for size in range(1, most + 1):
        remainder = apply(basis[size - 1])
        for _ in range(2):  # the second time removes what rounding left of the first
            along = basis[:size] @ remainder
            remainder = remainder - along @ basis[:size]
            hessenberg[:size, size - 1] += along
        length = hessenberg[size, size - 1] = np.linalg.norm(remainder)
        if not np.isfinite(length):
            return None

        small = hessenberg[:size, :size]
        is_exact = size == len(start) or length <= _ROUNDING * max(np.abs(small).max(), 0.01)
        if is_exact or size >= next_look:
            values, mixtures = np.linalg.eig(small)
            order = np.argsort(-excess(values), kind="stable")
            values, mixtures, excesses = values[order], mixtures.T[order], excess(values)[order]
            wanted = np.count_nonzero(excesses > -_ON_THE_LIMIT) + 1
            errors = length * np.abs(mixtures[:wanted, -1])
            allowed = np.maximum(accuracy * np.abs(excesses[:wanted]), _BEST_ACCURACY)
            if is_exact or (errors <= allowed).all():
                return Eigenvalues(values, excesses, mixtures[:wanted] @ basis[:size])
            next_look = size + 2 + size // 6  # each look costs the cube of the size

        if size == len(basis):
            basis = np.concatenate([basis, basis])
        basis[size] = remainder / length
    return None
