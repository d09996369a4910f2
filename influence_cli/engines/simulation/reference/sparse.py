"""Tiny α: visit only the nodes that update. The gaps between them are geometric."""

import math

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.simulation.neighbours import Activity, Neighbours
from influence_cli.engines.simulation.reference.plain import PlainStepper, visiting_cost
from influence_cli.engines.simulation.reference.steps import update_flips
from influence_cli.engines.simulation.reference.turnover import Events
from influence_cli.model import NodeRules, System, features
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import uniform

SPARSE_BELOW = 1 / 32  # below this α, it is cheaper to visit the nodes that update than to pass over all

_ENDLESS_GAP = 2**62


class SparseStepper(PlainStepper):
    """The plain stepper, with another way to choose the nodes that update."""

    features = frozenset({features.WEIGHTS, features.REWIRE, features.RESAMPLE, *features.OF_GROUPS})

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return alphas < SPARSE_BELOW

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return visiting_cost(system, alphas)

    def begin(self) -> None:
        super().begin()
        self._upcoming = self.pace.keep(np.zeros(1, np.int64))
        self._flipping = np.empty(len(self.state), np.int64)

    def _step(self, step: int, events: Events | None, random: Array, counts: Ints) -> None:
        nodes = self._activity, self._neighbours, self._rules
        _advance(*nodes, self.alphas[0], step == 0, self._upcoming, self._flipping, random, counts)


@kernel
def _advance(
    activity: Activity,
    neighbours: Neighbours,
    rules: NodeRules,
    alpha: float,
    at_start: bool,
    upcoming: Ints,
    flipping: Ints,
    random: Array,
    counts: Ints,
) -> None:
    """A gap runs on from one step into the next, so upcoming[0] keeps the next node that updates."""
    nodes = len(activity.state)
    node = gap(random, alpha) if at_start else upcoming[0]
    for t in range(len(counts)):
        activity.report(counts[t])
        flips = 0
        while node < nodes:
            flipping[flips] = node
            flips += update_flips(node, activity, neighbours, rules, random)
            node += 1 + gap(random, alpha)
        node -= nodes
        for flipped in flipping[:flips]:  # only now, since all have read the old state
            activity.flip(flipped, neighbours, counts[t])
    upcoming[0] = node


@inline
def gap(random: Array, alpha: float) -> int:
    """How many nodes are skipped before the next one that updates."""
    if alpha == 0:
        return _ENDLESS_GAP
    return int(min(math.log(1.0 - uniform(random)) / math.log1p(-alpha), _ENDLESS_GAP))
