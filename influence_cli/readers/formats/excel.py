"""Excel workbooks. Calamine reads the cells of one sheet, which are then read like any table in a text."""

import io
import re
import zipfile
from collections.abc import Iterable
from typing import Any

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Request
from influence_cli.readers.limits import MAX_CELLS, check_bytes
from influence_cli.readers.readings.detection import read_table
from influence_cli.readers.readings.headers import named_pair
from influence_cli.readers.source import drain, intact
from influence_cli.readers.table.rows import key
from influence_cli.spec.formats import FORMATS
from influence_cli.text.decoding import decode, quote

_EDGE_SHEET = re.compile(r"edges?|edgelist|links?|ties|network|(adjacency)?matrix|adjacency")
_CELL = re.compile(rb"""<(?:\w++:)?c\s(?=[^<>]*+(?<!/)>)[^<>]*?\br\s*+=\s*+["']([A-Za-z]++)([0-9]++)""")
_ROW = re.compile(rb"""<(?:\w++:)?row\s(?=[^<>]*+(?<!/)>)[^<>]*?\br\s*+=\s*+["']([0-9]++)""")
_FAILED = re.compile(rb'(<(?:\w++:)?c\s[^<>]*?\bt=)"e"')
_NEVER_COMPUTED = re.compile(rb'(<c(?: [rs]="\w++")++)><f>[^<]*+</f>(?:<v ?/>|<v></v>|(?=</c>))')
_NEEDS_QUOTES = re.compile(r"""[\t\n\r",;|]""")


def read_workbook(data: bytes, name: str, request: Request) -> Draft:
    """Read the sheet that holds the network: the only one, or the one that is named or headed so."""
    sheets = _sheets(data, name)
    title = _choose(sheets, name)
    draft = read_cells(sheets[title], f"{name}, sheet {quote(title)}", request)
    if others := [other for other in sheets if other != title]:
        draft.notes.append(f"read the sheet {quote(title)}, and not {some(others)}")
    return draft


def read_cells(rows: Iterable[Iterable[Any]], name: str, request: Request) -> Draft:
    """Read rows of values as a table. In messages, its lines are those rows."""
    if request.inner and (FORMATS[request.inner].binary or "header" not in FORMATS[request.inner].keys):
        raise InputError(
            f"{name} holds a table, not {FORMATS[request.inner].title}; leave network.format out"
        )
    text = decode("".join("\t".join(map(_as_text, row)) + "\n" for row in rows).encode(), name)
    format, draft = read_table(text, name, request.inner, request)
    draft.format = format
    return draft


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    text = " ".join(str(value).splitlines())
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _sheets(data: bytes, name: str) -> dict[str, list[list[Any]]]:
    """The rows of each visible sheet that has any, from its cell A1."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data = _prepared(data, name)
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = {
                sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                for sheet in book.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
            }
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in Calamine's Rust is no Exception
        raise InputError(f"{name} is not a workbook that can be read: {quote(str(error))}") from None
    return {title: rows for title, rows in sheets.items() if any(cell != "" for row in rows for cell in row)}


def _prepared(data: bytes, name: str) -> bytes:
    """Unpack the workbook within the limits, and pack it again with its failed formulas as text.

    Calamine would give those as empty cells, which in a matrix mean 0.
    """
    result, total = io.BytesIO(), 0
    with intact(name), zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(result, "w") as copy:
        for member in dict.fromkeys(archive.namelist()):
            with archive.open(member) as stream:
                content = drain(stream, lambda: len(data), name)
            check_bytes(total := total + len(content), len(data), name)
            _check_span(content, name)
            content = _NEVER_COMPUTED.sub(rb'\1 t="str"><v>#N/A</v>', _FAILED.sub(rb'\1"str"', content))
            copy.writestr(member, content)
    return result.getvalue()


def _check_span(xml: bytes, name: str) -> None:
    """Calamine sets memory aside for a sheet's whole rectangle, and ends the process if there is none."""
    cells = _CELL.findall(xml)
    numbers = {number for _, number in cells} | set(_ROW.findall(xml))
    rows = max((int(number[:12]) for number in numbers), default=1)
    columns = max(map(_column_number, {letters for letters, _ in cells}), default=1)
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} has a sheet of {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells; delete any stray cell far from the table, or save it as CSV"
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))


def _choose(sheets: dict[str, list[list[Any]]], name: str) -> str:
    if not sheets:
        raise InputError(f"{name} has no edges: its sheets are empty")
    named = [title for title in sheets if _EDGE_SHEET.fullmatch(key(title))]
    headed = [
        title for title, rows in sheets.items() if any(named_pair(list(map(str, row))) for row in rows[:5])
    ]
    tables = [
        title for title, rows in sheets.items() if len(rows[0]) > 1
    ]  # a sheet of remarks has one column
    for candidates in (list(sheets), named, headed, tables):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(f"{name} has the sheets {some(list(sheets))}; name only the one to read 'edges'")
