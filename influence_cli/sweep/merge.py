"""Turn the pieces of a run into its result."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from influence_cli.errors import InfluenceError, InputError
from influence_cli.numerics.posix import command_line
from influence_cli.results.result import Result, verify
from influence_cli.results.writer import FinishedUnit, write_result
from influence_cli.spec.dimensions import CYCLE_LENGTH
from influence_cli.spec.model import Spec
from influence_cli.sweep.identity import differences, identify, identity_of, provenance, this_process
from influence_cli.sweep.interrupts import deferred_interrupts
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.records import DamagedRecordError, Record
from influence_cli.sweep.store import Store, parts_folder

log = logging.getLogger(__name__)


def merge(plan: Plan, store: Store) -> None:
    """Write the result under a draft name, rename it, and only then remove the pieces."""
    records = store.finished()
    if missing := [unit for unit in range(plan.units) if unit not in records]:
        if not store.folder.exists():
            raise FileNotFoundError(store.folder)
        raise InfluenceError(_missing_message(plan, store, missing))
    history = provenance(store.identity, store.read_json("process-*.json") or [this_process()])
    if plan.experiment.network_facts:
        history["network"] = plan.experiment.network_facts
    if store.reused:
        history["reused"] = str(store.reused)
    if len(history["platforms"]) > 1:
        cpus = ", ".join(sorted({entry["cpu"] for entry in history["platforms"]}))
        log.warning(
            f"the pieces come from {len(history['platforms'])} platforms ({cpus}); "
            "chaotic cells agree between platforms only statistically"
        )

    draft = store.draft()
    with deferred_interrupts() as check_interrupt:

        def units() -> Iterator[FinishedUnit]:
            for unit in range(plan.units):
                check_interrupt()
                yield FinishedUnit(*plan.locate(unit), records[unit].chunks())

        try:
            extent = plan.layout.extent._replace(
                labels=plan.experiment.labels, longest_cycle=_longest_cycle(plan, records)
            )
            write_result(draft, plan.layout, extent, units(), history)
            _publish(draft, store)
        except DamagedRecordError as error:
            raise InfluenceError(f"{error}: was damaged during the merge; run the command again") from None
        finally:
            draft.unlink(missing_ok=True)
    store.retire()


def unfinished(output: Path) -> Store:
    """The one run that is under way for this output."""
    stores = Store.beside(output)
    if not stores:
        raise InputError(f"{output}: no such result, and no pieces of one in {parts_folder(output)}")
    if len(stores) > 1:
        changes = differences(stores[0].identity, stores[1].identity)
        raise InputError(
            f"{parts_folder(output)}: holds pieces of different runs ({changes}); "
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
    """How the result at the store's output differs from its run, in words. Empty if it is of that run.

    Raise `InputError` if the file is no result, or if it would pass for this run's but is damaged.
    """
    result = Result(store.output)
    changes = differences(identity_of(result), store.identity)
    if not changes:
        verify(result)
    return changes


def is_result_of(store: Store) -> bool:
    """Does the store's output hold the finished and undamaged result of this very run?"""
    try:
        return not differences_from_output(store)
    except InputError:
        return False


def resume_command(store: Store, shard: str = "") -> str:
    """The command that goes on with an unfinished run, or with one of its shards."""
    share = ["--shard", shard] if shard else []
    return command_line("influence", "run", store.spec_file, "-o", store.output, *share)


def merge_command(output: Path) -> str:
    """The command that joins the shards of a run."""
    return command_line("influence", "merge", output)


def shard_count(store: Store) -> int | None:
    """Into how many shards the work was last cut."""
    entries = [entry for entry in store.read_json("*-*.json") if entry.get("shard")]
    return int(max(entries, key=lambda entry: str(entry["time"]))["shard"][1]) if entries else None


def _missing_message(plan: Plan, store: Store, missing: list[int]) -> str:
    start = f"{store.output}: {len(missing):,} of {plan.units:,} work units are missing"
    if not (count := shard_count(store)):
        return f"{start}. Supply them with:\n  {resume_command(store)}"
    shards = np.unique(plan.owners(count)[missing]).tolist()
    commands = "".join(f"\n  {resume_command(store, f'{shard}/{count}')}" for shard in shards[:10])
    more = "\n  and likewise for the others" if shards[10:] else ""
    return f"{start}, from shards {', '.join(map(str, shards))} of {count}. Supply them with:{commands}{more}"


def _longest_cycle(plan: Plan, records: dict[int, Record]) -> int:
    """The length of the dimension `cycle_length`, which is the greatest that any unit has needed."""
    names = {name for name, dataset in plan.layout.datasets.items() if CYCLE_LENGTH in dataset.dimensions}
    if not names:
        return 1
    chunks = (chunk for record in records.values() for chunk in record.chunks())
    return max(1, *(chunk.array_shape[-1] for chunk in chunks if chunk.name in names))


def _publish(draft: Path, store: Store) -> None:
    """Without leave to overwrite, a hard link claims the name: unlike a rename, it fails if that is taken."""
    if not store.may_overwrite:
        try:
            os.link(draft, store.output)
        except OSError:  # taken, or the file system has no links
            if store.output.exists():
                _require_own_result(store)
        if store.output.exists():
            return
    draft.replace(store.output)


def _require_own_result(store: Store) -> None:
    """The pieces may go only if the file that has taken the output's name is as good as their merge."""
    try:
        if not differences_from_output(store):
            return
        obstacle = f"{store.output}: another run wrote it meanwhile"
    except InputError as error:
        obstacle = str(error)
    raise InfluenceError(
        f"{obstacle}. This run's work is kept; "
        "move that file away and run the command again, or run the spec with --overwrite"
    )
