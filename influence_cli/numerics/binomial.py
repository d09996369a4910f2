"""The distribution of a node's active inputs, which theory and the rewired simulations share."""

from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel

NEGLIGIBLE = 1e-20  # a term this far below the largest is lost in rounding
UNDERFLOW = 1e-300  # keeps even a tiny sum accurate to its own size


@kernel
def binomial_pmf(n: int, p: float, cut: float, pmf: Floats) -> tuple[int, int]:
    """Fill pmf[first:last] with Bin(n, p) where it is above `cut` times its peak; return first, last."""
    p = min(p, 1.0) if p > 0 else 0.0  # whatever a solver passes, even NaN, no index leaves the array
    mode = min(int((n + 1) * p), n)
    pmf[mode] = total = 1.0
    last, term, odds = mode + 1, 1.0, p / (1.0 - p)
    while last <= n:
        term *= odds * (n - last + 1) / last
        if term <= cut:
            break
        pmf[last] = term
        total += term
        last += 1
    first, term, odds = mode, 1.0, (1.0 - p) / p
    while first > 0:
        term *= odds * first / (n - first + 1)
        if term <= cut:
            break
        first -= 1
        pmf[first] = term
        total += term
    terms, scale = pmf[first:last], 1.0 / total
    for j in range(len(terms)):
        terms[j] *= scale
    return first, last


@kernel
def sum_pmf(n: int, p: float, m: int, q: float, cut: float, work: Floats) -> tuple[int, int]:
    """Fill work[0, first:last] with the distribution of Bin(n, p) + Bin(m, q); return first, last.

    Each of the two is left out where it is below `cut` times its peak. `work` has three rows.
    """
    if m == 0 or n == 0:
        return binomial_pmf(n + m, p if m == 0 else q, cut, work[0])
    first, last = binomial_pmf(n, p, cut, work[1])
    low, high = binomial_pmf(m, q, cut, work[2])
    for j in range(first + low, last + high - 1):
        work[0, j] = 0.0
    others = work[2, low:high]
    for i in range(first, last):
        sums, weight = work[0, i + low :], work[1, i]
        for j in range(len(others)):
            sums[j] += weight * others[j]
    return first + low, last + high - 1
