"""The sheets of an Excel workbook as delimited text, so that they are read like any other table.

Line n of that text is row n of the sheet. Calamine reads the values.
"""

import html
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from influence_cli.errors import InputError, suggest
from influence_cli.readers.limits import check_bytes
from influence_cli.readers.source import drain, intact
from influence_cli.readers.table.lines import join_row
from influence_cli.readers.table.stray_cells import fault_of_sheet
from influence_cli.text.decoding import decode, quote

_FAILED = re.compile(rb'(<(?:\w++:)?c\s[^<>]*?\bt=)"e"')
_NEVER_COMPUTED = re.compile(rb'(<c(?: [rs]="\w++")++)><f>[^<]*+</f>(?:<v ?/>|<v></v>|(?=</c>))')
_ATTRIBUTE = re.compile(r"""(?:\w++:)?(\w++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_EXACT_BELOW = 1e15  # a spreadsheet keeps 15 digits of a number


class Workbook:
    """The sheets of a workbook, each loaded when it is first asked for. Errors call the file `name`.

    `visible` and `hidden` list the titles of the sheets.
    """

    def __init__(self, data: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._name = name
        self._texts: dict[str, str] = {}
        data, self._faults = _checked_copy(data, name)
        with self._refusing_damage():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

    def name_of(self, title: str) -> str:
        """Return what messages call one of the sheets."""
        return f"{self._name}, sheet {quote(title)}"

    def can_load(self, title: str) -> bool:
        """Whether a sheet's values lie close enough together for `text` to read them."""
        return title not in self._faults

    def filled(self, titles: list[str]) -> list[str]:
        """Return those of the sheets that hold any value."""
        return [title for title in titles if not self.can_load(title) or self.text(title).strip()]

    def text(self, title: str) -> str:
        """Return a sheet as text with tabs between its fields, from its cell A1."""
        if not self.can_load(title):
            raise InputError(f"{self.name_of(title)}: {self._faults[title]}")
        if title not in self._texts:
            with self._refusing_damage():
                rows = self._book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            self._texts[title] = as_text(rows, self.name_of(title))
        return self._texts[title]

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # a panic in Calamine's Rust is no Exception
            raise InputError(
                f"{self._name} is not a workbook that can be read: {quote(str(error))}"
            ) from None


def find_sheet(titles: list[str], wanted: str, name: str) -> str:
    """Return the one of `titles` that the key `network.sheet` names, in any letter case, or refuse."""
    if wanted in titles:
        return wanted
    alike = [title for title in titles if title.strip().casefold() == wanted.strip().casefold()]
    if len(alike) != 1:
        raise InputError(
            f"{name} has nothing named {quote(wanted)} (network.sheet); {suggest(wanted, titles)}"
        )
    return alike[0]


def as_text(rows: Iterable[Iterable[Any]], name: str) -> str:
    """Write rows of numbers, dates and strings as text with tabs between the fields."""
    text = "".join(join_row([_as_field(value) for value in row]) for row in rows)
    return decode(text.encode(), name)


def _as_field(value: Any) -> str:
    if not isinstance(value, float):
        return " ".join(str(value).splitlines())
    if abs(value) >= _EXACT_BELOW:
        return f"{value:.16e}"  # the exponent shows that an id has lost digits
    return str(int(value)) if value.is_integer() else repr(value)


def _checked_copy(data: bytes, name: str) -> tuple[bytes, dict[str, str]]:
    """Unpack a workbook within the limits, and pack a copy that is safe to load.

    In the copy a failed formula is text, since Calamine would give it as empty, which in a matrix means 0.
    A sheet that must not be loaded is left empty. Return the copy, and the fault of each such sheet.
    """
    result, total = io.BytesIO(), 0
    fault_of_member, indexes = {}, {}
    with intact(name), zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(result, "w") as copy:
        for member in dict.fromkeys(archive.namelist()):
            with archive.open(member) as stream:
                content = drain(stream, lambda: len(data), name)
            total += len(content)
            check_bytes(total, len(data), name)
            base_name = PurePosixPath(member).name
            if base_name in ("workbook.xml", "workbook.xml.rels"):
                indexes[base_name] = content.decode(errors="replace")
            if fault := fault_of_sheet(content):
                fault_of_member[base_name], content = fault, b""
            content = _FAILED.sub(rb'\1"str"', content)
            copy.writestr(member, _NEVER_COMPUTED.sub(rb'\1 t="str"><v>#N/A</v>', content))

    title_of = _titles_of_members(indexes.get("workbook.xml", ""), indexes.get("workbook.xml.rels", ""))
    for member, fault in fault_of_member.items():
        if member not in title_of:
            raise InputError(f"{name}: in one of its sheets, {fault}")
    return result.getvalue(), {title_of[member]: fault for member, fault in fault_of_member.items()}


def _titles_of_members(workbook: str, relationships: str) -> dict[str, str]:
    """Give the title of each sheet by the name of its file, from the two files that list the sheets."""
    target_of = {link.get("Id"): link.get("Target", "") for link in _tags("Relationship", relationships)}
    return {
        PurePosixPath(target_of.get(sheet.get("id"), "")).name: sheet.get("name", "")
        for sheet in _tags("sheet", workbook)
    }


def _tags(tag: str, xml: str) -> Iterator[dict[str, str]]:
    """Yield the attributes of each XML tag of one kind."""
    for attributes in re.findall(rf"<(?:\w++:)?{tag}\s([^<>]*+)>", xml):
        yield {
            title: html.unescape(double or single) for title, double, single in _ATTRIBUTE.findall(attributes)
        }
