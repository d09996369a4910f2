"""The format of pieces and snapshots: a row of saved units, each with its chunks under one checksum.

A saved unit is a header, an index of its chunks in JSON, and then their data. A file that was cut short, or
damaged in places, loses only the units that were hit.
"""

import errno
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from influence_cli.results.chunks import Chunk
from influence_cli.results.deflate import crc32

# A mark, the unit's number, the lengths of the index and of the data, and the checksum.
_HEADER = struct.Struct("<4sQQQI")
_MARK = b"inf1"
# What reading a damaged header or index can raise.
_SIGNS_OF_DAMAGE = (struct.error, ValueError, TypeError, MemoryError, OverflowError)


def is_gone(error: OSError) -> bool:
    """Does this error mean that the file was removed? If another host did it, NFS calls the handle stale."""
    return isinstance(error, FileNotFoundError) or error.errno == errno.ESTALE


class DamagedUnitError(Exception):
    """A saved unit cannot be read, or does not match its checksum."""


class SavedUnit(NamedTuple):
    """Where one unit's chunks are kept."""

    path: Path
    offset: int

    def chunks(self) -> Iterator[Chunk]:
        """Read the chunks one at a time. `DamagedUnitError` may be raised only after the last."""
        with self.path.open("rb") as file:
            file.seek(self.offset)
            try:
                _, unit, index_size, _, expected = _HEADER.unpack(file.read(_HEADER.size))
                index = file.read(index_size)
                checksum = _checksum_of_index(unit, index)
                for name, dtype, array_shape, origin, shape, size, point in json.loads(index):
                    data = file.read(size)
                    checksum = crc32(data, checksum)
                    yield Chunk(name, dtype, tuple(array_shape), tuple(origin), tuple(shape), data, point)
            except _SIGNS_OF_DAMAGE:
                raise DamagedUnitError(self.path) from None
        if checksum != expected:
            raise DamagedUnitError(self.path)

    def is_sound(self) -> bool:
        """Can the unit be read whole, and does it match its checksum?"""
        try:
            for _ in self.chunks():
                pass
        except DamagedUnitError:
            return False
        except OSError as error:
            if is_gone(error):
                return False
            raise
        return True


def write_unit(file: BinaryIO, unit: int, chunks: list[Chunk]) -> None:
    """Append one unit's chunks to a file."""
    entries = [chunk._asdict() | {"data": len(chunk.data)} for chunk in chunks]
    index = json.dumps([list(entry.values()) for entry in entries]).encode()
    checksum = _checksum_of_index(unit, index)
    for chunk in chunks:
        checksum = crc32(chunk.data, checksum)
    file.write(_HEADER.pack(_MARK, unit, len(index), sum(len(chunk.data) for chunk in chunks), checksum))
    file.write(index)
    file.writelines(chunk.data for chunk in chunks)


def list_units(path: Path) -> Iterator[tuple[int, SavedUnit]]:
    """The units that a file holds at full length, each with its number. Their content is not checked."""
    with path.open("rb") as file:
        length, offset = path.stat().st_size, 0
        while len(header := file.read(_HEADER.size)) == _HEADER.size:
            mark, unit, index_size, data_size, _ = _HEADER.unpack(header)
            end = offset + _HEADER.size + index_size + data_size
            if mark != _MARK or end > length:
                return
            yield unit, SavedUnit(path, offset)
            offset = file.seek(end)


def _checksum_of_index(unit: int, index: bytes) -> int:
    """The unit's number is the CRC's starting value, so that damage to it shows too."""
    return crc32(index, unit % 2**32)
