"""`OneVariable`: the theories that are a map of ρ alone, like the dense limit and the paper's mean field."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.equations import Equations
from influence_cli.engines.theory.flows import integrate
from influence_cli.engines.theory.maps import Lookup, Map, look_up
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import System
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.piecewise import segment_of

FIRST_GROUP = 2  # the component of an orbit's state that follows ρ and φ
_LONGEST_SUBSTEP = 2.0**-10  # of a flow that jumps
_LONGEST_SHORT_STAGE = 256  # units of time

_SETUP_NS = 1e6
_STEP_NS, _STEP_NS_PER_LANE = 100, 6
_FLOW_NS = 45e3  # for a unit of time
_BYTES = 1e7


class Maps(NamedTuple):
    """The map of a theory, and one for each group that can change. Those have the same g, but their own h."""

    of_all: Map
    by_group: dict[int, Map]


class OneVariable(Theory):
    """ρ′ = α g(ρ) + (1 − α) ρ and φ′ = α h(ρ) + (1 − α) φ. A subclass writes `maps`, which hold g and h.

    The state is (ρ, φ). Nodes see only ρ, so φ follows it and has no effect of its own. The active share of a
    group follows ρ in the same way, under an h of its own. The state of an orbit holds those shares after φ.
    """

    lanes = 512
    steps_per_stretch = 4096
    refills_bits = False  # do its orbits need random last digits? `map_orbits._refill` says why
    mass = np.full(2, 0.5)
    degree_of = np.zeros(2, np.int64)

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        step = _FLOW_NS if system.continuous else _STEP_NS + _STEP_NS_PER_LANE * alphas
        maps = 1 + len(system.groups)
        return Cost(maps * _SETUP_NS, maps * step, maps * _BYTES)

    @staticmethod
    def busy_share(system: System, updates: float) -> float:
        return 1.0  # every step is taken

    @abstractmethod
    def maps(self) -> Maps:
        """Compute the maps."""

    @cached_property
    def _maps(self) -> Maps:
        """They do not depend on α or on the start, so successive units may have the same."""
        system = self.system
        return system.shared.get(type(self), (system.ensemble, system.rule, system.groups), self.maps)

    @property
    def map(self) -> Map:
        """g and h."""
        return self._maps.of_all

    @property
    def group_maps(self) -> dict[int, Map]:
        """g and the group's own h, for each group that can change."""
        return self._maps.by_group

    @property
    def equations(self) -> Equations:  # type: ignore[override]
        """The exact step. Orbits use the map's table, which is faster."""
        return self.map.equations

    def shares(self, path: Floats) -> Floats:
        return path[:, :FIRST_GROUP]

    def group_shares(self, path: Floats) -> Floats:
        return path[:, FIRST_GROUP:]

    def groups_at_rest(self, x: Floats) -> Floats:
        shares = np.zeros(len(self.group_sizes))
        for group, its_map in self.group_maps.items():
            shares[group] = its_map.values(np.clip(x[:1], 0, 1))[0, 1]
        return self.exact_by_group(shares)

    def signal(self, path: Floats) -> Floats:
        return path[:, 0]

    def flow(self, state: Floats, steps: int) -> tuple[Floats, Floats]:
        """With one variable, a disturbance grows at the rate g′(ρ) − 1, so no tangent need be carried."""
        path = np.tile(state[0], (steps + 1, 1))
        path[:, :FIRST_GROUP], trapped_from = self._flow_under(self.map, state[0, :FIRST_GROUP], steps)
        if len(self.map.jumps):  # only the dense map can jump, and there ρ = φ
            path[:, 1] = path[:, 0]
        for group, its_map in self.group_maps.items():
            start = state[0, [0, FIRST_GROUP + group]]
            path[:, FIRST_GROUP + group] = self._flow_under(its_map, start, steps)[0][:, 1]
        state[0] = path[-1]
        growth_rates = self.map.slopes(path[:-1, 0].copy()) - 1
        growth_rates[trapped_from:] = -np.inf  # a jump swallows a disturbance in a finite time
        return path[:-1], growth_rates * self.system.interval

    def _flow_under(self, the_map: Map, start: Floats, steps: int) -> tuple[Floats, int]:
        """ρ and the share that follows h at the end of each step, and the step from which a jump holds ρ."""

        def rate(x: Floats) -> Floats:
            return np.asarray(the_map.values(np.clip(x[:1], 0, 1))[0] - x)

        if the_map.is_continuous:
            # An implicit method takes long strides once the flow has settled, but is slow to get there.
            times = self.times(steps)
            method = "DOP853" if self.may_change and times[-1] <= _LONGEST_SHORT_STAGE else "Radau"
            return np.clip(integrate(rate, start, times, np.max, self.may_change, method), 0, 1), steps
        path = np.tile(start, (steps + 1, 1))
        return path, _flow_with_jumps(the_map.lookup, self.system.interval, path)


@kernel
def _flow_with_jumps(lookup: Lookup, interval: float, path: Floats) -> int:
    """Fill `path`, from its first row on, with the solution of dx/dt = g(x) − x and dy/dt = h(x) − y.

    An adaptive integrator would chatter where g jumps, so this one stops at the end of every segment. In a
    substep x decays towards the value of g at its middle. That is exact where g is flat, and else of second
    order.

    Where both sides of a jump point at it, the flow is trapped there. Return the first step from which it is,
    or else the length of the path.
    """
    x, y = path[0, 0], path[0, 1]
    for step in range(len(path)):
        path[step, 0], path[step, 1] = x, y
        time_left = interval
        while time_left > 0:
            segment = segment_of(lookup.breaks, x)
            low, high = lookup.breaks[segment], np.nextafter(lookup.breaks[segment + 1], 0.0)
            substep = min(time_left, _LONGEST_SUBSTEP)
            halfway = x + (look_up(lookup, x)[0] - x) * substep / 2
            target, y_target, _ = look_up(lookup, min(max(halfway, low), high, 1.0))
            after = _decayed(x, target, substep)
            if not low <= after <= high:
                way, end = (1, high) if after > high else (-1, low)
                if (target - end) * way <= abs(end) * 1e-15:  # it only approaches the end of the segment
                    _stay(path[step + 1 :], end, y, y_target, time_left, interval)
                    return len(path)
                substep = math.log((x - target) / (end - target))  # the time that it takes to get there
                after = np.nextafter(end, float(2 * way))
                beyond, y_beyond, _ = look_up(lookup, after)
                if (beyond - after) * way < 0:  # the next segment points back
                    within, y_within, _ = look_up(lookup, end)
                    # The flow spends so much of its time on each side that x stands still.
                    y_mixed = y_beyond + (y_within - y_beyond) * (end - beyond) / (within - beyond)
                    x, y = max(after, end), _decayed(y, y_target, substep)
                    _stay(path[step + 1 :], x, y, y_mixed, time_left - substep, interval)
                    return step + 1
            x, y = after, _decayed(y, y_target, substep)
            time_left -= substep
    return len(path)


@inline
def _decayed(share: float, target: float, time: float) -> float:
    """A share that has moved towards a target at the rate 1, for some time."""
    return min(max(target + (share - target) * math.exp(-time), 0.0), 1.0)


@inline
def _stay(path: Floats, x: float, y: float, y_target: float, time_to_first: float, interval: float) -> None:
    """Fill a path on which x stands still, while y decays towards its target."""
    for step in range(len(path)):
        path[step, 0], path[step, 1] = x, _decayed(y, y_target, time_to_first + step * interval)
