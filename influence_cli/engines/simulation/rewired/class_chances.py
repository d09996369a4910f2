"""`ClassChances`: F, the chance that a node of a class ends up on, averaged over its active inputs."""

from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.neighbours import Classes
from influence_cli.model import Realization, RuleTable
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.binomial import NEGLIGIBLE, sum_pmf
from influence_cli.numerics.jit import allocating_method, inline, method

HORNER_DEGREE = 512  # up to this degree, C(k, j) and 2⁻ᵏ stay far from overflow and underflow

_POWERS_AT_ONCE = 4  # in one turn of Horner's loop
_VECTOR = 8  # entries are padded to a multiple of this


class ClassChances(NamedTuple):
    """How to find F for each class and each state of a node. It serves every α.

    Classes with the same F share an *entry*. Without correlations, those are the classes of one degree, and
    F is a polynomial in ρ. The entries of low degree come first, and are evaluated as such.
    """

    examples: Ints  # a class of each entry
    entry_of: Ints  # the entry of each class
    degrees: Ints  # of the entries that have polynomials
    polynomials: Floats  # by the node's own state, whether they are mirrored, power and entry
    table: RuleTable

    @classmethod
    def of(cls, realization: Realization) -> "ClassChances":
        """Prepare the entries of a realization's classes."""
        types, rule = realization.classes.types, realization.system.rule
        table = rule.chances(types.inputs)
        degrees, examples, entry_of = np.unique(types.inputs, return_index=True, return_inverse=True)
        degrees = degrees[degrees <= HORNER_DEGREE]
        if types.sources:
            examples = entry_of = np.arange(len(types.share))
            degrees = degrees[:0]

        powers = (degrees.max(initial=0) // _POWERS_AT_ONCE + 1) * _POWERS_AT_ONCE
        polynomials = np.zeros((rule.distinct_states, 2, powers, -(-len(degrees) // _VECTOR) * _VECTOR))
        for entry, k in enumerate(degrees):
            binomials = np.cumprod(np.append(1, np.arange(k, 0, -1) / np.arange(1, k + 1)))
            for own in range(rule.distinct_states):
                terms = binomials * table.values[table.row(own, k)]
                polynomials[own, :, : k + 1, entry] = terms, terms[::-1]
        return cls(examples, entry_of, degrees, polynomials, table)

    @allocating_method
    def new_work(self) -> tuple[Floats, Floats]:
        """The arrays `chance_on` and `pmfs` that `fill` needs."""
        chance_on = np.empty((len(self.polynomials), len(self.examples) + self.polynomials.shape[3]))
        return chance_on, np.empty((3, self.table.offsets.shape[1]))

    @method
    def fill(self, classes: Classes, shares: Floats, rho: float, pmfs: Floats, chance_on: Floats) -> None:
        """Set chance_on[own, entry] to F, for the shares that `Classes.observe` found."""
        for own in range(len(chance_on)):
            _horner(self.polynomials[own], self.degrees, rho, chance_on[own])
            for entry in range(len(self.degrees), len(self.examples)):
                c = self.examples[entry]
                undirected, incoming = classes.undirected[c], classes.incoming[c]
                p, q = classes.input_chances(c, shares, rho)
                first, last = sum_pmf(undirected, p, incoming, q, NEGLIGIBLE, pmfs)
                values = self.table.values[self.table.row(own, undirected + incoming)]
                total = 0.0
                for j in range(first, last):
                    total += pmfs[0, j] * values[j]
                chance_on[own, entry] = total


@inline
def _horner(polynomials: Floats, degrees: Ints, rho: float, chance: Floats) -> None:
    """F_k = (1 − ρ)ᵏ Σ_j C(k, j) f̄(j/k) (ρ / (1 − ρ))ʲ, for all k at once.

    Where ρ > ½ the mirrored polynomial is taken, with the roles of ρ and 1 − ρ exchanged.
    """
    terms, larger = polynomials[int(rho > 0.5)], max(rho, 1 - rho)
    odds = min(rho, 1 - rho) / larger
    for entry in range(terms.shape[1]):
        chance[entry] = 0.0
    for j in range(len(terms) - _POWERS_AT_ONCE, -1, -_POWERS_AT_ONCE):
        a, b, c, d = terms[j + 3], terms[j + 2], terms[j + 1], terms[j]
        for i in range(len(a)):
            chance[i] = (((chance[i] * odds + a[i]) * odds + b[i]) * odds + c[i]) * odds + d[i]
    power, k = 1.0, 0
    for entry in range(len(degrees)):
        while k < degrees[entry]:
            power, k = power * larger, k + 1
        chance[entry] *= power
