"""The simulation of one task: draw each realization, step it at each α, and tally what is seen."""

import itertools

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.engines.realization import realization_outputs
from influence_cli.engines.simulation.anatomy import HashCollisionError
from influence_cli.engines.simulation.collapse import Collapses
from influence_cli.engines.simulation.fixed import FixedStepper
from influence_cli.engines.simulation.sparse import CONTINUOUS
from influence_cli.engines.simulation.stepper import FEWEST_LANES
from influence_cli.engines.simulation.worlds import FixedWorld, World, make_world
from influence_cli.engines.tally import Tally, lanes_of
from influence_cli.engines.task import Outputs, Task
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.numerics.simd import LANES
from influence_cli.spec.unused import seeks_cycles

_LONGEST_SPAN = 4096


def compute(task: Task, pace: Pace) -> Outputs:
    salt = pace.keep(np.zeros((), np.int64))
    while True:
        try:
            return _Simulation(task, pace, int(salt)).run()
        except HashCollisionError:
            salt += 1
            del pace.kept[1:]


class _Simulation:
    """Runs are numbered from 0 within the task here; `task.runs[i]` is the number that the system knows."""

    def __init__(self, task: Task, pace: Pace, salt: int) -> None:
        self._task, self._pace, self._salt = task, pace, salt
        self._system, self._spec = task.system, task.system.spec
        self._alphas = np.full_like(task.alphas, CONTINUOUS) if self._spec.time.continuous else task.alphas
        self._tally = Tally(task, pace)
        self._can_die = pace.keep(np.zeros((len(task.alphas), len(task.runs)), bool))
        recorded = self._spec.time.steps + 1 if self._spec.record.states else 0
        self._states = pace.keep(np.zeros((*self._can_die.shape, recorded, self._system.nodes), np.uint8))
        self._collapses = Collapses(task, pace) if seeks_cycles(self._spec) else None

    def run(self) -> Outputs:
        everyone = range(len(self._task.runs))
        sharing = [everyone] if self._spec.initial.each_node else [range(i, i + 1) for i in everyone]
        for index in self._pace.each(len(sharing)):
            self._inhabit(make_world(self._system, self._task.runs[sharing[index].start]), sharing[index])

        last_alive = self._tally.last_alive
        extinction = np.where(self._can_die & (last_alive < self._spec.time.steps), last_alive + 1, -1)
        outputs = self._tally.outputs() | {"extinction_time": extinction}
        if self._collapses:
            outputs |= self._collapses.outputs(extinction)
        if self._states.size:
            outputs["states"] = self._states
        if self._spec.record.realization:
            for run in self._task.runs:
                if run == self._system.realization(run):
                    world = make_world(self._system, run)
                    outputs |= realization_outputs(run, world.structure(), world.rules)
        return outputs

    def _inhabit(self, world: World, runs: range) -> None:
        self._can_die[:, runs] = (world.can_die | (self._alphas == 0))[:, None]
        searched = np.flatnonzero(self._alphas == 1)[: 1 if self._collapses else 0]
        # The search delivers a run's counts without taking every step, but recording states takes them all.
        stepped = np.setdiff1d(np.arange(len(self._alphas)), [] if self._states.size else searched)
        jobs = list(itertools.product(runs, world.batches(self._alphas, stepped)))
        for index in self._pace.each(len(jobs) + len(searched)):
            if index < len(jobs):
                self._step(world, *jobs[index])
            else:
                assert isinstance(world, FixedWorld)
                self._search(world, runs, searched[0])

    def _step(self, world: World, run: int, batch: Ints) -> None:
        stepper = world.stepper(self._alphas[batch], self._task.runs[run], self._pace)
        lanes, can_die = lanes_of(batch, run), self._can_die[batch, run].all()
        for span in self._pace.strides(self._spec.time.steps + 1, 1 if self._states.size else _LONGEST_SPAN):
            counts = np.zeros((len(batch), len(span), 3), np.int64)
            if not (can_die and self._tally.last_alive[batch, run].max() < span.start - 1):
                if self._states.size:
                    self._states[batch, run, span.start] = stepper.states()
                stepper.advance(span, counts)
            self._tally.add_counts(lanes, span, counts, self._system.nodes)

    def _search(self, world: FixedWorld, runs: range, alpha: int) -> None:
        def start(run: int) -> Array:
            return self._system.start(self._task.runs[run])[world.wiring.order]

        def deliver(run: int, counts: Ints) -> None:
            if not self._states.size:
                steps = range(len(counts))
                self._tally.add_counts(lanes_of(alpha, run), steps, counts[None], self._system.nodes)

        lanes = min(len(runs), LANES) if len(runs) >= FEWEST_LANES else 1
        stepper = FixedStepper(world.wiring, world.rule, np.ones(lanes), self._pace, salt=self._salt)
        assert self._collapses
        self._collapses.follow(stepper, runs, start, deliver)
