"""P-R under mixing. Nodes of one class are exchangeable, so two binomial draws a class are an exact step.

An active node turns off with probability α (1 − F) and an inactive one on with α F, where F is the mean of
f̄(J / k) over the class's binomial number J of active inputs. The cost does not depend on N.
"""

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.simulation.mixing import Classes, Population, input_chances, observe
from influence_cli.model.system import System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.binomial import NEGLIGIBLE, sum_pmf
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import binomial, new_state, uniform

_HORNER_DEGREE = 512  # C(k, j) and 2⁻ᵏ stay far from overflow and underflow


class ClassChances:
    """What the kernel needs to find F for each class. It serves every α."""

    def __init__(self, system: System, population: Population) -> None:
        inputs = population.inputs
        table, offsets = system.response.by_degree(inputs)
        # Classes with the same F share a reader. The readers of low degree come first, as polynomials.
        if len(population.classes.sources.starts) > 1:
            readers = reader_of = np.arange(len(inputs))
            degrees = inputs[:0]
        else:
            degrees, readers, reader_of = np.unique(inputs, return_index=True, return_inverse=True)
            degrees = degrees[degrees <= _HORNER_DEGREE]
        polynomials = np.zeros((2, degrees.max(initial=0) // 4 * 4 + 4, -(-len(degrees) // 8) * 8))
        for column, k in enumerate(degrees):
            ways = np.cumprod(np.append(1, np.arange(k, 0, -1) / np.arange(1, k + 1)))
            terms = ways * table[offsets[k] :][: k + 1]
            polynomials[:, : k + 1, column] = terms, terms[::-1]
        self.arrays = (readers, reader_of, degrees, polynomials, table, offsets)


class ClassStepper:
    """A `Stepper`. Which nodes flip is drawn only if states are asked for, and from a second stream."""

    def __init__(
        self,
        system: System,
        population: Population,
        chances: ClassChances,
        run: int,
        alpha: float,
        pace: Pace,
    ) -> None:
        self._population, self._chances, self._alpha = population, chances, alpha
        sizes, named = population.classes.sizes, system.named_start(run)
        if named is None:
            active = draw_without_replacement(sizes, system.start_count(run), system.stream("start", run))
        else:
            active = population.active_in_classes(named)
        self._active = pace.keep(active)
        self._random = pace.keep(new_state(system.stream("steps", run, alpha)))
        self._stayed = np.zeros_like(active)

        self._state = np.zeros(system.nodes if system.spec.record.states else 0, np.uint8)
        if len(self._state):
            self._picks = new_state(system.stream("picks", run, alpha))
            if named is None:
                self._pick(np.zeros_like(active))
            else:
                self._state[named] = 1
            pace.keep(self._picks)
            pace.keep(self._state)

    def advance(self, steps: range, counts: Ints) -> None:
        classes, chances = self._population.classes, self._chances.arrays
        before = self._active.copy()
        _advance(classes, *chances, self._alpha, self._active, self._stayed, self._random, counts[0])
        if len(self._state):
            if self._alpha == 1:  # the new state owes nothing to the old
                self._state[:], before[:] = 0, 0
            self._pick(before)

    def states(self) -> Array:
        return self._state[None]

    def _pick(self, before: Ints) -> None:
        candidates = np.stack([self._population.classes.sizes - before, before])
        winners = np.stack([self._active - self._stayed, self._stayed])
        _select(self._population.class_of, candidates, winners, self._state, self._picks)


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
    readers: Ints,
    reader_of: Ints,
    degrees: Ints,
    polynomials: Floats,
    table: Floats,
    offsets: Ints,
    alpha: float,
    active: Ints,
    stayed: Ints,
    random: Array,
    counts: Ints,
) -> None:
    chance, work = np.empty(len(readers) + polynomials.shape[2]), np.empty((3, len(offsets)))
    for t in range(len(counts)):
        rho = observe(classes, active, counts[t])
        _horner(polynomials, degrees, rho, chance)
        for reader in range(len(degrees), len(readers)):
            c = readers[reader]
            p, q = input_chances(classes, active, c, rho)
            first, last = sum_pmf(classes.undirected[c], p, classes.incoming[c], q, NEGLIGIBLE, work)
            values, total = table[offsets[classes.undirected[c] + classes.incoming[c]] :], 0.0
            for j in range(first, last):
                total += work[0, j] * values[j]
            chance[reader] = total
        for c in range(len(active)):
            on = min(chance[reader_of[c]], 1.0)
            if alpha == 1:
                active[c] = binomial(random, classes.sizes[c], on)
            else:
                stayed[c] = active[c] - binomial(random, active[c], alpha * (1 - on))
                active[c] = stayed[c] + binomial(random, classes.sizes[c] - active[c], alpha * on)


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
