"""`Recorder`: follow one orbit after another through its schedule, and keep what the result holds of each."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from influence_cli.engines import Datasets, Pace, Tally, Task, lanes_of
from influence_cli.engines.theory.attractor import Attractors
from influence_cli.engines.theory.map_orbits import MapOrbits
from influence_cli.engines.theory.node_types import NodeTypeField
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.orbits import Orbit, Stretch
from influence_cli.engines.theory.pooled_orbits import PooledOrbit
from influence_cli.engines.theory.stretches import Stretches
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats, Ints

CAUTIONS = ("threshold", "underflow")  # the reasons that `Theory.cautions` can give
_RULES_KEPT = 8  # a schedule that comes back to one of its latest rules finds the theory still there


class Recorder:
    """Follows the orbits of one task. Cells and runs are indices into it."""

    def __init__(self, task: Task, pace: Pace) -> None:
        self._task, self._pace = task, pace
        self._tally, self._attractors = Tally(task, pace), Attractors(task, pace)
        orbits = task.cells, len(task.runs)
        recorded_steps = task.sampling.steps + 1 if task.sampling.states else 0
        self._states = pace.keep(np.zeros((*orbits, recorded_steps, task.system.nodes)))
        self._cautioned = {reason: pace.keep(np.zeros(orbits, bool)) for reason in CAUTIONS}

    def follow(self, theory: Theory, run: int, batch: range, start: Floats) -> Floats:
        """Follow one run of some cells that differ only in α, from a state for each or from one for all.

        In a loop, return the state of each at the last step.
        """
        task, sampling, pace, system = self._task, self._task.sampling, self._pace, theory.system
        first_alpha = batch.start % len(task.alphas)
        alphas, cells = task.alphas[first_alpha : first_alpha + len(batch)], slice(batch.start, batch.stop)
        orbit = _kind_of_orbit(theory)(theory, task.runs[run], start, alphas, sampling, pace)
        lanes = lanes_of(np.arange(batch.start, batch.stop), run)
        stretches = Stretches(system, sampling.steps, orbit.steps_per_stretch)
        enter_stage = _stage_changer(orbit, theory) if system.schedule else None
        last_states = pace.keep(orbit.ends().copy()) if system.loop else start
        for index in pace.each(len(stretches)):
            steps = stretches[index]
            if enter_stage:
                enter_stage(steps.start)
            if system.loop:
                last_states[...] = orbit.ends()
            stretch = orbit.advance(steps, self._attractors.growth[run, :, cells])
            if sampling.trajectory or steps[-1] > sampling.transient:
                self._add(theory, lanes, steps, stretch)
            self._attractors.watch(cells, run, steps, stretch.signal)
            if sampling.states:
                self._states[cells, run, steps.start : steps.stop] = stretch.path
        if enter_stage:  # a resumed orbit may have had no step left to take
            enter_stage(sampling.steps)
        for reason, applies in orbit.theory.cautions(task.runs[run], orbit.ends(), orbit.alphas).items():
            self._cautioned[reason][cells, run] = applies
        return last_states

    def _add(self, theory: Theory, lanes: Ints, steps: range, stretch: Stretch) -> None:
        self._tally.add_shares(lanes, steps, stretch.shares)
        if self._tally.groups:
            by_lane = np.broadcast_to(stretch.groups, (len(lanes), *stretch.groups.shape[1:]))
            self._tally.groups.add(lanes, steps, theory.exact_by_group(by_lane))

    def datasets(self) -> Datasets:
        """The tallies of the orbits, their attractors and states, and a count of each caution."""
        cautions = {
            f"caution/{reason}": np.array(applies.sum())
            for reason, applies in self._cautioned.items()
            if applies.any()
        }
        return cautions | self._tally.datasets() | self._attractors.datasets() | {"states": self._states}


def _kind_of_orbit(theory: Theory) -> type[Orbit]:
    """The fastest way to follow a theory."""
    if isinstance(theory, OneVariable) and not theory.system.continuous:
        return MapOrbits
    if isinstance(theory, NodeTypeField) and theory.is_pooled:
        return PooledOrbit
    return Orbit


def _stage_changer(orbit: Orbit, first: Theory) -> Callable[[int], None]:
    """A function that gives an orbit the theory and the α that its schedule has at a step."""
    schedule, own_alphas = first.system.schedule, orbit.alphas
    assert schedule
    numbers = [values for name, values in schedule.values.items() if name != "alpha"]
    first_with_rule = np.zeros(len(schedule.starts), np.int64)  # for each stage, the first that has its rule
    if numbers:
        _, firsts, rule_of = np.unique(numbers, axis=1, return_index=True, return_inverse=True)
        first_with_rule = firsts[rule_of.ravel()]

    @lru_cache(_RULES_KEPT)
    def theory_of(stage: int) -> Theory:
        return type(first)(first.realization.in_stage(stage)) if stage else first

    def enter_stage(step: int) -> None:
        stage = schedule.stage_of(step)
        theory, alpha = theory_of(int(first_with_rule[stage])), schedule.alpha(stage)
        if theory is not orbit.theory:
            orbit.use(theory)
        orbit.alphas = own_alphas if alpha is None else np.full(len(own_alphas), alpha)
        if step == schedule.starts[stage]:
            orbit.wake()

    return enter_stage
