"""`OneVariable`: the theories that are a map of ρ alone, like the dense limit and the paper's mean field."""

import math

import numpy as np

from influence_cli.engines import Cost
from influence_cli.engines.theory.equations import Equations
from influence_cli.engines.theory.flows import integrate
from influence_cli.engines.theory.maps import Lookup, Map, look_up
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import System
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.piecewise import segment_of

_LONGEST_SUBSTEP = 2.0**-10  # of a flow that jumps

_SETUP_NS = 1e6
_STEP_NS, _STEP_NS_PER_LANE = 100, 6
_FLOW_NS = 45e3  # for a unit of time
_BYTES = 1e7


class OneVariable(Theory):
    """ρ′ = α g(ρ) + (1 − α) ρ and φ′ = α h(ρ) + (1 − α) φ. A subclass sets `map`, which holds g and h.

    The state is (ρ, φ). Nodes see only ρ, so φ follows it and has no effect of its own.
    """

    lanes = 512
    steps_per_stretch = 4096
    map: Map
    refills_bits = False  # do its orbits need random last digits? `map_orbits._refill` says why
    mass = np.full(2, 0.5)
    degree_of = np.zeros(2, np.int64)

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        step = _FLOW_NS if system.continuous else _STEP_NS + _STEP_NS_PER_LANE * alphas
        return Cost(_SETUP_NS, step, _BYTES)

    @staticmethod
    def busy_share(system: System, updates: float) -> float:
        return 1.0  # every step is taken

    @property
    def equations(self) -> Equations:  # type: ignore[override]
        """The exact step. Orbits use the map's table, which is faster."""
        return self.map.equations

    def shares(self, path: Floats) -> Floats:
        return path

    def signal(self, path: Floats) -> Floats:
        return path[:, 0]

    def flow(self, state: Floats, duration: int) -> tuple[Floats, Floats]:
        """With one variable, a disturbance grows at the rate g′(ρ) − 1, so no tangent need be carried."""

        def rate(x: Floats) -> Floats:
            return np.asarray(self.map.values(np.clip(x[:1], 0, 1))[0] - x)

        trapped_from = duration
        if len(self.map.jumps):  # only the dense map can jump, and there ρ = φ
            rho = np.empty(duration + 1)
            trapped_from = _flow_with_jumps(self.map.lookup, state[0, 0], rho)
            path = np.column_stack([rho, rho])
        else:  # an implicit method takes long strides once the flow has settled
            path = np.clip(integrate(rate, state[0], duration, state[0].max(), "Radau"), 0, 1)
        state[0] = path[-1]
        growth_rates = self.map.slopes(path[:-1, 0].copy()) - 1
        growth_rates[trapped_from:] = -np.inf  # a jump swallows a disturbance in a finite time
        return path[:-1], growth_rates


@kernel
def _flow_with_jumps(lookup: Lookup, x: float, path: Floats) -> int:
    """Fill `path` with the solution of dx/dt = g(x) − x at each whole time, where g may jump.

    An adaptive integrator would chatter at a jump, so this one stops at the end of every segment. In a
    substep x decays towards the value of g at its middle. That is exact where g is flat, and else of second
    order.

    Where both sides of a jump point at it, the flow is trapped there. Return the first time from which it is,
    or else the length of the path.
    """
    for time in range(len(path)):
        path[time] = x
        time_left = 1.0
        while time_left > 0:
            segment = segment_of(lookup.breaks, x)
            low, high = lookup.breaks[segment], np.nextafter(lookup.breaks[segment + 1], 0.0)
            substep = min(time_left, _LONGEST_SUBSTEP)
            halfway = x + (look_up(lookup, x)[0] - x) * substep / 2
            target = look_up(lookup, min(max(halfway, low), high, 1.0))[0]
            after = min(max(target + (x - target) * math.exp(-substep), 0.0), 1.0)
            if not low <= after <= high:
                way, end = (1, high) if after > high else (-1, low)
                if (target - end) * way <= abs(end) * 1e-15:  # it only approaches the end of the segment
                    path[time + 1 :] = end
                    return len(path)
                substep = math.log((x - target) / (end - target))  # the time that it takes to get there
                after = np.nextafter(end, float(2 * way))
                if (look_up(lookup, after)[0] - after) * way < 0:  # the next segment points back
                    path[time + 1 :] = after if way > 0 else end
                    return time + 1
            x = after
            time_left -= substep
    return len(path)
