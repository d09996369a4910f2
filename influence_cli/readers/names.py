"""Labels in an edge list that are not plain integers.

Any text is a valid label, so a stray word, a lost header or a reformatted number would become a node
without complaint. These checks look for the signs.
"""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from influence_cli.networks.labels import is_integer, some
from influence_cli.numerics.arrays import Ints
from influence_cli.readers.layout import NUMBER, Layout
from influence_cli.readers.table import SPACE, refusal
from influence_cli.text.decoding import quote

_FLOAT = re.compile(r"-?(0|[1-9][0-9]{0,14})[.,](0{1,2}|0{4,20})|[0-9](\.[0-9]{1,20})?[eE]\+(0[0-9]|1[0-4])")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.'\s])[0-9]{3}(\1[0-9]{3}){0,4}")
_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+(1[1-9]|2[0-9])")  # how a spreadsheet shows a long number
_MISSING = {"na", "n/a", "nan", "null", "none", "-", "?", "#n/a", "#ref!", "#value!", "#name?", "#div/0!"}


def whole_numbers(words: list[str], notes: list[str]) -> list[str]:
    """Undo number formats (7.0, 1e+05, 12,345), provided that makes an integer of every word."""
    others = [word for word in words if not is_integer(word)]
    plain = {}
    for word in others:
        if _GROUPED.fullmatch(word) and len(others) < len(words):
            plain[word] = re.sub("[^0-9]", "", word)
        elif _FLOAT.fullmatch(word) and not _ROUNDED.fullmatch(word):
            if (value := Decimal(word.replace(",", "."))) != int(value):
                return words
            plain[word] = str(int(value))
        else:
            return words
    if others:
        notes.append(f"labels are read as whole numbers, such as {quote(others[0])} as {plain[others[0]]}")
    return [plain.get(word, word) for word in words]


def check_names(layout: Layout, names: list[str], first_lines: Sequence[int], pairs: Ints) -> list[str]:
    """Refuse what cannot be told apart, and return notes on what is only odd."""
    table = layout.table
    _refuse_unclear_rows(layout)
    words = [at for at, name in enumerate(names) if not is_integer(name)]
    word, line = quote(names[words[0]]), first_lines[words[0]]
    if all(_ROUNDED.fullmatch(names[at]) for at in words):
        raise refusal(table.name, line, f"{word} is an id that a spreadsheet has rounded; export ids as text")
    if len(words) < len(names) and all(names[at].lower() in _MISSING for at in words):
        raise refusal(table.name, line, f"{word} stands for a missing end; remove the row or fill it in")

    notes = _look_alikes(names)
    if 2 * len(words) < len(names):
        notes.append(f"labels are text, as the integers are mixed with others, such as {word} on line {line}")
    elif all(NUMBER.fullmatch(name) for name in names):
        notes.append(
            f"labels are text, such as {word} on line {line}; check that no weight is read as a node"
        )
    elif not table.header and len(pairs) > 2 and not np.isin(pairs[0], pairs[1:]).any():
        notes.append(
            f"line {table.line} is read as an edge, though {some([names[at] for at in pairs[0]])} appear "
            "nowhere else; if it is a header, name the columns 'source' and 'target'"
        )
    return notes


def _refuse_unclear_rows(layout: Layout) -> None:
    table = layout.table
    above = [] if table.header else [line for line in layout.comments if re.match(r"\s*[#%]\w", line.text)]
    alike = (line.number for line in above if len(line.cells(table.delimiter)) == table.width)
    if line := next(alike, table.doubtful):
        raise refusal(
            table.name, line, "is this a comment or an edge? Put a space after its mark, or quote the label"
        )
    if table.delimiter == SPACE and not table.header:
        thirds = (cells[2] for cells in layout.sample if len(cells) > 2)
        if not all(NUMBER.fullmatch(cell) or cell.startswith("{") for cell in thirds):
            raise refusal(
                table.name,
                table.line,
                "cannot tell which words name the two ends; quote names that contain spaces, or add a "
                "header with the columns 'source' and 'target'",
            )


def _look_alikes(names: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    for name in names:
        folded = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if seen.setdefault(folded, name) != name:
            return [f"labels that look alike, such as {quote(seen[folded])} and {quote(name)}, are two nodes"]
    return []
