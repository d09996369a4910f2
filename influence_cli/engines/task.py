"""What an engine is given, and what it gives back."""

from collections.abc import Iterator
from dataclasses import dataclass

from influence_cli.engines.pace import Pace
from influence_cli.model import Realization, Sampling, System
from influence_cli.numerics.arrays import Array, Floats

# Arrays by dataset name, with dimensions (cell, run, …), or (cell, …) where runs are pooled.
# A name of the form "realization/RUN/…" holds something that was drawn, for all values of α. One of the
# form "caution/REASON" counts the runs whose numbers need a warning.
Datasets = dict[str, Array]

MOST_LANES = 256


@dataclass(frozen=True)
class Task:
    """Some runs of some cells. Engines count both from 0 within the task.

    The cells are the system at each α, and then each of its `variants` at each α. Those differ from it only
    in their rule's parameters or their start, and come only to an engine whose `batch` asks for them.
    """

    system: System
    sampling: Sampling
    alphas: Floats
    runs: range
    variants: tuple[System, ...] = ()
    most_lanes: int = MOST_LANES  # fewer need less memory, and give the same numbers

    @property
    def systems(self) -> tuple[System, ...]:
        """The system and its variants."""
        return self.system, *self.variants

    @property
    def cells(self) -> int:
        """How many cells there are."""
        return (1 + len(self.variants)) * len(self.alphas)

    def groups(self) -> list[range]:
        """The task's runs, grouped by the realization that they share."""
        everyone, size = range(len(self.runs)), self.system.nodes if self.system.start.each_node else 1
        return [everyone[max(i, 0) : i + size] for i in range(-(self.runs.start % size), len(everyone), size)]

    def realizations(
        self, pace: Pace, datasets: Datasets, groups: list[range] | None = None
    ) -> Iterator[tuple[Realization, range]]:
        """Each group still to do, with its first run's realization. `datasets` gets those to record."""
        groups, recorded = groups or self.groups(), set()

        def realize(index: int) -> Realization:
            run = self.runs[groups[index].start]
            realization = Realization(self.system, number := self.system.realization_of(run))
            if (
                self.sampling.realization and self.system.realization_of(run - 1) != number
            ):  # else it is recorded
                datasets.update(
                    {f"realization/{number}/{key}": a for key, a in realization.recorded().items()}
                )
            recorded.add(index)
            return realization

        for index in pace.each(len(groups)):
            yield realize(index), groups[index]
        for index in set(range(len(groups))) - recorded:  # these were done before the task was resumed
            realize(index)
