"""The files that commands write: whole or absent, and never in the place of an input."""

import os
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from influence_cli.errors import InfluenceError, InputError
from influence_cli.numerics.posix import sync_folder
from influence_cli.results.result import Result


def check_output(path: Path, suffixes: Collection[str], sources: Iterable[Result]) -> None:
    """Refuse an output that has another suffix, cannot be a file, or would replace one of its sources."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a plain file; give another name with -o")
    nearest_existing = next(parent for parent in path.absolute().parents if parent.exists())
    if not nearest_existing.is_dir():
        raise InputError(f"{path}: {nearest_existing} is not a folder; give another name with -o")
    for result in sources:
        for source in (result.path, *map(Path, result.provenance["inputs"])):
            if path.exists() and source.exists() and path.samefile(source):
                raise InputError(f"{path}: is an input, and is never replaced; give another name with -o")


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yield a temporary name with the same suffix, which becomes `path` if all goes well.

    An `OSError` in the block, such as that of a full disk, becomes an error that names `path`.
    """
    draft = path.absolute().with_name(f".{uuid.uuid4().hex}{path.suffix.lower()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); give another name with -o") from None
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(draft.parent)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InfluenceError(
            f"{path}: cannot be written ({cause}); mend the cause, or give another name with -o"
        ) from None
    finally:
        with suppress(OSError):  # it has been renamed, or the disk has turned read-only
            draft.unlink()
