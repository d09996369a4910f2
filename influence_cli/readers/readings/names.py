"""Labels in an edge list that are not plain integers.

Any text is a valid label, so a stray word, a lost header or a reformatted number would become a node
without complaint. These checks look for the signs.
"""

import re
import unicodedata

from influence_cli.networks.labels import is_integer, some, spell
from influence_cli.readers.advice import as_ends, as_format, undecided
from influence_cli.readers.messages import error_on_line
from influence_cli.readers.readings.ends import Ends
from influence_cli.readers.readings.layout import Layout
from influence_cli.readers.table.fields import MISSING, NUMBER, SHEET_ERROR
from influence_cli.readers.table.label_pairs import Rows
from influence_cli.readers.table.lines import SPACE
from influence_cli.text.decoding import quote

_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+(1[1-9]|2[0-9])")  # how a spreadsheet shows a long number


def check_names(layout: Layout, ends: Ends, rows: Rows, header: bool | None) -> list[str]:
    """Refuse words that cannot be told apart, and return notes on those that are only odd.

    `header` is the user's key. Some of `rows.tokens` must be no integer.
    """
    table, names, pairs = layout.table, rows.tokens, rows.pairs
    _refuse_unclear_rows(layout, ends, rows.doubtful)
    words = [at for at, name in enumerate(names) if name[0] > "9" or not is_integer(name)]
    if not words:
        return []
    failed = next((at for at in words if names[at][0] == "#" and SHEET_ERROR.fullmatch(names[at])), None)
    if len(words) < len(names) and all(names[at].lower() in MISSING for at in words):
        failed = words[0]
    if failed is not None:
        problem = f"{quote(names[failed])} stands for a missing end; remove the row or fill it in"
        raise error_on_line(table.name, rows.line_of_token(failed), problem)
    word, line = quote(names[words[0]]), rows.line_of_token(words[0])
    if all(_ROUNDED.fullmatch(names[at]) for at in words):
        raise error_on_line(
            table.name, line, f"{word} is an id that a spreadsheet has rounded; export ids as text"
        )

    notes = _look_alikes(names)
    if 2 * len(words) < len(names):
        notes.append(f"labels are text, as the integers are mixed with others, such as {word} on line {line}")
    elif all(NUMBER.fullmatch(name) for name in names):
        notes.append(
            f"labels are text, such as {word} on line {line}; check that no weight is read as a node"
        )
    elif (
        header is None and not table.header and len(pairs) > 2 and not any(at in pairs[1:] for at in pairs[0])
    ):
        notes.append(
            f"line {table.line} is read as an edge, though {some([names[at] for at in pairs[0]])} appear "
            "nowhere else; if it is a header, use --set network.header=true"
        )
    return notes


def _refuse_unclear_rows(layout: Layout, ends: Ends, doubtful: int | None) -> None:
    table = layout.table
    above = [] if table.header else [line for line in layout.comments if re.match(r"\s*[#%]\w", line.text)]
    alike = (line.number for line in above if len(line.fields(table.delimiter)) == table.width)
    if line := next(alike, doubtful):
        raise error_on_line(
            table.name, line, "is this a comment or an edge? Put a space after its mark, or quote the label"
        )
    if table.delimiter == SPACE and not table.header and ends.by_default:
        thirds = (fields[2] for fields in layout.sample if len(fields) > 2)
        if not all(NUMBER.fullmatch(field) or field.startswith("{") for field in thirds):
            raise undecided(
                table.text,
                f"{table.name}, line {table.line}",
                "cannot tell which words name the two ends; names that contain spaces need quotes",
                [
                    as_ends(0, 1),
                    as_ends(0, 2),
                    as_format("each node followed by all its neighbours", "adjlist"),
                ],
            )


def _look_alikes(names: list[str]) -> list[str]:
    joined = "\n".join(names)
    folded = unicodedata.normalize("NFKC", joined).casefold()
    forms = folded.split("\n")
    if not folded.isascii() or any(mark in folded + "\n" for mark in (".\n", "  ", "\t")):
        forms = [" ".join(form.rstrip(".").split()) for form in forms]
    elif folded == joined:
        return []
    if len(set(forms)) < len(forms):
        seen: dict[str, str] = {}
        for form, name in zip(forms, names, strict=True):
            if spell(seen.setdefault(form, name)) != spell(name):
                return [
                    f"labels that look alike, such as {quote(seen[form])} and {quote(name)}, are two nodes"
                ]
    return []
