"""`TheoryEngine`: follow the orbits of any theory, and tally them."""

import numpy as np

from influence_cli.engines import Cost, Datasets, Pace, Tally, Task, lanes_of
from influence_cli.engines.degrees import Degrees
from influence_cli.engines.engine import Block
from influence_cli.engines.theory.attractor import Attractors
from influence_cli.engines.theory.theory import Theory
from influence_cli.model import System

CAUTIONS = ("threshold", "underflow")


class TheoryEngine:
    """An `Engine` made of one or more theories. The first that takes a system is used for it."""

    def __init__(self, *theories: type[Theory]) -> None:
        self._theories = theories

    def theory_for(self, system: System) -> type[Theory]:
        """The theory that this engine uses for a system."""
        return next(theory for theory in self._theories if theory.takes(system))

    def compute(self, task: Task, pace: Pace) -> Datasets:
        system, sampling, kind = task.system, task.sampling, self.theory_for(task.system)
        tally, attractors = Tally(task, pace), Attractors(task, pace)
        recorded = sampling.steps + 1 if sampling.states else 0
        states = pace.keep(np.zeros((len(task.alphas), len(task.runs), recorded, system.nodes)))
        width = len(task.alphas) if system.continuous else kind.lanes  # a flow is the same at every α
        batches = [slice(first, first + width) for first in range(0, len(task.alphas), width)]

        cautioned = {reason: pace.keep(np.zeros(states.shape[:2], bool)) for reason in CAUTIONS}
        datasets: Datasets = {}
        degrees = Degrees(task, pace)
        for realization, runs in task.realizations(pace, datasets):
            theory = kind(realization)
            if kind.has_nodes:
                degrees.add(realization, runs)
            for index in pace.each(len(runs) * len(batches)):
                run, batch = runs[index // len(batches)], batches[index % len(batches)]
                orbit = theory.orbit(task.runs[run], task.alphas[batch], sampling, pace)
                lanes = lanes_of(np.arange(len(task.alphas))[batch], run)
                for block in pace.each(sampling.steps // orbit.block + 1):
                    steps = range(sampling.steps + 1)[block * orbit.block :][: orbit.block]
                    stretch = orbit.advance(steps, attractors.growth[run, :, batch])
                    if sampling.trajectory or steps[-1] > sampling.transient:
                        tally.add_shares(lanes, steps, stretch.shares)
                    attractors.watch(batch, run, steps, stretch.signal)
                    if sampling.states:
                        states[batch, run, steps.start : steps.stop] = stretch.path
                for reason, lanes_hit in theory.cautions(
                    task.runs[run], orbit.ends(), task.alphas[batch]
                ).items():
                    cautioned[reason][batch, run] = lanes_hit
        datasets |= {
            f"caution/{reason}": np.array(hit.sum()) for reason, hit in cautioned.items() if hit.any()
        }
        return datasets | tally.datasets() | attractors.datasets() | degrees.datasets() | {"states": states}

    def check(self, system: System) -> None:
        self.theory_for(system).check(system)

    def cost(self, task: Task) -> Cost:
        return self.theory_for(task.system).cost(
            task.system, 1 if task.system.continuous else len(task.alphas)
        )

    def batch(self, task: Task, variants: int) -> Block:
        return Block(1, self.theory_for(task.system).lanes, 1)
