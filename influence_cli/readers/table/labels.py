"""Labels as tables spoil them: whole numbers in a number format, failed formulas and rounded ids.

Any text is a valid label, so without these steps each would become a node without complaint.
"""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from influence_cli.errors import InputError
from influence_cli.networks.labels import as_labels, is_integer
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.readers.packed_edges import first_occurrences
from influence_cli.readers.table.fields import SHEET_ERROR
from influence_cli.text.decoding import quote

# A whole number as a decimal, but for 7.000, which may be seven thousand; or with an exponent.
_AS_FLOAT = re.compile(
    r"-?(0|[1-9][0-9]{0,14})[.,](0{1,2}|0{4,20})|[0-9](\.[0-9]{1,20})?[eE]\+(0[0-9]|1[0-4])"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.'\s])[0-9]{3}(\1[0-9]{3}){0,4}")
# A spreadsheet shows 6 digits of a long number, and keeps 15.
_SHOWN_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+(1[1-9]|2[0-9])")
_KEPT_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,20}[eE]\+(1[5-9]|2[0-9])")
_REMARK = re.compile(r"(total|sum|source|note)s?(:.*)?|.*: .*|\W+", re.IGNORECASE)


def whole_numbers(tokens: list[str], notes: list[str]) -> list[str]:
    """Undo number formats (7.0, 1e+05, 12,345), provided that makes an integer of every token."""
    if any(token[:1] > "9" for token in tokens):  # a quick test for letters
        return tokens
    others = [token for token in tokens if not is_integer(token)]
    plain = {}
    for token in others:
        if _GROUPED.fullmatch(token) and len(others) < len(tokens):
            plain[token] = re.sub("[^0-9]", "", token)
        elif _AS_FLOAT.fullmatch(token) and not _SHOWN_ROUNDED.fullmatch(token):
            value = Decimal(token.replace(",", "."))
            if value != int(value):
                return tokens
            plain[token] = str(int(value))
        else:
            return tokens
    if others:
        notes.append(f"labels are read as whole numbers, such as {quote(others[0])} as {plain[others[0]]}")
    return [plain.get(token, token) for token in tokens]


def as_nodes(tokens: list[str], pairs: Ints) -> tuple[Array, Ints]:
    """Return the sorted labels that `tokens` spell, and `pairs` as indices into those instead of the tokens.

    Several tokens may spell one label.
    """
    labels = as_labels(tokens)
    if labels.dtype == object:
        names = labels.tolist()  # NumPy sorts text slowly
        order = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
    else:
        order = np.argsort(labels)
    labels = labels[order]
    is_first = first_occurrences(labels)
    new_index = np.empty(len(labels), np.int32)
    new_index[order] = np.cumsum(is_first) - 1
    return labels[is_first], new_index[pairs]


def among_whole_numbers(tokens: list[str]) -> list[str]:
    """Undo number formats in tokens that are compared with whole numbers, where even 1,001 alone is one."""
    return whole_numbers(["0", *tokens], [])[1:]


def is_remark(label: str) -> bool:
    """Whether a label reads like a line below a table, such as "Total" or "Source: own survey"."""
    return _REMARK.fullmatch(label) is not None


def is_rounded(token: str) -> bool:
    """Whether a token is a long id as a spreadsheet shows or keeps it, without its last digits."""
    return bool(_SHOWN_ROUNDED.fullmatch(token) or _KEPT_ROUNDED.fullmatch(token))


def refuse_spoiled_labels(tokens: list[str], error: Callable[[int, str], InputError]) -> None:
    """Refuse a failed formula, or rounded ids among whole ones. `error` blames a token by its index."""
    joined = "".join(tokens)
    if "#" not in joined and "+" not in joined:  # a quick test
        return
    for at, token in enumerate(tokens):
        if SHEET_ERROR.fullmatch(token):
            raise error(at, f"{quote(token)} stands for a missing label, where a formula failed; fill it in")
    if all(is_rounded(token) or is_integer(token) for token in tokens):
        for at, token in enumerate(tokens):
            if is_rounded(token):
                problem = (
                    "is an id that a spreadsheet has rounded, so nodes may have merged; keep ids as text"
                )
                raise error(at, f"{quote(token)} {problem}")


def loose_spelling(label: str) -> str:
    """Return what is left of a label without letter case, leading zeros, extra spaces and a final point."""
    folded = unicodedata.normalize("NFKC", label).casefold()
    return " ".join(folded.rstrip(".").split()).lstrip("0") or "0"
