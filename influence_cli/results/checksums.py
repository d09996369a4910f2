"""Checksums over every byte of a result file.

HDF5 checks compressed data, but not text, labels or the indexes that say where the data lie, and damage there
can even make it hang. So the HDF5 content is followed by the CRC-32 of each of its blocks, and by a footer.
A block is checked whenever it is read, before HDF5 sees it, so reading a slice of a large file stays cheap.

HDF5 libraries ignore what follows their content, and cut it off when they open a file for writing. So other
programs can read a result, and one that was edited on purpose has no checksums and is not called damaged.
"""

import io
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from influence_cli.results.deflate import crc32

_BLOCK_BYTES = 2**15
_BLOCKS_AT_ONCE = 128
_CHECKSUM = struct.Struct("<I")
_FOOTER = struct.Struct("<Q16s")  # the length of the content, and a mark
_MARK = b"influence crc32\n"

# How the HDF5 files that we write begin: the signature, superblock version 2, and addresses of 8 bytes.
_OUR_START = b"\x89HDF\r\n\x1a\n\x02\x08\x08"
_SUPERBLOCK = struct.Struct("<11s17xQ")  # that start, and the address at which the content ends


class DamageError(Exception):
    """A file is not as it was written. The message says how that shows."""


def append_checksums(file: BinaryIO) -> None:
    """Add the checksums and their footer to a finished HDF5 file, which is open for reading and writing."""
    file.seek(0)
    checksums = bytearray()
    while block := file.read(_BLOCK_BYTES):
        checksums += _CHECKSUM.pack(crc32(block))
    file.write(checksums + _FOOTER.pack(file.tell(), _MARK))


class CheckedContent(io.RawIOBase):
    """The first `length` bytes of a file, for HDF5 to read. Reading a damaged block raises `DamageError`."""

    failure: BaseException | None = None  # why a read failed

    def __init__(self, file: BinaryIO, length: int) -> None:
        self._file = file
        self._length = length
        self._cursor = 0  # the next byte to be read
        self._held_from = 0
        self._held = memoryview(b"")  # the blocks that were checked last; small chunks share one

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._cursor, os.SEEK_END: self._length}
        self._cursor = origins[whence] + offset
        return self._cursor

    def readinto(self, buffer: Any, /) -> int:
        target = memoryview(buffer).cast("B")
        start = self._cursor
        stop = min(start + len(target), self._length)
        if start >= stop:
            return 0
        try:
            if start < self._held_from or stop > self._held_from + len(self._held):
                self._hold(start, stop)
        except BaseException as failure:
            self.failure = failure
            raise
        target[: stop - start] = self._held[start - self._held_from : stop - self._held_from]
        self._cursor = stop
        return stop - start

    def check_all(self) -> None:
        """Raise `DamageError` unless every block matches its checksum."""
        stride = _BLOCKS_AT_ONCE * _BLOCK_BYTES
        for start in range(0, self._length, stride):
            self._hold(start, min(start + stride, self._length))

    def _hold(self, start: int, stop: int) -> None:
        """Read and check the blocks in which these bytes lie."""
        first_block = start // _BLOCK_BYTES
        count = _blocks_in(stop) - first_block
        begin = first_block * _BLOCK_BYTES
        self._file.seek(begin)
        data = memoryview(self._file.read(min(count * _BLOCK_BYTES, self._length - begin)))
        self._file.seek(self._length + first_block * _CHECKSUM.size)
        for offset in range(0, count * _BLOCK_BYTES, _BLOCK_BYTES):
            block = data[offset : offset + _BLOCK_BYTES]
            if _CHECKSUM.pack(crc32(block)) != self._file.read(_CHECKSUM.size):
                raise DamageError(f"the block at byte {begin + offset:,} does not match its checksum")
        self._held_from, self._held = begin, data


@contextmanager
def checked_content(path: Path) -> Iterator[CheckedContent | None]:
    """The file's HDF5 content, or None if the file has no checksums.

    A read that failed is raised on leaving, because h5py may have taken it for a name that does not exist.
    """
    with path.open("rb") as file:
        length = _checked_length(file)
        content = None if length is None else CheckedContent(file, length)
        try:
            yield content
        finally:
            if content and content.failure:
                raise content.failure


def _checked_length(file: BinaryIO) -> int | None:
    """How many bytes the checksums cover, or None if the file has no checksums."""
    size = file.seek(0, os.SEEK_END)
    if size < _SUPERBLOCK.size:
        return None
    file.seek(size - _FOOTER.size)
    length, mark = _FOOTER.unpack(file.read(_FOOTER.size))
    if mark == _MARK and size == length + _blocks_in(length) * _CHECKSUM.size + _FOOTER.size:
        return int(length)
    file.seek(0)
    start, content_end = _SUPERBLOCK.unpack(file.read(_SUPERBLOCK.size))
    if start == _OUR_START and size > content_end:
        raise DamageError("the checksums at its end cannot be read")
    return None


def _blocks_in(length: int) -> int:
    return (length + _BLOCK_BYTES - 1) // _BLOCK_BYTES
