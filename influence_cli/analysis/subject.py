"""`Subject`: what is analyzed. It is the theory of a spec, with the ranges of its parameters."""

import re
from collections.abc import Mapping
from typing import NamedTuple, cast

import numpy as np

from influence_cli.analysis.family import Family
from influence_cli.engines import Pace, Task, load_engine
from influence_cli.engines.theory.engine import TheoryEngine
from influence_cli.engines.theory.final_size import FinalSize
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.recorder import CAUTIONS
from influence_cli.errors import InputError
from influence_cli.model import Experiment
from influence_cli.model.rule_checks import check_rules
from influence_cli.networks.generators import Generated
from influence_cli.spec.abilities import refusals
from influence_cli.spec.model import Grid, Spec, with_map_theory
from influence_cli.spec.parameters import is_whole
from influence_cli.spec.queries import engine_of, sweeps_choose
from influence_cli.spec.settings import DIRECTION

_AT_REST = 1e-8  # the deviation of ρ and φ over the sampled steps of an orbit that has settled


class OrbitFromStart(NamedTuple):
    """What a run of the theory gives for the spec's start. ρ and φ are means over the sampled steps."""

    rho: float
    phi: float
    has_settled: bool
    period: int  # 0 if none was found
    lyapunov: float
    cautions: list[str]  # the reasons not to trust it, as keys of `results.summary.CAUTIONS`


class Subject:
    """The theory of a spec, or its mean field if the spec's engine follows single nodes.

    `ranges` holds the rising values of each swept parameter that has more than one.
    """

    def __init__(self, spec: Spec) -> None:
        if "design" in spec.sweep:
            raise InputError("sweep.design: analysis takes one design at a time; choose it with --design")
        if sweeps_choose(spec):
            raise InputError(
                "sweep.choose: analysis takes only random seeds; use --set initial.choose=random"
            )
        if spec.schedule:
            raise InputError(
                "schedule: analysis needs equations that do not change in time. Remove the schedule, and "
                f"give {' and '.join(spec.schedule.formulas)} a value or a range"
            )
        self.engine_asked_for = spec.engine
        spec = _without_loop(spec)
        if engine_of(spec).has_nodes:
            spec = with_map_theory(spec)
            if refused := list(refusals(spec)):
                reason = re.sub(r"; use engine [^.]*", "", refused[0])
                raise InputError(f"there is no theory to analyze: {reason}")
        self.spec = spec
        self.experiment = Experiment(spec)
        self.ranges = {name: sorted(values) for name, values in Grid(spec).axes.items() if len(values) > 1}
        if len(self.ranges) > 2:
            raise InputError(f"sweep: analysis takes at most two ranges, not {', '.join(self.ranges)}")

        highest = self.experiment.system({name: values[-1] for name, values in self.ranges.items()})
        lowest = self.experiment.system({name: values[0] for name, values in self.ranges.items()})
        check_rules(self.experiment)
        self._engine = cast(TheoryEngine, load_engine(engine_of(spec).module))
        self._engine.check(highest)
        self.kind = self._engine.theory_for(highest.without_seeds())
        if not self.kind.has_tangents:
            raise InputError(
                f"engine: {spec.engine} cannot be analyzed, since it gives no derivative of its step"
            )
        if not self.kind.is_smooth_at_rest and FinalSize.takes(highest) and FinalSize.takes(lowest):
            self.kind = FinalSize

    @property
    def has_one_variable(self) -> bool:
        """Is the theory a map of one number? Then it is cheap, and all its fixed points can be found."""
        return issubclass(self.kind, OneVariable)

    @property
    def uses_final_size(self) -> bool:
        """Does the recursion for the final size of a cascade stand in for the spec's theory?"""
        return self.kind is FinalSize

    def span(self, name: str) -> tuple[float, float]:
        """The first and the last value of a range."""
        return self.ranges[name][0], self.ranges[name][-1]

    def some_values(self, name: str, most: int) -> list[float]:
        """At most so many values of a range, spread evenly over its list."""
        values = self.ranges[name]
        return [values[i] for i in np.unique(np.linspace(0, len(values) - 1, most).round()).astype(int)]

    def stride(self, name: str) -> int:
        """The step between the values of a parameter that takes only whole ones, and otherwise 0."""
        if name == "kavg" and isinstance(self.spec.network, Generated):
            return self.spec.network.kavg_step
        return 1 if is_whole(self.spec, name) else 0

    def family(
        self, name: str, held: Mapping[str, float] | None = None, span: tuple[float, float] | None = None
    ) -> Family:
        """The theories along one parameter: over its range, unless a `span` is given."""
        others = {"alpha": self.spec.alpha, **(held or {})}
        return Family(self.experiment, self.kind, others, name, span or self.span(name), self.stride(name))

    def orbit(self, values: Mapping[str, float]) -> OrbitFromStart:
        """Run the theory from the spec's start, at these values of the swept parameters."""
        alphas = np.array([values.get("alpha", self.spec.alpha)])
        sampling = self.experiment.sampling._replace(trajectory=False)
        datasets = self._engine.compute(
            Task(self.experiment.system(values), sampling, alphas, range(1)), Pace()
        )
        found = {name: array.flat[0] for name, array in datasets.items() if array.size}
        return OrbitFromStart(
            rho=float(found["rho_mean"]),
            phi=float(found["phi_mean"]),
            has_settled=bool(max(found["rho_std"], found["phi_std"]) < _AT_REST),
            period=int(found["period"]),
            lyapunov=float(found["lyapunov"]),
            cautions=[reason for reason in CAUTIONS if f"caution/{reason}" in datasets],
        )


def _without_loop(spec: Spec) -> Spec:
    """The spec without `time.carry`. Fixed points do not depend on the direction of a sweep."""
    if spec.time.carry is None:
        return spec
    sweep = {name: values for name, values in spec.sweep.items() if name != DIRECTION}
    return spec.model_copy(update={"sweep": sweep, "time": spec.time.model_copy(update={"carry": None})})
