"""`Family`: a theory as a function of one parameter, in the form that continuation needs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from influence_cli.analysis.passage import Passage
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import Experiment, RandomNetworks, Realization, System
from influence_cli.networks.types import NodeTypes
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.spec.parameters import section_of

_DEGREE_ZONES, _MOST_ZONES = 8, 256
_LEAST_ALPHA = 1e-3  # at α = 0 every state is fixed


class Family:
    """The parameter `name` runs from `low` to `high` as u runs from 0 to 1.

    `edges` cuts that into zones, in each of which the equations are smooth and the state has one length. The
    state has other degrees in the next zone. A parameter that is a multiple of `stride` has a zone between
    each two values, in which the two networks are mixed, so that a branch can be followed from one to the
    next.
    """

    def __init__(
        self,
        experiment: Experiment,
        kind: type[Theory],
        held: Mapping[str, float],
        name: str,
        span: tuple[float, float],
        stride: int = 0,
    ) -> None:
        self.experiment, self.kind, self.held, self.name, self.stride = (
            experiment,
            kind,
            dict(held),
            name,
            stride,
        )
        self.low, self.high = (max(end, _LEAST_ALPHA) for end in span) if name == "alpha" else span
        self._offset = (
            min(max(self.low, 1e-3), 0.5) if name == "kavg" or stride else None
        )  # of a logarithmic scale
        self._shapes_network = (
            section_of(name) == "network" and name not in ("nodes", "rewire") and experiment.is_generated
        )
        self.has_one_variable = issubclass(kind, OneVariable)

        self.edges = np.array([0.0, 1.0])
        if self._shapes_network and stride:
            steps = np.geomspace(1, (self.high - self.low) / stride + 1, 2 * _MOST_ZONES) - 1
            steps = np.arange(steps[-1] + 0.5) if steps[-1] <= _MOST_ZONES else np.unique(steps.round())
            self.edges = np.array([self.place(self.low + stride * step) for step in steps])
        elif self._shapes_network and not self.has_one_variable:
            self.edges = np.linspace(0, 1, _DEGREE_ZONES + 1)
        self._degrees, self._theory = lru_cache(None)(self._degrees_of), lru_cache(32)(self._build)
        system = self.system(self.value(0.5))
        self.continuous = system.continuous
        # A threshold passes one j / k after another, so the equations change in jumps.
        self.is_rough = section_of(name) == "response" and system.rule.jumps and name != "resample"

    def value(self, u: float) -> float:
        """The parameter at a place."""
        if self._offset is None or u in (0, 1):
            return self.high if u == 1 else self.low + u * (self.high - self.low)
        first, last = self.low + self._offset, self.high + self._offset
        value = min(max(first * (last / first) ** u - self._offset, self.low), self.high)
        return float(
            round(value) if self.stride and abs(value - round(value)) < 1e-13 * (value + 1) else value
        )

    def place(self, value: float) -> float:
        """The inverse of `value`."""
        if self._offset is None or self.low == self.high:
            return (value - self.low) / (self.high - self.low or 1)
        first = self.low + self._offset
        return math.log((value + self._offset) / first) / math.log((self.high + self._offset) / first)

    def zone(self, u: float) -> int:
        """A zone that holds this place."""
        return int(np.searchsorted(self.edges[1:-1], u))

    def says(self, u: float) -> str:
        """The place in words."""
        return f"{self.name} = {self.value(u):.7g}"

    def alpha(self, u: float) -> float:
        """α at a place. It is 1 where steps are no time: in a flow, and in the generations of a cascade."""
        if self.continuous or not self.kind.steps_are_time:
            return 1.0
        return self.value(u) if self.name == "alpha" else self.held["alpha"]

    def theory(self, zone: int, u: float) -> Theory:
        """The theory at a place."""
        return self._theory(zone, 0.0 if self.name == "alpha" else self.value(u))

    def passage(self, zone: int, u: float, x: Floats, steps: int) -> Passage | None:
        """None if the state does not fit the theory there, whose classes of node have changed."""
        theory = self.theory(zone, u)
        return Passage(theory, self.alpha(u), x, steps) if len(x) == len(theory.mass) else None

    def along_alpha(self, u: float) -> "Family":
        """The family that reaches this place from a quarter of its α."""
        held = self.held | {self.name: self.value(u)}
        family = Family(self.experiment, self.kind, held, "alpha", (self.alpha(u) / 4, self.alpha(u)))
        family._theory = lambda *_: self.theory(self.zone(u), u)  # type: ignore[assignment]
        return family

    def system(self, value: float) -> System:
        """The system at a value, which is rounded where only whole ones make a network."""
        rounded = self.stride * round(value / self.stride) if self.stride and self._shapes_network else value
        return self.experiment.system(self.held | {self.name: rounded})

    def _build(self, zone: int, value: float) -> Theory:
        system = self.system(value)
        if self._shapes_network and (self.stride or not self.has_one_variable):
            parts = [(system, 1.0)]
            if self.stride:
                below, share = divmod(value / self.stride, 1)
                parts = [
                    (self.system(self.stride * (below + i)), w) for i, w in enumerate((1 - share, share)) if w
                ]
            system = replace(system, ensemble=_Mixture(parts, self._degrees(zone)))
        return self.kind(Realization(system, 0))

    def _degrees_of(self, zone: int) -> Ints:
        ends = [
            self.system(self.value(u)).ensemble.likely_types().inputs for u in self.edges[zone : zone + 2]
        ]
        return np.arange(min(end.min() for end in ends), max(end.max() for end in ends) + 1)


class _Mixture(RandomNetworks):
    """The degree distributions of some systems, mixed with these weights and listed on the given degrees."""

    def __init__(self, parts: list[tuple[System, float]], degrees: Ints) -> None:
        share = np.zeros(len(degrees))
        for system, weight in parts:
            types = system.ensemble.types(for_theory=True)
            listed = (degrees[0] <= types.inputs) & (types.inputs <= degrees[-1])
            share[types.inputs[listed] - degrees[0]] += weight * types.share[listed]
        assert isinstance(system.ensemble, RandomNetworks)
        super().__init__(system.ensemble.parameters)
        none, directed = 0 * degrees, self.poisson and self.poisson.directed
        self._types = (
            NodeTypes(none, degrees, none + 1, share) if directed else NodeTypes(degrees, none, none, share)
        )

    def __eq__(self, other: object) -> bool:
        return self is other

    def types(self, for_theory: bool = False) -> NodeTypes:
        return self._types

    def likely_types(self) -> NodeTypes:
        return self._types


def carry_over(x: Floats, old: Theory, new: Theory) -> Floats:
    """A state of one theory as a guess for another. Degrees that only the new one has start at random."""
    if np.array_equal(old.degree_of, new.degree_of):
        return x
    guess = new.uniform(old.shares(x[None])[0, 0])
    for degree in np.intersect1d(old.degree_of, new.degree_of):
        source, target = old.degree_of == degree, new.degree_of == degree
        if source.sum() == target.sum():
            guess[target] = x[source]
    return guess
