"""`Store`: the unfinished work of one experiment, in the folder OUTPUT.parts/FINGERPRINT.

Every file there has one writer and a random name until it is closed and renamed, so any number of
processes can share it, on a file system without locks. Experiments that differ never share a folder.

A file is on disk before it gets its name, and the name is on disk before what it replaces is removed.
"""

import contextlib
import itertools
import json
import os
import shutil
import time
import uuid
from collections.abc import Container, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from influence_cli.numerics.arrays import Array
from influence_cli.numerics.posix import sync_folder
from influence_cli.results.chunks import Chunk, cut, join
from influence_cli.sweep.identity import Identity, fingerprint
from influence_cli.sweep.saved_units import SavedUnit, is_gone, list_units, write_unit


def parts_folder(output: Path) -> Path:
    """The folder that holds the unfinished work for an output."""
    return output.with_name(output.name + ".parts")


class Store:
    """The finished units of an experiment, snapshots of those under way, and what identifies it."""

    to_reuse: Path | None = None  # `create` records it, for all the processes that will do the work

    def __init__(self, output: Path, identity: Identity) -> None:
        self.output, self.identity = output, identity
        self.folder = parts_folder(output) / fingerprint(identity)
        self.spec_file = self.folder / "spec.json"

    @classmethod
    def beside(cls, output: Path) -> list["Store"]:
        """The stores of all the experiments that are aimed at this output."""
        stores = []
        for path in sorted(parts_folder(output).glob("*/run.json")):
            with contextlib.suppress(OSError, ValueError, KeyError):
                stores.append(cls(output, json.loads(path.read_bytes())["identity"]))
        return stores

    def rivals(self) -> list["Store"]:
        """The stores of other experiments that are aimed at the same output."""
        return [other for other in self.beside(self.output) if other.folder != self.folder]

    def create(self, units: int, overwrite: bool) -> None:
        """Make the folder, and record the experiment in it."""
        new_folders = [folder for folder in (self.folder, *self.folder.parents) if not folder.exists()]
        self.folder.mkdir(parents=True, exist_ok=True)
        self.write_json(self.spec_file.name, self.identity["spec"])
        self.write_json("run.json", {"identity": self.identity, "units": units})
        if overwrite:
            self.allow_overwriting()
        if self.to_reuse:
            self.write_json("reuse.json", str(self.to_reuse.absolute()))
        for folder in new_folders:
            sync_folder(folder.parent)

    @property
    def units(self) -> int:
        """How many work units the experiment has."""
        return int(json.loads((self.folder / "run.json").read_bytes())["units"])

    @property
    def can_be_resumed(self) -> bool:
        """Would the same command find this store again? Not if the spec holds a Python function or graph."""
        return "object" not in self.identity

    @property
    def may_overwrite(self) -> bool:
        """Was the experiment started with `--overwrite`?"""
        return (self.folder / "overwrite.json").exists()

    @property
    def reused(self) -> Path | None:
        """The older result that the experiment was told to reuse."""
        return next(map(Path, self.read_json("reuse.json")), None)

    def allow_overwriting(self) -> None:
        """Let whichever process merges the pieces replace what is at the output."""
        self.write_json("overwrite.json", True)

    def remove(self) -> None:
        """Delete the store, and whatever an earlier removal has left."""
        with contextlib.suppress(OSError):  # renaming first makes it vanish at once for other processes
            self.folder.rename(self.folder.with_name(f"{uuid.uuid4().hex}.removed"))
        for removed in self.folder.parent.glob("*.removed"):
            (removed / "run.json").unlink(missing_ok=True)
            shutil.rmtree(removed, ignore_errors=True)
        with contextlib.suppress(OSError):
            self.folder.parent.rmdir()

    def retire(self) -> None:
        """Remove the pieces of a finished result, once its name is safely on disk."""
        if self.folder.parent.exists():
            sync_folder(self.output.parent)
            self.remove()

    def draft(self) -> Path:
        """A new name, under which a file can be written before it is renamed into place."""
        return self.folder / f"{uuid.uuid4().hex}.draft"

    @contextlib.contextmanager
    def _replacing(self, name: str) -> Iterator[BinaryIO]:
        """Yield a file to write, which takes this name once it is on disk."""
        draft = self.draft()
        try:
            with draft.open("xb") as file:
                yield file
                _sync(file)
            draft.replace(self.folder / name)
        finally:
            draft.unlink(missing_ok=True)

    def write_json(self, name: str, value: Any) -> None:
        """Write a small file, whole or not at all."""
        with self._replacing(name) as file:
            file.write(json.dumps(value, indent=1).encode())

    def read_json(self, pattern: str) -> list[Any]:
        """The content of every readable file whose name matches."""
        values = []
        for path in self.folder.glob(pattern):
            with contextlib.suppress(OSError, ValueError):
                values.append(json.loads(path.read_bytes()))
        return values

    def finished(self, wanted: Container[int] | None = None, verify: bool = True) -> dict[int, SavedUnit]:
        """Where each finished unit is kept, or each of those `wanted`. `verify` leaves out damaged ones."""
        found: dict[int, SavedUnit] = {}
        for path in sorted(self.folder.glob("*.piece")):
            try:
                for unit, saved in list_units(path):
                    is_new = unit not in found and (wanted is None or unit in wanted)
                    if is_new and (not verify or saved.is_sound()):
                        found[unit] = saved
            except OSError as error:
                if not is_gone(error):
                    raise
        return found

    def has_work(self) -> bool:
        """Has anything been saved that it would take time to compute again?"""
        return bool(self.begun() or self.finished(verify=False))

    def save_snapshot(self, unit: int, arrays: list[Array]) -> None:
        """Save a snapshot of an unfinished unit."""
        chunks: list[Chunk] = []
        for number, array in enumerate(arrays):
            chunks += cut(str(number), array)
        with self._replacing(f"{unit}.state") as file:
            write_unit(file, unit, chunks)
        sync_folder(self.folder)

    def load_snapshot(self, unit: int) -> list[Array]:
        """The arrays that an unfinished unit had kept, or none if they are missing or damaged."""
        snapshot = SavedUnit(self.folder / f"{unit}.state", 0)
        if not snapshot.is_sound():
            return []
        by_array = itertools.groupby(snapshot.chunks(), lambda chunk: chunk.name)
        return [join(list(chunks)) for _, chunks in by_array]

    def begun(self) -> set[int]:
        """The units that have a snapshot."""
        return {int(path.stem) for path in self.folder.glob("*.state")}

    def drop_snapshot(self, unit: int) -> None:
        """Remove a unit's snapshot."""
        (self.folder / f"{unit}.state").unlink(missing_ok=True)


class PieceWriter:
    """Appends finished units to a draft, which becomes a piece once it is `interval` seconds old."""

    def __init__(self, store: Store, interval: float) -> None:
        self._store, self._interval = store, interval
        self._file: BinaryIO | None = None
        self._units: list[int] = []
        self._began = 0.0

    def add(self, unit: int, chunks: list[Chunk]) -> None:
        """Append a finished unit."""
        if self._file is None:
            self._file, self._began = self._store.draft().open("xb"), time.monotonic()
        write_unit(self._file, unit, chunks)
        self._units.append(unit)

    def save_if_due(self) -> None:
        """Turn the draft into a piece if it is old enough."""
        if time.monotonic() - self._began >= self._interval:
            self.save()

    def save(self) -> None:
        """Turn the draft into a piece. Even if the disk is full, the units that reached it are kept."""
        if self._file is None:
            return
        file, units = self._file, self._units
        self._file, self._units = None, []
        try:
            with file:
                _sync(file)
        finally:
            Path(file.name).replace(Path(file.name).with_suffix(".piece"))
        sync_folder(self._store.folder)
        for unit in self._store.begun().intersection(units):
            self._store.drop_snapshot(unit)


def _sync(file: BinaryIO) -> None:
    """Force a file to disk. If its buffer does not fit there, what was written earlier still goes."""
    try:
        file.flush()
    finally:
        os.fsync(file.fileno())
