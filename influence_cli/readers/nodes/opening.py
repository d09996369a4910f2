"""Finding a table about nodes in whatever holds it: a text, an archive, a workbook or a pandas table."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from influence_cli.errors import InputError
from influence_cli.networks.labels import some
from influence_cli.readers.source import read_content
from influence_cli.readers.table.header import guess_header
from influence_cli.readers.table.rows import Table
from influence_cli.readers.table.workbook import Workbook
from influence_cli.spec.formats import FORMATS
from influence_cli.text.decoding import decode

# Given a text and its name, it returns the table below a header with the expected titles, or None.
HeaderSearch = Callable[[str, str], Table | None]


def open_table(
    source: Any,
    name: str,
    search: HeaderSearch,
    sheets: Sequence[str] = (),
    unlikely_sheet: str | None = None,
) -> Table:
    """Return the table in a file, which `source` gives as a Path, or in a pandas DataFrame.

    If `search` finds no header, the first row is taken for it, so that errors can list the columns. Of a
    workbook's sheets, the one is read in which it finds a header. Among several, the first that is named in
    `sheets` is preferred, and `unlikely_sheet` comes last.
    """
    if not isinstance(source, Path):
        has_named_index = source.index.name is not None
        text = source.to_csv(sep="\t", index=has_named_index, lineterminator="\n")
        return _table_in(text, name, search)
    content = read_content(source)
    if content.format == "xlsx":
        book = Workbook(content.data, content.name)
        title = _choose_sheet(book, content.name, search, sheets, unlikely_sheet)
        return _table_in(book.text(title), book.name_of(title), search)
    if content.format is not None:
        raise InputError(f"{name} is not a table ({FORMATS[content.format].title}); save it as CSV")
    if content.listed_nodes is not None:
        content = content.listed_nodes
    return _table_in(decode(content.data, content.name), content.name, search)


def _table_in(text: str, name: str, search: HeaderSearch) -> Table:
    table = search(text, name) or guess_header(text, name)
    if table is None:
        raise InputError(f"{name} has no rows")
    return table


def _choose_sheet(
    book: Workbook, name: str, search: HeaderSearch, preferred: Sequence[str], unlikely: str | None
) -> str:
    titles = book.filled(book.visible)
    if not titles:
        raise InputError(f"{name} has no rows: its sheets are empty")
    headed = [title for title in titles if book.can_load(title) and search(book.text(title), name)]
    candidates = [title for title in headed if title != unlikely] or [t for t in titles if t != unlikely]
    for wanted in preferred:
        for title in candidates:
            if title.strip().casefold() == wanted.casefold():
                return title
    if len(candidates) > 1:
        raise InputError(
            f"{name} has the sheets {some(candidates)}, and any could be meant; save the one to read in a "
            "file of its own" + (f", or name it '{preferred[-1]}'" if preferred else "")
        )
    return candidates[0] if candidates else titles[0]
