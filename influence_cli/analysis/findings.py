"""`influence analyze`: fixed points at a point, bifurcations along a range, and their curves over two."""

from collections import defaultdict
from typing import Any, cast

import numpy as np

from influence_cli.analysis import uniform
from influence_cli.analysis.bifurcations import Bifurcation
from influence_cli.analysis.continuation import MOST_GROWTH, Ending
from influence_cli.analysis.curves import across_lines
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.family import Family
from influence_cli.analysis.fixed_points import STARTS, fixed_points, has_continuum, roots_of, traps
from influence_cli.analysis.report import describe_fixed_point, describe_rest, listed, ratios, whole_side
from influence_cli.engines import Pace, Task, load_engine
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.final_size import FinalSize
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.errors import InputError
from influence_cli.model import Experiment, Realization
from influence_cli.numerics.arrays import Floats
from influence_cli.results.summary import CAUTIONS
from influence_cli.spec.abilities import refusals
from influence_cli.spec.checks import values_taken
from influence_cli.spec.model import Grid, Spec, with_map_theory
from influence_cli.spec.networks import Poisson, SmallWorld
from influence_cli.spec.parameters import WHOLE, section_of
from influence_cli.spec.queries import engine_of
from influence_cli.spec.unused import notes

Curves = dict[tuple[str, int], list[list[list[float]]]]  # the lines of each kind and period

_END_STATES = 21


class Analysis:
    """The theory of a spec, or the mean field if its engine has nodes. Findings are plain data for JSON."""

    diagram: Diagram | None = None  # of the last range that was analyzed

    def __init__(self, spec: Spec) -> None:
        self.problems: list[str] = []  # where something could not be followed
        self._notes: list[str] = []
        if "design" in spec.sweep:
            raise InputError("sweep.design: analysis takes one design at a time; choose it with --design")
        if engine_of(spec).has_nodes:
            self._notes.append(f"this analyzes the mean field of the spec, not its {spec.engine} engine")
            spec = with_map_theory(spec)
            if refused := list(refusals(spec, lambda name: values_taken(spec, name))):
                raise InputError(f"there is no theory to analyze: {refused[0].partition(';')[0]}")
        self._spec, self.experiment = spec, Experiment(spec)
        self.title = engine_of(spec).title
        self._notes += notes(spec)
        self._ranges = {name: sorted(values) for name, values in Grid(spec).axes.items() if len(values) > 1}
        self._notes += [
            f"{name} has the one value {values[0]:g}, so it is no range. To make it one, give START:STOP:STEP"
            for name, values in Grid(spec).axes.items()
            if len(values) == 1
        ]
        if len(self._ranges) > 2:
            raise InputError(f"sweep: analysis takes at most two ranges, not {', '.join(self._ranges)}")

        self._engine = cast(TheoryEngine, load_engine(engine_of(spec).module))
        ends = [
            self.experiment.system({name: values[end] for name, values in self._ranges.items()})
            for end in (-1, 0)
        ]
        self.experiment.check_rule()
        self._engine.check(ends[0])
        self._kind = self._engine.theory_for(ends[0])
        if not self._kind.has_tangents:
            raise InputError(
                f"engine: {spec.engine} cannot be analyzed, since it gives no derivative of its step"
            )
        if not self._kind.is_smooth_at_rest and all(map(FinalSize.takes, ends)):
            self._kind = FinalSize
            self._notes.append(
                "under a permanent rule the fixed points form a continuum, and the start decides among them. "
                "So the seeds are taken as a class that is always on; the lowest fixed point is then the end "
                "state, and a slope is per generation of the cascade"
            )

    @property
    def spans(self) -> list[tuple[float, float]]:
        """The first and the last value of each range."""
        return [(values[0], values[-1]) for values in self._ranges.values()]

    def findings(self, depth: int | None = None) -> dict[str, Any]:
        """`depth` is how many doublings to look for: by default 6 along a range, and 3 over two."""
        names = list(self._ranges)
        if len(names) == 2:
            found = self._over_plane(depth or 3)
        else:
            found = self._along(names[0], depth or 6) if names else self._at_point()
        if names and self._spec.time.continuous:
            self._notes.append("in continuous time there are no steps whose period could double")
        elif names and not any(found.get("doublings") or found.get("curves", [])):
            self._notes.append("there is no period doubling in this range")
        if not issubclass(self._kind, OneVariable):
            self._notes.append(f"fixed points are sought from {len(STARTS)} starts; there may be others")
        found["takeoff"] = self._takeoff()
        problems = list(dict.fromkeys(self.problems))
        more = [f"and {len(problems) - 8} more such places"] * (len(problems) > 8)
        return found | {"notes": list(dict.fromkeys([*self._notes, *problems[:8], *more]))}

    def curves(self, depth: int, sparingly: bool = False) -> Curves:
        """The bifurcations in the plane of the ranges. `sparingly` takes fewer lines of a costly theory."""
        names = list(self._ranges)
        inner, outer = sorted(names, key=lambda name: (section_of(name) == "network", name != "alpha"))
        inner, outer = (outer, inner) if self._stride(inner) and not self._stride(outer) else (inner, outer)
        values, is_cheap = self._ranges[outer], issubclass(self._kind, OneVariable)
        if sparingly and not is_cheap:
            values = [values[i] for i in np.unique(np.linspace(0, len(values) - 1, 10).round()).astype(int)]
        lines = across_lines(
            lambda value: self._family(inner, {outer: value}),
            values,
            depth,
            8 if is_cheap else 3,
            self.problems,
        )
        if not self._stride(outer):  # so that each curve reaches the edge of the plane
            ends = [self._ranges[inner][end] for end in (0, -1)]
            lines += across_lines(
                lambda value: self._family(outer, {inner: value}), ends, depth, 1, self.problems
            )

        groups: dict[tuple[Any, ...], list[list[float]]] = defaultdict(list)
        for family, found in lines:
            for each in found:
                place = family.held | {family.name: whole_side(family, each)}
                if each.kind != "jump" or not each.point:
                    kind = each.kind if each.point else "branch"
                    groups[kind, each.period].append([float(place[name]) for name in names])
        spans = np.array([np.ptp(self._ranges[name]) for name in names])
        return {key: _joined(points, names.index(outer), spans) for key, points in sorted(groups.items())}

    def _family(
        self, name: str, held: dict[str, float] | None = None, span: tuple[float, float] | None = None
    ) -> Family:
        span = span or (self._ranges[name][0], self._ranges[name][-1])
        return Family(
            self.experiment,
            self._kind,
            {"alpha": self._spec.alpha} | (held or {}),
            name,
            span,
            self._stride(name),
        )

    def _stride(self, name: str) -> int:
        """The step between the values of a parameter that takes only whole ones, and otherwise 0."""
        if name == "kavg" and not isinstance(self._spec.network, Poisson):
            return 2 if isinstance(self._spec.network, SmallWorld) else 1
        return int(name in WHOLE)

    def _orbit(self, values: dict[str, float]) -> dict[str, Any]:
        """The orbit from the spec's start."""
        alphas = np.array([values.get("alpha", self._spec.alpha)])
        task = Task(
            self.experiment.system(values),
            self.experiment.sampling._replace(trajectory=False),
            alphas,
            range(1),
        )
        orbit = self._engine.compute(task, Pace())
        self._notes += [
            f"orbits from the start {text}" for key, text in CAUTIONS.items() if f"caution/{key}" in orbit
        ]
        return {name: array.flat[0] for name, array in orbit.items() if array.size}

    def _end_state(self, values: dict[str, float]) -> dict[str, Any]:
        if self._kind is FinalSize:
            theory = FinalSize(Realization(self.experiment.system(values), 0))
            rho, phi = theory.shares(np.array([roots_of(theory.map)[:1]]))[0].tolist()
            return {"rho": rho, "phi": phi, "settled": True}
        self._notes.append(
            "the fixed points form a continuum, and the start decides among them. So they are not "
            "followed, and the end state from the spec's start is given instead"
        )
        orbit = self._orbit(values)
        if not (settled := bool(max(orbit["rho_std"], orbit["phi_std"]) < 1e-8)):
            self._notes.append("an orbit from the start has not come to rest; raise time.transient")
        return {"rho": float(orbit["rho_mean"]), "phi": float(orbit["phi_mean"]), "settled": settled}

    def _at_point(self) -> dict[str, Any]:
        family = self._family("alpha", span=(self._spec.alpha,) * 2)
        theory, orbit = family.theory(0, 0), self._orbit({})
        is_continuum = has_continuum(theory, family.alpha(0))
        points = [] if is_continuum and not family.has_one_variable else fixed_points(family, 0)
        described = [*map(describe_fixed_point, points), *describe_rest(theory, family.alpha(0))]
        if self._spec.alpha == 0 and not self._spec.time.continuous:
            self._notes.append(
                f"at α = 0 every state is fixed; these are the fixed points at α = {family.low:g}"
            )
        if isinstance(theory, OneVariable):
            if is_continuum:
                self._notes.append("whole intervals are fixed; only their ends are listed")
            if len(places := traps(theory.map)):
                listing = ", ".join(f"{x:.10g}" for x in places[:5])
                self._notes.append(
                    f"the map also jumps down across the diagonal, at ρ = {listing}. "
                    "That is no fixed point, but a flow comes to rest there and small steps hover round it"
                )
        if orbit["lyapunov"] == -np.inf:
            self._notes.append("the orbit is superstable: its Lyapunov exponent is −∞")
        found = {
            "fixed_points": sorted(described, key=lambda point: point["rho"]),
            "period": int(orbit["period"]),
            "lyapunov": float(orbit["lyapunov"]) if np.isfinite(orbit["lyapunov"]) else None,
        }
        return found | ({"end_state": self._end_state({})} if is_continuum or self._kind is FinalSize else {})

    def _along(self, name: str, depth: int) -> dict[str, Any]:
        family = self._family(name)
        diagram = self.diagram = Diagram(family, depth)
        self.problems += diagram.problems
        self._remark_on(diagram)
        bifurcations = listed(family, diagram.bifurcations)
        doublings = sorted(
            {
                (each["value"], 2 * each["period"])
                for each in bifurcations
                if each["kind"] == "doubling" and each["stable_on_one_side"]
            }
        )
        doublings = [
            d
            for d, e in zip(doublings, [(np.nan, 0), *doublings], strict=False)
            if not np.allclose(d, e, 1e-10, 0)
        ]
        found = {
            "parameter": name,
            "doublings": [value for value, _ in doublings],
            "periods": [period for _, period in doublings],
            "feigenbaum_ratios": [] if family.stride else ratios(doublings),
            "bifurcations": bifurcations,
        }
        if diagram.is_continuum or self._kind is FinalSize:
            values = self._ranges[name]
            chosen = [
                values[i] for i in np.unique(np.linspace(0, len(values) - 1, _END_STATES).round()).astype(int)
            ]
            found["end_states"] = [{"value": v} | self._end_state({name: v}) for v in chosen]
        return found

    def _remark_on(self, diagram: Diagram) -> None:
        family = diagram.family
        if family.stride and diagram.bifurcations:
            self._notes.append(
                f"{family.name} is whole, so each bifurcation is given by the first value past it"
            )
        for found in diagram.kinked:
            start = (
                "the map is kinked, so it has no cascade of doublings"
                if found.period == 1
                else "on straight pieces"
            )
            self._notes.append(
                f"{start}; its {_orbit_name(found)} changes stability at {family.says(found.u)}"
            )
        for found in sorted(
            (each for each in diagram.bifurcations if each.kind == "jump"), key=lambda each: each.u
        ):
            kinks = found.point.passage.theory.kinks() if found.point else ()
            touches = found.point and len(kinks) and np.abs(found.point.shares[:, :1] - kinks).min() < 1e-3
            cause = "where it touches a kink of the map" if touches else "with no multiplier passing the edge"
            where = f"{family.name} = {family.value(found.u):.6g}"
            self.problems.append(f"at {where} the stability of the {_orbit_name(found)} jumps, {cause}")
        if left := [branch.points[-1] for branch in diagram.branches if branch.ending is Ending.UNSTABLE]:
            places = ", ".join(f"period {point.period} at {family.value(point.u):.4g}" for point in left[:8])
            self._notes.append(
                f"cycles were followed until disturbances grew {MOST_GROWTH}-fold in a period: {places}"
            )

    def _over_plane(self, depth: int) -> dict[str, Any]:
        curves, outer = self.curves(depth), list(self._ranges)
        doubled = [
            sorted(p for line in curves.get(("doubling", 2**level), []) for p in line)
            for level in range(depth)
        ]
        by = outer.index(min(outer, key=lambda name: (name == "alpha", not self._stride(name))))
        others = [
            {"kind": kind, "period": period, "points": line}
            for (kind, period), lines in curves.items()
            for line in lines
            if kind != "doubling"
        ]
        return {
            "parameters": outer,
            "curves": [sorted(c, key=lambda p: p[by]) for c in doubled],
            "other_curves": others,
        }

    def _takeoff(self) -> dict[str, Any] | None:
        """Where the state with no activity changes stability. In the mean field that does not depend on α."""
        spec, is_cheap = self._spec, issubclass(self._kind, OneVariable) and self._kind is not FinalSize
        names = [name for name in self._ranges if name != "alpha" or not self._kind.is_smooth_at_rest]
        has_degree = isinstance(spec.network, Poisson) and engine_of(spec).has_network
        names = names or ["kavg"] * has_degree
        if len(names) != 1 or section_of(name := names[0]) == "initial":
            return None
        if name == "kavg" and has_degree and (is_cheap or name not in self._ranges):
            span = (1e-3, 1e3) if is_cheap else (0.01, max(2 * (getattr(spec.network, "kavg", 0) or 0), 12))
            family = self._family(name, {"alpha": 1} if is_cheap else {}, span)
            growths, crossings = uniform.scan(family, 0, 241 if is_cheap else 33)
        elif self.diagram and self.diagram.family.name == name:
            family, growths = self.diagram.family, self.diagram.at_rest[0]
            crossings = [each for each in self.diagram.bifurcations if not each.point and each.rho == 0]
        else:
            growths, crossings = uniform.scan(family := self._family(name, {"alpha": 1}), 0, 33)
        if len(growths) < 2:
            self._notes.append("activity needs no take-off here: some nodes turn on with no active input")
            return None
        return {"parameter": name, "values": [whole_side(family, each) for each in crossings]}


def _orbit_name(found: Bifurcation) -> str:
    if not found.point:
        return f"state with ρ = {found.rho:g}"
    return "fixed point" if found.period == 1 else f"cycle of period {found.period}"


def _joined(points: list[list[float]], along: int, spans: Floats) -> list[list[list[float]]]:
    """Thread points into lines: each continues the nearest line that has not come as far, if one is near."""
    lines: list[list[list[float]]] = []
    places = sorted({point[along] for point in points})
    for point in sorted(map(list, {tuple(point) for point in points}), key=lambda point: point[along]):
        index = places.index(point[along])
        open_lines = [line for line in lines if line[-1][along] in places[max(index - 2, 0) : index]]
        nearest = min(
            open_lines, key=lambda line: np.abs(np.subtract(line[-1], point) / spans).sum(), default=None
        )
        rivals = [p for p in points if p[along] == point[along]]
        if nearest and min(rivals, key=lambda p: np.abs(np.subtract(nearest[-1], p) / spans).sum()) == point:
            nearest.append(point)
        else:
            lines.append([point])
    return lines
