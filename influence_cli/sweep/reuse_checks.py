"""Whether the cells of an older result are sure to have the numbers that a plan would compute."""

from typing import Any

from influence_cli.errors import InputError
from influence_cli.results.file import ResultFile
from influence_cli.spec.datasets import left_out_of
from influence_cli.spec.loading import paths_in
from influence_cli.spec.model import Spec, as_dict, parameter_values
from influence_cli.spec.queries import design_of, each_design, engine_of
from influence_cli.sweep.identity import changed_keys, identify, this_process
from influence_cli.sweep.plan import Plan

_COMPUTING_LIBRARIES = ("numpy", "scipy", "numba")  # their versions can change a number
_MOST_KEYS_NAMED = 4


def why_not_reusable(plan: Plan, old: ResultFile) -> str | None:
    """Why the old result's cells need not equal the plan's, or None if they must."""
    new, made = identify(plan), old.provenance
    if made["program"] != new["program"]:
        return f"influence {made['program']} wrote it, and this is {new['program']}, whose numbers may differ"
    versions = this_process()["versions"]
    for platform in made["platforms"]:
        for library in _COMPUTING_LIBRARIES:
            if platform["versions"][library] != versions[library]:
                return (
                    f"it was computed with {library} {platform['versions'][library]}, not {versions[library]}"
                )
    if "object" in made or "object" in new:
        return "nothing tells whether a Python function or graph is the same as before"
    swept = {*old.axes, *plan.grid.axes}
    if changes := list(changed_keys(_deciding_keys(old.spec, swept), _deciding_keys(plan.spec, swept))):
        return (
            f"the two differ in more than their cells and replicates: {'; '.join(changes[:_MOST_KEYS_NAMED])}"
        )
    old_twin, twin = old.spec.record.twin, plan.spec.record.twin
    if old_twin and twin and old_twin != twin:
        return f"its twins were disturbed otherwise, by record.twin = {str(old_twin).lower()}"
    carry = plan.spec.time.carry
    if carry and sorted(old.axes[carry].tolist()) != sorted(plan.grid.axes[carry]):
        return (
            f"it was carried through other values of {carry}, and each cell of a loop depends on those "
            "before it"
        )
    if sorted(made["inputs"].values()) != sorted(new["inputs"].values()):
        return f"it was computed from other contents of {' or '.join(new['inputs'])}"
    return _lacking_dataset(plan, old.spec)


def check_cpu(spec: Spec, old: ResultFile) -> None:
    """Refuse an old result if this machine's arithmetic may differ from that of the one that computed it."""
    if engine_of(spec).is_random and all(design_of(each).is_fixed for each in each_design(spec)):
        return  # a simulation on a fixed network compares whole numbers
    here = this_process()["cpu"]
    if others := {platform["cpu"] for platform in old.provenance["platforms"]} - {here}:
        raise InputError(
            f"--reuse: {old.path} was computed on another kind of CPU ({others.pop()}, not {here}), "
            "where chaotic cells differ in their last bits. Run it there, or without --reuse"
        )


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


def _deciding_keys(spec: Spec, swept: set[str]) -> dict[str, Any]:
    """The spec as plain data, with only the keys that decide a cell's numbers, and without the swept ones."""
    values = parameter_values(spec)
    as_if_swept = {name: (values[name],) for name in swept if values.get(name) is not None}
    data = as_dict(spec.model_copy(update={"sweep": as_if_swept}))  # which leaves them out of their sections
    for _, table, key in paths_in(data):
        table[key] = "a file"  # which counts by its content
    record = {"bins": spec.record.bins}  # its other keys only add datasets
    return data | {"sweep": None, "replicates": None, "record": record}
