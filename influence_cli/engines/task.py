"""What an engine is given, and what it gives back."""

from collections.abc import Iterator
from dataclasses import dataclass

from influence_cli.engines.pace import Pace
from influence_cli.model import Realization, Sampling, System
from influence_cli.numerics.arrays import Array, Floats

# Arrays by dataset name, with dimensions (alpha, run, …), or (alpha, …) where runs are pooled.
# A name of the form "realization/RUN/…" holds something that was drawn, for all values of α. One of the
# form "caution/REASON" counts the runs whose numbers need a warning.
Datasets = dict[str, Array]


@dataclass(frozen=True)
class Task:
    """Some values of α and some runs of one system. Engines count both from 0 within the task."""

    system: System
    sampling: Sampling
    alphas: Floats
    runs: range

    def groups(self) -> list[range]:
        """The task's runs, grouped by the realization that they share."""
        everyone = range(len(self.runs))
        return [everyone] if self.system.start.each_node else [everyone[i : i + 1] for i in everyone]

    def realizations(self, pace: Pace, datasets: Datasets) -> Iterator[tuple[Realization, range]]:
        """Each group that is still to do, with its realization. Those to record go into `datasets`."""
        groups, recorded = self.groups(), set()

        def realize(index: int) -> Realization:
            run = self.runs[groups[index].start]
            realization = Realization(self.system, 0 if self.system.start.each_node else run)
            if self.sampling.realization and run == realization.index:  # else an earlier task records it
                datasets.update({f"realization/{run}/{key}": a for key, a in realization.recorded().items()})
            recorded.add(index)
            return realization

        for index in pace.each(len(groups)):
            yield realize(index), groups[index]
        for index in set(range(len(groups))) - recorded:  # these were done before the task was resumed
            realize(index)
