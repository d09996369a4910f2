"""`--reuse`: take what an older result holds of a work unit, and compute only the rest.

A cell's numbers depend on its parameters and its replicate alone, so the data are those of a fresh run.
"""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from influence_cli.engines import Datasets, Pace, Task
from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.results.result import Result, opened
from influence_cli.results.selection import take
from influence_cli.spec.datasets import left_out_of
from influence_cli.spec.model import Spec, as_dict, parameter_values
from influence_cli.spec.queries import design_of, each_design, engine_of
from influence_cli.sweep.identity import changed_keys, identify, this_process
from influence_cli.sweep.plan import Plan

log = logging.getLogger(__name__)

_COMPUTING = ("numpy", "scipy", "numba")  # the libraries whose versions can change a number


class Reuse:
    """Making one refuses an old result whose numbers this run might not reproduce."""

    def __init__(self, plan: Plan, path: Path) -> None:
        self._plan, self.old = plan, Result(path)
        if reason := _obstacle(plan, self.old):
            raise InputError(f"--reuse: {path} cannot be reused, since {reason}. Run without --reuse")
        self._runs = len(self.old["replicate"])
        was, now = (
            {name: [value] for name, value in parameter_values(spec).items()} | axes
            for spec, axes in ((self.old.spec, self.old.axes), (plan.spec, plan.grid.axes))
        )
        # For each parameter that either run sweeps, and for α: where the old result has each of its values.
        self._now = {name: now[name] for name in {*self.old.axes, *plan.grid.axes, "alpha"}}
        self._places = {name: {value: i for i, value in enumerate(was[name])} for name in self._now}
        self._useless = self._why_useless()

    def tell(self) -> None:
        """Say how much is taken over."""
        if self._useless:
            log.warning(f"nothing is taken from {self.old.path}, since {self._useless}")
        else:
            cells, runs = self._plan.grid.cells, self._plan.layout.runs
            log.info(
                f"{self.old.path} gives {self._shared_cells():,} of {cells:,} cells, "
                f"with {self._runs:,} of their {runs:,} runs each"
            )

    def check_cpu(self) -> None:
        """Raise if this machine's arithmetic may differ from the old one's. Fixed networks need none."""
        spec, here = self._plan.spec, this_process()["cpu"]
        is_exact = engine_of(spec).is_random and all(design_of(each).is_fixed for each in each_design(spec))
        if (others := {each["cpu"] for each in self.old.provenance["platforms"]} - {here}) and not is_exact:
            raise InputError(
                f"--reuse: {self.old.path} was computed on another kind of CPU ({others.pop()}, not {here}), "
                "where chaotic cells differ in their last bits. Run it there, or without --reuse"
            )

    def compute(self, unit: int, pace: Pace) -> Datasets:
        """The datasets of a unit, as the engine would give them."""
        plan, task = self._plan, self._plan.task(unit)
        places = [self._locate(plan.grid.values(point)) for point in plan.locate(unit)[0]]
        alphas = np.array([self._places["alpha"].get(alpha, -1) for alpha in task.alphas.tolist()])
        has_point, has_alpha = np.array([place is not None for place in places]), alphas >= 0
        if self._useless or not (has_point.any() and has_alpha.any()):
            return plan.engine.compute(task, pace)

        split = min(max(self._runs - task.runs.start, 0), len(task.runs))
        whole = _Assembly(plan, task)
        if split:
            old = self._read([p for p in places if p is not None], alphas[has_alpha], task.runs[:split])
            whole.put(old, np.flatnonzero(has_point), np.flatnonzero(has_alpha), 0)
        rest = [(~has_point, has_alpha | True, 0), (has_point, ~has_alpha, 0), (has_point, has_alpha, split)]
        rest = [(p, a, first) for p, a, first in rest if p.any() and a.any() and first < len(task.runs)]
        for points, chosen, first in rest:
            system, *variants = (task.systems[i] for i in np.flatnonzero(points))
            part = replace(task, system=system, variants=tuple(variants), alphas=task.alphas[chosen])
            part = replace(part, runs=task.runs[first:], sampling=task.sampling._replace(realization=False))
            done = plan.engine.compute(part, pace if len(rest) == 1 else pace.unsaved())
            whole.put(done, np.flatnonzero(points), np.flatnonzero(chosen), first)
        for _ in task.realizations(pace.unsaved(), whole.datasets) if task.sampling.realization else ():
            pass  # drawing them again is quicker than finding them
        return whole.datasets

    def _shared_cells(self) -> int:
        shared = (sum(value in self._places[name] for value in values) for name, values in self._now.items())
        return int(np.prod(list(shared)))

    def _why_useless(self) -> str | None:
        if self._runs > self._plan.layout.runs:
            return "it has more replicates, and its histograms pool them all"
        if "cautions" in self.old.provenance:
            return "it does not say which of its orbits rounding may have decided"
        return None if self._shared_cells() else "it has none of these cells"

    def _locate(self, values: dict[str, Any]) -> dict[str, int] | None:
        """A point's index along the old result's axes, if it is there."""
        names = self._now.keys() - {"alpha"}
        place = {name: self._places[name].get(values.get(name, self._now[name][0]), -1) for name in names}
        return None if -1 in place.values() else place

    def _read(self, places: list[dict[str, int]], alphas: Ints, runs: range) -> Datasets:
        """These points at these values of α. The unit of the first runs takes each pooled histogram whole."""
        common: dict[str, Any] = {"alpha": alphas.tolist(), "replicate": slice(runs.start, runs.stop)}
        join, found = np.concatenate if "alpha" in self.old.axes else np.stack, {}
        with opened(self.old) as file:
            for name, declared in self._plan.layout.datasets.items():
                if name in self.old and not (declared.is_pooled and runs.start):
                    dataset, dimensions = file[name], self.old.dimensions[name]
                    wheres = ([(place | common).get(d, slice(None)) for d in dimensions] for place in places)
                    found[name] = join([take(dataset, where) for where in wheres])
        return found


class _Assembly:
    """The datasets of a task, put together from parts."""

    def __init__(self, plan: Plan, task: Task) -> None:
        self._layout, self._alphas = plan.layout, len(task.alphas)
        self.datasets = {
            name: plan.layout.blank(dataset, task.cells, len(task.runs))
            for name, dataset in plan.layout.datasets.items()
        }

    def put(self, part: Datasets, points: Ints, alphas: Ints, first_run: int) -> None:
        cells = np.add.outer(points * self._alphas, alphas).ravel()
        for name, dataset in self._layout.datasets.items():
            if name in part and dataset.is_pooled:
                self._add(name, cells, part[name])
            elif name in part:
                self.datasets[name][cells, first_run : first_run + part[name].shape[1]] = part[name]
        for name in (name for name in part if name.startswith("caution/")):
            self.datasets[name] = np.asarray(self.datasets.get(name, 0) + part[name])

    def _add(self, name: str, cells: Ints, counts: Array) -> None:
        """A histogram of microperiods is only as long as its longest cycle."""
        total, length = self.datasets[name], np.flatnonzero(counts.any(axis=0)).max(initial=-1) + 1
        total = self.datasets[name] = np.pad(total, ((0, 0), (0, max(length - total.shape[1], 0))))
        total[cells, :length] += counts[:, :length].astype(total.dtype)


def _obstacle(plan: Plan, old: Result) -> str | None:
    """Why the old result's cells need not equal this run's."""
    mine, theirs, versions = identify(plan), old.provenance, this_process()["versions"]
    if theirs["program"] != mine["program"]:
        return (
            f"influence {theirs['program']} wrote it, and this is {mine['program']}, whose numbers may differ"
        )
    for platform in theirs["platforms"]:
        for name in _COMPUTING:
            if (was := platform["versions"][name]) != versions[name]:
                return f"it was computed with {name} {was}, not {versions[name]}"
    if "object" in theirs or "object" in mine:
        return "nothing tells whether a Python function or graph is the same as before"
    swept = {*old.axes, *plan.grid.axes}
    if differing := list(changed_keys(_held(old.spec, swept), _held(plan.spec, swept))):
        return f"the two differ in more than their cells and replicates: {'; '.join(differing[:4])}"
    if sorted(theirs["inputs"].values()) != sorted(mine["inputs"].values()):
        return f"it was computed from other contents of {' or '.join(mine['inputs'])}"
    return _lacking_dataset(plan, old.spec)


def _lacking_dataset(plan: Plan, old: Spec) -> str | None:
    """Why the old result lacks a dataset that the plan needs from it, if it does.

    It may lack one that has a blank value, since that is what its cells would hold.
    """
    left_out = left_out_of(old)
    for name, dataset in plan.layout.datasets.items():
        if name in left_out:
            return f"it has no {name}, because it sweeps a parameter called {left_out[name]}"
        if dataset.blank is None and (unmet := dataset.unmet_needs(old)):
            return f"it was run without {unmet[0].key}"
    return None


def _held(spec: Spec, swept: set[str]) -> dict[str, Any]:
    """The keys that decide a cell's numbers, apart from the swept ones. Files count by their content."""
    values = parameter_values(spec)
    data = as_dict(
        spec.model_copy(update={"sweep": {name: () for name in swept if values.get(name) is not None}})
    )
    for section in ("network", "response"):
        data[section].pop("path", None)
    # A switch of [record] only adds datasets, while a number there decides what they hold.
    record = {key: value for key, value in data["record"].items() if not isinstance(value, bool)}
    return data | {"sweep": None, "replicates": None, "record": record}
