"""P-R under mixing. Nodes of one class are exchangeable, so two binomial draws a class are an exact step.

An active node turns off with the chance α (1 − F₁) and an inactive one on with α F₀. Each F is the chance to
end up on, averaged over the class's binomial number of active inputs. The cost does not depend on N.
"""

import itertools
from typing import NamedTuple

import numpy as np

from influence_cli.engines import CHANGED, Cost
from influence_cli.engines.simulation.neighbours import Classes
from influence_cli.engines.simulation.observe.absorption import classes_are_absorbing
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import Realization, Rewiring, RuleTable, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.binomial import NEGLIGIBLE, sum_pmf
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import binomial, uniform

_HORNER_DEGREE = 512  # C(k, j) and 2⁻ᵏ stay far from overflow and underflow


class ClassChances(NamedTuple):
    """How to find F for each class, for nodes in one state. It serves every α.

    Classes with the same F share an entry: `entry_of` names each class's, and `examples` a class of each.
    The entries of low degree come first, and have their F as polynomials.
    """

    examples: Ints
    entry_of: Ints
    degrees: Ints
    polynomials: Floats
    table: RuleTable

    @classmethod
    def of(cls, realization: Realization) -> "ClassChances":
        """`polynomials` is indexed by own state, mirroring, power and entry."""
        types, rule = realization.classes[0], realization.system.rule
        table = rule.chances(types.inputs)
        degrees, examples, entry_of = np.unique(types.inputs, return_index=True, return_inverse=True)
        if types.sources:
            examples = entry_of = np.arange(len(types.share))
        degrees = degrees[(degrees <= _HORNER_DEGREE) & (not types.sources)]
        states, powers = 1 + rule.reads_own_state, degrees.max(initial=0) // 4 * 4 + 4
        polynomials = np.zeros((states, 2, powers, -(-len(degrees) // 8) * 8))
        for own, (column, k) in itertools.product(range(states), enumerate(degrees)):
            terms = (
                np.cumprod(np.append(1, np.arange(k, 0, -1) / np.arange(1, k + 1)))
                * table.values[table.row(own, k)]
            )
            polynomials[own, :, : k + 1, column] = terms, terms[::-1]
        return cls(examples, entry_of, degrees, polynomials, table)


class ClassStepper(Stepper):
    """It has a `state` only if it `follows_nodes`. Which nodes flip is then drawn from a second stream."""

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.rewiring is Rewiring.MIXING and not (system.continuous or system.rule.keeps_traits)

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        classes, degrees, largest = system.ensemble.expected_classes(system.nodes)
        per_term = 0.3 if largest <= _HORNER_DEGREE and not system.ensemble.has_correlations else 3
        return Cost(
            setup=1e6, step=len(alphas) * (100 + 60 * classes + per_term * degrees), memory=16 * degrees
        )

    def begin(self) -> None:
        self._classes, self._chances = (
            self.realization.derived(Classes.of),
            self.realization.derived(ClassChances.of),
        )
        sizes, named = self._classes.sizes, self.realization.chosen_start(self.run)
        if named is None:
            active = self.realization.derived(_random_start, self.run).copy()
        else:
            active = np.bincount(self.realization.class_of[named], minlength=len(sizes))
        self._active, self._stayed = active, np.zeros_like(active)
        if self.follows_nodes:
            self.state, self._picks = (
                np.zeros(self.system.nodes, np.uint8),
                self.random_state(self.alphas[0], "picks"),
            )
            if named is None:
                self._pick(np.zeros_like(active))
            else:
                self.state[named] = 1
            self.pace.keep(self._picks)
            self.pace.keep(self.state)
        self.pace.keep(active)
        self._random = self.pace.keep(self.random_state(self.alphas[0]))

    def advance(self, steps: range, counts: Ints) -> None:
        before, alpha = self._active.copy(), self.alphas[0]
        forgets = alpha == 1 and not self.system.rule.reads_own_state  # the new state owes nothing to the old
        _advance(
            self._classes, self._chances, alpha, forgets, self._active, self._stayed, self._random, counts[0]
        )
        if self.follows_nodes:
            if forgets:
                self.state[:], before[:], self._stayed[:] = 0, 0, 0
            self._pick(before)

    def is_absorbed(self, lane: int) -> bool:
        return classes_are_absorbing(self.realization, self._active)

    def _pick(self, before: Ints) -> None:
        candidates = np.stack([self._classes.sizes - before, before])
        winners = np.stack([self._active - self._stayed, self._stayed])
        _select(self.realization.class_of, candidates, winners, self.state, self._picks)


def _random_start(realization: Realization, run: int) -> Ints:
    system = realization.system
    return draw_without_replacement(
        realization.classes[1], system.start_count(run), system.stream("start", run)
    )


def draw_without_replacement(sizes: Ints, count: int, rng: np.random.Generator) -> Ints:
    """How many of `count` random nodes fall in each class, for any N; NumPy's sampler stops at 10⁹.

    Marking nodes independently picks a uniform subset of about the right size. So does each correction.
    """
    marked = np.zeros_like(sizes)
    while missing := count - int(marked.sum()):
        pool = sizes - marked if missing > 0 else marked
        marked = marked + np.sign(missing) * rng.binomial(pool, abs(missing) / pool.sum())
    return marked


@kernel
def _advance(
    classes: Classes,
    chances: ClassChances,
    alpha: float,
    forgets: bool,
    active: Ints,
    stayed: Ints,
    random: Array,
    counts: Ints,
) -> None:
    chance = np.empty((len(chances.polynomials), len(chances.examples) + chances.polynomials.shape[3]))
    work, shares = np.empty((3, chances.table.offsets.shape[1])), np.empty(len(active))
    for t in range(len(counts)):
        rho = classes.observe(active, shares, counts[t])
        for own in range(len(chance)):
            _horner(chances.polynomials[own], chances.degrees, rho, chance[own])
            for entry in range(len(chances.degrees), len(chances.examples)):
                c = chances.examples[entry]
                p, q = classes.input_chances(c, shares, rho)
                first, last = sum_pmf(classes.undirected[c], p, classes.incoming[c], q, NEGLIGIBLE, work)
                values, total = (
                    chances.table.values[chances.table.row(own, classes.undirected[c] + classes.incoming[c])],
                    0.0,
                )
                for j in range(first, last):
                    total += work[0, j] * values[j]
                chance[own, entry] = total
        for c in range(len(active)):
            if_off, if_on = (
                min(chance[0, chances.entry_of[c]], 1.0),
                min(chance[-1, chances.entry_of[c]], 1.0),
            )
            before = active[c]
            if forgets:  # a class whose count stays is at rest only if it is all on or all off
                active[c] = stayed[c] = binomial(random, classes.sizes[c], if_off)
            else:
                stayed[c] = active[c] - binomial(random, active[c], alpha * (1 - if_on))
                active[c] = stayed[c] + binomial(random, classes.sizes[c] - active[c], alpha * if_off)
            counts[t, CHANGED] |= (active[c] != before) | (stayed[c] != before)


@inline
def _horner(polynomials: Floats, degrees: Ints, rho: float, chance: Floats) -> None:
    """F_k = (1 − ρ)ᵏ Σ_j C(k, j) f̄(j/k) (ρ / (1 − ρ))ʲ for all k at once, mirrored where ρ > ½."""
    terms, larger = polynomials[int(rho > 0.5)], max(rho, 1 - rho)
    odds = min(rho, 1 - rho) / larger
    for column in range(terms.shape[1]):
        chance[column] = 0.0
    for j in range(len(terms) - 4, -1, -4):
        a, b, c, d = terms[j + 3], terms[j + 2], terms[j + 1], terms[j]
        for i in range(len(a)):
            chance[i] = (((chance[i] * odds + a[i]) * odds + b[i]) * odds + c[i]) * odds + d[i]
    power, k = 1.0, 0
    for column in range(len(degrees)):
        while k < degrees[column]:
            power, k = power * larger, k + 1
        chance[column] *= power


@kernel
def _select(class_of: Ints, candidates: Ints, winners: Ints, state: Array, random: Array) -> None:
    """Of the candidates[s, c] nodes of class c in state s, make a uniform winners[s, c] active."""
    for node in range(len(state)):
        s, c = state[node], class_of[node]
        state[node] = uniform(random) * candidates[s, c] < winners[s, c]
        candidates[s, c] -= 1
        winners[s, c] -= state[node]
