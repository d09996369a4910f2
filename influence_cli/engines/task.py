"""What an engine is given, and what it gives back."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from influence_cli.engines.pace import Pace
from influence_cli.model import Realization, Sampling, System
from influence_cli.numerics.arrays import Array, Floats, Ints

# Arrays by dataset name, with dimensions (cell, run, …), or (cell, …) where runs are pooled.
# A name of the form "realization/RUN/…" holds something that was drawn, for all values of α. One of the
# form "caution/REASON" counts the runs whose numbers need a warning.
Datasets = dict[str, Array]

MOST_LANES = 256


@dataclass(frozen=True)
class Task:
    """Some runs of some cells. Engines count both from 0 within the task.

    The cells are the system at each α, and then each of its `variants` at each α. Those differ from it only
    in their rules, their groups or their start. They come only to an engine whose `batch` asks for them, or
    as the cells of a loop. Where α is scheduled, `alphas` has its value at step 0.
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

    def stations(self) -> Ints:
        """The cells in the order in which a run goes through them, as (station, cell of that station).

        A task without a loop has one station, of all its cells. In a loop, its systems are each value of the
        carried axis going up, and then the same value going down. The values of α of a station are side by
        side.
        """
        cells, loop = np.arange(self.cells), self.system.loop
        if not loop:
            return cells[None]
        if loop.is_along_alpha:
            up, down = cells.reshape(2, -1, 1)
        else:
            up, down = cells.reshape(-1, 2, len(self.alphas)).swapaxes(0, 1)
        rising = list(loop.rising)
        return np.concatenate([up[rising], down[rising[::-1]]])

    def runs_by_realization(self) -> list[range]:
        """The task's runs, in spans that share a realization. Only under `each_node` do several share one."""
        runs = range(len(self.runs))
        size = self.system.nodes if self.system.start.each_node else 1
        first = -(self.runs.start % size)  # the task may begin in the middle of a realization
        return [runs[max(start, 0) : start + size] for start in range(first, len(runs), size)]

    def realizations(
        self, pace: Pace, datasets: Datasets, spans: list[range] | None = None
    ) -> Iterator[tuple[Realization, range]]:
        """Each span of runs that is still to do, with the realization of its first run.

        The spans are by default `runs_by_realization`. `datasets` receives the realizations to be recorded.
        """
        spans = spans or self.runs_by_realization()
        unrecorded = set(range(len(spans)))
        for index in pace.each(len(spans)):
            unrecorded.remove(index)
            yield self._realize(spans[index], datasets), spans[index]
        for index in unrecorded:  # these were done before the task was resumed
            self._realize(spans[index], datasets)

    def _realize(self, span: range, datasets: Datasets) -> Realization:
        run = self.runs[span.start]
        realization = Realization(self.system, self.system.realization_of(run))
        is_first_use = self.system.realization_of(run - 1) != realization.index
        if self.sampling.realization and is_first_use:
            for name, drawn in realization.recorded().items():
                datasets[f"realization/{realization.index}/{name}"] = drawn
        return realization
