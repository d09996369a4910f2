"""`--reuse`: take what an older result holds of a work unit, and compute only the rest.

A cell's numbers depend on its parameters and its replicate alone, so the data are those of a fresh start.
"""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from influence_cli.engines import Datasets, Pace, Task
from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.results.chunks import CAUTION
from influence_cli.results.file import ResultFile
from influence_cli.results.layout import Layout
from influence_cli.results.selection import take
from influence_cli.search import Team
from influence_cli.spec.datasets import NO_SEED, datasets_of
from influence_cli.spec.model import Spec, parameter_values
from influence_cli.spec.queries import search_axes
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.reuse_checks import why_not_reusable

log = logging.getLogger(__name__)

Place = dict[str, int]  # the index along each axis of the old result


class _Portion(NamedTuple):
    """Some points of a task at some of its values of α, from one run on. All count from the task's first."""

    points: Ints
    alphas: Ints
    first_run: int


class Reuse:
    """An old result as a source for a plan. Making one refuses a result whose numbers may differ."""

    def __init__(self, plan: Plan, path: Path) -> None:
        self._plan, self.old = plan, ResultFile(path)
        if reason := why_not_reusable(plan, self.old):
            raise InputError(f"--reuse: {path} cannot be reused, since {reason}. Run without --reuse")
        self._old_runs = len(self.old.read("replicate"))
        # The two can differ in the parameters that either sweeps, and in α.
        varying = {*self.old.axes, *plan.grid.axes, "alpha"}
        old_values, new_values = _values(self.old.spec, self.old.axes), _values(plan.spec, plan.grid.axes)
        self._new_values = {name: new_values[name] for name in varying}
        self._old_index = {name: _index_by_value(old_values[name]) for name in varying}
        self._why_useless = self._find_why_useless()

    def tell(self) -> None:
        """Log how much is taken over."""
        if self._why_useless:
            log.warning(f"nothing is taken from {self.old.path}, since {self._why_useless}")
        else:
            cells, runs = self._plan.grid.cells, self._plan.layout.runs
            log.info(
                f"{self.old.path} gives {self._shared_cells():,} of {cells:,} cells, "
                f"with {self._old_runs:,} of their {runs:,} runs each"
            )

    def compute(self, unit: int, pace: Pace) -> Datasets:
        """The datasets of a unit, as the engine would give them."""
        plan, task = self._plan, self._plan.task(unit)
        places = [self._place_of(point) for point in plan.locate(unit).points]
        alpha_indices = [self._old_index["alpha"].get(alpha) for alpha in task.alphas.tolist()]
        old_points, new_points = _found_and_missing(places)
        old_alphas, new_alphas = _found_and_missing(alpha_indices)
        if self._why_useless or not (len(old_points) and len(old_alphas)):
            return plan.engine.compute(task, pace)

        assembly = _Assembly(plan.layout, task)
        old_runs = range(task.runs.start, min(task.runs.stop, self._old_runs))
        if old_runs:
            found_places = [place for place in places if place is not None]
            found_alphas = [index for index in alpha_indices if index is not None]
            assembly.put(
                self._read(found_places, found_alphas, old_runs), _Portion(old_points, old_alphas, 0)
            )

        lacking = [
            _Portion(new_points, np.arange(len(task.alphas)), 0),
            _Portion(old_points, new_alphas, 0),
            _Portion(old_points, old_alphas, len(old_runs)),
        ]
        lacking = [
            each for each in lacking if len(each.points) and len(each.alphas) and task.runs[each.first_run :]
        ]
        for portion in lacking:
            # A snapshot holds one computation, so several in a row go without.
            own_pace = pace if len(lacking) == 1 else pace.unsaved()
            assembly.put(plan.engine.compute(_narrowed(task, portion), own_pace), portion)
        if task.sampling.realization:
            for _ in task.realizations(pace.unsaved(), assembly.datasets):
                pass  # drawing them again is quicker than finding them in the old result
        return assembly.datasets

    def team_at(self, swept: Mapping[str, Any]) -> Team | None:
        """The longest list of best seeds that the old result has at these values of a search, if any."""
        if not {"chosen", "guarantee"} <= set(self.old.datasets):
            return None
        place = self._place_along({*search_axes(self.old.spec), *search_axes(self._plan.spec)}, swept)
        if place is None:
            return None
        chosen, guarantees = self.old.read("chosen", place), self.old.read("guarantee", place)
        counts = np.count_nonzero(chosen != NO_SEED, axis=-1, keepdims=True)
        *cell, _ = np.unravel_index(counts.argmax(), counts.shape)
        longest = (*cell, slice(counts.max()))
        if not counts.max():
            return None
        return Team(tuple(chosen[longest].tolist()), tuple(guarantees[longest].tolist()))

    def _shared_cells(self) -> int:
        return math.prod(
            sum(value in self._old_index[name] for value in values)
            for name, values in self._new_values.items()
        )

    def _find_why_useless(self) -> str | None:
        """Why nothing can be taken from an old result that is otherwise fit, if that is so."""
        if self._old_runs > self._plan.layout.runs:
            return "it has more replicates, and its histograms pool them all"
        if "cautions" in self.old.provenance:
            return "it does not say which of its orbits rounding may have decided"
        return None if self._shared_cells() else "it has none of these cells"

    def _place_of(self, point: int) -> Place | None:
        """Where the old result has a point of the plan, if it has it."""
        return self._place_along(self._new_values.keys() - {"alpha"}, self._plan.grid.values(point))

    def _place_along(self, names: set[str], swept: Mapping[str, Any]) -> Place | None:
        """Where the old result has the plan's values of the named parameters, if it has them."""
        place = {}
        for name in names:
            value = swept[name] if name in swept else self._new_values[name][0]
            if value not in self._old_index[name]:
                return None
            place[name] = self._old_index[name][value]
        return place

    def _read(self, places: list[Place], alphas: list[int], runs: range) -> Datasets:
        """The old datasets at these places, indices of α and runs, with the dimensions (cell, run, …)."""
        common: dict[str, Any] = {"alpha": alphas, "replicate": slice(runs.start, runs.stop)}
        join = np.concatenate if "alpha" in self.old.axes else np.stack
        found = {}
        with self.old.open() as file:
            for dataset in datasets_of(self.old.spec):
                if dataset.name not in self._plan.layout.datasets:
                    continue
                if dataset.is_pooled and runs.start > 0:
                    continue  # the unit of the first runs has taken the histogram of them all
                stored, dimensions = file[dataset.name], self.old.dimensions[dataset.name]
                by_point = []
                for place in places:
                    indices = place | common
                    by_point.append(take(stored, [indices.get(name, slice(None)) for name in dimensions]))
                found[dataset.name] = join(by_point)
        return found


class _Assembly:
    """The datasets of a task, put together from those of its portions."""

    def __init__(self, layout: Layout, task: Task) -> None:
        self._declared, self._alphas = layout.datasets, len(task.alphas)
        self.datasets = {
            name: layout.blank(dataset, task.cells, len(task.runs))
            for name, dataset in self._declared.items()
        }

    def put(self, datasets: Datasets, portion: _Portion) -> None:
        """Copy in the values of a portion's runs, and add up its histograms and cautions."""
        cells = np.add.outer(portion.points * self._alphas, portion.alphas).ravel()
        for name, values in datasets.items():
            if name.startswith(CAUTION):
                self.datasets[name] = np.asarray(self.datasets.get(name, 0) + values)
            elif name not in self._declared:
                continue  # an engine may give more than the spec asks for
            elif self._declared[name].is_pooled:
                self._add_counts(name, cells, values)
            else:
                runs = slice(portion.first_run, portion.first_run + values.shape[1])
                self.datasets[name][cells, runs] = values

    def _add_counts(self, name: str, cells: Ints, counts: Array) -> None:
        """Add to a histogram. That of the microperiods grows to the longest cycle that is counted."""
        length = np.flatnonzero(counts.any(axis=0)).max(initial=-1) + 1
        growth = max(length - self.datasets[name].shape[1], 0)
        total = self.datasets[name] = np.pad(self.datasets[name], ((0, 0), (0, growth)))
        total[cells, :length] += counts[:, :length].astype(total.dtype)


def _values(spec: Spec, axes: Mapping[str, Any]) -> dict[str, Sequence[Any]]:
    """All the values that each parameter takes, whether or not it is swept."""
    return {name: [value] for name, value in parameter_values(spec).items()} | dict(axes)


def _index_by_value(values: Sequence[Any]) -> dict[Any, int]:
    return {value: index for index, value in enumerate(values)}


def _found_and_missing(entries: Sequence[object]) -> tuple[Ints, Ints]:
    """The indices of the entries that are not None, and of those that are."""
    is_missing = np.array([entry is None for entry in entries])
    return np.flatnonzero(~is_missing), np.flatnonzero(is_missing)


def _narrowed(task: Task, portion: _Portion) -> Task:
    """The task that computes just this portion, and records no realization."""
    system, *variants = (task.systems[point] for point in portion.points)
    return replace(
        task,
        system=system,
        variants=tuple(variants),
        alphas=task.alphas[portion.alphas],
        runs=task.runs[portion.first_run :],
        sampling=task.sampling._replace(realization=False),
    )
