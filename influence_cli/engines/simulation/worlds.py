"""A world is one realization. It chooses how each value of α is stepped, by that value alone."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.simulation.annealed import AnnealedStepper, RankedRules
from influence_cli.engines.simulation.classes import ClassChances, ClassStepper
from influence_cli.engines.simulation.fixed import FixedStepper
from influence_cli.engines.simulation.mixing import Population
from influence_cli.engines.simulation.redraw import RedrawStepper
from influence_cli.engines.simulation.rule import Rule, make_rule
from influence_cli.engines.simulation.sparse import SparseStepper, Surroundings
from influence_cli.engines.simulation.stepper import FEWEST_LANES, SPARSE_BELOW, Stepper
from influence_cli.engines.simulation.wiring import wire
from influence_cli.model.system import System
from influence_cli.networks.network import Network
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.streams import new_state


class World(ABC):
    def __init__(self, system: System, run: int) -> None:
        self.system, self._run = system, run
        self.rules = system.rules(run)

    @cached_property
    def can_die(self) -> bool:
        """Does the state with no active node last for ever?"""
        response = self.system.response
        if self.rules is None:
            return bool(response(np.zeros(1))[0] == 0)
        return not response.apply(self.rules, np.zeros(1)).any()

    def batches(self, alphas: Floats, chosen: Ints) -> list[Ints]:
        """Group the chosen indices of `alphas` into those that one stepper takes together."""
        return list(chosen[:, None])

    @abstractmethod
    def stepper(self, alphas: Floats, run: int, pace: Pace) -> Stepper: ...

    @abstractmethod
    def structure(self) -> Network | dict[str, Array]:
        """What lasts of the network."""

    def _random(self, run: int, alpha: float = 1.0) -> Array:
        return new_state(self.system.stream("steps", run, alpha))


class FixedWorld(World):
    def __init__(self, system: System, run: int) -> None:
        self.wiring = wire(system.network(run))
        super().__init__(system, run)
        self.rule = make_rule(system.response, self.rules, np.diff(self.wiring.starts), self.wiring.order)

    def batches(self, alphas: Floats, chosen: Ints) -> list[Ints]:
        swept = alphas[chosen] >= SPARSE_BELOW
        if swept.sum() < FEWEST_LANES:
            return super().batches(alphas, chosen)
        return [chosen[swept], *super().batches(alphas, chosen[~swept])]

    def stepper(self, alphas: Floats, run: int, pace: Pace) -> Stepper:
        start, order = self.system.start(run), self.wiring.order
        if (alpha := float(alphas[0])) < SPARSE_BELOW:
            around = Surroundings.fixed(self.wiring)
            return SparseStepper(around, self.rule, start, alpha, self._random(run, alpha), pace, order)
        return FixedStepper(self.wiring, self.rule, alphas, pace, start[order], self._random(run)[0])

    def structure(self) -> Network:
        return self.system.network(self._run)


class MixingWorld(World):
    def __init__(self, system: System, run: int) -> None:
        super().__init__(system, run)
        self.population = Population(system, run)

    @cached_property
    def _rule(self) -> Rule:
        return make_rule(self.system.response, self.rules, self.population.inputs)

    @cached_property
    def _chances(self) -> ClassChances:
        return ClassChances(self.system, self.population)

    @cached_property
    def _ranked(self) -> RankedRules:
        return RankedRules(self.population, self._rule)

    def stepper(self, alphas: Floats, run: int, pace: Pace) -> Stepper:
        alpha, population = float(alphas[0]), self.population
        if self.rules is None and not self.system.spec.time.continuous:
            return ClassStepper(self.system, population, self._chances, run, alpha, pace)
        start, random = self.system.start(run), self._random(run, alpha)
        if alpha < SPARSE_BELOW:
            return SparseStepper(Surroundings.mixing(population), self._rule, start, alpha, random, pace)
        return AnnealedStepper(population, self._ranked, start, alpha, random[0], pace)

    def structure(self) -> dict[str, Array]:
        return self.population.degrees()


class RedrawWorld(World):
    def stepper(self, alphas: Floats, run: int, pace: Pace) -> Stepper:
        return RedrawStepper(self.system, self.rules, run, float(alphas[0]), pace)

    def structure(self) -> dict[str, Array]:
        return {}


def make_world(system: System, run: int) -> World:
    if system.spec.design.endswith("F"):
        return FixedWorld(system, run)
    return (MixingWorld if system.spec.network.rewiring == "mixing" else RedrawWorld)(system, run)
