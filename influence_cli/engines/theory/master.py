"""The paper's master equation, which gives every node of one fixed network a share of its own."""

import functools
import math

import numpy as np
from scipy.sparse import csr_array
from scipy.special import exprel

from influence_cli.engines import Cost, Linear
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.equations import SMALLEST_SHARE
from influence_cli.engines.theory.flows import integrate
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, System
from influence_cli.model.cohorts import moving_rules
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.sums import TIE

SUBSTEPS = 64  # to a unit of time, where the right side jumps
_SMOOTH_SUBSTEPS = 10  # about what the adaptive integrator takes where it does not
_NEAR = 1e-9  # a distance from its limit at which an orbit is still on its way
_WIDEST_GAP = 1e-7  # at which a share is held from its target; see `_short_of`
_SAME_TARGET = 1e-6
_SHARES_PER_STRETCH, _LONGEST_STRETCH, _LONGEST_TIME_OF_FLOW = 10**6, 128, 16

_SETUP_NS = Linear(per_edge=150)
_RESPONSE_STEP_NS = Linear(fixed=20e3, per_node=9, per_edge=0.8)  # under one of the paper's responses
_FORMULA_STEP_NS = Linear(fixed=90e3, per_node=50, per_edge=0.8)  # under any other rule
_TIME_TO_REST = 100
_BUSY_SHARE, _BUSY_SHARE_IF_PERMANENT = 0.25, 0.15  # on average, after that time
_BYTES = Linear(per_node=200, per_edge=50)


class MasterEquation(Theory):
    """x_i′ = x_i + α [(1 − x_i) turn_on(j_i, k_i) − x_i turn_off(j_i, k_i)], with j_i = Σ_n A_ni x_n.

    For the paper's responses that is x′ = α f(Tx) + (1 − α) x, and for `sis` the quenched mean field.
    The network is the one that the simulation draws from the same seed. The equation is exact for D-F at
    α = 1. Elsewhere it puts a mean inside a nonlinear rule, which ignores the spread of what a node sees.
    """

    has_nodes = True
    has_tangents = False

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        rules, substeps = moving_rules(system), 1
        if system.continuous:
            substeps = SUBSTEPS if _may_jump(system) else _SMOOTH_SUBSTEPS
        substep = _RESPONSE_STEP_NS if all(rule.is_mean_response for rule in rules) else _FORMULA_STEP_NS
        step = substep.of(system) + (len(system.rules) - 1) * substep.fixed
        return Cost(_SETUP_NS.of(system), alphas * substeps * step, _BYTES.of(system))

    @staticmethod
    def busy_share(system: System, updates: float) -> float:
        """Only an exact repeat saves steps. Some orbits come to one soon, and others never do."""
        rule = system.rule
        if system.continuous:
            return min(1 / SUBSTEPS + _TIME_TO_REST / max(updates, 1), 1) if _may_jump(system) else 1.0
        if rule.is_mean_response:
            return 1.0
        least = _BUSY_SHARE_IF_PERMANENT if rule.keys.permanent else _BUSY_SHARE
        return min(least + _TIME_TO_REST / max(updates, 1), 1)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        system, network, self._traits = self.system, realization.network, realization.traits
        self._adjacency = realization.of_network(_adjacency)
        self._inputs = self._active_inputs(np.ones(network.nodes))
        self._audience = (system.ensemble.weighting or network).audience
        self._followers: list[Ints | slice] = [slice(None)]  # of each rule
        if len(system.rules) > 1:
            self._followers = [np.flatnonzero(realization.rule_of == i) for i in range(len(system.rules))]
        self.degree_of = network.inputs
        self.group_sizes = realization.group_sizes / network.nodes
        self._jumps = _may_jump(system)
        # May its targets be tiny?
        self._is_graded = self._traits is None and not all(
            rule.keys.is_sharp() for rule in moving_rules(system)
        )
        self._gap = realization.of_network(_visible_gap)
        longest = (
            math.ceil(_LONGEST_TIME_OF_FLOW / system.interval) if system.continuous else _LONGEST_STRETCH
        )
        self.steps_per_stretch = int(np.clip(_SHARES_PER_STRETCH // network.nodes, 1, longest))

    @property
    def equations(self) -> "MasterEquation":  # type: ignore[override]
        """Its step is plain NumPy, so it needs no separate form for kernels."""
        return self

    def start(self, run: int) -> Floats:
        return self.realization.start(run).astype(float)

    def step(self, alpha: float, x: Floats) -> tuple[Floats, Floats]:
        """The state after x, and an empty array in place of slopes."""
        new = self._after_update(x)
        if alpha < 1:
            new = self._short_of(new, x, alpha * new + (1 - alpha) * x)
        return new, np.empty(0)

    def cautions(self, run: int, ends: Floats, alphas: Floats) -> dict[str, Array]:
        """An orbit only approaches a threshold if some node would decide otherwise at its limit."""
        if not self._jumps or (alphas[0] == 1 and not self.system.continuous):
            return {}
        limit = self._target(ends[0])
        almost_there = limit + max(_NEAR, self._gap) * np.sign(ends[0] - limit)
        is_drawn = np.allclose(self._target(almost_there), limit, rtol=0, atol=_SAME_TARGET)
        would_stay = np.allclose(self._target(limit), limit, rtol=0, atol=_SAME_TARGET)
        return {"threshold": np.full(len(alphas), is_drawn and not would_stay)}

    def shares(self, path: Floats) -> Floats:
        path = self._as_seen(path)
        rho = (path * self._audience).sum(axis=1) / max(self._audience.sum(), 1)
        return np.asarray(np.clip(np.column_stack([rho, path.mean(axis=1)]), 0, 1))

    def group_shares(self, path: Floats) -> Floats:
        group_of, sizes = self.realization.group_of, self.realization.group_sizes
        active = [np.bincount(group_of, x, len(sizes)) for x in self._as_seen(path)]
        return np.asarray(active / sizes.clip(1))

    def carried_on(self, end: Floats, old: Theory, start: Floats) -> Floats:
        """Where rules jump, a nudge would decide every tie and start nothing.

        So it does as a simulation does.
        """
        if not self._jumps:
            return super().carried_on(end, old, start)
        is_alive = self._as_seen(end)[~self.realization.nodes_in_state(1)].any()
        return end if is_alive else start

    def flow(self, state: Floats, steps: int) -> tuple[Floats, Floats]:
        if self._jumps:  # fixed steps cannot hang, and each is exact unless a node's rates change during it
            path = np.tile(state, (steps + 1, 1))
            for step in range(1, steps + 1):
                path[step] = self._relax_for_step(path[step - 1])
        else:
            times, may_change = self.times(steps), self.may_change
            activity_of = np.mean if may_change else lambda _: self.system.start_share(0)
            path = integrate(lambda x: self._after_update(x) - x, state[0], times, activity_of, may_change)
            path = np.clip(path, 0, 1)
        state[0] = path[-1]
        return path[:-1], np.zeros(steps)

    def _as_seen(self, x: Floats) -> Floats:
        """These shares, where one that is only held away from 0 or 1 counts as there."""
        if self._jumps and not self._is_graded:
            return np.where(np.minimum(x, 1 - x) <= self._gap, np.rint(x), x)
        return x

    def _relax_for_step(self, x: Floats) -> Floats:
        """The shares one step of a flow later. Once a substep changes none, no later one will."""
        substeps = math.ceil(SUBSTEPS * self.system.interval)
        for _ in range(substeps):
            x, before = self._relax(x, self.system.interval / substeps), x
            if np.array_equal(x, before):
                break
        return x

    def _relax(self, x: Floats, time: float) -> Floats:
        """One substep: each share decays towards turn_on / (turn_on + turn_off), at the sum of the rates."""
        if not self.system.reads_own_state:
            return self.step(-np.expm1(-time), x)[0]
        if_off, if_on = self._chances(x)
        total_rate = if_off + (1 - if_on)
        new = np.clip(x + (if_off - total_rate * x) * exprel(-total_rate * time) * time, 0, 1)
        return self._short_of(np.divide(if_off, total_rate, out=x.copy(), where=total_rate > 0), x, new)

    def _short_of(self, target: Floats, old: Floats, new: Floats) -> Floats:
        """The `new` shares, each held a little short of the `target` that it moves towards from `old`.

        An exact share never reaches its target, and where the rule jumps, rounding must not take it there.
        The gap is wide enough to show in the sum over any node's inputs.
        """
        if not self._jumps:
            return np.where(new < SMALLEST_SHARE, 0, new)
        gap = self._gap * target if self._is_graded else self._gap
        held = np.where(
            old < target,
            np.minimum(new, np.maximum(target - gap, old)),
            np.maximum(new, np.minimum(target + gap, old)),
        )
        return np.where(old == target, old, np.where(held < SMALLEST_SHARE, 0, held))

    def _target(self, x: Floats) -> Floats:
        """Where each share would end if its inputs stayed as they are."""
        chances = self._chances(x)
        total_rate = chances[0] + (1 - chances[-1])
        return np.asarray(np.divide(chances[0], total_rate, out=x.copy(), where=total_rate > 0))

    def _after_update(self, x: Floats) -> Floats:
        """Each node's chance to be on if it updates now."""
        chances = self._chances(x)
        return np.asarray((1 - x) * chances[0] + x * chances[1] if len(chances) > 1 else chances[0])

    def _active_inputs(self, x: Floats) -> Floats:
        """Each node's j."""
        return np.asarray(functools.reduce(np.add, [matrix @ x for matrix in self._adjacency]))

    def _chances(self, x: Floats) -> Floats:
        """Each node's chance to end up on, in a row for each of its own states that the rules tell apart."""
        all_j = np.clip(self._active_inputs(x), 0, self._inputs)
        chances = np.empty((2 if self.system.reads_own_state else 1, len(x)))
        for rule, nodes in zip(self.system.rules, self._followers, strict=True):
            j, k = all_j[nodes], self._inputs[nodes]
            for own, row in enumerate(chances):
                row[nodes] = (
                    rule.is_on(self._traits, nodes, own, j, k) if self._traits else rule.chance_on(own, j, k)
                )
        return chances


def _may_jump(system: System) -> bool:
    """Can a node's chance to end up on jump as its inputs change?"""
    return system.rule.keeps_traits or any(rule.jumps for rule in system.rules)


def _adjacency(realization: Realization) -> list[csr_array]:
    """The matrix that sums over each node's inputs. With weights there is one for each part of `Terms`."""
    network, weighting = realization.network, realization.system.ensemble.weighting
    source, target = network.arcs()
    carried = weighting.carried if weighting else [np.ones(len(source))]
    return [csr_array((part, (target, source)), shape=(network.nodes,) * 2) for part in carried]


def _visible_gap(realization: Realization) -> float:
    """A change in one node's share that is sure to show in the j of every node that reads it."""
    network, system = realization.network, realization.system
    if not system.rule.setting.weighted:
        return float(2.0**-50 * max(network.inputs.max(), 1))
    lightest = 1 / max(network.inputs.max(), 1)  # the least share of a node's k that one of its edges has
    if weighting := system.ensemble.weighting:
        carried = weighting.carried.coarse + weighting.carried.fine
        inputs = weighting.inputs[network.arcs()[1]]
        lightest = (carried[carried > 0] / inputs[carried > 0]).min(initial=1.0)
    return float(4 * TIE / max(lightest, 4 * TIE / _WIDEST_GAP))


ENGINE = TheoryEngine(MasterEquation)
