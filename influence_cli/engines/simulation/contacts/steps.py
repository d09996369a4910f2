"""Steps on contacts that visit only the nodes that could change: those with contacts, and the restless.

A node is *restless* if it could flip without any input, as an infected one can by recovering.
"""

from typing import NamedTuple

import numpy as np

from influence_cli.engines.simulation.contacts.timeline import StepEdges
from influence_cli.engines.simulation.neighbours import Activity
from influence_cli.engines.simulation.reference.fastest_rates import INFINITE_RATE
from influence_cli.engines.simulation.reference.sparse import gap
from influence_cli.engines.simulation.reference.steps import update_flips
from influence_cli.model import NodeRules
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.streams import DRAW_RANGE, LEVEL, UPDATE, binomial, fill_draws_at, uniform

_HIGHEST_LEVEL = 1 - 2.0**-53


class Visits(NamedTuple):
    """The positions that a step visits. Between steps, they are the restless ones.

    A position that is off, and whose chance to turn on without inputs is at most `rare_chance`, does not
    count as restless. The few of those that do turn on are found by geometric jumps.
    """

    is_restless: Array  # by state and position
    rare_chance: float
    is_listed: Array
    listed: Ints
    length: Ints  # its one entry says how many are listed

    @classmethod
    def of(cls, state: Array, is_restless: Array, rare_chance: float) -> "Visits":
        """List the positions that are restless in this state."""
        is_listed = np.where(state, is_restless[1], is_restless[0])
        restless, listed = np.flatnonzero(is_listed), np.empty(len(state), np.int64)
        listed[: len(restless)] = restless
        return cls(is_restless, rare_chance, is_listed, listed, np.array([len(restless)]))

    @method
    def enlist(self, node: int) -> None:
        """Have a position visited in this step."""
        if not self.is_listed[node]:
            self.is_listed[node] = True
            self.listed[self.length[0]] = node
            self.length[0] += 1

    @method
    def keep_restless(self, state: Array) -> None:
        """End a step."""
        kept = 0
        for i in range(self.length[0]):
            node = self.listed[kept] = self.listed[i]
            self.is_listed[node] = self.is_restless[state[node], node]
            kept += self.is_listed[node]
        self.length[0] = kept


@kernel
def find_restless(rules: NodeRules, rare_below: float, is_restless: Array) -> float:
    """Fill in `Visits.is_restless`, and return `Visits.rare_chance`, which is no more than `rare_below`."""
    return _find_restless(rules, rare_below, is_restless)


@inline
def _find_restless(rules: NodeRules, rare_below: float, is_restless: Array) -> float:
    rare_chance = 0.0
    for node in range(is_restless.shape[1]):
        is_restless[0, node] = rules.is_on(node, 0, 0, 0, rare_below)
        is_restless[1, node] = _can_flip(rules, node, 1, 0, 0)
        if not is_restless[0, node] and _can_flip(rules, node, 0, 0, 0):
            rare_chance = max(rare_chance, rules.score(node, 0, 0, 0))
    return rare_chance


@inline
def _can_flip(rules: NodeRules, node: int, own: int, j: float, k: float) -> bool:
    """Could an update change a node that sees this, at any level that it might draw?"""
    return bool(rules.is_on(node, own, j, k, _HIGHEST_LEVEL if own else 0.0) != own)


@kernel
def step_together(
    activity: Activity,
    edges: StepEdges,
    rules: NodeRules,
    visits: Visits,
    alpha: float,
    key: np.uint64,
    first_step: int,
    random: Array,
    counts: Ints,
) -> None:
    """Take a step of discrete time for each row of `counts`, with the counted draws of the plain stepper."""
    nodes = len(activity.state)
    draws, flipping = np.empty((2, nodes), np.uint32), np.empty(nodes, np.int64)
    for t in range(len(counts)):
        activity.report(counts[t])
        _enlist_met(edges, first_step + t, visits)
        listed = visits.listed[: visits.length[0]]
        if alpha < 1:
            fill_draws_at(draws[UPDATE], listed, key, first_step + t, UPDATE)
        if not rules.keeps_traits:
            fill_draws_at(draws[LEVEL], listed, key, first_step + t, LEVEL)
        flips = _decide(activity, edges, rules, visits, alpha, draws, random, flipping)
        if visits.rare_chance > 0:
            flips += _turn_on_rarely(activity.state, rules, visits, alpha, random, flipping[flips:])
        _flip(activity, edges, flipping[:flips], counts[t])
        visits.keep_restless(activity.state)


@inline
def _enlist_met(edges: StepEdges, step: int, visits: Visits) -> None:
    for i in range(edges.timeline.move_to(step)):
        visits.enlist(edges.timeline.met[i])


@inline
def _decide(
    activity: Activity,
    edges: StepEdges,
    rules: NodeRules,
    visits: Visits,
    alpha: float,
    draws: Array,
    random: Array,
    flipping: Ints,
) -> int:
    """List the visited positions that flip in this step, and return how many. `draws` go by the list."""
    flips = 0
    for i in range(visits.length[0]):
        node = visits.listed[i]
        if alpha == 1 or draws[UPDATE, i] < alpha * DRAW_RANGE:
            j, k = edges.read(node, activity, random)
            own = activity.state[node]
            flipping[flips] = node
            flips += rules.is_on(node, own, j, k, draws[LEVEL, i] / DRAW_RANGE) != own
    return flips


@inline
def _turn_on_rarely(
    state: Array, rules: NodeRules, visits: Visits, alpha: float, random: Array, flipping: Ints
) -> int:
    """List the positions that turn on without being visited, and return how many they are.

    The jumps land on those that update and draw a level below the rare chance.
    """
    flips, node = 0, gap(random, alpha * visits.rare_chance)
    while node < len(state):
        level = uniform(random) * visits.rare_chance
        if not visits.is_listed[node] and not state[node] and rules.is_on(node, 0, 0, 0, level):
            visits.enlist(node)
            flipping[flips] = node
            flips += 1
        node += 1 + gap(random, alpha * visits.rare_chance)
    return flips


@inline
def _flip(activity: Activity, edges: StepEdges, flipping: Ints, counts: Ints) -> None:
    for node in flipping:
        activity.flip(node, edges, counts)


@kernel
def step_continuously(
    activity: Activity,
    edges: StepEdges,
    rules: NodeRules,
    visits: Visits,
    turns: Ints | None,
    is_slow: Array,
    interval: float,
    first_step: int,
    random: Array,
    counts: Ints,
) -> None:
    """Take a step of continuous time for each row of `counts`, as the plain stepper defines it.

    Random nodes update turns[t] times in step t. Without `turns`, nodes flip at their rates, which are at
    most 1 under each rule that `is_slow`.
    """
    fastest, cumulative = np.empty((2, len(activity.state)))
    for t in range(len(counts)):
        activity.report(counts[t])
        _enlist_met(edges, first_step + t, visits)
        listed = visits.listed[: visits.length[0]]
        listed.sort()  # so that a run that resumes draws the same
        if turns is not None:
            _update_in_turn(activity, edges, rules, listed, turns[t], random, counts[t])
        elif len(listed):
            _find_fastest(activity, edges, rules, listed, is_slow, random, fastest, cumulative)
            _flip_at_rates(activity, edges, rules, listed, fastest, cumulative, interval, random, counts[t])
        visits.keep_restless(activity.state)


@inline
def _update_in_turn(
    activity: Activity,
    edges: StepEdges,
    rules: NodeRules,
    listed: Ints,
    turns: int,
    random: Array,
    counts: Ints,
) -> None:
    """Of so many updates of random nodes, make those that fall on the listed ones."""
    for _ in range(binomial(random, turns, len(listed) / len(activity.state))):
        node = listed[int(uniform(random) * len(listed))]
        if update_flips(node, activity, edges, rules, random):
            activity.flip(node, edges, counts)


@inline
def _flip_at_rates(
    activity: Activity,
    edges: StepEdges,
    rules: NodeRules,
    listed: Ints,
    fastest: Floats,
    cumulative: Floats,
    interval: float,
    random: Array,
    counts: Ints,
) -> None:
    """Visit each listed position at its fastest rate, and flip it with the ratio of its rate to that."""
    total, time = cumulative[len(listed) - 1], 0.0
    while total > 0:
        time -= np.log(1.0 - uniform(random)) / total
        if not time < interval:
            break
        i = int(np.searchsorted(cumulative[: len(listed) - 1], uniform(random) * total, side="right"))
        node, own = listed[i], activity.state[listed[i]]
        if rules.keeps_traits:
            flips = update_flips(node, activity, edges, rules, random)
        else:
            j, k = edges.read(node, activity, random)
            flips = uniform(random) * fastest[i] < abs(own - rules.score(node, own, j, k))
        if flips:
            activity.flip(node, edges, counts)


@inline
def _find_fastest(
    activity: Activity,
    edges: StepEdges,
    rules: NodeRules,
    listed: Ints,
    is_slow: Array,
    random: Array,
    fastest: Floats,
    cumulative: Floats,
) -> None:
    """Fill in the rate at which each listed position is visited, and the running sum of those."""
    total = 0.0
    for i in range(len(listed)):
        node = listed[i]
        fastest[i] = (
            1.0 if is_slow[rules.rule_of[node]] else _fastest_rate(node, activity, edges, rules, random)
        )
        total = cumulative[i] = total + fastest[i]


@inline
def _fastest_rate(node: int, activity: Activity, edges: StepEdges, rules: NodeRules, random: Array) -> float:
    """A rate that a position's own cannot exceed during the present step."""
    _, k = edges.read(node, activity, random)
    fastest, j = 0.0, 0 * k
    while True:
        fastest = max(fastest, rules.score(node, 0, j, k), 1 - rules.score(node, 1, j, k))
        if not j < k:
            return fastest if fastest < INFINITE_RATE else 0.0  # the formula has noted that as its fault
        j += edges.spacing_of_j(k)
