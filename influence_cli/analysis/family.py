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
from influence_cli.networks.types import DegreeDistribution, NodeTypes
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.spec.parameters import section_of

_DEGREE_ZONES = 8  # for a parameter that changes the degrees smoothly
_MOST_ZONES = 256  # for a whole one. A longer range gets zones of several strides
LEAST_ALPHA = 1e-3  # at α = 0 every state is fixed
_THEORIES_KEPT = 32
ORDINARY_PLACES = (0.31, 0.77)  # where a parameter is unlikely to have a special value


class Family:
    """The theories in which the parameter `name` runs over `span`, and the others have the values `held`.

    A *place* runs from 0 to 1 as the parameter runs from `low` to `high`. For a degree or a count it does so
    on a logarithmic scale, since most happens at small values.

    `borders` cuts the places into *zones*. Within a zone the equations are smooth, and the state has one
    length; in the next it may describe other degrees. A parameter that must be a multiple of `stride` has a
    zone between each two of its values. There the two networks are mixed, so that a branch can be followed
    from one to the other. A stride of 0 means that the parameter can take any value.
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
        self.experiment = experiment
        self.kind = kind
        self.held = dict(held)
        self.name = name
        self.stride = stride
        self.low, self.high = span
        if name == "alpha":
            self.low, self.high = max(self.low, LEAST_ALPHA), max(self.high, LEAST_ALPHA)
        self.has_one_variable = issubclass(kind, OneVariable)

        self._log_offset: float | None = None  # added before the logarithm, so that a range can start at 0
        if name == "kavg" or stride:
            self._log_offset = min(max(self.low, 1e-3), 0.5)
        self._changes_degrees = (
            section_of(experiment.spec, name) == "network" and name != "rewire" and experiment.is_generated
        )
        if name == "nodes":
            self._changes_degrees = experiment.nodes_shape_degrees
        self.borders = self._zone_borders()
        self._degrees = lru_cache(None)(self._degrees_in)
        self._theory = lru_cache(_THEORIES_KEPT)(self._build)

        system = self.system(self.value(0.5))
        self.continuous = system.continuous
        # A threshold passes one j / k after another, so the equations may change in jumps.
        self.may_jump = (
            section_of(experiment.spec, name) == "response"
            and any(rule.jumps for rule in system.rules)
            and name != "resample"
        )

    def value(self, place: float) -> float:
        """The value of the parameter at a place."""
        if place == 1:
            return self.high
        if self._log_offset is None or place == 0:
            return self.low + place * (self.high - self.low)
        first, last = self.low + self._log_offset, self.high + self._log_offset
        value = min(max(first * (last / first) ** place - self._log_offset, self.low), self.high)
        if self.stride and abs(value - round(value)) < 1e-13 * (value + 1):
            return float(round(value))
        return float(value)

    def place(self, value: float) -> float:
        """The place at which the parameter has this value."""
        if self._log_offset is None or self.low == self.high:
            return (value - self.low) / (self.high - self.low or 1)
        first, last = self.low + self._log_offset, self.high + self._log_offset
        return math.log((value + self._log_offset) / first) / math.log(last / first)

    def zone(self, place: float) -> int:
        """The zone that holds a place. A border counts with the zone below it."""
        return int(np.searchsorted(self.borders[1:-1], place))

    def ends_of(self, zone: int) -> Floats:
        """The first and the last place of a zone."""
        return self.borders[zone : zone + 2]

    def alpha(self, place: float) -> float:
        """α at a place. It is 1 in continuous time, and where steps are the generations of a cascade."""
        if self.continuous or not self.kind.steps_are_time:
            return 1.0
        return self.value(place) if self.name == "alpha" else max(self.held["alpha"], LEAST_ALPHA)

    def theory(self, place: float, zone: int | None = None) -> Theory:
        """The theory at a place. On a border, `zone` says whose degrees its state describes."""
        value = 0.0 if self.name == "alpha" else self.value(place)  # one theory serves every α
        return self._theory(self.zone(place) if zone is None else zone, value)

    def passage(self, zone: int, place: float, x: Floats, steps: int) -> Passage | None:
        """Some steps from x at a place. None if the theory there has other classes of node than x has."""
        theory = self.theory(place, zone)
        return Passage(theory, self.alpha(place), x, steps) if len(x) == len(theory.mass) else None

    def is_stepwise(self) -> bool:
        """Does the parameter change the equations only in jumps? Between those it has no effect at all."""
        if not self.may_jump:
            return False
        for place in ORDINARY_PLACES:
            theory, nudged = self.theory(place), self.theory(place + 1e-7)
            image, nudged_image = (
                each.equations.step(1.0, each.uniform(0.4))[0] for each in (theory, nudged)
            )
            if not np.array_equal(image, nudged_image):
                return False
        return True

    def along_alpha(self, place: float) -> "Family":
        """The family in which α rises from a quarter of its value at this place, and all else is as here."""
        held = self.held | {self.name: self.value(place)}
        span = self.alpha(place) / 4, self.alpha(place)
        family = Family(self.experiment, self.kind, held, "alpha", span)
        family._theory = lambda *_: self.theory(place)  # type: ignore[assignment]
        return family

    def system(self, value: float) -> System:
        """The system at a value, which is rounded where only whole ones make a network."""
        if self.stride and self._changes_degrees:
            value = self.stride * round(value / self.stride)
        return self.experiment.system(self.held | {self.name: value})

    def _zone_borders(self) -> Floats:
        if self._changes_degrees and self.stride:
            strides = np.geomspace(1, (self.high - self.low) / self.stride + 1, 2 * _MOST_ZONES) - 1
            has_room_for_all = strides[-1] <= _MOST_ZONES
            strides = np.arange(strides[-1] + 0.5) if has_room_for_all else np.unique(strides.round())
            return np.array([self.place(self.low + self.stride * count) for count in strides])
        if self._changes_degrees and not self.has_one_variable:
            return np.linspace(0, 1, _DEGREE_ZONES + 1)
        return np.array([0.0, 1.0])

    def _build(self, zone: int, value: float) -> Theory:
        system = self.system(value)
        if self.kind.steps_are_time:  # its seeds could only add classes to the state
            system = system.without_seeds()
        if self._changes_degrees and self.stride:
            below, past = divmod(value / self.stride, 1)
            neighbours = (below, 1 - past), (below + 1, past)
            parts = [(self.system(self.stride * count), share) for count, share in neighbours if share]
            system = replace(system, ensemble=_Mixture(parts, self._degrees(zone)))
        elif self._changes_degrees and not self.has_one_variable:
            system = replace(system, ensemble=_Mixture([(system, 1.0)], self._degrees(zone)))
        return self.kind(Realization(system, 0))

    def _degrees_in(self, zone: int) -> Ints:
        """Every degree that is likely somewhere in a zone."""
        systems = [self.system(self.value(place)) for place in self.ends_of(zone)]
        degrees = np.concatenate([system.ensemble.likely_types().inputs for system in systems])
        return np.arange(degrees.min(), degrees.max() + 1)


class _Mixture(RandomNetworks):
    """The degree distributions of some systems, mixed in the given shares and listed on the given degrees."""

    def __init__(self, parts: list[tuple[System, float]], degrees: Ints) -> None:
        share = np.zeros(len(degrees))
        for system, part in parts:
            types = system.ensemble.types(for_theory=True)
            listed = (degrees[0] <= types.inputs) & (types.inputs <= degrees[-1])
            np.add.at(share, types.inputs[listed] - degrees[0], part * types.share[listed])
        assert isinstance(system.ensemble, RandomNetworks)
        super().__init__(system.ensemble.generator)
        self._mixed_types = self.generator.types_with(DegreeDistribution(degrees, share))

    def __eq__(self, other: object) -> bool:
        return self is other

    def types(self, for_theory: bool = False) -> NodeTypes:
        return self._mixed_types

    def likely_types(self) -> NodeTypes:
        return self._mixed_types
