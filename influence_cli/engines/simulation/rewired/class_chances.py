"""`ClassChances`: F, the chance that a node of a class ends up on, averaged over its active inputs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.neighbours import Classes
from influence_cli.model import Rule, RuleTable
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.numerics.binomial import NEGLIGIBLE, sum_pmf
from influence_cli.numerics.jit import allocating_method, inline, kernel, method

HORNER_DEGREE = 512  # up to this degree, C(k, j) and 2⁻ᵏ stay far from overflow and underflow

_POWERS_AT_ONCE = 4  # in one turn of Horner's loop
_VECTOR = 8  # entries are padded to a multiple of this


class ClassChances(NamedTuple):
    """How to find F for each type, each rule and each state of a node. It serves every α.

    Types with the same F share an *entry*. Without correlations, those are the types of one degree, and
    F is a polynomial in ρ. The entries of low degree come first, and are evaluated as such.
    """

    examples: Ints  # a type of each entry
    entry_of: Ints  # the entry of each type
    rows: Ints  # of the table, but for those of active nodes under a rule that ignores their state
    row_of: Ints  # by rule and state, an index into `rows`
    degrees: Ints  # of the entries that have polynomials
    polynomials: Floats  # by row, whether they are mirrored, power and entry
    table: RuleTable

    @classmethod
    def of(cls, types: NodeTypes, rules: Sequence[Rule]) -> "ClassChances":
        """Prepare the entries of these types, under each of these rules."""
        table = RuleTable.joined([rule.chances(types.inputs) for rule in rules])
        needed = [(2 * index, 2 * index + rule.reads_own_state) for index, rule in enumerate(rules)]
        rows, row_of = np.unique(needed, return_inverse=True)
        degrees, examples, entry_of = np.unique(types.inputs, return_index=True, return_inverse=True)
        degrees = degrees[degrees <= HORNER_DEGREE]
        if types.sources:
            examples = entry_of = np.arange(len(types.share))
            degrees = degrees[:0]

        powers = (degrees.max(initial=0) // _POWERS_AT_ONCE + 1) * _POWERS_AT_ONCE
        polynomials = np.zeros((len(rows), 2, powers, -(-len(degrees) // _VECTOR) * _VECTOR))
        _fill_polynomials(table, rows, degrees, polynomials)
        return cls(examples, entry_of, rows, row_of.reshape(-1, 2), degrees, polynomials, table)

    @allocating_method
    def new_work(self) -> tuple[Floats, Floats]:
        """The arrays `chance_on` and `pmfs` that `fill` needs."""
        chance_on = np.empty((len(self.polynomials), len(self.examples) + self.polynomials.shape[3]))
        return chance_on, np.empty((3, self.table.offsets.shape[1]))

    @method
    def fill(
        self,
        classes: Classes,
        class_of_type: Ints,
        shares: Floats,
        rho: float,
        pmfs: Floats,
        chance_on: Floats,
    ) -> None:
        """Set chance_on[i, entry] to F in rows[i], for the shares that `Classes.observe` found."""
        for i in range(len(chance_on)):
            _horner(self.polynomials[i], self.degrees, rho, chance_on[i])
            for entry in range(len(self.degrees), len(self.examples)):
                c = class_of_type[self.examples[entry]]
                undirected, incoming = classes.undirected[c], classes.incoming[c]
                p, q = classes.input_chances(c, shares, rho)
                first, last = sum_pmf(undirected, p, incoming, q, NEGLIGIBLE, pmfs)
                values = self.table.values[self.table.row(self.rows[i], undirected + incoming)]
                total = 0.0
                for j in range(first, last):
                    total += pmfs[0, j] * values[j]
                chance_on[i, entry] = total


@kernel
def _fill_polynomials(table: RuleTable, rows: Ints, degrees: Ints, polynomials: Floats) -> None:
    """The coefficient of the power j is C(k, j) times the chance at j."""
    for entry, k in enumerate(degrees):
        binomial = 1.0
        for j in range(k + 1):
            for i, row in enumerate(rows):
                polynomials[i, 0, j, entry] = polynomials[i, 1, k - j, entry] = binomial * table.at(row, j, k)
            binomial *= (k - j) / (j + 1)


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
