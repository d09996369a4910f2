"""Few nodes update: tiny α, or continuous time. Only those nodes are visited."""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.simulation.mixing import Classes, Population, input_chances
from influence_cli.engines.simulation.rule import Rule
from influence_cli.engines.simulation.wiring import Wiring
from influence_cli.networks.types import Sources
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import binomial, uniform

CONTINUOUS = -1.0  # in place of α: a random node updates, N times a step

_NONE = np.empty(0, np.int64)
_NO_CLASSES = Classes(_NONE, _NONE, _NONE, _NONE, Sources())


class Surroundings(NamedTuple):
    """Where an updating node finds its inputs: along fixed edges (`starts` and `sources`), by mixing
    (`class_of` and `classes`), or else among random other nodes, as many as a random one of `degrees`."""

    weights: Ints
    starts: Ints = _NONE
    sources: Array = np.empty(0, np.uint16)
    class_of: Ints = _NONE
    classes: Classes = _NO_CLASSES
    degrees: Ints = _NONE

    @classmethod
    def fixed(cls, wiring: Wiring) -> "Surroundings":
        return cls(wiring.weights, wiring.starts, wiring.sources)

    @classmethod
    def mixing(cls, population: Population) -> "Surroundings":
        class_of, classes = population.class_of, population.classes
        return cls(classes.weights[class_of], class_of=class_of, classes=classes)


class SparseStepper:
    """A `Stepper`. Position i of the surroundings and the rule is node order[i]."""

    def __init__(
        self,
        around: Surroundings,
        rule: Rule,
        start: Array,
        alpha: float,
        random: Array,
        pace: Pace,
        order: Ints | slice = slice(None),
    ) -> None:
        self._around, self._rule, self._alpha, self._order = around, rule, alpha, order
        self._state = pace.keep(start[order].copy())
        self._random = pace.keep(random)
        self._next = pace.keep(np.full(1, -1, np.int64))
        self._totals = totals_of(self._state, around.weights)
        self._active = np.bincount(
            around.class_of[self._state[: len(around.class_of)] == 1], minlength=len(around.classes.sizes)
        )
        self._flips = np.empty(len(start), np.int64)

    def advance(self, steps: range, counts: Ints) -> None:
        changing = (self._state, self._totals, self._active, self._random, counts[0])
        if self._alpha == CONTINUOUS:
            advance_continuously(self._around, self._rule, *changing)
        else:
            _advance(self._around, self._rule, self._alpha, self._next, self._flips, *changing)

    def states(self) -> Array:
        states = np.empty((1, len(self._state)), np.uint8)
        states[0, self._order] = self._state
        return states


def totals_of(state: Array, weights: Ints) -> Ints:
    return np.array([np.count_nonzero(state), weights[state == 1].sum(), weights.sum()], np.int64)


@kernel
def _advance(
    around: Surroundings,
    rule: Rule,
    alpha: float,
    upcoming: Ints,
    flips: Ints,
    state: Array,
    totals: Ints,
    active: Ints,
    random: Array,
    counts: Ints,
) -> None:
    """The gaps between updating nodes are geometric, and run on from one step into the next."""
    node = upcoming[0] if upcoming[0] >= 0 else _gap(random, alpha)
    for t in range(len(counts)):
        counts[t, 0], counts[t, 1], counts[t, 2] = totals[0], totals[1], totals[2]
        flipping = 0
        while node < len(state):
            flips[flipping] = node
            flipping += _wants(around, rule, node, state, totals, active, random) != state[node]
            node += 1 + _gap(random, alpha)
        node -= len(state)
        for flipped in flips[:flipping]:  # only now, for all read the old state
            _flip(around, flipped, state, totals, active)
    upcoming[0] = node


@kernel
def advance_continuously(
    around: Surroundings, rule: Rule, state: Array, totals: Ints, active: Ints, random: Array, counts: Ints
) -> None:
    for t in range(len(counts)):
        counts[t, 0], counts[t, 1], counts[t, 2] = totals[0], totals[1], totals[2]
        for _ in range(len(state)):
            node = int(uniform(random) * len(state))
            if _wants(around, rule, node, state, totals, active, random) != state[node]:
                _flip(around, node, state, totals, active)


@inline
def _gap(random: Array, alpha: float) -> int:
    return int(min(math.log(1.0 - uniform(random)) / math.log1p(-alpha), 2.0**62)) if alpha else 2**62


@inline
def _wants(
    around: Surroundings, rule: Rule, node: int, state: Array, totals: Ints, active: Ints, random: Array
) -> bool:
    j = 0
    if len(around.starts):
        k = around.starts[node + 1] - around.starts[node]
        for edge in range(around.starts[node], around.starts[node + 1]):
            j += state[around.sources[np.uint64(edge)]]
    elif len(around.class_of):
        classes, c = around.classes, around.class_of[node]
        p, q = input_chances(classes, active, c, totals[1] / max(totals[2], 1))
        k = classes.undirected[c] + classes.incoming[c]
        j = binomial(random, classes.undirected[c], p) + binomial(random, classes.incoming[c], q)
    else:
        k = around.degrees[int(uniform(random) * len(state))]
        for picked in range(k):
            j += uniform(random) * (len(state) - 1 - picked) < totals[0] - state[node] - j

    if len(rule.on):
        return bool(rule.on[node] <= j / max(k, 1) <= rule.off[node])
    level = rule.level[node] if len(rule.level) else uniform(random)
    return bool(level < rule.table[rule.offsets[k] + j])


@inline
def _flip(around: Surroundings, node: int, state: Array, totals: Ints, active: Ints) -> None:
    change = -1 if state[node] else 1
    state[node] ^= 1
    totals[0] += change
    totals[1] += change * around.weights[node]
    if len(around.class_of):
        active[around.class_of[node]] += change
