"""Turn the pieces of an experiment into its result."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from influence_cli.errors import InfluenceError, InputError
from influence_cli.numerics.posix import command_line
from influence_cli.results.file import ResultFile
from influence_cli.results.writer import FinishedUnit, write_result
from influence_cli.spec.dimensions import CYCLE_LENGTH
from influence_cli.spec.model import Spec
from influence_cli.sweep import machine
from influence_cli.sweep.identity import differences, identify, identity_of, provenance, this_process
from influence_cli.sweep.interrupts import deferred_interrupts
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.saved_units import DamagedUnitError, SavedUnit
from influence_cli.sweep.searching import choose_seeds
from influence_cli.sweep.store import Store, parts_folder

log = logging.getLogger(__name__)

_MOST_COMMANDS_SHOWN = 10


def merge(plan: Plan, store: Store) -> None:
    """Write the result under a draft name, rename it, and only then remove the pieces."""
    saved = store.finished()
    if missing := [unit for unit in range(plan.units) if unit not in saved]:
        if not store.folder.exists():
            raise FileNotFoundError(store.folder)
        raise InfluenceError(_missing_message(plan, store, missing))
    choose_seeds(plan, store, range(plan.best_seeds.searches), machine.usable_cores())  # the store has them
    history = _provenance_of(plan, store)
    draft = store.draft()
    with deferred_interrupts() as check_interrupt:

        def units() -> Iterator[FinishedUnit]:
            for unit in range(plan.units):
                check_interrupt()
                yield FinishedUnit(*plan.locate(unit), saved[unit].chunks())

        try:
            longest_cycle = _longest_cycle(plan, saved)
            extent = plan.layout.extent._replace(labels=plan.experiment.labels, longest_cycle=longest_cycle)
            write_result(draft, plan.layout, extent, units(), plan.best_seeds.datasets(), history)
            _publish(draft, store)
        except DamagedUnitError as error:
            raise InfluenceError(f"{error}: was damaged during the merge; run the command again") from None
        finally:
            draft.unlink(missing_ok=True)
    store.retire()


def _provenance_of(plan: Plan, store: Store) -> dict[str, Any]:
    """The record of how the result came to be. A warning says if it took several platforms."""
    history = provenance(store.identity, store.read_json("process-*.json") or [this_process()])
    if plan.experiment.network_facts:
        history["network"] = plan.experiment.network_facts
    if plan.experiment.loaded and plan.experiment.loaded.doubts:
        history["doubts"] = list(plan.experiment.loaded.doubts)
    if store.reused:
        history["reused"] = str(store.reused)
    if len(history["platforms"]) > 1:
        cpus = ", ".join(sorted({platform["cpu"] for platform in history["platforms"]}))
        log.warning(
            f"the pieces come from {len(history['platforms'])} platforms ({cpus}); "
            "chaotic cells agree between platforms only statistically"
        )
    return history


def unfinished(output: Path) -> Store:
    """The store of the one experiment that is under way for this output."""
    stores = Store.beside(output)
    if not stores:
        raise InputError(f"{output}: no such result, and no pieces of one in {parts_folder(output)}")
    if len(stores) > 1:
        changes = differences(stores[0].identity, stores[1].identity)
        raise InputError(
            f"{parts_folder(output)}: holds pieces of different experiments ({changes}); "
            "run the spec that you want again, with --overwrite"
        )
    return stores[0]


def replan(store: Store) -> Plan:
    """The plan that the pieces were made for."""
    plan = Plan(Spec.model_validate(store.identity["spec"]))
    if changes := differences(store.identity, identify(plan)):
        raise InputError(
            f"{store.output}: since its pieces were made, {changes}. "
            "Restore that to go on, or run the spec again with --overwrite"
        )
    return plan


def differences_from_output(store: Store) -> str:
    """How the result at the store's output differs from its experiment, in words. Empty if it does not.

    Raise `InputError` if the file is no result, or if it would pass for this experiment's but is damaged.
    """
    result = ResultFile(store.output)
    changes = differences(identity_of(result), store.identity)
    if not changes:
        result.verify()
    return changes


def is_result_of(store: Store) -> bool:
    """Does the store's output hold the finished and undamaged result of this very experiment?"""
    try:
        return not differences_from_output(store)
    except InputError:
        return False


def resume_command(store: Store, shard: str = "") -> str:
    """The command that goes on with an unfinished experiment, or with one of its shards."""
    shard_flag = ["--shard", shard] if shard else []
    return command_line("influence", "run", store.spec_file, "-o", store.output, *shard_flag)


def merge_command(output: Path) -> str:
    """The command that joins the shards of an experiment."""
    return command_line("influence", "merge", output)


def shard_count(store: Store) -> int | None:
    """Into how many shards the work was last cut, by a process or a submission. None if it never was."""
    entries = store.read_json("process-*.json") + store.read_json("submission-*.json")
    sharded = [entry for entry in entries if entry.get("shard")]
    if not sharded:
        return None
    _, count = max(sharded, key=lambda entry: str(entry["time"]))["shard"]
    return int(count)


def _missing_message(plan: Plan, store: Store, missing: list[int]) -> str:
    """Say that these units are missing, and give the commands that supply them."""
    opening = f"{store.output}: {len(missing):,} of {plan.units:,} work units are missing"
    count = shard_count(store)
    if count is None:
        return f"{opening}. Supply them with:\n  {resume_command(store)}"
    shards = np.unique(plan.owners(count)[missing]).tolist()
    lines = [f"{opening}, from shards {', '.join(map(str, shards))} of {count}. Supply them with:"]
    lines += [resume_command(store, f"{shard}/{count}") for shard in shards[:_MOST_COMMANDS_SHOWN]]
    if len(shards) > _MOST_COMMANDS_SHOWN:
        lines.append("and likewise for the others")
    return "\n  ".join(lines)


def _longest_cycle(plan: Plan, saved: dict[int, SavedUnit]) -> int:
    """The length of the dimension `cycle_length`, which is the greatest that any unit has needed."""
    names = {name for name, dataset in plan.layout.datasets.items() if CYCLE_LENGTH in dataset.dimensions}
    if not names:
        return 1
    chunks = (chunk for unit in saved.values() for chunk in unit.chunks())
    return max(1, *(chunk.array_shape[-1] for chunk in chunks if chunk.name in names))


def _publish(draft: Path, store: Store) -> None:
    """Give a finished draft the output's name, but replace another file only with leave to overwrite."""
    if not store.may_overwrite:
        try:
            os.link(draft, store.output)  # unlike a rename, this fails if the name is taken
        except OSError:  # taken, or the file system has no links
            if store.output.exists():
                _require_own_result(store)
        if store.output.exists():
            return
    draft.replace(store.output)


def _require_own_result(store: Store) -> None:
    """Raise unless the file that has taken the output's name is as good as the merge of the pieces."""
    try:
        if not differences_from_output(store):
            return
        obstacle = f"{store.output}: another experiment wrote it meanwhile"
    except InputError as error:
        obstacle = str(error)
    raise InfluenceError(
        f"{obstacle}. This experiment's work is kept; "
        "move that file away and run the command again, or run the spec with --overwrite"
    )
