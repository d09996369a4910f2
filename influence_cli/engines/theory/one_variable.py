"""`OneVariable`: the theories that are a map of ρ alone, which the dense limit and the mean field share."""

import math

import numpy as np

from influence_cli.engines import Cost, Pace
from influence_cli.engines.theory.map_orbits import MapOrbits
from influence_cli.engines.theory.maps import Lookup, Map, look_up
from influence_cli.engines.theory.orbits import Orbit, integrate
from influence_cli.engines.theory.theory import Equations, Theory
from influence_cli.model import Sampling, System
from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.jit import kernel
from influence_cli.numerics.piecewise import piece_of

_SLIDE_STEP = 2.0**-10


class OneVariable(Theory):
    """ρ′ = α g(ρ) + (1 − α) ρ and φ′ = α h(ρ) + (1 − α) φ. A subclass sets `map`."""

    lanes, block = 512, 4096
    map: Map
    refills_bits = False  # see `map_orbits._refill`
    mass, degree_of = np.full(2, 0.5), np.zeros(2, np.int64)

    @staticmethod
    def cost(system: System, alphas: int) -> Cost:
        return Cost(setup=1e6, step=30e3 if system.continuous else 100 + 6 * alphas, memory=1e7)

    @property
    def equations(self) -> Equations:  # type: ignore[override]
        """The exact step. Orbits use the map's table, which is faster."""
        return self.map.equations

    def shares(self, path: Floats) -> Floats:
        return path

    def signal(self, path: Floats) -> Floats:
        return path[:, 0]

    def orbit(self, run: int, alphas: Floats, sampling: Sampling, pace: Pace) -> Orbit:
        return (Orbit if self.system.continuous else MapOrbits)(self, run, alphas, sampling, pace)

    def flow(self, state: Floats, units: int) -> tuple[Floats, Floats]:
        """With one variable, a disturbance grows at the rate g′(ρ) − 1, so no tangent need be carried."""
        stuck_from = units + 1
        if len(self.map.jumps):  # only the dense map can jump, and there ρ = φ
            stuck_from = _slide(self.map.lookup, state[0, 0], rho := np.empty(units + 1))
            path = np.column_stack([rho, rho])
        else:  # an implicit method takes long strides once the flow has settled
            path = integrate(
                lambda x: self.map.values(np.clip(x[:1], 0, 1))[0] - x,
                state[0],
                units,
                state[0].max(),
                "Radau",
            )
            path = np.clip(path, 0, 1)
        state[0] = path[-1]
        return path[:-1], np.where(
            np.arange(units) < stuck_from, self.map.slopes(path[:-1, 0].copy()) - 1, -np.inf
        )


@kernel
def _slide(lookup: Lookup, x: float, path: Floats) -> int:
    """Follow a flow that jumps, stopping at the end of every piece; an adaptive integrator would chatter.

    The steps are exact where m is flat and of second order elsewhere. Where both sides of a jump point at
    it the flow stays for good: return the first time from which it does.
    """
    for time in range(len(path)):
        path[time], left = x, 1.0
        while left > 0:
            piece = piece_of(lookup.breaks, x)
            low, high = lookup.breaks[piece], np.nextafter(lookup.breaks[piece + 1], 0.0)
            step = min(left, _SLIDE_STEP)
            halfway = x + (look_up(lookup, x)[0] - x) * step / 2
            target = look_up(lookup, min(max(halfway, low), high, 1.0))[0]
            after = min(max(target + (x - target) * math.exp(-step), 0.0), 1.0)
            if not low <= after <= high:
                way, edge = (1, high) if after > high else (-1, low)
                if (target - edge) * way <= abs(edge) * 1e-15:  # it only approaches the end of the piece
                    path[time + 1 :] = edge
                    return len(path)
                step = math.log((x - target) / (edge - target))
                after = np.nextafter(edge, float(2 * way))
                if (look_up(lookup, after)[0] - after) * way < 0:
                    path[time + 1 :] = after if way > 0 else edge
                    return time + 1
            x, left = after, left - step
    return len(path)
