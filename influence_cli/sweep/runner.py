"""One experiment from start to end: claim the output, do the work that is missing, merge."""

import contextlib
import errno
import logging
import os
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

from influence_cli.errors import InfluenceError, InputError
from influence_cli.numerics.posix import command_line
from influence_cli.results.file import ResultFile
from influence_cli.spec.model import Spec
from influence_cli.spec.reading import is_hdf5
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
from influence_cli.sweep.notes import tell_format, tell_notes, tell_outcomes
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.reuse import Reuse
from influence_cli.sweep.reuse_checks import check_cpu
from influence_cli.sweep.saved_units import is_gone
from influence_cli.sweep.searching import Showing, choose_seeds, unshown
from influence_cli.sweep.store import Store, parts_folder
from influence_cli.sweep.workers import WorkerPool, save_interval
from influence_cli.text.units import duration

log = logging.getLogger(__name__)

Shard = tuple[int, int]  # its index, from 0, and the number of shards

# Errors that say that nothing can be written where the output is to go.
_BAD_PLACE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOTDIR, errno.EEXIST)
_FINGERPRINT_IN_A_NAME = 8  # digits


def prepare(
    spec: Spec, source: Path | None, output: Path | None, reuse: Path | None = None
) -> tuple[Plan, Store]:
    """Read the input files, settle where the result goes, and log the notes. Nothing is written.

    `source` is the file that the spec came from, which may be a result. `reuse` is an older result.
    """
    repeated = source if source is not None and is_hdf5(source) else None
    if repeated and output is None:
        raise InputError(f"{repeated}: is a result; to run it again, name a new output with -o")
    plan = Plan(spec)
    identity = identify(plan)
    input_files = [Path(path) for path in plan.experiment.hashes]
    if repeated:
        _require_same_files(plan, repeated)
    elif source:
        input_files.append(source)
    output = output or _default_output(source, identity)
    _check_output(output, input_files)
    tell_notes(plan, source)
    tell_format(output)
    store = Store(output, identity)
    if reuse:
        reusing = Reuse(plan, reuse)
        reusing.old.verify()
        reusing.tell()
        store.to_reuse = reuse
    return plan, store


def _require_same_files(plan: Plan, result: Path) -> None:
    """Refuse to repeat a result if one of its input files has changed since."""
    for path, digest in ResultFile(result).provenance["inputs"].items():
        if plan.experiment.hashes.get(path, digest) != digest:
            raise InputError(
                f"{path}: has changed since {result} was made. To use it as it is now, "
                f"save the spec with `{command_line('influence', 'check', result)} > spec.toml` and run that"
            )


def _default_output(source: Path | None, identity: Identity) -> Path:
    """A file in runs/, named after the spec's file, or without one after a hash of the spec."""
    if source:
        return Path("runs", f"{source.stem}.h5")
    unique = {key: value for key, value in identity.items() if key in ("spec", "object")}
    return Path("runs", f"sweep-{fingerprint(unique)[:_FINGERPRINT_IN_A_NAME]}.h5")


def _check_output(output: Path, input_files: list[Path]) -> None:
    if output.exists() and not output.is_file():
        raise InputError(
            f"{output}: is a folder or a device; give the name of a file, such as runs/result.h5"
        )
    if output.resolve() in [path.resolve() for path in input_files]:
        raise InputError(f"{output}: is an input of this experiment; choose another output")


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
            raise InputError(f"{store.output}: exists, from a different experiment ({changes}); {advice}")
        log.warning(f"{store.output} already holds this result; --overwrite computes it again")
        return True
    if not store.folder.exists() and (rivals := store.rivals()):
        changes = differences(rivals[0].identity, store.identity)
        raise InputError(
            f"{parts_folder(store.output)}: holds pieces of a different experiment ({changes}); "
            "choose another output with -o, or discard them with --overwrite"
        )
    return False


def require_disk(plan: Plan, store: Store) -> None:
    """Refuse an experiment that would not fit on its disk. Once begun, only a real failure stops it."""
    if not store.has_work():
        check_disk(plan, store.output)


def claim(plan: Plan, store: Store, overwrite: bool, check: Callable[[], None] = lambda: None) -> bool:
    """Make the store ready for work and return True, or return False if the result exists.

    `check` may refuse the work. It is called only if there is no result, and before anything is written.
    """
    if is_done(store, overwrite):
        store.retire()  # left by a process that was killed just after it had finished
        return False
    check()
    save_interval()  # refuses a bad setting before anything is written
    require_disk(plan, store)
    if overwrite:
        for rival in store.rivals():
            rival.remove()
    with _explaining_failures(store):
        try:
            store.create(plan.units, overwrite)
        except OSError as error:
            if error.errno not in _BAD_PLACE:
                raise
            raise InputError(
                f"{store.output}: cannot be written: {error.strerror}: {error.filename}. "
                + _advice_on_writing(store)
            ) from None
    return True


def run(
    spec: Spec,
    source: Path | None,
    output: Path | None,
    workers: int | None,
    overwrite: bool,
    shard: Shard | None = None,
    showing: Showing = unshown,
    reuse: Path | None = None,
) -> Path:
    """Run a spec or one shard of it, unless its result exists, and return the path that holds the work.

    `source` is the file that the spec came from.
    """
    began = time.monotonic()
    plan, store = prepare(spec, source, output, reuse)

    def check() -> None:
        if len(store.finished(verify=False)) < plan.units:  # a merge needs next to no memory
            check_memory(plan)

    if not claim(plan, store, overwrite, check):
        return store.output
    work(plan, store, workers, shard, showing)
    took = duration(time.monotonic() - began)
    if shard:
        index, count = shard
        log.info(f"shard {index} of {count} took {took}; after the last, `{merge_command(store.output)}`")
        return store.folder.parent
    log.info(f"{plan.grid.cells:,} {'cell' if plan.grid.cells == 1 else 'cells'} in {took}")
    return store.output


def work(
    plan: Plan, store: Store, workers: int | None, shard: Shard | None, showing: Showing = unshown
) -> None:
    """Compute what is missing of one shard, or of the whole experiment and then merge it."""
    with _explaining_failures(store, is_shared=shard is not None):
        wanted = plan.shard(*shard).tolist() if shard else range(plan.units)
        saved = store.finished(set(wanted))
        if saved:
            log.info(f"resuming: {len(saved):,} of {len(wanted):,} work units are saved")
        store.write_json(f"process-{uuid.uuid4().hex}.json", this_process() | {"shard": shard})
        if missing := [unit for unit in wanted if unit not in saved]:
            cores, reuse = workers or machine.usable_cores(), _source_of_reuse(plan, store)
            choose_seeds(plan, store, plan.searches_of(missing), cores, reuse, showing)
            with showing(store.output.name) as progress:
                WorkerPool(plan, store, missing, cores, reuse).work(progress)
        if not shard:
            merge(plan, store)
    if not shard:
        tell_outcomes(store.output)


def _source_of_reuse(plan: Plan, store: Store) -> Reuse | None:
    """The older result that the experiment was told to reuse, if it is still there."""
    path = store.reused
    if path is None:
        return None
    if not path.exists():
        log.warning(f"{path}: is gone, so what it held is computed anew")
        return None
    reuse = Reuse(plan, path)
    check_cpu(plan.spec, reuse.old)
    return reuse


def merge_output(output: Path) -> None:
    """Merge the shards of an experiment that is known only by its output."""
    if output.exists() and not Store.beside(output):
        ResultFile(output).verify()
        log.warning(f"{output} is already merged")
        return
    store = unfinished(output)
    with _explaining_failures(store):
        merge(replan(store), store)
    tell_outcomes(output)


@contextlib.contextmanager
def _explaining_failures(store: Store, is_shared: bool = False) -> Iterator[None]:
    """Say what a failure of the disk means for the work, and leave nothing behind that cannot be resumed.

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
                f"{store.folder}: was removed meanwhile, perhaps by another command with --overwrite"
            ) from None
        cause = os.strerror(error.errno) if error.errno else str(error)
        if not store.can_be_resumed:
            store.remove()
        raise InfluenceError(
            f"{store.output}: cannot be written: {cause}. {_advice_on_writing(store)}"
        ) from None
    except BaseException as error:
        is_hopeless = isinstance(error, InputError) and not is_shared and not store.has_work()
        if is_hopeless or not store.can_be_resumed:
            store.remove()
        raise


def _advice_on_writing(store: Store) -> str:
    """What to do when the output cannot be written, which depends on whether any work was saved."""
    with contextlib.suppress(OSError):
        if not store.has_work():
            return "No work was saved; mend the cause, or choose another output with -o"
    return (
        f"Finished work is kept in {parts_folder(store.output)}; "
        "mend the cause and run the same command again"
    )
