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
from influence_cli.readers.unsupported import refuse_foreign_archive, refuse_foreign_bytes

_BLOCK = 1 << 20
_ZIP = b"PK\x03\x04"
_OPENERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_NETWORK_NAME = re.compile(
    r"out\..+|.*\.(mtx|edges|edgelist|gml|graphml|gexf|net|paj)|.*edges\.(csv|tsv|txt)"
)
_RARER_NAME = re.compile(r".*\.(adjlist|sif|tgf|dl|json|mat|xlsx)")  # beside the above, they are metadata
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
            with intact(name), opener(stored) as stream:
                data = drain(stream, stored.tell, name)
            break
    refuse_foreign_bytes(data, name)
    return data


def binary_format(data: bytes, name: str) -> str | None:
    """Which of the formats that are not text this content has, if any."""
    if re.match(rb"MATLAB [0-9]\.[0-9] MAT-file", data) or (name.endswith(".mat") and b"\0\0" in data[:4]):
        return "mat"
    if not data.startswith(_ZIP):
        return None
    if data[30 : 30 + int.from_bytes(data[26:28], "little")].endswith(b".npy"):
        return "npz"
    with intact(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = set(archive.namelist())
    refuse_foreign_archive(members, name)
    return "xlsx" if "xl/workbook.xml" in members else None


def unpack(data: bytes, name: str) -> Content:
    """The one network in a zip or tar archive. Any other content comes back as it is."""
    if data.startswith(_ZIP):
        with intact(name), zipfile.ZipFile(io.BytesIO(data)) as archive:

            def from_zip(member: str) -> bytes:
                with archive.open(member) as stream:
                    return drain(stream, lambda: min(len(data), archive.getinfo(member).compress_size), name)

            return _pick([each for each in archive.namelist() if not each.endswith("/")], from_zip, name)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with intact(name), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            files = [each.name for each in tar if each.isreg() and not each.issparse()]
            return _pick(files, lambda file: drain(tar.extractfile(file), lambda: len(data), name), name)
    return Content(name, data)


def _pick(members: list[str], read: Callable[[str], bytes], name: str) -> Content:
    base = {member: PurePosixPath(member).name.lower() for member in members}
    files = [member for member in members if not _ASIDE_NAME.fullmatch(base[member])]
    named = ([file for file in files if kind.fullmatch(base[file])] for kind in (_NETWORK_NAME, _RARER_NAME))
    networks = next(filter(None, named), files)
    if len(networks) != 1:
        raise InputError(
            f"{name} is an archive of {some(networks) or 'no network'}; unpack it and name the file to read"
        )
    [member] = networks
    nodes = str(PurePosixPath(member).with_name("nodes.csv")) if base[member] == "edges.csv" else None
    return Content(f"{name}/{member}", read(member), read(nodes) if nodes in files else None)


def drain(stream: Any, stored: Callable[[], int], name: str) -> bytes:
    """Read to the end, giving up as soon as the content has outgrown the `stored()` bytes it came from."""
    content = io.BytesIO()
    while block := stream.read(_BLOCK):
        content.write(block)
        check_bytes(content.tell(), stored(), name)
    return content.getvalue()


@contextmanager
def intact(name: str) -> Iterator[None]:
    """Turn the failures of decompression inside the `with` block into an error that names the file."""
    damage = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
    try:
        yield
    except (*damage, OSError, EOFError, ValueError, RuntimeError, OverflowError, KeyError) as error:
        raise InputError(f"{name} is damaged or cut short ({error}); fetch it again") from None
