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

_BLOCK = 1 << 20  # bytes that are decompressed at once
_ZIP_START = b"PK\x03\x04"
_ZIP_NAME_LENGTH, _ZIP_NAME = slice(26, 28), 30  # where a zip archive names its first member
_TAR_MARK = slice(257, 263)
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
    """The bytes of one network or table, with the name by which errors call it."""

    name: str
    data: bytes
    format: str | None = None  # if it is one of the formats that are not text
    listed_nodes: "Content | None" = None  # Netzschleuder's archives list the nodes beside the edges


def read_content(path: Path, is_npz: bool = False) -> Content:
    """Read a file, decompress it, and take the one network or table out of it if it is an archive.

    With `is_npz`, the user says that the file is a NumPy archive, which is left whole.
    """
    name = str(path)
    content = Content(name, _decompressed(_read_bytes(path), name))
    refuse_foreign_bytes(content.data, name)
    if is_npz:
        return content._replace(format="npz")
    if _binary_format(content) is None:
        content = _out_of_archive(content)
        refuse_foreign_bytes(content.data, content.name)
    return content._replace(format=_binary_format(content))


def _read_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        check_bytes(size, size, str(path))
        if path.is_char_device():
            raise InputError(f"{path} is a device, not a file")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def _decompressed(data: bytes, name: str) -> bytes:
    """Undo gzip, bzip2 or xz, whatever the file's name says. Any other content comes back as it is."""
    for start, opener in _OPENERS.items():
        if re.match(start, data):
            stored = io.BytesIO(data)
            with intact(name), opener(stored) as stream:
                return drain(stream, stored.tell, name)
    return data


def _binary_format(content: Content) -> str | None:
    """Tell which of the formats that are not text this content has, if any."""
    name, data = content.name, content.data
    if re.match(rb"MATLAB [0-9]\.[0-9] MAT-file", data) or (name.endswith(".mat") and b"\0\0" in data[:4]):
        return "mat"
    if not data.startswith(_ZIP_START):
        return None
    first_member = data[_ZIP_NAME : _ZIP_NAME + int.from_bytes(data[_ZIP_NAME_LENGTH], "little")]
    if first_member.endswith(b".npy"):
        return "npz"
    with intact(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = set(archive.namelist())
    refuse_foreign_archive(members, name)
    return "xlsx" if "xl/workbook.xml" in members else None


def _out_of_archive(content: Content) -> Content:
    """Take the one network out of a zip or tar archive. Any other content comes back as it is."""
    name, data = content.name, content.data
    if data.startswith(_ZIP_START):
        with intact(name), zipfile.ZipFile(io.BytesIO(data)) as archive:

            def from_zip(member: str) -> bytes:
                with archive.open(member) as stream:
                    return drain(stream, lambda: min(len(data), archive.getinfo(member).compress_size), name)

            return _pick([each for each in archive.namelist() if not each.endswith("/")], from_zip, name)
    if data[_TAR_MARK] in (b"ustar\0", b"ustar ") and b"\0" in data[: _TAR_MARK.start]:
        with intact(name), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            files = [each.name for each in tar if each.isreg() and not each.issparse()]
            return _pick(files, lambda file: drain(tar.extractfile(file), lambda: len(data), name), name)
    return content


def _pick(members: list[str], read: Callable[[str], bytes], name: str) -> Content:
    """Read the one member of the archive `name` whose name makes it the network, or refuse."""
    base_name = {member: PurePosixPath(member).name.lower() for member in members}
    files = [member for member in members if not _ASIDE_NAME.fullmatch(base_name[member])]
    networks = (
        [file for file in files if _NETWORK_NAME.fullmatch(base_name[file])]
        or [file for file in files if _RARER_NAME.fullmatch(base_name[file])]
        or files
    )
    if len(networks) != 1:
        raise InputError(
            f"{name} is an archive of {some(networks) or 'no network'}; unpack it and name the file to read"
        )
    [member] = networks
    content = Content(f"{name}/{member}", read(member))
    nodes = str(PurePosixPath(member).with_name("nodes.csv"))
    if base_name[member] == "edges.csv" and nodes in files:
        return content._replace(listed_nodes=Content(f"{name}/nodes.csv", read(nodes)))
    return content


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
