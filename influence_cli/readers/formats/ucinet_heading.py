"""The heading of a UCINET DL file: its keywords, such as `n=34 format=edgelist1`, and its lists of labels."""

import re
from typing import NamedTuple

from influence_cli.errors import InputError
from influence_cli.networks.labels import spell
from influence_cli.readers.limits import check_nodes
from influence_cli.text.decoding import quote

_TOKEN = re.compile(r""""([^"\n]*+)"|([^\s,;"]++)""")
_LABELS_OF = r"\b(?:(row|col|column|matrix|level)[ \t]++)?labels"
_EMBEDDED = re.compile(rf"{_LABELS_OF}[ \t]*+[:=]?[ \t]*+embedded\b:?", re.IGNORECASE)
_LABELS = re.compile(rf"{_LABELS_OF}[ \t]*+:", re.IGNORECASE)
_SETTING = re.compile(r"\b(n[rcm]?(?=[\s=]++[0-9])|format|diagonal)[\s=:]++(\w++)", re.IGNORECASE)
_FORMS = {  # by their other spellings
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el": "edgelist1",
    "el1": "edgelist1",
    "edgelist": "edgelist1",
    "el2": "edgelist2",
    "nl": "nodelist1",
    "nl1": "nodelist1",
    "nodelist": "nodelist1",
    "nl2": "nodelist2",
}


class SideHeading(NamedTuple):
    """What the heading says of the rows or of the columns."""

    size: int
    labels: list[str]
    are_labels_embedded: bool  # whether the data name the nodes


class Heading(NamedTuple):
    """All that stands before `data:`."""

    form: str
    rows: SideHeading
    columns: SideHeading
    is_two_mode: bool  # whether the rows and the columns are different nodes
    relations: int
    has_diagonal: bool


def split_tokens(text: str) -> list[str]:
    """Split text at spaces, commas and semicolons, except inside double quotes."""
    return [spell(quoted or plain) for quoted, plain in _TOKEN.findall(text) if quoted.strip() or plain]


def read_heading(text: str, name: str) -> Heading:
    """Read the text that stands before `data:` in the file `name`."""
    embedded = {_side(keyword) for keyword in _EMBEDDED.findall(text)}
    keywords, *lists = _LABELS.split(_EMBEDDED.sub(" ", text))
    labels = {}
    for keyword, listed in zip(lists[::2], lists[1::2], strict=True):
        # Further keywords may follow a list. Only their "=" tells them from labels such as `n 5`.
        keywords += "".join(f" {found[0]}" for found in _SETTING.finditer(listed) if "=" in found[0])
        labels[_side(keyword)] = split_tokens(
            _SETTING.sub(lambda found: "" if "=" in found[0] else found[0], listed)
        )
    settings = {key.lower(): value.lower() for key, value in _SETTING.findall(keywords)}

    form = settings.get("format", "fullmatrix")
    form = _FORMS.get(form, form)
    if form not in _FORMS.values():
        raise InputError(f"{name}: the DL format {quote(form)} is not read; use fullmatrix or edgelist1")
    nodes = settings.get("n", "")
    counts = settings.get("nr", nodes), settings.get("nc", nodes), settings.get("nm", "1")
    if not all(re.fullmatch("[1-9][0-9]{0,17}", count) for count in counts):
        raise InputError(f"{name} does not give its number of nodes; start it like 'dl n=34'")
    height, width, relations = map(int, counts)
    check_nodes(max(height, width), name)

    rows = SideHeading(height, labels.get("row") or labels.get("", []), bool(embedded & {"", "row"}))
    columns = SideHeading(width, labels.get("col") or labels.get("", []), bool(embedded & {"", "col"}))
    # Without lists of labels for both sides, only `n` says that they are the same nodes.
    do_sides_differ = rows.labels != columns.labels if rows.labels and columns.labels else not nodes
    is_two_mode = height != width or form.endswith("2") or do_sides_differ
    return Heading(form, rows, columns, is_two_mode, relations, settings.get("diagonal") != "absent")


def _side(keyword: str | None) -> str:
    """Shorten the keyword before "labels" to "row" or "col". Without one, the labels are for both: ""."""
    return (keyword or "").lower()[:3]
