"""The model, node by node. These kernels take every system, and all faster ones are tested against them.

In discrete time each node updates with the chance α, and all read the state before the step. In continuous
time nodes change one at a time: under the paper's responses a random node updates N times in a unit of time,
and under any other rule each node flips at its rate.
"""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np

from influence_cli.engines.simulation.neighbours import Activity, Neighbours
from influence_cli.engines.simulation.reference.turnover import Events
from influence_cli.model import NodeRules
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import DRAW_RANGE, LEVEL, UPDATE, fill_draws, uniform


@kernel
def step_together(
    activity: Activity,
    neighbours: Neighbours,
    rules: NodeRules,
    alpha: float,
    key: np.uint64,
    first_step: int,
    random: Array,
    counts: Ints,
) -> None:
    """Take a step of discrete time for each row of `counts`.

    A counted draw depends only on the key, the step, the position and its purpose.
    """
    nodes = len(activity.state)
    draws, flips = np.empty((2, (nodes + 3) // 4 * 4), np.uint32), np.empty(nodes, np.bool_)
    for t in range(len(counts)):
        activity.report(counts[t])
        for purpose in (UPDATE, LEVEL):
            fill_draws(draws[purpose], np.int64(0), nodes, key, first_step + t, purpose)
        _decide(activity, neighbours, rules, alpha, draws, random, flips)
        for node in range(nodes):  # only now, since all have read the old state
            if flips[node]:
                activity.flip(node, neighbours, counts[t])


@inline
def _decide(
    activity: Activity,
    neighbours: Neighbours,
    rules: NodeRules,
    alpha: float,
    draws: Array,
    random: Array,
    flips: Array,
) -> None:
    """Find which nodes flip in one step.

    In the kernel itself, Numba would count references to all the arrays of a `Program` at every node.
    """
    state = activity.state
    for node in range(len(state)):
        flips[node] = False
        if draws[UPDATE, node] < alpha * DRAW_RANGE:
            j, k = neighbours.read(node, activity, random)
            level = draws[LEVEL, node] / DRAW_RANGE
            flips[node] = rules.is_on(node, state[node], j, k, level) != state[node]


@kernel
def step_in_turn(
    activity: Activity,
    neighbours: Neighbours,
    rules: NodeRules,
    turns: Ints,
    events: Events | None,
    random: Array,
    counts: Ints,
) -> None:
    """Continuous time as the paper has it: in step t, a random node updates turns[t] times."""
    nodes = len(activity.state)
    for t in range(len(counts)):
        activity.report(counts[t])
        for turn in range(turns[t]):
            node = int(uniform(random) * nodes)
            if update_flips(node, activity, neighbours, rules, random):
                activity.flip(node, neighbours, counts[t])
            if events is not None:
                events.until((turn + 1) / turns[t])
        if events is not None:
            events.until(1.0)


def turns_in(steps: range, nodes: int, interval: float) -> Ints:
    """How many nodes update in each of these steps, if N do so in a unit of time."""
    if interval == 1:
        return np.full(len(steps), nodes)
    per_step = Fraction(str(interval)) * nodes
    done = [step * per_step.numerator // per_step.denominator for step in range(steps.start, steps.stop + 1)]
    return np.array([after - before for before, after in pairwise(done)])


@kernel
def step_at_rates(
    activity: Activity,
    neighbours: Neighbours,
    rules: NodeRules,
    fastest: Floats,
    interval: float,
    events: Events | None,
    random: Array,
    counts: Ints,
) -> bool:
    """The continuous-time Markov chain, by thinning. Return whether no rate was above `fastest`.

    Each node is visited at the rate fastest[node], which its own rate must never exceed, and flips with the
    ratio of the two. A node of a D design is visited at the rate 1, and follows its traits.
    """
    cumulative, held = np.cumsum(fastest), True
    for t in range(len(counts)):
        activity.report(counts[t])
        time = 0.0  # as a share of the step
        while True:
            time -= math.log(1.0 - uniform(random)) / (cumulative[-1] * interval)
            if events is not None:
                events.until(min(time, 1.0))
            if not time < 1:
                break
            node = np.searchsorted(cumulative[:-1], uniform(random) * cumulative[-1], side="right")
            if rules.keeps_traits:
                flips = update_flips(node, activity, neighbours, rules, random)
            else:
                j, k = neighbours.read(node, activity, random)
                own = activity.state[node]
                rate = abs(own - rules.score(node, own, j, k))
                flips = uniform(random) * fastest[node] < rate
                held = held and rate <= fastest[node]
            if flips:
                activity.flip(node, neighbours, counts[t])
    return held


@inline
def update_flips(
    node: int, activity: Activity, neighbours: Neighbours, rules: NodeRules, random: Array
) -> bool:
    """Does an update flip this node? Its random numbers are the next in the stream."""
    j, k = neighbours.read(node, activity, random)
    level = 0.0 if rules.keeps_traits else uniform(random)
    return bool(rules.is_on(node, activity.state[node], j, k, level) != activity.state[node])
