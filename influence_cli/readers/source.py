"""Getting a file's bytes: from disk, through compression and out of archives. Nothing is ever extracted."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.limits import check_bytes

_BLOCK = 1 << 20
_ZIP = b"PK\x03\x04"
_OPENERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_UNREAD = {
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard; decompress it first, with unzstd",
    b"\x89HDF": "is an HDF5 file, not a network or a table",
    b"MATLAB ": "is a MATLAB file; save the network as an edge list or in Matrix Market format",
    b"\x93NUMPY": "is a dense NumPy array; save it with scipy.sparse.save_npz",
    b"\xd0\xcf\x11\xe0": "is a spreadsheet; save it as CSV",
    **{bytes([0x80, protocol]): "is a pickle, which could run code; use GraphML" for protocol in range(2, 6)},
}
_NETWORK_NAME = re.compile(
    r"out\..+|.*\.(mtx|edges|edgelist|gml|graphml|gexf|net|paj)|.*edges\.(csv|tsv|txt)"
)
_ASIDE_NAME = re.compile(r"\..*|(readme|licen[cs]e|meta\.).*|.*\.(html?|md|pdf)")


class Content(NamedTuple):
    """The bytes of one network file, with the name by which errors call it."""

    name: str
    data: bytes
    node_table: bytes | None = None  # Netzschleuder lists the nodes beside the edges


def read_bytes(path: Path) -> bytes:
    """The content of a file, decompressed if it is gzip, bzip2 or xz, whatever its name says."""
    name = str(path)
    try:
        size = path.stat().st_size
        check_bytes(size, size, name)
        if path.is_char_device():
            raise InputError(f"{name} is a device, not a file")
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
    for magic, opener in _OPENERS.items():
        if re.match(magic, data):
            stored = io.BytesIO(data)
            with _intact(name), opener(stored) as stream:
                data = _drain(stream, stored.tell, name)
            break
    for magic, reason in _UNREAD.items():
        if data.startswith(magic):
            raise InputError(f"{name} {reason}")
    if data.startswith(_ZIP) and path.suffix.lower() in (".xlsx", ".xlsm", ".ods"):
        raise InputError(f"{name} is a spreadsheet; save it as CSV")
    return data


def is_npz(data: bytes) -> bool:
    """Whether this is a zip archive whose first member is a NumPy array."""
    return data.startswith(_ZIP) and data[30 : 30 + int.from_bytes(data[26:28], "little")].endswith(b".npy")


def unpack(data: bytes, name: str) -> Content:
    """The one network in a zip or tar archive. Any other content comes back as it is."""
    if data.startswith(_ZIP):
        with _intact(name), zipfile.ZipFile(io.BytesIO(data)) as archive:

            def from_zip(member: str) -> bytes:
                with archive.open(member) as stream:
                    return _drain(stream, lambda: min(len(data), archive.getinfo(member).compress_size), name)

            return _pick([each for each in archive.namelist() if not each.endswith("/")], from_zip, name)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with _intact(name), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            files = [each.name for each in tar if each.isreg() and not each.issparse()]
            return _pick(files, lambda file: _drain(tar.extractfile(file), lambda: len(data), name), name)
    return Content(name, data)


def _pick(members: list[str], read: Callable[[str], bytes], name: str) -> Content:
    base = {member: PurePosixPath(member).name.lower() for member in members}
    files = [member for member in members if not _ASIDE_NAME.fullmatch(base[member])]
    networks = [member for member in files if _NETWORK_NAME.fullmatch(base[member])] or files
    if len(networks) != 1:
        raise InputError(
            f"{name} is an archive of {some(networks) or 'no network'}; unpack it and name the file to read"
        )
    [member] = networks
    nodes = str(PurePosixPath(member).with_name("nodes.csv")) if base[member] == "edges.csv" else None
    return Content(f"{name}/{member}", read(member), read(nodes) if nodes in files else None)


def _drain(stream: Any, stored: Callable[[], int], name: str) -> bytes:
    """Read to the end, giving up as soon as the content has outgrown the `stored()` bytes it came from."""
    content = io.BytesIO()
    while block := stream.read(_BLOCK):
        content.write(block)
        check_bytes(content.tell(), stored(), name)
    return content.getvalue()


@contextmanager
def _intact(name: str) -> Iterator[None]:
    damage = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
    try:
        yield
    except (*damage, OSError, EOFError, ValueError, RuntimeError, OverflowError, KeyError) as error:
        raise InputError(f"{name} is damaged or cut short ({error}); fetch it again") from None
