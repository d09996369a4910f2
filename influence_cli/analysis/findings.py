"""`influence analyze`: fixed points at a point, doublings along a range, and their curves over two."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.optimize import brentq

from influence_cli.analysis.mixed_stability import STARTS, ManyVariables
from influence_cli.analysis.stability import FixedPoint, MapStability
from influence_cli.engines import Pace, Task, load_engine
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.errors import InputError
from influence_cli.model import Inputs, Realization, Rewiring, System
from influence_cli.numerics.arrays import Floats
from influence_cli.spec.engines import engine_of
from influence_cli.spec.model import Grid, Spec, with_map_theory
from influence_cli.spec.networks import Poisson
from influence_cli.spec.parameters import WHOLE

_BRACKETS = 64  # a range is searched for sign changes in this many parts, whatever its step


class Doubling(NamedTuple):
    """A value of the parameter at which an orbit's period doubles."""

    value: float
    level: int  # the orbit that doubles has period 2 ** level


class Analysis:
    """The mean field of a spec, or its dense map. Findings are plain data, ready for JSON."""

    def __init__(self, spec: Spec) -> None:
        self._notes: list[str] = []
        if engine_of(spec).has_nodes:
            self._notes.append(f"this analyzes the mean field of the spec, not its {spec.engine} engine")
            spec = with_map_theory(spec)
        self._spec, self.inputs = spec, Inputs(spec)
        self._ranges = {name: sorted(values) for name, values in Grid(spec).axes.items() if len(values) > 1}
        self._engine = cast(TheoryEngine, load_engine(engine_of(spec).module))
        self._by_type = self._engine.theory_for(self._system({})) is NodeTypeField
        self._dynamics = cache(self._make_dynamics)
        if self._by_type and (types := len(self._system({}).ensemble.types().share)) > 100:
            self.inputs.notes.append(f"with {types:,} node types this is slow: its cost grows as their cube")
        if len(self._ranges) > 2:
            raise InputError(f"sweep: analysis takes at most two ranges, not {', '.join(self._ranges)}")

    def findings(self, depth: int | None = None) -> dict[str, Any]:
        """`depth` is how many doublings to look for: by default 6 along a range, and 3 over two."""
        names = list(self._ranges)
        if not names:
            found = self._at_point()
        elif len(names) == 1:
            found = self._along(names[0], depth or 6)
        else:
            found = {"parameters": names, "curves": self.curves(depth or 3)}
        if names and not any(found.get("doublings") or found.get("curves", [])):
            self._notes.append("there is no period doubling in this range")
        if self._by_type:
            self._notes.append(
                f"fixed points of node types are sought from {STARTS} starts; there may be others"
            )
        return found | {"takeoff": self._takeoff(), "notes": list(dict.fromkeys(self._notes))}

    def curves(self, depth: int) -> list[list[list[float]]]:
        """For each doubling, its points in the plane of the two ranges."""
        names = list(self._ranges)
        inner, outer = sorted(names, key=lambda name: (name != "alpha", self._is_whole(name)))
        lines = [(inner, outer, value) for value in self._ranges[outer]]
        if not self._is_whole(outer):  # so that each curve reaches the edge of the plane
            lines += [(outer, inner, self._ranges[inner][end]) for end in (0, -1)]
        curves: list[list[list[float]]] = [[] for _ in range(depth)]
        for varied, held, value in lines:
            for doubling in self._doublings(varied, {held: value}, depth):
                point = {held: value, varied: doubling.value}
                curves[doubling.level].append([point[name] for name in names])
            self._dynamics.cache_clear()
        return [sorted(curve, key=lambda point: point[names.index(outer)]) for curve in curves]

    def _system(self, values: dict[str, float]) -> System:
        return self.inputs.system(values)

    def _make_dynamics(self, *values: tuple[str, float]) -> MapStability | ManyVariables:
        theory = self._theory(dict(values))
        return ManyVariables(theory) if isinstance(theory, NodeTypeField) else MapStability(theory.map)

    def _theory(self, values: dict[str, float]) -> Any:
        system = self._system(values)
        return self._engine.theory_for(system)(Realization(system, 0))

    def _is_whole(self, name: str) -> bool:
        return name in WHOLE or (name == "kavg" and not isinstance(self._spec.network, Poisson))

    def _at_point(self) -> dict[str, Any]:
        dynamics = self._dynamics()
        if dynamics.is_degenerate:
            self._notes.append("whole intervals are fixed; only their ends are listed")
        if isinstance(dynamics, MapStability) and dynamics.traps:
            places = ", ".join(f"{x:.10g}" for x in dynamics.traps[:5])
            self._notes.append(
                f"the map also jumps down across the diagonal, at ρ = {places}. That is no fixed point, "
                "but a flow comes to rest there and small steps hover round it"
            )
        task = Task(self._system({}), self.inputs.sampling, np.array([self._spec.alpha]), range(1))
        orbit = self._engine.compute(task, Pace())
        lyapunov = float(orbit["lyapunov"][0, 0])
        if lyapunov == -np.inf:
            self._notes.append("the orbit is superstable: its Lyapunov exponent is −∞")
        return {
            "fixed_points": [self._describe(point) for point in dynamics.fixed_points],
            "period": int(orbit["period"][0, 0]),
            "lyapunov": lyapunov if np.isfinite(lyapunov) else None,
        }

    def _describe(self, point: FixedPoint) -> dict[str, Any]:
        continuous, alpha = self._spec.time.continuous, self._spec.alpha
        multipliers = point.multipliers if continuous else alpha * point.multipliers + (1 - alpha)
        growth = multipliers.real if continuous else np.abs(multipliers)
        found = {
            "rho": float(point.rho),
            "phi": float(point.phi),
            "slope": float(multipliers[growth.argmax()].real),
            "stable": bool(growth.max() < 1 - 1e-9),
        }
        return found | ({"types": point.state.tolist()} if self._by_type else {})

    def _along(self, name: str, depth: int) -> dict[str, Any]:
        doublings = sorted(self._doublings(name, {}, depth))
        ratios = []
        for triple in zip(doublings, doublings[1:], doublings[2:], strict=False):
            first, second, third = triple if triple[0].level < triple[2].level else triple[::-1]
            if (second.level, third.level) == (
                first.level + 1,
                first.level + 2,
            ) and second.value != third.value:
                ratios.append((second.value - first.value) / (third.value - second.value))
        return {
            "parameter": name,
            "doublings": [doubling.value for doubling in doublings],
            "periods": [2 ** (doubling.level + 1) for doubling in doublings],
            "feigenbaum_ratios": ratios,
        }

    def _doublings(self, name: str, held: dict[str, float], depth: int) -> list[Doubling]:
        if self._spec.time.continuous:
            self._notes.append("in continuous time there are no steps whose period could double")
            return []

        def dynamics(value: float) -> MapStability | ManyVariables:
            return self._dynamics(*(item for item in (held | {name: value}).items() if item[0] != "alpha"))

        def margins(value: float, levels: int) -> Floats:
            return dynamics(value).margins((held | {name: value}).get("alpha", self._spec.alpha), levels)

        samples = self._samples(name)
        kinked = any(dynamics(value).is_kinked for value in samples)
        table = np.array([margins(value, 1 if kinked else depth) for value in samples])
        found = []
        for i, level in np.argwhere((table[:-1] < 0) != (table[1:] < 0)).tolist():
            if self._is_whole(name):
                self._notes.append(f"{name} is whole, so each doubling is given by the first value past it")
                found.append(Doubling(samples[i + int(table[i, level] >= 0)], level))
                continue
            value = brentq(lambda p, n=level: margins(p, n + 1)[n], *samples[i : i + 2], xtol=1e-12)
            if abs(margins(value, level + 1)[level]) < 1e-4 or kinked:
                found.append(Doubling(value, level))
            elif level == 0 and not held:
                self._notes.append(
                    f"at {name} = {value:.9g} the fixed point's stability jumps, without doubling"
                )
        if kinked:
            lost = "".join(f"; its fixed point changes stability at {name} = {d.value:.9g}" for d in found)
            self._notes.append(f"the map is kinked, so it has no cascade of doublings{'' if held else lost}")
        return [] if kinked else found

    def _samples(self, name: str) -> list[float]:
        values = self._ranges[name]
        if self._is_whole(name):
            return values
        spaced = np.geomspace if name == "kavg" and values[0] > 0 else np.linspace
        return [float(value) for value in spaced(values[0], values[-1], _BRACKETS + 1)]

    def _takeoff(self) -> dict[str, Any] | None:
        """Where the state with no activity changes stability, which does not depend on α."""
        names = [name for name in self._ranges if name != "alpha"]
        if not names and isinstance(self._spec.network, Poisson) and engine_of(self._spec).has_network:
            names = ["kavg"]
        if len(names) != 1:
            return None
        name, whole = names[0], self._is_whole(names[0])
        samples = self._samples(name) if name != "kavg" or whole else np.geomspace(1e-3, 1e3, 241).tolist()
        if any(self._system({name: value}).rule.chance_on(0, 0, 1) for value in samples):
            self._notes.append("activity needs no take-off here: some nodes turn on with no active input")
            return None
        excess: Callable[[float], float] = cache(lambda value: self._growth_from_rest({name: value}) - 1)
        brackets = [
            pair for pair in pairwise(samples) if (excess(pair[0]) > 1e-12) != (excess(pair[1]) > 1e-12)
        ]
        values = [
            max(pair, key=excess) if whole else brentq(lambda p: excess(p) - 1e-12, *pair, xtol=1e-14)
            for pair in brackets
        ]
        return {"parameter": name, "values": values}

    def _growth_from_rest(self, values: dict[str, float]) -> float:
        """How a little activity grows in a step at α = 1: g′(0) = Σ_k (k p_k / k_avg) k f̄(1/k)."""
        system = self._system(values)
        if not engine_of(self._spec).has_network:
            return float(system.rule.pieces.derivative()(np.zeros(1))[0, 0])
        types = system.ensemble.types(exact_audience=False)
        if self._by_type:
            jacobian = ManyVariables(self._theory(values)).follow(np.zeros(len(types.share)), 1.0, 1)[1]
            return float(np.abs(np.linalg.eigvals(jacobian)).max())
        ends = types.share * (types.audience if system.rewiring is Rewiring.MIXING else 1)
        return float(
            ends @ (types.inputs * system.rule.chance_on(0, np.ones(1), types.inputs)) / (ends.sum() or 1)
        )
