"""Tiny α: visit only the nodes that update. The gaps between them are geometric."""

import math

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.simulation.neighbours import Activity, Neighbours
from influence_cli.engines.simulation.reference.plain import PlainStepper, visiting_cost
from influence_cli.engines.simulation.reference.steps import changes
from influence_cli.engines.simulation.reference.turnover import Events
from influence_cli.engines.simulation.stepper import SPARSE_BELOW
from influence_cli.model import NodeRules, System
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import uniform


class SparseStepper(PlainStepper):
    """The plain stepper, with another way to choose the nodes that update."""

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return not system.continuous and alphas < SPARSE_BELOW

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return visiting_cost(system, alphas)

    def begin(self) -> None:
        super().begin()
        self._upcoming, self._flips = (
            self.pace.keep(np.zeros(1, np.int64)),
            np.empty(len(self.state), np.int64),
        )

    def _step(self, step: int, events: Events | None, random: Array, counts: Ints) -> None:
        scene = self._activity, self._neighbours, self._rules
        _advance(*scene, self.alphas[0], step == 0, self._upcoming, self._flips, random, counts)


@kernel
def _advance(
    activity: Activity,
    neighbours: Neighbours,
    rules: NodeRules,
    alpha: float,
    at_start: bool,
    upcoming: Ints,
    flips: Ints,
    random: Array,
    counts: Ints,
) -> None:
    """A gap runs on from one step into the next, so `upcoming` keeps the next node that updates."""
    node, nodes = _gap(random, alpha) if at_start else upcoming[0], len(activity.state)
    for t in range(len(counts)):
        activity.report(counts[t])
        flipping = 0
        while node < nodes:
            flips[flipping] = node
            flipping += changes(node, activity, neighbours, rules, random)
            node += 1 + _gap(random, alpha)
        node -= nodes
        for flipped in flips[:flipping]:  # only now, since all have read the old state
            activity.flip(flipped, neighbours, counts[t])
    upcoming[0] = node


@inline
def _gap(random: Array, alpha: float) -> int:
    return int(min(math.log(1.0 - uniform(random)) / math.log1p(-alpha), 2.0**62)) if alpha else 2**62
