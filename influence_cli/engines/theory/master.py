"""The paper's master equation, which gives every node of one fixed network a share of its own."""

import functools

import numpy as np
from scipy.sparse import csr_array
from scipy.special import exprel

from influence_cli.engines import Cost, Linear
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.equations import SMALLEST_SHARE
from influence_cli.engines.theory.flows import integrate
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Realization, System
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.numerics.sums import TIE

SUBSTEPS = 64  # to a unit of time, where the right side jumps
_SMOOTH_SUBSTEPS = 10  # about what the adaptive integrator takes where it does not
_NEAR = 1e-9  # a distance from its limit at which an orbit is still on its way
_WIDEST_GAP = 1e-7  # at which a share is held from its target; see `_short_of`
_SAME_TARGET = 1e-6
_SHARES_PER_STRETCH, _LONGEST_STRETCH, _LONGEST_STRETCH_OF_FLOW = 10**6, 128, 16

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
        substeps = 1
        if system.continuous:
            substeps = SUBSTEPS if system.rule.keeps_traits or system.rule.jumps else _SMOOTH_SUBSTEPS
        substep = _RESPONSE_STEP_NS if system.rule.is_mean_response else _FORMULA_STEP_NS
        return Cost(_SETUP_NS.of(system), alphas * substeps * substep.of(system), _BYTES.of(system))

    @staticmethod
    def busy_share(system: System, updates: float) -> float:
        """Only an exact repeat saves steps. Some orbits come to one soon, and others never do."""
        rule = system.rule
        if system.continuous:
            jumps = rule.keeps_traits or rule.jumps
            return min(1 / SUBSTEPS + _TIME_TO_REST / max(updates, 1), 1) if jumps else 1.0
        if rule.is_mean_response:
            return 1.0
        least = _BUSY_SHARE_IF_PERMANENT if rule.keys.permanent else _BUSY_SHARE
        return min(least + _TIME_TO_REST / max(updates, 1), 1)

    def __init__(self, realization: Realization) -> None:
        super().__init__(realization)
        network, self._traits = realization.network, realization.traits
        self._rule, self._start = realization.system.rule, realization.start
        source, target = network.arcs()
        weighting = self.system.ensemble.weighting
        carried = weighting.carried if weighting else [np.ones(len(source))]
        self._adjacency = [
            csr_array((part, (target, source)), shape=(network.nodes,) * 2) for part in carried
        ]
        self._inputs = self._active_inputs(np.ones(network.nodes))
        self._audience = (weighting or network).audience
        self._jumps = self._traits is not None or self._rule.jumps
        self._is_graded = self._traits is None and not self._rule.keys.is_sharp()  # may its targets be tiny?
        self._gap = _visible_gap(realization)
        longest = _LONGEST_STRETCH_OF_FLOW if self.system.continuous else _LONGEST_STRETCH
        self.steps_per_stretch = int(np.clip(_SHARES_PER_STRETCH // network.nodes, 1, longest))

    @property
    def equations(self) -> "MasterEquation":  # type: ignore[override]
        """Its step is plain NumPy, so it needs no separate form for kernels."""
        return self

    def start(self, run: int) -> Floats:
        return self._start(run).astype(float)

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
        if self._jumps and not self._is_graded:  # what is only held away from 0 or 1 counts as there
            path = np.where(np.minimum(path, 1 - path) <= self._gap, np.rint(path), path)
        rho = (path * self._audience).sum(axis=1) / max(self._audience.sum(), 1)
        return np.asarray(np.clip(np.column_stack([rho, path.mean(axis=1)]), 0, 1))

    def flow(self, state: Floats, duration: int) -> tuple[Floats, Floats]:
        if self._jumps:  # fixed steps cannot hang, and each is exact unless a node's rates change during it
            path = np.tile(state, (duration + 1, 1))
            for time in range(1, duration + 1):
                path[time] = self._relax_for_unit_time(path[time - 1])
        else:
            activity = self.system.start_share(0)
            path = np.clip(integrate(lambda x: self._after_update(x) - x, state[0], duration, activity), 0, 1)
        state[0] = path[-1]
        return path[:-1], np.zeros(duration)

    def _relax_for_unit_time(self, x: Floats) -> Floats:
        """The shares one unit of time later. Once a substep changes none, no later one will."""
        for _ in range(SUBSTEPS):
            x, before = self._relax(x), x
            if np.array_equal(x, before):
                break
        return x

    def _relax(self, x: Floats) -> Floats:
        """One substep: each share decays towards turn_on / (turn_on + turn_off), at the sum of the rates."""
        if not self._rule.reads_own_state:
            return self.step(-np.expm1(-1 / SUBSTEPS), x)[0]
        if_off, if_on = self._chances(x)
        total_rate = if_off + (1 - if_on)
        new = np.clip(x + (if_off - total_rate * x) * exprel(-total_rate / SUBSTEPS) / SUBSTEPS, 0, 1)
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
        return (1 - x) * chances[0] + x * chances[1] if self._rule.reads_own_state else chances[0]

    def _active_inputs(self, x: Floats) -> Floats:
        """Each node's j. With weights there are two matrices, which hold the two parts of `Terms`."""
        return np.asarray(functools.reduce(np.add, [matrix @ x for matrix in self._adjacency]))

    def _chances(self, x: Floats) -> list[Floats]:
        """Each node's chance to end up on if it is off and, where that differs, if it is on."""
        j, k, rule = np.clip(self._active_inputs(x), 0, self._inputs), self._inputs, self._rule
        own_states = (0, 1) if rule.reads_own_state else (0,)
        if self._traits:
            return [rule.is_on(self._traits, slice(None), own, j, k).astype(float) for own in own_states]
        return [rule.chance_on(own, j, k) for own in own_states]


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
