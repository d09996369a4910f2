"""P-R under mixing. Nodes of one class are exchangeable, so two binomial draws a class are an exact step.

An active node turns off with the chance α (1 − F₁) and an inactive one on with α F₀. Each F is the chance to
end up on, averaged over the class's binomial number of active inputs. The cost does not depend on N.
"""

from typing import Self

import numpy as np

from influence_cli.engines import CHANGED, FIRST_GROUP, Cost, Pace
from influence_cli.engines.simulation.neighbours import Classes
from influence_cli.engines.simulation.observe.absorption import classes_are_absorbing
from influence_cli.engines.simulation.rewired.class_chances import HORNER_DEGREE, ClassChances
from influence_cli.engines.simulation.rewired.split_classes import Origins, SplitClasses
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.model import Realization, Rewiring, System, features
from influence_cli.model.membership import draw_without_replacement
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.streams import binomial, uniform

# For forecasts. A term is one value of j for one degree.
_SETUP_NS, _STEP_NS, _CLASS_NS = 1e6, 100, 60
_POLYNOMIAL_TERM_NS, _BINOMIAL_TERM_NS = 0.3, 3
_TERM_BYTES = 16


class ClassStepper(Stepper):
    """Follows the number of active nodes in each class.

    It has a `state` only if it `follows_nodes`. Which nodes flip is then drawn from a second stream.
    """

    features = frozenset({*features.OF_GROUPS, *features.OF_CHANGE})

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return system.rewiring is Rewiring.MIXING and not system.rule.keeps_traits

    @staticmethod
    def shares_draws(system: System) -> bool:
        return False  # nodes are only counted

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        classes = system.ensemble.expected_classes(system.nodes)
        has_polynomials = classes.largest_degree <= HORNER_DEGREE and not system.ensemble.has_correlations
        term_ns = _POLYNOMIAL_TERM_NS if has_polynomials else _BINOMIAL_TERM_NS
        step = _STEP_NS + _CLASS_NS * classes.number * max(len(system.groups), 1)
        step += term_ns * classes.degree_sum * len(system.rules)
        return Cost(_SETUP_NS, len(alphas) * step, _TERM_BYTES * classes.degree_sum)

    def begin(self) -> None:
        realization = self.realization
        self._split = realization.lasting(SplitClasses.of)
        self._classes = realization.lasting(_for_kernels)
        # Every run on a given network has the same types.
        self._chances = realization.kept_with_network(
            "class chances",
            self.system.rules,
            lambda: ClassChances.of(realization.classes.types, self.system.rules),
        )
        # The nodes of each class that are active, and those that the last step left active.
        self._active, self._stayed = np.zeros((2, len(self._classes.sizes)), np.int64)
        if self.follows_nodes:
            self.state = np.zeros(self.system.nodes, np.uint8)
            self._random_picks = self.random_state(self.alphas[0], "picks")
        if not self.pace.is_resuming:
            self._set_start()
        if self.follows_nodes:
            self.pace.keep(self._random_picks)
            self.pace.keep(self.state)
        self.pace.keep(self._active)
        self._random = self.pace.keep(self.random_state(self.alphas[0]))

    def _set_start(self) -> None:
        realization, seeds = self.realization, self.realization.chosen_start(self.run)
        if seeds is None:
            self._active[:] = realization.derived(_random_start, self.run)
        else:
            self._active[:] = np.bincount(realization.lasting(_class_of)[seeds], minlength=len(self._active))
        if self.follows_nodes and seeds is None:
            self._pick_nodes(active_before=np.zeros_like(self._active))
        elif self.follows_nodes:
            self.state[seeds] = 1

    def restart(self, lane: int) -> None:
        fresh = ClassStepper(self.lanes, Pace(), self.follows_nodes)
        self._active[:] = fresh._active
        if self.follows_nodes:
            self.state[:] = fresh.state

    def advance(self, steps: range, counts: Ints) -> None:
        before, alpha = self._active.copy(), self.alphas[0]
        forgets = alpha == 1 and not self.system.reads_own_state  # the new state owes nothing to the old
        model = self._classes, self._chances, self._split.origins
        _advance(*model, alpha, forgets, self._active, self._stayed, self._random, counts[0])
        if self.follows_nodes:
            if forgets:
                self.state[:] = before[:] = self._stayed[:] = 0
            self._pick_nodes(before)

    def become(self, other: Self) -> None:
        self._active[:], self._random[:] = other._active, other._random

    def turn_off(self, count: int, keys: Array) -> Array:
        free = np.where(_is_always_on(self.system, self._split), 0, self._active)
        count, rng = min(count, int(free.sum())), np.random.default_rng(keys)
        self._active -= draw_without_replacement(free, count, rng)
        return np.array([free.any()])

    def is_absorbed(self, lane: int, realization: Realization) -> bool:
        split = self._split
        return classes_are_absorbing(realization.system, split.classes, split.origins.rule, self._active)

    def _pick_nodes(self, active_before: Ints) -> None:
        """Choose which nodes are active, now that their numbers are known."""
        candidates = np.stack([self._classes.sizes - active_before, active_before])
        winners = np.stack([self._active - self._stayed, self._stayed])
        _select(self.realization.lasting(_class_of), candidates, winners, self.state, self._random_picks)


def _for_kernels(realization: Realization) -> Classes:
    return Classes.of(realization.lasting(SplitClasses.of).classes)


def _class_of(realization: Realization) -> Ints:
    return realization.lasting(SplitClasses.of).class_of(realization)


def _random_start(realization: Realization, run: int) -> Ints:
    """The active nodes of each class at step 0, where the seeds are a random sample."""
    system, split = realization.system, realization.lasting(SplitClasses.of)
    sizes, rng = split.classes.sizes, system.stream("start", run)
    if not system.limits_seeds:
        return draw_without_replacement(sizes, system.start_count(run), rng)
    room = np.where(system.can_be_seeded()[split.origins.group], sizes, 0)
    count = min(system.start_count(run, realization.group_sizes), int(room.sum()))
    return np.where(_is_always_on(system, split), sizes, draw_without_replacement(room, count, rng))


def _is_always_on(system: System, split: SplitClasses) -> Array:
    """For each class, whether its group keeps it on."""
    return np.isin(
        split.origins.group, [index for index, group in enumerate(system.groups) if group.state == 1]
    )


@kernel
def _advance(
    classes: Classes,
    chances: ClassChances,
    origins: Origins,
    alpha: float,
    forgets: bool,
    active: Ints,
    stayed: Ints,
    random: Array,
    counts: Ints,
) -> None:
    chance_on, pmfs = chances.new_work()
    shares = classes.new_shares()
    for t in range(len(counts)):
        rho = classes.observe(active, shares, counts[t])
        chances.fill(classes, origins.first_part, shares, rho, pmfs, chance_on)
        for c in range(len(active)):
            entry, rule = chances.entry_of[origins.type[c]], origins.rule[c]
            if_off = min(chance_on[chances.row_of[rule, 0], entry], 1.0)
            if_on = min(chance_on[chances.row_of[rule, 1], entry], 1.0)
            before = active[c]
            if counts.shape[1] > FIRST_GROUP:
                counts[t, FIRST_GROUP + origins.group[c]] += before
            if forgets:  # a class whose count stays is at rest only if it is all on or all off
                active[c] = stayed[c] = binomial(random, classes.sizes[c], if_off)
            else:
                stayed[c] = active[c] - binomial(random, active[c], alpha * (1 - if_on))
                active[c] = stayed[c] + binomial(random, classes.sizes[c] - active[c], alpha * if_off)
            counts[t, CHANGED] |= (active[c] != before) | (stayed[c] != before)


@kernel
def _select(class_of: Ints, candidates: Ints, winners: Ints, state: Array, random: Array) -> None:
    """Of the candidates[own, c] nodes of class c in the state `own`, make a random winners[own, c] active."""
    for node in range(len(state)):
        own, c = state[node], class_of[node]
        state[node] = uniform(random) * candidates[own, c] < winners[own, c]
        candidates[own, c] -= 1
        winners[own, c] -= state[node]
