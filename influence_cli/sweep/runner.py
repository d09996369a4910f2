"""One run from start to end: claim the output, do the work that is missing, merge."""

import contextlib
import errno
import logging
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from influence_cli.errors import InfluenceError, InputError
from influence_cli.model import two_systems
from influence_cli.numerics.posix import command_line
from influence_cli.results.export import WRITERS
from influence_cli.results.result import Result, verify
from influence_cli.results.summary import describe_outcomes, outcomes
from influence_cli.spec.datasets import left_out_of
from influence_cli.spec.model import Spec
from influence_cli.spec.reading import is_hdf5
from influence_cli.spec.unused import notes
from influence_cli.sweep import machine
from influence_cli.sweep.forecast import check_disk, check_memory
from influence_cli.sweep.identity import Identity, differences, fingerprint, identify, this_process
from influence_cli.sweep.merge import (
    differences_from_output,
    is_result_of,
    merge,
    merge_command,
    replan,
    unfinished,
)
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.records import is_gone
from influence_cli.sweep.reuse import Reuse
from influence_cli.sweep.store import Store, parts_folder
from influence_cli.sweep.workers import Progress, WorkerPool, save_interval
from influence_cli.text.units import duration

log = logging.getLogger(__name__)

Shard = tuple[int, int]  # its index, from 0, and the number of shards

# Errors that say that nothing can be written where the output is to go.
_BAD_PLACE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOTDIR, errno.EEXIST)
# Suffixes that promise another format than HDF5: the command that writes such a file, and its nearest suffix.
_OTHER_FORMATS = {
    **{suffix: ("export", suffix) for suffix in WRITERS},
    **dict.fromkeys((".tsv", ".txt", ".dat", ".xls", ".xlsx", ".json", ".npy", ".npz"), ("export", ".csv")),
    **{suffix: ("render", suffix) for suffix in (".png", ".pdf", ".svg", ".gif", ".mp4")},
    **dict.fromkeys((".jpg", ".jpeg", ".eps"), ("render", ".png")),
}


def tell_notes(plan: Plan) -> None:
    """Log what was noticed in the inputs, which keys the engine has no use for, and what may surprise."""
    for note in (*plan.experiment.notes, *notes(plan.spec)):
        log.warning(note)
    for dataset, parameter in left_out_of(plan.spec).items():
        log.warning(
            f"the result will not hold {dataset}, since the swept parameter {parameter} takes a name that it "
            "needs. To get it, rename the parameter"
        )
    if two_systems.falls_into_two(plan.grid, plan.experiment):
        log.warning(two_systems.NOTE)


def prepare(
    spec: Spec, source: Path | None, output: Path | None, reuse: Path | None = None
) -> tuple[Plan, Store]:
    """Read the inputs and settle where the result goes. `source` is the file that the spec came from."""
    replay = source is not None and is_hdf5(source)
    if replay and output is None:
        raise InputError(f"{source}: is a result; to run it again, name a new output with -o")
    plan = Plan(spec)
    identity = identify(plan)
    for path, digest in Result(source).provenance["inputs"].items() if source and replay else ():
        if plan.experiment.hashes.get(path, digest) != digest:
            raise InputError(
                f"{path}: has changed since {source} was made. To use it as it is now, "
                f"save the spec with `{command_line('influence', 'check', source)} > spec.toml` and run that"
            )
    if output is None:
        unique: Identity = {key: identity[key] for key in ("spec", "object") if key in identity}
        output = Path("runs", f"{source.stem if source else 'sweep-' + fingerprint(unique)[:8]}.h5")
    if output.exists() and not output.is_file():
        raise InputError(
            f"{output}: is a folder or a device; give the name of a file, such as runs/result.h5"
        )
    inputs = [*plan.experiment.hashes, *([str(source)] if source and not replay else [])]
    if output.resolve() in [Path(path).resolve() for path in inputs]:
        raise InputError(f"{output}: is an input of this run; choose another output")
    tell_notes(plan)
    _tell_format(output)
    store = Store(output, identity)
    if reuse:
        reusing = Reuse(plan, reuse)
        verify(reusing.old)
        reusing.tell()
        store.to_reuse = reuse
    return plan, store


def _tell_format(output: Path) -> None:
    if output.suffix.lower() in _OTHER_FORMATS:
        command, suffix = _OTHER_FORMATS[output.suffix.lower()]
        made = output.with_name(f"{output.stem}-{command}{suffix}")
        log.warning(
            f"{output}: a result is an HDF5 file, whatever its name, and usually ends in .h5. "
            f"To make a {suffix} file from it: {command_line('influence', command, output, '-o', made)}"
        )


def is_done(store: Store, overwrite: bool) -> bool:
    """Does the result exist already? Refuse if something else is in its way. This changes nothing."""
    if overwrite or store.may_overwrite:
        return False
    if store.output.exists():
        advice = "choose another output with -o, or replace it with --overwrite"
        try:
            changes = differences_from_output(store)
        except InputError as error:
            raise InputError(f"{error}\nIt is left as it is; {advice}") from None
        if changes:
            raise InputError(f"{store.output}: exists, from a different run ({changes}); {advice}")
        log.warning(f"{store.output} already holds this result; --overwrite computes it again")
        return True
    if not store.folder.exists() and (rivals := store.rivals()):
        changes = differences(rivals[0].identity, store.identity)
        raise InputError(
            f"{parts_folder(store.output)}: holds pieces of a different run ({changes}); "
            "choose another output with -o, or discard them with --overwrite"
        )
    return False


def require_disk(plan: Plan, store: Store) -> None:
    """Refuse a new run that would not fit on its disk. Once work has begun, only a real failure stops it."""
    if not store.has_work():
        check_disk(plan, store.output)


def claim(plan: Plan, store: Store, overwrite: bool, check: Callable[[], None] = lambda: None) -> bool:
    """Make the store ready for work, and say so, unless the result exists.

    `check` may refuse the work. It is called only if there is no result, and before anything is written.
    """
    if is_done(store, overwrite):
        store.retire()  # left by a process that was killed just after it had finished
        return False
    check()
    save_interval()
    require_disk(plan, store)
    for rival in store.rivals() if overwrite else ():
        rival.remove()
    with _explaining(store):
        try:
            store.create(plan.units, overwrite)
        except OSError as error:
            if error.errno not in _BAD_PLACE:
                raise
            raise InputError(
                f"{store.output}: cannot be written: {error.strerror}: {error.filename}. {_way_on(store)}"
            ) from None
    return True


def run(
    spec: Spec,
    source: Path | None,
    output: Path | None,
    workers: int | None,
    overwrite: bool,
    shard: Shard | None = None,
    showing: Callable[[str], AbstractContextManager[Progress]] = lambda _: nullcontext(lambda _: None),
    reuse: Path | None = None,
) -> Path:
    """Run a spec or one shard of it, unless its result exists, and return the path that holds the work.

    `source` is the file that the spec came from. `showing(name)` yields what to tell of the progress.
    """
    began = time.monotonic()
    plan, store = prepare(spec, source, output, reuse)

    def check() -> None:
        if len(store.finished(verify=False)) < plan.units:  # a merge needs next to no memory
            check_memory(plan)

    if not claim(plan, store, overwrite, check):
        return store.output
    with showing(store.output.name) as progress:
        work(plan, store, workers, shard, progress)
    took = duration(time.monotonic() - began)
    if shard:
        log.info(
            f"shard {shard[0]} of {shard[1]} took {took}; after the last, `{merge_command(store.output)}`"
        )
        return store.folder.parent
    log.info(f"{plan.grid.cells:,} {'cell' if plan.grid.cells == 1 else 'cells'} in {took}")
    return store.output


def work(
    plan: Plan, store: Store, workers: int | None, shard: Shard | None, progress: Progress = lambda _: None
) -> None:
    """Compute what is missing of one shard, or of the whole run and then merge it."""
    with _explaining(store, is_shared=shard is not None):
        wanted = plan.shard(*shard).tolist() if shard else range(plan.units)
        saved = store.finished(set(wanted))
        if saved:
            log.info(f"resuming: {len(saved):,} of {len(wanted):,} work units are saved")
        store.write_json(f"process-{uuid.uuid4().hex}.json", this_process() | {"shard": shard})
        if missing := [unit for unit in wanted if unit not in saved]:
            WorkerPool(plan, store, missing, workers or machine.usable_cores(), _reuse(plan, store)).work(
                progress
            )
        if not shard:
            merge(plan, store)
    if not shard:
        tell_outcomes(store.output)


def _reuse(plan: Plan, store: Store) -> Reuse | None:
    if (path := store.reused) is None:
        return None
    if not path.exists():
        log.warning(f"{path}: is gone, so what it held is computed anew")
        return None
    (reuse := Reuse(plan, path)).check_cpu()
    return reuse


def merge_output(output: Path) -> None:
    """Merge the shards of a run that is known only by its output."""
    if output.exists() and not Store.beside(output):
        verify(Result(output))
        log.warning(f"{output} is already merged")
        return
    store = unfinished(output)
    with _explaining(store):
        merge(replan(store), store)
    tell_outcomes(output)


def tell_outcomes(output: Path) -> None:
    """Runs that died change what a density means, so they are a warning."""
    result = Result(output)
    found = outcomes(result)
    for line in describe_outcomes(found, result.spec.time):
        log.log(logging.WARNING if found.get("died") or "cautions" in found else logging.INFO, line)


@contextlib.contextmanager
def _explaining(store: Store, is_shared: bool = False) -> Iterator[None]:
    """Say what a failure of the disk means for the run, and leave nothing behind that cannot be resumed.

    A store that `is_shared` with other shards stays, or they would fail for its loss and hide the cause.
    """
    try:
        yield
    except OSError as error:
        if is_gone(error) and is_result_of(store):
            log.warning(f"another process has finished {store.output}")
            return
        if isinstance(error, FileNotFoundError):
            raise InfluenceError(
                f"{store.folder}: was removed during the run, perhaps by another run with --overwrite"
            ) from None
        cause = os.strerror(error.errno) if error.errno else str(error)
        if "object" in store.identity:
            store.remove()
        raise InfluenceError(f"{store.output}: cannot be written: {cause}. {_way_on(store)}") from None
    except BaseException as error:
        is_hopeless = isinstance(error, InputError) and not is_shared and not store.has_work()
        if is_hopeless or "object" in store.identity:
            store.remove()
        raise


def _way_on(store: Store) -> str:
    """What to do when the output cannot be written, which depends on whether any work was saved."""
    with contextlib.suppress(OSError):
        if not store.has_work():
            return "No work was saved; mend the cause, or choose another output with -o"
    return (
        f"Finished work is kept in {parts_folder(store.output)}; "
        "mend the cause and run the same command again"
    )
