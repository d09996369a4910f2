"""The formats that are not read, so that a refusal can name them."""

import re

from influence_cli.errors import InputError

_EXPORT = "save the network as an edge list or as GraphML"
_BYTES = {
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard; decompress it first, with unzstd",
    b"7z\xbc\xaf": "is a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "is a RAR archive; unpack it first",
    b"\x89HDF": "is an HDF5 file, not a network or a table",
    b"MATLAB 7.3": "is a MATLAB file of version 7.3, which is not read; save it again with the option -v7",
    b"\x93NUMPY": "is a dense NumPy array; save it with numpy.savetxt or scipy.sparse.save_npz",
    b"\xd0\xcf\x11\xe0": "is an old (.xls) or encrypted spreadsheet; save it as .xlsx or CSV",
    b"PAR1\x15": "is a Parquet table; save it as CSV",
    b"ARROW1\0": "is an Arrow (Feather) table; save it as CSV",
    b"SQLite format 3\0": "is an SQLite database; save its table of edges as CSV",
    b"<stata_dta>": "is a Stata table; save it as CSV",
    b"$FL2@": "is an SPSS table; save it as CSV",
    b"%PDF-": "is a PDF document, not a network or a table",
    b"\xe2\x9b\xbe gt": f"is in graph-tool's binary format; {_EXPORT}",
    **dict.fromkeys((b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"), f"holds R data (.rds or .RData); {_EXPORT}"),
    **{bytes([0x80, protocol]): "is a pickle, which could run code; use GraphML" for protocol in range(2, 6)},
}
_MEMBERS = {
    "content.xml": "is an OpenDocument file; save it as .xlsx or CSV",
    "xl/workbook.bin": "is a binary Excel workbook (.xlsb); save it as .xlsx or CSV",
    "word/document.xml": "is a Word document, not a network or a table",
    "Project_xml": f"is a Gephi project; {_EXPORT}",
}
_C_COMMENTS = r"(?:\s++|/\*(?s:.*?)\*/|//.*+|#.*+)*+"
_TEXT = {
    "Graphviz DOT": rf'{_C_COMMENTS}(strict\s++)?(di)?graph\b\s*+("[^"]*+"|[\w.]*+)\s*+\{{(?![}}\'])',
    "GDF": r"\s*nodedef>",
    "DIMACS": r"(?:\s*+c(?:[ \t].*+)?\n)*+\s*+p[ \t]++[a-z]++[ \t]++[0-9]++[ \t]++[0-9]",
    "LEDA": r"(?:\s++|#.*+)*+LEDA\.GRAPH",
    "Netdraw VNA": r"\s*\*(node|tie) (data|properties)",
    "Network Workbench (NWB)": r"(?:\s++|#.*+)*+\*nodes\b.*+\s++id\*int",
    "Tulip TLP": r'\s*\(tlp\s+"',
    "graph6 or sparse6": r">>(di)?(graph|sparse)6<<",
    "RDF Turtle": r"\s*@(prefix|base)\s.*<",
    "NetworkX's multiline adjacency list": r"(?:#.*+\n)*+(?:\S++ 0\n)*+\S++ [0-9]++\n\S++ \{.*\}\n",
    "a Git LFS pointer": r"version https://git-lfs",
}
_SUFFIXES = {".g6": "graph6", ".s6": "sparse6", ".lgl": "LGL", ".metis": "METIS", ".xgmml": "XGMML"}


def refuse_foreign_bytes(data: bytes, name: str) -> None:
    """Refuse content that starts as one of the binary formats does."""
    for magic, reason in _BYTES.items():
        if data.startswith(magic):
            raise InputError(f"{name} {reason}")


def refuse_foreign_archive(members: set[str], name: str) -> None:
    """Refuse a zip archive whose members show it to be another program's document."""
    for member, reason in _MEMBERS.items():
        if member in members:
            raise InputError(f"{name} {reason}")


def refuse_foreign_text(head: str, suffix: str, name: str) -> None:
    """Refuse a text that starts, or is named, as one of the formats that are not read."""
    kinds = (kind for kind, signature in _TEXT.items() if re.match(signature, head, re.IGNORECASE))
    if kind := next(kinds, _SUFFIXES.get(suffix)):
        raise not_read(name, kind)


def not_read(name: str, kind: str) -> InputError:
    """Make the error for a file in the format `kind`."""
    return InputError(f"{name} looks like {kind}, which is not read; use an edge list or GraphML")
