"""Python's tuples in a table, whether as labels or as whole rows, written again as plain fields."""

import re
from itertools import islice

from influence_cli.readers.table.lines import body, quoted

_TEXT = r"""'[^'\n]*+'|"[^"\n]*+\""""
_FLAT = rf"""\((?:{_TEXT}|[^()\n'"])*+\)"""
_TUPLE = rf"""\((?:{_TEXT}|{_FLAT}|[^()\n'"])*+\)"""  # it may hold further tuples
_ITEM = (
    rf"""(?:{_TEXT}|[\w.]*+{_TUPLE}|\{{[^{{}}\n]*+\}}|[^\s,()\[\]{{}}'"]++(?: ++[^\s,()\[\]{{}}'"]++)*+)"""
)
_ITEMS = re.compile(_ITEM)
_ROW = re.compile(rf"(?:\(|\[(?![ \t]*+\())[ \t]*+({_ITEM}(?:[ \t]*+,[ \t]*+{_ITEM})++)[ \t]*+[)\]]")
_BETWEEN = " \t,[]"  # what may lie around such rows, when they are the items of a list
_LABEL = re.compile(rf"""\{{.*+|"[^"\n]*+"|(?<![^\s,])(?=\([^\n]{{0,200}}?,)({_TUPLE})(?![^\s,])""")
_SCALAR = re.compile(r"""np\.\w+\(['"]?(.*?)['"]?\)|['"](.*)['"]""")


def without_tuples(text: str) -> str:
    """Split rows like `(0, 1)` into fields, and quote labels like `(0, 1)`. Any other text stays as it is."""
    rows = [line.text for line in islice(body(text), 20)]
    if not any(row.lstrip().startswith(("(", "[")) for row in rows):
        return text
    if _are_rows(rows):
        return "\n".join(_as_rows(line) for line in text.split("\n"))
    if any(mark in row for row in rows for mark in "\t;|") or not any(_LABEL.match(row) for row in rows):
        return text
    return _LABEL.sub(lambda found: quoted(found[1]) if found[1] else found[0], text)


def _are_rows(rows: list[str]) -> bool:
    """Whether each tuple is a row. Two on a line are the ends of an edge, unless they are in a list."""
    listed = rows[0].lstrip().startswith("[")
    for row in rows:
        rest, count = _ROW.subn("", row)
        if rest.strip(_BETWEEN) or (count > 1 and not listed):
            return False
    return True


def _as_rows(line: str) -> str:
    """Write the tuples of a line as rows with tabs. A line with anything else stays as it is."""
    if _ROW.sub("", line).strip(_BETWEEN):
        return line
    return "\n".join("\t".join(map(_field, _ITEMS.findall(row))) for row in _ROW.findall(line))


def _field(item: str) -> str:
    if scalar := _SCALAR.fullmatch(item):
        item = scalar[1] or scalar[2] or ""
    return item if item.isdigit() else quoted(item)
