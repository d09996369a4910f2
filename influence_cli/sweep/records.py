"""The files in which unfinished work is kept: a row of records, each one unit's chunks under a checksum.

A file that was cut short, or damaged in places, loses only the records that were hit.
"""

import errno
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from influence_cli.results.chunks import Chunk
from influence_cli.results.deflate import crc32

# A mark, the unit, the lengths of the index and of the data, and the CRC-32 of all but the mark.
_HEADER = struct.Struct("<4sQQQI")
_MARK = b"inf1"


def is_gone(error: OSError) -> bool:
    """Was the file removed? If another host did it, NFS says that the handle is stale."""
    return isinstance(error, FileNotFoundError) or error.errno == errno.ESTALE


class DamagedRecordError(Exception):
    """A record cannot be read, or does not match its checksum."""


class Record(NamedTuple):
    """Where one unit's chunks are kept."""

    path: Path
    offset: int

    def chunks(self) -> Iterator[Chunk]:
        """They are read one at a time, so damage may show only after the last."""
        with self.path.open("rb") as file:
            file.seek(self.offset)
            try:
                _, unit, index_size, _, expected = _HEADER.unpack(file.read(_HEADER.size))
                index = file.read(index_size)
                checksum = crc32(index, unit % 2**32)
                for name, dtype, whole, origin, shape, size, point in json.loads(index):
                    data = file.read(size)
                    checksum = crc32(data, checksum)
                    yield Chunk(name, dtype, tuple(whole), tuple(origin), tuple(shape), data, point)
            except (struct.error, ValueError, TypeError, MemoryError, OverflowError):
                raise DamagedRecordError(self.path) from None
        if checksum != expected:
            raise DamagedRecordError(self.path)

    def is_sound(self) -> bool:
        """Can it be read whole, and does it match its checksum?"""
        try:
            for _ in self.chunks():
                pass
        except DamagedRecordError:
            return False
        except OSError as error:
            if is_gone(error):
                return False
            raise
        return True


def write_record(file: BinaryIO, unit: int, chunks: list[Chunk]) -> None:
    """Append one unit's chunks to a file."""
    index = json.dumps([[*chunk[:-2], len(chunk.data), chunk.point] for chunk in chunks]).encode()
    checksum = crc32(index, unit % 2**32)
    for chunk in chunks:
        checksum = crc32(chunk.data, checksum)
    file.write(_HEADER.pack(_MARK, unit, len(index), sum(len(chunk.data) for chunk in chunks), checksum))
    file.write(index)
    file.writelines(chunk.data for chunk in chunks)


def list_records(path: Path) -> Iterator[tuple[int, Record]]:
    """The units that a file holds at full length, without checking their content."""
    with path.open("rb") as file:
        length, offset = path.stat().st_size, 0
        while len(header := file.read(_HEADER.size)) == _HEADER.size:
            mark, unit, index_size, data_size, _ = _HEADER.unpack(header)
            end = offset + _HEADER.size + index_size + data_size
            if mark != _MARK or end > length:
                return
            yield unit, Record(path, offset)
            offset = file.seek(end)
